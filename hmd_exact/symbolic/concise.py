"""The concise reduction: invertible matrices that make every dependent slice zero."""

from __future__ import annotations

from flint import fmpz, fmpz_mat

from ..exact.action import Action
from ..exact.block import Block
from ..exact.matrix import GaussianMatrix


def reducing_matrices(block: Block, action: Action) -> list[GaussianMatrix | None]:
    """One matrix for each factor, or None where the block is concise already.

    The leading rows select independent slices, so the reduced block keeps the input's own small
    entries. The other rows span the kernel, which a factor's axes have in common.
    """
    return [_selection_and_kernel(gram) for gram in block.grams(action)]


def _selection_and_kernel(gram: GaussianMatrix) -> GaussianMatrix | None:
    size = gram.rows
    if gram.rank() == size:
        return None
    # S and S·S† have the same left kernel. Over ℝ a complex column becomes a pair of columns.
    width = 1 if gram.imag is None else 2
    transposed = gram.transpose()
    echelon, denominator, rank = (transposed.real if width == 1 else transposed.realified()).rref()
    pivots = [next(j for j, x in enumerate(row) if x) for row in echelon.tolist()[:rank]]
    selected = [pivot // width for pivot in pivots[::width]]
    parts = [fmpz_mat(size, size) for _ in range(width)]
    for row, column in enumerate(selected):
        parts[0][row, column] = 1
    dependent = sorted(set(range(size)) - set(selected))
    for row, column in enumerate(dependent, start=len(selected)):
        parts[0][row, column] = denominator
        for i, pivot in enumerate(pivots):
            parts[pivot % width][row, pivot // width] = -echelon[i, width * column]
    return primitive_rows(GaussianMatrix(*parts))


def primitive_rows(matrix: GaussianMatrix) -> GaussianMatrix:
    """The matrix with each nonzero row divided by the gcd of its real and imaginary parts."""
    parts, cols = matrix.parts(), matrix.cols
    for start in range(0, matrix.rows * cols, cols):
        divisor = fmpz(0)
        for part in parts:
            for entry in part[start : start + cols]:
                divisor = divisor.gcd(entry)
        for part in parts:
            part[start : start + cols] = [x // (divisor or 1) for x in part[start : start + cols]]
    return GaussianMatrix.from_entries(matrix.rows, cols, *parts)
