"""The steps for any optimum over the moment polytope: a point of it, and an inequality on it."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterable, Iterator
from typing import TypeVar

from flint import fmpq

from ..certificate.point import Point
from ..certificate.point_and_cut import PointAndCutProblem
from ..encoding import Json
from ..presentation.numerals import bound as numeral
from . import notation
from .author import Bound
from .block_steps import BlockSteps
from .markup import Formula, Heading, Item
from .notation import LONGEST_SIDE, number, numbers
from .small_witnesses import for_optimum

Posed = TypeVar("Posed", bound=PointAndCutProblem, covariant=True)

MOST_DIGITS = 60
_SHORT_BITS = 10


class OptimumSteps(BlockSteps[Posed]):
    """A subclass says how its kind of objective is bounded by a point, and by an inequality."""

    @property
    def point(self) -> Point:
        evidence = self.evidence
        if evidence.distribution and "distribution" in (self.lower.witness, self.upper.witness):
            return evidence.distribution.point
        assert evidence.point
        return evidence.point

    @abstractmethod
    def at_point(self, bound: Bound) -> Iterator[Item]:
        """Bounds on the marginals of the point, from which this one follows."""

    @abstractmethod
    def from_dimensions(self, bound: Bound) -> str | None:
        """Why the bound holds for every tensor of this shape, if it does."""

    @abstractmethod
    def from_inequality(self) -> Iterator[str]:
        """From ⟨w, p⟩ ≥ κ to the bound."""

    def offset(self) -> fmpq:
        return fmpq(0)

    def denominator(self, multiplier: fmpq) -> Iterator[str]:
        """Why (value + `offset`)·multiplier is a fraction whose denominator is at most Q."""
        raise NotImplementedError

    def small_certificate(self) -> Json | None:
        return for_optimum(self.verdict, self.certificate)

    def steps(self) -> Iterator[Item]:
        yield from self.opening()
        for bound in (self.lower, self.upper):
            yield from self.steps_to(bound)
        if self.rounding is not None:
            factor, value = (self.rounding[key].rational() for key in ("multiplier", "value"))
            fraction = (value + self.offset()) * factor
            gap = f"1/({fraction.q}·Q)" if fraction.q > 1 else "1/Q"
            yield Heading("The exact value")
            yield from self.denominator(factor)
            yield f"Any such fraction other than ${fraction}$ differs from it by at least ${gap}$,"
            yield f"which the two bounds exclude. So ${self.report.letter} = {value}$."
        yield from self.reasons()

    def opening(self) -> list[Item]:
        return [*self.definitions(), self.report.definition(), *self.change_of_basis()]

    def steps_to(self, bound: Bound) -> Iterator[Item]:
        yield bound.heading
        if bound.witness == "point":
            yield from (*self.take_point("the point"), *self._marginals(bound))
        elif bound.witness == "distribution":
            yield from self._distribution(bound)
        elif reason := self.from_dimensions(bound):
            yield reason
        else:
            yield from self._inequality()
            yield from self.from_inequality()
        yield f"So {bound}."

    def _distribution(self, bound: Bound) -> Iterator[Item]:
        distribution, name = self.evidence.distribution, f"${self.name}$"
        assert distribution is not None
        if distribution.face is not None:
            yield f"The certificate gives a face, by bases and weights: write {name} in the bases,"
            yield "and keep the entries whose indices have the least sum of weights. It is the"
            yield "limit as $ε$ tends to $0$, when each basis vector is scaled by $ε$ to the power"
            yield "of its weight. So its points lie in $Δ$."
            name = "this face"
        yield f"No two nonzero entries of {name} differ in the index of just one mode."
        yield "So its marginals are diagonal, and stay so when its basis vectors are scaled. Their"
        yield "diagonals then come arbitrarily close to the marginals of any probability"
        yield "distribution on these entries, which therefore give a point of $Δ$. Take the"
        yield "distribution of the certificate."
        yield from self._marginals(bound)

    def _marginals(self, bound: Bound) -> Iterator[Item]:
        # A tuple's rank has two bounds, so its proof must say which is used.
        if (
            max(self.reduction.dims) <= LONGEST_SIDE
            and not self.problem.is_always_tuple
            and all(
                not (rho.radius or any(rho.off_diagonal))
                and max(x.height_bits() for x in rho.diagonal) <= _SHORT_BITS
                for rho in self.point
            )
        ):
            pairs = zip(self.indices, self.point, strict=True)
            yield "The marginals are diagonal, so they show their eigenvalues:"
            yield from (Formula(f"$ρ{k} = diag{numbers(rho.diagonal)}$") for k, rho in pairs)
        else:
            yield from self.at_point(bound)

    def listed(self, form: str, values: Iterable[fmpq], bound: Bound, *, up: bool) -> list[Item]:
        """An inequality for each mode, with a few more digits than the bound has."""
        digits = min(len(number(bound.value)) + 1, MOST_DIGITS)
        texts = (numeral(value, up=up, digits=digits) for value in values)
        pairs = zip(self.indices, texts, strict=True)
        shown = (Formula(f"${form.format(k)} {'≤' if up else '≥'} {x}$") for k, x in pairs)
        return [*shown, "What follows uses these bounds before they are rounded."]

    def largest_eigenvalues(self, bound: Bound) -> Iterator[Item]:
        yield "By Weyl's inequality, a marginal's largest eigenvalue $λ$ is at most its largest"
        yield "diagonal entry plus the Euclidean norm of the entries off the diagonal. This gives"
        largest = (rho.largest_eigenvalue_above() for rho in self.point)
        yield from self.listed("λ(ρ{})", largest, bound, up=True)

    def _inequality(self) -> Iterator[Item]:
        cut, name = self.evidence.cut, self.name
        assert cut is not None
        if notation.are_short(*cut.weights):
            yield "Give the indices of each mode the weights"
            yield from self.per_mode("w", cut.weights)
        else:
            yield "Give the indices of each mode the weights $w$ of the certificate."
        if any(cut.bases):
            yield f"They refer to the tensor $h·{name}$, for invertible matrices $h$."
            yield from self.matrices("h", cut.bases)
            name = f"h·{name}"
        is_exact = notation.are_short([cut.level])
        level = f"κ = {number(cut.level)}" if is_exact else f"κ ≥ {numeral(cut.level, up=False)}"
        if cut.kind == "flag":
            yield f"For each nonzero entry of ${name}$, add the weights of its indices. The least"
            yield f"of these sums is ${level}$. With the indices sorted by falling weight, any"
            yield "invertible matrix is a unitary one times an upper triangular one. The triangular"
            yield "one does not lower that least sum, the unitary one keeps $p$, and by Schur's"
            yield "theorem the eigenvalues of a marginal majorise its diagonal."
        else:
            yield "Apply the rule for a capacity cut in the specification of the certificate, which"
            yield f"gives a level ${level}$."
        yield "Hence $⟨w, p⟩ ≥ κ$ on all of $Δ$, with each list of weights in falling order."
