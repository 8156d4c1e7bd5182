"""Gaussian integers close to a multiple of algebraic numbers, for the searches to work on."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ..certificate.reduction import Reduction
from ..exact.field import GAUSSIAN, Column, NumberField, evaluated
from ..exact.matrix import RingMatrix
from ..exact.sparse import Matrix, SparseMatrix
from ..exact.tensor import Tensor


def _attempts(field: NumberField, length: int, bits: int) -> Iterator[tuple[int, int]]:
    """Rising precisions, and the bits of error that each leaves in numbers of this length."""
    precision, error = bits + length + 16, length + field.degree.bit_length() + 1
    while True:
        yield -(-precision // 64) * 64, error
        precision *= 2


def approximated(matrix: RingMatrix, bits: int) -> tuple[RingMatrix, int]:
    """A Gaussian M and e, with M·2^e the matrix to so many bits of its largest entry."""
    if matrix.field is GAUSSIAN:
        return matrix, 0
    if matrix.is_zero():
        return RingMatrix(matrix.layers[:1]), 0
    for precision, error in _attempts(matrix.field, matrix.bits(), bits):
        near = matrix.at(*matrix.field.powers(precision))
        near, excess = shortened(near, bits)
        if excess > error:
            return near, excess - precision
    raise AssertionError


def nearest_quotient(integers: Any, bits: Any) -> Any:
    """The integer nearest to x/2^bits, for bits ≥ 0. Either may be an array."""
    return (2 * integers >> bits) + 1 >> 1


def shortened(matrix: RingMatrix, bits: int) -> tuple[RingMatrix, int]:
    """A Gaussian matrix over 2^e, rounded to at most so many bits in its largest entry, and e."""
    if (excess := matrix.bits() - bits) <= 0:
        return matrix, 0
    parts = ([nearest_quotient(x, excess) for x in part] for part in matrix.parts())
    return RingMatrix.from_entries(matrix.rows, matrix.cols, *parts), excess


def magnitude(matrix: RingMatrix) -> int:
    """About log₂ of the largest entry."""
    near, exponent = approximated(matrix, 8)
    return near.bits() + exponent


def _each(field: NumberField, numbers: Column, bits: int) -> tuple[list[int], list[int], int]:
    """The parts of 2^e times each number, to so many of its own bits, and e. Zeros stay zero."""
    for precision, error in _attempts(field, max(x.bit_length() for x in numbers), bits):
        real, imag = ([evaluated(x, part) for x in numbers] for part in field.powers(precision))
        pairs = zip(numbers, real, imag, strict=True)
        least = min((abs(a) | abs(b)).bit_length() for x, a, b in pairs if x)
        if (excess := least - bits) > error:
            excess = min(excess, precision)
            return [x >> excess for x in real], [x >> excess for x in imag], precision - excess
    raise AssertionError


def near_tensor(tensor: Tensor, bits: int) -> Tensor:
    """A tensor over ℚ(i) with the same support, and each entry right to so many bits."""
    if tensor.field is GAUSSIAN:
        return tensor
    real, imag, exponent = _each(tensor.field, tensor.real, bits)
    denominator = tensor.denominator << exponent
    return replace(tensor, real=real, imag=imag if any(imag) else None, denominator=denominator)


def near_matrix(matrix: Matrix, bits: int) -> Matrix:
    """The same for a multiple of a square matrix."""
    if matrix.field is GAUSSIAN:
        return matrix
    entries = SparseMatrix.of(matrix).entries
    real, imag, _ = _each(matrix.field, [x for x, _ in entries.values()], bits)
    return SparseMatrix(matrix.rows, dict(zip(entries, zip(real, imag, strict=True), strict=True)))


def near_reduction(reduction: Reduction, bits: int) -> Reduction:
    """The same for a multiple of a block, which is then stored sparse."""
    if reduction.field is GAUSSIAN:
        return reduction
    block = reduction.sparse
    real, imag, _ = _each(block.field, [x for x, _ in block.entries.values()], bits)
    entries = dict(zip(block.entries, zip(real, imag, strict=True), strict=True))
    length = max(map(abs, real + imag)).bit_length()
    return replace(reduction, stored=replace(block, entries=entries), bits=length)
