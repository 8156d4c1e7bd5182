"""Validation of the numbers and choices that users pass as arguments."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from numbers import Integral, Rational
from typing import Any

from flint import fmpq

from .errors import InputError
from .spelling.numbers import exact_text, to_fmpq
from .spelling.reprs import shown

Number = int | float | str | Fraction | Decimal

MOST_WORKERS = 1024
MAX_DIGITS = 20_000
# Any whole argument can then be printed, written as JSON and turned into a float.
_WHOLE_DIGITS = 200
_ROUNDING = fmpq(1, 10**6)


def choice(name: str, value: Any, options: Collection[str]) -> str:
    if not isinstance(value, str) or value not in options:
        raise InputError(f"{name} must be {' or '.join(options)}, not {shown(value)}")
    return value


def whole(name: str, value: Any, least: int, most: int | None = None) -> int | None:
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {shown(value)}")
    if most is not None and int(value) > most:
        raise InputError(f"{name} must be at most {most:,}")
    if int(value) >= 10**_WHOLE_DIGITS:
        raise InputError(f"{name} must have at most {_WHOLE_DIGITS} digits")
    return int(value)


def rational(name: str, value: Any) -> fmpq:
    """A fraction, or a decimal read as written. A float stands for its shortest decimal."""
    if isinstance(value, fmpq):
        return value
    if isinstance(value, Rational) and not isinstance(value, bool):
        return fmpq(int(value.numerator), int(value.denominator))
    try:
        top, *bottom = (Decimal(part) for part in str(value).split("/", 1))
        if any(abs(part.adjusted()) > MAX_DIGITS for part in (top, *bottom)):
            raise InputError(f"{name} is beyond 10^±{MAX_DIGITS}")
        return to_fmpq(Fraction(top) / Fraction(bottom[0] if bottom else 1))
    except (InvalidOperation, OverflowError, ValueError, ZeroDivisionError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(
            f"{name} must be a number such as 0.25 or 1/3, not {shown(value)}"
        ) from None


def positive(name: str, value: Any) -> fmpq:
    number = rational(name, value)
    if number <= 0:
        raise InputError(f"{name} must be positive, not {number}")
    return number


def per_mode(name: str, values: Iterable[Number] | str, modes: int) -> list[fmpq]:
    """One number for each mode, from a sequence or from text such as "1/2,1/3,1/6"."""
    if not isinstance(values, Iterable):
        raise InputError(
            f"{name} must be a list with one number for each mode, not {shown(values)}"
        )
    items = values.split(",") if isinstance(values, str) else list(values)
    if len(items) != modes:
        raise InputError(f"{name} has {len(items)} entries, but {modes} modes are acted on")
    numbers = [rational(f"entry {i} of {name}", item) for i, item in enumerate(items, start=1)]
    return _summing_to_one(numbers, items) if name == "theta" and numbers else numbers


def _summing_to_one(weights: list[fmpq], given: Iterable[Number]) -> list[fmpq]:
    """Decimals may miss the sum, or 0, by a rounding error. They are then normalised."""
    total, kept = sum(weights, fmpq(0)), [max(x, fmpq(0)) for x in weights]
    is_rounded = any(not isinstance(x, Rational | fmpq) and "." in str(x) for x in given)
    if is_rounded and max(abs(total - 1), -min(weights)) < _ROUNDING:
        return [x / sum(kept, fmpq(0)) for x in kept]
    if total != 1:
        raise InputError(f"θ must sum to 1, not {exact_text(total)}; write a third as 1/3")
    return weights
