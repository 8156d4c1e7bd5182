"""A matrix tuple's nonzero entries as NumPy arrays."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...certificate.modular import PrimeField
from ...certificate.rank.elimination import Term
from ...exact.field import GAUSSIAN, NumberField
from ...exact.tensor import Tensor, tensor_of
from .residues import Array


@dataclass(frozen=True)
class Pencil:
    """Matrix `variable[t]` holds Σ γᵏ·`parts[k][t]` at (`row[t]`, `col[t]`)."""

    shape: tuple[int, ...]
    variable: Array
    row: Array
    col: Array
    parts: list[Array]
    field: NumberField = GAUSSIAN

    @classmethod
    def of(cls, tensor: Tensor) -> Pencil:
        _, rows, cols = tensor.shape
        parts = list(map(_integers, tensor.layers()))
        kept = np.flatnonzero(np.any([part != 0 for part in parts], axis=0))
        at = kept if tensor.positions is None else _integers(tensor.positions)[kept]
        indices = (x.astype(np.int64) for x in (at // (rows * cols), at // cols % rows, at % cols))
        variable, row, col = indices
        return cls(tensor.shape, variable, row, col, [part[kept] for part in parts], tensor.field)

    @classmethod
    def of_matrix(cls, parts: Array, field: NumberField = GAUSSIAN) -> Pencil:
        """That of the one matrix Σ γᵏ·parts[k]."""
        row, col = np.nonzero((parts != 0).any(axis=0))
        return cls((1, *parts.shape[1:]), 0 * row, row, col, list(parts[:, row, col]), field)

    def restricted(self, entries: Array) -> tuple[Pencil, Array, Array]:
        """The pencil of these entries alone, and the rows and the columns that it occupies."""
        (variables, variable), (rows, row), (cols, col) = (
            np.unique(index[entries], return_inverse=True)
            for index in (self.variable, self.row, self.col)
        )
        parts, field = [part[entries] for part in self.parts], self.field
        if not any(part.any() for part in parts[1:]):
            parts, field = parts[:1], GAUSSIAN
        shape = len(variables), len(rows), len(cols)
        return Pencil(shape, variable, row, col, parts, field), rows, cols

    def where(self, kept: Array) -> Pencil:
        """The pencil of the same shape with these entries alone."""
        indices = self.variable[kept], self.row[kept], self.col[kept]
        return Pencil(self.shape, *indices, [part[kept] for part in self.parts], self.field)

    def ordered(self) -> Pencil:
        """With its entries in row-major order."""
        return self.where(np.lexsort((self.col, self.row, self.variable)))

    def submatrix(self, rows: Array, cols: Array) -> Pencil:
        """On the marked rows and columns, which are numbered anew."""
        kept = self.where(rows[self.row] & cols[self.col])
        row, col = rows.cumsum()[kept.row] - 1, cols.cumsum()[kept.col] - 1
        shape = self.shape[0], int(rows.sum()), int(cols.sum())
        return replace(kept, shape=shape, row=row, col=col)

    def transposed(self) -> Pencil:
        count, rows, cols = self.shape
        return replace(self, shape=(count, cols, rows), row=self.col, col=self.row)

    def over_rationals(self) -> Pencil:
        """The rational pencil of the forms λ(v·A·uᵀ), with λ the coefficient of the highest power.

        Its indices count the powers of γ in each entry of v and of u. Over ℂ it is the direct sum
        of this pencil's conjugates.
        """
        count, parts, tops = len(self.parts), np.array(self.parts, object), []
        for _ in range(2 * count - 1):
            tops.append(parts[-1])
            parts = times_gamma(parts, self.field)
        # Each entry x becomes the square block of the λ(x·γᵃ·γᵇ).
        blocks = np.transpose(tops)[:, np.add.outer(range(count), range(count))]
        t, a, b = blocks.nonzero()
        shape = (self.shape[0], *(n * count for n in self.shape[1:]))
        indices = self.variable[t], self.row[t] * count + a, self.col[t] * count + b
        return Pencil(shape, *indices, [blocks[t, a, b]]).ordered()

    def residues(self, field: PrimeField) -> Array:
        return residues_of(self.parts, field)

    def terms(self, field: PrimeField) -> Iterator[Term]:
        """As Python's integers, which are made one at a time."""
        values = self.residues(field)
        return zip(self.variable.data, self.row.data, self.col.data, values.data, strict=True)

    def tensor(self) -> Tensor:
        """Its entries must be in row-major order."""
        _, rows, cols = self.shape
        positions = (self.variable.astype(object) * rows + self.row) * cols + self.col
        layers = self.field.joined([part.tolist() for part in self.parts])
        return tensor_of(self.shape, layers, positions.tolist())


def residues_of(parts: Sequence[Array] | Array, field: PrimeField) -> Array:
    """Σ γᵏ·parts[k] in the prime field."""
    *lower, total = ((part % field.prime).astype(np.int64) for part in parts)
    for part in reversed(lower):
        total = (part + field.root * total) % field.prime
    return total


def times_gamma(parts: Array, field: NumberField) -> Array:
    """The parts of γ·Σ γᵏ·parts[k], for Python's integers."""
    lower = np.array(field.coefficients[:-1], object)
    return np.concatenate([0 * parts[:1], parts[:-1]]) - np.multiply.outer(lower, parts[-1])


def _integers(values: Sequence[int]) -> Array:
    try:
        return np.array(values, np.int64)
    except OverflowError:
        return np.array(values, object)
