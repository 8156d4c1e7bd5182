"""The quantities that a batch computes, and the options that each takes, as plain JSON data."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from numbers import Integral, Rational
from typing import Any, cast

from ..arguments import choice
from ..certificate.matrix_scaling.sums import SIDES
from ..encoding import Json, json_count
from ..errors import InputError
from ..formats.load_options import NAMES as READING
from ..formats.load_options import SWITCHES as INPUT_SWITCHES
from ..formats.load_options import validated
from ..formats.prescribed_sums import with_names
from ..formats.spectra import names_file
from ..quantities import all_quantities
from ..search.settings import Options, settle
from ..spelling.exact_entries import scalar_text
from ..spelling.reprs import shown

QUANTITIES = all_quantities()
SEARCH = ("digits", "engine", "working_digits", "max_steps", "max_seconds", "seed")
ALL = frozenset({"time_limit", "theta_grid", *SEARCH, *READING}).union(
    *(quantity.batch_keywords for quantity in QUANTITIES.values())
)
DEFAULT_TIME_LIMIT = 600.0
SWITCHES = ("symmetric", "antisymmetric", "tuple", "no_verdict", *INPUT_SWITCHES)

_DURATIONS = ("max_seconds", "time_limit")
_MAY_NAME_FILES = {x.name for each in QUANTITIES.values() for x in each.options if x.reads_file}


def taken_by(quantity: object) -> set[str]:
    record = QUANTITIES[choice("the quantity", quantity, QUANTITIES)]
    own = record.batch_keywords + ("theta_grid",) * ("theta" in record.batch_keywords)
    return {"time_limit", *SEARCH, *own, *(("set", "scalars") if record.is_equation else READING)}


def checked(options: Mapping[str, Any], quantity: object) -> Json:
    """The options that are set, checked as far as that goes without the input."""
    allowed = ALL if quantity is None else taken_by(quantity)
    given: Json = {}
    for name, value in options.items():
        if name not in ALL:
            is_known = any(x.name == name for each in QUANTITIES.values() for x in each.options)
            fault = "a batch does not take the" if is_known else "there is no"
            raise InputError(f"{fault} option {name!r}")
        if value is None or (value is False and name in SWITCHES):
            continue
        if name not in allowed:
            raise InputError(f"{quantity} does not take {name}")
        if name in SWITCHES and value is not True:
            raise InputError(f"{name} must be true or false, not {shown(value)}")
        if name in _MAY_NAME_FILES and names_file(value):
            raise InputError(
                f"a batch reads no file for {name}: give the numbers themselves, not {shown(value)}"
            )
        if name in SIDES and (named := with_names(value)) is not None:
            value = dict(named.items())
        given[name] = _duration(name, value) if name in _DURATIONS else plain(value)
    if not isinstance(given.get("array", ""), str):
        raise InputError(f"array must be a name, not {shown(given['array'])}")
    search = cast(Options, among(given, SEARCH))
    settle(search, given.get("schedule", "adaptive"), given.get("epsilon"))
    validated(**among(given, READING))
    return given


def among(options: Mapping[str, Any], names: Iterable[str]) -> Json:
    return {name: options[name] for name in names if name in options}


def without_reading(options: Mapping[str, Any]) -> Json:
    """The options that are left once the input is read."""
    return {name: value for name, value in options.items() if name not in READING}


def plain(value: Any) -> Any:
    """JSON data, in which every number but an integer is the text that spells it."""
    if value is None or isinstance(value, bool | str):
        return value
    if isinstance(value, Integral):
        return json_count(int(value))
    if isinstance(value, Rational):
        return scalar_text((int(value.numerator), 0, int(value.denominator)))
    if isinstance(value, Mapping):
        return {str(name): plain(item) for name, item in value.items()}
    if isinstance(value, Iterable):
        # The rows of a NumPy matrix are matrices again, but not those of its array `A`.
        return [plain(item) for item in getattr(value, "A", value)]
    return str(value)


def _duration(name: str, value: Any) -> float:
    try:
        seconds = float(str(value))
    except ValueError:
        seconds = math.nan
    if not 0 <= seconds < math.inf or (seconds == 0 and name == "time_limit"):
        raise InputError(f"{name} must be a positive number of seconds, not {shown(value)}")
    return seconds
