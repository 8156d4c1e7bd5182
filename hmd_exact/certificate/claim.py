"""A certificate's claim, compared with what its witnesses prove."""

from __future__ import annotations

from flint import fmpq

from . import bounds, limits
from .cuts import Cut, Weights
from .document import Node
from .limits import require_within
from .point import Point
from .problem import Problem

EXTRA_KEYS = {
    "min-norm": ("point", "semistable"),
    "scale": ("scalable", "error"),
    "scale-matrix": ("scalable", "verdict", "error"),
    "identity": ("holds",),
}


def check_enclosure(claim: Node, lower: fmpq, upper: fmpq) -> None:
    claim["lower"].require(claim["lower"].rational() <= lower, "is more than the witnesses prove")
    claim["upper"].require(claim["upper"].rational() >= upper, "is less than the witnesses prove")
    if claim["exact"]:
        proved = lower == claim["exact"].rational() == upper
        claim["exact"].require(proved, "the witnesses do not prove this value")


def check_extras(
    claim: Node, problem: Problem, lower: fmpq, upper: fmpq, point: Point, cut: Cut
) -> None:
    """Each further statement is null, or follows from the rounded enclosure and the witnesses."""
    for node in filter(None, (claim["semistable"], claim["scalable"])):
        node.require(node.boolean() is semistable(problem, lower, upper), "is not proved")
    if node := claim["error"]:
        require_within(node.rational().height_bits(), limits.PRECISION_BITS, "the claim's length")
        node.require(
            node.rational() >= scaling_error(problem, point), "is less than the point gives"
        )
    if node := claim["point"]:
        rows = zip(node.items(problem.action.count), problem.dims, strict=True)
        stated = [row.rationals(dim) for row, dim in rows]
        node.require(stated == nearest_point(problem, upper, cut), "is not proved to be nearest")


def holds(lower: fmpq, upper: fmpq) -> bool | None:
    """Whether LHS − RHS is zero, from bounds on its rank; None if undecided."""
    return upper == 0 if lower == upper else None


def semistable(problem: Problem, lower: fmpq, upper: fmpq) -> bool | None:
    """Whether the polytope holds the uniform point of the format as given; None if undecided."""
    uniform = bounds.trivial(problem, problem.dims)
    if lower > uniform:
        return False
    return True if upper <= uniform else None


def scaling_error(problem: Problem, point: Point) -> fmpq:
    """A bound on the largest trace-norm distance of a marginal from the uniform one."""
    return max(rho.distance_to_uniform_above(n) for rho, n in zip(point, problem.dims, strict=True))


def nearest_point(problem: Problem, upper: fmpq, cut: Cut) -> Weights | None:
    """The minimiser of ‖p‖², if the cut is tight: equality in Cauchy–Schwarz leaves one point."""
    if cut.level <= 0 or bounds.from_cut(problem, cut, []) != upper:
        return None
    factor = cut.level / cut.norm_squared()
    return [
        sorted((factor * w for w in row), reverse=True) + [fmpq(0)] * (dim - len(row))
        for row, dim in zip(cut.weights, problem.dims, strict=True)
    ]
