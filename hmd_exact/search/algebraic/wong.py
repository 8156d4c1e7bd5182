"""The second Wong sequence of a random element of a blow-up, modulo a prime.

Let A be the element. Start from the span U of the parts of the vectors in ker A. In turn, let W
be ΣAᵢU, and add to U the parts of the vectors that A maps into W's blow-up. If that blow-up stays
inside the image of A, then A has the largest rank possible and U ends as the smallest subspace
that shrinks most. If it leaves the image, A falls short of the tuple's rank.
"""

from __future__ import annotations

import numpy as np

from ...certificate import limits
from ...certificate.rank.modular import PrimeField
from ..settings import Budget, Check
from .residues import Array, Multiplier, Subspace, least, product
from .support import Pencil

_TERMS_PER_STEP = 16
_SPARSE_DENSITY = 0.05
_BATCH_ENTRIES = 1 << 22


def fits(pencil: Pencil, size: int) -> bool:
    """Whether the matrices of a run are no larger than those the checker would accept."""
    _, rows, cols = pencil.shape
    return size * size * max(rows * (rows + cols), cols * cols) <= limits.DENSE_ENTRIES


def smallest_zero_block(
    pencil: Pencil, field: PrimeField, size: int, random: np.random.Generator, budget: Budget
) -> tuple[Subspace, Subspace] | None:
    """V and U with V·Aᵢ·Uᵀ = 0 that meet the element's rank, or None if there are none."""
    budget.tick()
    (_, rows, cols), prime, values = pencil.shape, field.prime, pencil.residues(field)
    check = budget.check
    element = _Element(_random_element(pencil, values, size, prime, random), size, prime, check)
    if element.rank % size:
        return None
    images = _Images(pencil, values, prime, random)
    domain = Subspace.spanned_by(_at_most(cols, element.kernel_parts, prime, random), prime, check)
    image, new = Subspace.spanned_by(np.zeros((0, rows), np.int64), prime), domain.basis
    # Only what is new in one space can add to the other.
    terms = 0
    while len(new):
        if (terms := terms + 1) % _TERMS_PER_STEP == 0:
            budget.tick()
        image, new = image.extended(images.of(new, image.codim, check), check)
        if (preimages := element.preimage_parts(new)) is None:
            return None
        domain, new = domain.extended(_at_most(domain.codim, preimages, prime, random), check)
    if (domain.codim + image.dim) * size != element.rank:
        return None
    return image.annihilator(), domain


def _random_element(
    pencil: Pencil, values: Array, size: int, prime: int, random: np.random.Generator
) -> Array:
    count, rows, cols = pencil.shape
    places, element = pencil.row * cols + pencil.col, np.zeros((size, rows, size, cols), np.int64)
    for a, b in np.ndindex(size, size):
        terms = values * random.integers(prime, size=count)[pencil.variable] % prime
        element[a, :, b] = np.bincount(places, terms, rows * cols).reshape(rows, cols)
    return element.reshape(size * rows, size * cols) % prime


def _at_most(count: int, vectors: Array, prime: int, random: np.random.Generator) -> Array:
    """The vectors, or that many random combinations of them if there are more."""
    if len(vectors) <= count:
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

    def preimage_parts(self, vectors: Array) -> Array | None:
        """The parts of a preimage of each vector in each place, or None if one has no preimage."""
        if (self._cokernel @ vectors.T).any():
            return None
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
        if len(values) < _SPARSE_DENSITY * len(pairs) * cols:
            self._stack = Multiplier.sparse((len(pairs), cols), (place, pencil.col), values, prime)
        else:
            stack = np.zeros((len(pairs), cols), np.int64)
            stack[place, pencil.col] = values
            self._stack = Multiplier.dense(stack, prime)

    def of(self, basis: Array, most: int, check: Check) -> Array:
        wanted, prime = min(most, self._count * len(basis)), self._prime
        vectors = product(basis.T, self._random.integers(prime, size=(len(basis), wanted)), prime)
        batches = 1 + wanted * len(self._variable) // _BATCH_ENTRIES
        return np.vstack([self._apply(v, check) for v in np.array_split(vectors, batches, axis=1)])

    def _apply(self, vectors: Array, check: Check) -> Array:
        """Each column under its own random combination of the Aᵢ. No row of the pencil is zero."""
        check()
        weights = self._random.integers(self._prime, size=(self._count, vectors.shape[1]))
        terms = least((self._stack @ vectors) * weights[self._variable], self._prime)
        return np.add.reduceat(terms, self._starts).T % self._prime
