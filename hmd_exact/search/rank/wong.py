"""The second Wong sequence of a random element of a blow-up, modulo a prime.

Let A be the element. Start from the span U of the parts of the vectors in ker A. In turn, let W
be ΣAᵢU, and add to U the parts of the vectors that A maps into W's blow-up. If that blow-up stays
inside the image of A, then A has the largest rank possible and U ends as the smallest subspace
that shrinks most. If it leaves the image, A falls short of the tuple's rank.
"""

from __future__ import annotations

import numpy as np

from ...budget import Budget, Check
from ...certificate import limits
from ...certificate.modular import PrimeField
from .pencil import Pencil
from .residues import Array, Multiplier, Subspace, least, product, wide
from .sampler import Sampler

TERMS_PER_STEP = 16
_BATCH_ENTRIES = 1 << 22


class TooSmall(Exception):
    """An element of the blow-up falls short of the rank."""


def fits(pencil: Pencil, size: int) -> bool:
    """Whether the matrices of a run are no larger than those the checker would accept."""
    _, rows, cols = pencil.shape
    return size * size * max(rows * (rows + cols), cols * cols) <= limits.DENSE_ENTRIES


def smallest_zero_block(
    pencil: Pencil, field: PrimeField, size: int, sampler: Sampler, budget: Budget
) -> tuple[Subspace, Subspace]:
    """V and U with V·Aᵢ·Uᵀ = 0 that meet the element's rank, or TooSmall if there are none."""
    budget.tick()
    (_, rows, cols), prime, values = pencil.shape, field.prime, pencil.residues(field)
    check, random = budget.check, sampler.arrays
    matrices, size = sampler.matrices(pencil.shape[0], size, prime), size * sampler.degree
    element = _Element(_substituted(pencil, values, matrices, prime), size, prime, check)
    if element.rank % size:
        raise TooSmall
    images = _Images(pencil, values, prime, random)
    domain = Subspace.spanned_by(_at_most(cols, element.kernel_parts, prime, random), prime, check)
    image, new = Subspace.spanned_by(np.zeros((0, rows), np.int64), prime), domain.basis
    # Only what is new in one space can add to the other.
    terms = 0
    while len(new):
        if (terms := terms + 1) % TERMS_PER_STEP == 0:
            budget.tick()
        image, new = image.extended(images.of(new, image.codim, check), check)
        preimages = element.preimage_parts(new)
        domain, new = domain.extended(_at_most(domain.codim, preimages, prime, random), check)
    if (domain.codim + image.dim) * size != element.rank:
        raise TooSmall
    return image.annihilator(), domain


def _substituted(pencil: Pencil, values: Array, matrices: Array, prime: int) -> Array:
    (_, rows, cols), size = pencil.shape, matrices.shape[1]
    places, at = np.unique(pencil.row * cols + pencil.col, return_inverse=True)
    sums = Multiplier.of_entries((len(places), len(matrices)), (at, pencil.variable), values, prime)
    element = np.zeros((rows * cols, size * size), np.int64)
    element[places] = sums @ matrices.reshape(len(matrices), -1)
    return element.reshape(rows, cols, size, size).transpose(2, 0, 3, 1).reshape(size * rows, -1)


def _ample(count: int, prime: int) -> int:
    """How many random vectors will span so many dimensions. Modulo 2, one in four adds one."""
    return (
        count
        if prime >> 20 or not count
        else count + (8 * count + 256) // prime.bit_length() ** 2 + 4
    )


def _at_most(count: int, vectors: Array, prime: int, random: np.random.Generator) -> Array:
    """The vectors, or if there are more, random combinations that span as much as so many can."""
    if len(vectors) <= (count := _ample(count, prime)):
        return vectors
    return product(random.integers(prime, size=(count, len(vectors))), vectors, prime)


class _Element:
    """A matrix of the blow-up, eliminated once so that it solves any number of systems."""

    def __init__(self, matrix: Array, size: int, prime: int, check: Check) -> None:
        height, width = matrix.shape
        both = Subspace.spanned_by(
            np.hstack([matrix, np.eye(height, dtype=np.int64)]), prime, check
        )
        self.rank = rank = int((both.pivots < width).sum())
        echelon = Subspace(both.basis[:rank, :width], both.pivots[:rank], prime)
        self._size, self._cols = size, width // size
        self.kernel_parts = echelon.annihilator().basis.reshape(-1, self._cols)
        inverse = np.zeros((width, height), np.int64)
        inverse[echelon.pivots] = both.basis[:rank, width:]
        # Each row is cut into `size` parts, one for each place that a vector of W can take.
        self._inverse = Multiplier.dense(inverse.reshape(-1, height // size), prime)
        self._cokernel = Multiplier.dense(
            both.basis[rank:, width:].reshape(-1, height // size), prime
        )

    def preimage_parts(self, vectors: Array) -> Array:
        """The parts of a preimage of each vector in each place, or TooSmall if one has none."""
        if (self._cokernel @ vectors.T).any():
            raise TooSmall
        parts = (self._inverse @ vectors.T).reshape(self._size, self._cols, -1)
        return parts.transpose(0, 2, 1).reshape(-1, self._cols)


class _Images:
    """Random vectors of ΣAᵢU. As many as its dimension span it, however many the Aᵢ are."""

    def __init__(
        self, pencil: Pencil, values: Array, prime: int, random: np.random.Generator
    ) -> None:
        self._count, _, cols = pencil.shape
        self._prime, self._random = prime, random
        # The nonzero rows of all the matrices, stacked in the order of their row index.
        pairs, place = np.unique(pencil.row * self._count + pencil.variable, return_inverse=True)
        row, self._variable = np.divmod(pairs, self._count)
        self._starts = np.unique(row, return_index=True)[1]
        shape, places = (len(pairs), cols), (place, pencil.col)
        self._stack = Multiplier.of_entries(shape, places, values, prime)

    def of(self, basis: Array, most: int, check: Check) -> Array:
        wanted, prime = _ample(min(most, self._count * len(basis)), self._prime), self._prime
        vectors = product(basis.T, self._random.integers(prime, size=(len(basis), wanted)), prime)
        batches = 1 + wanted * len(self._variable) // _BATCH_ENTRIES
        return np.vstack([self._apply(v, check) for v in np.array_split(vectors, batches, axis=1)])

    def _apply(self, vectors: Array, check: Check) -> Array:
        """Each column under its own random combination of the Aᵢ. No row of the pencil is zero."""
        check()
        weights = self._random.integers(self._prime, size=(self._count, vectors.shape[1]))
        prime = self._prime
        terms = least(wide(self._stack @ vectors, prime) * weights[self._variable], prime)
        return least(np.add.reduceat(wide(terms, prime), self._starts).T, prime)
