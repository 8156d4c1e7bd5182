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


class Gram:
    """Re K†K, scaled to a diagonal of about 1, and its band if it is formed."""

    def __init__(self, matrix: Sparse, diagonal: Array) -> None:
        total = np.bincount(matrix.indices, np.abs(matrix.data) ** 2, len(diagonal)) + diagonal
        self.scale = 1 / np.sqrt(np.maximum(total, 1e-300))
        self.root = matrix @ sparse.diags_array(self.scale)
        self.formed: Sparse | None = None
        self.cost: float | None = None
        """The multiplications in a factorisation, if there is room for one."""
        if (np.diff(matrix.indptr).astype(float) ** 2).sum() <= _MOST_PRODUCTS:
            self.formed = (self.root.conj().T @ self.root).real.tocsr()
            self.order = reverse_cuthill_mckee(self.formed, symmetric_mode=True)
            self.lower = sparse.tril(self.formed[self.order][:, self.order], format="coo")
            self.band = 1 + int((self.lower.row - self.lower.col).max(initial=0))
            if len(diagonal) * self.band <= _MOST_STORED:
                self.cost = len(diagonal) * self.band**2 / 2


class NormalEquations:
    """Conjugate gradients are quick on well-connected supports, and a band matrix on the others."""

    def __init__(self, matrix: Sparse | Gram, diagonal: Array, check: Callable[[], None]) -> None:
        self._gram = matrix if isinstance(matrix, Gram) else Gram(matrix, diagonal)
        self._diagonal, self._check = diagonal * self._gram.scale**2 + 1e-15, check

    def solve(self, right: Array) -> Array:
        self._check()
        right = right * self._gram.scale
        if self._gram.cost is None or (self._gram.cost > _CHEAP and "_factor" not in vars(self)):
            solution, converged = self._iterate(right, _LONG if self._gram.cost is None else _SHORT)
            if converged or self._gram.cost is None:
                return solution * self._gram.scale
        solution = np.empty(len(right))
        solution[self._gram.order] = linalg.cho_solve_banded(
            (self._factor, True), right[self._gram.order], check_finite=False
        )
        return solution * self._gram.scale

    @cached_property
    def _factor(self) -> Array:
        lower, ridge = self._gram.lower, 0.0
        while True:
            band = np.zeros((self._gram.band, len(self._gram.order)), order="F")
            band[lower.row - lower.col, lower.col] = lower.data
            band[0] += self._diagonal[self._gram.order] + ridge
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
            if self._gram.formed is not None:
                product: Array = self._gram.formed @ x
            else:
                product = ((self._gram.root @ x).conj() @ self._gram.root).real
            return product + self._diagonal * x

        operator = LinearOperator((len(right), len(right)), times, dtype=float)
        solution, status = cg(operator, right, rtol=1e-13, maxiter=limit)
        return solution, status == 0
