"""Scaling all blocks at once, so that each row sums to 1 and each column to its load."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from itertools import count
from math import ceil, inf, log, log2

import numpy as np
from flint import arb

from ...descent.arithmetic import Array
from ..budget import Stopped
from .flows import components
from .laplacian import Newton
from .support import Support, log_sums, sums

_TAME_RANGE = 30
_STAGE_STEPS = 30
_PATIENCE = 12
_LEVEL = log(1e6)
_STEEPEST = 10**6

balls: Callable[[Array], Array] = np.frompyfunc(arb, 1, 1)
_exp = np.frompyfunc(lambda x: arb(x).exp().mid(), 1, 1)


class Blocks:
    """`support` must be exactly scalable to `loads`, which are balls at Arb's present precision.

    Only the column factors are kept, since they determine the row factors.
    """

    def __init__(self, support: Support, loads: Array, tick: Callable[[], None]) -> None:
        self.support, self.loads, self._tick = support, loads, tick
        self._logs = np.zeros(support.width)
        self._columns: Array | None = None

    def converge(self, tolerance: arb) -> None:
        """Go on until the column sums are within `tolerance` of the loads, in the ℓ¹ norm."""
        logs = self.support.logs
        halvings = ceil(log2(max(1, np.ptp(logs) / _TAME_RANGE)))
        # Entries of very different size are approached through their roots, which are closer.
        for stage in range(halvings, 0, -1):
            self._in_doubles(logs / 2**stage, 1e-3, _STAGE_STEPS)
            self._logs = 2 * self._logs
        if not self._in_doubles(logs, float(tolerance), None):
            self._refine(tolerance)

    def factors(self) -> tuple[Array, Array]:
        """The row factors and the column factors, as balls."""
        support = self.support
        if self._columns is None:
            return _exp(self._row_logs(support.logs, self._logs)), _exp(self._logs)
        terms = self._columns[support.cols] * support.numerators
        return 1 / sums(support.rows, terms, support.height), self._columns

    def _row_logs(self, logs: Array, columns: Array) -> Array:
        return -log_sums(self.support.rows, logs + columns[self.support.cols], self.support.height)

    def _scaled(self, logs: Array, columns: Array) -> Array:
        """The logarithms of the entries once every row sums to 1."""
        return logs + columns[self.support.cols] + self._row_logs(logs, columns)[self.support.rows]

    def _in_doubles(self, logs: Array, tolerance: float, most: int | None) -> bool:
        """Sinkhorn's steps and Newton's in turn. Returns whether the tolerance was reached."""
        support, loads, newton = self.support, self.loads.astype(float), Newton()
        best, idle = inf, 0
        for step in count():
            scaled = self._scaled(logs, self._logs)
            totals = log_sums(support.cols, scaled, support.width)
            excess = np.exp(totals) - loads
            error = np.abs(excess).sum()
            noise = 1e-15 * support.height * (1 + logs.max() + np.abs(self._logs).max())
            best, idle = (error, 0) if error < best / 2 else (best, idle + 1)
            if error <= max(noise, tolerance - noise):
                break
            if step == most or (idle > 2 * _PATIENCE and error < 1e-6):
                break
            self._tick()
            if step % 2:
                gradient = np.append(np.zeros(support.height), excess)
                change = newton.step(support.rows, support.heads, scaled, gradient, 1)
                self._logs = self._logs + change[support.height :]
            else:
                self._logs = self._logs + np.log(loads) - totals
        return bool(error + noise <= tolerance)

    def _refine(self, tolerance: arb) -> None:
        """Newton's steps in doubles on residuals at full precision.

        Doubles cannot see an entry beside much larger ones. So the steps go through levels: at
        each, the rows and columns that large entries join move as one.
        """
        support, newtons = self.support, defaultdict[float, Newton](Newton)
        self._columns = _exp(self._logs)
        floor = float((tolerance / len(support.rows)).log()) - _LEVEL
        excess = self._excess()
        best, idle = arb("inf"), 0
        while not (error := np.abs(excess).sum().mid()) <= tolerance:
            best, idle = (error, 0) if error < best * 0.9 else (best, idle + 1)
            if idle > _PATIENCE:
                raise Stopped("precision")
            columns = np.array([float(factor.log()) for factor in self._columns])
            scaled = self._scaled(support.logs, columns)
            for level, groups in self._levels(scaled, floor)[::-1]:
                self._tick()
                self._move(newtons[level], groups, scaled - level, excess / arb(level).exp())
                excess = self._excess()

    def _levels(self, scaled: Array, floor: float) -> list[tuple[float, Array]]:
        """Falling logarithmic thresholds, each with the groups that the entries above it join."""
        support, level = self.support, 0.0
        levels = [(level, np.arange(support.nodes))]
        while True:
            strong = scaled > level - _LEVEL
            groups = components(support.rows[strong], support.heads[strong], support.nodes)
            between = scaled[groups[support.rows] != groups[support.heads]]
            if between.max(initial=-inf) < floor:
                return levels
            level = min(level - _LEVEL, ceil(between.max() / _LEVEL) * _LEVEL)
            levels.append((level, groups))

    def _move(self, newton: Newton, groups: Array, scaled: Array, excess: Array) -> None:
        support, members = self.support, groups[self.support.height :]
        gradient = sums(members, excess, groups.max() + 1)
        if (size := max(abs(arb(x).mid()) for x in gradient)) > 0:
            tails, heads = groups[support.rows], groups[support.heads]
            apart, direction = tails != heads, (gradient / size).astype(float)
            size = size.min(_STEEPEST)
            step = newton.step(tails[apart], heads[apart], scaled[apart], direction, float(size))
            self._columns = self._columns * _exp(balls(step) * size)[members]

    def _excess(self) -> Array:
        support, (rows, columns) = self.support, self.factors()
        terms = rows[support.rows] * support.numerators
        return sums(support.cols, terms, support.width) * columns - self.loads
