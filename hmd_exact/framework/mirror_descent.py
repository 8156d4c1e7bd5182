"""Hadamard mirror descent on a moment polytope, with a fixed step size or backtracking."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, Literal

import numpy as np
from flint import fmpq

from ..arguments import Number, choice, positive
from ..descent.arithmetic import Array, Real
from ..descent.mirror import GroupUpdate, Iterate, Precision, Space, iterates, mirror_step
from ..descent.moment import norm_squared
from ..descent.objectives import SpectralObjective
from ..errors import InputError
from ..spelling.numbers import to_fmpq, to_fraction
from .objective import CheckedObjective, Objective
from .representations.representation import Representation, exact_vector
from .representations.weight_basis import Torus
from .state import State
from .updates import UPDATES
from .working_precision import WORKING_DIGITS, Digits, precision

# A step stretches no direction by much more than e^(this/2), which would cost digits.
_MAX_SPREAD = 8
_MAX_HALVINGS = 200
_NOISE = 64


def descend(
    representation: Representation,
    vector: Any,
    objective: Objective,
    *,
    step: Number | None = None,
    update: Literal["anchored", "group", "manifold", "vector"] = "anchored",
    digits: Digits = WORKING_DIGITS,
) -> Iterator[State]:
    """The iterates from step 0 on. They end only if the working precision is exhausted.

    `step` is a number or "backtracking". Left out, it is 2/(D²·L) for an objective with a
    smoothness L, and "backtracking" for any other.
    """
    start = initial_update(representation, vector, objective, update, precision(digits))
    smoothness, diameter = objective.smoothness, representation.weight_diameter_squared
    backtracks = step == "backtracking" or (step is None and smoothness is None)
    size = fmpq(1)
    if step is not None and not backtracks:
        size = positive('the step, unless it is "backtracking",', step)
    elif smoothness is not None and diameter:
        size = to_fmpq(2 / (diameter * smoothness))
    kind = Backtracking if backtracks else Stepper
    return states(representation, start, kind(start.space, CheckedObjective(objective, size)))


def states(
    representation: Representation, update: GroupUpdate, stepper: Stepper
) -> Iterator[State]:
    problem = representation, update.block, stepper.objective
    for index, iterate in enumerate(iterates(update, stepper.objective, stepper)):
        yield State(index, to_fraction(stepper.time), *problem, iterate, update.arithmetic)


def initial_update(
    representation: Representation,
    vector: Any,
    objective: Objective,
    update: str,
    arithmetic: Precision,
) -> GroupUpdate:
    """The update at g = I. The objective's symmetry and convexity are tested at that point."""
    block, _ = exact_vector(representation, vector)
    checked, space = CheckedObjective(objective), representation._space
    start = UPDATES[choice("the update", update, UPDATES)](space, block, arithmetic)
    if (first := start.iterate(checked)) is None:
        raise InputError("the vector is out of the range of the working precision")
    if not isinstance(space, Torus):
        checked.require_symmetry(first.frame.spectra, arithmetic)
    checked.require_convexity(first.frame.spectra, arithmetic)
    return start


def step_margin(
    space: Space, objective: SpectralObjective, iterate: Iterate, step_size: fmpq
) -> Real:
    """Φ(μ) − Φ(μ′) − ⟨μ, ∇Φ(μ)⟩ − log(‖v′‖²/‖v‖²)/η. The condition is that this is not negative."""
    frame, arithmetic = iterate.frame, iterate.arithmetic
    steps = mirror_step(frame, objective, arithmetic, step_size)
    moved = space.act(steps, iterate.vector, arithmetic)
    slopes = frame.slopes(objective, arithmetic)
    pairing = sum(np.dot(p, slope) for p, slope in zip(frame.spectra, slopes, strict=True))
    growth = arithmetic.log(norm_squared(moved) / norm_squared(iterate.vector))
    after = objective.value(space.frame(moved, arithmetic).spectra, arithmetic)
    return iterate.value - after - pairing - growth / arithmetic.number(step_size)


class Stepper:
    """Mirror steps of the objective's own size. `time` is the sum of the sizes so far."""

    def __init__(self, space: Space, objective: SpectralObjective) -> None:
        self.space, self.objective = space, objective
        self.step_size, self.time = objective.step_size, fmpq(0)

    def __call__(self, iterate: Iterate) -> list[Array]:
        self.time += self.step_size
        with np.errstate(over="ignore", invalid="ignore"):
            return mirror_step(iterate.frame, self.objective, iterate.arithmetic, self.step_size)


class Backtracking(Stepper):
    """Each step tries twice the last size, and halves it until the condition holds."""

    def __call__(self, iterate: Iterate) -> list[Array]:
        arithmetic = iterate.arithmetic
        slopes = iterate.frame.slopes(self.objective, arithmetic)
        steepest = max(np.abs(slope).max() for slope in slopes)
        mass = sum(np.abs(p).sum() for p in iterate.frame.spectra)
        size = abs(iterate.value) + (1 + mass) * steepest
        for halvings in range(_MAX_HALVINGS):
            trial = self.step_size * fmpq(2) ** (1 - halvings)
            length = arithmetic.number(trial)
            if length * steepest > _MAX_SPREAD:
                continue
            noise = _NOISE * arithmetic.epsilon * (size + (1 + mass) / length)
            # Rounding errors must not cause a doubling, nor endless halving.
            least = noise if halvings == 0 else -noise
            if step_margin(self.space, self.objective, iterate, trial) > least:
                self.step_size = trial
                return super().__call__(iterate)
        raise InputError(
            "no step size meets the step-size condition: the objective must be differentiable "
            "and have the given gradient (a Moreau envelope smooths it)"
        )
