"""Hadamard mirror descent: g ← exp(−(η/2)·∇Φ(μ(g·v)))·g, in any representation."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from math import log10, prod
from typing import Any, Protocol

import numpy as np
from flint import fmpq

from ..exact.action import Action
from ..exact.block import Block
from ..exact.matrix import RingMatrix
from ..exact.packed import PackedBlock
from . import moment
from .arithmetic import Arithmetic, Array, Multiprecision, Real
from .directions import Directions
from .mantissas import product
from .moment import Frame
from .objectives import SpectralObjective
from .polynomials import Forms, forms

GUARD_DIGITS = 10


class Precision(Arithmetic, Protocol):
    """An arithmetic with an mpmath context for its scalars."""

    context: Any


class Space(Protocol):
    """What the iteration needs of a representation. Its vectors have orthonormal coordinates."""

    def dims(self, shape: Sequence[int]) -> list[int]:
        """The size of each factor's matrices."""

    def rounded(self, block: Block, arithmetic: Precision) -> Array:
        """The exact vector, divided by 2^bits."""

    def act(self, matrices: Sequence[Array], vector: Array, arithmetic: Precision) -> Array: ...

    def frame(self, vector: Array, arithmetic: Precision) -> Frame: ...

    def gain(self, matrices: Sequence[Array]) -> Real:
        """The square of the factor by which acting with g can enlarge rounding errors."""


@dataclass(frozen=True)
class Tensors:
    """The tensor, tensor power and left-right actions."""

    action: Action

    def dims(self, shape: Sequence[int]) -> list[int]:
        return self.action.dims(shape)

    def rounded(self, block: Block, arithmetic: Arithmetic) -> Array:
        return arithmetic.array(block.matrix).reshape(block.shape)

    def act(self, matrices: Sequence[Array], vector: Array, arithmetic: Arithmetic) -> Array:
        for axis, matrix in enumerate(self.action.spread(matrices)):
            if matrix is not None:
                vector = moment.apply(matrix, vector, axis)
        return vector

    def frame(self, vector: Array, arithmetic: Arithmetic) -> Frame:
        return Frame.of(self.action, vector, arithmetic)

    def grams(self, vector: Array) -> list[Array]:
        return moment.grams(self.action, vector)

    def gain(self, matrices: Sequence[Array]) -> Real:
        return prod(moment.norm_squared(g) for g in self.action.spread(matrices) if g is not None)

    def tangents(self, directions: Directions, parts: Array, bits: int | None) -> Array:
        return directions.tangents(parts, self.action.factors)


def space_of(block: Block, action: Action) -> Tensors | Forms:
    if isinstance(block, PackedBlock):
        return forms(block.shape[0], len(block.shape))
    return Tensors(action)


def step_spectra(
    frame: Frame,
    objective: SpectralObjective,
    arithmetic: Arithmetic,
    step_size: fmpq | None = None,
) -> list[Array]:
    """The eigenvalues of `mirror_step`."""
    half_step = arithmetic.number((objective.step_size if step_size is None else step_size) / 2)
    return [arithmetic.exp(slope * -half_step) for slope in frame.slopes(objective, arithmetic)]


def mirror_step(
    frame: Frame,
    objective: SpectralObjective,
    arithmetic: Arithmetic,
    step_size: fmpq | None = None,
) -> list[Array]:
    """exp(−(η/2)·∇Φ) for each factor, divided by its norm if the frame is homogeneous."""
    return frame.matrices(step_spectra(frame, objective, arithmetic, step_size))


@dataclass(frozen=True)
class Iterate:
    """g and g·v. `lost_digits` of the working precision cancel in the spectra of g·v."""

    matrices: list[Array]
    vector: Array
    frame: Frame
    value: Real
    lost_digits: int
    arithmetic: Precision

    @property
    def digits(self) -> int:
        return self.arithmetic.context.dps

    def exact_matrices(self) -> list[RingMatrix]:
        """g as Gaussian integers, rotated so that the marginals of g·T are nearly diagonal."""
        pairs = zip(self.frame.rotations, self.matrices, strict=True)
        return [self.arithmetic.integral(product(rotation, g)) for rotation, g in pairs]


class GroupUpdate:
    """Only g is kept, at a fixed precision, and g·v is rebuilt from v at each step."""

    def __init__(
        self,
        space: Space,
        block: Block,
        arithmetic: Precision,
        start: Sequence[RingMatrix] | None = None,
    ) -> None:
        self.space, self.block, self.arithmetic = space, block, arithmetic
        self.vector = space.rounded(block, arithmetic)
        start = start or [RingMatrix.identity(dim) for dim in space.dims(block.shape)]
        self.matrices = [arithmetic.array(g) for g in start]

    def iterate(self, objective: SpectralObjective) -> Iterate | None:
        """The present iterate, or None if g·v rounds to zero."""
        arithmetic = self.arithmetic
        image = self.space.act(self.matrices, self.vector, arithmetic)
        if not (norm := moment.norm_squared(image)):
            return None
        frame = self.space.frame(image, arithmetic)
        smallest = min(spectrum[-1] for spectrum in frame.spectra)
        lost = self.cancelled_digits(norm, smallest if smallest > 0 else 1)
        value = objective.value(frame.spectra, arithmetic)
        return Iterate(self.matrices, image, frame, value, lost, arithmetic)

    def advance(self, steps: Sequence[Array]) -> None:
        self.matrices = [product(step, g) for step, g in zip(steps, self.matrices, strict=True)]

    def cancelled_digits(self, norm_squared: Real, eigenvalue: Real = 1) -> int:
        """The digits that an eigenvalue loses when g·v has this squared norm."""
        cancellation = self.space.gain(self.matrices) * moment.norm_squared(self.vector)
        loss = cancellation / (norm_squared * eigenvalue * eigenvalue)
        fraction, bits = self.arithmetic.context.frexp(loss)
        return int((log10(fraction) + bits * log10(2)) / 2)


class RisingUpdate(GroupUpdate):
    """The precision rises so that `digits` digits survive: rounding cannot leave the orbit."""

    def __init__(
        self, space: Space, block: Block, digits: int, start: Sequence[RingMatrix] | None = None
    ) -> None:
        held = max((g.bits() for g in start or ()), default=0) * 3 // 10 - 3
        super().__init__(space, block, Multiprecision(max(digits + 2 * GUARD_DIGITS, held)), start)
        self.digits = digits

    def iterate(self, objective: SpectralObjective) -> Iterate | None:
        while True:
            iterate = super().iterate(objective)
            if self.affords(None if iterate is None else iterate.lost_digits):
                return iterate

    def affords(self, lost: int | None) -> bool:
        """Whether so many digits (None: all) may be lost. If not, the precision is raised."""
        working = self.arithmetic.context.dps
        lost = working if lost is None else lost
        if working >= self.digits + lost + GUARD_DIGITS:
            return True
        self.arithmetic = Multiprecision(self.digits + lost + 2 * GUARD_DIGITS + lost // 4)
        convert = np.frompyfunc(self.arithmetic.context.convert, 1, 1)
        self.matrices = [convert(g) for g in self.matrices]
        self.vector = self.space.rounded(self.block, self.arithmetic)
        return False


def tensor_update(
    block: Block,
    action: Action,
    digits: int,
    *,
    fixed: bool,
    start: Sequence[RingMatrix] | None = None,
) -> GroupUpdate:
    """The mpmath engine's update, from `start` or the identity."""
    if fixed:
        return GroupUpdate(space_of(block, action), block, Multiprecision(digits), start)
    return RisingUpdate(space_of(block, action), block, digits, start)


Move = Callable[[Iterate], Sequence[Array]]
"""A rule that gives the matrices by which g is multiplied next."""


def iterates(
    update: GroupUpdate, objective: SpectralObjective, move: Move | None = None
) -> Iterator[Iterate]:
    """The iterates, by `move` or the mirror step. They end only if a fixed precision gives out."""
    while iterate := update.iterate(objective):
        yield iterate
        update.advance(
            move(iterate) if move else mirror_step(iterate.frame, objective, iterate.arithmetic)
        )
