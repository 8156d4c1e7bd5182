"""The iteration whose precision is proved: g in integers, and exact products g·T."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import log, prod

import numpy as np

from ..exact.block import Block
from ..exact.matrix import RingMatrix
from ..symbolic.approximation import approximated, shortened
from .arithmetic import DOUBLES, Arithmetic, Array, Multiprecision, Real
from .mirror import space_of, step_spectra
from .moment import Frame
from .rounding_bounds import RoundingBounds, bits_for


@dataclass(frozen=True)
class IntegerIterate:
    """g is `pending`·`anchor`, where `pending` is the product of the latest steps in doubles."""

    anchor: Sequence[RingMatrix]
    pending: Sequence[Array] | None
    frame: Frame
    value: Real
    arithmetic: Arithmetic

    @cached_property
    def matrices(self) -> Sequence[RingMatrix]:
        """g."""
        return _times(self.pending, self.anchor, DOUBLES) if self.pending else self.anchor

    def exact_matrices(self) -> list[RingMatrix]:
        """g, rotated so that the marginals of g·T are nearly diagonal."""
        return _times(self.frame.rotations, self.matrices, self.arithmetic)


def integer_iterates(
    block: Block,
    bounds: RoundingBounds,
    *,
    in_doubles: bool,
    start: Sequence[RingMatrix] | None = None,
    bits: int | None = None,
) -> Iterator[IntegerIterate]:
    """The iterates from `start` or the identity. Each step is a τ-step.

    With `in_doubles`, each run of steps that the theorem allows in doubles is taken so. Fewer
    `bits` for g than the proved ones void the theorem, and the iterates end if g·T becomes zero.
    """
    action, objective, masses = bounds.action, bounds.objective, bounds.action.masses
    space, fine = space_of(block, action), Multiprecision(bounds.step_digits)
    # Irrational entries are rounded once, to more digits than any g·T can cancel.
    spread = prod(block.shape).bit_length()
    near = approximated(block.matrix, bits_for(bounds.digits["group"] + 2) + spread)[0]
    block, error = replace(block, matrix=near), float(bounds.step_error)
    g = start or [RingMatrix.identity(dim) for dim in bounds.dims]
    while not (image := block.act(action, g)).matrix.is_zero():
        pending: Sequence[Array] | None = None
        if in_doubles:
            vector, taken, log_condition = space.rounded(image, DOUBLES), 0, 0.0
            frame = space.frame(vector, DOUBLES)
            while bounds.allows_doubles(frame.spectra, taken, log_condition):
                value = objective.value(frame.spectra, DOUBLES)
                yield IntegerIterate(g, pending, frame, value, DOUBLES)
                spectra = step_spectra(frame, objective, DOUBLES)
                steps = frame.matrices(spectra)
                pending = list(map(np.dot, steps, pending)) if pending else steps
                # The largest eigenvalue of a step is 1. Its rounding adds less than τ.
                log_condition += error - sum(
                    mass * log(x.min()) for mass, x in zip(masses, spectra, strict=True)
                )
                vector, taken = space.act(steps, vector, DOUBLES), taken + 1
                frame = space.frame(vector, DOUBLES)
        if pending:
            g = _times(pending, g, DOUBLES)
        else:
            frame = space.frame(space.rounded(image, fine), fine)
            yield IntegerIterate(g, None, frame, objective.value(frame.spectra, fine), fine)
            g = _times(frame.matrices(step_spectra(frame, objective, fine)), g, fine)
        g = [shortened(matrix, bits or bounds.bits)[0] for matrix in g]


def _times(
    left: Sequence[Array], right: Sequence[RingMatrix], arithmetic: Arithmetic
) -> list[RingMatrix]:
    return [arithmetic.integral(x) @ g for x, g in zip(left, right, strict=True)]
