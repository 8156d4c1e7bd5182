"""Every random choice of the algebraic search, from one seed."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from itertools import islice
from math import ceil, log2
from random import Random

import numpy as np
from flint import nmod_poly

from ...budget import Check, unlimited
from ...certificate import limits
from ...certificate.modular import PrimeField, roots_from
from ...certificate.rank.blow_up import BlowUp
from ...exact.field import NumberField
from .residues import PRIME_BITS, Array, product

# No gap between the primes that are sought comes near this.
_MARGIN = 1 << 16
_SPLIT_TRIALS = 512


class Sampler:
    """Over the prime field of a `modulus`, blow-ups have their entries in its extension of some
    `degree`, written as matrices. A small field has too few numbers to make them generic.
    """

    def __init__(self, seed: int, field: NumberField, modulus: int | None = None) -> None:
        self._random, self._field, self.modulus = Random(seed), field, modulus
        self.arrays, self.degree = np.random.default_rng(seed), 1

    def roots(self, field: NumberField, count: int, check: Check = unlimited) -> list[PrimeField]:
        """So many distinct maps of the field's integers onto one prime field."""
        if self.modulus is not None:
            return [PrimeField(self.modulus, 0)]
        while True:
            start = self._random.randrange(1 << (PRIME_BITS - 1), (1 << PRIME_BITS) - _MARGIN)
            for prime, roots in islice(roots_from(start, field), 64):
                if len(roots) >= count:
                    return [PrimeField(prime, root) for root in roots[:count]]
            check()

    def blow_up(self, count: int, size: int) -> BlowUp:
        """Its own size is `degree` times this one."""
        whole = size * self.degree
        limits.require_within(whole, limits.BLOW_UP_SIZE, "the size of the blow-up")
        limits.require_within(count * whole * whole, limits.DENSE_ENTRIES, "the blow-up's entries")
        (field,) = self.roots(self._field, 1)
        return BlowUp(whole, field, self.matrices(count, size, field.prime).ravel().tolist())

    def matrices(self, count: int, size: int, prime: int) -> Array:
        """Random size×size matrices over the extension."""
        degree, least = self.degree, int(prime > size * size * count)
        entries = self.arrays.integers(least, prime, (count * size * size, degree))
        if degree > 1:
            entries = product(entries, _extension(prime, degree), prime)
        blocks = entries.reshape(count, size, size, degree, degree).transpose(0, 1, 3, 2, 4)
        return blocks.reshape(count, size * degree, size * degree)

    def draws(self, side: int, prime: int) -> int:
        """How many random vectors of this length very likely show all places that can be used."""
        return ceil(log2(side << 10) / (self.degree * log2(prime)))

    def ample_degree(self, side: int) -> int:
        """A degree at which a random matrix of this side most likely has the largest rank."""
        if self.modulus is None:
            return 1
        return next(k for k in range(1, 64) if self.modulus**k >= 8 * side)

    def sizes(self, side: int) -> Iterator[int]:
        """The sizes of blow-up to try: every one up to 8, and then a quarter more each time.

        Before those, the smallest are tried in the extensions of lower degree, which cost less.
        """
        while self.degree < (ample := self.ample_degree(side)):
            yield from (1, 1, 2)
            self.degree = min(2 * self.degree, ample)
        size = 1
        while size * self.degree <= limits.BLOW_UP_SIZE:
            yield size
            size += max(1, size // 4)


@lru_cache(maxsize=16)
def splits_often(field: NumberField) -> bool:
    """Whether many primes give the polynomial all of its roots. Their share is 1/|Galois group|."""
    trials = islice(roots_from(1 << (PRIME_BITS - 1), field), _SPLIT_TRIALS)
    return len(list(islice((1 for _, roots in trials if len(roots) == field.degree), 3))) == 3


@lru_cache(maxsize=16)
def _extension(prime: int, degree: int) -> Array:
    """A basis of the field with prime^degree elements, as flattened matrices."""
    random = Random(0)
    while True:
        f = nmod_poly([*(random.randrange(prime) for _ in range(degree)), 1], prime)
        if [(factor.degree(), power) for factor, power in f.factor()[1]] == [(degree, 1)]:
            break
    powers = [nmod_poly([0] * k + [1], prime) % f for k in range(2 * degree)]
    table = np.array([[int(x[j]) for j in range(degree)] for x in powers], np.int64)
    return np.stack([table[k : k + degree].ravel() for k in range(degree)])
