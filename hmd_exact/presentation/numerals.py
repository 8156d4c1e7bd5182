"""Numbers for people to read. Bounds are only ever rounded outwards."""

from __future__ import annotations

from collections.abc import Iterable

from flint import fmpq

from ..spelling.numbers import Rational, decimal_text, exact_text, places_for, to_fmpq

_SHORT = 24


def bound(value: Rational, *, up: bool, digits: int = 6) -> str:
    """A short fraction as it is, and any other number to at least that many significant digits."""
    if to_fmpq(value).height_bits() <= _SHORT:
        return exact_text(value)
    return decimal_bound(value, up=up, digits=digits)


def decimal_bound(value: Rational, *, up: bool, digits: int) -> str:
    if not (number := to_fmpq(value)):
        return "0"
    places = places_for(abs(number) / 10 ** (digits - 1))
    text = decimal_text(number, places, up=up)
    if abs(number) >= fmpq(1, 10**4):
        return text
    sign, decimals = text.split("0.", 1)
    figures = decimals.lstrip("0")
    mantissa = f"{figures[0]}.{figures[1:]}".rstrip(".")
    return f"{sign}{mantissa}e-{len(decimals) - len(figures) + 1}"


def interval(lower: Rational, upper: Rational, most_digits: int | None = None) -> str:
    """The enclosure, to enough digits to show where its ends part."""
    low, high = to_fmpq(lower), to_fmpq(upper)
    size = max(abs(low), abs(high))
    digits = 6 if low == high else 3 + places_for((high - low) / size)
    digits = min(digits, most_digits or digits)
    return f"[{bound(low, up=False, digits=digits)}, {bound(high, up=True, digits=digits)}]"


def vector(values: Iterable[Rational | int]) -> str:
    return f"({', '.join(map(exact_text, values))})"
