"""Linear systems in the Hessian H of X ↦ Σ ‖exp(X/2)·S‖², summed over some tensors S."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from flint import arb_mat, fmpz_mat

from ...budget import Check
from ...exact.arb_precision import workprec
from .. import moment
from ..arithmetic import Array
from ..directions import Directions
from ..dyadic import Midpoints, fixed_point
from ..mirror import Tensors
from ..polynomials import Forms

Term = tuple[Array, Tensors | Forms]
"""The parts of S, and its space."""

# Multiplications to form H and solve with it. Below the first that is done at once; below
# the second when conjugate gradients do not converge quickly; below the third in long integers too.
_CHEAP, _AFFORDABLE, _AFFORDABLE_PRECISELY = 3 * 10**8, 10**10, 10**9
_STORED_ENTRIES = 3 * 10**7
_PANEL = 32


class Hessian:
    """H in doubles, less mean·meanᵀ if a mean is given."""

    def __init__(
        self, terms: Sequence[Term], directions: Directions, mean: Array | None = None
    ) -> None:
        self.terms, self.directions = terms, directions
        self.mean = np.zeros(directions.count) if mean is None else mean

    def solve(self, diagonal: Array, right: Array, check: Check) -> Array:
        """x with (H + diag(diagonal))·x ≈ right."""
        count, entries = self.directions.count, sum(parts.size for parts, _ in self.terms)
        work = count**3 // 3 + count**2 * entries
        is_form = any(isinstance(space, Forms) for _, space in self.terms)
        if work > _CHEAP and not is_form and "_dense" not in vars(self):
            affordable = work <= _AFFORDABLE and can_store_tangents(self.directions, entries)
            solution, converged = self._iterate(diagonal, right, 40 if affordable else 500, check)
            if converged or not affordable:
                return solution
        matrix = self._dense + np.diag(diagonal)
        try:
            return np.linalg.solve(matrix, right)
        except np.linalg.LinAlgError:
            return np.linalg.lstsq(matrix, right)[0]

    @cached_property
    def _dense(self) -> Array:
        rows = tangents(self.terms, self.directions)
        return rows @ rows.T - np.outer(self.mean, self.mean)

    def _iterate(
        self, diagonal: Array, right: Array, limit: int, check: Check
    ) -> tuple[Array, bool]:
        from scipy.sparse.linalg import LinearOperator, cg

        directions, shape = self.directions, (len(right), len(right))
        tensors = [
            (directions.join(x), [(a, f) for a, f in enumerate(on.action.factors) if f is not None])
            for x, on in self.terms
            if isinstance(on, Tensors)
        ]
        weights = [np.zeros(dim) for dim in directions.dims]
        for tensor, axes in tensors:
            for axis, factor in axes:
                weights[factor] += moment.contraction(tensor, tensor, axis).diagonal().real
        scales = directions.entries([np.add.outer(w, w) for w in weights]) * directions.norms / 2

        def times(x: Array) -> Array:
            check()
            matrices = [directions.join(parts) for parts in directions.combine(x)]
            sums = [np.zeros_like(matrix) for matrix in matrices]
            for tensor, axes in tensors:
                tangent = np.add.reduce([moment.apply(matrices[f], tensor, a) for a, f in axes])
                for axis, factor in axes:
                    sums[factor] += moment.contraction(tangent, tensor, axis)
            product = directions.pairing([directions.split(m + m.conj().T) / 2 for m in sums])
            return product + diagonal * x - self.mean * (self.mean @ x)

        jacobi = LinearOperator(shape, lambda x: x / (scales + diagonal), dtype=float)
        operator = LinearOperator(shape, times, dtype=float)
        solution, status = cg(operator, right, rtol=1e-10, maxiter=limit, M=jacobi)
        return solution, status == 0


def can_store_tangents(directions: Directions, entries: int) -> bool:
    return directions.count * max(directions.count, entries) <= _STORED_ENTRIES


def tangents(terms: Sequence[Term], directions: Directions, bits: int | None = None) -> Array:
    """A matrix whose Gram matrix is H: in doubles, or in fixed point if `bits` is given."""
    return np.hstack([space.tangents(directions, parts, bits) for parts, space in terms])


def can_solve_precisely(directions: Directions, entries: int) -> bool:
    return directions.count**2 * max(entries, directions.count) <= _AFFORDABLE_PRECISELY


def solve_precisely(
    terms: Sequence[Term],
    directions: Directions,
    diagonal: Array,
    right: Array,
    bits: int,
    check: Check,
) -> Array:
    """x with (H + diag(diagonal))·x = right, all in fixed point.

    Every number, the terms' entries included, is an integer that stands for itself over 2^bits.
    H is eliminated in panels, which needs only half of it and lets `check` be called often.
    """
    rows = tangents(terms, directions, bits)
    rows = rows[:, rows.any(axis=0)]
    spans = [slice(i, i + _PANEL) for i in range(0, len(right), _PANEL)]
    panels = [fmpz_mat(rows[span].tolist()) for span in spans]
    # For each panel: its blocks from the diagonal on with its right side, before and after the
    # diagonal block is divided out.
    done: list[tuple[list[Midpoints], list[Midpoints]]] = []
    for i, span in enumerate(spans):
        blocks = []
        for panel in panels[i:]:
            check()
            blocks.append(panels[i] * panel.transpose())
        for k, entry in enumerate(diagonal[span]):
            blocks[0][k, k] += entry << bits
        with workprec(bits):
            row = [*map(arb_mat, blocks), arb_mat([[x] for x in right[span]])]
            for k, (before, after) in enumerate(done):
                check()
                factor = before[i - k].transpose()
                row = [(x - factor * y).mid() for x, y in zip(row, after[i - k :], strict=True)]
            done.append((row, [row[0].solve(x, algorithm="approx") for x in row]))
    solution: list[Midpoints] = []
    with workprec(bits):
        for _, (_, *later, column) in reversed(done):
            for block, known in zip(later, solution, strict=True):
                column = (column - block * known).mid()
            solution.insert(0, column)
    return np.array([fixed_point(x, 2 * bits) for part in solution for x in part.entries()], object)
