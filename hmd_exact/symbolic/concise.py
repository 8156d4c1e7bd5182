"""Witnesses about the concise block, lifted back to the input."""

from __future__ import annotations

from collections.abc import Sequence
from math import gcd, lcm

from flint import fmpq

from ..certificate.cuts import Cut
from ..certificate.problem import ArrayProblem
from ..certificate.reduction import Reduction, plain
from ..exact.field import GAUSSIAN, coefficients_of
from ..exact.sparse import Gaussian, Matrix, SparseMatrix
from ..exact.tensor import Tensor
from .conversions import from_blocks, from_matrix, from_numerators, product

SparseRow = dict[int, Gaussian]

_MOST_UNUSED = 1024


def lifted_rows(reduction: Reduction, factor: int, matrix: Matrix | None) -> list[SparseRow]:
    """The rows of a matrix that acts on the block, as rows that act on the input."""
    occupied, kept = reduction.occupied[factor], reduction.kept[factor]
    entries = SparseMatrix.of(matrix or from_blocks(len(kept), ())).entries
    wide = SparseMatrix(len(occupied), {(i, kept[j]): x for (i, j), x in entries.items()})
    change = reduction.matrices[factor]
    rows = _rows(wide if change is None else _applied(wide, change), range(len(kept)))
    return [{occupied[j]: entry for j, entry in row.items()} for row in rows]


def _applied(left: SparseMatrix, right: Matrix) -> SparseMatrix:
    """The product, also of a Gaussian matrix and one over another field."""
    if left.field is not GAUSSIAN or right.field is GAUSSIAN:
        return product(left, right)
    parts = ({at: (x[k], 0) for at, x in left.entries.items() if x[k]} for k in (0, 1))
    real, imag = (product(SparseMatrix(left.rows, part), right).entries for part in parts)
    entries = {at: (real.get(at, (0,))[0], imag.get(at, (0,))[0]) for at in real | imag}
    return SparseMatrix(left.rows, entries)


def lifted(reduction: Reduction, factor: int, matrix: Matrix | None, dim: int) -> Tensor:
    if matrix is not None and matrix.rows == dim and reduction.matrices[factor] is None:
        return from_matrix(matrix)
    return as_tensor(lifted_rows(reduction, factor, matrix), dim)


def completed(reduction: Reduction, factor: int, matrix: Matrix | None, dim: int) -> Tensor:
    """A square matrix on the input, which is invertible if the one on the block is."""
    return as_tensor(
        lifted_rows(reduction, factor, matrix) + kernel_rows(reduction, factor, dim), dim
    )


def identity(dim: int) -> Tensor:
    return from_matrix(from_blocks(dim, ()))


def kernel_rows(reduction: Reduction, factor: int, dim: int) -> list[SparseRow]:
    """The rows that annihilate the input, and complete any lifted basis."""
    occupied, rows = reduction.occupied[factor], []
    dropped = sorted(set(range(len(occupied))) - set(reduction.kept[factor]))
    for row in _rows(reduction.matrices[factor], dropped):
        common = gcd(*(x for entry in row.values() for x in coefficients_of(*entry)))
        rows.append({occupied[j]: (re // common, im // common) for j, (re, im) in row.items()})
    return rows + [{j: (1, 0)} for j in sorted(set(range(dim)) - set(occupied))]


def as_tensor(rows: Sequence[SparseRow], cols: int) -> Tensor:
    entries = {(i, j): entry for i, row in enumerate(rows) for j, entry in row.items()}
    return from_numerators((len(rows), cols), entries)


def zero_block(
    problem: ArrayProblem, reduction: Reduction, cut: Cut
) -> tuple[Tensor, Tensor] | None:
    """The largest V and U with V·Aᵢ·Uᵀ = 0 that a flag cut on a matrix tuple shows.

    None if they prove no more than the format does.
    """
    left, right = cut.weights
    choices = []
    for top in set(left):
        upto = [i for i, v in enumerate(left) if v <= top]
        choices.append((upto, [j for j, w in enumerate(right) if top + w < cut.level]))
    choices += [(list(range(len(left))), []), ([], list(range(len(right))))]
    chosen = max(choices, key=lambda pair: len(pair[0]) + len(pair[1]))
    sides = []
    for factor, (indices, dim) in enumerate(zip(chosen, problem.dims, strict=True)):
        rows = lifted_rows(reduction, factor, cut.bases[factor])
        sides.append(
            as_tensor([rows[i] for i in indices] + kernel_rows(reduction, factor, dim), dim)
        )
    if sides[0].shape[0] + sides[1].shape[0] <= max(problem.dims):
        return None
    return sides[0], sides[1]


def subgroup(
    problem: ArrayProblem, reduction: Reduction, cut: Cut
) -> tuple[list[Tensor], list[list[int]]] | None:
    """Bases h and traceless integer exponents a with a(ω) > 0 on the support of h·T.

    None unless the cut is a flag cut that excludes the uniform point, and the bases would not
    consist of thousands of unused indices.
    """
    if max(problem.dims) > _MOST_UNUSED + max(map(len, reduction.occupied)):
        return None
    padded = [
        row + [fmpq(0)] * (dim - len(row))
        for row, dim in zip(cut.weights, problem.dims, strict=True)
    ]
    means = [sum(row, fmpq(0)) / len(row) for row in padded]
    uniform_level = sum(m * mean for m, mean in zip(problem.action.masses, means, strict=True))
    if cut.kind != "flag" or cut.level <= uniform_level:
        return None
    centred = [[w - mean for w in row] for row, mean in zip(padded, means, strict=True)]
    values = {w for row in centred for w in row}
    unit = fmpq(gcd(*(int(w.p) for w in values)), lcm(*(int(w.q) for w in values)))
    bases = [completed(reduction, f, cut.bases[f], dim) for f, dim in enumerate(problem.dims)]
    return bases, [[int((w / unit).p) for w in row] for row in centred]


def _rows(matrix: Matrix | None, indices: Sequence[int]) -> list[SparseRow]:
    if matrix is None:
        return [{i: (1, 0)} for i in indices]
    rows: list[SparseRow] = [{} for _ in range(matrix.rows)]
    for (i, j), value in SparseMatrix.of(matrix).entries.items():
        rows[i][j] = tuple(plain(value))
    return [rows[i] for i in indices]
