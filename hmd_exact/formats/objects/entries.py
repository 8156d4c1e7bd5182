"""A tensor, or a matrix of expressions, from entries of any kind."""

from __future__ import annotations

import numbers
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any

from ...exact.expression import ExpressionMatrix
from ...exact.tensor import Tensor
from ..common.context import Reading
from ..common.scalars import Scalar
from ..common.tensors import assemble, common_denominator, index_at
from ..errors import Unreadable, quoted
from ..notation import terms
from ..notation.matrices import from_terms
from ..notation.terms import Term

_BATCH = 2**12


def from_flat(
    shape: Sequence[int],
    flat: Sequence[Any],
    reading: Reading,
    positions: Sequence[int] | None = None,
) -> Tensor | ExpressionMatrix:
    """The input with these entries at distinct row-major positions, by default at all in order."""
    if positions is None and set(map(type, flat)) == {int}:
        return Tensor(tuple(shape), tuple(flat))
    places = range(len(flat)) if positions is None else positions
    values: list[Any] = []
    known: dict[str, Scalar | Term] = {}
    try:
        for entry in _without_decimals(flat, values, reading):
            if type(entry) is int:
                values.append((entry, 0, 1) if entry else (0, 0, 1))
            elif type(entry) is str:
                values.append(known.get(entry) or known.setdefault(entry, _text(entry, reading)))
            else:
                values.append(value_of(entry, reading))
    except Unreadable as fault:
        last = places[min(len(values), len(flat) - 1)]
        raise Unreadable(fault.cause, fault.at, index_at(shape, last)) from None
    if set(map(type, values)) <= {tuple}:
        return assemble(shape, values, positions)
    entries = {
        at: terms.Constant(value) if isinstance(value, tuple) else value
        for at, value in zip(places, values, strict=True)
        if value != (0, 0, 1)
    }
    return from_terms(tuple(shape), entries, reading)


def _without_decimals(flat: Sequence[Any], values: list[Any], reading: Reading) -> Iterator[Any]:
    """The entries in order, but for runs of plain decimals, which go straight to `values`."""
    common = 1
    for start in range(0, len(flat), _BATCH):
        batch = flat[start : start + _BATCH]
        plain = set(map(type, batch)) in ({str}, {float})
        if plain and (found := reading.decimals(list(map(str, batch)))):
            values += found
        else:
            yield from batch
            # Too many denominators show long before all entries are read.
            if set(map(type, found_values := values[start:])) == {tuple}:
                common = common_denominator({x[2] for x in found_values}, len(flat), common)


def value_of(entry: Any, reading: Reading) -> Scalar | Term:
    """The exact value of a number of any library, or the term of an expression."""
    if isinstance(entry, Term):
        return entry.value if isinstance(entry, terms.Constant) else entry
    if isinstance(entry, str):
        return _text(entry, reading)
    if isinstance(entry, list | tuple):
        raise Unreadable("a list stands where one entry is expected", getattr(entry, "at", None))
    if library(entry) == "sympy":
        from .sympy_expressions import entry_term

        return value_of(entry_term(entry, reading), reading)
    if type(entry).__name__ in ("fmpz", "fmpq") or (
        isinstance(entry, numbers.Rational) and not isinstance(entry, bool)
    ):
        return int(entry.numerator), 0, int(entry.denominator)
    if isinstance(entry, float | complex | Decimal) or (
        library(entry) == "numpy" and isinstance(entry, numbers.Complex)
    ):
        # str gives the shortest decimal that rounds back, at the float's own precision.
        value = reading.complex(str(entry.real), str(entry.imag))
        if value is None:
            raise Unreadable(f"{entry} is not a finite number")
        return value
    shown = entry if entry is None or isinstance(entry, bool) else f"a {type(entry).__name__}"
    raise Unreadable(f"{shown} is not an exact number or an expression")


def library(value: object) -> str:
    """The package that defines a value's type, found without importing any."""
    packages = (kind.__module__.partition(".")[0] for kind in type(value).__mro__)
    return next((name for name in packages if name in ("numpy", "scipy", "sympy", "flint")), "")


def _text(text: str, reading: Reading) -> Scalar | Term:
    if (number := reading.number(text)) is not None:
        return number
    if text.strip() in ("n/a", "N/A", "NA"):
        raise Unreadable(f"{quoted(text)} could mark a missing number")
    from ..notation.grammar import parse_value

    # Offsets inside one entry mean nothing in the text around it.
    spellings, reading.spellings = reading.spellings, {}
    try:
        value = parse_value(text, reading)
    except Unreadable as fault:
        raise Unreadable(f"in {quoted(text)}, {fault.cause}") from None
    if isinstance(value, terms.Items):
        raise Unreadable(f"{quoted(text)} is a list, not one entry; a decimal takes a point")
    spellings.update(dict.fromkeys(reading.spellings))
    reading.spellings = spellings
    return value.value if isinstance(value, terms.Constant) else terms.Add([value])
