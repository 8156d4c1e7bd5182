"""One row that stands for many problems."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from fractions import Fraction
from itertools import combinations, pairwise, product
from math import comb, prod
from typing import Any

from ..encoding import Json
from ..errors import InputError
from ..spelling.reprs import shown
from .keywords import plain

_MOST_POINTS = 10**6


def points(grid: Any) -> Iterator[Json]:
    """Every way to choose one value from each list.

    >>> list(points({"digits": [5, 9], "seed": [1]}))
    [{'digits': 5, 'seed': 1}, {'digits': 9, 'seed': 1}]
    """
    axes = {name: plain(grid[name]) for name in grid} if isinstance(grid, Mapping) else None
    if axes is None or not all(isinstance(values, list) and values for values in axes.values()):
        raise InputError('a grid has a list of values for each option, as {"digits": [10, 20]} has')
    _check_size(prod(map(len, axes.values())))
    return (dict(zip(axes, values, strict=True)) for values in product(*axes.values()))


def simplex(size: Any) -> list[list[str]]:
    """All θ whose entries are multiples of 1/N, from "N" for three modes or from "N,MODES".

    >>> simplex("2,2")
    [['0', '1'], ['1/2', '1/2'], ['1', '0']]
    """
    match = re.fullmatch(r"([1-9][0-9]{0,5})(?:, ?([1-9][0-9]?))?", _text(size))
    if match is None:
        raise InputError(f"theta_grid must be a denominator N, or N,MODES, not {shown(size)}")
    parts, modes = int(match[1]), int(match[2] or 3)
    places = parts + modes - 1
    _check_size(comb(places, modes - 1))
    return [
        [str(Fraction(right - left - 1, parts)) for left, right in pairwise((-1, *bars, places))]
        for bars in combinations(range(places), modes - 1)
    ]


def label(point: Json) -> str:
    """What a point adds to the id of its row."""
    return "".join(f"[{name}={_text(value)}]" for name, value in point.items())


def _text(value: Any) -> str:
    items = value if isinstance(value, list) else [value]
    return ",".join(item if isinstance(item, str) else shown(item) for item in items)


def _check_size(count: int) -> None:
    if count > _MOST_POINTS:
        raise InputError(f"the grid is past the limit of {_MOST_POINTS:,} points")
