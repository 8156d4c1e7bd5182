"""Exact flags from the marginals' eigenvectors, long before g itself shows them.

Near the minimum the objective's gradient gives the optimal weights, and in that eigenbasis
g·T nearly vanishes wherever its weight is below the mean. The optimal flags are the isolated
solution of the equations that make it vanish there, so the Gauss–Newton method finds them at a rate
that does not depend on the gaps between the weights. The descent needs about 1/gap steps for a bit.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from ...descent.anchor import DOUBLE_BITS, Anchor
from ...descent.arithmetic import DOUBLES, Array
from ...descent.directions import Directions
from ...descent.dyadic import Dyadic
from ...descent.newton.hessian import can_store_tangents, tangents, term_of
from ...descent.objectives import SpectralObjective
from ...exact.block import Block
from ...exact.matrix import RingMatrix
from ..settings import Budget
from .flags import Flag, round_flag
from .lattice import Lattice

# Weights are read once they are known to this share of their spread.
_SETTLED = 1e-2
# Equations that are worse conditioned than this do not isolate the flags.
_LARGEST_CONDITION = 1e12
_FIRST_READING_BITS = 64


@dataclass(frozen=True)
class Pattern:
    """The groups of equal weight in each factor, and the entries of g·T that should vanish."""

    sizes: list[tuple[int, ...]]
    zeros: list[bool]
    rotations: list[Array] = field(compare=False)
    """The unitaries that lead to the eigenbasis."""


def read_pattern(anchor: Anchor, objective: SpectralObjective) -> Pattern | None:
    """The pattern at an iterate, if its weights have settled and are not all equal."""
    action, space, tensor = anchor.action, anchor.space, anchor.rounded()
    frame = space.frame(tensor, DOUBLES)
    weights = objective.gradient(frame.spectra, DOUBLES)
    spread = max(row[0] - row[-1] for row in weights)
    directions = _directions(anchor)
    if not spread > 1e-6 or not can_store_tangents(directions, directions.width * tensor.size):
        return None
    indices = np.array(list(anchor.block.indices())).T
    level = sum(p @ row for p, row in zip(frame.spectra, weights, strict=True))

    def excess(rows: Sequence[Array]) -> Array:
        pairs = zip(action.spread(rows), indices, strict=True)
        return np.sum([row[index] for row, index in pairs if row is not None], 0) - level

    masses = np.abs(space.act(frame.rotations, tensor, DOUBLES)).ravel() ** 2
    deviation = np.sqrt(np.average(excess(weights) ** 2, weights=masses))
    # At worst, entries of mass 1/t lie 1/t off the mean, and the weights are wrong by as much.
    tolerance = max(deviation / spread, 1e-12) ** (2 / 3) * spread
    if tolerance > _SETTLED * spread:
        return None
    groups = [np.split(row, np.flatnonzero(-np.diff(row) > tolerance) + 1) for row in weights]
    sizes = [tuple(map(len, row)) for row in groups]
    tops = [np.concatenate([np.full_like(group, group[0]) for group in row]) for row in groups]
    zeros = excess(tops) < -tolerance / 2
    return Pattern(sizes, zeros.tolist(), frame.rotations) if zeros.any() else None


def solve_pattern(
    anchor: Anchor, pattern: Pattern, lattice: Lattice | None, budget: Budget
) -> list[Flag] | None:
    """Flags in whose bases the tensor has the pattern's zeros, if some lie close to the iterate."""
    block, directions = anchor.block, _directions(anchor)
    anchor = anchor.moved([Dyadic(DOUBLES.integral(u)) for u in pattern.rotations], DOUBLE_BITS)
    depth, reading, correction = 0, _FIRST_READING_BITS, None
    degree = 1 if lattice is None else block.field.degree
    while depth < 4 * degree * (_FIRST_READING_BITS + block.bits * max(directions.dims)):
        residual = _masked(anchor.image, pattern.zeros)
        previous, depth = depth, anchor.image.bits - residual.bits
        if depth >= reading or not residual.bits:
            pairs = zip(anchor.matrices, pattern.sizes, strict=True)
            flags = [round_flag(g, sizes, lattice, budget.check) for g, sizes in pairs]
            if [flag.sizes for flag in flags] == pattern.sizes:
                image = block.act(anchor.action, [flag.basis for flag in flags])
                if not _masked(image, pattern.zeros).bits:
                    return flags
            reading = depth * 5 // 4
        if depth < previous + 2 or not residual.bits:
            return None
        budget.tick()
        if correction is None or previous < DOUBLE_BITS // 2:
            correction = _least_squares(anchor, pattern, directions)
            if correction is None:
                return None
        error = directions.split(anchor.space.rounded(residual, DOUBLES))
        steps = directions.combine(correction(error.ravel()))
        budget.check()
        anchor = anchor.moved(
            [_shear(directions.join(x), depth) for x in steps], depth + DOUBLE_BITS
        )
    return None


def _directions(anchor: Anchor) -> Directions:
    dims, is_complex = anchor.action.dims(anchor.block.shape), not anchor.block.matrix.is_real
    return Directions(dims, [[0] * dim for dim in dims], is_complex=is_complex)


def _masked(block: Block, mask: list[bool]) -> Block:
    parts = block.matrix.parts()
    return block.with_entries(
        *([x if on else 0 for x, on in zip(p, mask, strict=True)] for p in parts)
    )


def _least_squares(
    anchor: Anchor, pattern: Pattern, directions: Directions
) -> Callable[[Array], Array] | None:
    """The map that takes the entries that should vanish to the move that clears them.

    A Hermitian direction changes those entries only through its part below the diagonal.
    """
    term = term_of(directions.split(anchor.rounded()), anchor)
    groups = [np.repeat(np.arange(len(sizes)), sizes) for sizes in pattern.sizes]
    across = directions.entries([np.not_equal.outer(row, row) for row in groups])
    zeros = np.flatnonzero(pattern.zeros * directions.width)
    rows = tangents([term], directions).take(zeros, axis=1)[across]
    values, vectors = np.linalg.eigh(rows @ rows.T)
    if not (len(values) and values[0] * _LARGEST_CONDITION > values[-1]):
        return None

    def move(entries: Array) -> Array:
        coordinates = np.zeros(directions.count)
        coordinates[across] = -vectors @ (rows @ entries[zeros] @ vectors / values)
        return coordinates

    return move


def _shear(matrix: Array, depth: int) -> Dyadic:
    """The identity plus 2^−depth times the part of a matrix below its diagonal."""
    lower = Dyadic.nearest(np.tril(matrix, -1))
    bits = max(0, depth - lower.exponent)
    return Dyadic(lower.matrix + RingMatrix.diagonal([1 << bits] * len(matrix)), -bits)
