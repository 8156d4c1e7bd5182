"""The θ with the least bound on F_θ for a large support, among those that stay above a floor.

The bound's logarithm is convex in θ, and its gradient is the vector of the marginals' entropies.
Doubles cannot follow a component of θ far towards 0, so it stops at the floor, or is 0 throughout.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from flint import fmpq

from ...budget import Budget
from ...descent.arithmetic import Array
from ..optimum.least_theta import simplified
from .constraints import SparseLayout
from .optima import entropy_weights, rational

_NUDGE = fmpq(1, 1 << 32)
# Below this gap the Hessian no longer changes enough to matter.
_SETTLED = 1e-6
_MOST_STEPS, _MOST_HALVINGS = 40, 8


class _Bound(NamedTuple):
    theta: list[fmpq]
    logarithm: fmpq
    entropies: Array


def minimise(
    layout: SparseLayout,
    start: list[fmpq],
    floor: fmpq,
    bits: int,
    budget: Budget,
    spare: Sequence[fmpq] = (),
) -> list[fmpq]:
    """θ at which the modes above the floor have the least entropy, to 2^−bits.

    A component that is 0 at the start stays so. A mode's entropy counts for less by its `spare`.
    Where the floor binds, θ is only a stage on the way, and a few digits are enough.
    """

    def bound_at(theta: list[fmpq]) -> _Bound:
        accuracy = max(bits, 48) + 32
        optimum = entropy_weights(layout, theta, accuracy, budget)
        spares = np.array(spare or [fmpq(0)] * len(theta))
        return _Bound(theta, -optimum.value - spares @ theta, optimum.entropies(accuracy) - spares)

    modes = [mode for mode, share in enumerate(start) if share]
    bound, hessian = bound_at(start), None
    for _ in range(_MOST_STEPS + bits // 8):
        excess = bound.entropies[modes] - min(bound.entropies[modes])
        room = np.array(bound.theta)[modes] - floor
        gap = max(excess[room > 0])
        if gap * 2**bits <= 1 or (float(gap) < _SETTLED and floor in bound.theta):
            break
        if hessian is None or float(gap) > _SETTLED:
            nudged = (bound_at(_moved(bound.theta, {mode: _NUDGE})).entropies for mode in modes)
            hessian = np.array([(x - bound.entropies)[modes] / _NUDGE for x in nudged], float)
        damped = (hessian + hessian.T) / 2 + max(float(gap) / 4, _SETTLED) * np.eye(len(modes))
        step = [gap * rational(x) for x in _step(damped, (excess / gap).astype(float), room > 0)]
        length = min([fmpq(1), *(-x / dx for x, dx in zip(room, step, strict=True) if dx < 0)])
        for _ in range(_MOST_HALVINGS):
            theta = _moved(bound.theta, {m: length * dx for m, dx in zip(modes, step, strict=True)})
            trial = bound_at(simplified(theta, fmpq(1, 2) ** (bits + 16), floor))
            # Near the minimum, the fall is below the precision of the bound.
            if (trial.logarithm - bound.logarithm) * 2 ** (bits + 16) < 1:
                break
            length /= 2
        else:
            break
        bound = trial
    return bound.theta


def dropped(theta: list[fmpq], floor: fmpq) -> list[fmpq]:
    """θ with 0 in place of the floor."""
    rest = [share * int(share != floor) for share in theta]
    return [share / sum(rest) for share in rest]


def _step(hessian: Array, gradient: Array, has_room: Array) -> Array:
    """Newton's step with the sum 0, for all components but those that it would take too low."""
    is_free = np.ones(len(gradient), bool)
    while True:
        sides = np.column_stack([gradient, np.ones(len(gradient))])[is_free]
        down, across = np.linalg.lstsq(hessian[is_free][:, is_free], sides)[0].T
        step = np.zeros(len(gradient))
        step[is_free] = across * down.sum() / across.sum() - down
        if not (is_blocked := (step < 0) & ~has_room).any():
            return step
        is_free[np.where(is_blocked, gradient, -np.inf).argmax()] = False


def _moved(theta: list[fmpq], changes: dict[int, fmpq]) -> list[fmpq]:
    return [share + changes.get(mode, 0) for mode, share in enumerate(theta)]
