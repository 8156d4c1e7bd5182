"""The linear systems (Re K†K + diagonal)·x = right, for a sparse matrix K, in doubles."""

from __future__ import annotations

from collections.abc import Callable
from math import inf
from typing import Any

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee
from scipy.sparse.linalg import LinearOperator, cg, splu

from ..budget import Budget
from ..descent.arithmetic import Array

Sparse = Any
"""A SciPy sparse array."""
Errors = tuple[float, float]
"""The relative errors that are enough after a short iteration, and after a long one."""

# The work of an elimination, in multiplications.
_CHEAP, _MOST_WORK = 1e9, 2e11
_SECONDS_PER_WORK = 3e-10
_MOST_PRODUCTS, _MOST_STORED = 5 * 10**7, 3 * 10**7
_SHORT, _LONG = 100, 5000


class _Band:
    """A symmetric matrix, reordered so that its entries lie near the diagonal."""

    def __init__(self, matrix: Sparse) -> None:
        self.matrix, self._order = matrix, reverse_cuthill_mckee(matrix, symmetric_mode=True)
        self._lower = lower = sparse.tril(matrix[self._order][:, self._order], format="coo")
        self._width = 1 + int((lower.row - lower.col).max(initial=0))
        first = np.arange(len(self._order))
        np.minimum.at(first, lower.row, lower.col)
        fronts = np.cumsum(np.bincount(first, minlength=len(first)) - 1)
        self.work = float(np.square(fronts, dtype=float).sum())
        """That of eliminating in this order, which a better order rarely exceeds."""

    def inverse(self, diagonal: Array) -> Callable[[Array], Array]:
        """That of the matrix plus a diagonal. A wide band that is nearly empty is not stored."""
        lower, order, size = self._lower, self._order, self._width * len(diagonal)
        if size > _MOST_STORED or (size * self._width / 2 > _CHEAP and size > 50 * self.matrix.nnz):
            matrix = (self.matrix + sparse.diags_array(diagonal)).tocsc()
            return splu(matrix, "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True}).solve
        stored = np.zeros((self._width, len(order)), order="F")
        stored[lower.row - lower.col, lower.col] = lower.data
        stored[0] += diagonal[order]
        factor = linalg.cholesky_banded(stored, overwrite_ab=True, lower=True), True
        places = np.argsort(order)
        return lambda x: linalg.cho_solve_banded(factor, x[order], check_finite=False)[places]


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
        """The band, if there is room for it. There always is for a graph, with 2 entries a row."""
        if self.band is None and self._products <= max(_MOST_PRODUCTS, 2 * self._root.nnz):
            self.band = _Band((self._root.conj().T @ self._root).real.tocsr())
        return self.band

    def times(self, x: Array) -> Array:
        return self.band.matrix @ x if self.band else ((self._root @ x).conj() @ self._root).real


class NormalEquations:
    """Conjugate gradients suit well-connected graphs, and elimination suits the others."""

    def __init__(self, matrix: Sparse | Gram, diagonal: Array, budget: Budget) -> None:
        self._gram = matrix if isinstance(matrix, Gram) else Gram(matrix, diagonal)
        self._diagonal, self._budget = diagonal * self._gram.scale**2 + 1e-15, budget
        self.inverse: Callable[[Array], Array] | None = None

    def solve(self, right: Array, errors: Errors = (1e-13, 1e-13), cheap: float = _CHEAP) -> Array:
        """An elimination that takes no more work than is `cheap` comes before any iteration."""
        self._budget.check()
        gram, right = self._gram, right * self._gram.scale
        if self.inverse is None and not self._can_eliminate(cheap):
            solution, is_done = self._iterate(right, 0 * right, errors[0], _SHORT)
            if not is_done:
                band, fits, limit = gram.form(), self._can_eliminate(inf), _LONG
                if band and fits:
                    # The iteration may go on for about as long as elimination would take.
                    limit = min(1 + int(band.work) // (4 * band.matrix.nnz), _LONG)
                solution, converged = self._iterate(right, solution, errors[1], limit)
                is_done = converged or not fits
            if is_done:
                return solution * gram.scale
        ridge = 0.0
        while self.inverse is None:
            assert gram.band is not None
            try:
                self.inverse = gram.band.inverse(self._diagonal + ridge)
            except (linalg.LinAlgError, RuntimeError):  # Rounding has left no positive pivot.
                if ridge > 1:
                    raise
                self._budget.check()
                ridge = max(1e-14, 30 * ridge)
        return self.inverse(right) * gram.scale

    def _can_eliminate(self, most: float) -> bool:
        """Unlike the iteration, an elimination cannot be stopped at the deadline."""
        work = self._gram.band.work if self._gram.band else inf
        return work <= min(most, _MOST_WORK) and self._budget.has_time_for(work * _SECONDS_PER_WORK)

    def _iterate(
        self, right: Array, start: Array, accuracy: float, limit: int
    ) -> tuple[Array, bool]:
        def times(x: Array) -> Array:
            self._budget.check()
            return self._gram.times(x) + self._diagonal * x

        operator = LinearOperator((len(right), len(right)), times, dtype=float)
        solution, status = cg(operator, right, start, rtol=accuracy, maxiter=limit)
        return solution, status == 0
