"""Exact bases in which a tensor has no entry below a facet's level.

In general position just one flag of the form u·g does this, for lower unipotent u. So it lies over
the field of the entries, and can be recognised from its digits.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby

import numpy as np

from ...certificate.cuts import weigher
from ...certificate.polytope.inequality import Halfspace
from ...certificate.reduction import Reduction
from ...descent.anchor import Anchor
from ...descent.arithmetic import DOUBLES, Array
from ...descent.dyadic import Dyadic
from ...descent.newton.hessian import can_store_tangents, tangents, term_of
from ...descent.newton.triangular import every_direction
from ...exact.matrix import RingMatrix
from ...symbolic.conversions import select
from ..settings import Budget
from ..witnesses.flags import round_flag
from ..witnesses.lattice import Lattice
from .ray import Facet

_FIRST_DEPTH, _GAIN = 96, 50
_PATIENCE = 8


def exact_bases(reduction: Reduction, facet: Facet, budget: Budget) -> list[RingMatrix] | None:
    cut, lattice = facet.inequality, Lattice.of(reduction.block)
    length = reduction.bits + sum(g.bits() for g in facet.origin) + 32
    due, weigh = _FIRST_DEPTH, weigher(reduction.action, cut.weights)
    for depth, anchor in _refined(facet.anchor, cut, budget):
        if depth < due:
            continue
        rows = zip(anchor.matrices, facet.origin, cut.weights, strict=True)
        bases = [_rounded(b @ g, weights, lattice, budget) for b, g, weights in rows]
        found = [h for h in bases if h is not None]
        if found == bases and min(map(weigh, reduction.image(found).support())) >= cut.level:
            return found
        if (due := due * 3 // 2) > 64 * length * reduction.field.degree:
            break
    return None


def _rounded(
    matrix: RingMatrix, weights: list[int], lattice: Lattice | None, budget: Budget
) -> RingMatrix | None:
    order = sorted(range(len(weights)), key=lambda i: -weights[i])
    sizes = tuple(len(list(run)) for _, run in groupby(order, weights.__getitem__))
    flag = round_flag(select(matrix, order), sizes, lattice, budget.check)
    return select(flag.reduced().basis, np.argsort(order)) if flag.sizes == sizes else None


def _refined(anchor: Anchor, cut: Halfspace, budget: Budget) -> Iterator[tuple[int, Anchor]]:
    """Gauss–Newton steps, each with the number of leading zero bits below the level."""
    image = anchor.image
    directions = every_direction(anchor)
    if not can_store_tangents(directions, directions.width * image.size):
        return
    weigh = weigher(anchor.action, cut.weights)
    below = np.array([weigh(index) < cut.level for index in image.indices()])
    # Of a Hermitian direction, only the half that lowers the weight reaches these entries.
    moving = directions.entries([np.greater.outer(row, row) for row in cut.weights])
    record, idle, accuracy = -1, 0, 0
    while idle < _PATIENCE:
        image = anchor.image
        parts = (np.where(below, np.array(part, object), 0) for part in image.matrix.parts())
        rest = image.with_entries(*(part.tolist() for part in parts))
        depth = accuracy if rest.matrix.is_zero() else image.bits - rest.bits
        yield max(depth, _FIRST_DEPTH * rest.matrix.is_zero()), anchor
        budget.tick()
        record, idle = (depth, 0) if depth > record else (record, idle + 1)
        rows = tangents([term_of(directions.split(anchor.rounded()), anchor)], directions)
        places = np.tile(below, directions.width)
        residual = directions.split(anchor.space.rounded(rest, DOUBLES)).ravel()[places]
        change = np.zeros(directions.count)
        change[moving], _, rank, _ = np.linalg.lstsq(rows[moving][:, places].T, -residual, 1e-9)
        if rank < moving.sum():
            return
        accuracy = depth + 2 * _GAIN
        steps = [_unipotent(directions.join(x), depth) for x in directions.combine(change)]
        anchor = anchor.moved(steps, accuracy)


def _unipotent(matrix: Array, depth: int) -> Dyadic:
    """1 + 2^−depth times the part of the matrix below its diagonal."""
    lower = Dyadic.nearest(np.tril(matrix, -1))
    shift = max(0, depth - lower.exponent)
    return Dyadic(RingMatrix.identity(len(matrix)).times(1 << shift) + lower.matrix, -shift)
