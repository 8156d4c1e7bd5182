"""Polynomials in the scalars, which commute with everything, over the field K of the entries."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from math import prod

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpz_poly

from ...exact.field import NumberField, coefficients_of
from ...exact.tensor import Index, Tensor
from .. import limits
from ..document import Node
from ..limits import Effort, require_within
from ..modular import PrimeField

Monomial = tuple[tuple[int, int], ...]
"""The number and the positive exponent of each scalar in it, by rising number."""

_TERM_EFFORT = 32


@dataclass(frozen=True)
class PolynomialArray:
    """The sum of each monomial times its slice along the first axis of `coefficients`."""

    monomials: Sequence[Monomial]
    coefficients: Tensor

    @property
    def shape(self) -> tuple[int, ...]:
        return self.coefficients.shape[1:]

    def terms(self) -> Iterator[tuple[Monomial, Index, Sequence[int]]]:
        """Each with the place of its entry, and its coefficients of γ⁰, γ¹, …."""
        for position, real, imag in self.coefficients.nonzero():
            number, *index = self.coefficients.index(position)
            yield self.monomials[number], tuple(index), coefficients_of(real, imag)

    def at(self, point: Sequence[int], field: PrimeField) -> list[int]:
        """The entries in row-major order, if the scalars have these values."""
        powers, values = values_of(self.monomials, point, field.prime), [0] * prod(self.shape)
        for position, real, imag in self.coefficients.nonzero():
            number, place = divmod(position, len(values))
            values[place] += powers[number] * field.residue(real, imag)
        return [value % field.prime for value in values]


def in_one_scalar(coefficients: Tensor) -> PolynomialArray:
    """The polynomial with these coefficients, from the constant term up."""
    return PolynomialArray([((0, k),) * (k > 0) for k in range(coefficients.size)], coefficients)


def values_of(monomials: Sequence[Monomial], point: Sequence[int], prime: int) -> list[int]:
    return [prod(pow(point[k], e, prime) for k, e in x) % prime for x in monomials]


def length_of(polynomial: fmpq_mpoly) -> int:
    """The bit length of its longest coefficient."""
    return max((x.height_bits() for x in polynomial.coeffs()), default=0)


class PolynomialRing:
    """K[t₁, …, tₛ], as rational polynomials in the scalars and in γ. `field` is None for K = ℚ.

    Two more variables are spare: their exponents can number the rows of two matrices.
    """

    def __init__(self, count: int, field: NumberField | None) -> None:
        require_within(count, limits.SCALARS, "the number of scalars")
        self.count, self.field, self.degree = count, field, field.degree if field else 1
        self.growth = field.growth if field else 0
        self.context = fmpq_mpoly_ctx.get(("t", count + 3), "lex")
        self.scalar, self.gamma = self.context.gen(0), self.context.gen(count)
        self.zero = self.context.constant(0)
        own = enumerate(field.coefficients if field else (0, 1))
        self.modulus = sum((c * self.gamma**k for k, c in own), self.zero)

    def read_coefficients(self, node: Node, axes: int) -> Tensor:
        array = node.array()
        node.require(len(array.shape) == axes, f"must have {axes} axes")
        node.require(self.field is not None or array.is_rational(), "must be rational, as M is")
        return array

    def read_matrix(self, node: Node, cols: int) -> PolynomialArray:
        array = self.read_coefficients(node.only("monomials", "coefficients")["coefficients"], 3)
        node["coefficients"].require(array.shape[2] == cols, f"must have {cols} columns")
        monomials = []
        for item in node["monomials"].items(array.shape[0]):
            exponents = (x.integer(0, limits.SCALAR_EXPONENT) for x in item.items(self.count))
            monomials.append(tuple((k, e) for k, e in enumerate(exponents) if e))
        return PolynomialArray(monomials, array)

    def entries(self, array: PolynomialArray, spare: int | None = None) -> dict[Index, fmpq_mpoly]:
        """By their indices. The first index may become the exponent of a `spare` variable."""
        size = len(array.coefficients.real) * self.degree * (self.count + 3)
        require_within(size, 4 * limits.DENSE_ENTRIES, "the polynomials' number of exponents")
        found: dict[Index, dict[Index, int]] = defaultdict(lambda: defaultdict(int))
        for monomial, index, coefficients in array.terms():
            exponents = [0] * (self.count + 3)
            for k, exponent in monomial:
                require_within(exponent, limits.SCALAR_EXPONENT, "the exponent of a scalar")
                exponents[k] = exponent
            if spare is not None:
                exponents[self.count + 1 + spare], index = index[0], index[1:]
            for power, coefficient in enumerate(coefficients):
                if coefficient:
                    exponents[self.count] = power
                    found[index][tuple(exponents)] += coefficient
        return {index: self.context.from_dict(terms) for index, terms in found.items()}

    def dot(
        self, pairs: Iterable[tuple[fmpq_mpoly, fmpq_mpoly]], bits: int, effort: Effort
    ) -> fmpq_mpoly:
        """The sum of the products, whose coefficients have about so many bits at most."""
        total, words = self.zero, 1 + bits // 64
        for left, right in pairs:
            terms = len(left) * len(right)
            effort.spend((terms + len(total)) * (_TERM_EFFORT + words * words + self.count))
            effort.spend(16 * limits.INTERPRETED)
            if terms > limits.TERMS:
                degrees = zip(left.degrees(), right.degrees(), strict=True)
                terms = min(terms, prod(int(a + b + 1) for a, b in degrees))
            self._require_room(terms + len(total), bits)
            total += left * right
        return total

    def reduced(self, polynomial: fmpq_mpoly, bits: int, effort: Effort) -> fmpq_mpoly:
        """The same element of K[t], with powers of γ below the field's degree."""
        highest = int(polynomial.degrees()[self.count])
        if highest < self.degree:
            return polynomial
        bits += (1 + highest // self.degree) * self.growth
        terms = len(polynomial) * self.degree
        effort.spend(terms * (_TERM_EFFORT + (1 + bits // 64) * (1 + self.growth // 64)))
        self._require_room(terms, bits)
        return polynomial % self.modulus

    def divided(
        self, polynomial: fmpq_mpoly, factor: fmpq_mpoly, effort: Effort
    ) -> fmpq_mpoly | None:
        """The quotient in K[t], or None if there is a remainder. Both are reduced.

        There is one scalar, and the factor's leading coefficient is rational.
        """
        degree, _, *spare = (int(x) + 1 for x in polynomial.degrees())
        steps = max(0, degree - int(factor.degrees()[0]))
        bits = length_of(polynomial) + steps * (length_of(factor) + len(factor).bit_length())
        powers = self.degree + steps * int(factor.degrees()[1])
        self._require_room(degree * powers * prod(spare), bits)
        each = _TERM_EFFORT + (1 + bits // 64) * (1 + length_of(factor) // 64)
        effort.spend(steps * powers * prod(spare) * len(factor) * each)
        quotient, remainder = divmod(polynomial, factor)
        if not self.reduced(remainder, bits, effort).is_zero():
            return None
        return self.reduced(quotient, bits, effort)

    def norm(self, polynomial: fmpq_mpoly, shift: int, effort: Effort) -> fmpz_poly:
        """A multiple of the product of the conjugates of p(t − shift·γ), for one scalar t."""
        degree = self.degree * int(polynomial.degrees()[0])
        bits = self.degree * (length_of(polynomial) + self.growth + degree * shift.bit_length())
        effort.spend(self.degree**2 * degree * (1 + bits // 64) * limits.INTERPRETED)
        moved = polynomial.compose(self.scalar - shift * self.gamma, *self.context.gens()[1:])
        norm = self.modulus.resultant(moved % self.modulus, 1)
        return self.layers(norm)[0]

    def layers(self, polynomial: fmpq_mpoly) -> list[fmpz_poly]:
        """For one scalar: the coefficients of γ⁰, γ¹, … in a multiple with coprime integers."""
        layers = [fmpz_poly() for _ in range(self.degree)]
        for (k, power, *_), coefficient in primitive([polynomial])[0].terms():
            layers[power][k] = coefficient.p
        return layers

    def _require_room(self, terms: int, bits: int) -> None:
        size = terms * (bits + 512 + 64 * self.count)
        require_within(size, limits.PRODUCT_BITS, "a polynomial in bits")


def primitive(polynomials: Sequence[fmpq_mpoly]) -> list[fmpq_mpoly]:
    """Their common positive multiple whose coefficients are coprime integers."""
    content = fmpq(0)
    for coefficient in (x for polynomial in polynomials for x in polynomial.coeffs()):
        content = content.gcd(coefficient)
    return [polynomial / (content or 1) for polynomial in polynomials]
