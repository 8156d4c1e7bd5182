"""The steps for a prescribed point: the membership rule, a generic cut and an orbit cut."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from ..certificate.cuts import common_denominator
from ..certificate.document import Node
from ..certificate.polytope.inequality import Halfspace
from ..certificate.polytope.target import TargetEvidence, TargetProblem, excess
from ..certificate.problem import ArrayProblem
from ..exact.field import GAUSSIAN
from ..formats.writing import kets
from ..inequalities import PAST_THE_ALPHABET, Inequality, letters_legend
from ..presentation.numerals import bound as numeral
from ..presentation.report import Report
from ..spelling.plurals import counted
from . import notation
from .block_steps import BlockSteps
from .markup import Equation, Formula, Item
from .notation import number

MEMBERSHIP = (
    "A point of $Δ$ that is close enough to $q$ shows that $q$ is in $Δ$ [BCMW]. For if $q$ were "
    "outside, the convex hull of some weight vectors would contain $Δ$ and miss $q$ [Franz]. The "
    "weight vector of an entry counts how often each index occurs in its position. The squared "
    "distance of $q$ from that hull is a ratio of Gram determinants. If $N$ is a common "
    "denominator of $q$, the numerator is at least $1/N²$, and by Hadamard's inequality the "
    "denominator is at most"
)
_CUTS = (
    "The weight of an entry is the sum of the weights of its indices. Let $W$ be the space of the "
    "tensors whose nonzero entries all have a weight of at least $κ$, and let $L$ be the lower "
    "triangular matrices. A rational $p$ lies in $Δ$ only if a highest-weight polynomial for a "
    "multiple of $p$ is not zero on the orbit [Ness]. If $⟨w, p⟩ < κ$, each of those is zero on "
    "$W$, and hence on $L·W$. So $⟨w, p⟩ ≥ κ$ on $Δ$ if the orbit lies in the closure of $L·W$."
)
# The letters from f on mean other things in a proof.
_MOST_LETTERS = 5


def cut_definitions(problem: ArrayProblem) -> Iterator[str]:
    if problem.action.antisymmetric:
        yield "The orbit consists of antisymmetric tensors, so from here on all tensors are."
    yield _CUTS


def inequalities(cuts: Sequence[Inequality], report: Report[Any]) -> Iterator[Item]:
    """The end of a sentence that lists them."""
    count = len(cuts[0].weights) if len(cuts[0].weights) <= _MOST_LETTERS else PAST_THE_ALPHABET
    yield from (Formula(f"${cut.text(count)}$") for cut in cuts)
    yield f"where {letters_legend(count, is_tuple=bool(report.as_tuple), formula='${}$')}."


def are_short(cuts: Sequence[Inequality]) -> bool:
    return all(notation.are_short(*cut.weights, [cut.level]) for cut in cuts)


class TargetSteps(BlockSteps[TargetProblem]):
    evidence: TargetEvidence

    @property
    def is_tuple(self) -> bool:
        """No matrix acts on a free mode either."""
        if self.problem.symmetric:
            return super().is_tuple
        return len(self.problem.factors_as_given) < len(self.problem.tensor.shape)

    def setting(self) -> Iterator[Item]:
        yield from super().setting()
        if notation.are_short(*self.problem.target):
            yield "Let the target $q$ consist of the spectra"
            yield from self.per_mode("q", self.problem.target)
        else:
            yield "Let $q$ be the target in the certificate."

    def statement(self) -> Iterator[Item]:
        yield from super().statement()
        report = self.report
        if (cut := report.result.inequality) is not None and are_short([cut]):
            yield "Unlike $q$, every point of the polytope satisfies"
            yield from inequalities([cut], report)
            if shape := report.result.generic_shape:
                tensors = f"{notation.dimensions(shape)} {report.tensors}{report.as_tuple}"
                yield f"So does that of every {tensors}."

    def steps(self) -> Iterator[Item]:
        yield from self.definitions()
        if len(self.problem.target) < len(self.problem.factors_as_given):
            yield "The modes for which $q$ has no spectrum are left out of $g$ and of $p$."
        yield from self.change_of_basis()
        if (inequality := self.evidence.inequality) is not None:
            yield from (self.lower.heading, *self._excluded(inequality))
        yield from (self.upper.heading, *self.take_point("the point $p$"))
        distance = numeral(self.evidence.uppers["point"], up=True, digits=9)
        yield f"The squared Euclidean distance of {self.moment_map()} from the diagonal matrices"
        yield f"of $q$ is at most ${distance}$. By the Hoffman–Wielandt inequality, so is"
        yield "$‖p − q‖²$."
        if self.upper.witness == "point":
            yield f"So {self.upper}."
            return
        denominator = common_denominator(self.problem.target, 1)
        yield f"{MEMBERSHIP} {self.gram_bound()}."
        value = f" for $N = {denominator}$" * notation.are_short([int(denominator)])
        yield f"But $‖p − q‖² < 1/(N²·Q)${value}. So $q$ lies in $Δ$."

    def _excluded(self, cut: Halfspace) -> Iterator[Item]:
        if notation.are_short(*cut.weights, [cut.level]):
            yield f"Put $κ = {cut.level}$, and give the indices of each mode the weights"
            yield from self.per_mode("w", cut.weights)
        else:
            yield "Take the weights $w$ and the level $κ$ of the certificate."
        node, own = self.witnesses["cut"], cut.within(self.reduction.dims)
        if own.level <= 0 and not any(map(any, own.weights)):
            yield f"The weights are zero within ${self.name}$, and $p$ is zero beyond it. So"
            yield "$⟨w, p⟩ ≥ κ$ on $Δ$."
        else:
            yield from cut_definitions(self.problem)
            yield from self._generic(node) if node["sample"] else self._orbit(node, own)
        gap = -excess(cut, self.problem.target)
        relation = f"= κ − {number(gap)}" if notation.are_short([gap]) else "< κ"
        yield f"But $⟨w, q⟩ {relation}$."
        yield "Both $p$ and $q$ have the same sum in each mode, so $w$ may be shifted to the mean"
        yield f"$0$ there. Then the Cauchy–Schwarz inequality gives {self.lower}."

    def _generic(self, node: Node) -> Iterator[Item]:
        sample = node["sample"].over(GAUSSIAN).array()
        if notation.is_small(sample) and not sample.is_zero():
            yield "Take this tensor in $W$, with indices counted from $0$:"
            yield Equation("$E$", kets(sample))
        else:
            yield "Take the tensor $E$ in $W$ that the certificate gives."
        if self.problem.action.antisymmetric:
            yield "Extend it to all orders of its indices, with their signs."
        where = ", in all modes at once," * self.problem.action.antisymmetric
        yield f"Adding a small multiple of a slice of $E$ to a later one{where} gives a tangent of"
        yield f"$L·W$. These tangents and $W$ span all {self.report.tensors}s of this shape, as a"
        yield f"rank modulo ${node['modulus'].integer()}$ shows. So $L·W$ is dense, and the"
        yield "inequality holds for every such tensor [Ressayre], [VW]."

    def _orbit(self, node: Node, cut: Halfspace) -> Iterator[Item]:
        if any(bases := node["bases"].matrices(self.reduction.dims)):
            yield f"The tensor $h·{self.name}$ lies in $W$, for invertible matrices $h$."
            yield from self.matrices("h", bases)
        else:
            yield f"The tensor ${self.name}$ lies in $W$."
        yield "Let $P$ be the matrices that are zero wherever the row has a smaller weight than the"
        yield "column. They preserve $W$."
        if not (missing := len(cut.lowering(above=True))):
            yield "The weights fall, so $L·P$ is dense in the group, and the orbit lies in that"
            yield "closure."
            return
        yield f"Near the identity, $L·P$ lacks {counted(missing, 'direction')}: the places above"
        yield "the diagonal at which $P$ is zero. The certificate gives"
        unmoved = " up to the other axes" * (None in self.problem.action.factors)
        parts = {
            "stabiliser": f"one-parameter groups that fix ${self.name}${unmoved}",
            "curve": f"a polynomial family of bases from $h$ that keeps ${self.name}$ in $W$",
        }
        yield "and ".join(text for key, text in parts.items() if node[key].value) + ". Their"
        yield f"tangents span those directions, as a rank modulo ${node['modulus'].integer()}$"
        yield f"shows. So a dense set of matrices takes ${self.name}$ into $L·W$."
