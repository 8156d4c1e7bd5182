"""The fast engine's descent: bursts of steps in doubles, each folded into an exact anchor."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...budget import Budget
from .. import moment
from ..anchor import DOUBLE_BITS, Anchor
from ..arithmetic import DOUBLES, Array
from ..directions import Directions
from ..dyadic import Dyadic
from ..mirror import Tensors
from ..objectives import Entropy, Norm
from ..polynomials import Forms
from .hessian import Hessian

# Rounding errors grow with the condition number of a burst: e¹⁸ leaves half of a double's digits.
_BURST_LOG_CONDITION = 18.0
_BURST_STEPS = 12
# The linear model ignores commutators, which destabilise steps whose eigenvalues spread further.
_STEP_SPREAD = 4.0
_TOTAL_SPREAD = 24.0
_LARGEST_STEP_SIZE = 1e13
_NOISE = 1e-13
# A step must gain this share of what it promises. One that merely loses nothing can jump to and fro
# across a valley for ever.
_SUFFICIENT = 0.25


class Burst(NamedTuple):
    anchor: Anchor
    value: float


def bursts(
    anchor: Anchor, objective: Entropy | Norm, active: Sequence[bool], budget: Budget
) -> Iterator[Burst]:
    """Linearly implicit mirror steps on the `active` factors, without end.

    The explicit step X = −η·∇Φ(μ) is stable only for small η. Taking the gradient at the
    linearised next point instead, (H + (η·∇²Φ)⁻¹)·X = −(∇²Φ)⁻¹·∇Φ, allows any η, and becomes
    Newton's method as η grows.
    """
    dims = anchor.action.dims(anchor.block.shape)
    labels = [[0] * dim if moves else None for dim, moves in zip(dims, active, strict=True)]
    directions = Directions(dims, labels, is_complex=not anchor.block.matrix.is_real)
    step_size = 2 * float(objective.step_size)
    while True:
        state = _State.at(anchor.space, objective, anchor.rounded(), [np.eye(dim) for dim in dims])
        spent = 0.0
        for _ in range(_BURST_STEPS):
            budget.tick()
            state, step_size, spread = _implicit_step(
                state, objective, active, directions, step_size, budget
            )
            spent += spread / 2
            if spent > _BURST_LOG_CONDITION or spread < 1e-11:
                break
        anchor = anchor.moved([Dyadic(DOUBLES.integral(g)) for g in state.matrices], DOUBLE_BITS)
        yield Burst(anchor, state.value)


@dataclass(frozen=True)
class _State:
    """A unit tensor with diagonal marginals, and the burst's matrices that led to it."""

    space: Tensors | Forms
    tensor: Array
    matrices: list[Array]
    spectra: list[Array]
    value: float

    @classmethod
    def at(
        cls, space: Tensors | Forms, objective: Entropy | Norm, tensor: Array, matrices: list[Array]
    ) -> _State:
        frame = space.frame(tensor, DOUBLES)
        tensor = space.act(frame.rotations, tensor, DOUBLES) / np.sqrt(moment.norm_squared(tensor))
        matrices = [rotation @ g for rotation, g in zip(frame.rotations, matrices, strict=True)]
        return cls(space, tensor, matrices, frame.spectra, objective.value(frame.spectra, DOUBLES))


def _implicit_step(
    state: _State,
    objective: Entropy | Norm,
    active: Sequence[bool],
    directions: Directions,
    step_size: float,
    budget: Budget,
) -> tuple[_State, float, float]:
    """The next state, the next step size, and the step's spread summed over the axes."""
    compliances, pulls = [], []
    slopes = objective.gradient(state.spectra, DOUBLES)
    for factor, (spectrum, slope) in enumerate(zip(state.spectra, slopes, strict=True)):
        compliance = (
            objective.compliance(factor, spectrum) if active[factor] else np.eye(len(slope))
        )
        centred = slope - np.average(slope, weights=compliance.diagonal())
        compliances.append(compliance)
        pulls.append(directions.split(np.diag(-compliance.diagonal() * centred)))
    mean = directions.pairing([directions.split(np.diag(p)) for p in state.spectra])
    space, action = state.space, objective.action
    hessian = Hessian([(directions.split(state.tensor), space)], directions, mean)
    limit = min(_STEP_SPREAD, _TOTAL_SPREAD / action.order)
    diagonal, pull = directions.entries(compliances) * directions.norms, directions.pairing(pulls)
    for _ in range(40):
        budget.check()
        solution = hessian.solve(diagonal / step_size, pull, budget.check)
        pairs = [np.linalg.eigh(directions.join(x)) for x in directions.combine(solution)]
        spreads = [values[-1] - values[0] for values, _ in pairs]
        if max(spreads) > 1.25 * limit:
            step_size *= min(0.7, limit / max(spreads))
            continue
        steps = [(u * np.exp((x - x.mean()) / 2)) @ u.conj().T for x, u in pairs]
        matrices = [step @ g for step, g in zip(steps, state.matrices, strict=True)]
        moved = space.act(steps, state.tensor, DOUBLES)
        trial = _State.at(space, objective, moved, matrices)
        # The fall of the objective's quadratic model, when the marginals change by H·X.
        change = pull - diagonal * solution / step_size
        promised = max(0.0, float((pull - change / 2) @ (change / diagonal)))
        if state.value - trial.value + _NOISE >= _SUFFICIENT * promised:
            growth = min(8.0, limit / max(*spreads, 1e-9))
            total = float(np.dot(spreads, action.masses))
            return trial, min(step_size * growth, _LARGEST_STEP_SIZE), total
        step_size /= 3
    return state, float(objective.step_size), 0.0
