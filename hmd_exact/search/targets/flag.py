"""Exact bases in which a tensor has no entry below a facet's level.

In general position just one flag of the form u·g does this, for lower unipotent u. So it lies over
the field of the entries, and can be recognised from its digits.
"""

from __future__ import annotations

from itertools import groupby

import numpy as np

from ...certificate.cuts import weigher
from ...certificate.reduction import Reduction
from ...descent.patience import Patience
from ...exact.matrix import RingMatrix
from ...symbolic.conversions import select
from ..settings import Budget
from ..witnesses.flags import round_flag
from ..witnesses.gauss_newton import approximate_bases, has_room
from ..witnesses.lattice import Lattice
from .ray import Facet


def exact_bases(reduction: Reduction, facet: Facet, budget: Budget) -> list[RingMatrix] | None:
    if not has_room(anchor := facet.anchor):
        return None
    cut, lattice = facet.inequality, Lattice.of(reduction.block)
    bits = 64 * reduction.field.degree * (reduction.bits + sum(g.bits() for g in facet.origin) + 32)
    weigh = weigher(reduction.action, cut.weights)
    below = [weigh(index) < cut.level for index in anchor.block.indices()]
    for matrices in approximate_bases(anchor, cut.weights, below, bits, Patience(8), budget):
        rows = zip(matrices, facet.origin, cut.weights, strict=True)
        bases = [_rounded(b @ g, weights, lattice, budget) for b, g, weights in rows]
        found = [h for h in bases if h is not None]
        if found == bases and min(map(weigh, reduction.image(found).support())) >= cut.level:
            return found
    return None


def _rounded(
    matrix: RingMatrix, weights: list[int], lattice: Lattice | None, budget: Budget
) -> RingMatrix | None:
    order = sorted(range(len(weights)), key=lambda i: -weights[i])
    sizes = tuple(len(list(run)) for _, run in groupby(order, weights.__getitem__))
    flag = round_flag(select(matrix, order), sizes, lattice, budget.check)
    return select(flag.reduced().basis, np.argsort(order)) if flag.sizes == sizes else None
