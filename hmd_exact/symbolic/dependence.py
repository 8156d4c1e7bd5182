"""The concise reduction: finding the dependent slices of a block."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from random import Random
from typing import Any

from flint import fmpz_mat, nmod_mat

from ..budget import Check, unlimited
from ..certificate import costs, limits
from ..certificate.limits import LimitError
from ..certificate.modular import PrimeField
from ..certificate.reduction import Reduction
from ..exact.block import Block
from ..exact.field import GAUSSIAN, Integral
from ..exact.matrix import RingMatrix
from ..exact.sparse import Gaussian, Matrix, SparseMatrix, nonzero_entries
from ..exact.tensor import Index
from .conversions import Row, from_blocks, primitive_rows, rows_of, select

# Independent slices are chosen modulo a prime. If it divides a minor by chance, the basis is still
# invertible, and the block at worst not concise.
_PRIME = 5**26 + 102
_PANEL = 8


def is_concise(reduction: Reduction) -> bool:
    """Whether no basis shows a further zero slice. A certificate may stop short of that."""
    with suppress(LimitError):
        return all(map(costs.has_full_rank, _pairings(reduction)))
    return False


def _pairings(reduction: Reduction) -> Sequence[Matrix]:
    """For each factor, a square matrix with the left kernel of its slices S, such as S·S†."""
    if reduction.field is GAUSSIAN:
        return reduction.grams([None] * reduction.action.count)
    return [_pairing(reduction, factor) for factor in range(reduction.action.count)]


def _pairing(reduction: Reduction, factor: int) -> SparseMatrix:
    """S·S′ᵀ, where S′ has random integers for the powers of γ. Their conjugates would give S·S†."""
    random, dim = Random(0), reduction.dims[factor]
    powers = [random.getrandbits(24) for _ in range(reduction.field.degree)]
    fibres = _fibres(reduction, factor)
    links = {(first, i): (1, 0) for fibre in fibres for first in [min(fibre)] for i in fibre}
    groups = SparseMatrix(dim, links | {(i, i): (1, 0) for i in range(dim)}).components()
    owner = {i: k for k, (rows, _) in enumerate(groups) for i in rows}
    columns, entries = defaultdict(list), dict[tuple[int, int], Gaussian]()
    for fibre in fibres:
        columns[owner[min(fibre)]].append(fibre)
    for k, own in columns.items():
        if len(rows := groups[k][0]) == 1 or len(rows) * len(own) > limits.DENSE_ENTRIES:
            # Too large a group is left as it is.
            entries |= {(i, i): (int(len(rows) == 1), 0) for i in rows}
            continue
        values = [fibre.get(i, 0) for i in rows for fibre in own]
        slices = RingMatrix.from_entries(len(rows), len(own), values)
        for at, value in nonzero_entries(slices @ slices.at(powers).transpose()):
            entries[rows[at // len(rows)], rows[at % len(rows)]] = value
    return SparseMatrix(dim, {at: value for at, value in entries.items() if value[0]})


def _fibres(reduction: Reduction, factor: int) -> list[dict[int, Integral]]:
    """The nonzero columns of the factor's flattenings."""
    block, fibres = reduction.sparse, defaultdict[tuple[int, Index], dict[int, Integral]](dict)
    for index, (value, _) in zip(block.support(), block.entries.values(), strict=True):
        for axis in reduction.action.axes(factor):
            rest = index[:axis] + index[axis + 1 :]
            fibres[0 if block.packed else axis, rest][index[axis]] = value
    return list(fibres.values())


def reducing_matrices(reduction: Reduction, check: Check = unlimited) -> list[Matrix | None]:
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
    return [_reducing_matrix(gram, allow) for gram in _pairings(reduction)]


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


def independent_rows(matrix: RingMatrix) -> list[int]:
    """The first rows that span the others, unless the prime is unlucky."""
    pivots = pivot_columns(nmod_mat(matrix.transpose().over_integers(), _PRIME))
    return sorted({k // len(matrix.layers) for k in pivots})


def pivot_columns(matrix: nmod_mat) -> list[int]:
    echelon, rank = matrix.rref()
    columns = iter(range(matrix.ncols()))
    return [next(j for j in columns if int(echelon[i, j])) for i in range(rank)]


def left_kernel(matrix: RingMatrix, field: PrimeField, check: Check = unlimited) -> list[Row]:
    """A basis of the rows x with x·matrix = 0, if the matrix keeps its rank in the prime field."""
    if len(columns := pivot_columns(field.reduce(matrix))) == matrix.rows:
        return []
    narrow = select(matrix.transpose(), columns).transpose()
    change = _selection_and_kernel(narrow, lambda _: check(), field.prime) if columns else None
    return rows_of(change or RingMatrix.identity(matrix.rows))[len(columns) :]


def _selection_and_kernel(
    slices: RingMatrix, allow: Callable[[int], None], prime: int = _PRIME
) -> RingMatrix | None:
    """For a Gram matrix, or one with independent columns.

    `allow` is told the length of the kernel's entries as it is found, a few rows at a time.
    """
    # Over ℚ a column becomes one for each power of γ.
    size, width, matrix = slices.rows, len(slices.layers), slices.transpose().over_integers()
    pivots = pivot_columns(nmod_mat(matrix, prime))
    if (rank := len(pivots)) in (0, matrix.ncols()) or rank % width:
        return None
    selected = [pivot // width for pivot in pivots[::width]]
    parts = [fmpz_mat(size, size) for _ in range(width)]
    for row, column in enumerate(selected):
        parts[0][row, column] = 1
    dependent = sorted(set(range(size)) - set(selected))
    equations = range(rank) if rank == matrix.nrows() else pivots
    square = fmpz_mat([[matrix[i, j] for j in pivots] for i in equations])
    for start in range(0, len(dependent), _PANEL):
        panel = dependent[start : start + _PANEL]
        right = fmpz_mat([[matrix[i, width * column] for column in panel] for i in equations])
        solution: Any = square.solve(right)
        numerators, denominator = solution.numer_denom()
        allow(denominator.bit_length())
        for k, column in enumerate(panel):
            row = len(selected) + start + k
            parts[0][row, column] = denominator
            for i, pivot in enumerate(pivots):
                parts[pivot % width][row, pivot // width] = -numerators[i, k]
    return primitive_rows(RingMatrix(tuple(parts), slices.field))
