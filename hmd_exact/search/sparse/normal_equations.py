"""The linear systems (Re K†K + diagonal)·x = right, for a sparse matrix K, in doubles."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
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


class NormalEquations:
    """Conjugate gradients are quick on well-connected supports, and a band matrix on the others."""

    def __init__(self, matrix: Sparse, diagonal: Array, check: Callable[[], None]) -> None:
        self._check = check
        total = np.bincount(matrix.indices, np.abs(matrix.data) ** 2, len(diagonal)) + diagonal
        self._scale = 1 / np.sqrt(np.maximum(total, 1e-300))
        self._matrix = matrix @ sparse.diags_array(self._scale)
        self._diagonal = diagonal * self._scale**2 + 1e-15
        self._normal: Sparse | None = None
        self._cost: float | None = None
        if (np.diff(matrix.indptr).astype(float) ** 2).sum() <= _MOST_PRODUCTS:
            self._normal = (self._matrix.conj().T @ self._matrix).real.tocsr()
            self._order = reverse_cuthill_mckee(self._normal, symmetric_mode=True)
            self._lower = sparse.tril(self._normal[self._order][:, self._order], format="coo")
            self._band = 1 + int((self._lower.row - self._lower.col).max(initial=0))
            if len(diagonal) * self._band <= _MOST_STORED:
                self._cost = len(diagonal) * self._band**2 / 2

    def solve(self, right: Array) -> Array:
        self._check()
        right = right * self._scale
        if self._cost is None or (self._cost > _CHEAP and "_factor" not in vars(self)):
            solution, converged = self._iterate(right, _LONG if self._cost is None else _SHORT)
            if converged or self._cost is None:
                return solution * self._scale
        solution = np.empty(len(right))
        solution[self._order] = linalg.cho_solve_banded(
            (self._factor, True), right[self._order], check_finite=False
        )
        return solution * self._scale

    @cached_property
    def _factor(self) -> Array:
        lower, ridge = self._lower, 0.0
        while True:
            band = np.zeros((self._band, len(self._order)), order="F")
            band[lower.row - lower.col, lower.col] = lower.data
            band[0] += self._diagonal[self._order] + ridge
            try:
                factor: Array = linalg.cholesky_banded(band, overwrite_ab=True, lower=True)
            except linalg.LinAlgError:  # Rounding has made a semidefinite matrix indefinite.
                self._check()
                ridge = max(1e-14, 30 * ridge)
            else:
                return factor

    def _iterate(self, right: Array, limit: int) -> tuple[Array, bool]:
        def times(x: Array) -> Array:
            self._check()
            if self._normal is not None:
                product: Array = self._normal @ x
            else:
                product = ((self._matrix @ x).conj() @ self._matrix).real
            return product + self._diagonal * x

        operator = LinearOperator((len(right), len(right)), times, dtype=float)
        solution, status = cg(operator, right, rtol=1e-13, maxiter=limit)
        return solution, status == 0
