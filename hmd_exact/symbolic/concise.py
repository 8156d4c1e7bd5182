"""The concise reduction, which drops dependent slices, and witnesses lifted back through it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import gcd, lcm
from typing import Any

from flint import fmpq, fmpz_mat, nmod_mat

from ..certificate import limits
from ..certificate.cuts import Cut
from ..certificate.problem import ArrayProblem
from ..certificate.reduction import Reduction
from ..exact.block import Block
from ..exact.matrix import RingMatrix
from ..exact.sparse import Matrix, SparseMatrix
from ..exact.tensor import Tensor
from .arrays import from_blocks, from_entries, from_matrix, primitive_rows, product

SparseRow = dict[int, tuple[int, int]]

_MOST_UNUSED = 1024
# Independent slices are chosen modulo a prime at which the Gaussian integers form a field. If it
# divides a minor by chance, the basis is still invertible, and the block at worst not concise.
_PRIME = 5**26 + 102
_PANEL = 8


def lifted_rows(reduction: Reduction, factor: int, matrix: Matrix | None) -> list[SparseRow]:
    """The rows of a matrix that acts on the block, as rows that act on the input."""
    occupied, kept = reduction.occupied[factor], reduction.kept[factor]
    entries = SparseMatrix.of(matrix or from_blocks(len(kept), ())).entries
    wide = SparseMatrix(len(occupied), {(i, kept[j]): x for (i, j), x in entries.items()})
    change = reduction.matrices[factor]
    rows = _rows(wide if change is None else product(wide, change), range(len(kept)))
    return [{occupied[j]: entry for j, entry in row.items()} for row in rows]


def lifted(reduction: Reduction, factor: int, matrix: Matrix | None, dim: int) -> Tensor:
    if matrix is not None and matrix.rows == dim and reduction.matrices[factor] is None:
        return from_matrix(matrix)
    return as_tensor(lifted_rows(reduction, factor, matrix), dim)


def kernel_rows(reduction: Reduction, factor: int, dim: int) -> list[SparseRow]:
    """The rows that annihilate the input, and complete any lifted basis."""
    occupied, rows = reduction.occupied[factor], []
    dropped = sorted(set(range(len(occupied))) - set(reduction.kept[factor]))
    for row in _rows(reduction.matrices[factor], dropped):
        common = gcd(*(x for entry in row.values() for x in entry))
        rows.append({occupied[j]: (re // common, im // common) for j, (re, im) in row.items()})
    return rows + [{j: (1, 0)} for j in sorted(set(range(dim)) - set(occupied))]


def as_tensor(rows: Sequence[SparseRow], cols: int) -> Tensor:
    entries = {(i, j): entry for i, row in enumerate(rows) for j, entry in row.items()}
    return from_entries((len(rows), cols), entries)  # type: ignore[arg-type]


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
    bases = [
        as_tensor(lifted_rows(reduction, f, cut.bases[f]) + kernel_rows(reduction, f, dim), dim)
        for f, dim in enumerate(problem.dims)
    ]
    return bases, [[int((w / unit).p) for w in row] for row in centred]


def _rows(matrix: Matrix | None, indices: Sequence[int]) -> list[SparseRow]:
    if matrix is None:
        return [{i: (1, 0)} for i in indices]
    rows: list[SparseRow] = [{} for _ in range(matrix.rows)]
    for (i, j), (re, im) in SparseMatrix.of(matrix).entries.items():
        rows[i][j] = int(re), int(im)
    return [rows[i] for i in indices]


def reducing_matrices(
    reduction: Reduction, check: Callable[[], None] = lambda: None
) -> list[Matrix | None]:
    """One matrix for each factor, or None where the block is concise already.

    Some rows select independent slices, so the reduced block keeps the input's own small
    entries. The other rows span the kernel, which a factor's axes have in common.
    `check` is called between the parts of the work, and may raise to end it.
    """

    def allow(bits: int) -> None:
        check()
        if isinstance(reduction.stored, Block):
            reduction.require_room(bits)

    check()
    grams = reduction.grams([None] * reduction.action.count)
    return [_reducing_matrix(gram, allow) for gram in grams]


def _reducing_matrix(gram: Matrix, allow: Callable[[int], None]) -> Matrix | None:
    allow(0)
    if isinstance(gram, RingMatrix):
        return _selection_and_kernel(gram, allow)
    # A block past the limit stays as it is, since no rule needs a concise tensor.
    blocks = [
        (rows, change)
        for rows, _ in gram.components()
        if 1 < len(rows) <= limits.DENSE_DIMENSION
        and (change := _selection_and_kernel(gram.submatrix(rows, rows), allow))
    ]
    return from_blocks(gram.rows, blocks) if blocks else None


def _selection_and_kernel(gram: RingMatrix, allow: Callable[[int], None]) -> RingMatrix | None:
    """`allow` is told the length of the kernel's entries as it is found, a few rows at a time."""
    # S and S·S† have the same left kernel. Over ℝ a complex column becomes a pair of columns.
    size, width, transposed = gram.rows, 1 if gram.imag is None else 2, gram.transpose()
    matrix = transposed.real if width == 1 else transposed.realified()
    echelon, rank = nmod_mat(matrix, _PRIME).rref()
    if rank in (0, matrix.nrows()):
        return None
    columns = iter(range(matrix.ncols()))
    pivots = [next(j for j in columns if int(echelon[i, j])) for i in range(rank)]
    selected = [pivot // width for pivot in pivots[::width]]
    parts = [fmpz_mat(size, size) for _ in range(width)]
    for row, column in enumerate(selected):
        parts[0][row, column] = 1
    dependent = sorted(set(range(size)) - set(selected))
    square = fmpz_mat([[matrix[i, j] for j in pivots] for i in pivots])
    for start in range(0, len(dependent), _PANEL):
        panel = dependent[start : start + _PANEL]
        right = fmpz_mat([[matrix[i, width * column] for column in panel] for i in pivots])
        solution: Any = square.solve(right)
        numerators, denominator = solution.numer_denom()
        allow(denominator.bit_length())
        for k, column in enumerate(panel):
            row = len(selected) + start + k
            parts[0][row, column] = denominator
            for i, pivot in enumerate(pivots):
                parts[pivot % width][row, pivot // width] = -numerators[i, k]
    return primitive_rows(RingMatrix(*parts))
