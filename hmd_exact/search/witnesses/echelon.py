"""The directions that g stretches most, by elimination with pivoting on g†g.

Along the descent these converge to the optimal flags, as the ratio of g†g's eigenvalues falls.
"""

from __future__ import annotations

from dataclasses import dataclass

from flint import ctx

from ...descent.dyadic import Midpoints, magnitude, midpoints
from ...exact.matrix import GaussianMatrix


@dataclass(frozen=True)
class Stage:
    """One step of the elimination, which splits off about 2^`size`·row†·row from g†g.

    `row` has a 1 in the column `pivot`. `echelon` is the reduced echelon form of the rows so far,
    padded with zero rows to a square.
    """

    pivot: int
    size: int
    row: Midpoints
    echelon: Midpoints


def precision_for(matrix: GaussianMatrix) -> int:
    return 2 * matrix.bits() + 128


def eliminate(matrix: GaussianMatrix) -> list[Stage]:
    """The stages in order of falling size. There are fewer than n if g is singular."""
    size, precision = matrix.cols, precision_for(matrix)
    stages: list[Stage] = []
    with ctx.workprec(precision):
        rest = midpoints(matrix.adjoint() @ matrix)
        kind, free = type(rest), list(range(size))
        echelon = kind(size, size)
        while free:
            pivot = max(free, key=lambda i: rest[i, i].real.mid())
            top = rest[pivot, pivot].real.mid()
            if not top > 0 or (stages and magnitude(top) < stages[0].size - precision + 32):
                break
            row = (kind(1, size, [rest[pivot, j] for j in range(size)]) / top).mid()
            rest = (rest - kind(size, 1, [rest[i, pivot] for i in range(size)]) * row).mid()
            column = [echelon[i, pivot] - (i == len(stages)) for i in range(size)]
            echelon = (echelon - kind(size, 1, column) * row).mid()
            free.remove(pivot)
            stages.append(Stage(pivot, magnitude(top), row, echelon))
    return stages
