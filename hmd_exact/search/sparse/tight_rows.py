"""From a solution in doubles to one of any precision, or an exact one, on the rows that are tight.

Numbers are in fixed point: Python integers over 2^bits. Residuals are exact, and one matrix in
doubles turns them into corrections, each of which gains about twenty bits.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from flint import fmpq
from scipy import sparse

from ...budget import Budget
from ...descent.arithmetic import Array
from ...descent.fixed_point import bit_length, fixed, fixed_rationals, floats
from ...descent.patience import Patience
from ...symbolic.approximation import nearest_quotient
from ..normal_equations import NormalEquations, Sparse
from ..witnesses.flags import common_denominator

Marginals = Callable[[Array, int], Array]
"""ψ′(w), from w and the number of bits."""

# Rounding costs about 10⁻¹⁶ times this in a step, and holding the rows less than rigidly 1/this.
_STIFFNESS = 1e8
_GUARD_BITS = 48
_MOST_BITS = 1 << 16


def times(matrix: Sparse, vector: Array) -> Array:
    """The exact product of a matrix of small integers and a vector of Python integers."""
    terms, result = vector[matrix.indices], np.zeros(matrix.shape[0], object)
    if (matrix.data != 1).any():
        terms = terms * matrix.data.astype(np.int64).astype(object)
    used = np.diff(matrix.indptr) > 0
    result[used] = np.add.reduceat(terms, matrix.indptr[:-1][used])
    return result


class Refinement:
    """Minimises Σ ψ(w) subject to A·w = levels, from near the solution. `slopes` is about ψ″."""

    def __init__(
        self,
        matrix: Sparse,
        levels: Array | int,
        marginals: Marginals,
        slopes: Array,
        start: tuple[Array, Array],
        budget: Budget,
    ) -> None:
        """`start` has the weights and the multipliers. The levels are integers."""
        self._matrix, self._transposed = matrix, matrix.T.tocsr()
        self._levels, self._marginals, self._budget = levels, marginals, budget
        # Each row is far stiffer than the weight in it that is easiest to move.
        shares = slopes / np.maximum(np.bincount(matrix.indices, minlength=len(slopes)), 1)
        self._stiffness = _STIFFNESS * np.minimum.reduceat(
            shares[matrix.indices], matrix.indptr[:-1]
        )
        rooted = sparse.diags_array(np.sqrt(self._stiffness)) @ matrix
        self._equations = NormalEquations(rooted, slopes, budget)
        self.bits, self.weights = 64, fixed(start[0], 64)
        self._reached = times(self._transposed, fixed(start[1], 64))

    def reach(self, bits: int) -> bool:
        """Refine the weights to so many bits, and say whether that succeeded."""
        more = max(0, bits + _GUARD_BITS - self.bits)
        self.bits += more
        self.weights, self._reached = self.weights << more, self._reached << more
        levels, patience = self._levels << self.bits, Patience(8)
        while not patience.is_spent:
            shortfall = levels - times(self._matrix, self.weights)
            excess = self._marginals(self.weights, self.bits) - self._reached
            scale = max(bit_length(shortfall), bit_length(excess))
            pull = self._stiffness * floats(shortfall, scale)
            move = self._equations.solve(pull @ self._matrix - floats(excess, scale))
            step = fixed(move, scale)
            self.weights = self.weights + step
            pushes = fixed(pull - self._stiffness * (self._matrix @ move), scale)
            self._reached = self._reached + times(self._transposed, pushes)
            error = max(bit_length(step), bit_length(shortfall))
            if error <= self.bits - bits:
                return True
            patience.note(error)
        return False

    def approximation(self, bits: int) -> list[fmpq]:
        return [fmpq(w >> self.bits - bits, 1 << bits) for w in self.weights]


def nearest_solution(
    matrix: Sparse, levels: Array, centre: Sequence[fmpq], sizes: Array, budget: Budget
) -> list[fmpq] | None:
    """The x with A·x = levels that minimises Σ size·(x − centre)², exactly, if it is found."""
    integers = sizes.astype(object)

    def marginals(x: Array, bits: int) -> Array:
        result: Array = (x - fixed_rationals(centre, bits)) * integers
        return result

    start = np.array([float(c) for c in centre]), np.zeros(matrix.shape[0])
    refinement = Refinement(matrix, levels, marginals, sizes.astype(float), start, budget)
    bits = 96
    while bits <= _MOST_BITS and refinement.reach(bits):
        budget.tick()
        values = refinement.weights >> (refinement.bits - bits)
        if denominator := common_denominator(values.tolist(), bits):
            numerators = nearest_quotient(values * denominator, bits)
            if np.array_equal(times(matrix, numerators), levels * denominator):
                return [fmpq(x, denominator) for x in numerators]
        bits *= 2
    return None
