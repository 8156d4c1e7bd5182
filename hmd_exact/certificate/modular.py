"""ℤ[γ] modulo a prime. A rank can only fall under this ring homomorphism."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from flint import fmpz, fmpz_mat, nmod_mat, nmod_poly

from ..exact.field import GAUSSIAN, Algebraic, Integral, NumberField
from ..exact.matrix import RingMatrix
from ..exact.tensor import Tensor
from . import limits
from .document import Node
from .limits import CertificateError


@dataclass(frozen=True)
class PrimeField:
    """The integers modulo `prime`, with γ ↦ `root`. Rational input has no use for the root."""

    prime: int
    root: int

    def residue(self, real: Integral, imag: int = 0) -> int:
        if isinstance(real, Algebraic):
            return int(nmod_poly(list(real.coefficients), self.prime)(self.root))
        return (real + self.root * imag) % self.prime

    def residues(self, array: Tensor) -> Sequence[int]:
        """Integers congruent to the stored numerators."""
        (*layers, total), prime, root = array.layers(), self.prime, self.root
        for layer in reversed(layers):
            total = [(a + root * b) % prime for a, b in zip(layer, total, strict=True)]
        return total

    def reduce(self, matrix: RingMatrix) -> nmod_mat:
        total = nmod_mat(matrix.rows, matrix.cols, self.prime)
        for layer in reversed(matrix.layers):
            total = total * self.root + nmod_mat(layer, self.prime)
        return total

    def matrix(self, rows: int, cols: int, entries: list[int]) -> nmod_mat:
        return nmod_mat(fmpz_mat(rows, cols, entries), self.prime)


def read_prime(node: Node) -> int:
    # FLINT's test is a proof for numbers of one word. A composite modulus would abort it later.
    prime = node.integer(2, limits.MODULUS)
    node.require(bool(fmpz(prime).is_prime()), "is not prime")
    return prime


def reduced(array: Tensor, prime: int) -> Tensor:
    """The least residues of the numerators, if the entries are rational and have residues."""
    if not array.is_rational():
        raise CertificateError("problem.parameters.modulus: all numbers must then be rational")
    if array.denominator % prime == 0:
        raise CertificateError("problem.parameters.modulus: it divides a denominator")
    return Tensor(array.shape, [x % prime for x in array.real], positions=array.positions)


def root_key(field: NumberField) -> str:
    return "sqrt_minus_one" if field is GAUSSIAN else "root"


def read_field(node: Node, *, is_rational: bool) -> PrimeField:
    prime, given = read_prime(node["modulus"]), node[root_key(node.field)]
    if is_rational and not given:
        return PrimeField(prime, 0)
    root = given.integer(0, prime - 1)
    fault = "its square is not −1" if node.field is GAUSSIAN else "is no root of the polynomial"
    given.require(node.field.polynomial(root) % prime == 0, fault)
    return PrimeField(prime, root)


def roots_from(start: int, field: NumberField) -> Iterator[tuple[int, list[int]]]:
    """The primes 4k + 1 from about `start` upwards, each with the distinct roots of f, rising."""
    for number in range(start - start % 4 + 1, limits.MODULUS, 4):
        if fmpz(number).is_prime():
            roots = nmod_poly(list(field.coefficients), number).roots()
            yield number, sorted(int(root) for root, _ in roots)


def fields_from(start: int, field: NumberField = GAUSSIAN) -> Iterator[PrimeField]:
    """Those of these primes at which f has a root, with the least one."""
    return (PrimeField(prime, roots[0]) for prime, roots in roots_from(start, field) if roots)


def trial_fields(field: NumberField) -> Iterator[PrimeField]:
    """Four to try a test in, from a number that no input has cause to favour."""
    return islice(fields_from(3**38, field), 4)
