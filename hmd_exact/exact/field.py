"""Number fields ℚ(γ) inside ℂ, and the algebraic integers in ℤ[γ]. ℚ(i) is the case γ = i."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import zip_longest
from operator import mul
from typing import Any

from flint import acb, acb_poly, arb, fmpq, fmpz, fmpz_poly

from .arb_precision import workprec

Integral = Any
"""An integer, of Python or of FLINT, or an Algebraic."""
Column = Sequence[Integral]
Scalar = tuple[Integral, int, int]
"""(real + i·imag) / denominator, with a positive denominator. See Tensor."""


@dataclass(frozen=True)
class Atom:
    """The number written `text`, which is γ/`scale`. It has this `degree` over those before it."""

    text: str
    field: NumberField
    scale: int
    degree: int


@dataclass(frozen=True)
class Radicals:
    """For people only: γᵏ is the sum of `rows[k][j]`·`products[j]`, over the `denominator`.

    The products are texts. They multiply powers of the `atoms`, the first running fastest.
    """

    atoms: tuple[Atom, ...]
    products: tuple[str, ...]
    rows: tuple[tuple[int, ...], ...]
    denominator: int


@dataclass(unsafe_hash=True)
class NumberField:
    """γ is the root of a monic irreducible f that lies within `radius` of `centre` in both parts.

    `coefficients` are those of f, from the constant term up.
    """

    coefficients: tuple[int, ...]
    centre: tuple[fmpq, fmpq]
    radius: fmpq
    radicals: Radicals | None = field(default=None, compare=False, repr=False)

    @property
    def degree(self) -> int:
        return len(self.coefficients) - 1

    @property
    def is_real(self) -> bool:
        """A square that is its own mirror image, and holds just one root, holds a real one."""
        return self.centre[1] == 0

    @property
    def polynomial(self) -> fmpz_poly:
        return _polynomial(self.coefficients)

    @property
    def growth(self) -> int:
        """A bound on the bits that reducing a product modulo f adds to its coefficients."""
        return self.degree * (1 + self.polynomial.height_bits())

    def __reduce__(self) -> str | tuple[Any, ...]:
        return "GAUSSIAN" if self is GAUSSIAN else (NumberField, tuple(vars(self).values()))

    def number(self, coefficients: Iterable[int | fmpz]) -> Integral:
        """Σ cₖ·γᵏ, for k below the degree. A rational one is a plain integer."""
        first, *rest = map(int, coefficients)
        while rest and not rest[-1]:
            rest.pop()
        return Algebraic(self, (first, *rest)) if rest else first

    def joined(self, layers: Sequence[Column]) -> list[Column]:
        """The parts of the numbers Σ γᵏ·layers[k]: one list, but for ℚ(i) real and imaginary."""
        if self is GAUSSIAN or len(layers) == 1:
            return list(layers)
        return [list(map(self.number, zip(*layers, strict=True)))]

    def is_isolated(self) -> bool:
        """Whether Newton's method on boxes shows that the square holds exactly one root."""
        height = max(x.height_bits() for x in (*self.centre, self.radius))
        with workprec(64 + self.growth + 2 * height):
            f = acb_poly(self.polynomial)
            square = acb(*(x + arb(0, 1) * self.radius for x in self.centre))
            image = square.mid() - f(square.mid()) / f.derivative()(square)
            parts = zip((image.real, image.imag), self.centre, strict=True)
            return all(abs(part - x) < self.radius / 2 for part, x in parts)

    def powers(self, bits: int) -> tuple[list[int], list[int]]:
        """Integers within 1 of the real and of the imaginary parts of each 2^bits·γᵏ."""
        return _powers(self, bits)


GAUSSIAN = NumberField((1, 0, 1), (fmpq(0), fmpq(1)), fmpq(1, 8))
"""Its numbers are kept as pairs of integers, and never as an Algebraic."""


def roots_of(polynomial: fmpz_poly, bits: int, most_bits: int | None = None) -> list[acb]:
    """All roots to within 2^−bits, or none if they lie too close together to part them quickly."""
    with suppress(ValueError), workprec(bits + polynomial.height_bits()):
        most = 4 * (bits + polynomial.height_bits()) + 4096
        return acb_poly(polynomial).roots(arb((1, -bits)), min(most, most_bits or most))
    return []


@lru_cache(maxsize=64)
def _polynomial(coefficients: tuple[int, ...]) -> fmpz_poly:
    return fmpz_poly(list(coefficients))


@lru_cache(maxsize=64)
def _powers(field: NumberField, bits: int) -> tuple[list[int], list[int]]:
    size = int((abs(field.centre[0]) + abs(field.centre[1]) + 2 * field.radius).ceil())
    accuracy = 64 << (bits + 16 + field.degree * size.bit_length() >> 6).bit_length()
    (a, b), length = _root(field, accuracy)
    real, imag, x, y = [], [], fmpz(1) << length, fmpz(0)
    for _ in range(field.degree):
        real.append(int((x >> length - bits - 1) + 1 >> 1))
        imag.append(int((y >> length - bits - 1) + 1 >> 1))
        x, y = x * a - y * b >> length, x * b + y * a >> length
    return real, imag


@lru_cache(maxsize=64)
def _root(field: NumberField, bits: int) -> tuple[tuple[fmpz, fmpz], int]:
    """Integers z and a length above `bits`, with z/2^length within 2^−bits of γ.

    Some root lies within degree·|f/f′| of any point. If that disc is inside the square, it is γ.
    """
    guard = 64 + field.radius.height_bits()
    length, bits = guard, max(bits, guard)
    a, b = ((x * 2**length).floor() for x in field.centre)
    for _ in range(256):
        # Horner's rule, for 2^(length·degree)·f and 2^(length·(degree − 1))·f′.
        x, y, u, v = fmpz(1), fmpz(0), fmpz(0), fmpz(0)
        for k, coefficient in enumerate(reversed(field.coefficients[:-1]), start=1):
            u, v = u * a - v * b + x, u * b + v * a + y
            x, y = x * a - y * b + (fmpz(coefficient) << length * k), x * b + y * a
        slope = u * u + v * v
        reach = field.degree * (((x * x + y * y) // slope).isqrt() + 1)
        known, unit = length - reach.bit_length(), fmpz(1) << length
        offsets = (abs(z - c * unit) for z, c in zip((a, b), field.centre, strict=True))
        if known >= bits and max(offsets) + reach < field.radius * unit:
            return (a, b), length
        shift = max(0, min(2 * known, bits) + guard - length)
        a = (a << shift) - (x * u + y * v << shift) // slope
        b = (b << shift) - (y * u - x * v << shift) // slope
        length += shift
    raise ArithmeticError("Newton's method does not find the field's root")


@dataclass(frozen=True, slots=True)
class Algebraic:
    """The irrational number Σ coefficients[k]·γᵏ. It mixes with integers as they do."""

    field: NumberField = field(hash=False)
    coefficients: tuple[int, ...]

    def _of(self, other: Integral) -> Sequence[int | fmpz]:
        if isinstance(other, int | fmpz):
            return (other,)
        if other.field is not self.field and other.field != self.field:
            raise ValueError("these numbers lie in different fields")
        return other.coefficients

    def __add__(self, other: Integral) -> Integral:
        pairs = zip_longest(self.coefficients, self._of(other), fillvalue=0)
        return self.field.number(a + b for a, b in pairs)

    def __mul__(self, other: Integral) -> Integral:
        if len(factor := self._of(other)) == 1:
            multiples = (x * factor[0] for x in self.coefficients)
            return self if factor[0] == 1 else self.field.number(multiples)
        product = fmpz_poly(list(self.coefficients)) * fmpz_poly(list(factor))
        return self.field.number((product % self.field.polynomial).coeffs())

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Integral:
        return self * -1

    def __sub__(self, other: Integral) -> Integral:
        return self + -other

    def __rsub__(self, other: Integral) -> Integral:
        return -self + other

    def __floordiv__(self, divisor: int | fmpz) -> Integral:
        """The quotient by an integer that divides each coefficient."""
        return self.field.number(x // divisor for x in self.coefficients)

    def bit_length(self) -> int:
        return max(map(int.bit_length, self.coefficients))


def coefficients_of(real: Integral, imag: Integral = 0) -> Sequence[int]:
    """Those of γ⁰, γ¹, … in a number. Zeros at the end may be left out."""
    return real.coefficients if isinstance(real, Algebraic) else (real, imag)


def field_of(numbers: Column) -> NumberField:
    """The field that the irrational ones share, or ℚ(i) if there are none."""
    if Algebraic not in set(map(type, numbers)):
        return GAUSSIAN
    return next(x.field for x in numbers if isinstance(x, Algebraic))


def field_among(fields: Iterable[NumberField]) -> NumberField:
    """The first that is not ℚ(i), or else ℚ(i)."""
    return next((field for field in fields if field is not GAUSSIAN), GAUSSIAN)


def layers_of(numbers: Column, degree: int) -> list[list[int]]:
    """For each k, the coefficients of γᵏ."""
    rows = (x.coefficients if isinstance(x, Algebraic) else (x,) for x in numbers)
    layers = list(map(list, zip_longest(*rows, fillvalue=0)))
    return layers + [[0] * len(numbers) for _ in range(degree - len(layers))]


def evaluated(number: Integral, powers: Sequence[int]) -> int:
    """The integer that results if these stand for γ⁰, γ¹, …."""
    return sum(map(mul, coefficients_of(number), powers))


def ball_of(number: Integral, bits: int) -> acb:
    """The number to within 2^−bits. Arb's precision must allow for that."""
    if not isinstance(number, Algebraic):
        return acb(number)
    length = bits + number.bit_length() + 8
    real, imag = (evaluated(number, part) for part in number.field.powers(length))
    error = arb(0, 1) * sum(map(abs, number.coefficients))
    return acb(real + error, 0 if number.field.is_real else imag + error) * arb((1, -length))


def are_equal(left: tuple[Integral, Integral], right: tuple[Integral, Integral]) -> bool:
    """Whether two numbers a + b·i are equal, whatever their fields."""
    numbers = [x for x in (*left, *right) if isinstance(x, Algebraic)]
    if left == right or not numbers:
        return left == right
    # The difference is an algebraic integer. Unless it is 0, its conjugates' product is at least 1.
    degree, height = 2, max(x.bit_length() for x in (*left, *right)) + 16
    for each in {x.field for x in numbers}:
        with workprec(64):
            mantissa, exponent = acb_poly(each.polynomial).root_bound().upper().man_exp()
        size = max(1, mantissa.bit_length() + int(exponent))
        degree, height = degree * each.degree, height + each.degree * size
    for bits in (64, degree * height):
        with workprec(bits + height):
            real, imag = (
                ball_of(a, bits) - ball_of(b, bits) for a, b in zip(left, right, strict=True)
            )
            if abs(real + imag * acb(0, 1)) > 0:
                return False
    return True
