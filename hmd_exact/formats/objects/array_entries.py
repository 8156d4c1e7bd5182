"""The entries of an array: numbers of any library, strings and expressions."""

from __future__ import annotations

import numbers
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from decimal import Decimal
from typing import Any

from ...exact.tensor import Tensor, index_of
from ..common import scalars
from ..common.assembly import Input, assemble, common_denominator, without_factor
from ..common.context import Context
from ..common.scalars import Scalar
from ..notation import terms
from ..notation.grammar import parse_value
from ..notation.matrices import from_terms
from ..notation.radical_sums import read_sums
from ..notation.terms import Term
from ..read_errors import ReadError, quoted
from .sympy_expressions import term_of

_BATCH = 2**12
_MONTH = r"(?i:jan|feb|m[aä]r|mrz|apr|ma[yi]|jun|jul|aug|sept?|o[ck]t|nov|de[cz])[a-z]*\.?"
_DATE = re.compile(
    r"(?:[0-9]{4}([-/.])[0-9]{1,2}\1[0-9]{1,2}|[0-9]{1,2}([-/.])[0-9]{1,2}\2(?:[0-9]{2}){1,2}"
    rf"|[0-9]{{1,4}}[-/. ]+{_MONTH}(?:[-/ ][0-9]+)?|{_MONTH}[-/ ][0-9]{{1,4}})(?:[ T][0-9:]+.*)?"
)


def from_flat(
    shape: Sequence[int],
    flat: Sequence[Any],
    context: Context,
    positions: Sequence[int] | None = None,
) -> Input:
    """The input with these entries at distinct row-major positions, by default at all in order."""
    if positions is None and set(map(type, flat)) == {int}:
        return Tensor(tuple(shape), tuple(flat))
    places = range(len(flat)) if positions is None else positions
    if (
        len(flat) > _BATCH
        and (sums := read_sums(zip(places, flat, strict=True), context)) is not None
    ):
        return without_factor(assemble(shape, list(sums.values()), list(sums)), context)
    values: list[Any] = []
    known: dict[str, Scalar | Term] = {}
    try:
        for entry in _non_decimals(flat, values, context):
            if type(entry) is int:
                values.append((entry, 0, 1) if entry else (0, 0, 1))
            elif type(entry) is str:
                values.append(known.get(entry) or known.setdefault(entry, _parse(entry, context)))
            else:
                values.append(value_of(entry, context))
    except ReadError as error:
        last = places[min(len(values), len(flat) - 1)]
        raise error.moved(error.at, index_of(shape, last)) from None
    if set(map(type, values)) <= {tuple}:
        return assemble(shape, values, positions)
    entries = {
        at: terms.Constant(value) if isinstance(value, tuple) else value
        for at, value in zip(places, values, strict=True)
        if value != (0, 0, 1)
    }
    return from_terms(tuple(shape), entries, context)


def _non_decimals(flat: Sequence[Any], values: list[Any], context: Context) -> Iterator[Any]:
    """Yield the entries in order, but append batches of plain decimals directly to `values`."""
    common = 1
    for start in range(0, len(flat), _BATCH):
        batch = flat[start : start + _BATCH]
        types = set(map(type, batch))
        context.has_binary_floats |= float in types
        plain = types == {str} or (types == {float} and not context.options.binary_floats)
        if plain and (found := context.decimals(list(map(str, batch)))):
            values += found
        else:
            yield from batch
            # Too many denominators show long before all entries are read.
            if set(map(type, found_values := values[start:])) == {tuple}:
                common = common_denominator({x[2] for x in found_values}, len(flat), common)


def value_of(entry: Any, context: Context) -> Scalar | Term:
    """The exact value of a number of any library, or the term of an expression."""
    if isinstance(entry, Term):
        return entry.value if isinstance(entry, terms.Constant) else entry
    if isinstance(entry, str):
        return _parse(entry, context)
    if isinstance(entry, list | tuple):
        raise ReadError("a list stands where one entry is expected", getattr(entry, "at", None))
    if library_of(entry) == "sympy":
        return value_of(term_of(entry, context), context)
    if type(entry).__name__ in ("fmpz", "fmpq") or (
        isinstance(entry, numbers.Rational) and not isinstance(entry, bool)
    ):
        return int(entry.numerator), 0, int(entry.denominator)
    if isinstance(entry, float | complex | Decimal) or (
        library_of(entry) == "numpy" and isinstance(entry, numbers.Complex)
    ):
        return _inexact(entry, context)
    shown = entry if entry is None or isinstance(entry, bool) else f"a {type(entry).__name__}"
    raise ReadError(f"{shown} is not an exact number or an expression")


def _inexact(number: Any, context: Context) -> Scalar:
    is_binary = not isinstance(number, Decimal)
    context.has_binary_floats |= is_binary
    if is_binary and context.options.binary_floats:
        with suppress(OverflowError, ValueError):
            return scalars.from_parts(context.binary(number.real), context.binary(number.imag))
    # str gives the shortest decimal that rounds back, at the float's own precision.
    elif value := context.complex(str(number.real), str(number.imag)):
        return value
    raise ReadError(f"{number} is not a finite number")


def library_of(value: object) -> str:
    """The package that defines a value's type, found without importing any."""
    packages = (kind.__module__.partition(".")[0] for kind in type(value).__mro__)
    return next((name for name in packages if name in ("numpy", "scipy", "sympy", "flint")), "")


def _parse(text: str, context: Context) -> Scalar | Term:
    if (number := context.number(text)) is not None:
        return number
    if text.strip() in ("n/a", "N/A", "NA"):
        raise ReadError(f"{quoted(text)} could mark a missing number")
    if _DATE.fullmatch(text.strip()):
        raise ReadError(
            f"{quoted(text)} looks like a date, which a spreadsheet may have made of a fraction: "
            "format the cells as text, and enter it again"
        )

    # Offsets inside one entry mean nothing in the text around it.
    name_offsets, context.name_offsets = context.name_offsets, {}
    try:
        value = parse_value(text, context)
    except ReadError as error:
        raise error.moved(None, opening=f"in {quoted(text)}, ") from None
    if isinstance(value, terms.Array):
        raise ReadError(f"{quoted(text)} is a list, not one entry; a decimal takes a point")
    name_offsets.update(dict.fromkeys(context.name_offsets))
    context.name_offsets = name_offsets
    return value.value if isinstance(value, terms.Constant) else terms.Add([value])
