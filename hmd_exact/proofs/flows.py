"""The steps for scaling a nonnegative matrix: a balanced flow, and a Hall set."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction

from ..certificate.matrices.scaling import MatrixEvidence
from ..presentation.numerals import vector
from ..symbolic.arrays import entries_of
from . import notation
from .markup import Heading, Item
from .plan import Plan


def steps(plan: Plan, evidence: MatrixEvidence) -> Iterator[Item]:
    letter = plan.report.letter
    yield "The scalings have the same row and column sums as the matrices of total $1$ that are"
    yield "positive where $A$ is, and zero elsewhere [RS]. Their limits have those of all the"
    yield "nonnegative matrices of total $1$ that are zero where $A$ is."
    yield Heading("The value")
    if plan.witnesses["flow"]:
        yield from _flow(plan)
    else:
        yield f"The row and column factors in the certificate give {plan.lower.of(letter)}. A"
        yield "distribution on $n$ points has an entropy of at most $log n$, so the numbers of"
        yield f"nonzero rows and columns give {plan.upper.of(letter)}."
    if plan.report.consequences():
        yield Heading("The verdict")
        yield from _verdict(evidence)


def _flow(plan: Plan) -> Iterator[Item]:
    flow = plan.witnesses["flow"].array()
    yield "The matrix $f$ is zero where $A$ is."
    yield notation.matrix_item("$f$", flow)
    yield "Divide each of its nonzero rows by its sum, and let $bⱼ$ be the sum of column $j$ then."
    if max(flow.shape) <= notation.LONGEST_SIDE:
        totals, loads = Counter[int](), [Fraction(0)] * flow.shape[1]
        for (i, _), (amount, _) in entries_of(flow):
            totals[i] += int(amount)
        for (i, j), (amount, _) in entries_of(flow):
            loads[j] += amount / totals[i]
        yield f"So $b = {vector(loads)}$."
    yield "For a nonzero row $i$ of $A$, let $aᵢ$ be the least $bⱼ$ with $Aᵢⱼ > 0$. Row $i$ of $f$"
    yield "is not zero, and is positive only where $bⱼ = aᵢ$. Put $Z = Σⱼ √bⱼ$. The matrix with the"
    yield "nonzero entries $fᵢⱼ/(Z·√bⱼ)$ has the row sums $pᵢ = 1/(Z·√aᵢ)$ and the column sums"
    yield "$qⱼ = √bⱼ/Z$, for which $H(p) + H(q) = 2·log Z$. Wherever $A$ is positive,"
    yield "$pᵢ·qⱼ ≥ 1/Z²$, so by Gibbs' inequality no scaling does better."
    yield f"Hence ${plan.report.letter} = Z$, and evaluating $Z$ gives the claim."


def _verdict(evidence: MatrixEvidence) -> Iterator[Item]:
    if evidence.verdict != "unscalable":
        yield "All the $bⱼ$ are equal and no row is zero, so $p$ and $q$ are uniform."
    if evidence.verdict == "exact":
        yield "Since $f$ is positive wherever $A$ is, a scaling has these sums."
        return
    assert evidence.hall_set is not None
    (rows, columns), (height, width) = evidence.hall_set, map(len, evidence.marginals)
    few, met = len(rows), len(columns)
    if max(few, met) > notation.LONGEST_SIDE:
        yield f"The certificate names ${few}$ rows whose nonzero entries lie in ${met}$ columns."
    else:
        row_list, column_list = (", ".join(str(k + 1) for k in side) for side in (rows, columns))
        where = f"zero outside the column{'s' * (met > 1)} ${column_list}$" if met else "zero"
        yield f"Counting from $1$, the row{'s' * (few > 1)} ${row_list}$ of $A$"
        yield f"{'are' if few > 1 else 'is'} {where}."
    if not met:
        yield "A zero row stays zero, so the row sums cannot approach uniform ones."
        return
    yield f"Uniform sums would put the share ${few}/{height}$ of the total into those rows, and"
    if evidence.verdict == "unscalable":
        yield f"only ${met}/{width}$ into those columns. That is impossible, even in the limit."
    else:
        yield f"the same share ${met}/{width}$ into those columns. The other rows would then be"
        yield "zero in those columns, but in every scaling one of them is positive there."
