"""Convex programs on a support, in doubles: minimise Σ ψ(w) subject to A·w ≥ levels.

The multipliers are a distribution on the rows whose marginals are ψ′(w). The iterates of Mehrotra's
interior-point method keep every multiplier and every slack positive that can be, so that the
solution shows the smallest face on which such a distribution lies.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ...budget import Budget
from ...descent.arithmetic import Array
from ...descent.patience import Patience
from ..normal_equations import NormalEquations, Sparse

_ACCURACY = 1e-13
_MOST_STEPS = 200
# Unless ψ is linear, a row's slack and multiplier may both be small. It then counts as loose: the
# refinement adds a row that it violates, but would never let go of one.
_MARGIN = 1e4


@dataclass(frozen=True)
class Constraints:
    """A·w ≥ levels. A row stands for `counts` entries of the tensor."""

    matrix: Sparse
    levels: Array
    counts: Array


@dataclass(frozen=True)
class Cost:
    """ψ, by the `marginals` ψ′(w) at 0, and their `slopes` ψ″(w) as a function of themselves.

    If ψ′ is not linear, `weights` is its inverse.
    """

    marginals: Array
    slopes: Callable[[Array], Array]
    weights: Callable[[Array], Array] | None = None


@dataclass(frozen=True)
class InteriorPoint:
    weights: Array
    multipliers: Array
    slacks: Array
    is_tight: Array


def solve(constraints: Constraints, cost: Cost, mass: float, budget: Budget) -> InteriorPoint:
    """The best iterate. `mass` is a guess at the sum of the multipliers."""
    matrix, counts = constraints.matrix, constraints.counts / constraints.counts.sum()
    weights, multipliers, slacks = np.zeros(matrix.shape[1]), mass * counts, np.ones(len(counts))
    best, least = InteriorPoint(weights, multipliers, slacks, slacks > 0), np.inf
    patience = Patience(4, gain=1.25)
    for _ in range(_MOST_STEPS):
        marginals = multipliers @ matrix
        slopes = cost.slopes(marginals)
        if cost.weights is None:
            excess = cost.marginals + slopes * weights - marginals
        else:
            weights, excess = cost.weights(marginals), 0 * marginals
        shortfall = constraints.levels + slacks - matrix @ weights
        total, gap = multipliers.sum(), multipliers @ slacks
        error = max(gap, np.abs(excess).sum(), multipliers @ np.abs(shortfall)) / total
        patience.note(error, steps=int(least <= 1e-6))
        if error < least:
            is_tight = multipliers > slacks * total * counts * (_MARGIN if slopes.any() else 1)
            best, least = InteriorPoint(weights, multipliers, slacks, is_tight), error
        if not error > _ACCURACY or patience.is_spent:
            break
        budget.tick()
        towards = _newton(matrix, multipliers, slacks, slopes, excess, shortfall, budget)
        _, more, looser, length = towards(0 * counts)
        reached = (multipliers + length * more) @ (slacks + length * looser)
        aim = max((reached / gap) ** 3, 1e-4) * gap
        move, more, looser, length = towards(aim * counts - length * more * looser)
        length = min(1.0, length * (1 - max(min(error, 0.05), 1e-3)))
        weights, slacks = weights + length * move, slacks + length * looser
        multipliers = multipliers + length * more
    return best


def _newton(
    matrix: Sparse,
    multipliers: Array,
    slacks: Array,
    slopes: Array,
    excess: Array,
    shortfall: Array,
    budget: Budget,
) -> Callable[[Array], tuple[Array, Array, Array, float]]:
    """Newton's step from one iterate, for any aim of the products of multipliers and slacks."""
    stiffness = multipliers / slacks
    equations = NormalEquations(sparse.diags_array(np.sqrt(stiffness)) @ matrix, slopes, budget)

    def towards(products: Array) -> tuple[Array, Array, Array, float]:
        """The changes of the weights, multipliers and slacks, and the part of them that fits."""
        pull = products / slacks - multipliers + stiffness * shortfall
        move = equations.solve(pull @ matrix - excess)
        change = matrix @ move
        more, looser = pull - stiffness * change, change - shortfall
        fall = max((-more / multipliers).max(), (-looser / slacks).max())
        return move, more, looser, 1 / max(float(fall), 1.0)

    return towards
