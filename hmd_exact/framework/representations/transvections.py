"""An invertible matrix as transvections I + t·E_ij on both sides of a diagonal matrix.

A transvection acts as the exponential of a nilpotent operator, which is a finite sum.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...descent.arithmetic import Array, Real

Transvection = tuple[int, int, Real]


@dataclass(frozen=True)
class Factorisation:
    """To apply the matrix, apply `before` in order, then `diagonal`, then `after` in order."""

    before: list[Transvection]
    diagonal: Array
    after: list[Transvection]


def factorise(matrix: Array) -> Factorisation:
    """Elimination with complete pivoting, so that every t is small and the diagonal shows the rank.

    Raises ZeroDivisionError for a singular matrix.
    """
    rest, size = matrix.copy(), len(matrix)
    before: list[Transvection] = []
    after: list[Transvection] = []

    def add_row(i: int, j: int, t: Real) -> None:
        rest[i] += rest[j] * t
        after.append((i, j, -t))

    def add_column(i: int, j: int, t: Real) -> None:
        rest[:, i] += rest[:, j] * t
        before.append((j, i, -t))

    for k in range(size):
        moduli = np.abs(rest[k:, k:])
        row, col = (k + int(i) for i in np.unravel_index(moduli.argmax(), moduli.shape))
        if not rest[row, col]:
            raise ZeroDivisionError("the matrix is singular")
        if 2 * moduli[0, 0] < moduli.max():
            # A swap is not a transvection, so add the pivot's column and row instead.
            if col != k:
                add_column(k, col, _sign(rest[row, k], rest[row, col]))
            if row != k:
                add_row(k, row, _sign(rest[k, k], rest[row, k]))
        for i in range(k + 1, size):
            if rest[i, k]:
                add_row(i, k, -rest[i, k] / rest[k, k])
            if rest[k, i]:
                add_column(i, k, -rest[k, i] / rest[k, k])
    return Factorisation(before, rest.diagonal(), after[::-1])


def _sign(a: Real, b: Real) -> int:
    """A sign with |a ± b| ≥ |b|."""
    return 1 if abs(a + b) >= abs(a - b) else -1
