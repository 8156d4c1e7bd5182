"""The support of a sparse tensor as a table of numbers, and its classes and cells.

A *class* is a set of indices of one factor, and a *cell* is a product of classes. If no two
occupied cells differ in one mode alone, matrices that are block diagonal in the classes keep the
tensor in its cells, and its marginals block diagonal. The descent then needs no other matrices.
"""

from __future__ import annotations

from collections.abc import Container
from dataclasses import dataclass, replace
from math import prod

import numpy as np
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import connected_components

from ...budget import Check
from ...descent.arithmetic import Array
from ...exact.action import Action
from ...exact.sparse import SparseBlock
from ..normal_equations import Sparse


def scrambled(numbers: Array) -> Array:
    """A random-looking word for each number. Sums of these tell multisets apart."""
    x = (numbers.astype(np.uint64) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):
        x = (x ^ (x >> np.uint64(shift))) * np.uint64(factor)
    return x


@dataclass(frozen=True)
class Support:
    """`table` has a row for each entry and a column for each axis.

    The indices of all factors are numbered through, and those of a tuple's axis come after them.
    """

    action: Action
    dims: list[int]
    packed: bool
    table: Array

    @classmethod
    def of(cls, block: SparseBlock, action: Action) -> Support:
        dims = action.dims(block.shape)
        rest = np.array(list(block.entries), np.int64 if prod(block.shape) < 2**63 else object)
        table = np.empty((len(rest), len(block.shape)), np.int64)
        for axis in reversed(range(len(block.shape))):
            table[:, axis] = rest % block.shape[axis] + sum(dims[: action.factors[axis]])
            rest = rest // block.shape[axis]
        return cls(action, dims, block.packed, table)

    @property
    def count(self) -> int:
        """The number of indices that are acted on."""
        return sum(self.dims)

    @property
    def modes(self) -> list[int]:
        return [axis for axis, factor in enumerate(self.action.factors) if factor is not None]

    @property
    def factors(self) -> Array:
        """The factor of each index."""
        return np.repeat(np.arange(len(self.dims)), self.dims)

    def by_factor(self, values: Array) -> list[Array]:
        return np.split(values, np.cumsum(self.dims)[:-1])

    def sums(self, values: Array) -> Array:
        """For each entry, the sum of the values of its indices."""
        total: Array = values[self.table[:, self.modes]].sum(axis=1)
        return total

    def incidence(self) -> Sparse:
        """The matrix that counts how often each entry has each index."""
        indices = self.table[:, self.modes]
        places = np.repeat(np.arange(len(indices)), indices.shape[1]), indices.ravel()
        return csr_array((np.ones(indices.size), places), shape=(len(indices), self.count))

    def key(self, axis: int, indices: Array) -> Array:
        """What an index adds to the key of its entry. A packed entry's indices have no order."""
        return scrambled(indices if self.packed else indices * self.table.shape[1] + axis)

    def keys(self) -> Array:
        total: Array = np.add.reduce([self.key(*column) for column in enumerate(self.table.T)])
        return total

    def restricted(self, rows: Array) -> Support:
        return replace(self, table=self.table[rows])

    def distinct(self) -> Support:
        return self.restricted(np.unique(self.keys(), return_index=True)[1])

    def cells(self, labels: Array) -> Support:
        """The occupied cells, each by the labels of its classes."""
        table = self.table.copy()
        table[:, self.modes] = labels[table[:, self.modes]]
        return replace(self, table=table).distinct()

    def classes(self, check: Check, ignored: Container[int]) -> Array:
        """A label for each index: classes are merged while two cells differ in one mode alone.

        The indices of the `ignored` factors stay apart.
        """
        labels, cells = np.arange(self.count), self
        modes = [axis for axis in self.modes if self.action.factors[axis] not in ignored]
        while True:
            check()
            keys, columns = cells.keys(), cells.table.T[modes]
            rests = np.concatenate([keys - self.key(a, cells.table[:, a]) for a in modes])
            order = rests.argsort()
            indices, is_same = columns.ravel()[order], np.diff(rests[order]) == 0
            left, right = indices[:-1][is_same], indices[1:][is_same]
            if (left == right).all():
                return labels
            graph = coo_array((np.ones(len(right), bool), (left, right)), shape=(self.count,) * 2)
            merged = connected_components(graph, directed=False)[1].astype(np.int64)
            labels, cells = merged[labels], cells.cells(merged)

    def terms(self, labels: Array) -> float:
        """A bound on the products formed when block diagonal matrices act on all the cells."""
        table = self.cells(labels).table[:, self.modes]
        sizes, repeats = np.bincount(labels)[table].astype(float), np.zeros(table.shape)
        # A class of size k that occurs j times gives binomial(k + j − 1, j) monomials.
        for axis in self.modes if self.packed else ():
            repeats[:, axis] = (table[:, :axis] == table[:, [axis]]).sum(axis=1)
        return float(((sizes + repeats) / (1 + repeats)).prod(axis=1) @ sizes.sum(axis=1))
