"""The quantities that maximise entropies."""

from __future__ import annotations

from abc import abstractmethod

from flint import arb, ctx, fmpq

from .. import limits
from ..balls import above, below
from ..cuts import Cut
from ..document import Node
from ..limits import require_within
from ..point import Point
from ..point_and_cut import PointAndCutProblem
from ..reduction import Reduction


class EntropyProblem(PointAndCutProblem):
    minimises = False

    @abstractmethod
    def from_entropies(self, point: Point) -> fmpq:
        """The lower bound that the entropies of the marginals give."""

    def from_point(self, point: Point) -> fmpq:
        logarithms = sum(len(rho.diagonal) for rho in point)
        require_within(logarithms * ctx.prec, limits.TOTAL_PRECISION_BITS, "the precision needed")
        # Entropy is at least min-entropy. This bound is rational, so it can be met exactly.
        used = (rho for c, rho in zip(self.coefficients, point, strict=True) if c > 0)
        rational = min(1 / rho.largest_eigenvalue_above() for rho in used)
        return max(self.from_entropies(point), rational)

    def from_cut(self, cut: Cut, theta: list[fmpq]) -> fmpq:
        """An upper bound on F_θ."""
        exact, logarithms, largest = -cut.level, arb(0), 1
        for share, row, mass in zip(theta, cut.weights, self.action.masses, strict=True):
            top = max(row)
            exact += mass * top
            if share > 0:
                terms = (arb(mass * (w - top) / share).exp() for w in row)
                logarithms += arb(share) * sum(terms, arb(0)).log()
                largest = max(largest, len(row))
        bound = arb(exact) + logarithms
        ceiling = fmpq(largest)
        return min(ceiling, above(bound.exp())) if bound < arb(largest).log() else ceiling

    def rounding_rule(self, reduction: Reduction | None) -> None:
        return None


class QuantumFunctional(EntropyProblem):
    """F_θ, or under the symmetric action F_sym, whose one factor has θ = 1."""

    quantity = "quantum-functional"
    parameter_keys = ("tuple", "symmetric", "theta")
    vanishes_at_zero = True

    @classmethod
    def read_coefficients(cls, parameters: Node, count: int) -> list[fmpq]:
        if parameters["symmetric"].boolean():
            parameters["theta"].require(not parameters["theta"], "F_sym takes no θ")
            return [fmpq(1)]
        return _read_distribution(parameters["theta"], count)

    def from_entropies(self, point: Point) -> fmpq:
        pairs = zip(self.coefficients, point, strict=True)
        return below(sum((arb(t) * rho.entropy_below() for t, rho in pairs if t > 0), arb(0)).exp())


class AsymptoticSliceRank(EntropyProblem):
    """The minimum of F_θ over θ. The θ of its upper bound is a witness."""

    quantity = "asymptotic-slice-rank"
    witness_keys = ("theta",)

    def read_theta(self, witnesses: Node) -> list[fmpq]:
        return _read_distribution(witnesses["theta"], self.action.count)

    def from_entropies(self, point: Point) -> fmpq:
        return min(below(rho.entropy_below().exp()) for rho in point)


def _read_distribution(node: Node, length: int) -> list[fmpq]:
    theta = node.rationals(length)
    node.require(min(theta) >= 0, "no θ may be negative")
    node.require(sum(theta, fmpq(0)) == 1, "θ must sum to 1")
    return theta


PROBLEMS = (QuantumFunctional, AsymptoticSliceRank)
