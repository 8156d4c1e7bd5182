"""Hadamard mirror descent on a moment polytope, for any objective and representation."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, Literal

from flint import fmpq

from ..arguments import Number, choice, positive
from ..descent.mirror import GroupUpdate, Precision, iterates
from ..errors import InputError
from ..symbolic.numbers import to_fmpq
from .objective import Checked, Objective
from .precision import WORKING_DIGITS, Digits, precision
from .representations.representation import Representation, exact_vector
from .representations.weight_basis import Torus
from .state import State, state_of
from .step_size import Backtracking, Stepper
from .updates import UPDATES


def descend(
    representation: Representation,
    vector: Any,
    objective: Objective,
    *,
    step: Number | None = None,
    update: Literal["anchored", "group", "manifold", "vector"] = "anchored",
    digits: Digits = WORKING_DIGITS,
) -> Iterator[State]:
    """The iterates from step 0 on. They end only if the working precision gives out.

    `step` is a number or "backtracking". Left out, it is 2/(D²·L) for an objective with a
    smoothness L, and "backtracking" for any other.
    """
    held = begin(representation, vector, objective, update, precision(digits))
    smoothness, diameter = objective.smoothness, representation.weight_diameter_squared
    backtracks = step == "backtracking" or (step is None and smoothness is None)
    size = fmpq(1)
    if step is not None and not backtracks:
        size = positive('the step, unless it is "backtracking",', step)
    elif smoothness is not None and diameter:
        size = to_fmpq(2 / (diameter * smoothness))
    stepper = (Backtracking if backtracks else Stepper)(held.space, Checked(objective, size))
    return states(representation, held, stepper)


def states(
    representation: Representation, update: GroupUpdate, stepper: Stepper
) -> Iterator[State]:
    objective = stepper.objective
    for index, iterate in enumerate(iterates(update, objective, stepper)):
        yield state_of(representation, update, objective, iterate, index, stepper.time)


def begin(
    representation: Representation,
    vector: Any,
    objective: Objective,
    update: str,
    arithmetic: Precision,
) -> GroupUpdate:
    """The update at the identity, once the objective has been tried there."""
    block, _ = exact_vector(representation, vector)
    checked, space = Checked(objective, fmpq(1)), representation._space
    held = UPDATES[choice("the update", update, UPDATES)](space, block, arithmetic)
    if (first := held.iterate(checked)) is None:
        raise InputError("the vector is out of the range of the working precision")
    if not isinstance(space, Torus):
        checked.require_symmetry(first.frame.spectra, arithmetic)
    checked.require_support(first.frame.spectra, arithmetic)
    return held
