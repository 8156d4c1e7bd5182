"""Where a matrix loses rank: the rows that depend on the others, and the columns left free.

The free columns are those that the smallest shrunk subspace uses. The kernel of a blow-up of the
largest rank lies in that subspace, so each column that it uses is free. A small blow-up may miss
some. None is missed once the submatrix of those found loses as much rank as the whole.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ...budget import Budget, Stopped
from ...certificate import limits
from ...certificate.limits import Effort, LimitError
from ...certificate.modular import PrimeField, reduced
from ...certificate.rank.free_rank import Ncrk
from ...exact.field import GAUSSIAN
from .pattern import NonzeroPattern, reached_columns
from .pencil import Pencil
from .pivoting import TimedAllowance, is_sparse
from .residues import Array
from .sampler import Sampler
from .sparse_wong import SparseElement
from .summands import Summands

Lines = tuple[int, ...] | None

# A larger matrix that is not very sparse has nearly always lost its rank in all lines at once.
_FEW_TERMS = 1 << 15
# If the zeros explain the rank, it was found with little work, and this must not add much.
_FREE_PRODUCTS, _PRODUCTS_PER_TERM = 1 << 22, 64


def deficiency(problem: Ncrk, rank: int | None, budget: Budget) -> tuple[int, Lines, Lines]:
    """The structural rank, and if the `rank` is given, the dependent rows and the free columns."""
    tensor, modulus = problem.tensor, problem.modulus
    tensor = tensor if modulus is None else reduced(tensor, modulus)
    if tensor.is_zero():
        return 0, None, None
    structural, terms = int(NonzeroPattern.of(tensor).matchings.sum()), tensor.count_nonzero()
    area, found = tensor.size // tensor.shape[0], list[Lines]([None, None])
    if rank is not None and (terms <= _FEW_TERMS or is_sparse(8 * terms, area)):
        (field,) = Sampler(0, tensor.field, modulus).roots(tensor.field, 1)
        pencil = Pencil.of(tensor)
        pencil = replace(pencil, parts=[pencil.residues(field)], field=GAUSSIAN)
        for k, side in enumerate((pencil.transposed(), pencil)):
            with suppress(LimitError, Stopped):
                found[k] = _free(side, PrimeField(field.prime, 0), rank, rank == structural, budget)
    return structural, found[0], found[1]


def _free(
    pencil: Pencil, field: PrimeField, rank: int, is_structural: bool, budget: Budget
) -> Lines:
    _, rows, cols = pencil.shape
    possible, free, allowed = np.ones(cols, bool), np.zeros(cols, bool), limits.EFFORT
    if is_structural:
        possible = reached_columns(pencil.row, pencil.col, rows, cols)
        allowed = _FREE_PRODUCTS + _PRODUCTS_PER_TERM * len(pencil.row)
    pencil, lost = pencil.where(possible[pencil.col]), cols - rank
    sampler, total = Sampler(0, GAUSSIAN, field.prime), Effort(allowed)
    for size in sampler.sizes(rank):
        work = TimedAllowance(len(pencil.row), size * sampler.degree, budget.check, total)
        element = SparseElement(pencil, field, size, sampler, work)
        if element.rank != (possible.sum() - lost) * element.size:
            continue
        free |= possible & element.free_columns()
        del element
        if (free == possible).all() or _loses(pencil, free, size, sampler, budget) == lost:
            return tuple(np.flatnonzero(free).tolist())
    return None


def _loses(pencil: Pencil, cols: Array, size: int, sampler: Sampler, budget: Budget) -> int:
    """By how much the rank of the marked columns is shown to fall short of their number."""
    part = pencil.submatrix(np.ones(pencil.shape[1], bool), cols)
    if not len(part.row):
        return part.shape[2]
    summands = Summands(part.ordered().tensor())
    summands.settle(range(len(summands.settled)), size, sampler, budget)
    return part.shape[2] - int(summands.bounds.sum())
