"""Block diagonal matrices: their layout in one flat array, and exact ones with short entries."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from flint import fmpz

from ...descent.arithmetic import Array
from ...exact.sparse import SparseMatrix
from ...symbolic.approximation import nearest_quotient

_BIT_LENGTH = np.frompyfunc(int.bit_length, 1, 1)


class BlockLayout:
    """The indices of one label form a block. A matrix is flat, with the blocks in order of size.

    The entry at a flat place is in `rows[place]` and `cols[place]`.
    """

    def __init__(self, labels: Array) -> None:
        self.sizes = np.bincount(labels)[labels]
        """For each index, the size of its block."""
        order = np.lexsort((labels, self.sizes))
        self.members = [order[self.sizes[order] == k].reshape(-1, k) for k in np.unique(self.sizes)]
        """For each size, the indices of each block."""
        self.rows = np.concatenate([np.repeat(x, x.shape[1]) for x in self.members])
        self.cols = np.concatenate([np.tile(x, x.shape[1]).ravel() for x in self.members])
        self.starts = np.unique(self.rows, return_index=True)[1]
        """For each index, the place at which its row starts."""
        self.identity = (self.rows == self.cols).astype(int)
        places = self.stacks(np.arange(len(self.rows)))
        self.transposed = np.concatenate([x.swapaxes(1, 2).ravel() for _, x in places])

    @property
    def is_diagonal(self) -> bool:
        return len(self.rows) == len(self.sizes)

    def stacks(self, flat: Array) -> Iterator[tuple[Array, Array]]:
        """For each size, the indices of each block, and a view of the blocks."""
        start = 0
        for members in self.members:
            count, size = members.shape
            stop = start + count * size * size
            yield members, flat[start:stop].reshape(count, size, size)
            start = stop

    def product(self, left: Array, right: Array) -> Array:
        pairs = zip(self.stacks(left), self.stacks(right), strict=True)
        return np.concatenate([(a @ b).ravel() for (_, a), (_, b) in pairs])

    def means(self, values: Array) -> Array:
        """For each index, the mean of these values over its block."""
        result: Array = np.bincount(self.rows, values[self.cols]) / self.sizes
        return result


@dataclass(frozen=True)
class Element:
    """The matrix `real` + i·`imag`, with each row multiplied by 2 to its `exponents`."""

    blocks: BlockLayout
    real: Array
    imag: Array
    exponents: Array

    @classmethod
    def identity(cls, blocks: BlockLayout) -> Element:
        ones = blocks.identity.astype(object)
        return cls(blocks, ones, 0 * ones, 0 * blocks.sizes)

    def __matmul__(self, other: Element) -> Element:
        """The product. The exponents must be constant on each block."""
        times = self.blocks.product
        real = times(self.real, other.real) - times(self.imag, other.imag)
        imag = times(self.real, other.imag) + times(self.imag, other.real)
        return Element(self.blocks, real, imag, self.exponents + other.exponents)

    def truncated(self, bits: int) -> Element:
        """This matrix with at most so many bits in the largest entry of each block."""
        lengths = np.maximum(_BIT_LENGTH(self.real), _BIT_LENGTH(self.imag)).astype(int)
        excess = 0 * self.exponents
        for members, stack in self.blocks.stacks(lengths):
            excess[members] = np.maximum(stack.max(axis=(1, 2)) - bits, 0)[:, None]
        shifts = excess[self.blocks.rows].astype(object)
        real, imag = (nearest_quotient(part, shifts) for part in (self.real, self.imag))
        return Element(self.blocks, real, imag, self.exponents + excess)

    def matrices(self, dims: list[int], shifts: Array | None = None) -> list[SparseMatrix]:
        """One integer matrix for each factor, with its rows shifted left by so many bits."""
        rows, cols, matrices, first = self.blocks.rows, self.blocks.cols, [], 0
        moves = 0 if shifts is None else shifts[rows].astype(object)
        real, imag = self.real << moves, self.imag << moves
        for dim in dims:
            at = np.flatnonzero((first <= rows) & (rows < first + dim) & (real | imag != 0))
            places = zip((rows[at] - first).tolist(), (cols[at] - first).tolist(), strict=True)
            values = zip(map(fmpz, real[at]), imag[at], strict=True)
            matrices.append(SparseMatrix(dim, dict(zip(places, values, strict=True))))
            first += dim
        return matrices
