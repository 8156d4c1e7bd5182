"""A fast path for many entries such as 3-2*sqrt(5), which parses each radical only once."""

from __future__ import annotations

import re
from collections.abc import Iterable
from contextlib import suppress
from operator import itemgetter
from typing import Any

from ...spelling.exact_entries import integer_text
from ..common import scalars
from ..common.context import Context
from ..common.scalars import ONE, Scalar
from ..read_errors import ReadError
from .constants.common_field import exact_entries
from .constants.monomials import RATIONAL, Monomial
from .parameters import constant_in

_NUMBER = r"(?:[1-9][0-9]{0,500}+|0)(?:/[1-9][0-9]{0,500}+)?"
_CALL = r"(?:sqrt|exp|cos|sin|E|[0-9]++(?:\^|\*\*))\([0-9piI*/]++\)"
_FACTOR = rf"(?:(?:{_CALL}|\({_CALL}\)|[a-zA-Z]++)(?:(?:\^|\*\*)[0-9]++)?)"
_SUMMAND = re.compile(
    r"(?P<sign> ?[-+] ?|^)"
    rf"(?:(?P<open>\()?(?P<number>(?:(?<!-)-)?{_NUMBER})(?(open)\))(?:\*(?=[\w(])|(?= ?[-+]|$)))?"
    rf"(?P<factor>{_FACTOR}(?:\*{_FACTOR})*+(?:/[1-9][0-9]*+)?)?(?= ?[-+]|$)"
)
_KNOWN_WORDS = {"sqrt", "exp", "cos", "sin", "E", "pi", "i", "I"}


def read_sums(entries: Iterable[tuple[int, Any]], context: Context) -> dict[int, Scalar] | None:
    """The nonzero entries by position. None if any needs the grammar, or none may be irrational."""
    listed = list(entries)
    if not set(map(type, map(itemgetter(1), listed))) <= {int, str}:
        return None
    if not context.parameters and not any("(" in x for _, x in listed if type(x) is str):
        return None
    factors: dict[str, tuple[Monomial, Scalar] | None] = {"": (RATIONAL, ONE)}
    found: dict[tuple[int, Monomial], Scalar] = {}
    with suppress(ReadError):
        for position, entry in listed:
            text, end = entry if type(entry) is str else integer_text(entry), 0
            while end < len(text) or not end:
                if (summand := _SUMMAND.match(text, end)) is None:
                    return None
                (sign, _, number, written), end = summand.groups(""), summand.end()
                if written not in factors:
                    factors[written] = _monomial(written, context)
                if (factor := factors[written]) is None or not (number or written):
                    return None
                (monomial, (a, b, d)), (top, _, bottom) = factor, number.partition("/")
                size, key = int(top or 1) * (-1 if "-" in sign else 1), (position, monomial)
                value = a * size, b * size, d * int(bottom or 1)
                found[key] = scalars.add(found[key], value) if key in found else value
        return exact_entries(((*key, x) for key, x in found.items() if x[0] or x[1]), context)
    return None


def _monomial(text: str, context: Context) -> tuple[Monomial, Scalar] | None:
    if not _KNOWN_WORDS.union(context.parameters).issuperset(re.findall("[a-zA-Z]+", text)):
        return None
    _, value = constant_in(text, context)
    return next(iter(value.items())) if len(value) == 1 else None
