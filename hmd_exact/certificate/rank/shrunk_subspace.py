"""A shrunk subspace: an upper bound on the rank of a tuple."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, islice
from operator import itemgetter

from flint import nmod_mat

from ...exact.matrix import RingMatrix
from ...exact.tensor import Tensor
from .. import limits
from ..document import Node
from ..limits import CertificateError, Effort, require_within
from .modular import fields_from

Entries = list[tuple[int, int, int, int]]
"""(row, column, real part, imaginary part) of each nonzero entry of a matrix."""

# Independence is tried modulo this many primes, from a number that no input has cause to favour.
_PRIMES, _FIRST_PRIME = 4, 3**38


@dataclass(frozen=True)
class ZeroBlock:
    """Independent rows V and U with V·Aᵢ·Uᵀ = 0 for every i. The rows of U span the subspace."""

    left: Tensor
    right: Tensor

    @property
    def bound(self) -> int:
        return sum(cols - rows for rows, cols in (self.left.shape, self.right.shape))


def read_zero_block(node: Node, tensor: Tensor) -> ZeroBlock:
    node.only("left", "right")
    sides = node["left"].array(), node["right"].array()
    for key, side, dim in zip(("left", "right"), sides, tensor.shape[1:], strict=True):
        node[key].require(side.shape[1:] == (dim,), f"must be a {side.shape[0]}×{dim} matrix")
    return zero_block(*sides, tensor)


def zero_block(left: Tensor, right: Tensor, tensor: Tensor) -> ZeroBlock:
    """The zero block with these sides, which have the right number of columns, if it is one."""
    _, rows, cols = tensor.shape
    effort, v, u, path = Effort(), _Side(left), _Side(right), "witnesses.shrunk_subspace"
    bits = sum(map(_bits, (left, right, tensor)))
    # An entry plays no part if V is zero on its row, or U on its column.
    met = (
        (at // (rows * cols), (i, j, re, im))
        for at, re, im in tensor.nonzero()
        if (i := at // cols % rows) in v.columns and (j := at % cols) in u.columns
    )
    for k, matrix in groupby(met, itemgetter(0)):
        if not _vanishes(v, _Submatrix([entry for _, entry in matrix]), u, bits, effort):
            raise CertificateError(f"{path}: V·A·Uᵀ is not zero for matrix {k}")
    for key, side, columns in (("left", left, v.columns), ("right", right, u.columns)):
        if not _independent(columns, side.shape[0], effort):
            raise CertificateError(f"{path}.{key}: its rows are dependent")
    return ZeroBlock(left, right)


def _bits(array: Tensor) -> int:
    return max(max(map(int.bit_length, part), default=0) for part in (array.real, array.imag or ()))


class _Submatrix:
    """Some entries of a matrix, and the rows and the columns that hold them."""

    def __init__(self, entries: Entries) -> None:
        self.entries = entries
        self.rows, self.cols = {e[0] for e in entries}, {e[1] for e in entries}

    @cached_property
    def dense(self) -> RingMatrix:
        height, width = len(self.rows), len(self.cols)
        starts = {i: place * width for place, i in enumerate(sorted(self.rows))}
        places = {j: place for place, j in enumerate(sorted(self.cols))}
        real, imag = [0] * (height * width), [0] * (height * width)
        for i, j, re, im in self.entries:
            real[starts[i] + places[j]], imag[starts[i] + places[j]] = re, im
        return RingMatrix.from_entries(height, width, real, imag)


class _Side:
    """V or U, by its nonzero columns."""

    def __init__(self, matrix: Tensor) -> None:
        columns, cols = defaultdict(list), matrix.shape[1]
        for at, re, im in matrix.nonzero():
            columns[at % cols].append((at // cols, at % cols, re, im))
        self.columns: dict[int, Entries] = dict(columns)
        self._latest = _Submatrix([])

    def on(self, cols: set[int]) -> _Submatrix:
        """These nonzero columns. All matrices of a dense tuple ask for the same ones."""
        if cols != self._latest.cols:
            self._latest = _Submatrix([e for j in cols for e in self.columns[j]])
        return self._latest


def _vanishes(left: _Side, matrix: _Submatrix, right: _Side, bits: int, effort: Effort) -> bool:
    """Whether V·A·Uᵀ = 0: term by term if the terms are few, and else by dense products."""
    words, entries, rows, cols = 1 + bits // 64, matrix.entries, matrix.rows, matrix.cols
    v, u, above, below = left.columns, right.columns, left.on(rows).rows, right.on(cols).rows
    size = len(rows) * len(cols) + len(above) * (len(rows) + len(cols)) + len(below) * len(cols)
    counts, few = (len(v[i]) * len(u[j]) for i, j, _, _ in entries), min(size, limits.TERMS)
    terms = 0
    if all((terms := terms + count) <= few for count in counts):
        effort.spend(terms * (limits.INTERPRETED + words) * words)
        require_within(terms * bits, limits.PRODUCT_BITS, "V·A·Uᵀ in bits")
        sums: dict[tuple[int, int], tuple[int, int]] = {}
        for i, j, re, im in entries:
            for row, _, a, b in v[i]:
                a, b = a * re - b * im, a * im + b * re
                for col, _, c, d in u[j]:
                    x, y = sums.get((row, col), (0, 0))
                    sums[row, col] = x + a * c - b * d, y + a * d + b * c
        return not any(map(any, sums.values()))
    products = len(above) * (len(cols) * len(rows) + (len(cols) + 16) * len(below))
    effort.spend((size * limits.INTERPRETED + products) * words)
    size += len(above) * len(below)
    require_within(size * bits, 4 * limits.PRODUCT_BITS, "V·A·Uᵀ in bits")
    require_within(size, 4 * limits.DENSE_ENTRIES, "V·A·Uᵀ's number of entries")
    return (left.on(rows).dense @ matrix.dense @ right.on(cols).dense.transpose()).is_zero()


def _independent(columns: dict[int, Entries], count: int, effort: Effort) -> bool:
    # A row that has a column to itself takes part in no linear relation.
    alone = {column[0][0] for column in columns.values() if len(column) == 1}
    rest = [e for column in columns.values() for e in column if e[0] not in alone]
    rows, cols = {e[0] for e in rest}, {e[1] for e in rest}
    if not rest or len(alone) + len(rows) < count:
        return len(alone) == count
    for field in islice(fields_from(_FIRST_PRIME), _PRIMES):
        effort.spend_on_rank(len(rows), len(cols))
        residues = [(i, j, (re + field.root * im) % field.prime, 0) for i, j, re, im in rest]
        if nmod_mat(_Submatrix(residues).dense.real, field.prime).rank() == len(rows):
            return True
    return False
