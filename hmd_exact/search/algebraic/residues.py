"""Linear algebra modulo a prime below 2³¹, on NumPy arrays.

FLINT's matrices cannot be sliced, its calls cannot be stopped, and copying a matrix in and out
takes longer than eliminating here.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..settings import Check, unlimited

Array = NDArray[Any]

_HALF = 16
_FEW_ROWS, _MANY_ROWS = 16, 256
"""A few rows are eliminated one by one. More are split, which leaves the work to products. No
product takes in more than many rows, so that the clock is looked at often."""


class Multiplier:
    """A dense or SciPy sparse matrix of residues, ready to multiply others exactly.

    Each factor is cut into halves of 16 bits, so doubles hold sums of 2²¹ products exactly.
    """

    def __init__(self, halves: tuple[Any, Any], prime: int) -> None:
        self._halves, self._prime = halves, prime

    @classmethod
    def dense(cls, matrix: Array, prime: int) -> Multiplier:
        return cls(_halves(matrix), prime)

    @classmethod
    def sparse(
        cls, shape: tuple[int, int], places: tuple[Array, Array], values: Array, prime: int
    ) -> Multiplier:
        from scipy.sparse import csr_array

        high, low = (csr_array((half, places), shape) for half in _halves(values))
        return cls((high, low), prime)

    def __matmul__(self, other: Array) -> Array:
        (a, b), (c, d) = self._halves, _halves(other)
        total = (a @ c).astype(np.int64)
        for part in (a @ d + b @ c, b @ d):
            total = (least(total, self._prime) << _HALF) + part.astype(np.int64)
        return least(total, self._prime)


def least(values: Array, prime: int) -> Array:
    """The values modulo the prime. NumPy divides several times faster than it takes remainders."""
    return values - values // prime * prime


def _halves(values: Array) -> tuple[Array, Array]:
    return (values >> _HALF).astype(float), (values & ((1 << _HALF) - 1)).astype(float)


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
                unit = least(row * pow(int(row[pivot]), -1, prime), prime)
                rows[:] = least(rows - rows[:, pivot, None] * unit, prime)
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
