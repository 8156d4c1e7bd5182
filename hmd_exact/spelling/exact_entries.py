"""Exact entries written as the readers take them."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from math import gcd
from typing import Any

from flint import fmpq, fmpz

from ..exact.field import Algebraic, NumberField, Scalar, evaluated
from ..exact.tensor import Tensor

# Python refuses to convert between int and str past a limit that can be set as low as 640 digits.
NATIVE_DIGITS = 600


def shape_text(shape: Sequence[int]) -> str:
    return "×".join(map(str, shape))


def folded(flat: list[Any], shape: tuple[int, ...]) -> list[Any]:
    """Row-major entries as nested lists."""
    for dim in reversed(shape[1:]):
        flat = [flat[k : k + dim] for k in range(0, len(flat), dim)]
    return flat


def nested_entries(tensor: Tensor, spelled: Callable[[str], str] = str) -> list[Any]:
    """Each `json_entry`, in nested lists. A text passes through `spelled` unless it is rational."""
    flat: list[Any] = [0] * tensor.size
    for position, real, imag in tensor.nonzero():
        entry = json_entry((real, imag, tensor.denominator))
        flat[position] = spelled(str(entry)) if imag or isinstance(real, Algebraic) else entry
    return folded(flat, tensor.shape)


def json_entry(value: Scalar) -> int | str:
    real, imag, denominator = value
    if Algebraic in map(type, value):
        return scalar_text(value)
    whole, remainder = divmod(real, denominator)
    return whole if not imag and not remainder and abs(whole) <= 2**53 else scalar_text(value)


def integer_text(value: int) -> str:
    return str(value if value.bit_length() <= 3 * NATIVE_DIGITS else fmpz(value))


def scalar_text(value: Scalar) -> str:
    """The number as the readers take it.

    >>> [scalar_text(x) for x in [(4, -6, 2), (0, -1, 1), (3, 2, 6)]]
    ['2-3i', '-i', '1/2+1/3*i']
    """
    if isinstance(value[0], Algebraic) and not value[1]:
        return _algebraic_text(value[0], value[2])
    if Algebraic in map(type, value):  # A Gaussian matrix times one over another field has these.
        return "{}+i*({})".format(*(scalar_text((part, 0, value[2])) for part in value[:2]))
    real, imag = (str(fmpq(part, value[2])) for part in value[:2])
    if imag == "0":
        return real
    imag = {"1": "i", "-1": "-i"}.get(imag) or imag + ("*i" if "/" in imag else "i")
    if real == "0":
        return imag
    return real + (imag if imag[0] == "-" else "+" + imag)


def polynomial_text(coefficients: Sequence[int]) -> str:
    """The polynomial in x with these rising coefficients, divided by their gcd."""
    powers = [power_text("x", k) for k in range(len(coefficients))]
    return combination_text(coefficients[::-1], gcd(*coefficients), powers[::-1])


def root_text(field: NumberField, scale: int = 1) -> str:
    """γ/scale by its polynomial, and an approximation that singles it out."""
    polynomial = polynomial_text([c * scale**k for k, c in enumerate(field.coefficients)])
    places = len(integer_text(int((scale / field.radius).ceil()))) + 1
    unit = scale << 4 * places
    real, imag = ((x[1] * 10**places + unit // 2) // unit for x in field.powers(4 * places))
    parts = (integer_text(abs(x)).rjust(places + 1, "0") for x in (real, imag))
    a, b = (f"{x[:-places]}.{x[-places:]}" for x in parts)
    rest = ("-" if imag < 0 else "+") + f"{b}i" if imag else ""
    return f"root({polynomial}, {'-' * (real < 0)}{a}{rest})"


def power_text(base: str, exponent: int) -> str:
    """The power of a name, a call or another power. "" stands for 1."""
    if exponent in (0, 1):
        return base * exponent
    if root := re.fullmatch(r"(.*)\^\(1/([0-9]+)\)", base):
        return f"{root[1]}^({fmpq(exponent, int(root[2]))})"
    return f"{base}^{exponent}" if base[0].isalpha() else f"({base})^{exponent}"


def _algebraic_text(number: Algebraic, denominator: int) -> str:
    if (radicals := number.field.radicals) is None:
        root = root_text(number.field)
        powers = [power_text(root, k) for k in range(len(number.coefficients))]
        return combination_text(number.coefficients, denominator, powers)
    factors = [evaluated(number, column) for column in zip(*radicals.rows, strict=True)]
    return combination_text(factors, denominator * radicals.denominator, radicals.products)


def combination_text(numerators: Sequence[int], denominator: int, symbols: Sequence[str]) -> str:
    pairs = zip(numerators, symbols, strict=True)
    terms = (_term_text(str(fmpq(c, denominator)), symbol) for c, symbol in pairs if c)
    return "".join(x if x[0] == "-" else "+" + x for x in terms).removeprefix("+")


def _term_text(number: str, symbol: str) -> str:
    if not symbol:
        return number
    return number[:-1] + symbol if number in ("1", "-1") else f"{number}*{symbol}"
