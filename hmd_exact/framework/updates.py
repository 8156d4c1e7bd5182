"""Four ways to store an iterate. They agree in exact arithmetic, but not under rounding."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..arguments import MAX_DIGITS
from ..descent.arithmetic import Array
from ..descent.mantissas import gram, product
from ..descent.mirror import GroupUpdate, Iterate, Precision, RisingUpdate, Space
from ..descent.moment import norm_squared
from ..descent.objectives import SpectralObjective
from ..exact.block import Block
from .working_precision import is_finite, rounded


class Group(GroupUpdate):
    """g ← exp(−(η/2)·∇Φ)·g, with everything at the working precision."""

    def __init__(self, space: Space, block: Block, arithmetic: Precision) -> None:
        super().__init__(space, block, arithmetic)
        self.matrices = [2 * g for g in self.matrices]  # `array` halves the identity.
        self.homogeneous = False

    def image(self) -> Array:
        return self.space.act(self.matrices, self.vector, self.arithmetic)

    def iterate(self, objective: SpectralObjective) -> Iterate | None:
        with np.errstate(all="ignore"):
            try:
                image = self.image()
            except ZeroDivisionError:
                return None
            image = _in_range(image)
            if not 0 < norm_squared(image) < np.inf:
                return None
        iterate = _iterate_at(self, image, objective, self.arithmetic)
        self.homogeneous = iterate.frame.homogeneous
        return iterate

    def advance(self, steps: Sequence[Array]) -> None:
        with np.errstate(all="ignore"):
            super().advance(steps)
            if self.homogeneous:
                self.matrices = list(map(_in_range, self.matrices))


class ManifoldUpdate(Group):
    """x ← √x·exp(−η·∇Φ)·√x. Each x is rounded to the working precision, and `matrices` is √x."""

    is_definite = True

    def iterate(self, objective: SpectralObjective) -> Iterate | None:
        return super().iterate(objective) if self.is_definite else None

    def advance(self, steps: Sequence[Array]) -> None:
        super().advance(steps)
        with np.errstate(all="ignore"):
            points = [gram(g.conj().T) for g in self.matrices]
        pairs = [self.arithmetic.eigh(x) for x in points if is_finite(x)]
        self.is_definite = sum(values[-1] > 0 for values, _ in pairs) == len(points)
        if self.is_definite:
            self.matrices = [product(u * self.arithmetic.sqrt(x), u.conj().T) for x, u in pairs]


class Vector(Group):
    """v ← exp(−(η/2)·∇Φ)·v, normalised. g is carried along, and has no effect on the run."""

    steps: Sequence[Array] = ()

    def image(self) -> Array:
        if self.steps:
            image = self.space.act(self.steps, self.vector, self.arithmetic)
            self.vector, self.steps = _in_range(image), ()
        return self.vector

    def advance(self, steps: Sequence[Array]) -> None:
        super().advance(steps)
        self.steps = steps


class Anchored(RisingUpdate):
    """The moment map and the step are at the working precision; g and g·v get the digits they need.

    A rounded step is still a group element, so the iterate stays on the orbit. The iterates end
    if g would need more than `MAX_DIGITS` digits.
    """

    def __init__(self, space: Space, block: Block, arithmetic: Precision) -> None:
        super().__init__(space, block, arithmetic.context.dps)
        self.matrices = [2 * g for g in self.matrices]
        self.working = arithmetic

    def iterate(self, objective: SpectralObjective) -> Iterate | None:
        while True:
            # If a step was rounded to a singular matrix, more precision cannot help.
            try:
                image = self.space.act(self.matrices, self.vector, self.arithmetic)
                lost = self.cancelled_digits(norm := norm_squared(image))
            except (OverflowError, ValueError, ZeroDivisionError):
                return None
            if lost > MAX_DIGITS:
                return None
            if self.affords(max(lost, 0)):
                image = rounded(image / self.arithmetic.sqrt(norm), self.working)
                return _iterate_at(self, image, objective, self.working)

    def advance(self, steps: Sequence[Array]) -> None:
        finite = all(map(is_finite, steps))
        super().advance(
            [rounded(s if finite else np.zeros(s.shape), self.arithmetic) for s in steps]
        )


UPDATES: dict[str, type[Group | Anchored]] = {
    "anchored": Anchored,
    "group": Group,
    "manifold": ManifoldUpdate,
    "vector": Vector,
}


def _in_range(array: Array) -> Array:
    """Doubles times a power of two, which adds no rounding error. mpmath has no range to leave."""
    if array.dtype == object:
        return array
    return array * np.ldexp(1.0, -np.frexp(np.abs(array).max())[1])


def _iterate_at(
    update: GroupUpdate, image: Array, objective: SpectralObjective, arithmetic: Precision
) -> Iterate:
    """The iterate with this vector. Its lost digits are not estimated."""
    frame = update.space.frame(image, arithmetic)
    value = objective.value(frame.spectra, arithmetic)
    return Iterate(update.matrices, image, frame, value, 0, arithmetic)
