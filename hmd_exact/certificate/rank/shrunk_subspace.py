"""A shrunk subspace: an upper bound on the rank of a tuple."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from itertools import groupby, islice

from flint import nmod_mat

from ...exact.matrix import GaussianMatrix
from ...exact.tensor import Tensor
from .. import limits
from ..document import Node
from ..limits import CertificateError, Effort, require_within
from .modular import fields_from

Entries = list[tuple[int, int, int, int]]
"""(row, column, real part, imaginary part) of each nonzero entry of a matrix."""
Columns = dict[int, Entries]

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
    effort, v, u, path = Effort(), _columns(left), _columns(right), "witnesses.shrunk_subspace"
    bits = sum(map(_bits, (left, right, tensor)))
    for k, matrix in groupby(tensor.nonzero(), lambda entry: entry[0] // (rows * cols)):
        entries = [(at // cols % rows, at % cols, re, im) for at, re, im in matrix]
        if not _vanishes(v, [e for e in entries if e[0] in v and e[1] in u], u, bits, effort):
            raise CertificateError(f"{path}: V·A·Uᵀ is not zero for matrix {k}")
    for key, side, columns in (("left", left, v), ("right", right, u)):
        if not _independent(columns, side.shape[0], effort):
            raise CertificateError(f"{path}.{key}: its rows are dependent")
    return ZeroBlock(left, right)


def _bits(array: Tensor) -> int:
    return max(max(map(int.bit_length, part), default=0) for part in (array.real, array.imag or ()))


def _columns(matrix: Tensor) -> Columns:
    columns, cols = defaultdict(list), matrix.shape[1]
    for at, re, im in matrix.nonzero():
        columns[at % cols].append((at // cols, at % cols, re, im))
    return dict(columns)


def _vanishes(v: Columns, entries: Entries, u: Columns, bits: int, effort: Effort) -> bool:
    """Whether V·A·Uᵀ = 0: term by term if the terms are few, and else by dense products."""
    words, rows, cols = 1 + bits // 64, {e[0] for e in entries}, {e[1] for e in entries}
    left, right = [e for i in rows for e in v[i]], [e for j in cols for e in u[j]]
    above, below = {e[0] for e in left}, {e[0] for e in right}
    size = len(rows) * len(cols) + len(above) * (len(rows) + len(cols)) + len(below) * len(cols)
    terms = sum(len(v[i]) * len(u[j]) for i, j, _, _ in entries)
    if terms <= min(size, limits.TERMS):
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
    product = _dense(left, above, rows) @ _dense(entries, rows, cols)
    return (product @ _dense(right, below, cols).transpose()).is_zero()


def _dense(entries: Entries, rows: set[int], cols: set[int]) -> GaussianMatrix:
    """The submatrix on these rows and columns, which hold all the entries."""
    starts = {i: place * len(cols) for place, i in enumerate(sorted(rows))}
    places = {j: place for place, j in enumerate(sorted(cols))}
    real, imag = [0] * (len(rows) * len(cols)), [0] * (len(rows) * len(cols))
    for i, j, re, im in entries:
        real[starts[i] + places[j]], imag[starts[i] + places[j]] = re, im
    return GaussianMatrix.from_entries(len(rows), len(cols), real, imag)


def _independent(columns: Columns, count: int, effort: Effort) -> bool:
    # A row that has a column to itself takes part in no linear relation.
    alone = {column[0][0] for column in columns.values() if len(column) == 1}
    rest = [e for column in columns.values() for e in column if e[0] not in alone]
    rows, cols = {e[0] for e in rest}, {e[1] for e in rest}
    if not rest or len(alone) + len(rows) < count:
        return len(alone) == count
    for field in islice(fields_from(_FIRST_PRIME), _PRIMES):
        effort.spend_on_rank(len(rows), len(cols))
        residues = [(i, j, (re + field.root * im) % field.prime, 0) for i, j, re, im in rest]
        if nmod_mat(_dense(residues, rows, cols).real, field.prime).rank() == len(rows):
            return True
    return False
