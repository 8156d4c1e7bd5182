"""A tensor in doubles, as one vector over its occupied cells, and the action of blocks on it."""

from __future__ import annotations

from dataclasses import replace
from math import log

import numpy as np
from scipy import sparse

from ...descent.arithmetic import Array
from ...exact.sparse import SparseBlock
from ...exact.tensor import arrangements
from ..normal_equations import Sparse
from .element import BlockLayout
from .support import Support


class Cells:
    """The derivative of the action is a list of *links*: X[place]·v[source] adds to Π(X)v[target].

    Only the indices that move have links. A Hermitian X is given by the real matrix Re X + Im X.
    """

    def __init__(
        self, support: Support, blocks: BlockLayout, moves: Array, is_complex: bool
    ) -> None:
        self.blocks, self._is_complex = blocks, is_complex
        for axis in () if blocks.is_diagonal else support.modes:
            entries, places = self._rows_at(support.table[:, axis])
            table = support.table[entries]
            table[:, axis] = blocks.cols[places]
            support = replace(support, table=table).distinct()
        self.support = support = support.distinct()
        self._keys = support.keys()
        # A polynomial's coordinates are made orthonormal.
        counts = map(arrangements, support.table.tolist()) if support.packed else [1]
        self._logs = np.array([log(n) / 2 for n in counts]) + np.zeros(len(self._keys))
        links = []
        for axis in support.modes:
            indices = support.table[:, axis]
            targets, places = self._rows_at(indices)
            targets, places = (x[moves[indices[targets]]] for x in (targets, places))
            change = support.key(axis, blocks.cols[places]) - support.key(axis, indices[targets])
            links.append((targets, self._keys.searchsorted(self._keys[targets] + change), places))
        self._targets, self._sources, self._places = map(np.concatenate, zip(*links, strict=True))
        self._factors = np.exp(self._logs[self._targets] - self._logs[self._sources])

    def _rows_at(self, indices: Array) -> tuple[Array, Array]:
        """Each place in the rows of these indices, with the number of the index in the list."""
        sizes = self.blocks.sizes[indices]
        owners = np.repeat(np.arange(len(indices)), sizes)
        offsets = self.blocks.starts[indices] - (np.cumsum(sizes) - sizes)
        return owners, offsets[owners] + np.arange(len(owners))

    def logarithms(self, block: SparseBlock) -> tuple[Array, Array]:
        """The phase and the logarithm of the modulus of each entry of a tensor in these cells."""
        shifts = [
            max(0, max(a.bit_length(), b.bit_length()) - 64) for a, b in block.entries.values()
        ]
        pairs = zip(block.entries.values(), shifts, strict=True)
        values = np.array([complex(int(a >> k), int(b >> k)) for (a, b), k in pairs])
        at = self._keys.searchsorted(Support.of(block, self.support.action).keys())
        phases, logs = np.zeros(len(self._keys), complex), np.full(len(self._keys), -np.inf)
        phases[at] = values / np.abs(values)
        logs[at] = np.log(np.abs(values)) + log(2) * np.array(shifts)
        return phases if self._is_complex else phases.real.copy(), logs + self._logs

    def hermitian(self, coordinates: Array) -> Array:
        half = (1 + 1j) / 2 if self._is_complex else 1 / 2
        result: Array = half * coordinates + np.conj(half) * coordinates[self.blocks.transposed]
        return result

    def marginals(self, vector: Array) -> Array:
        """The coordinates of the moment map times ‖v‖²."""
        products = self._factors * vector[self._targets] * vector[self._sources].conj()
        return np.bincount(self._places, products.real + products.imag, len(self.blocks.rows))

    def tangents(self, vector: Array) -> Sparse:
        """The matrix that takes the coordinates of X to Π(X)v."""
        values, shape = self._factors * vector[self._sources], (len(vector), len(self.blocks.rows))
        matrix = sparse.csr_array((values, (self._targets, self._places)), shape=shape)
        if self.blocks.is_diagonal:
            return abs(matrix)
        half = (1 + 1j) / 2 if self._is_complex else 1 / 2
        return half * matrix + np.conj(half) * matrix[:, self.blocks.transposed]

    def exponential(self, matrix: Array, norm: float, vector: Array) -> Array:
        """exp(X)·v by Taylor's series, for blocks X whose action has at most this norm."""
        parts = int(np.ceil(norm / 2))
        if not parts:
            return vector
        values = self._factors * matrix[self._places] / parts
        operator = sparse.coo_array((values, (self._targets, self._sources)), (len(vector),) * 2)
        for _ in range(parts):
            term, order = vector, 0
            while np.abs(term).max() > 1e-17 * np.abs(vector).max():
                order += 1
                term = operator @ term / order
                vector = vector + term
        return vector
