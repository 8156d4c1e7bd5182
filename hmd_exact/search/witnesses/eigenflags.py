"""Exact flags from the marginals' eigenvectors, long before g itself shows them.

Near the minimum the objective's gradient gives the optimal weights, and in that eigenbasis
g·T nearly vanishes wherever its weight is below the mean. The optimal flags are the isolated
solution of the equations that make it vanish there, so the Gauss–Newton method finds them at a rate
that does not depend on the gaps between the weights. The descent needs about 1/gap steps for a bit.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ...budget import Budget
from ...descent.anchor import DOUBLE_BITS, Anchor
from ...descent.arithmetic import DOUBLES, Array
from ...descent.dyadic import Dyadic
from ...descent.objectives import SpectralObjective
from ...descent.patience import Patience
from .flags import Flag, round_flag
from .gauss_newton import FIRST_READING_BITS, approximate_bases, has_room, masked
from .lattice import Lattice

# Weights are read once they are known to this share of their spread.
_SETTLED = 1e-2


@dataclass(frozen=True)
class ZeroPattern:
    """The groups of equal weight in each factor, and the entries of g·T that should vanish."""

    sizes: list[tuple[int, ...]]
    zeros: list[bool]
    rotations: list[Array] = field(compare=False)
    """The unitaries that lead to the eigenbasis."""


def read_pattern(anchor: Anchor, objective: SpectralObjective) -> ZeroPattern | None:
    """The pattern at an iterate, if its weights have settled and are not all equal."""
    action, space, tensor = anchor.action, anchor.space, anchor.rounded()
    frame = space.frame(tensor, DOUBLES)
    weights = objective.gradient(frame.spectra, DOUBLES)
    spread = max(row[0] - row[-1] for row in weights)
    if not spread > 1e-6 or not has_room(anchor):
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
    return ZeroPattern(sizes, zeros.tolist(), frame.rotations) if zeros.any() else None


def solve_pattern(
    anchor: Anchor, pattern: ZeroPattern, lattice: Lattice | None, budget: Budget
) -> list[Flag] | None:
    """Flags in whose bases the tensor has the pattern's zeros, if some lie close to the iterate."""
    block, sizes = anchor.block, pattern.sizes
    anchor = anchor.moved([Dyadic(DOUBLES.integral(u)) for u in pattern.rotations], DOUBLE_BITS)
    degree = 1 if lattice is None else block.field.degree
    bits = 4 * degree * (FIRST_READING_BITS + block.bits * max(map(sum, sizes)))
    weights = [[-group for group, size in enumerate(row) for _ in range(size)] for row in sizes]
    patience = Patience(1, record=1, gain=2)
    for bases in approximate_bases(anchor, weights, pattern.zeros, bits, patience, budget):
        pairs = zip(bases, sizes, strict=True)
        flags = [round_flag(g, row, lattice, budget.check) for g, row in pairs]
        if [flag.sizes for flag in flags] == sizes:
            image = block.act(anchor.action, [flag.basis for flag in flags])
            if not masked(image, pattern.zeros).bits:
                return flags
    return None
