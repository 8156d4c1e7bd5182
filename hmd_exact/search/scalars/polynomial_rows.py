"""Rows of polynomials in the scalars, as the sides of a zero block are before they are written."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from flint import fmpq_mpoly

from ...budget import Budget, Stopped
from ...certificate.limits import DENSE_ENTRIES, EFFORT, Effort, require_within
from ...certificate.modular import PrimeField
from ...certificate.rank.scalar_polynomials import PolynomialArray, PolynomialRing, primitive
from ...exact.field import GAUSSIAN
from ...exact.tensor import position_of, tensor_of
from ..rank.residues import Array, Subspace

Row = dict[int, fmpq_mpoly]
"""The nonzero entries, by their columns."""
Point = tuple[Sequence[int], PrimeField]
"""A value for each scalar, and the field that these lie in."""

_OPERATION_SECONDS = 2e-10


class TimedEffort(Effort):
    """Work that cannot be stopped is not begun if it would end well after the deadline."""

    def __init__(self, budget: Budget, allowed: int = EFFORT) -> None:
        super().__init__(allowed)
        self._budget = budget

    def spend(self, amount: int) -> None:
        super().spend(amount)
        self._budget.check()
        if not self._budget.has_time_for(amount * _OPERATION_SECONDS):
            raise Stopped("seconds")


def residues_at(array: PolynomialArray, point: Point) -> Array:
    size = array.coefficients.size // len(array.monomials)
    require_within(size, DENSE_ENTRIES, "a modular matrix's number of entries")
    return np.array(array.at(*point), np.int64).reshape(array.shape)


def as_array(rows: Sequence[Row], cols: int, ring: PolynomialRing) -> PolynomialArray:
    """With each row multiplied so that its coefficients are coprime integers."""
    terms = [
        (tuple((k, int(e)) for k, e in enumerate(powers[: ring.count]) if e), i, j, powers, x)
        for i, row in enumerate(rows)
        for j, entry in zip(row, primitive(list(row.values())), strict=True)
        for powers, x in entry.terms()
    ]
    numbers = {monomial: k for k, monomial in enumerate(sorted({term[0] for term in terms}))}
    shape, found = (len(numbers), len(rows), cols), dict[int, list[int]]()
    for monomial, i, j, powers, x in terms:
        position = position_of(shape, (numbers[monomial], i, j))
        found.setdefault(position, [0] * ring.degree)[powers[ring.count]] = int(x.p)
    positions = sorted(found)
    layers = list(zip(*map(found.__getitem__, positions), strict=True))
    parts = (ring.field or GAUSSIAN).joined(layers)
    return PolynomialArray(list(numbers), tensor_of(shape, parts, positions))


def independent_array(
    rows: Sequence[Row], cols: int, ring: PolynomialRing, point: Point
) -> PolynomialArray | None:
    """As many of the rows as are independent at the point, those with few terms first."""
    if not rows:
        return None
    rows = sorted(rows, key=lambda row: sum(map(len, row.values())))
    whole = as_array(rows, cols, ring)
    kept = Subspace.spanned_by(residues_at(whole, point).T, point[1].prime).pivots
    if len(kept) == len(rows):
        return whole
    return as_array([rows[k] for k in kept], cols, ring) if len(kept) else None
