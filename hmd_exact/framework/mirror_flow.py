"""The Hadamard mirror flow dg/dt = −½·∇Φ(μ(g·v))·g, by extrapolation of the midpoint rule.

Each time step gives a matrix that multiplies g in the anchored iteration. Whatever its error,
it is a group element, so the flow stays on the orbit.
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import pairwise
from math import ceil
from typing import Any

import numpy as np
from flint import fmpq

from ..arguments import Number, positive, rational
from ..descent.arithmetic import Array
from ..descent.mirror import Iterate, Space
from ..descent.objectives import SpectralObjective
from ..errors import InputError
from ..spelling.numbers import log2_floor
from ..spelling.reprs import shown
from .mirror_descent import Stepper, initial_update, states
from .objective import CheckedObjective, Objective
from .representations.representation import Representation
from .state import State
from .working_precision import WORKING_DIGITS, Digits, precision, rounded

_MAX_HALVINGS = 60


def flow(
    representation: Representation,
    vector: Any,
    objective: Objective,
    times: Iterable[Number],
    *,
    tolerance: Number | None = None,
    digits: Digits = WORKING_DIGITS,
) -> list[State]:
    """The states at these rising times. φ must be twice continuously differentiable.

    Each step's estimated error, relative to g, is below `tolerance`, by default 10^−(digits/2).
    """
    arithmetic = precision(digits)
    update = initial_update(representation, vector, objective, "anchored", arithmetic)
    if isinstance(times, str) or not isinstance(times, Iterable):
        raise InputError(f"the times must be a list of numbers, not {shown(times)}")
    stops = [rational(f"times[{k}]", time) for k, time in enumerate(times)]
    if any(later < earlier for earlier, later in pairwise([fmpq(0), *stops])):
        raise InputError("the times must rise, from 0 or later")
    working = arithmetic.context.dps
    default = fmpq(1, 10 ** (working // 2))
    error = positive("the tolerance", default if tolerance is None else tolerance)
    if error * fmpq(10) ** (working - 3) < 1:
        raise InputError(f"the tolerance is too small for {working} digits")
    integrator = Integrator(update.space, CheckedObjective(objective, fmpq(1, 4)), error)
    run, found = states(representation, update, integrator), []
    state: State | None = next(run)
    for stop in stops:
        integrator.stop = stop
        while state is not None and integrator.time < stop:
            state = next(run, None)
        if state is None:
            raise InputError(f"the precision gives out at t = {float(integrator.time):.6g}")
        found.append(state)
    return found


class Integrator(Stepper):
    """Gragg, Bulirsch and Stoer's method, whose order grows with the accuracy asked for.

    No step goes past the time `stop`.
    """

    def __init__(self, space: Space, objective: SpectralObjective, tolerance: fmpq) -> None:
        super().__init__(space, objective)
        self.tolerance, self.stop = tolerance, fmpq(0)
        self._levels = 4 + ceil(max(0, -log2_floor(tolerance)) / 9)

    def __call__(self, iterate: Iterate) -> list[Array]:
        for _ in range(_MAX_HALVINGS):
            length = min(self.step_size, self.stop - self.time)
            if found := self._extrapolate(iterate, length):
                steps, levels = found
                if length == self.step_size and levels < self._levels - 1:
                    self.step_size *= 2
                self.time += length
                return steps
            self.step_size = length / 2
        raise InputError(
            f"the flow cannot be continued beyond t = {float(self.time):.6g} at this tolerance: "
            "the objective must be twice differentiable there"
        )

    def _extrapolate(self, iterate: Iterate, length: fmpq) -> tuple[list[Array], int] | None:
        """The matrices for a time step and the levels used, or None if the step is too long."""
        arithmetic, frame = iterate.arithmetic, iterate.frame
        slopes = frame.slopes(self.objective, arithmetic)
        if max(np.abs(slope).max() for slope in slopes) * arithmetic.number(length) > 2:
            return None
        # Subtracting fixed multiples of I keeps the field smooth, and only rescales g.
        gradient = self.objective.gradient(frame.spectra, arithmetic)
        shifts = [full - slope for full, slope in zip(gradient, slopes, strict=True)]
        cuts = np.cumsum([len(p) ** 2 for p in frame.spectra])[:-1]

        def split(flat: Array) -> list[Array]:
            pairs = zip(np.split(flat, cuts), frame.spectra, strict=True)
            return [part.reshape(len(p), len(p)) for part, p in pairs]

        def velocity(flat: Array) -> Array:
            matrices = split(flat)
            moved = self.space.act(matrices, iterate.vector, arithmetic)
            there = self.space.frame(moved, arithmetic)
            pairs = zip(self.objective.gradient(there.spectra, arithmetic), shifts, strict=True)
            fields = there.matrices([(shift - slope) / 2 for slope, shift in pairs])
            return np.concatenate([(x @ h).ravel() for x, h in zip(fields, matrices, strict=True)])

        start = rounded(np.concatenate([np.eye(len(p)).ravel() for p in frame.spectra]), arithmetic)
        first, row, tolerance = velocity(start), list[Array](), arithmetic.number(self.tolerance)
        for level in range(1, self._levels + 1):
            width = arithmetic.number(length / (2 * level))
            behind, point = start, start + first * width
            for _ in range(2 * level - 1):
                behind, point = point, behind + velocity(point) * (2 * width)
                if np.abs(point).max() > 8:
                    return None
            # The midpoint rule's error is a series in width², which Neville's scheme removes.
            previous, row = row, [point]
            for coarser, estimate in zip(range(level - 1, 0, -1), previous, strict=True):
                weight = arithmetic.number(fmpq(coarser**2, level**2 - coarser**2))
                row.append(row[-1] + (row[-1] - estimate) * weight)
            if previous and np.abs(row[-1] - previous[-1]).max() < tolerance:
                return split(row[-1]), level
        return None
