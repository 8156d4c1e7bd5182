"""Conversions between Python's rationals, FLINT's and decimal text, at any length."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from flint import arb, fmpq, fmpz

from .exact_entries import NATIVE_DIGITS

Rational = fmpq | Fraction


def to_fmpq(value: Rational | int) -> fmpq:
    return fmpq(value.numerator, value.denominator)


def to_fraction(value: fmpq) -> Fraction:
    return Fraction(int(value.p), int(value.q))


def log2_floor(value: fmpq) -> int:
    """An integer within 1 of log₂|value|, for a nonzero value."""
    return value.p.bit_length() - value.q.bit_length()


def places_for(resolution: fmpq) -> int:
    """A number of decimal places whose last digit is worth at most `resolution`."""
    return max(0, (1 - log2_floor(resolution)) * 30103 // 100000 + 1)


def decimal_text(value: Rational, places: int, *, up: bool) -> str:
    """The value rounded up or down to that many decimal places, without trailing zeros."""
    scaled = to_fmpq(value) * fmpz(10) ** places
    units = scaled.ceil() if up else scaled.floor()
    digits = str(abs(units)).rjust(places + 1, "0")
    whole, decimals = digits[: len(digits) - places], digits[len(digits) - places :].rstrip("0")
    return "-" * (units < 0) + whole + ("." + decimals if decimals else "")


def exact_text(value: Rational | int, *, long: int = 10**4) -> str:
    """The value exactly: as a decimal if it ends and its denominator is above `long`."""
    number = to_fmpq(value)
    places = number.q.bit_length()
    if number.q > long and pow(fmpz(10), places, number.q) == 0:
        return decimal_text(number, places, up=False)
    return str(number)


def float_text(value: Any, digits: int) -> str:
    """An mpmath or SymPy float to so many significant digits."""
    from mpmath.libmp import to_str

    negative, mantissa, exponent, bits = value._mpf_
    if exponent + bits <= 3 * NATIVE_DIGITS:
        return str(to_str(value._mpf_, digits))
    # mpmath would print the whole integer part first.
    return "-" * negative + arb((int(mantissa), exponent)).str(digits, radius=False)


def simplest_between(lower: fmpq, upper: fmpq) -> fmpq:
    """The fraction with the least denominator in [lower, upper], by continued fractions."""
    a, b, c, d = fmpz(1), fmpz(0), fmpz(0), fmpz(1)
    while (whole := lower.ceil()) > upper:
        whole -= 1
        a, b, c, d = a * whole + b, a, c * whole + d, c
        lower, upper = 1 / (upper - whole), 1 / (lower - whole)
    return fmpq(a * whole + b, c * whole + d)


def to_fractions(values: Iterable[fmpq]) -> tuple[Fraction, ...]:
    return tuple(map(to_fraction, values))
