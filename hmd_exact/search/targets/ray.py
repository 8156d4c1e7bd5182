"""The facet through which a ray leaves the moment polytope.

The ray runs from a random point inside to the target, and the scaling follows it. Near a facet the
scaling diverges along the normal, and only the entries whose weights lie on the facet survive.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, pairwise

import numpy as np
from flint import fmpq, fmpq_mat

from ...budget import Budget
from ...certificate.polytope.facets import opposite, simplest, sums
from ...certificate.polytope.inequality import Halfspace
from ...certificate.polytope.target import excess
from ...descent.anchor import Anchor
from ...descent.arithmetic import DOUBLES, Array
from ...descent.conditioning import evening
from ...descent.newton.damped_steps import converge
from ...descent.sweeps import Target
from ...exact.matrix import RingMatrix
from ...spelling.numbers import simplest_between
from .normals import WeightVectors
from .path import follow, towards
from .start import potential_at

_CENTRE_BITS, _ZERO_BITS = 34, 22
"""The start is scaled to so many bits, and an entry with so many leading zeros is then zero."""
_GAP = 1e4
"""How much more mass each entry that spans a facet must have than any entry off it."""
_CLOSE, _CLEAR = fmpq(1, 2**40), fmpq(1, 2**8)
"""A target so close to a simple point is moved away, to this share of that point's finest gap."""


@dataclass(frozen=True)
class Facet:
    """Not yet proved. The entries below the level are nearly zero at `anchor`.

    Its matrices are lower triangular, and follow those of the `origin`.
    """

    inequality: Halfspace
    origin: list[RingMatrix]
    anchor: Anchor


def facets_towards(
    start: Anchor,
    target: Target,
    near: Sequence[Array],
    deepest: int,
    patience: int,
    random: np.random.Generator,
    budget: Budget,
) -> Iterator[Facet]:
    """Each facet or equation that fails at the target, and shows by a distance of 2^−deepest.

    Close to a smaller orbit the ray first seems to end at that one's facets, and then goes on.
    `near` is a point of the polytope. The facet tends to lie close to it.
    """
    action = start.action
    weights = WeightVectors(start.block.indices(), list(map(len, target)), action)
    centre: Target = [
        [fmpq(round(x * 2**50), 2**50) for x in (3 * p + q) / 4]
        for p, q in zip(near, _inner_point(start, random), strict=True)
    ]
    centre = _projected(centre, [], action.masses)
    potential = converge(
        potential_at(start.restarted(), centre, budget), _CENTRE_BITS, patience, budget
    )
    if potential.depth < _CENTRE_BITS:
        return
    spanning = weights.spanning(potential.magnitudes(), least=2.0**-_ZERO_BITS)
    equations = weights.hyperplanes(spanning)
    for equation in (*equations, *map(opposite, equations)):
        if excess(equation, target) < 0:
            yield Facet(simplest(equation, action.masses), start.matrices, potential.anchor)
            return
    centre = _projected(centre, equations, action.masses)
    previous, seen = np.inf, None
    for here in follow(replace(potential, targets=centre, goal=None), target, deepest, budget):
        sizes = here.magnitudes()
        entries = weights.spanning(sizes, len(spanning))
        last, first_off = sizes[entries[-2:]] ** 2
        # Towards a smaller face the last entry on the hyperplane would be falling too. Close to a
        # wall, entries survive that belong to no facet.
        steps = (p - q for row in here.targets for p, q in pairwise(row))
        least = min([last, *map(float, filter(None, steps))])
        if least > _GAP * first_off and last > 0.9 * previous:
            normal = next(x for x in weights.hyperplanes(entries[:-1]) if excess(x, centre))
            inward = normal if excess(normal, centre) > 0 else opposite(normal)
            if excess(inward, target) < 0 and inward != seen:
                yield Facet(simplest(seen := inward, action.masses), start.matrices, here.anchor)
        previous = last


def magnified(target: Target) -> Target:
    """The target moved straight away from a very close point with short entries, if it has one.

    Near a vertex the entries on a facet differ so much in size that doubles cannot refine its flag.
    The facets through the simple point fail at both targets or at neither.
    """
    simple = [[simplest_between(q - _CLOSE, q + _CLOSE) for q in row] for row in target]
    distance = max(abs(q - p) for p, q in zip(chain(*simple), chain(*target), strict=True))
    wanted = _CLEAR / max(p.q for row in simple for p in row) ** 2
    if not 0 < distance < wanted or list(map(sum, simple)) != list(map(sum, target)):
        return target
    return towards(simple, target, wanted / distance)


def _inner_point(start: Anchor, random: np.random.Generator) -> list[Array]:
    """A mean of the points of random tensors in the orbit."""
    space, tensor = start.space, start.rounded()
    for _ in range(4):
        steps = evening(space.frame(tensor, DOUBLES), start.action.order)
        tensor = space.act(steps, tensor, DOUBLES)
    points, spread = [], 0.7 / max(start.action.masses)
    for _ in range(3):
        moves = [
            np.exp(spread * random.normal(size=(g.rows, 1)))
            * np.linalg.qr(random.normal(size=(g.rows, g.rows)))[0]
            for g in start.matrices
        ]
        points.append(space.frame(space.act(moves, tensor, DOUBLES), DOUBLES).spectra)
    return [np.mean(spectra, 0) for spectra in zip(*points, strict=True)]


def _projected(point: Target, equations: list[Halfspace], masses: list[int]) -> Target:
    """The nearest point that has the right sums and meets the equations."""
    equations = sums(list(map(len, point)), masses) + equations
    normals = fmpq_mat([[w for row in x.weights for w in row] for x in equations])
    errors = fmpq_mat([[excess(x, point)] for x in equations])
    changes = iter((normals.transpose() * (normals * normals.transpose()).solve(errors)).entries())
    return [[p - next(changes) for p in row] for row in point]
