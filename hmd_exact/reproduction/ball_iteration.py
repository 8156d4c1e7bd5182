"""The library's iteration in ball arithmetic, which encloses the exact iterates."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np
from flint import arb, ctx, fmpq

from ..descent import moment
from ..descent.arithmetic import Arithmetic, Array
from ..descent.dyadic import magnitude
from ..descent.mirror import GroupUpdate, Iterate, Tensors, iterates, mirror_step
from ..descent.moment import Frame
from ..descent.objectives import SpectralObjective
from ..exact.arb_precision import workprec
from ..exact.block import Block
from .hermitian_balls import Balls, norm_above
from .verdict import Skipped

ACCURACY = 320
"""The bits that every iterate of a run keeps."""

_BITS_PER_STEP = 4
_CHEAP_BITS = 1 << 15
_MAX_BYTES = 4 * 10**9


@dataclass(frozen=True)
class BallTensors(Tensors):
    balls: Balls

    def moment_map(self, vector: Array) -> list[Array]:
        square = moment.norm_squared(vector)
        return [gram / square for gram in moment.grams(self.action, vector)]

    def frame(self, vector: Array, arithmetic: Arithmetic) -> Frame:
        return self.balls.frame(self.moment_map(vector))


class BallMatrices(BallTensors):
    """Diagonal matrices acting on the entrywise root of a nonnegative matrix."""

    def rounded(self, block: Block, arithmetic: Arithmetic) -> Array:
        return np.frompyfunc(lambda z: z.sqrt(), 1, 1)(super().rounded(block, arithmetic))

    def frame(self, vector: Array, arithmetic: Arithmetic) -> Frame:
        sums = [np.array([z.real for z in mu.diagonal()]) for mu in self.moment_map(vector)]
        bases = [np.eye(len(p), dtype=object) for p in sums]
        return Frame(sums, bases, homogeneous=False)


class _BallUpdate(GroupUpdate):
    """v ← s·v. Its radius grows with each step, and the working precision falls to match."""

    def iterate(self, objective: SpectralObjective) -> Iterate | None:
        radius = norm_above(np.array([z.rad() for z in self.vector.flat]))
        if not radius < arb((1, -ACCURACY)):
            return None
        if radius > 0:
            ctx.prec = min(ctx.prec, 32 - magnitude(radius))
        frame = self.space.frame(self.vector, self.arithmetic)
        value = objective.value(frame.spectra, self.arithmetic)
        if not value.rad() < arb((1, -ACCURACY // 2)):
            return None
        return Iterate(self.matrices, self.vector, frame, value, 0, self.arithmetic)

    def advance(self, steps: Sequence[Array]) -> None:
        super().advance(steps)
        moved = self.space.act(steps, self.vector, self.arithmetic)
        size = norm_above(moved)
        self.vector = moved * arb((1, -magnitude(size))) if size.is_finite() else moved


def ball_iterates(
    space: BallTensors,
    block: Block,
    objective: SpectralObjective,
    step_size: fmpq,
    steps: int,
    tick: Callable[[], None],
    afford: Callable[[str], None],
) -> list[Iterate]:
    """The iterates from 0 to `steps`, up to positive factors.

    `tick` is called at each, and `afford` before a run at a costly precision.
    """

    def move(iterate: Iterate) -> list[Array]:
        tick()
        return mirror_step(iterate.frame, objective, space.balls, step_size)

    spare = _BITS_PER_STEP * steps + 4 * block.bits + 320
    most = max(_CHEAP_BITS, 16 * spare)
    while spare <= most:
        cost = f"{steps:,} steps on {block.size:,} entries of {spare:,} bits"
        if (memory := steps * block.size * (spare // 8 + 200)) > _MAX_BYTES:
            raise Skipped(f"{cost} would take {memory // 10**9:,} GB of memory; try fewer steps")
        if spare > _CHEAP_BITS:
            afford(f"it takes {cost}")
        with workprec(ACCURACY + spare):
            update = _BallUpdate(space, block, space.balls)
            run = list(islice(iterates(update, objective, move), steps + 1))
        if len(run) > steps:
            return run
        spare = min(4 * spare, 5 * spare * (steps + 1) // (4 * len(run) + 1) + 64)
    raise Skipped(f"{most:,} bits are too few to bound the rounding errors of {steps:,} steps")
