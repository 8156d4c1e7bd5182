"""Exact quadratic programs with a diagonal metric, by Goldfarb and Idnani's dual method.

The supports met here are highly degenerate, and their solutions are wanted to thousands of digits,
so doubles serve only to guess the active rows.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from flint import arb, arb_mat, fmpq, fmpq_mat, fmpz_mat

from ...budget import Check, unlimited
from ...descent.arithmetic import Array
from ...descent.dyadic import fixed_point
from ...exact.arb_precision import workprec

_FEW_ROWS = 32


class Infeasible(ArithmeticError):
    """The inequalities have no common solution."""


class Polyhedron:
    """The points x with row·x ≥ level for each row. It remembers the rows last active."""

    def __init__(
        self, rows: Sequence[Sequence[int]], levels: Sequence[int], check: Check = unlimited
    ) -> None:
        self._rows, self._levels, self._check = rows, levels, check
        self._matrix = fmpz_mat([[*row, -level] for row, level in zip(rows, levels, strict=True)])
        self._active: list[int] = []

    def nearest(self, centre: Sequence[fmpq], mobility: Sequence[fmpq]) -> list[fmpq]:
        """The point minimising Σ (x − centre)²/mobility. Zero mobility fixes a coordinate."""
        metric = fmpq_mat(len(centre), len(centre))
        for i, value in enumerate(mobility):
            metric[i, i] = value
        if not self._active:
            self._active = self._likely_active(centre, mobility)
        point, multipliers = self._restart(_column(centre), metric)
        while True:
            numerators, _ = _column([*point.entries(), fmpq(1)]).numer_denom()
            slacks = (self._matrix * numerators).entries()
            worst = min(slacks)
            if worst >= 0:
                return list(point.entries())
            point, multipliers = self._enforce(slacks.index(worst), point, multipliers, metric)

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
        unit, rows = 1 << bits, [self._rows[i] for i in self._active]
        with workprec(2 * bits):
            normals, start = arb_mat(fmpz_mat(rows)), arb_mat(_column(centre))
            metric = arb_mat(len(centre), len(centre))
            for i, value in enumerate(mobility):
                metric[i, i] = value
            pushes = metric * normals.transpose()
            levels = arb_mat([[self._levels[i]] for i in self._active])
            try:
                multipliers = (normals * pushes).solve(levels - normals * start)
            except ZeroDivisionError:
                return None
            point, reach = (start + pushes * multipliers).entries(), arb(max(mobility) * unit)
            if not all(y * reach > -1 for y in multipliers.entries()):
                return None
            if not all(x.rad() * unit < 1 for x in point):
                return None
        numerators = [fixed_point(x, bits) for x in point]
        slacks = self._matrix * fmpz_mat([[x] for x in numerators] + [[unit]])
        return [fmpq(x, unit) for x in numerators] if min(slacks.entries()) > -256 else None

    def _likely_active(self, centre: Sequence[fmpq], mobility: Sequence[fmpq]) -> list[int]:
        """The active rows according to doubles. A wrong guess only costs exact steps."""
        if len(self._rows) <= _FEW_ROWS:
            return []
        rows, largest = np.array(self._rows, float), max(mobility)
        size = max(fmpq(1), *map(abs, centre))
        normals = rows * np.sqrt([float(m / largest) for m in mobility])
        needs = np.array(self._levels) * float(1 / size) - rows @ [float(c / size) for c in centre]
        return _least_distance(normals, needs, self._check)

    def _normals(self, indices: Sequence[int]) -> fmpq_mat:
        entries = [x for i in indices for x in self._rows[i]]
        return fmpq_mat(len(indices), len(self._rows[0]), entries)

    def _restart(self, centre: fmpq_mat, metric: fmpq_mat) -> tuple[fmpq_mat, list[fmpq]]:
        """The optimum subject to as many of the last active rows as push rather than pull."""
        while self._active:
            self._check()
            normals = self._normals(self._active)
            pushes = metric * normals.transpose()
            levels = _column([fmpq(self._levels[i]) for i in self._active])
            try:
                multipliers = (normals * pushes).solve(levels - normals * centre)
            except ZeroDivisionError:
                break
            values = multipliers.entries()
            if min(values) >= 0:
                return centre + pushes * multipliers, values
            del self._active[values.index(min(values))]
        self._active = []
        return centre, []

    def _enforce(
        self, index: int, point: fmpq_mat, multipliers: list[fmpq], metric: fmpq_mat
    ) -> tuple[fmpq_mat, list[fmpq]]:
        """Push until this row holds, releasing each active row whose multiplier reaches zero."""
        normal, gained = self._normals([index]), fmpq(0)
        while True:
            self._check()
            direction, rates = metric * normal.transpose(), []
            if self._active:
                normals = self._normals(self._active)
                pushes = metric * normals.transpose()
                solution = (normals * pushes).solve(normals * direction)
                direction, rates = direction - pushes * solution, solution.entries()
            pairs = enumerate(zip(multipliers, rates, strict=True))
            limits = [(y / rate, i) for i, (y, rate) in pairs if rate > 0]
            if speed := (normal * direction)[0, 0]:
                limits.append(((self._levels[index] - (normal * point)[0, 0]) / speed, -1))
            if not limits:
                raise Infeasible
            length, released = min(limits)
            point, gained = point + direction * length, gained + length
            multipliers = [y - length * rate for y, rate in zip(multipliers, rates, strict=True)]
            if released < 0:
                self._active.append(index)
                return point, [*multipliers, gained]
            del self._active[released], multipliers[released]


def _least_distance(normals: Array, needs: Array, check: Check) -> list[int]:
    """The active rows at the shortest x with normals·x ≥ needs, by Lawson and Hanson's method.

    SciPy's `nnls` is that method too, but cannot be stopped at a deadline.
    """
    columns = np.column_stack([normals, needs / (np.abs(needs).max() or 1)])
    unit = np.eye(columns.shape[1])[-1]
    active, multipliers = np.zeros(0, int), np.zeros(0)
    for _ in range(4 * len(unit)):
        check()
        gains = columns @ (unit - multipliers @ columns[active])
        if gains.max() < 1e-11:
            break
        active, multipliers = np.append(active, gains.argmax()), np.append(multipliers, 0)
        while (free := np.linalg.lstsq(columns[active].T, unit)[0]).min(initial=0) < 0:
            ratios = np.where(free < 0, multipliers / np.maximum(multipliers - free, 1e-300), 2)
            multipliers += ratios.min() * (free - multipliers)
            active, multipliers = (np.delete(x, ratios.argmin()) for x in (active, multipliers))
        multipliers = free
    return list(active.tolist())


def _column(values: Sequence[fmpq]) -> fmpq_mat:
    return fmpq_mat(len(values), 1, list(values))
