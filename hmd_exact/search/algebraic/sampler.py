"""Every random choice of the algebraic search, from one seed."""

from __future__ import annotations

from collections.abc import Iterator
from random import Random

import numpy as np

from ...certificate import limits
from ...certificate.rank.blow_up import BlowUp
from ...certificate.rank.modular import PrimeField, fields_from

PRIME_BITS = 31
"""The product of two residues fits NumPy's 64-bit integers."""


class Sampler:
    def __init__(self, seed: int) -> None:
        self._random = Random(seed)
        self.arrays = np.random.default_rng(seed)

    def field(self) -> PrimeField:
        # No gap between primes 4k + 1 of this size comes near the margin of 2^16.
        start = self._random.randrange(1 << (PRIME_BITS - 1), (1 << PRIME_BITS) - (1 << 16))
        return next(fields_from(start))

    def blow_up(self, count: int, size: int) -> BlowUp:
        limits.require_within(size, limits.BLOW_UP_SIZE, "the size of the blow-up")
        limits.require_within(count * size * size, limits.DENSE_ENTRIES, "the blow-up's entries")
        field = self.field()
        entries = self.arrays.integers(1, field.prime, count * size * size)
        return BlowUp(size, field, entries.tolist())


def sizes() -> Iterator[int]:
    """The sizes of blow-up to try: every one up to 8, and then a quarter more each time."""
    size = 1
    while size <= limits.BLOW_UP_SIZE:
        yield size
        size += max(1, size // 4)
