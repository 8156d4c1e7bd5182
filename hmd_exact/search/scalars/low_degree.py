"""Polynomial vectors of low degree that lie in the zero blocks at random values of the scalars.

The smallest shrunk subspace is unique, so it is spanned by vectors that are polynomial in the
scalars. To lie in it at one point is a linear condition on their coefficients. The same holds for
the largest one, which comes from the transpose and may have a far lower degree.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from itertools import combinations_with_replacement, count, product
from math import comb

import numpy as np

from ...budget import Budget
from ...certificate.rank.scalar_polynomials import Monomial
from ...exact.field import GAUSSIAN
from ..rank import residues
from ..rank.pencil import Pencil
from ..rank.remainders import Joiner
from ..rank.residues import Array, Subspace
from ..rank.sampler import Sampler
from ..rank.wong import smallest_zero_block
from .polynomial_rows import Row
from .rational_form import RationalForm, powers_at

_GROWTH = 1.4
"""A degree is tried if it has this many times the monomials of the last one."""

_Side = tuple[bool, int]
"""Whether it comes from the transpose, and 0 for V or 1 for U."""


class LowDegreeBlock:
    """Raises TooSmall if blow-ups of this `size` fall short of the rank."""

    def __init__(self, form: RationalForm, size: int, sampler: Sampler, budget: Budget) -> None:
        self._form, self._size, self._sampler, self._budget = form, size, sampler, budget
        self._start_over()
        self._found: dict[_Side, tuple[int, list[Monomial]]] = {}
        """How many independent vectors each side has so far, and the monomials that they need."""
        self._degree = 0

    def grow(self, most_unknowns: int) -> bool:
        """Raise the degree until a whole block is found, or there would be too many unknowns."""
        scalars, least = self._form.ring.count, min(self._form.shape[1:])
        while (listed := comb(scalars + self._degree, scalars)) * least <= most_unknowns:
            monomials = list(_monomials(scalars, self._degree))
            for side in product((False, True), (0, 1)):
                dim = self._form.shape[1 + side[1]]
                is_open = not self._is_whole(side) and listed * dim <= most_unknowns
                if is_open and (vectors := self._vectors(side, monomials)).dim:
                    self._found[side] = vectors.dim, monomials[: vectors.pivots[-1] // dim + 1]
                if self._is_whole((side[0], 0)) and self._is_whole((side[0], 1)):
                    return True
            while comb(scalars + self._degree, scalars) < _GROWTH * listed:
                self._degree += 1
        return False

    def lift(self, accepts: Callable[[list[Row], list[Row]], bool], bound: int) -> None:
        """Offer exact sides until they are accepted, if those found bound L's rank by less."""

        def size(transposed: bool) -> int:
            counts = [self._found.get((transposed, k), (0,))[0] for k in (0, 1)]
            return sum(counts) * all(counts)

        transposed = max((False, True), key=size)
        if sum(self._form.shape[1:]) - size(transposed) >= bound * len(self._form.basis):
            return
        monomials = [self._found[transposed, k][1] for k in (0, 1)]
        joiner = Joiner(GAUSSIAN, self._sampler.arrays, self._budget.check)
        while True:
            self._start_over()
            spans = [self._vectors((transposed, k), monomials[k]) for k in (0, 1)]
            if not all(span.dim for span in spans):
                return
            images = [Pencil.of_matrix(span.basis[None]) for span in spans]
            sides = joiner.guess([images], [self._field])
            if sides and accepts(*map(self._form.rows, sides, monomials)):
                return

    def _start_over(self) -> None:
        (self._field,) = self._sampler.roots(GAUSSIAN, 1)
        self._samples: dict[bool, list[tuple[list[int], list[Subspace]]]] = {False: [], True: []}

    def _is_whole(self, side: _Side) -> bool:
        return side in self._found and self._found[side][0] == self._sample(side, 0)[1].dim

    def _sample(self, side: _Side, number: int) -> tuple[list[int], Subspace]:
        """A random point, and the side there."""
        transposed, field, sampler = side[0], self._field, self._sampler
        while len(samples := self._samples[transposed]) <= number:
            point = sampler.arrays.integers(1, field.prime, self._form.ring.count).tolist()
            pencil = self._form.pencil((point, field))
            pencil = pencil.transposed() if transposed else pencil
            block = smallest_zero_block(pencil, field, self._size, sampler, self._budget)
            samples.append((point, list(reversed(block) if transposed else block)))
        return samples[number][0], samples[number][1][side[1]]

    def _vectors(self, side: _Side, monomials: list[Monomial]) -> Subspace:
        """The coefficients of solutions that are independent at a point, by rising degree."""
        prime, (point, first) = self._field.prime, self._sample(side, 0)
        unknowns = len(monomials) * (dim := first.basis.shape[1])

        def equations(number: int) -> Array:
            point, subspace = self._sample(side, number)
            powers = powers_at(monomials, (point, self._field))
            return np.kron(powers, subspace.annihilator().basis) % prime

        known = Subspace.spanned_by(np.zeros((0, unknowns), np.int64), prime)
        used, batches = 0, (2**k for k in count())
        batch = -(-unknowns // first.codim) if first.codim else 0
        while batch:
            more = np.vstack(list(map(equations, range(used, used + batch))))
            known, new = known.extended(more, self._budget.check)
            used, batch = used + batch, next(batches) if len(new) and known.codim else 0
        solutions = known.annihilator()
        at_point = np.kron(powers_at(monomials, (point, self._field)), np.eye(dim, dtype=np.int64))
        values = residues.product(at_point, solutions.basis.T, prime)
        kept = Subspace.spanned_by(values, prime).pivots
        return Subspace(solutions.basis[kept], solutions.pivots[kept], prime)


def _monomials(scalars: int, degree: int) -> Iterator[Monomial]:
    for each in range(degree + 1):
        for word in combinations_with_replacement(range(scalars), each):
            yield tuple(Counter(word).items())
