"""The names of the formats, and the options of `load` and `parse`."""

from __future__ import annotations

import operator
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from numbers import Rational
from typing import Any, TypedDict, Unpack

from ..arguments import rational
from ..errors import InputError
from ..spelling.exact_entries import scalar_text
from ..spelling.numbers import to_fraction
from ..spelling.reprs import shown
from ..symbolic.theorems import expression_text
from . import input_limits
from .names import canonical

TEXT_FORMATS = ("json", "expression", "polynomial", "csv", "table", "frostt", "toolbox", "mtx")
BINARY_FORMATS = ("npy", "npz", "mat")
FORMATS = (*TEXT_FORMATS, *BINARY_FORMATS, "factors")
ALL_SCALARS = ("all",)

_THOUSANDS = ",. '"
_NAME = r"(?:[{\[(][^{\[(]*?[}\])]|[^\s,;=])+"
_ASSIGNMENT = re.compile(rf"(?:^|[,;])\s*({_NAME})\s*=")

Tolerance = Fraction | float | str
Values = Mapping[Any, Any] | str


class InputOptions(TypedDict, total=False):
    """The keywords of `load`, which describes them."""

    format: str | None
    shape: Sequence[int] | str | None
    variables: Sequence[str] | str | int | None
    rationalize: Tolerance | None
    tuple_axis: str | None
    index_base: int | None
    array: str | None
    dims: Sequence[int] | str | None
    qubits: bool
    density: bool
    set: Values | None
    scalars: Sequence[str] | str | None
    binary_floats: bool
    labels: bool
    totals: bool
    thousands: str | None
    long: bool
    mirror: bool


NAMES = tuple(InputOptions.__annotations__)
SWITCHES = ("qubits", "density", "binary_floats", "labels", "totals", "long", "mirror")


@dataclass(frozen=True)
class LoadOptions:
    """The options of `load`, validated.

    A number given as `variables` is `variable_count`, and `set` is `values`. The format "factors"
    is a switch here, since factors come in any of the other formats. `only_numbers` is set for a
    quantity that takes no variables, so that the words around a table can only be labels.
    """

    format: str | None = None
    factors: bool = False
    shape: tuple[int, ...] | None = None
    variables: tuple[str, ...] = ()
    variable_count: int | None = None
    rationalize: Fraction | None = None
    tuple_axis: str | None = None
    index_base: int | None = None
    array: str | None = None
    dims: tuple[int, ...] | None = None
    qubits: bool = False
    density: bool = False
    values: tuple[tuple[str, str], ...] = ()
    scalars: tuple[str, ...] = ()
    binary_floats: bool = False
    labels: bool = False
    totals: bool = False
    thousands: str | None = None
    long: bool = False
    mirror: bool = False
    only_numbers: bool = False

    @property
    def needs_cells(self) -> bool:
        """Whether only the reader of labelled tables can do what is asked."""
        return self.labels or self.long or self.thousands is not None

    @property
    def seeks_labels(self) -> bool:
        return self.only_numbers or self.needs_cells or self.totals or self.mirror


def validated(**options: Unpack[InputOptions]) -> LoadOptions:
    for name in options.keys() - NAMES:
        raise TypeError(f"unexpected keyword argument {name!r}")
    given: dict[str, Any] = {name: options.get(name) for name in NAMES}
    for name, choices in (("format", FORMATS), ("tuple_axis", ("first", "last"))):
        _check_choice(name.replace("_", " "), given[name], choices)
    _check_choice("index base", given["index_base"], (0, 1))
    if given["thousands"] not in (None, *_THOUSANDS):
        marks = "a comma, a point, a space or an apostrophe"
        raise InputError(f"the mark between thousands is {marks}, not {shown(given['thousands'])}")
    for name in SWITCHES:
        _check_choice(f"switch {name}", given[name], (True, False))
    if given["qubits"] and given["dims"] is not None:
        raise InputError("give --dims or --qubits, not both")
    variables, is_factors = given["variables"], given["format"] == "factors"
    counted = isinstance(variables, int) or (isinstance(variables, str) and variables.isdigit())
    found = LoadOptions(
        format=None if is_factors else given["format"],
        factors=is_factors,
        shape=None if given["shape"] is None else read_sizes("shape", given["shape"]),
        variables=() if variables is None or counted else _names(variables),
        variable_count=read_sizes("number of variables", _spelled(variables))[0]
        if counted
        else None,
        rationalize=None if given["rationalize"] is None else _tolerance(given["rationalize"]),
        tuple_axis=given["tuple_axis"],
        index_base=given["index_base"],
        array=given["array"],
        thousands=given["thousands"],
        dims=None if given["dims"] is None else read_sizes("dimensions", given["dims"]),
        values=() if given["set"] is None else _values(given["set"]),
        scalars=() if given["scalars"] is None else read_scalars(given["scalars"]),
        **{name: bool(given[name]) for name in SWITCHES},
    )
    for name in set(found.variables).intersection(dict(found.values)):
        raise InputError(f"{name} is among the --variables, but --set gives it a value")
    for name in set(found.scalars).intersection(dict(found.values)):
        raise InputError(f"{name} is among the --scalars, but --set gives it a value")
    if found.variables and found.scalars != ALL_SCALARS:
        return replace(found, variables=tuple(dict.fromkeys(found.variables + found.scalars)))
    return found


def read_scalars(given: object) -> tuple[str, ...]:
    if getattr(given, "is_Symbol", False):
        given = [given]
    if not isinstance(given, Iterable):
        raise InputError(f"the scalars are a list of names or 'all', not {shown(given)}")
    return _names(given if isinstance(given, str) else list(given))


def _check_choice(what: str, value: object, choices: Sequence[object]) -> None:
    if value is not None and value not in choices:
        raise InputError(f"the {what} is one of {', '.join(map(str, choices))}, not {shown(value)}")


def read_sizes(what: str, given: Sequence[int] | str) -> tuple[int, ...]:
    try:
        if isinstance(given, str):
            sizes = tuple(map(int, re.split(r"\s*[,x× ]\s*", given.strip("()[] "))))
        else:
            sizes = tuple(map(operator.index, given))
    except (TypeError, ValueError):
        sizes = ()
    if not sizes or not all(0 < size < 10**input_limits.INDEX_DIGITS for size in sizes):
        raise InputError(f"the {what} must be made of positive integers, not {shown(given)}")
    input_limits.check_axes(len(sizes))
    return sizes


def _names(given: Sequence[str] | str) -> tuple[str, ...]:
    if isinstance(given, str):
        given = re.findall(_NAME, given)
    if not isinstance(given, Iterable):
        raise InputError(f"the variables are a list of names or their number, not {shown(given)}")
    names = tuple(canonical(_spelled(name)) for name in given)
    for name in names:
        if not name.isidentifier():
            raise InputError(f"{name!r} cannot be the name of a variable")
    if len(set(names)) < len(names):
        raise InputError("a variable is named twice")
    return names


def _values(given: Values) -> tuple[tuple[str, str], ...]:
    """Each parameter, and the text of its value."""
    if isinstance(given, Mapping):
        pairs = [(_spelled(name), _spelled(value)) for name, value in given.items()]
    else:
        start, *parts = _ASSIGNMENT.split(given) if isinstance(given, str) else ["?"]
        if start.strip() or not parts:
            raise InputError(f"--set takes values such as 't=2, u=1/3', not {shown(given)}")
        pairs = list(zip(parts[::2], parts[1::2], strict=True))
    names = _names([name for name, _ in pairs])
    return tuple(zip(names, (text.strip(" ,;") for _, text in pairs), strict=True))


def _spelled(value: object) -> str:
    if isinstance(value, Rational) and not isinstance(value, bool):
        return scalar_text((int(value.numerator), 0, int(value.denominator)))
    return expression_text(value) if hasattr(value, "free_symbols") else str(value)


def _tolerance(given: Tolerance) -> Fraction:
    if (tolerance := rational("the tolerance", given)) <= 0:
        raise InputError(f"the tolerance must be a positive number such as 1e-9, not {tolerance}")
    return to_fraction(tolerance)
