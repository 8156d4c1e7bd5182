"""Exact quadratic programs with a diagonal metric, by Lawson and Hanson's least distance method.

The supports met here are highly degenerate, and their solutions are wanted to thousands of digits,
so doubles serve only to guess the active rows.

A point x is kept as a multiple p of (x, 1), so that the inequalities read A·p ≥ 0. The solution is
p = c + K·Aᵀ·u for some multipliers u ≥ 0, where c = (centre, 1) and K = diag(mobility, 0) + c·cᵀ.
It is zero if the inequalities have no common solution.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from flint import arb, arb_mat, fmpq, fmpq_mat, fmpz_mat

from ...budget import Check, unlimited
from ...descent.dyadic import fixed_point
from ...exact.arb_precision import workprec

_Solver = Callable[[list[int]], tuple[list[Any], Any]]
"""Given some rows, the multipliers u that make them tight, and the point p."""

_FEW_ROWS = 32
# Doubles would lose the levels beside a centre that is further out, so a guess draws it in.
_FARTHEST = 10**4


class Infeasible(ArithmeticError):
    """The inequalities have no common solution."""


class Polyhedron:
    """The points x with row·x ≥ level for each row. It remembers the rows last active."""

    def __init__(
        self, rows: Sequence[Sequence[int]], levels: Sequence[int], check: Check = unlimited
    ) -> None:
        self._rows = [[*row, -level] for row, level in zip(rows, levels, strict=True)]
        self._matrix, self._check = fmpz_mat(self._rows), check
        self._active: list[int] = []

    def nearest(self, centre: Sequence[fmpq], mobility: Sequence[fmpq]) -> list[fmpq]:
        """The point minimising Σ (x − centre)²/mobility. Zero mobility fixes a coordinate."""
        if not self._active and len(self._rows) > _FEW_ROWS:
            self._guess_active(centre, mobility)
        solve, multipliers = self._solver(fmpq_mat, centre, mobility), [0] * len(self._active)
        while True:
            try:
                multipliers, point = self._release(multipliers, solve)
            except ZeroDivisionError:  # Only the rows that were guessed or kept can be dependent.
                self._active, multipliers = [], []
                continue
            if not point[len(centre), 0]:
                raise Infeasible
            slacks = (self._matrix * point.numer_denom()[0]).entries()
            if (worst := min(slacks)) >= 0:
                return _affine(point)
            self._active.append(slacks.index(worst))
            multipliers.append(0)

    def nearly_nearest(
        self, centre: Sequence[fmpq], mobility: Sequence[fmpq], bits: int
    ) -> list[fmpq]:
        """As `nearest`, to about 2^−bits. That is far cheaper while the same rows stay active."""
        self._check()
        point = self._on_active_rows(centre, mobility, bits + 8) if self._active else None
        return point or self.nearest(centre, mobility)

    def _on_active_rows(
        self, centre: Sequence[fmpq], mobility: Sequence[fmpq], bits: int
    ) -> list[fmpq] | None:
        """The nearest point at which the active rows are tight, if it is optimal to 2^−bits."""
        unit = 1 << bits
        with workprec(2 * bits):
            try:
                multipliers, point = self._solver(arb_mat, centre, mobility)(self._active)
            except ZeroDivisionError:
                return None
            balls, reach = _affine(point), arb(max(mobility) * unit) / point[len(centre), 0]
            if not all(u * reach > -1 for u in multipliers):
                return None
            if not all(x.rad() * unit < 1 for x in balls):
                return None
        numerators = [fixed_point(x, bits) for x in balls]
        slacks = self._matrix * fmpz_mat([[x] for x in numerators] + [[unit]])
        return [fmpq(x, unit) for x in numerators] if min(slacks.entries()) > -256 else None

    def _solver(self, kind: Any, centre: Sequence[fmpq], mobility: Sequence[fmpq]) -> _Solver:
        """In this kind of FLINT's matrices."""
        start = kind(len(centre) + 1, 1, [*centre, 1])
        metric = start * start.transpose()
        for i, value in enumerate(mobility):
            metric[i, i] += value

        def solve(active: list[int]) -> tuple[list[Any], Any]:
            entries = [x for i in active for x in self._rows[i]]
            normals = kind(fmpz_mat(len(active), start.nrows(), entries))
            pushes = metric * normals.transpose()
            multipliers = (normals * pushes).solve(-normals * start)
            return multipliers.entries(), start + pushes * multipliers

        return solve

    def _guess_active(self, centre: Sequence[fmpq], mobility: Sequence[fmpq]) -> None:
        """The same method in doubles. A wrong guess only costs exact steps.

        SciPy's `nnls` is that method too, but cannot be stopped at a deadline.
        """
        rows, largest = np.array(self._rows, float), max(mobility)
        excess = max(fmpq(1), max(map(abs, centre)) / _FARTHEST)
        normals = rows[:, :-1] * np.sqrt([float(m / largest) for m in mobility])
        needs = -rows @ [*(float(c / excess) for c in centre), 1]
        columns = np.column_stack([normals, needs / (np.abs(needs).max() or 1)])
        unit = residual = np.eye(columns.shape[1])[-1]

        def solve(active: list[int]) -> tuple[list[Any], Any]:
            multipliers = np.linalg.lstsq(columns[active].T, unit)[0]
            return multipliers.tolist(), unit - multipliers @ columns[active]

        multipliers: list[float] = []
        for _ in range(4 * len(unit)):
            if (gains := columns @ residual).max() < 1e-11:
                break
            self._active.append(int(gains.argmax()))
            multipliers, residual = self._release([*multipliers, 0], solve)

    def _release(self, multipliers: list[Any], solve: _Solver) -> tuple[list[Any], Any]:
        """Move the multipliers to those that make the active rows tight, and return that solution.

        A row whose multiplier reaches zero on the way is active no longer.
        """
        while True:
            self._check()
            aims, point = solve(self._active)
            pairs = list(zip(multipliers, aims, strict=True))
            limits = [(u / (u - aim), aim, i) for i, (u, aim) in enumerate(pairs) if aim < 0]
            if not limits:
                return aims, point
            length, _, released = min(limits)
            multipliers = [max(0, u + length * (aim - u)) for u, aim in pairs]
            del self._active[released], multipliers[released]


def _affine(point: Any) -> list[Any]:
    """x, from a multiple of (x, 1)."""
    *entries, last = point.entries()
    return [x / last for x in entries]
