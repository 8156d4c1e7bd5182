"""The facets and equations of an outer polytope, as results show them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import gcd

from flint import fmpz_mat

from .. import limits
from ..limits import Effort
from .hull import Hull, holds_at, row_of, walls
from .inequality import Halfspace


@dataclass(frozen=True)
class Facets:
    """With the walls and the sums, the `inequalities` give the outer polytope.

    They are its other facets, and both halves of its `equations` unless a half is a wall. The
    `generic` ones among them hold for every tensor of the block's shape.
    """

    inequalities: list[Halfspace]
    equations: list[Halfspace]
    generic: list[Halfspace]


def facets_of(
    outer: Hull, generic: Hull, dims: list[int], masses: list[int], effort: Effort
) -> Facets:
    """For the `dims` of the input as given, where every point is zero beyond the block."""
    tight, places = outer.faces()
    equations = [simplest(x, masses) for x in _independent(outer, tight, masses, effort)]
    chamber = [simplest(x, masses) for x in walls(outer.dims)]
    cuts = [half for x in equations for half in (x, opposite(x)) if half not in chamber]
    cuts += [simplest(outer.halfspaces[k], masses) for k in places if k >= len(chamber)]
    effort.spend(len(cuts) * len(generic.vertices) * len(chamber) * limits.INTERPRETED // 4)
    general = [x for x in cuts if holds_at(x, generic.vertices)]
    zeros = [
        Halfspace([[0] * n + [-1] * (f == factor) for f, n in enumerate(outer.dims)], 0)
        for factor, dim in enumerate(dims)
        if outer.dims[factor] < dim
    ]
    return Facets(*([x.within(dims) for x in zeros + own] for own in (cuts, equations, general)))


def _independent(
    hull: Hull, places: list[int], masses: list[int], effort: Effort
) -> Iterator[Halfspace]:
    """The half-spaces whose equations do not follow from the sums and the earlier ones."""
    rows = list(map(row_of, sums(hull.dims, masses)))
    for halfspace in (hull.halfspaces[k] for k in places):
        effort.spend_on_rank(len(rows) + 1, len(rows[0]))
        if fmpz_mat([*rows, row_of(halfspace)]).rank() > len(rows):
            rows.append(row_of(halfspace))
            yield halfspace


def sums(dims: Sequence[int], masses: Sequence[int]) -> list[Halfspace]:
    """For each factor, the equation that its entries sum to its mass."""
    return [
        Halfspace([[int(f == factor)] * dim for f, dim in enumerate(dims)], mass)
        for factor, mass in enumerate(masses)
    ]


def opposite(inequality: Halfspace) -> Halfspace:
    return Halfspace([[-w for w in row] for row in inequality.weights], -inequality.level)


def simplest(inequality: Halfspace, masses: Sequence[int]) -> Halfspace:
    """The same inequality with the fewest and smallest terms, preferring the large eigenvalues."""
    weights, level = [], inequality.level
    for row, mass in zip(inequality.weights, masses, strict=True):
        counts = Counter(reversed(row))
        zero = min(counts, key=lambda x: (-counts[x], sum(abs(w - x) for w in row)))
        weights.append([w - zero for w in row])
        level -= mass * zero
    divisor = gcd(level, *(w for row in weights for w in row)) or 1
    return Halfspace([[w // divisor for w in row] for row in weights], level // divisor)
