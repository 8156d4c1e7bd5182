"""The G-stable rank, which is the value of a covering program."""

from __future__ import annotations

from flint import fmpq, fmpz

from .. import limits
from ..document import Node
from ..limits import require_within
from ..point_and_cut import CoveringProblem
from ..reduction import Reduction
from ..rounding import Rule


class StableRank(CoveringProblem):
    quantity = "stable-rank"
    parameter_keys = ("tuple", "alpha")

    @classmethod
    def read_coefficients(cls, parameters: Node, count: int) -> list[fmpq]:
        alpha = parameters["alpha"].rationals(count)
        parameters["alpha"].require(min(alpha) > 0, "every α must be positive")
        return alpha

    def rounding_rule(self, reduction: Reduction | None) -> Rule:
        assert reduction is not None
        multiplier = fmpz(1)
        for alpha in self.coefficients:
            multiplier = multiplier.lcm(alpha.q)
            require_within(multiplier.bit_length(), limits.NUMBER_BITS, "α's length in bits")
        determinant = (fmpz(self.action.order) ** sum(reduction.dims)).isqrt()
        return Rule("fraction", multiplier, determinant, fmpq(0))


PROBLEMS = (StableRank,)
