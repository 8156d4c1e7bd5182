"""A nonnegative matrix as a bipartite graph."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from math import log

import numpy as np
from flint import arb

from ...descent.arithmetic import Array
from ...exact.tensor import Tensor

_SHORT_BITS = 1024
"""Factors whose sizes differ by less are multiplied as integers, which is much faster."""


@dataclass(frozen=True)
class Bipartite:
    """The nonzero entries in row-major order. Only nonzero rows and columns are numbered.

    As nodes of a graph the rows come first, so that column j is node `height` + j.
    `numerators` holds Python integers.
    """

    height: int
    width: int
    rows: Array
    cols: Array
    numerators: Array

    @classmethod
    def of(cls, matrix: Tensor) -> tuple[Bipartite, list[Array]]:
        """The support, and the indices in the matrix of its rows and of its columns."""
        numerators = np.fromiter(matrix.real, object, len(matrix.real))
        stored = np.flatnonzero(numerators.astype(bool))
        positions = stored if matrix.positions is None else np.array(matrix.positions)[stored]
        return cls._renumbered(*np.divmod(positions, matrix.shape[1]), numerators[stored])

    @classmethod
    def _renumbered(
        cls, rows: Array, cols: Array, numerators: Array
    ) -> tuple[Bipartite, list[Array]]:
        is_used = [np.bincount(index) > 0 for index in (rows, cols)]
        rows, cols = (np.cumsum(is_used[0]) - 1)[rows], (np.cumsum(is_used[1]) - 1)[cols]
        used = list(map(np.flatnonzero, is_used))
        return cls(len(used[0]), len(used[1]), rows, cols, numerators), used

    def among(self, rows: Array, cols: Array) -> tuple[Bipartite, list[Array]]:
        """As `of`, for the entries in the rows and columns that two masks keep."""
        if rows.all() and cols.all():
            return self, [np.arange(self.height), np.arange(self.width)]
        kept = rows[self.rows] & cols[self.cols]
        return self._renumbered(self.rows[kept], self.cols[kept], self.numerators[kept])

    @property
    def nodes(self) -> int:
        return self.height + self.width

    @cached_property
    def heads(self) -> Array:
        """The node of each entry's column."""
        return self.cols + self.height

    @cached_property
    def logs(self) -> Array:
        try:
            return np.log(self.numerators.astype(float))
        except OverflowError:
            return np.fromiter(map(log, self.numerators), float, len(self.rows))

    def totals(self, side: int, factors: Array) -> Array:
        """The sums of the rows (side 0) or columns (1), with balls as the other side's factors."""
        pairs = [factor.mid().man_exp() for factor in factors]
        exponents, unit = [int(exponent) for _, exponent in pairs], arb(1)
        if max(exponents) - (least := min(exponents)) <= _SHORT_BITS:
            unit = arb(2) ** least
            factors = np.array([int(m) << int(e - least) for m, e in pairs], object)
        if len(self.rows) == self.height * self.width:
            matrix = self.numerators.reshape(self.height, self.width)
            return (factors @ matrix if side else matrix @ factors) * unit
        own, other = (self.cols, self.rows) if side else (self.rows, self.cols)
        count = self.width if side else self.height
        return sums(own, factors[other] * self.numerators, count) * unit

    def restricted(self, kept: Array) -> Bipartite:
        """Some of the entries, among them one in every row and column."""
        if kept.all():
            return self
        return Bipartite(
            self.height, self.width, self.rows[kept], self.cols[kept], self.numerators[kept]
        )


def sums(groups: Array, values: Array, count: int) -> Array:
    """The sum of the values in each group, for numbers of any kind."""
    totals = np.zeros(count, values.dtype)
    np.add.at(totals, groups, values)
    return totals


def log_sums(groups: Array, logs: Array, count: int) -> Array:
    """The logarithm of the sum in each group, from the logarithms of the terms."""
    largest = np.full(count, -np.inf)
    np.maximum.at(largest, groups, logs)
    return largest + np.log(sums(groups, np.exp(logs - largest[groups]), count))
