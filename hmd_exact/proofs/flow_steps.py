"""The steps for scaling a nonnegative matrix: a flow, and a Hall set."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction

from flint import fmpq

from ..certificate.document import Node
from ..certificate.matrix_scaling.scaling import MatrixEvidence, MatrixScaling
from ..certificate.matrix_scaling.sums import SIDES
from ..exact.field import GAUSSIAN
from ..exact.tensor import Tensor
from ..presentation.numerals import vector
from ..symbolic.conversions import entries_of
from . import notation
from .author import Author
from .markup import Heading, Item

_SHORT_EXPONENT = 60
_TIGHT = (
    "The other rows would then be zero in those columns, but in every scaling one of them is "
    "positive there."
)


class FlowSteps(Author[MatrixScaling]):
    evidence: MatrixEvidence

    def base_field(self) -> str:
        return "$ℝ$"

    def setting(self) -> Iterator[Item]:
        yield "Let $A$ be the following nonnegative matrix."
        yield notation.matrix_item("$A$", self.problem.tensor)

    def steps(self) -> Iterator[Item]:
        total = "$T$" if self.problem.prescribed else "$1$"
        yield f"The scalings have the same row and column sums as the matrices of total {total}"
        yield "that are positive where $A$ is, and zero elsewhere [RS]. Their limits have those of"
        yield f"all the nonnegative matrices of total {total} that are zero where $A$ is."
        if self.problem.prescribed and not self.witnesses["flow"]:
            yield from self._distance()
            return
        yield Heading("The value")
        if self.witnesses["flow"]:
            flow = self.witnesses["flow"].over(GAUSSIAN).array()
            yield "The matrix $f$ is zero where $A$ is."
            yield notation.matrix_item("$f$", flow)
            if self.problem.prescribed:
                yield "A positive multiple of it has the row sums $r$ and the column sums $c$, so"
                yield "$D = 0$."
            else:
                yield from _entropies(flow, self.report.letter)
        else:
            yield f"The row and column factors in the certificate give {self.lower}. A distribution"
            yield "on $n$ points has an entropy of at most $log n$, so the numbers of nonzero rows"
            yield f"and columns give {self.upper}."
        if self.report.consequences():
            yield Heading("The verdict")
            yield from self._verdict()

    def _verdict(self) -> Iterator[Item]:
        evidence = self.evidence
        if not self.problem.prescribed and evidence.verdict != "unscalable":
            yield "All the $bⱼ$ are equal and no row is zero, so $p$ and $q$ are uniform."
        if evidence.verdict == "exact":
            yield "Since $f$ is positive wherever $A$ is, a scaling has these sums."
            return
        if self.problem.prescribed and evidence.vanishing is not None:
            side, index = evidence.vanishing
            yield f"Counting from $1$, {('row', 'column')[side]} ${index + 1}$ is to have the sum"
            yield "$0$. It is not zero in $A$, so its sum is positive in every scaling."
            return
        assert evidence.hall_set is not None
        (few, met), (height, width) = map(len, evidence.hall_set), map(len, evidence.marginals)
        yield from _hall_set(*evidence.hall_set)
        shares = f"Uniform sums would put the share ${few}/{height}$ of the total into those rows,"
        if self.problem.prescribed:
            total = notation.number(evidence.sums.of(0, evidence.hall_set[0]))
            yield f"Those rows are to have the total ${total}$, and so are those columns. {_TIGHT}"
        elif not met:
            yield "A zero row stays zero, so the row sums cannot approach uniform ones."
        elif evidence.verdict == "unscalable":
            yield f"{shares} and only ${met}/{width}$ into those columns. That is impossible, even"
            yield "in the limit."
        else:
            yield f"{shares} and the same share ${met}/{width}$ into those columns. {_TIGHT}"

    def _distance(self) -> Iterator[Item]:
        """The bounds for prescribed sums that no flow has."""
        if self.evidence.hall_set is not None:
            rows, columns = self.evidence.hall_set
            sent, received = self.problem.sums.of(0, rows), self.problem.sums.of(1, columns)
            norm = self.problem.hall_norm(len(rows), len(columns))
            a, b, gap, square = map(notation.number, (sent, received, sent - received, norm))
            yield from (self.lower.heading, *_hall_set(rows, columns))
            yield "Let $u$ be $1$ at those rows, $v$ be $1$ at the columns that they meet, and both"
            yield "$0$ elsewhere. Every scaling has $⟨u, p⟩ ≤ ⟨v, q⟩$, and so has every limit. But"
            yield f"$⟨u, r⟩ = {a}$ and $⟨v, c⟩ = {b}$, so $⟨u, r − p⟩ − ⟨v, c − q⟩ ≥ {gap}$. As"
            yield "$r − p$ and $c − q$ sum to $0$, this still holds when $u$ and $v$ have their"
            yield f"means subtracted. Then $‖u‖² + ‖v‖² = {square}$, and the Cauchy–Schwarz"
            yield f"inequality gives $D ≥ ({gap})²/({square}) > 0$. In particular {self.lower}."
        yield self.upper.heading
        factors = "the row and column factors in the certificate"
        if all(sides := [_short_factors(self.witnesses["scaling"][side]) for side in SIDES]):
            factors = "the row factors ${}$ and the column factors ${}$".format(*sides)
        yield f"Take {factors}, and multiply by a constant to reach the total $T$."
        yield f"The row and column sums of that scaling show that {self.upper}."


def _entropies(flow: Tensor, letter: str) -> Iterator[Item]:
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
    yield f"Hence ${letter} = Z$, and evaluating $Z$ gives the claim."


def _hall_set(rows: tuple[int, ...], columns: tuple[int, ...]) -> Iterator[Item]:
    few, met = len(rows), len(columns)
    if max(few, met) > notation.LONGEST_SIDE:
        yield f"The certificate names ${few}$ rows whose nonzero entries lie in ${met}$ columns."
    else:
        row_list, column_list = (", ".join(str(k + 1) for k in side) for side in (rows, columns))
        where = f"zero outside the column{'s' * (met > 1)} ${column_list}$" if met else "zero"
        yield f"Counting from $1$, the row{'s' * (few > 1)} ${row_list}$ of $A$"
        yield f"{'are' if few > 1 else 'is'} {where}."


def _short_factors(node: Node) -> str | None:
    pairs = list(zip(node["mantissas"].integers(), node["exponents"].integers(), strict=True))
    if len(pairs) > notation.LONGEST_SIDE or max(abs(e) for _, e in pairs) > _SHORT_EXPONENT:
        return None
    factors = [m * fmpq(10) ** e for m, e in pairs]
    return notation.numbers(factors) if notation.are_short(factors) else None
