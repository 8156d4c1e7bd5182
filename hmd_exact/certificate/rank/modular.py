"""Gaussian integers modulo a prime. A rank can only fall under this ring homomorphism."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from flint import fmpz, fmpz_mat, nmod_mat

from ...exact.tensor import Tensor
from .. import limits
from ..document import Node


@dataclass(frozen=True)
class PrimeField:
    """The integers modulo `prime`, with i ↦ `root`. Real input has no use for the root."""

    prime: int
    root: int

    def residues(self, array: Tensor) -> Sequence[int]:
        """Integers congruent to the stored numerators."""
        if array.imag is None:
            return array.real
        prime, root = self.prime, self.root
        return [(a + root * b) % prime for a, b in zip(array.real, array.imag, strict=True)]

    def matrix(self, rows: int, cols: int, entries: list[int]) -> nmod_mat:
        return nmod_mat(fmpz_mat(rows, cols, entries), self.prime)


def read_field(node: Node, *, is_complex: bool) -> PrimeField:
    # FLINT's test is a proof for numbers of one word. A composite modulus would abort it later.
    prime = node["modulus"].integer(2, limits.MODULUS)
    node["modulus"].require(bool(fmpz(prime).is_prime()), "is not prime")
    if not is_complex and not node["sqrt_minus_one"]:
        return PrimeField(prime, 0)
    root = node["sqrt_minus_one"].integer(0, prime - 1)
    node["sqrt_minus_one"].require((root * root + 1) % prime == 0, "its square is not −1")
    return PrimeField(prime, root)


def fields_from(start: int) -> Iterator[PrimeField]:
    """The fields of the primes 4k + 1 from about `start` upwards."""
    for number in range(start - start % 4 + 1, limits.MODULUS, 4):
        if fmpz(number).is_prime():
            root = int(fmpz(number - 1).sqrtmod(number))
            yield PrimeField(number, min(root, number - root))
