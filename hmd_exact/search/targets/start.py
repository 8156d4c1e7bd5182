"""Where a scaling to a target starts: a point of the orbit, turned at random."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from math import ceil

import numpy as np

from ...budget import Budget
from ...descent.anchor import Anchor
from ...descent.arithmetic import nearest_integers
from ...descent.drift import Drift
from ...descent.dyadic import Dyadic
from ...descent.newton.triangular import TriangularPotential
from ...descent.sweeps import Target, sweeps

# On a small tensor, Newton's steps cost little more than sweeps.
_SWEEPS_PER_ENTRY, _MOST_SWEEPS = 0.15, 1000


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
