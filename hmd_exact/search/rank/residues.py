"""Linear algebra modulo a prime, on NumPy arrays.

FLINT's matrices cannot be sliced, its calls cannot be stopped, and copying a matrix in and out
takes longer than eliminating here.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import reduce
from operator import add
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...budget import Check, unlimited

Array = NDArray[Any]

PRIME_BITS = 31
"""The product of two residues fits NumPy's integers. A larger prime needs Python's."""

_PIECE, _SPARSE_DENSITY = 16, 0.05
_FEW_ROWS, _MANY_ROWS = 16, 256
"""A few rows are eliminated one by one. More are split, which leaves the work to products. No
product takes in more than many rows, so that the clock is looked at often."""


class Multiplier:
    """A dense or SciPy sparse matrix of residues, ready to multiply others exactly.

    Each factor is cut into pieces of 16 bits, so doubles hold sums of 2²¹ products exactly.
    """

    def __init__(self, pieces: list[Any], prime: int) -> None:
        self._pieces, self._prime = pieces, prime

    @classmethod
    def dense(cls, matrix: Array, prime: int) -> Multiplier:
        return cls(_pieces(matrix, prime), prime)

    @classmethod
    def of_entries(
        cls, shape: tuple[int, int], places: tuple[Array, Array], values: Array, prime: int
    ) -> Multiplier:
        if len(values) >= _SPARSE_DENSITY * shape[0] * shape[1]:
            matrix = np.zeros(shape, np.int64)
            matrix[places] = values
            return cls.dense(matrix, prime)
        from scipy.sparse import csr_array

        return cls([csr_array((x, places), shape) for x in _pieces(values, prime)], prime)

    def __matmul__(self, other: Array) -> Array:
        (left, right), prime = (self._pieces, _pieces(other, self._prime)), self._prime
        total = (left[0] @ right[0]).astype(np.int64)
        for k in range(1, 2 * len(left) - 1):
            pairs = [(a, right[k - i]) for i, a in enumerate(left) if 0 <= k - i < len(right)]
            part = reduce(add, (a @ b for a, b in pairs))
            total = (wide(least(total, prime), prime) << _PIECE) + part.astype(np.int64)
        return least(total, prime)


def wide(values: Array, prime: int) -> Array:
    """The values in a type that holds their products with residues."""
    return values.astype(object) if prime >> PRIME_BITS else values


def least(values: Array, prime: int) -> Array:
    """The values modulo the prime. NumPy divides several times faster than it takes remainders."""
    return (values - values // prime * prime).astype(np.int64, copy=False)


def _pieces(values: Array, prime: int) -> list[Array]:
    shifts = range(_PIECE * (3 if prime >> PRIME_BITS else 1), -1, -_PIECE)
    return [(values >> shift & (1 << _PIECE) - 1).astype(float) for shift in shifts]


def product(left: Array, right: Array, prime: int) -> Array:
    return Multiplier.dense(left, prime) @ right


@dataclass(frozen=True)
class Subspace:
    """A basis of rows that is the identity matrix on the columns `pivots`, which increase."""

    basis: Array
    pivots: Array
    prime: int

    @classmethod
    def spanned_by(cls, vectors: Array, prime: int, check: Check = unlimited) -> Subspace:
        """The span, with its basis in reduced echelon form."""
        vectors = vectors[vectors.any(axis=1)]
        if len(vectors) > _FEW_ROWS:
            first, *others = np.array_split(vectors, 2 + len(vectors) // _MANY_ROWS)
            span = cls.spanned_by(first, prime, check)
            for part in others:
                span, _ = span.extended(part, check)
            return span
        check()
        used = np.flatnonzero(vectors.any(axis=0))
        rows, found = vectors[:, used], {}
        for i, row in enumerate(rows):
            if len(places := row.nonzero()[0]):
                found[pivot := places[0]] = i
                unit = least(wide(row, prime) * pow(int(row[pivot]), -1, prime), prime)
                rows[:] = least(rows - rows[:, pivot, None] * wide(unit, prime), prime)
                rows[i] = unit
        pivots, basis = sorted(found), np.zeros((len(found), vectors.shape[1]), np.int64)
        basis[:, used] = rows[[found[pivot] for pivot in pivots]]
        return cls(basis, used[pivots], prime)

    @property
    def dim(self) -> int:
        return len(self.pivots)

    @property
    def codim(self) -> int:
        return self.basis.shape[1] - self.dim

    @property
    def free(self) -> Array:
        """The columns without a pivot."""
        return np.delete(np.arange(self.basis.shape[1]), self.pivots)

    def extended(self, vectors: Array, check: Check = unlimited) -> tuple[Subspace, Array]:
        """The span of this subspace and the vectors, and a basis of what is new in it."""
        new = Subspace.spanned_by(self._reduce(vectors), self.prime, check)
        if not new.dim:
            return self, new.basis
        pivots = np.concatenate([self.pivots, new.pivots])
        basis, order = np.vstack([new._reduce(self.basis), new.basis]), pivots.argsort()
        return Subspace(basis[order], pivots[order], self.prime), new.basis

    def annihilator(self) -> Subspace:
        free = self.free
        basis = np.zeros((len(free), self.basis.shape[1]), np.int64)
        basis[np.arange(len(free)), free] = 1
        basis[:, self.pivots] = -self.basis[:, free].T % self.prime
        return Subspace(basis, free, self.prime)

    def _reduce(self, vectors: Array) -> Array:
        """The vectors less their part in this subspace. In sparse work most have none."""
        weights, reduced = vectors[:, self.pivots], vectors.copy()
        rows, used = np.flatnonzero(weights.any(axis=1)), np.flatnonzero(weights.any(axis=0))
        part = product(weights[rows][:, used], self.basis[used], self.prime)
        reduced[rows] = least(vectors[rows] - part, self.prime)
        return reduced
