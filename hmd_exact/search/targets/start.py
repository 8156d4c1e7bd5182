"""Where a scaling to a target starts: a well-conditioned point of the orbit, turned at random."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from math import ceil, inf

import numpy as np

from ...descent.anchor import Anchor
from ...descent.arithmetic import DOUBLES, Array, nearest_integers
from ...descent.drift import Drift
from ...descent.dyadic import Dyadic
from ...descent.moment import Frame
from ...descent.newton.triangular import TriangularPotential
from ...descent.sweeps import Target, sweeps
from ...exact.field import GAUSSIAN
from ..settings import Budget

_LARGEST_CONDITION = 1e6
_PATIENCE = 8
# On a small tensor, Newton's steps cost little more than sweeps.
_SWEEPS_PER_ENTRY, _MOST_SWEEPS = 0.15, 1000


def evening(frame: Frame, order: int) -> list[Array]:
    """A step of mirror descent towards uniform marginals."""
    return frame.matrices([(p / p[0]) ** (-0.5 / order) for p in frame.spectra])


def conditioned(anchor: Anchor, budget: Budget) -> Anchor:
    """The anchor moved until no marginal is nearly singular.

    A random flag in the coordinates of a lopsided tensor is close to a special one.
    """
    record, idle = inf, 0
    while idle < _PATIENCE:
        frame = anchor.space.frame(anchor.rounded(), DOUBLES)
        if (worst := max(p[0] / p[-1] for p in frame.spectra)) < _LARGEST_CONDITION:
            break
        budget.tick()
        steps = evening(frame, anchor.action.order)
        # Outside ℚ(i), a flag that is found from complex matrices would not lie in the field.
        if anchor.block.field is not GAUSSIAN:
            steps = [step.real for step in steps]
        is_unseen = worst * DOUBLES.epsilon > 0.01 and anchor.block.field is GAUSSIAN
        record, idle = (worst, 0) if worst < record / 2 or is_unseen else (record, idle + 1)
        anchor = anchor.moved(list(map(Dyadic.nearest, steps)), 0)
    return anchor


def turned(anchor: Anchor, ranks: Sequence[int], size: int, random: np.random.Generator) -> Anchor:
    """By nearly orthogonal integer matrices of about this `size`, with so many nonzero rows."""
    elements = []
    for g, rank in zip(anchor.elements, ranks, strict=True):
        dim = g.matrix.rows
        rotation = np.linalg.qr(random.normal(size=(dim, dim)))[0] * max(size, 2 * dim)
        rotation[rank:] = 0
        elements.append(Dyadic(nearest_integers(rotation)) @ g)
    return replace(anchor, elements=elements)


def potential_at(anchor: Anchor, target: Target, budget: Budget) -> TriangularPotential:
    """The target's potential, after alternating scaling for as long as that is quick."""
    if max(anchor.action.masses) == 1:
        budget.tick()
        drift, moves = Drift.at(anchor), None
        most = min(_MOST_SWEEPS, ceil(_SWEEPS_PER_ENTRY * drift.tensor.size))
        for _, matrices in islice(sweeps(drift.tensor, anchor.action.factors, target), most):
            moves = matrices
            budget.check()
        if moves and (moved := drift.moved(moves)):
            anchor = moved.anchor
    return TriangularPotential.at(anchor, target)
