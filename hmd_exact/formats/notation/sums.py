"""A fast path for many entries such as 3-2*sqrt(5), which parses each radical only once."""

from __future__ import annotations

import re
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from ..common import scalars
from ..common.context import Context
from ..common.scalars import ONE, Scalar
from ..errors import ReadError
from . import terms
from .constants.entries import exact_entries
from .constants.monomials import RATIONAL, Monomial
from .expansion import expand
from .functions import as_term
from .grammar import parse_value

_INTEGER = "[1-9][0-9]{0,500}+|0"
_CALL = r"(?:sqrt|exp|cos|sin|E|[0-9]++(?:\^|\*\*))\([0-9piI*/]++\)|[iI]"
_SUMMAND = re.compile(
    rf" ?([-+]|^) ?(?:({_INTEGER})(?:/([1-9][0-9]{{0,500}}+))?(?:\*(?=[^-+ *])|(?= ?[-+]|$)))?"
    rf"((?:{_CALL})(?:\*(?:{_CALL}))*+(?:/[1-9][0-9]*+)?)?(?= ?[-+]|$)"
)


def read_sums(entries: Iterable[tuple[int, Any]], context: Context) -> dict[int, Scalar] | None:
    """The nonzero entries by position. None if any needs the grammar, or all are plain numbers."""
    factors: dict[str, tuple[Monomial, Scalar]] = {"": (RATIONAL, ONE)}
    found: dict[tuple[int, Monomial], Scalar] = {}
    listed = list(entries)
    if not any(type(entry) is str and "(" in entry for _, entry in listed):
        return None
    with suppress(ReadError):
        for position, entry in listed:
            if type(entry) is int:
                found[position, RATIONAL] = entry, 0, 1
                continue
            if type(entry) is not str or not entry:
                return None
            end = 0
            while end < len(entry):
                if (summand := _SUMMAND.match(entry, end)) is None:
                    return None
                (sign, top, bottom, text), end = summand.groups(""), summand.end()
                if text not in factors:
                    term = as_term(parse_value(text, context))
                    if not terms.is_constant(term) or len(value := expand(term, context)) != 1:
                        return None
                    (factors[text],) = value.items()
                if not (top or text):
                    return None
                (monomial, (a, b, d)), size = factors[text], int(sign + (top or "1"))
                number, key = (a * size, b * size, d * int(bottom or 1)), (position, monomial)
                found[key] = scalars.add(found[key], number) if key in found else number
        items = ((*key, x) for key, x in found.items() if x[0] or x[1])
        return exact_entries(items, context)
    return None
