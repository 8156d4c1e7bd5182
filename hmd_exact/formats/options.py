"""The names of the formats, and the options of `load` and `parse`."""

from __future__ import annotations

import operator
import re
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from ..errors import InputError
from . import limits
from .names import canonical

TEXT_FORMATS = ("json", "expression", "polynomial", "csv", "table", "frostt", "toolbox", "mtx")
BINARY_FORMATS = ("npy", "npz", "mat")
FORMATS = TEXT_FORMATS + BINARY_FORMATS

Tolerance = Fraction | float | str


@dataclass(frozen=True)
class Options:
    """The options of `load`, validated. A number given as `variables` is `variable_count`."""

    format: str | None = None
    shape: tuple[int, ...] | None = None
    variables: tuple[str, ...] = ()
    variable_count: int | None = None
    rationalize: Fraction | None = None
    tuple_axis: str | None = None
    index_base: int | None = None
    array: str | None = None


def validated(
    format: str | None = None,
    shape: Sequence[int] | str | None = None,
    variables: Sequence[str] | str | int | None = None,
    rationalize: Tolerance | None = None,
    tuple_axis: str | None = None,
    index_base: int | None = None,
    array: str | None = None,
) -> Options:
    _check_choice("format", format, FORMATS)
    _check_choice("tuple axis", tuple_axis, ("first", "last"))
    _check_choice("index base", index_base, (0, 1))
    counted = isinstance(variables, int) or (isinstance(variables, str) and variables.isdigit())
    return Options(
        format,
        None if shape is None else _sizes("shape", shape),
        () if variables is None or isinstance(variables, int) or counted else _names(variables),
        _sizes("number of variables", str(variables))[0] if counted else None,
        None if rationalize is None else _tolerance(rationalize),
        tuple_axis,
        index_base,
        array,
    )


def _check_choice(what: str, value: object, choices: Sequence[object]) -> None:
    if value is not None and value not in choices:
        raise InputError(f"the {what} is one of {', '.join(map(str, choices))}, not {value!r}")


def _sizes(what: str, given: Sequence[int] | str) -> tuple[int, ...]:
    try:
        if isinstance(given, str):
            sizes = tuple(map(int, re.split(r"\s*[,x× ]\s*", given.strip("()[] "))))
        else:
            sizes = tuple(map(operator.index, given))
    except (TypeError, ValueError):
        sizes = ()
    if not sizes or not all(0 < size < 10**limits.INDEX_DIGITS for size in sizes):
        raise InputError(f"the {what} must be made of positive integers, not {given!r}")
    limits.check_axes(len(sizes))
    return sizes


def _names(given: Sequence[str] | str) -> tuple[str, ...]:
    if isinstance(given, str):
        given = re.findall(r"(?:[{\[(][^{\[(]*?[}\])]|[^\s,])+", given)
    names = tuple(canonical(str(name)) for name in given)
    for name in names:
        if not name.isidentifier():
            raise InputError(f"{name!r} cannot be the name of a variable")
    if len(set(names)) < len(names):
        raise InputError("a variable is named twice")
    return names


def _tolerance(given: Tolerance) -> Fraction:
    try:
        tolerance = Fraction(0 if re.search(r"[eE][-+]?\d{5}", str(given)) else str(given))
    except (ValueError, ZeroDivisionError):
        tolerance = Fraction(0)
    if tolerance <= 0:
        raise InputError(f"the tolerance must be a positive number such as 1e-9, not {given!r}")
    return tolerance
