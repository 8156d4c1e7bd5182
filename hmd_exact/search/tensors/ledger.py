"""The best point and the best cut so far, valued by the checker's own functions."""

from __future__ import annotations

from dataclasses import dataclass

from flint import ctx, fmpq

from ...certificate import bounds, claim
from ...certificate.cuts import Cut, flag_cut
from ...certificate.point import Point, point_of
from ...certificate.problem import Problem
from ...certificate.reduction import Matrices, Reduction
from ...certificate.rounding import rule_for
from ...symbolic import encoding, lift
from ...symbolic.encoding import Json
from ...symbolic.numbers import exact_text
from ..conclusion import Conclusion, conclude, outward
from ..witnesses.capacity import CapacityCut


@dataclass(frozen=True)
class _PointEntry:
    bound: fmpq
    matrices: Matrices
    point: Point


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

    def __init__(self, problem: Problem, reduction: Reduction, digits: int) -> None:
        self.problem, self.reduction, self.digits = problem, reduction, digits
        self.rule = rule_for(problem, reduction.dims)
        self._sign = -1 if problem.minimises else 1
        identity, dims = [None] * problem.action.count, reduction.dims
        self._point = self._value_point(identity)
        theta, masses = problem.coefficients, problem.action.masses
        weights = [[fmpq(mass, dim)] * dim for mass, dim in zip(masses, dims, strict=True)]
        if not problem.minimises:
            # All the weight goes to the smallest mode, which is what bounds any rank.
            smallest = min(range(len(dims)), key=lambda f: theta[f] * dims[f])
            weights = [[fmpq(f == smallest)] * dim for f, dim in enumerate(dims)]
            if problem.quantity == "asymptotic-slice-rank":
                theta = [row[0] for row in weights]
        self._cut = self._value_cut(flag_cut(reduction, identity, weights), theta, None)

    def _value_point(self, matrices: Matrices) -> _PointEntry:
        point = point_of(self.reduction, matrices)
        with ctx.workprec(4 * self.digits + 192):
            return _PointEntry(bounds.from_point(self.problem, point), matrices, point)

    def _value_cut(self, cut: Cut, theta: list[fmpq], capacity: CapacityCut | None) -> _CutEntry:
        with ctx.workprec(4 * self.digits + 192):
            return _CutEntry(bounds.from_cut(self.problem, cut, theta), cut, theta, capacity)

    def offer_point(self, matrices: Matrices) -> None:
        entry = self._value_point(matrices)
        if self._sign * (entry.bound - self._point.bound) > 0:
            self._point = entry

    def offer_cut(self, cut: Cut | CapacityCut, theta: list[fmpq]) -> None:
        capacity = None if isinstance(cut, Cut) else cut
        entry = self._value_cut(cut if isinstance(cut, Cut) else cut.cut, theta, capacity)
        if self._sign * (entry.bound - self._cut.bound) < 0:
            self._cut = entry

    @property
    def cut_bound(self) -> fmpq:
        return self._cut.bound

    def enclosure(self) -> tuple[fmpq, fmpq]:
        """The bounds before any rounding."""
        lower, upper = (self._point.bound, self._cut.bound)[:: self._sign]
        if self.problem.quantity == "ncrk":
            return max(lower, fmpq(1)), upper
        return lower, upper

    def conclusion(self) -> Conclusion:
        return conclude(*self.enclosure(), self.rule, self.digits)

    def scaling_error(self) -> fmpq:
        error = claim.scaling_error(self.problem, self._point.point)
        return outward(error, error / 1000, up=True)

    def claim(self, conclusion: Conclusion) -> Json:
        problem, stated = self.problem, conclusion.claim()
        if not problem.minimises:
            return stated
        semistable = claim.semistable(problem, conclusion.lower, conclusion.upper)
        if problem.quantity == "scale":
            return stated | {"scalable": semistable, "error": exact_text(self.scaling_error())}
        point = claim.nearest_point(problem, conclusion.upper, self._cut.cut)
        rows = None if point is None else [encoding.rationals(row) for row in point]
        return stated | {"point": rows, "semistable": semistable}

    def witnesses(self) -> Json:
        cut, capacity = self._cut.cut, self._cut.capacity
        encoded: Json = {"kind": cut.kind, "bases": encoding.matrices(cut.bases)}
        if capacity is not None:
            encoded |= {"exponents": capacity.exponents, "scale": str(capacity.scale)}
        encoded["weights"] = [encoding.rationals(row) for row in cut.weights]
        witnesses: Json = {
            "reduction": encoding.matrices(self.reduction.matrices),
            "point": encoding.matrices(self._point.matrices),
            "cut": encoded,
        }
        if self.problem.quantity == "asymptotic-slice-rank":
            witnesses["theta"] = encoding.rationals(self._cut.theta)
        is_ncrk_flag = self.problem.quantity == "ncrk" and cut.kind == "flag"
        if is_ncrk_flag and (sides := lift.zero_block(self.problem, self.reduction, cut)):
            witnesses["shrunk_subspace"] = dict(
                zip(("left", "right"), map(encoding.array, sides), strict=True)
            )
        return witnesses
