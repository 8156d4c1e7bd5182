"""The variables of a polynomial ring, as Macaulay2, Sage, Magma, Oscar or Singular declares it."""

from __future__ import annotations

import re
from collections.abc import Mapping
from itertools import product
from math import prod
from string import ascii_letters

from .. import input_limits
from ..names import canonical
from ..read_errors import ReadError, past_limit, quoted

Variables = tuple[str, ...]

NUMBERS = (
    r"(?:ZZ|QQ|QQbar|AA|SR|RDF|CDF|(?:RR|CC)(?:_[0-9]+)?"
    r"|(?:Rationals|Integers|IntegerRing|(?:Rational|Real|Complex)Field)\(\))"
)
"""The names of rings of ordinary numbers, in which no multiple of 1 is zero."""

_BRACKETS = re.compile(r"(?P<base>[\w()]+) ?\[(?P<items>[^\[\]]*)\]")
_CALL = re.compile(
    r"(?:PolynomialRing|polynomial_ring)\(\s*(?P<base>\w+(?:\(\))?)\s*(?:,(?P<items>.*))?\)", re.S
)
_SINGULAR = re.compile(
    r"(?:0|QQ|integer)\s*,\s*(?:\((?P<items>.*)\)|(?P<item>[\w().]+))\s*,\s*(?:[dDl][ps]|rp)", re.S
)
_TERM_ORDER = re.compile(r"""\b(?:order ?= ?['"]\w+['"]|MonomialOrder ?=> ?\w+|names ?=)""")
_OSCAR_RANGE = re.compile(r'\b(\w+)"? ?=> ?([0-9]+):([0-9]+)')
_ITEM = re.compile(r"""(?:\([^()]*\)|[^\s,'":\[\]()])+""")
_INTEGER = re.compile(r"[0-9]{1,9}")


def variables_of(
    definition: str, named: Variables, first: int, rings: Mapping[str, Variables]
) -> Variables | None:
    """The variables of the ring that this defines, or None if it defines no such ring.

    `named` are those that stand before the = sign, and `first` is the index of the first one.
    `rings` has the rings declared so far: a ring of numbers is one with no variables.
    """
    if re.fullmatch(NUMBERS, definition):
        return None if named else ()
    if "**" in definition:
        parts = [rings.get(name.strip()) for name in definition.split("**")]
        check_count(sum(len(part or ()) for part in parts))
        return tuple(x for part in parts for x in part or ()) if all(parts) else None
    match = _BRACKETS.fullmatch(definition) or _CALL.fullmatch(definition)
    if match is None or not (
        re.fullmatch(NUMBERS, match["base"]) or rings.get(match["base"]) == ()
    ):
        return None
    listed = _OSCAR_RANGE.sub(r"\1(\2..\3)", _TERM_ORDER.sub("", match["items"] or ""))
    items = _ITEM.findall(listed)
    if "=" in listed:
        raise ReadError("the options of a ring are not read: list only its variables")
    if items in (["i"], ["I"]):
        raise ReadError(f"{definition} could be ℚ(i) or a polynomial ring: leave it out")
    counts = [int(item) for item in items if _INTEGER.fullmatch(item)]
    names = tuple(x for item in items if not _INTEGER.fullmatch(item) for x in _expanded(item))
    if len(named) > 1 or not names:
        names = named
    if not names and counts and first:
        # Oscar calls them x1, x2, … if it is given only their number.
        names = ("x",)
    if len(counts) == len(names) == 1 and counts[0] > 1:
        is_letters = len(names[0]) == counts[0] and names[0].isalpha()
        names = tuple(names[0]) if is_letters else numbered(names[0], first, counts[0])
    if not names or counts not in ([], [len(names)]):
        return None
    return bound_to(named, names, first) if named else names


def of_singular(definition: str) -> Variables | None:
    match = _SINGULAR.fullmatch(definition)
    items = _ITEM.findall(match["items"] or match["item"] or "") if match else []
    return tuple(x for item in items for x in _expanded(item)) or None


def bound_to(named: Variables, variables: Variables, first: int) -> Variables:
    """The variables under the names that a script gives them. One name may stand for their list."""
    if len(named) == len(variables):
        return named
    if len(named) > 1:
        raise ReadError(f"{len(named)} names are given to the {len(variables)} variables of a ring")
    if all(name.startswith(named[0] + "_") for name in variables):
        return variables
    return numbered(named[0] + "_", first, len(variables))


def numbered(stem: str, first: int, count: int) -> Variables:
    check_count(count)
    return tuple(f"{stem}{k}" for k in range(first, first + count))


def _expanded(item: str) -> Variables:
    """The names in a..d, x_0..x_3, x_(1,1)..x_(2,2), x(1..3) or vars(0..2), or the one name."""
    if inside := re.fullmatch(r"(\w+)\(([0-9]{1,9})\.\.([0-9]{1,9})\)", item):
        if inside[1] == "vars" and int(inside[3]) < len(ascii_letters):
            return tuple(ascii_letters[int(inside[2]) : int(inside[3]) + 1])
        item = "{0}_{1}..{0}_{2}".format(*inside.groups())
    low, dots, high = item.partition("..")
    low, high = canonical(low), canonical(high if dots else low)
    if len(low) == len(high) == 1 and (low + high).isalpha() and low <= high:
        return tuple(map(chr, range(ord(low), ord(high) + 1)))
    pattern = _INTEGER.sub("{}", low)
    if low.isidentifier() and not dots:
        return (low,)
    ends = zip(_INTEGER.findall(low), _INTEGER.findall(high), strict=False)
    ranges = [range(int(start), int(end) + 1) for start, end in ends]
    if not (low.isidentifier() and pattern == _INTEGER.sub("{}", high) and ranges and all(ranges)):
        raise ReadError(f"{quoted(item)} is not a variable of a ring, or a range of them")
    check_count(prod(map(len, ranges)))
    return tuple(pattern.format(*index) for index in product(*ranges))


def check_count(count: int) -> None:
    if count > input_limits.DECLARED_VARIABLES:
        raise past_limit("the ring is", input_limits.DECLARED_VARIABLES, "variables")
