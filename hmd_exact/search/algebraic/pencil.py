"""A matrix tuple as NumPy arrays of its nonzero entries."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...certificate.rank.modular import Field
from ...exact.tensor import Tensor
from .residues import Array


@dataclass(frozen=True)
class Pencil:
    """Matrix `variable[t]` holds `parts[0][t]` + i·`parts[1][t]` at (`row[t]`, `col[t]`)."""

    shape: tuple[int, ...]
    variable: Array
    row: Array
    col: Array
    parts: list[Array]

    @classmethod
    def of(cls, tensor: Tensor) -> Pencil:
        _, rows, cols = tensor.shape
        parts = [_integers(part) for part in (tensor.real, tensor.imag) if part is not None]
        kept = np.flatnonzero(np.any([part != 0 for part in parts], axis=0))
        at = kept if tensor.positions is None else _integers(tensor.positions)[kept]
        indices = (x.astype(np.int64) for x in (at // (rows * cols), at // cols % rows, at % cols))
        variable, row, col = indices
        return cls(tensor.shape, variable, row, col, [part[kept] for part in parts])

    @property
    def is_complex(self) -> bool:
        return len(self.parts) == 2

    def restricted(self, entries: Array) -> tuple[Pencil, Array, Array]:
        """The pencil of these entries alone, and the rows and the columns that it occupies."""
        (variables, variable), (rows, row), (cols, col) = (
            np.unique(index[entries], return_inverse=True)
            for index in (self.variable, self.row, self.col)
        )
        real, *imag = (part[entries] for part in self.parts)
        parts = [real, *(part for part in imag if part.any())]
        return Pencil((len(variables), len(rows), len(cols)), variable, row, col, parts), rows, cols

    def residues(self, field: Field) -> Array:
        real, *imag = ((part % field.prime).astype(np.int64) for part in self.parts)
        return (real + field.root * imag[0]) % field.prime if imag else real

    def tensor(self) -> Tensor:
        positions = np.ravel_multi_index((self.variable, self.row, self.col), self.shape)
        real, *imag = (part.tolist() for part in self.parts)
        return Tensor(self.shape, real, imag[0] if imag else None, 1, positions.tolist())


def _integers(values: Sequence[int]) -> Array:
    try:
        return np.array(values, np.int64)
    except OverflowError:
        return np.array(values, object)
