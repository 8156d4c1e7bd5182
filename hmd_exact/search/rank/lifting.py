"""An exact zero block from the Wong sequence modulo one prime after another.

The smallest shrunk subspace is unique, and the pivots of a basis depend only on where the zeros
are. So most primes give the same bases of V and of U.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Generator
from dataclasses import replace
from itertools import product

import numpy as np
from flint import fmpz_poly

from ...budget import Budget
from ...certificate import limits
from ...certificate.limits import Effort, LimitError
from ...certificate.rank.elimination import Allowance, blown_up
from ...certificate.rank.shrunk_subspace import ZeroBlock
from . import wong
from .pencil import Pencil
from .pivoting import TimedAllowance
from .remainders import Joiner, Sides
from .residues import Array
from .sampler import Sampler, splits_often
from .sparse_factors import Factors
from .sparse_wong import SparseElement

Route = Callable[[Pencil, int, Sampler, Budget], Sides | None]
"""The sides that give a pencil's rank, from blow-ups of some size. None if the rank is full."""

# The sparse products for all primes together, beyond twice the checker's allowance: about a minute.
_FREE_PRODUCTS = 1 << 28
# With more products than this for each entry of a dense matrix, the dense sequence is faster.
_PRODUCTS_PER_ENTRY = 16


def lift(
    route: Route, pencil: Pencil, size: int, sampler: Sampler, budget: Budget
) -> ZeroBlock | None:
    """The zero block that gives the pencil's rank, or None if the rank is full.

    If the field has too few primes to join, it is made from that of the pencil `over_rationals`.
    """
    if (degree := enlargement(pencil)) == 1:
        sides = route(pencil, size, sampler, budget)
    else:
        terms = len(pencil.row) * degree**2
        limits.require_within(terms, limits.DENSE_ENTRIES, "the rational pencil")
        rational = route(pencil.over_rationals(), size, sampler, budget)
        sides = rational and [_over_field(side, pencil, sampler, budget) for side in rational]
    if sides is None:
        return None
    return ZeroBlock(*(replace(side.tensor(), shape=side.shape[1:]) for side in sides))


def enlargement(pencil: Pencil) -> int:
    """By how much `lift` multiplies the numbers of rows and of columns."""
    return 1 if len(pencil.parts) <= 2 or splits_often(pencil.field) else len(pencil.parts)


def _over_field(side: Pencil, given: Pencil, sampler: Sampler, budget: Budget) -> Pencil:
    """Independent rows over the given pencil's field, from a side of its rational form."""
    degree = len(given.parts)
    width, (col, power) = side.shape[2] // degree, np.divmod(side.col, degree)
    places, at = np.unique(side.row * width + col, return_inverse=True)
    parts = np.zeros((degree, len(places)), object)
    parts[power, at] = side.parts[0]
    row, col = np.divmod(places, width)
    spanning = Pencil((*side.shape[:2], width), 0 * row, row, col, list(parts), given.field)
    (field,), work = sampler.roots(given.field, 1), TimedAllowance(len(row), 1, budget.check)
    columns = blown_up(spanning.transposed().terms(field), [1], 1, field.prime)
    independent = Factors(columns, field.prime, work).pivot_columns
    return spanning.submatrix(np.isin(np.arange(side.shape[1]), independent), np.ones(width, bool))


def dense_sides(pencil: Pencil, size: int, sampler: Sampler, budget: Budget) -> Sides | None:
    """The `Route` that stores every entry."""
    joiner = Joiner(pencil.field, sampler.arrays, budget.check)
    while True:
        fields, blocks = sampler.roots(pencil.field, len(pencil.parts), budget.check), []
        for field in fields:
            left, right = wong.smallest_zero_block(pencil, field, size, sampler, budget)
            if left.codim + right.codim == min(pencil.shape[1:]):
                return None
            blocks.append([Pencil.of_matrix(side.basis[None]) for side in (left, right)])
        if sampler.modulus is not None:
            return blocks[0]
        if (sides := joiner.guess(blocks, fields)) and _seems_right(sides, pencil, sampler):
            return sides


def sparse_sides(pencil: Pencil, size: int, sampler: Sampler, budget: Budget) -> Sides | None:
    """The `Route` for a sparse pencil.

    The smallest U may be short and sparse where the smallest V is not, or the other way round. So
    the pencil and its transpose take turns. Raises LimitError if neither comes to an end.
    """
    total = Effort(_FREE_PRODUCTS + 2 * Allowance(len(pencil.row), size * sampler.degree).products)
    direct = _turns(pencil, size, sampler, budget, total)
    across = _turns(pencil.transposed(), size, sampler, budget, total)
    runs = deque([across, direct] if pencil.shape[1] < pencil.shape[2] else [direct, across])
    while True:
        try:
            next(run := runs.popleft())
            runs.append(run)
        except StopIteration as end:
            return end.value[::-1] if end.value and run is across else end.value
        except LimitError:
            if not runs:
                raise


def _turns(
    pencil: Pencil, size: int, sampler: Sampler, budget: Budget, total: Effort
) -> Generator[None, None, Sides | None]:
    """The search for the sides with the smallest U. It yields where other work may take a turn."""
    (_, rows, cols), whole, each = pencil.shape, size * sampler.degree, limits.EFFORT
    if wong.fits(pencil, whole):
        each = _PRODUCTS_PER_ENTRY * rows * cols * whole**2
    joiner = Joiner(pencil.field, sampler.arrays, budget.check)
    while True:
        fields, blocks = sampler.roots(pencil.field, len(pencil.parts), budget.check), []
        for field in fields:
            budget.tick()
            work = TimedAllowance(len(pencil.row), whole, budget.check, total, Effort(each))
            element = SparseElement(pencil, field, size, sampler, work, solves=True)
            if element.rank == min(rows, cols) * whole:
                return None
            blocks.append((yield from element.zero_block(budget)))
            del element
        if sampler.modulus is not None:
            return blocks[0]
        if (sides := joiner.guess(blocks, fields)) and _seems_right(sides, pencil, sampler):
            return sides
        limits.require_within(joiner.bits, limits.PRODUCT_BITS, "a zero block in bits")
        total.spend(joiner.bits // 64)
        yield


def _seems_right(sides: Sides, pencil: Pencil, sampler: Sampler) -> bool:
    """Whether v·(Σ zᵢ·Aᵢ)·uᵀ = 0 over ℤ[γ], for random z and random v in V and u in U.

    Whatever the input, a wrong guess passes with probability below 2⁻⁶⁰, and then the checker
    refuses it.
    """

    def drawn(count: int) -> Array:
        return sampler.arrays.integers(1 << 62, size=count).astype(object)

    v, u = (np.zeros((len(side.parts), side.shape[2]), object) for side in sides)
    for vector, side in zip((v, u), sides, strict=True):
        np.add.at(vector.T, side.col, (drawn(side.shape[1])[side.row] * side.parts).T)
    # The long sums are taken first: one for each run of entries in a row of a matrix.
    starts = np.flatnonzero(np.diff(pencil.variable * pencil.shape[1] + pencil.row, prepend=-1))
    rows = v[:, pencil.row[starts]] * drawn(pencil.shape[0])[pencil.variable[starts]]
    total = fmpz_poly()
    for (a, values), (b, part) in product(enumerate(pencil.parts), enumerate(u)):
        sums = np.add.reduceat(values * part[pencil.col], starts)
        total += fmpz_poly(list(rows @ sums)).left_shift(a + b)
    return not total % pencil.field.polynomial
