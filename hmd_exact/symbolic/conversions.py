"""Tensors from their nonzero entries, matrices from their rows, and back."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import reduce
from math import lcm

from flint import fmpz

from ..certificate.document import dense_parts
from ..certificate.reduction import plain
from ..exact.block import Block
from ..exact.field import Column, Integral, NumberField, coefficients_of
from ..exact.matrix import RingMatrix
from ..exact.sparse import Gaussian, Matrix, SparseMatrix, nonzero_entries
from ..exact.tensor import Index, Origin, Tensor, position_of, tensor_of
from ..spelling.exact_entries import folded

Rational = int | Fraction
Entry = tuple[Rational, Rational]
"""The real and the imaginary part of an entry."""
Row = tuple[Column, Column]
"""The a and the b of a row's entries a + b·i. In any field but ℚ(i), each b is 0."""


def from_entries(
    shape: Sequence[int], entries: Mapping[Index, Entry], origin: Origin | None = None
) -> Tensor:
    """The sparse tensor with these entries, and zero elsewhere."""
    stored = sorted(
        (position_of(shape, index), re, im) for index, (re, im) in entries.items() if re or im
    )
    denominator = lcm(*{x.denominator for _, re, im in stored for x in (re, im)})
    parts = (tuple(int(entry[k] * denominator) for entry in stored) for k in (1, 2))
    tensor = tensor_of(tuple(shape), parts, tuple(position for position, _, _ in stored))
    return replace(tensor, denominator=denominator, origin=origin or Origin())


def entries_of(tensor: Tensor) -> Iterator[tuple[Index, tuple[Fraction, Fraction]]]:
    """The nonzero entries with their indices, in row-major order."""
    unit = tensor.denominator
    for position, re, im in tensor.nonzero():
        yield tensor.index(position), (Fraction(re, unit), Fraction(im, unit))


def from_numerators(shape: tuple[int, int], entries: Mapping[tuple[int, int], Gaussian]) -> Tensor:
    """The sparse matrix with these nonzero entries, in any field."""
    places = sorted(entries)
    parts = (tuple(plain([entries[at][part] for at in places])) for part in (0, 1))
    return tensor_of(shape, parts, tuple(i * shape[1] + j for i, j in places))


def from_matrix(matrix: Matrix) -> Tensor:
    if isinstance(matrix, SparseMatrix):
        return from_numerators((matrix.rows, matrix.rows), matrix.entries)
    real, *imag = (tuple(plain(part)) for part in matrix.parts())
    return Tensor((matrix.rows, matrix.cols), real, imag[0] if imag else None)


def as_block(tensor: Tensor) -> Block:
    return Block.from_entries(tensor.shape, *dense_parts(tensor))


def with_entries(block: Block, real: Column, imag: Column | None = None) -> Block:
    matrix = RingMatrix.from_entries(block.matrix.rows, block.matrix.cols, real, imag)
    return replace(block, matrix=matrix)


def all_coefficients(field: NumberField, real: Integral, imag: Integral = 0) -> list[int]:
    """Those of a number, one for each power of γ below the degree."""
    return [*coefficients_of(real, imag), *[0] * field.degree][: field.degree]


def from_blocks(size: int, blocks: Iterable[tuple[Sequence[int], RingMatrix]]) -> SparseMatrix:
    """The matrix with each block at its rows and columns, and 1 on the rest of the diagonal."""
    entries, rest = {}, set(range(size))
    for indices, block in blocks:
        rest.difference_update(indices)
        for at, value in nonzero_entries(block):
            entries[indices[at // block.cols], indices[at % block.cols]] = value
    return SparseMatrix(size, entries | {(i, i): (1, 0) for i in rest})


def product(left: Matrix, right: Matrix) -> SparseMatrix:
    """The product of two square matrices, formed on each block of the left one alone."""
    left, right, entries = SparseMatrix.of(left), SparseMatrix.of(right), {}
    used: list[list[int]] = [[] for _ in range(right.rows)]
    for k, j in right.entries:
        used[k].append(j)
    for rows, inner in left.components():
        if cols := sorted({j for k in inner for j in used[k]}):
            block = left.submatrix(rows, inner) @ right.submatrix(inner, cols)
            for at, value in nonzero_entries(block):
                entries[rows[at // len(cols)], cols[at % len(cols)]] = value
    return SparseMatrix(left.rows, entries)


def is_identity(matrix: Matrix) -> bool:
    if isinstance(matrix, SparseMatrix):
        return matrix == from_blocks(matrix.rows, ())
    return matrix == RingMatrix.identity(matrix.rows)


def rows_of(matrix: RingMatrix) -> list[Row]:
    real, *imag = (folded(list(part), (matrix.rows, matrix.cols)) for part in matrix.parts())
    zeros = [[fmpz(0)] * matrix.cols] * matrix.rows
    return list(zip(real, imag[0] if imag else zeros, strict=True))


def stack(rows: Iterable[Row], cols: int) -> RingMatrix:
    listed = list(rows)
    real, imag = ([x for row in listed for x in row[part]] for part in (0, 1))
    return RingMatrix.from_entries(len(listed), cols, real, imag)


def select(matrix: RingMatrix, indices: Iterable[int]) -> RingMatrix:
    rows = rows_of(matrix)
    return stack((rows[i] for i in indices), matrix.cols)


def unit_row(index: int, cols: int) -> Row:
    real = [fmpz(0)] * cols
    real[index] = fmpz(1)
    return real, [fmpz(0)] * cols


def primitive_rows(matrix: RingMatrix) -> RingMatrix:
    """The matrix with each nonzero row divided by the gcd of its coefficients."""
    parts, cols = matrix.coefficients(), matrix.cols
    for start in range(0, matrix.rows * cols, cols):
        row = slice(start, start + cols)
        divisor = reduce(fmpz.gcd, (x for part in parts for x in part[row]), fmpz(0)) or 1
        for part in parts:
            part[row] = [x // divisor for x in part[row]]
    return RingMatrix.from_layers(matrix.rows, cols, parts, matrix.field)


def echelon_rows(matrix: RingMatrix) -> list[Row]:
    """Multiples of the nonzero rows of the reduced echelon form."""
    count = len(matrix.layers)
    form, _, rank = matrix.transpose().over_integers().transpose().rref()
    # Over ℚ each row stands for its multiples by the powers of γ. The first has the pivot 1.
    rows = form.tolist()[:rank:count]
    layers = [[x for row in rows for x in row[k::count]] for k in range(count)]
    return rows_of(RingMatrix.from_layers(len(rows), matrix.cols, layers, matrix.field))
