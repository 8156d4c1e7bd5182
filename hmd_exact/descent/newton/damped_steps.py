"""The fast engine's finish: Newton's method on a potential, to any precision."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from typing import TypeVar

from ...budget import Budget, Check
from ..arithmetic import Array
from ..patience import Patience
from .potential import DAMPING_BITS, GUARD_BITS, LEAST_DAMPING_BITS, Potential

Kind = TypeVar("Kind", bound=Potential)

_SPARE_BITS = 6


def converge(potential: Kind, depth: int, idle_steps: int, budget: Budget) -> Kind:
    """The last of the `iterates`."""
    return deque(iterates(potential, depth, idle_steps, budget), 1)[0]


def iterates(potential: Kind, depth: int, idle_steps: int, budget: Budget) -> Iterator[Kind]:
    """Newton steps until the residual is below 2^−depth, or `idle_steps` fail to halve it."""
    potential = replace(potential, goal=depth).resolving(0).accurate_to(_SPARE_BITS)
    patience = Patience(idle_steps, -potential.depth)
    while not patience.is_spent:
        potential = potential.accurate_to(min(potential.depth, depth) + _SPARE_BITS)
        if potential.bits < depth + 16:
            potential = potential.resolving(min(potential.depth, depth))
        yield potential
        if potential.depth >= depth:
            return
        budget.tick()
        potential = newton_step(potential, budget.check)
        patience.note(-potential.depth)
    yield potential


def flow(potential: Kind, steps: int, budget: Budget) -> Iterator[Kind]:
    """Steps damped by the residual. Unlike Newton's, they lower it where there is no minimum."""
    for _ in range(steps):
        budget.tick()
        bits = max(potential.depth, 0) + 4 * _SPARE_BITS
        here = potential.resolving(potential.depth).accurate_to(bits)
        step = here.solve(-here.gradient, here.depth + 1 - DAMPING_BITS, budget.check)
        yield (potential := here.moved(step, bits))


def newton_step(potential: Kind, check: Check) -> Kind:
    """One damped Newton step, with a line search unless it is short."""
    # The line search must see a fall of about the square of the residual.
    bits = 2 * max(potential.depth, 0) + _SPARE_BITS
    here = potential.resolving(potential.depth).accurate_to(bits)
    depth = max(0, min(here.depth, here.bits - GUARD_BITS // 2))
    order = here.action.order
    direction, limit = here.solve(-here.gradient, depth, check), (16 << here.bits) // max(4, order)
    if (length := here.length(direction)) > limit:
        # More damping shortens the step where the potential is flat, and spares the rest.
        direction = here.solve(-here.gradient, depth - (length // limit).bit_length(), check)
        length = here.length(direction)
    if length > limit:
        direction, length = direction * limit // length, limit

    def attempt(coordinates: Array) -> tuple[int, Kind]:
        check()
        there = here.moved(coordinates, bits)
        gain = int(here.target @ there.stretch(coordinates)) >> here.bits
        return there.mass - here.mass - gain, there

    change, best = attempt(direction)
    for _ in range(20):
        # The fall after a short step may be too small to see, but then the residual shows it.
        if change < 0 or (length < limit >> 10 and best.depth > depth):
            break
        direction, length = direction // 4, min(length // 4, limit // 32)
        change, best = attempt(direction)
    else:
        return here.made_precise()
    # Where the minimum lies at infinity, Newton's step gains a constant factor, but a step that
    # is longer by the residual's logarithm squares the residual.
    while limit // 32 < length < limit * (4 + depth) // 4:
        direction, length = direction * 2, length * 2
        further, there = attempt(direction)
        if further >= change:
            break
        change, best = further, there
    stalled = depth > LEAST_DAMPING_BITS - DAMPING_BITS and best.depth < depth + 8
    return best.made_precise() if stalled else best
