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
from ...certificate.rank.scalar_polynomials import Monomial, values_of
from ..rank.pencil import Pencil
from ..rank.residues import Array
from .polynomial_rows import Point, Row


class RationalForm:
    """The bilinear forms λ(v·Lₖ·uᵀ), where λ takes the last coordinate in a `basis` of a field.

    That field is K, or with a `factor` it is K[t]/(factor), which leaves no scalar. The smallest
    zero block of these forms is that of L, with each entry written as its coordinates.
    """

    def __init__(self, family: Family, factor: fmpq_mpoly | None = None) -> None:
        self.ring, linear = family.ring, family.linear
        ring, (count, *dims) = self.ring, linear.shape
        degree = 1 if factor is None else int(factor.degrees()[0])
        b, a = np.divmod(np.arange(size := degree * ring.degree), ring.degree)
        self.basis = [
            ring.scalar ** int(y) * ring.gamma ** int(x) for x, y in zip(a, b, strict=True)
        ]
        self.shape = (count, *(dim * size for dim in dims))
        self.monomials = linear.monomials if factor is None else [()]
        numbers = {monomial: k for k, monomial in enumerate(self.monomials)}
        terms = [
            (
                numbers.get(monomial, 0),
                *index,
                0 if factor is None else dict(monomial).get(0, 0),
                c,
                x,
            )
            for monomial, index, coefficients in linear.terms()
            for c, x in enumerate(coefficients)
            if x
        ]
        require_within(len(terms) * size**2, limits.DENSE_ENTRIES // 4, "the rational form")
        highest = max(term[4] for term in terms)
        require_within(highest, limits.MINOR_DEGREE, "the degree of an entry")
        *indices, values = np.array(terms, object).T[:, :, None, None]
        number, k, i, j, e, c = (x.astype(np.int64) for x in indices)
        last = self._last_coordinates(factor, highest + 2 * degree)
        values = values * last[e + b[:, None] + b, c + a[:, None] + a]
        rows, cols = i * size + np.arange(size)[:, None], j * size + np.arange(size)
        kept = values != 0
        number, k, rows, cols = (
            np.broadcast_to(x, kept.shape)[kept] for x in (number, k, rows, cols)
        )
        # The Wong sequence needs an entry in each row and column, even if that is zero.
        edges = [
            np.arange(dim) * step
            for dim, step in zip(self.shape[1:], (self.shape[2], 1), strict=True)
        ]
        places = np.concatenate([np.ravel_multi_index((k, rows, cols), self.shape), *edges])
        distinct, target = np.unique(places, return_inverse=True)
        self._indices = np.unravel_index(distinct, self.shape)
        self._numbers, self._targets, self._values = number, target[: len(k)], values[kept]
        self._residues = 0, self._values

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

    def pencil(self, point: Point | None = None, *, transposed: bool = False) -> Pencil:
        """Exactly if no scalar is left, and else at a point."""
        terms = self._values
        if point is not None:
            prime = point[1].prime
            if self._residues[0] != prime:
                self._residues = prime, (terms % prime).astype(np.int64)
            terms = self._residues[1] * powers_at(self.monomials, point)[self._numbers] % prime
        (count, rows, cols), (k, i, j) = self.shape, self._indices
        np.add.at(values := np.zeros(len(k), terms.dtype), self._targets, terms)
        if transposed:
            return Pencil((count, cols, rows), k, j, i, [values])
        return Pencil(self.shape, k, i, j, [values])

    def rows(self, vectors: Array, monomials: Sequence[Monomial]) -> list[Row]:
        """The rows over the field, from their coefficients by monomial and by coordinate."""
        ring, size, rows = self.ring, len(self.basis), []
        one = ring.context.constant(1)
        powers = [prod((ring.context.gen(k) ** e for k, e in x), start=one) for x in monomials]
        terms = [x * y for x, y in product(powers, self.basis)]
        for vector in vectors.reshape(len(vectors), len(monomials), -1, size):
            row: Row = {}
            for number, j, a in zip(*np.nonzero(vector), strict=True):
                term = terms[number * size + a] * int(vector[number, j, a])
                row[int(j)] = row.get(j, ring.zero) + term
            rows.append(row)
        return rows


def powers_at(monomials: Sequence[Monomial], point: Point) -> Array:
    return np.array(values_of(monomials, point[0], point[1].prime), np.int64)
