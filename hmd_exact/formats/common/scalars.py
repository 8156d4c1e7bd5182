"""Gaussian rationals as triples of integers. Sums and products serve any one number field."""

from __future__ import annotations

from fractions import Fraction
from math import gcd

from flint import fmpz

from ...exact.field import Integral, coefficients_of
from ...exact.field import Scalar as Scalar
from ...spelling.exact_entries import NATIVE_DIGITS
from ...spelling.numbers import simplest_between, to_fmpq, to_fraction
from .. import input_limits
from ..read_errors import past_limit

ZERO: Scalar = (0, 0, 1)
ONE: Scalar = (1, 0, 1)
MINUS_ONE: Scalar = (-1, 0, 1)
UNIT: Scalar = (0, 1, 1)
POWERS_OF_I: tuple[Scalar, ...] = (ONE, UNIT, MINUS_ONE, (0, -1, 1))


def reduced(real: Integral, imag: int, denominator: int) -> Scalar:
    common = gcd(denominator, *coefficients_of(real, imag))
    return real // common, imag // common, denominator // common


def from_parts(x: Scalar, y: Scalar) -> Scalar:
    """x + i·y, not always in lowest terms."""
    (a, b, p), (c, d, q) = x, y
    return a * q - d * p, b * q + c * p, p * q


def add(x: Scalar, y: Scalar) -> Scalar:
    (a, b, p), (c, d, q) = x, y
    if p == q:
        return reduced(a + c, b + d, p)
    _check_growth(x, y)
    return reduced(a * q + c * p, b * q + d * p, p * q)


def multiply(x: Scalar, y: Scalar) -> Scalar:
    (a, b, p), (c, d, q) = x, y
    _check_growth(x, y)
    return reduced(a * c - b * d, a * d + b * c, p * q)


def inverse(x: Scalar) -> Scalar:
    """The inverse of a nonzero number."""
    a, b, p = x
    if not b:
        return (p, 0, a) if a > 0 else (-p, 0, -a)
    return reduced(a * p, -b * p, a * a + b * b)


def bits(x: Scalar) -> int:
    return max(x[0].bit_length(), (abs(x[1]) | x[2]).bit_length())


def _check_growth(x: Scalar, y: Scalar) -> None:
    sizes = bits(x), bits(y)
    if sum(sizes) > input_limits.NUMBER_BITS and min(sizes) > 64:
        raise past_limit("a computed number is", input_limits.NUMBER_BITS, "bits")


def simplest(value: Fraction, tolerance: Fraction) -> Fraction:
    """The fraction with the smallest denominator within `tolerance` of `value`."""
    if abs(value - round(value)) <= tolerance:
        return Fraction(round(value))
    return to_fraction(simplest_between(to_fmpq(value - tolerance), to_fmpq(value + tolerance)))


def integer(digits: str) -> int:
    """The value of an optional sign and any number of digits."""
    if len(digits) <= NATIVE_DIGITS:
        return int(digits)
    return int(fmpz(digits.removeprefix("+")))
