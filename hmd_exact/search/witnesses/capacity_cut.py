"""The capacity cut of an iterate: always available, and as wide as the paper's own guarantee."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from flint import fmpq

from ...budget import Check, unlimited
from ...certificate.cuts import Cut, Weights, capacity_cut, capacity_level
from ...certificate.reduction import Reduction
from ...descent.arithmetic import DOUBLES
from ...descent.dyadic import Dyadic, from_midpoints
from ...exact.matrix import RingMatrix
from ...symbolic.conversions import rows_of, stack
from .flags import eliminate

Exponents = list[list[int]]


@dataclass(frozen=True)
class CapacityCut:
    cut: Cut
    exponents: Exponents
    scale: fmpq


def from_iterate(
    program: Literal["entropy", "norm", "covering"],
    reduction: Reduction,
    matrices: Sequence[RingMatrix],
    coefficients: list[fmpq],
    check: Check = unlimited,
) -> CapacityCut | None:
    """The cut with the best weights for this program, at θ or α. None if g is singular."""
    bases, exponents = [], []
    for matrix in matrices:
        if (factors := _factorise(matrix, check)) is None:
            return None
        bases.append(factors[0])
        exponents.append(factors[1])
    level, masses = capacity_level(reduction, bases, exponents), reduction.action.masses
    match program:
        case "entropy":
            scale = _entropy_scale(exponents, level, coefficients, masses)
            weights = [[scale * m for m in row] for row in exponents]
        case "norm":
            scale, weights = _norm_weights(exponents, level, masses)
        case "covering":
            scale, weights = fmpq(1), _cover_weights(exponents, level, coefficients)
    cut = capacity_cut(reduction, bases, exponents, level, scale, weights)
    return CapacityCut(cut, exponents, scale)


def _factorise(matrix: RingMatrix, check: Check) -> tuple[RingMatrix, list[int]] | None:
    """h close to a multiple of a unitary, and m, with diag(2^−m)·h at bounded distance from g."""
    stages = eliminate(matrix, check)
    if len(stages) < matrix.rows:
        return None
    bits = (stages[0].size - stages[-1].size) // 2 + 40
    rows = [from_midpoints(stage.row, bits).matrix for stage in stages]
    echelon = stack((rows_of(row)[0] for row in rows), matrix.cols)
    # A triangular matrix orthonormalises the rows and, however rounded, keeps their flag.
    triangle = np.linalg.qr(DOUBLES.array(echelon).conj().T).R.conj().T
    basis = DOUBLES.integral(np.tril(np.linalg.inv(triangle))) @ echelon
    exponents = [(stages[0].size - stage.size) // 2 for stage in stages]
    return Dyadic(basis).truncated(bits).matrix, exponents


def _entropy_scale(exponents: Exponents, level: fmpq, theta: list[fmpq], masses: list[int]) -> fmpq:
    """The multiple of m, on a geometric grid, with the least bound on the entropy."""
    scales = np.exp2(np.arange(-40 * 256, 4 * 256) / 256)
    bound = -scales * float(level)
    for row, share, mass in zip(exponents, map(float, theta), masses, strict=True):
        bound += scales * mass * max(row)
        if share > 1e-100:
            terms = np.exp(np.outer(scales, np.array(row) - max(row)) * mass / share)
            bound += share * np.log(terms.sum(axis=1))
    return fmpq(int(scales[bound.argmin()] * 2**56), 2**56)


def _norm_weights(exponents: Exponents, level: fmpq, masses: list[int]) -> tuple[fmpq, Weights]:
    """The point nearest to the uniform one on the cut's hyperplane."""
    means = [fmpq(sum(row), len(row)) for row in exponents]
    centred = [[m - mean for m in row] for row, mean in zip(exponents, means, strict=True)]
    excess = level - sum(mass * mean for mass, mean in zip(masses, means, strict=True))
    norm = sum((m * m for row in centred for m in row), fmpq(0))
    scale = fmpq((excess / norm * 2**64).ceil(), 2**64) if excess > 0 and norm else fmpq(1)
    pairs = zip(centred, masses, strict=True)
    return scale, [[scale * m + fmpq(mass, len(row)) for m in row] for row, mass in pairs]


def _cover_weights(exponents: Exponents, level: fmpq, alpha: list[fmpq]) -> Weights:
    """The parts of m above a threshold for each factor, chosen by Dinkelbach's iteration."""
    costs = [
        {floor: a * sum(max(0, m - floor) for m in row) for floor in row}
        for row, a in zip(exponents, alpha, strict=True)
    ]
    best = [min(row) for row in exponents]
    ratio = min(a * len(row) for a, row in zip(alpha, exponents, strict=True))
    while True:
        floors = [min((c + ratio * floor, floor) for floor, c in cost.items())[1] for cost in costs]
        total = sum((cost[floor] for cost, floor in zip(costs, floors, strict=True)), fmpq(0))
        if level <= sum(floors) or total >= ratio * (level - sum(floors)):
            pairs = zip(exponents, best, strict=True)
            return [[fmpq(max(0, m - floor)) for m in row] for row, floor in pairs]
        best, ratio = floors, total / (level - sum(floors))
