"""Flags to more and more digits, from the entries of g·T that should vanish in their bases.

The unknown is a lower unipotent u, which mixes only rows of different weight. Where the equations
for u·g·T isolate it, the flags lie over the field of the entries, and their digits reveal them.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction

import numpy as np

from ...budget import Budget
from ...descent.anchor import DOUBLE_BITS, Anchor
from ...descent.arithmetic import DOUBLES, Array
from ...descent.dyadic import Dyadic
from ...descent.newton.hessian import can_store_tangents, tangents
from ...descent.patience import Patience
from ...exact.block import Block
from ...exact.matrix import RingMatrix
from ...symbolic.conversions import with_entries

Weights = Sequence[Sequence[int]]

FIRST_READING_BITS = 64
# Equations that are worse conditioned than this do not isolate the flags.
_LARGEST_CONDITION = 1e12


def has_room(anchor: Anchor) -> bool:
    directions = anchor.directions
    return can_store_tangents(directions, directions.width * anchor.block.size)


def approximate_bases(
    anchor: Anchor,
    weights: Weights,
    zeros: list[bool],
    bits: int,
    patience: Patience,
    budget: Budget,
) -> Iterator[list[RingMatrix]]:
    """u·g, whenever the `zeros` have gained enough digits for another reading, up to so many bits.

    `patience` is told their size relative to the other entries.
    """
    depth, reading, correction = 0, FIRST_READING_BITS, None
    while depth < bits:
        residual = masked(anchor.image, zeros)
        previous, depth = depth, anchor.image.bits - residual.bits
        if depth >= reading or not residual.bits:
            yield anchor.matrices
            reading = depth * 5 // 4
        patience.note(Fraction(1, 1 << depth))
        if patience.is_spent or not residual.bits:
            return
        budget.tick()
        if correction is None or previous < DOUBLE_BITS // 2:
            correction = _least_squares(anchor, weights, zeros)
            if correction is None:
                return
        steps = correction(anchor.space.rounded(residual, DOUBLES))
        budget.check()
        anchor = anchor.moved([_unipotent(x, depth) for x in steps], depth + DOUBLE_BITS)


def masked(block: Block, mask: list[bool]) -> Block:
    """The block with 0 wherever the mask is false."""
    parts = block.matrix.parts()
    return with_entries(
        block, *([x if on else 0 for x, on in zip(p, mask, strict=True)] for p in parts)
    )


def _least_squares(
    anchor: Anchor, weights: Weights, zeros: list[bool]
) -> Callable[[Array], list[Array]] | None:
    """The map that takes the entries that should vanish to the Hermitian moves that clear them.

    Those entries change only through the part of a move below its diagonal.
    """
    directions = anchor.directions
    term = directions.split(anchor.rounded()), anchor.space
    across = directions.entries([np.greater.outer(row, row) for row in weights])
    places = np.flatnonzero(zeros * directions.width)
    rows = tangents([term], directions).take(places, axis=1)[across]
    values, vectors = np.linalg.eigh(rows @ rows.T)
    if not (len(values) and values[0] * _LARGEST_CONDITION > values[-1]):
        return None

    def moves(residual: Array) -> list[Array]:
        entries, coordinates = directions.split(residual).ravel(), np.zeros(directions.count)
        coordinates[across] = -vectors @ (rows @ entries[places] @ vectors / values)
        return list(map(directions.join, directions.combine(coordinates)))

    return moves


def _unipotent(matrix: Array, depth: int) -> Dyadic:
    """The identity plus 2^−depth times the part of a matrix below its diagonal."""
    lower = Dyadic.nearest(np.tril(matrix, -1))
    bits = max(0, depth - lower.exponent)
    return Dyadic(lower.matrix + RingMatrix.diagonal([1 << bits] * len(matrix)), -bits)
