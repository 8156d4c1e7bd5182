"""A linearisation over a larger field, as a larger matrix over ℚ."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from itertools import product
from math import prod

import numpy as np
from flint import fmpq, fmpq_mpoly, fmpz

from ...certificate import limits
from ...certificate.limits import require_within
from ...certificate.rank.polynomial_block import Family
from ...certificate.rank.scalar_polynomials import Monomial, PolynomialArray, values_of
from ..rank.pencil import Pencil, residues_of
from ..rank.residues import Array
from .polynomial_rows import Point, Row


class RationalForm:
    """The bilinear forms λ(v·Lₖ·uᵀ), where λ takes the last coordinate in a `basis` of a field.

    That field is K, or with a `factor` it is K[t]/(factor), which leaves no scalar. The smallest
    zero block of these forms is that of L, with each entry written as its coordinates.
    """

    def __init__(self, family: Family, factor: fmpq_mpoly | None = None) -> None:
        self.ring = ring = family.ring
        degree = 1 if factor is None else int(factor.degrees()[0])
        count, *dims = family.linear.shape
        self._exponents = list(product(range(degree), range(ring.degree)))
        self.basis = [ring.scalar**b * ring.gamma**a for b, a in self._exponents]
        self.shape = (count, *(dim * len(self.basis) for dim in dims))
        self.monomials = family.linear.monomials if factor is None else [()]
        self._numbers, *index, self._values = self._terms(family.linear, factor)
        # The Wong sequence needs an entry in each row and column, even if that is zero.
        edges = np.arange(self.shape[1]) * self.shape[2], np.arange(self.shape[2])
        places = np.concatenate([np.ravel_multi_index(index, self.shape), *edges])
        distinct, targets = np.unique(places, return_inverse=True)
        self._indices = np.unravel_index(distinct, self.shape)
        self._targets = targets[: len(self._values)]

    def _terms(self, linear: PolynomialArray, factor: fmpq_mpoly | None) -> list[Array]:
        """Of each nonzero term: the number of its monomial, its matrix, row, column and value."""
        numbers, size, terms = {x: k for k, x in enumerate(self.monomials)}, len(self.basis), []
        for monomial, index, coefficients in linear.terms():
            # With a factor, a power of the scalar is a number of the field.
            number, exponent = (0, dict(monomial).get(0, 0)) if factor else (numbers[monomial], 0)
            terms += [(number, *index, exponent, c, x) for c, x in enumerate(coefficients) if x]
        require_within(len(terms) * size**2, limits.DENSE_ENTRIES // 4, "the rational form")
        highest = max(term[4] for term in terms)
        require_within(highest, limits.MINOR_DEGREE, "the degree of an entry")
        # A term x·tᵉ·γᶜ becomes the square block of the λ(x·tᵉ·γᶜ·u·v), for u and v in the basis.
        *indices, values = np.array(terms, object).T[:, :, None, None]
        which, k, i, j, e, c = (x.astype(np.int64) for x in indices)
        (b, a), places = np.array(self._exponents).T, np.arange(size)
        last = self._last_coordinates(factor, highest + 2 * b[-1] + 1)
        values = values * last[e + b[:, None] + b, c + a[:, None] + a]
        parts = np.broadcast_arrays(which, k, i * size + places[:, None], j * size + places, values)
        kept = values != 0
        return [part[kept] for part in parts]

    def _last_coordinates(self, factor: fmpq_mpoly | None, count: int) -> Array:
        """A multiple of λ(tᵇ·γᵃ) at (b, a)."""
        ring, last, table = self.ring, self.basis[-1].monomial(0), []
        power = ring.context.constant(1)
        for _ in range(count):
            table += [(power * ring.gamma**a % ring.modulus)[last] for a in range(3 * ring.degree)]
            if factor is not None:
                power = power * ring.scalar % factor % ring.modulus
        common = fmpq(reduce(fmpz.lcm, (x.q for x in table)))
        return np.array([int(x * common) for x in table], object).reshape(count, -1)

    def pencil(self, point: Point | None = None) -> Pencil:
        """Exactly if no scalar is left, and else at a point."""
        terms = self._values
        if point is not None:
            terms = residues_of([terms], point[1]) * powers_at(self.monomials, point)[self._numbers]
            terms %= point[1].prime
        variable, row, col = self._indices
        np.add.at(values := np.zeros(len(row), terms.dtype), self._targets, terms)
        return Pencil(self.shape, variable, row, col, [values])

    def rows(self, side: Pencil, monomials: Sequence[Monomial]) -> list[Row]:
        """The rows over the field, from their coefficients by monomial and by coordinate."""
        ring, one = self.ring, self.ring.context.constant(1)
        powers = [prod((ring.context.gen(k) ** e for k, e in x), start=one) for x in monomials]
        terms = [[power * element for element in self.basis] for power in powers]
        cols = side.shape[2] // (len(powers) * len(self.basis))
        places = np.unravel_index(side.col, (len(powers), cols, len(self.basis)))
        rows: list[Row] = [{} for _ in range(side.shape[1])]
        for i, number, j, a, x in np.column_stack([side.row, *places, *side.parts]).tolist():
            rows[i][j] = rows[i].get(j, ring.zero) + terms[number][a] * x
        return rows


def powers_at(monomials: Sequence[Monomial], point: Point) -> Array:
    return np.array(values_of(monomials, point[0], point[1].prime), np.int64)
