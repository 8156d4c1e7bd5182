"""The second Wong sequence of `wong.py`, on sparse factors.

Only W = ΣAᵢU is stored. U is the preimage of W, which the element's factors give. As the element
maps U into W, the images under one Aᵢ are not needed, and that is the one with the most entries.

A basis of U can be far larger than the factors. But if each Aᵢ has rank 1, as in a mixed matrix,
one random vector of U has all the images. And the sequence of a larger space of matrices will do,
if it stays inside the element's image. So the first try follows a few random vectors, with each Aᵢ
cut into its direct summands. The second follows whole bases, with the Aᵢ as they are.
"""

from __future__ import annotations

from collections.abc import Generator
from dataclasses import replace
from itertools import chain, count, product

import numpy as np

from ...budget import Budget
from ...certificate.modular import PrimeField
from ...certificate.rank.elimination import Row, blown_up
from .pattern import pieces
from .pencil import Pencil
from .pivoting import TimedAllowance
from .remainders import Sides
from .residues import Array
from .sampler import Sampler
from .sparse_factors import Factors, Vectors, add
from .wong import TERMS_PER_STEP, TooSmall

# The first try has so many terms. Then each term ends a turn.
_RANDOM_TERMS = 8


class SparseElement:
    """A random element of a blow-up, whose own size is the sampler's degree times `size`.

    Only one that `solves` has a `zero_block`.
    """

    def __init__(
        self,
        pencil: Pencil,
        field: PrimeField,
        size: int,
        sampler: Sampler,
        work: TimedAllowance,
        *,
        solves: bool = False,
    ) -> None:
        self._pencil, self._field, self._work, self._random = pencil, field, work, sampler.arrays
        matrices = sampler.matrices(pencil.shape[0], size, field.prime).ravel().tolist()
        self.size, self._draws = size * sampler.degree, sampler.draws(pencil.shape[2], field.prime)
        work.store(len(pencil.row) * self.size**2)
        rows = blown_up(pencil.terms(field), matrices, self.size, field.prime)
        self._factors = Factors(rows, field.prime, work, solves=solves)
        self.rank = self._factors.rank

    def free_columns(self) -> Array:
        """Marks the columns that the kernel very likely uses, and no others."""
        used = np.zeros(self._pencil.shape[2], bool)
        used[list(self._preimages([], is_random=True) or ())] = True
        return used

    def zero_block(self, budget: Budget) -> Generator[None, None, Sides]:
        """V and U that meet the rank, or TooSmall. It yields where other work may take a turn."""
        pencil, prime, work = self._pencil, self._field.prime, self._work
        _, rows, cols = pencil.shape
        if self.rank % self.size:
            raise TooSmall
        others = pencil.where(pencil.variable != np.bincount(pencil.variable).argmax())
        cut = pieces(others.variable * rows + others.row, others.variable * cols + others.col)
        limit = yield from self._limit(replace(others, variable=cut), budget, is_random=True)
        if (limit := limit or (yield from self._limit(others, budget, is_random=False))) is None:
            raise TooSmall
        image, support = limit
        left = image.kernel(range(rows))
        is_kernel = self.size == 1 and not image.rank
        right = self._factors.kernel(range(cols)) if is_kernel else None
        if right is None or any(self._images(pencil, right).values()):
            inside = pencil.where(np.isin(pencil.col, support))
            right = Factors(self._images(inside.transposed(), left), prime, work).kernel(support)
        if (image.rank + cols - len(set().union(*right.values()))) * self.size != self.rank:
            raise TooSmall
        return [_as_pencil(left, rows), _as_pencil(right, cols)]

    def _limit(
        self, others: Pencil, budget: Budget, *, is_random: bool
    ) -> Generator[None, None, tuple[Factors, list[int]] | None]:
        """The factors of W and the columns that U uses, or None if W leaves the image."""
        image = Factors({}, self._field.prime, self._work)
        for term in range(1, _RANDOM_TERMS) if is_random else count(1):
            if term % TERMS_PER_STEP == 0:
                budget.tick()
            if not is_random:
                yield
            if (parts := self._preimages(basis := image.echelon(), is_random=is_random)) is None:
                break
            vectors, before = [*basis, *self._images(others, parts).values()], image.rank
            image = Factors(dict(enumerate(vectors)), self._field.prime, self._work)
            if image.rank == before:
                return image, sorted(parts)
        return None

    def _preimages(self, basis: list[Row], *, is_random: bool) -> Vectors | None:
        """The parts of vectors that span the preimage of the span's blow-up, or of random ones.

        None if that blow-up leaves the image.
        """
        size, width, right = self.size, self._pencil.shape[2] * self.size, Vectors()
        self._work.spend(sum(map(len, basis)) * size * self._draws)
        if is_random:
            free, weights = dict(enumerate(self._drawn(width))), self._drawn(len(basis) * size)
        else:
            free = {j: {j: 1} for j in range(width)}
            weights = [{width + k: 1} for k in range(len(basis) * size)]
        for weight, (vector, a) in zip(weights, product(basis, range(size)), strict=True):
            for i, value in vector.items():
                add(right.setdefault(i * size + a, {}), weight, value)
        if (found := self._factors.solve(right, free)) is None or size == 1:
            return found
        parts = Vectors()
        for j, column in found.items():
            parts.setdefault(j // size, {}).update(
                (k * size + j % size, x) for k, x in column.items()
            )
        return parts

    def _drawn(self, length: int) -> list[Row]:
        values = self._random.integers(self._field.prime, size=(length, self._draws))
        return [{k: x for k, x in enumerate(row) if x} for row in values.tolist()]

    def _images(self, pencil: Pencil, vectors: Vectors) -> dict[int, Row]:
        """Each vector under each matrix, as a row."""
        matrices = 1 + int(pencil.variable.max(initial=0))
        terms = (
            (0, number * matrices + k, i, value * x)
            for k, i, j, value in pencil.terms(self._field)
            for number, x in vectors.get(j, {}).items()
        )
        self._work.store(sum(len(vectors.get(j, ())) for j in pencil.col.data))
        return blown_up(terms, [1], 1, self._field.prime)


def _as_pencil(columns: Vectors, width: int) -> Pencil:
    col = np.repeat(list(columns), list(map(len, columns.values())))
    vectors, row = np.unique(list(chain(*columns.values())), return_inverse=True)
    values = np.array([x for column in columns.values() for x in column.values()])
    return Pencil((1, len(vectors), width), 0 * row, row, col, [values]).ordered()
