"""The best point and the best cut so far, valued by the checker's own functions."""

from __future__ import annotations

from dataclasses import dataclass

from flint import fmpq

from ... import encoding
from ...certificate.cuts import Cut, flag_cut
from ...certificate.distribution import Distribution
from ...certificate.point import Point
from ...certificate.point_and_cut import PointAndCutProblem
from ...certificate.reduction import Matrices, Reduction
from ...certificate.rounding import Rule
from ...encoding import Json
from ...exact.arb_precision import workprec
from ..conclusion import Conclusion, conclude
from ..points import sharp_point
from ..witnesses.capacity_cut import CapacityCut


@dataclass(frozen=True)
class _PointEntry:
    bound: fmpq
    matrices: Matrices
    point: Point
    precision: int


@dataclass(frozen=True)
class _DistributionEntry:
    bound: fmpq
    distribution: Distribution


@dataclass(frozen=True)
class _CutEntry:
    bound: fmpq
    cut: Cut
    theta: list[fmpq]
    capacity: CapacityCut | None


class Ledger:
    """It starts with the cheapest witnesses: the block as it is, and the cut that says Σp = mass.

    Each entry is replaced in one assignment, so an interruption leaves the ledger whole.
    """

    def __init__(
        self, problem: PointAndCutProblem, reduction: Reduction, digits: int, least: fmpq | None
    ) -> None:
        self.problem, self.reduction, self.digits = problem, reduction, digits
        self.rule, self._least = problem.rounding_rule(reduction), least
        self.chooses_theta = "theta" in problem.witness_keys
        self._sign = -1 if problem.minimises else 1
        self._radius_bits = radius_bits(digits, self.rule)
        identity, dims = [None] * problem.action.count, reduction.dims
        self._point = self._value_point(identity)
        theta, masses = problem.coefficients, problem.action.masses
        weights = [[fmpq(mass, dim)] * dim for mass, dim in zip(masses, dims, strict=True)]
        if not problem.minimises:
            # All the weight goes to the smallest mode, which is what bounds any rank.
            smallest = min(range(len(dims)), key=lambda f: theta[f] * dims[f])
            weights = [[fmpq(f == smallest)] * dim for f, dim in enumerate(dims)]
            if self.chooses_theta:
                theta = [row[0] for row in weights]
        self._distribution: _DistributionEntry | None = None
        self._cut = self._value_cut(flag_cut(reduction, identity, weights), theta, None)

    def _value_point(self, matrices: Matrices) -> _PointEntry:
        point, precision = sharp_point(self.reduction, matrices, self._radius_bits)
        return _PointEntry(self._bound(point), matrices, point, precision)

    def _bound(self, point: Point) -> fmpq:
        with workprec(4 * self.digits + 192):
            return self.problem.from_point(point)

    def _inner(self) -> _PointEntry | _DistributionEntry:
        """The point, unless the distribution gives more: that needs a later format."""
        point, other = self._point, self._distribution
        return other if other and self._sign * (other.bound - point.bound) > 0 else point

    def _value_cut(self, cut: Cut, theta: list[fmpq], capacity: CapacityCut | None) -> _CutEntry:
        with workprec(4 * self.digits + 192):
            return _CutEntry(self.problem.from_cut(cut, theta), cut, theta, capacity)

    def offer_point(self, matrices: Matrices) -> None:
        entry = self._value_point(matrices)
        if self._sign * (entry.bound - self._point.bound) > 0:
            self._point = entry

    def offer_distribution(self, distribution: Distribution) -> None:
        entry = _DistributionEntry(self._bound(distribution.point), distribution)
        if self._sign * (entry.bound - self._inner().bound) > 0:
            self._distribution = entry

    def offer_cut(self, cut: Cut | CapacityCut, theta: list[fmpq]) -> None:
        capacity = None if isinstance(cut, Cut) else cut
        entry = self._value_cut(cut if isinstance(cut, Cut) else cut.cut, theta, capacity)
        if self._sign * (entry.bound - self._cut.bound) < 0:
            self._cut = entry

    @property
    def point(self) -> Point:
        return self._point.point

    @property
    def cut(self) -> Cut:
        return self._cut.cut

    @property
    def cut_bound(self) -> fmpq:
        return self._cut.bound

    def enclosure(self) -> tuple[fmpq, fmpq]:
        """The bounds before any rounding."""
        lower, upper = (self._inner().bound, self._cut.bound)[:: self._sign]
        return lower if self._least is None else max(lower, self._least), upper

    def conclusion(self) -> Conclusion:
        return conclude(*self.enclosure(), self.rule, self.digits)

    def witnesses(self) -> Json:
        cut, capacity = self._cut.cut, self._cut.capacity
        encoded: Json = {"kind": cut.kind, **_flags(cut)}
        if capacity is not None:
            encoded |= {"exponents": capacity.exponents, "scale": str(capacity.scale)}
        witnesses: Json = {
            "reduction": encoding.matrices(self.reduction.matrices),
            "point": encoding.matrices(self._point.matrices),
            "cut": encoded,
        }
        if self._point.precision:
            witnesses["precision"] = self._point.precision
        if self.chooses_theta:
            witnesses["theta"] = encoding.rationals(self._cut.theta)
        if isinstance(inner := self._inner(), _DistributionEntry):
            shares, face = inner.distribution.shares, inner.distribution.face
            witnesses["distribution"] = {
                "shares": encoding.array(shares),
                "face": None if face is None else _flags(face),
            }
        return witnesses


def radius_bits(digits: int, rule: Rule | None) -> int:
    """b such that an error of 2^−b in the marginals is too small to matter."""
    if rule is None:  # The bound on an entropy loses the error's square root.
        return 8 * digits + 64
    return max(4 * digits, 2 * (rule.max_denominator * rule.multiplier).bit_length()) + 64


def _flags(cut: Cut) -> Json:
    weights = [encoding.rationals(row) for row in cut.weights]
    return {"bases": encoding.matrices(cut.bases), "weights": weights}
