"""Damped Newton steps for scaling, whose Hessian is the Laplacian of a weighted graph."""

from __future__ import annotations

import numpy as np
from scipy import linalg
from scipy.sparse import csr_array, diags_array
from scipy.sparse.csgraph import reverse_cuthill_mckee
from scipy.sparse.linalg import cg, splu

from ...descent.arithmetic import Array

_RIDGE = 1e-13
_NEGLIGIBLE = 1e-20
_QUICK_ITERATIONS = 100
_PATIENT_ITERATIONS = 5000
_DENSE_NODES = 4000
_ELIMINATION_WORK = 2e11


class Newton:
    """Lowers Σ w·exp(d[head] − d[tail]) plus a linear term, and adapts its damping as it goes."""

    def __init__(self) -> None:
        self._damping = 1e-2
        self._eliminates = False

    def step(self, tails: Array, heads: Array, logs: Array, gradient: Array, size: float) -> Array:
        """d/size, for the weights exp(`logs`) and the gradient `size`·`gradient` at d = 0."""
        size, weights = max(size, 1e-100), np.exp(logs)
        kept, nodes = weights > _NEGLIGIBLE, len(gradient)
        ends = tails[kept].astype(np.int32), heads[kept].astype(np.int32)
        graph = csr_array((weights[kept], ends), shape=(nodes, nodes))
        graph = graph + graph.T
        degrees = graph.sum(axis=1)
        ridge = _RIDGE * (1 + degrees) + self._damping * size * np.abs(gradient).max()
        step = self._solve(csr_array(diags_array(degrees + ridge) - graph), -gradient)
        slope, changes = size**2 * (gradient @ step), size * (step[heads] - step[tails])
        length = 1.0
        while length and not _excess(logs, length * changes) <= -0.9 * length * slope:
            length = length / 2 if length > 1e-12 else 0
        self._damping = min(max(self._damping * (1 / 8 if length == 1 else 4), 1e-12), 1)
        return length * step if length else np.zeros(nodes)

    def _solve(self, system: csr_array, right: Array) -> Array:
        """Conjugate gradients suit well-connected graphs, and elimination suits the others."""
        jacobi, nodes = diags_array(1 / system.diagonal()), len(right)
        solution = np.zeros(nodes)
        if not self._eliminates:
            solution, failed = cg(system, right, rtol=1e-10, maxiter=_QUICK_ITERATIONS, M=jacobi)
            if not failed:
                return solution
        if nodes <= _DENSE_NODES and 50 * system.nnz >= nodes**2:
            self._eliminates = True
            return linalg.lu_solve(linalg.lu_factor(system.toarray()), right)
        work = _envelope_work(system)
        if not self._eliminates or work > _ELIMINATION_WORK:
            # The iteration may go on for about as long as elimination would take.
            patience = int(min(1 + work / (4 * system.nnz), _PATIENT_ITERATIONS))
            solution, failed = cg(system, right, solution, rtol=1e-8, maxiter=patience, M=jacobi)
            if not failed or work > _ELIMINATION_WORK:
                return solution
        self._eliminates = True
        factors = splu(system.tocsc(), "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True})
        return factors.solve(right)


def _excess(logs: Array, changes: Array) -> float:
    """Σ w·(eᶻ − 1 − z): what the function gains over its tangent, without cancellation."""
    with np.errstate(over="ignore"):
        weights = np.exp(logs)
        large = np.exp(logs + changes) - weights * (1 + changes)
        return float(np.where(np.abs(changes) < 1e-3, weights * changes**2 / 2, large).sum())


def _envelope_work(system: csr_array) -> float:
    """The cost of eliminating in a banded order, which a better order rarely exceeds."""
    place = np.argsort(reverse_cuthill_mckee(system, symmetric_mode=True))
    first = np.minimum.reduceat(place[system.indices], system.indptr[:-1])
    fronts = np.cumsum(np.bincount(first, minlength=len(place)) - 1)
    return float(np.square(fronts, dtype=float).sum())
