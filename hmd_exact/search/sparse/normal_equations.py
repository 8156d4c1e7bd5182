"""The linear systems (Re K†K + diagonal)·x = right, for a sparse matrix K, in doubles."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee
from scipy.sparse.linalg import LinearOperator, cg

from ...descent.arithmetic import Array

Sparse = Any
"""A SciPy sparse array."""

# A factorisation comes first up to so many multiplications, and else after conjugate gradients.
_CHEAP = 10**9
_MOST_PRODUCTS, _MOST_STORED = 5 * 10**7, 3 * 10**7
_SHORT, _LONG = 100, 3000


class _Band:
    """A symmetric matrix, reordered so that its entries lie near the diagonal."""

    def __init__(self, matrix: Sparse) -> None:
        self.matrix, self.order = matrix, reverse_cuthill_mckee(matrix, symmetric_mode=True)
        self.lower = sparse.tril(matrix[self.order][:, self.order], format="coo")
        self.width = 1 + int((self.lower.row - self.lower.col).max(initial=0))
        self.fits = len(self.order) * self.width <= _MOST_STORED
        self.is_cheap = self.fits and len(self.order) * self.width**2 / 2 <= _CHEAP


class Gram:
    """Re K†K, scaled to a diagonal of about 1. It serves for any diagonal that is added to it."""

    def __init__(self, matrix: Sparse, diagonal: Array) -> None:
        total = np.bincount(matrix.indices, np.abs(matrix.data) ** 2, len(diagonal)) + diagonal
        self.scale = 1 / np.sqrt(np.maximum(total, 1e-300))
        self._root = matrix @ sparse.diags_array(self.scale)
        self._products = (np.diff(matrix.indptr).astype(float) ** 2).sum()
        self.band: _Band | None = None
        # With as many products as entries, a large matrix would be too full to factorise cheaply.
        if len(diagonal) ** 3 / 2 <= _CHEAP or self._products < len(diagonal) ** 2 / 8:
            self.form()

    def form(self) -> _Band | None:
        """The band, if there is room to factorise it."""
        if self.band is None and self._products <= _MOST_PRODUCTS:
            self.band = _Band((self._root.conj().T @ self._root).real.tocsr())
        return self.band if self.band and self.band.fits else None

    def times(self, x: Array) -> Array:
        product: Array = (
            self.band.matrix @ x if self.band else ((self._root @ x).conj() @ self._root).real
        )
        return product


class NormalEquations:
    """Conjugate gradients are quick on well-connected supports, and a band matrix on the others."""

    def __init__(self, matrix: Sparse | Gram, diagonal: Array, check: Callable[[], None]) -> None:
        self._gram = matrix if isinstance(matrix, Gram) else Gram(matrix, diagonal)
        self._diagonal, self._check = diagonal * self._gram.scale**2 + 1e-15, check
        self._factor: Array | None = None

    def solve(self, right: Array) -> Array:
        self._check()
        gram = self._gram
        right, solution = right * gram.scale, np.zeros(len(right))
        if self._factor is None and not (gram.band and gram.band.is_cheap):
            solution, converged = self._iterate(right, solution, _SHORT)
            if converged:
                return solution * gram.scale
        if (band := gram.form()) is None:
            return self._iterate(right, solution, _LONG)[0] * gram.scale
        if self._factor is None:
            self._factor = self._factorised(band)
        solution[band.order] = linalg.cho_solve_banded(
            (self._factor, True), right[band.order], check_finite=False
        )
        return solution * gram.scale

    def _factorised(self, band: _Band) -> Array:
        lower, ridge = band.lower, 0.0
        while True:
            stored = np.zeros((band.width, len(band.order)), order="F")
            stored[lower.row - lower.col, lower.col] = lower.data
            stored[0] += self._diagonal[band.order] + ridge
            try:
                factor: Array = linalg.cholesky_banded(stored, overwrite_ab=True, lower=True)
            except linalg.LinAlgError:  # Rounding has made a semidefinite matrix indefinite.
                self._check()
                ridge = max(1e-14, 30 * ridge)
            else:
                return factor

    def _iterate(self, right: Array, start: Array, limit: int) -> tuple[Array, bool]:
        def times(x: Array) -> Array:
            self._check()
            return self._gram.times(x) + self._diagonal * x

        operator = LinearOperator((len(right), len(right)), times, dtype=float)
        solution, status = cg(operator, right, start, rtol=1e-13, maxiter=limit)
        return solution, status == 0
