"""Exact quadratic programs with a diagonal metric, by Goldfarb and Idnani's dual method.

The supports met here are highly degenerate, and their solutions are wanted to thousands of digits,
so the floating-point solvers of other libraries do not serve.
"""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpq, fmpq_mat, fmpz_mat


class Infeasible(ArithmeticError):
    """The inequalities have no common solution."""


class Polyhedron:
    """The points x with row·x ≥ level for each row. It remembers the rows last active."""

    def __init__(self, rows: Sequence[Sequence[int]], levels: Sequence[int]) -> None:
        self._rows, self._levels = rows, levels
        self._matrix = fmpz_mat([[*row, -level] for row, level in zip(rows, levels, strict=True)])
        self._active: list[int] = []

    def nearest(self, centre: Sequence[fmpq], mobility: Sequence[fmpq]) -> list[fmpq]:
        """The point minimising Σ (x − centre)²/mobility. Zero mobility fixes a coordinate."""
        metric = fmpq_mat(len(centre), len(centre))
        for i, value in enumerate(mobility):
            metric[i, i] = value
        point, multipliers = self._restart(_column(centre), metric)
        while True:
            numerators, _ = _column([*point.entries(), fmpq(1)]).numer_denom()
            slacks = (self._matrix * numerators).entries()
            worst = min(slacks)
            if worst >= 0:
                return list(point.entries())
            point, multipliers = self._enforce(slacks.index(worst), point, multipliers, metric)

    def _normals(self, indices: Sequence[int]) -> fmpq_mat:
        entries = [x for i in indices for x in self._rows[i]]
        return fmpq_mat(len(indices), len(self._rows[0]), entries)

    def _restart(self, centre: fmpq_mat, metric: fmpq_mat) -> tuple[fmpq_mat, list[fmpq]]:
        """The optimum subject to as many of the last active rows as push rather than pull."""
        while self._active:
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


def _column(values: Sequence[fmpq]) -> fmpq_mat:
    return fmpq_mat(len(values), 1, list(values))
