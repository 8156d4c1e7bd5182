"""A nonnegative matrix as a bipartite graph."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from math import log

import numpy as np

from ...descent.arithmetic import Array
from ...exact.tensor import Tensor


@dataclass(frozen=True)
class Support:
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
    def of(cls, matrix: Tensor) -> tuple[Support, list[Array]]:
        """The support, and the indices in the matrix of its rows and of its columns."""
        numerators = np.array(matrix.real, object)
        stored = np.flatnonzero(numerators)
        positions = stored if matrix.positions is None else np.array(matrix.positions)[stored]
        (used_rows, rows), (used_cols, cols) = (
            np.unique(index, return_inverse=True) for index in np.divmod(positions, matrix.shape[1])
        )
        support = cls(len(used_rows), len(used_cols), rows, cols, numerators[stored])
        return support, [used_rows, used_cols]

    @property
    def nodes(self) -> int:
        return self.height + self.width

    @cached_property
    def heads(self) -> Array:
        """The node of each entry's column."""
        return self.cols + self.height

    @cached_property
    def logs(self) -> Array:
        return np.fromiter(map(log, self.numerators), float, len(self.rows))

    def restricted(self, kept: Array) -> Support:
        """Some of the entries, among them one in every row and column."""
        if kept.all():
            return self
        return Support(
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
