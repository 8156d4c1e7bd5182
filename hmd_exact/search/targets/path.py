"""The scalings to the points of a ray, up to where it leaves the moment polytope.

A long step along the path is followed by Newton's steps back to it. Near a facet the point hardly
moves while the scaling diverges, so each step chooses the point anew to suit the step's length.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from math import isqrt

from flint import fmpq

from ...budget import Budget, Check
from ...descent.arithmetic import Array
from ...descent.fixed_point import bit_length
from ...descent.newton.triangular import TriangularPotential
from ...descent.patience import Patience
from ...descent.sweeps import Target

_DOUBLE_DEPTH, _SPARE_BITS = 32, 20
_GROWTH = (2, 1.4, 1, 0.7)
"""Of a long step's length, by the number of corrections that the one before needed."""
_LONGEST_CORRECTION = 4
_MOST_CORRECTIONS, _MOST_HALVINGS, _LEAST_CHANGE = 30, 12, 3
_SLACK, _FARTHEST = 16, 1000


def towards(centre: Target, target: Target, t: fmpq) -> Target:
    """The point centre + t·(target − centre)."""
    rows = zip(centre, target, strict=True)
    return [[c + t * (q - c) for c, q in zip(*pair, strict=True)] for pair in rows]


class _PathStep:
    """Newton's step for the point that lies `advance` further along the ray, in fixed point."""

    def __init__(
        self, here: TriangularPotential, way: Sequence[Sequence[fmpq]], depth: int, check: Check
    ) -> None:
        self.here, self._bits, self._way, self.advance = here, here.bits, here.paired(way), 0
        rights = (-here.gradient, self._way)
        self._newton, self._tangent = (here.solve(x, depth + 16, check) for x in rights)
        self.slope, self._speed = int(self._way @ self._tangent), _length(self._tangent)
        # The tangent's length is about 1 over the mass of the entries that are vanishing.
        self.depth = max(0, bit_length(self._tangent) - bit_length(self._way))

    @property
    def coordinates(self) -> Array:
        return self._newton + (self._tangent * self.advance >> self._bits)

    @property
    def goal(self) -> Array:
        return self.here.target + (self._way * self.advance >> self._bits)

    def across(self) -> int:
        """The advance with which the step only corrects, and makes no way along the ray."""
        return -(int(self._way @ self._newton) << self._bits) // self.slope

    def along(self, length: float) -> int:
        """The further advance that makes this much way."""
        return (int(16 * length) << 2 * self._bits - 4) // self._speed

    def is_negligible(self) -> bool:
        """Whether it is short, and gains less than going a length of 1/2 along the ray costs."""
        gain = int((self.goal - self.here.marginals) @ self.coordinates)
        is_short = _length(self.coordinates) < 1 << self._bits
        return is_short and 4 * gain * self._speed**2 < self.slope << 2 * self._bits

    def taken(self, longest: int | None, depth: int) -> tuple[TriangularPotential, int]:
        """The iterate after it, and how often it was halved to lower the potential."""
        here, step, goal = self.here, self.coordinates, self.goal
        if longest is not None and (length := _length(step)) > longest << self._bits:
            step = (step * longest << self._bits) // length
        for halvings in range(_MOST_HALVINGS):
            there = here.moved(step >> halvings, depth + _SPARE_BITS)
            if there.mass - here.mass < int(goal @ there.stretch(step)) >> self._bits:
                break
        return there, halvings


def follow(
    potential: TriangularPotential, target: Target, deepest: int, budget: Budget
) -> Iterator[TriangularPotential]:
    """From the potential's own target, until past this one or within 2^−deepest of the boundary."""
    centre, along = potential.targets, fmpq(0)
    rows = [list(zip(*pair, strict=True)) for pair in zip(centre, target, strict=True)]
    way = [[q - c for c, q in row] for row in rows]
    # The target is at t = 1, and the entries fall up to t = `end`.
    gaps = ((a - c, b - d) for row in rows for (a, b), (c, d) in pairwise(row))
    end = min([fmpq(_FARTHEST), *(x / (x - y) for x, y in gaps if x > y)])
    reach, depth, corrections, patience = 1.0, 0, 0, Patience(13)
    travelled = mark = 0
    while corrections <= _MOST_CORRECTIONS and not patience.is_spent and depth <= deepest:
        budget.tick()
        here = potential.made_precise() if depth > _DOUBLE_DEPTH else potential
        here = here.resolving(depth).accurate_to(depth + _SPARE_BITS)
        step = _PathStep(here, way, depth, budget.check)
        if step.slope <= 0:
            return
        room, depth = int(((end - along) * 2**here.bits).floor()), step.depth
        step.advance = min(step.across(), room)
        along = max(along + fmpq(step.advance, 2**here.bits), fmpq(0))
        if step.is_negligible():
            yield here
            if (along - 1) * 2**depth > _SLACK:
                return
            # At the end of the ray, only the residual tells how many bits are needed.
            depth = max(depth, here.depth * (step.advance == room))
            # At the far end of a plateau the depth falls again, and that is progress too.
            if abs(depth - mark) >= _LEAST_CHANGE:
                travelled, mark = travelled + abs(depth - mark), depth
            patience.note(-min(travelled, 4 * deepest))
            reach = min(max(reach, 0.5) * _GROWTH[min(corrections, 3)], 8 + depth)
            step.advance, corrections = min(step.advance + step.along(reach), room), 0
            potential, halvings = step.taken(None, depth)
            reach *= _GROWTH[-1] ** halvings
        else:
            potential, corrections = step.taken(_LONGEST_CORRECTION, depth)[0], corrections + 1
        potential = replace(potential, targets=towards(centre, target, along))


def _length(coordinates: Array) -> int:
    return isqrt(int(coordinates @ coordinates))
