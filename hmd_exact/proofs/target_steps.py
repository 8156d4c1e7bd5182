"""The steps for a prescribed point: the membership rule, a generic cut and an orbit cut."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, cast

from flint import fmpq

from ..certificate.cuts import common_denominator
from ..certificate.document import Node
from ..certificate.polytope.inequality import Halfspace
from ..certificate.polytope.target import TargetEvidence, TargetProblem, excess
from ..exact.field import GAUSSIAN
from ..formats.writing import kets
from ..inequalities import Inequality, letters_legend
from ..presentation.numerals import bound as numeral
from ..presentation.report import Report
from ..spelling.numbers import to_fmpq
from ..spelling.plurals import counted
from . import notation
from .block_steps import BlockSteps
from .markup import Equation, Heading, Item
from .notation import number, numbers
from .plan import Plan

MEMBERSHIP = (
    "A point of $Δ$ that is close enough to $q$ shows that $q$ is in $Δ$ [BCMW]. For if $q$ were "
    "outside, the convex hull of some weight vectors would contain $Δ$ and miss "
    "$q$ [Franz]. The weight vector of an index counts, for each $i$, where $i$ occurs in it. The "
    "squared distance of $q$ from that hull is a ratio of Gram determinants. If $b$ is a common "
    "denominator of $q$, the numerator is at least $1/b²$, and by Hadamard's inequality the "
    "denominator is at most"
)
CUTS = (
    "The weight of an index is the sum of the weights of its places. Let $W$ be the space of the "
    "tensors whose nonzero entries all have a weight of at least $c$, and let $B$ be the lower "
    "triangular matrices. A rational $p$ lies in $Δ$ only if a highest-weight polynomial for a "
    "multiple of $p$ is not zero on the orbit [Ness]. If $⟨w, p⟩ < c$, each of those is zero on "
    "$W$, and hence on $B·W$. So $⟨w, p⟩ ≥ c$ on $Δ$ if the orbit lies in the closure of $B·W$."
)


def inequalities(cuts: Sequence[Inequality], report: Report[Any]) -> Iterator[str]:
    """The end of a sentence that lists them."""
    legend = letters_legend(len(cuts[0].weights), is_tuple=bool(report.as_tuple), formula="${}$")
    yield from (f"${cut}$," for cut in cuts)
    yield f"where {legend}."


def are_short(cuts: Sequence[Inequality]) -> bool:
    rows = (row for cut in cuts for row in (*cut.weights, [cut.level]))
    return all(notation.are_short(list(map(to_fmpq, row))) for row in rows)


class TargetSteps(BlockSteps[TargetProblem]):
    def __init__(self, plan: Plan) -> None:
        super().__init__(plan)
        self._evidence = cast(TargetEvidence, plan.verdict.evidence)

    @property
    def is_tuple(self) -> bool:
        """No matrix acts on a free mode either."""
        if self.problem.symmetric:
            return super().is_tuple
        return len(self.problem.factors_as_given) < len(self.problem.tensor.shape)

    def setting(self) -> Iterator[Item]:
        yield from super().setting()
        rows = list(zip(self.indices, self.problem.target, strict=True))
        if all(notation.are_short(row) for _, row in rows):
            yield "Let the target $q$ consist of the spectra"
            yield from (Equation(f"$q{k}$", numbers(row)) for k, row in rows)
        else:
            yield "Let $q$ be the target in the certificate."

    def statement(self) -> Iterator[Item]:
        yield from super().statement()
        report = self.report
        if (cut := report.result.inequality) is not None and are_short([cut]):
            yield "Unlike $q$, every point of the polytope satisfies"
            yield from inequalities([cut], report)
            if shape := " × ".join(map(str, report.result.generic_shape or ())):
                yield f"So does that of every ${shape}$ tensor{report.as_tuple}."

    def steps(self) -> Iterator[Item]:
        plan = self.plan
        yield from self.definitions()
        if len(self.problem.target) < len(self.problem.factors_as_given):
            yield "The modes for which $q$ has no spectrum are left out of $g$ and of $p$."
        yield from self.change_of_basis()
        if (inequality := self._evidence.inequality) is not None:
            yield Heading("Lower bound")
            yield from self._excluded(inequality)
        yield Heading("Upper bound")
        yield from self._point()
        if plan.upper.witness == "point":
            yield f"So {plan.upper.of(plan.report.letter)}."
            return
        denominator = common_denominator(self.problem.target, 1)
        yield f"{MEMBERSHIP} `{self.gram_bound()}`."
        value = f" for $b = {denominator}$" * notation.are_short([fmpq(denominator)])
        yield f"But $‖p − q‖² < 1/(b²·Q)${value}. So $q$ lies in $Δ$."

    def _point(self) -> Iterator[Item]:
        if any(scaling := self._evidence.scaling or ()):
            yield f"Take the point $p$ of $Δ$ that belongs to $g·{self.name}$."
            yield from self.matrices("g", scaling)
        else:
            yield f"Take the point $p$ of $Δ$ that belongs to ${self.name}$ itself."
        distance = numeral(self._evidence.uppers["point"], up=True, digits=9)
        yield f"The squared Euclidean distance of {self.moment_map()} from the diagonal matrices"
        yield f"of $q$ is at most ${distance}$. By the Hoffman–Wielandt inequality, so is"
        yield "$‖p − q‖²$."

    def _excluded(self, cut: Halfspace) -> Iterator[Item]:
        rows = [list(map(fmpq, row)) for row in cut.weights]
        if all(map(notation.are_short, [*rows, [fmpq(cut.level)]])):
            yield f"Put $c = {cut.level}$, and give the indices of each mode the weights"
            pairs = zip(self.indices, rows, strict=True)
            yield from (Equation(f"$w{k}$", numbers(row)) for k, row in pairs)
        else:
            yield "Take the weights $w$ and the level $c$ of the certificate."
        node, own = self.plan.witnesses["cut"], cut.within(self.reduction.dims)
        if own.level <= 0 and not any(map(any, own.weights)):
            yield f"The weights are zero within ${self.name}$, and $p$ is zero beyond it. So"
            yield "$⟨w, p⟩ ≥ c$ on $Δ$."
        else:
            yield CUTS
            yield from self._generic(node) if node["sample"] else self._orbit(node, own)
        gap = -excess(cut, self.problem.target)
        yield (
            f"But $⟨w, q⟩ = c − {number(gap)}$."
            if notation.are_short([gap])
            else "But $⟨w, q⟩ < c$."
        )
        yield "Both $p$ and $q$ have the same sum in each mode, so $w$ may be shifted to the mean"
        yield f"$0$ there. Then Cauchy–Schwarz gives {self.plan.lower.of(self.plan.report.letter)}."

    def _generic(self, node: Node) -> Iterator[Item]:
        sample = node["sample"].over(GAUSSIAN).array()
        if notation.is_small(sample) and not sample.is_zero():
            yield from (
                "Take this tensor in $W$, with indices counted from $0$:",
                Equation("$S$", kets(sample)),
            )
        else:
            yield "Take the tensor $S$ in $W$ that the certificate gives."
        yield "Adding a slice of $S$ to a later one gives a tangent of $B·W$. These tangents and"
        yield f"$W$ span all tensors of this shape, as a rank modulo ${node['modulus'].integer()}$"
        yield "shows. So $B·W$ is dense, and the inequality holds for every such tensor"
        yield "[Ressayre], [VW]."

    def _orbit(self, node: Node, cut: Halfspace) -> Iterator[Item]:
        if any(bases := node["bases"].matrices(self.reduction.dims)):
            yield f"The tensor $h·{self.name}$ lies in $W$, for invertible matrices $h$."
            yield from self.matrices("h", bases)
        else:
            yield f"The tensor ${self.name}$ lies in $W$."
        yield "Let $P$ be the matrices that are zero at each $(i, j)$ with $wᵢ < wⱼ$. They keep"
        yield "$W$."
        if not (missing := len(cut.lowering(above=True))):
            yield "The weights fall, so $B·P$ is dense in the group, and the orbit lies in that"
            yield "closure."
            return
        yield f"Near the identity, $B·P$ lacks {counted(missing, 'direction')}: the $(i, j)$ with"
        yield "$i < j$ and $wᵢ < wⱼ$. The certificate gives"
        unmoved = " up to the other axes" * (None in self.problem.action.factors)
        parts = {
            "stabiliser": f"one-parameter groups that fix ${self.name}${unmoved}",
            "curve": f"a polynomial family of bases from $h$ that keeps ${self.name}$ in $W$",
        }
        yield "and ".join(text for key, text in parts.items() if node[key].value) + ". Their"
        yield f"tangents span those directions, as a rank modulo ${node['modulus'].integer()}$"
        yield f"shows. So a dense set of matrices takes ${self.name}$ into $B·W$."
