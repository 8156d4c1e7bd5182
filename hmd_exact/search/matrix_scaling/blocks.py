"""Scaling all blocks at once, so that each row and each column has its own sum.

The steps are damped Newton steps, whose Hessian is the Laplacian of a weighted graph.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from functools import partial
from itertools import count
from math import ceil, inf, log, log2

import numpy as np
from flint import arb
from scipy.sparse import csr_array

from ...budget import Budget, Stopped
from ...descent.arithmetic import Array
from ...descent.patience import Patience
from ..graphs import components
from ..normal_equations import NormalEquations
from .bipartite import Bipartite, log_sums, sums

_TAME_RANGE = 30
_STAGE_STEPS = 30
_LEVEL = log(1e6)
_STEEPEST = 10**6
_FAR = 0.5

balls: Callable[[Array], Array] = np.frompyfunc(arb, 1, 1)
_exp = np.frompyfunc(lambda x: arb(x).exp().mid(), 1, 1)
_mid = np.frompyfunc(arb.mid, 1, 1)
_RIDGE = 1e-13
_NEGLIGIBLE = 1e-20
_ERRORS = 1e-10, 1e-8


class Blocks:
    """`support` must be exactly scalable to `masses`, the sums of its rows and then its columns.

    They are balls at Arb's present precision, and the largest for a row is 1.
    The steps move the column factors, which determine the row factors.
    """

    def __init__(self, support: Bipartite, masses: Array, budget: Budget) -> None:
        self.support, self._budget = support, budget
        self._supplies, self.loads = np.split(masses, [support.height])
        self._log_supplies, self._log_loads = np.split(_logs(masses), [support.height])
        self._logs = np.zeros(support.width)
        self._factors: tuple[Array, Array] | None = None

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
        if self._factors is None:
            return _exp(self._row_logs(self.support.logs, self._logs)), _exp(self._logs)
        return self._factors

    def _set_columns(self, columns: Array) -> None:
        self._factors = self._supplies / self.support.totals(0, columns), columns

    def _row_logs(self, logs: Array, columns: Array) -> Array:
        support = self.support
        terms = logs + columns[support.cols]
        return self._log_supplies - log_sums(support.rows, terms, support.height)

    def _scaled(self, logs: Array, columns: Array) -> Array:
        """The logarithms of the entries once every row has its sum."""
        return logs + columns[self.support.cols] + self._row_logs(logs, columns)[self.support.rows]

    def _in_doubles(self, logs: Array, tolerance: float, most: int | None) -> bool:
        """Sinkhorn's steps and Newton's in turn. Returns whether the tolerance was reached."""
        support, loads, newton = self.support, self.loads.astype(float), Newton(self._budget)
        patience = Patience(25, gain=2)
        for step in count():
            scaled = self._scaled(logs, self._logs)
            totals = log_sums(support.cols, scaled, support.width)
            excess = np.exp(totals) - loads
            error = np.abs(excess).sum()
            noise = 1e-15 * loads.sum() * (1 + logs.max() + np.abs(self._logs).max())
            patience.note(error)
            if error <= max(noise, tolerance - noise):
                break
            if step == most or (patience.is_spent and error < 1e-6):
                break
            self._budget.tick()
            if step % 2:
                gradient = np.append(np.zeros(support.height), excess)
                change = newton.step(support.rows, support.heads, scaled, gradient, 1)
                self._logs = self._logs + change[support.height :]
            else:
                self._logs = self._logs + self._log_loads - totals
        return bool(error + noise <= tolerance)

    def _refine(self, tolerance: arb) -> None:
        """Newton's steps in doubles on residuals at full precision.

        Doubles cannot see an entry beside much larger ones. So the steps go through levels: at
        each, the rows and columns that large entries join move as one.
        """
        support, newtons = self.support, defaultdict[float, Newton](partial(Newton, self._budget))
        self._set_columns(_exp(self._logs))
        floor = float((tolerance / len(support.rows)).log()) - _LEVEL
        excess = self._excess()
        patience = Patience(13, gain=10 / 9)
        while not (error := np.abs(excess).sum().mid()) <= tolerance:
            patience.note(error)
            if patience.is_spent:
                raise Stopped("precision")
            if any(abs(share) > _FAR for share in excess / self.loads):
                # Newton's steps are slow from afar, as a column with a tiny load can still be.
                rows, _ = self.factors()
                self._set_columns(_mid(self.loads / support.totals(1, rows)))
                excess = self._excess()
            scaled = self._scaled(support.logs, _logs(self.factors()[1]))
            for level, groups in self._levels(scaled, excess, floor)[::-1]:
                self._budget.tick()
                self._move(newtons[level], groups, scaled - level, excess / arb(level).exp())
                excess = self._excess()

    def _levels(self, scaled: Array, excess: Array, floor: float) -> list[tuple[float, Array]]:
        """Falling logarithmic thresholds, each with the groups that the entries above it join."""
        support, level = self.support, 0.0
        levels = [(level, np.arange(support.nodes))]
        while True:
            self._budget.check()
            strong = scaled > level - _LEVEL
            groups = components(support.rows[strong], support.heads[strong], support.nodes)
            between = scaled[groups[support.rows] != groups[support.heads]]
            if between.max(initial=-inf) < floor:
                # Entries that are negligible now must grow if a group is short of its mass.
                totals = sums(groups[support.height :], excess, groups.max() + 1)
                lack = max(abs(arb(x).mid()) for x in totals)
                if len(between) and lack > arb(floor + _LEVEL).exp():
                    levels.append((ceil(float(lack.log()) / _LEVEL) * _LEVEL, groups))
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
            self._set_columns(self.factors()[1] * _exp(balls(step) * size)[members])

    def _excess(self) -> Array:
        rows, columns = self.factors()
        return self.support.totals(1, rows) * columns - self.loads


class Newton:
    """Lowers Σ w·exp(d[head] − d[tail]) plus a linear term, and adapts its damping as it goes."""

    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self._damping = 1e-2
        self._eliminates = False

    def step(self, tails: Array, heads: Array, logs: Array, gradient: Array, size: float) -> Array:
        """d/size, for the weights exp(`logs`) and the gradient `size`·`gradient` at d = 0."""
        size, weights = max(size, 1e-100), np.exp(logs)
        kept, nodes = weights > _NEGLIGIBLE, len(gradient)
        ends = np.column_stack([tails[kept], heads[kept]]).ravel()
        roots = np.outer(np.sqrt(weights[kept]), [1, -1]).ravel()
        edges = csr_array((roots, ends, np.arange(0, len(ends) + 1, 2)), (len(ends) // 2, nodes))
        degrees = np.bincount(ends, roots**2, nodes)
        ridge = _RIDGE * (1 + degrees) + self._damping * size * np.abs(gradient).max()
        equations = NormalEquations(edges, ridge, self._budget)
        # Once the iteration has failed on a graph, it will fail again.
        step = equations.solve(-gradient, _ERRORS, cheap=inf if self._eliminates else 0)
        self._eliminates |= equations.inverse is not None
        slope, changes = size**2 * (gradient @ step), size * (step[heads] - step[tails])
        length = 1.0
        while length and not _excess(logs, length * changes) <= -0.9 * length * slope:
            length = length / 2 if length > 1e-12 else 0
        self._damping = min(max(self._damping * (1 / 8 if length == 1 else 4), 1e-12), 1)
        return length * step if length else np.zeros(nodes)


def _logs(numbers: Array) -> Array:
    return np.array([float(number.log()) for number in numbers])


def _excess(logs: Array, changes: Array) -> float:
    """Σ w·(eᶻ − 1 − z): what the function gains over its tangent, without cancellation."""
    with np.errstate(over="ignore"):
        weights = np.exp(logs)
        large = np.exp(logs + changes) - weights * (1 + changes)
        return float(np.where(np.abs(changes) < 1e-3, weights * changes**2 / 2, large).sum())
