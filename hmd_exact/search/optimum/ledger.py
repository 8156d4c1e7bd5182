"""The best point and the best cut so far, valued by the checker's own functions."""

from __future__ import annotations

from typing import NamedTuple

from flint import arb, fmpq

from ... import encoding
from ...certificate.cuts import Cut, flag_cut
from ...certificate.distribution import Distribution
from ...certificate.document import Node
from ...certificate.point import Marginal, Point
from ...certificate.point_and_cut import PointAndCutProblem
from ...certificate.problem import Evidence
from ...certificate.reduction import Matrices, Reduction
from ...encoding import Json
from ...exact.arb_precision import workprec
from ...exact.sparse import SparseBlock
from ...spelling.numbers import log2_floor
from ..conclusion import Conclusion, conclude
from ..points import sharp_point
from ..settings import DEFAULT_DIGITS, Settings
from ..witnesses.capacity_cut import CapacityCut


class _PointEntry(NamedTuple):
    bound: fmpq
    matrices: Matrices
    point: Point
    precision: int


class _DistributionEntry(NamedTuple):
    bound: fmpq
    distribution: Distribution


class _CutEntry(NamedTuple):
    bound: fmpq
    cut: Cut
    theta: list[fmpq]
    capacity: CapacityCut | None


class Ledger:
    """Each entry is replaced in one assignment, so an interruption leaves the ledger whole."""

    def __init__(
        self,
        problem: PointAndCutProblem,
        reduction: Reduction,
        settings: Settings,
        least: fmpq | None = None,
    ) -> None:
        self.problem, self.reduction = problem, reduction
        self.digits = settings.digits or DEFAULT_DIGITS
        if settings.epsilon is not None:
            self.digits = max(self.digits, -log2_floor(settings.epsilon) // 3)
        self.rule, self._least = problem.rounding_rule(reduction), least
        self.chooses_theta = "theta" in problem.witness_keys
        self._sign = -1 if problem.minimises else 1
        self._distribution: _DistributionEntry | None = None
        self._start()

    def _start(self) -> None:
        """With the cheapest witnesses: the block as it is, and the cut that says Σp = mass."""
        problem, dims = self.problem, self.reduction.dims
        identity, theta, masses = [None] * len(dims), problem.coefficients, problem.action.masses
        self._point = self._value_point(identity)
        weights = [[fmpq(mass, dim)] * dim for mass, dim in zip(masses, dims, strict=True)]
        if not problem.minimises:
            # All the weight goes to the smallest mode, which is what bounds any rank.
            smallest = min(range(len(dims)), key=lambda f: theta[f] * dims[f])
            weights = [[fmpq(f == smallest)] * dim for f, dim in enumerate(dims)]
            if self.chooses_theta:
                theta = [row[0] for row in weights]
        self._cut = self._value_cut(flag_cut(self.reduction, identity, weights), theta)

    @property
    def radius_bits(self) -> int:
        """b such that an error of 2^−b in the marginals is too small to matter."""
        if (rule := self.rule) is None:  # The bound on an entropy loses the error's square root.
            return 8 * self.digits + 64
        return max(4 * self.digits, 2 * (rule.max_denominator * rule.multiplier).bit_length()) + 64

    def _value_point(self, matrices: Matrices) -> _PointEntry:
        point, precision = sharp_point(self.reduction, matrices, self.radius_bits)
        return _PointEntry(self._bound(point), matrices, point, precision)

    def _bound(self, point: Point) -> fmpq:
        with workprec(4 * self.digits + 192):
            return self.problem.from_point(point)

    def _inner(self) -> _PointEntry | _DistributionEntry:
        """The point, unless the distribution gives more: that needs a later format."""
        point, other = self._point, self._distribution
        return other if other and self._sign * (other.bound - point.bound) > 0 else point

    def _value_cut(self, given: Cut | CapacityCut, theta: list[fmpq]) -> _CutEntry:
        cut, capacity = (given, None) if isinstance(given, Cut) else (given.cut, given)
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
        entry = self._value_cut(cut, theta)
        if self._sign * (entry.bound - self._cut.bound) < 0:
            self._cut = entry

    def restore(self, evidence: Evidence, witnesses: Node) -> None:
        """Offer the witnesses of an earlier ledger, which the checker has accepted."""
        cut, node, theta = evidence.cut, witnesses["cut"], self.problem.read_theta(witnesses)
        assert evidence.scaling is not None and cut is not None
        self.offer_point(evidence.scaling)
        if evidence.distribution is not None:
            self.offer_distribution(evidence.distribution)
        if cut.kind == "flag":
            self.offer_cut(cut, theta)
        else:
            exponents = [row.integers() for row in node["exponents"].items()]
            self.offer_cut(CapacityCut(cut, exponents, node["scale"].rational()), theta)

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


class Prediction(Ledger):
    """The ledger of a tensor whose marginals are nearly uniform, made without looking at them."""

    def __init__(self, problem: PointAndCutProblem, settings: Settings) -> None:
        # A rule depends on the block's shape alone, and a scalable tensor has no zero slices.
        empty = SparseBlock(problem.tensor.shape, {})
        super().__init__(problem, Reduction(problem.action, empty, [], [], [], 0), settings)

    def _start(self) -> None:
        # The format bounds a maximum without any weights, and these give the least norm.
        weights = [[fmpq(self.problem.minimises, dim)] * dim for dim in self.problem.dims]
        cut = Cut("flag", [None] * len(weights), weights, sum((row[0] for row in weights), fmpq(0)))
        self._cut = self._value_cut(cut, self.problem.coefficients)

    def at(self, bits: int) -> Prediction:
        """With the worst point within 2^−bits of uniform: all its distance is off the diagonal."""
        square, dims = fmpq(1, 4**bits), self.problem.dims
        point: Point = [_EvenMarginal([fmpq(1, n)] * n, [square / n] * n) for n in dims]
        self._point = _PointEntry(self._bound(point), [], point, 0)
        return self


class _EvenMarginal(Marginal):
    """All of its rows are alike, so one logarithm serves them all."""

    def entropy_below(self) -> arb:
        size = len(self.diagonal)
        return arb(size).log() - arb(size * size * self.off_diagonal[0]).log1p()


def _flags(cut: Cut) -> Json:
    weights = [encoding.rationals(row) for row in cut.weights]
    return {"bases": encoding.matrices(cut.bases), "weights": weights}
