"""An iterate in doubles, a few steps from an anchor, that knows how many bits it has lost."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import factorial, inf, log2

import numpy as np

from . import moment
from .anchor import DOUBLE_BITS, Anchor
from .arithmetic import DOUBLES, Array
from .dyadic import Dyadic

FRESH_BITS = 50
"""The accuracy of an anchor's g·T once it is rounded."""

# A longer step would lose every bit, and could overflow.
_LONGEST_STEP = 128
_SERIES = np.array([1 / factorial(k) for k in range(12)]).reshape(3, 4)


@dataclass(frozen=True)
class Drift:
    """The iterate steps·g, for the g of `origin`. Its g·T is `tensor`·2^`exponent`."""

    origin: Anchor
    steps: list[Array]
    tensor: Array
    exponent: int
    growth: float = 0.0
    """The bits by which the steps have enlarged the tensor."""

    @classmethod
    def at(cls, anchor: Anchor) -> Drift:
        steps = [np.eye(g.rows) for g in anchor.matrices]
        return cls(anchor, steps, anchor.rounded(), anchor.exponent + anchor.image.bits)

    def moved(self, moves: Sequence[Array]) -> Drift | None:
        """The iterate moves·g, unless doubles cannot hold it."""
        tensor = self.origin.space.act(moves, self.tensor, DOUBLES)
        if not 0 < (ratio := moment.norm_squared(tensor) / moment.norm_squared(self.tensor)) < inf:
            return None
        steps = [move @ step for move, step in zip(moves, self.steps, strict=True)]
        return replace(self, steps=steps, tensor=tensor, growth=self.growth + log2(ratio) / 2)

    @cached_property
    def accuracy(self) -> float:
        """The bits of g·T that are right. Errors grow with the steps' norms and conditions."""
        values = [np.linalg.svd(step, compute_uv=False) for step in self.steps]
        if not all(s[-1] > s[0] * DOUBLES.epsilon for s in values):
            return 0.0
        gain = np.dot([log2(s[0]) for s in values], self.origin.action.masses) - self.growth
        return FRESH_BITS - max(gain, *(log2(s[0] / s[-1]) for s in values))

    @cached_property
    def anchor(self) -> Anchor:
        """The steps folded into the exact g."""
        if all(np.array_equal(step, np.eye(len(step))) for step in self.steps):
            return self.origin
        return self.origin.moved([Dyadic.nearest(step) for step in self.steps], DOUBLE_BITS)


def exponentials(generators: Sequence[Array], masses: Sequence[int]) -> list[Array] | None:
    """exp(X) for each factor, unless X is too long for doubles."""
    if np.dot([np.linalg.norm(x, 1) for x in generators], masses) > _LONGEST_STEP:
        return None
    return list(map(_exp, generators))


def _exp(matrix: Array) -> Array:
    """By scaling and squaring, which keeps the zeros of a block diagonal matrix exact."""
    halvings = max(0, int(np.frexp(np.linalg.norm(matrix, 1))[1]) + 2)
    small, one = matrix / 2**halvings, np.eye(len(matrix))
    square = small @ small
    powers = np.array([one, small, square, square @ small]).reshape(4, -1)
    # The series up to the power 11, as a polynomial in the fourth power.
    first, second, third = (_SERIES @ powers).reshape(3, *small.shape)
    fourth = square @ square
    result = first + fourth @ (second + fourth @ third)
    return np.linalg.matrix_power(result, 2**halvings)
