"""A whole polytope as text and as JSON."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from fractions import Fraction
from itertools import islice, permutations
from operator import itemgetter
from typing import TypeVar

from ...certificate.polytope.hull import dimension
from ...encoding import Json
from ...inequalities import Inequality, Point, letters_legend
from ...presentation.numerals import vector
from ...presentation.report import YES_OR_NO, Report
from ...spelling.exact_entries import shape_text
from ...spelling.numbers import exact_text
from ...spelling.plurals import counted
from .inclusion import as_vertex
from .result import PolytopeResult

Item = TypeVar("Item", bound=Hashable)
Order = tuple[int, ...]

_MOST_LINES = 100
_MOST_VERTEX_LINES = 24
_MOST_PERMUTED = 6


class PolytopeReport(Report[PolytopeResult]):
    author = "whole_polytope_steps:WholePolytopeSteps"
    symbol = "moment polytope"
    letter = "dim Δ"

    def statement(self, most_digits: int | None = None) -> str:
        result = self.result
        name = f"{self.symmetric_symbol() if self.is_symmetric else self.symbol}{self.as_tuple}"
        vertices = counted(len(result.vertices), "vertex", "vertices")
        if result.complete:
            facets = counted(len(self._facets()), "facet")
            # The claimed enclosure may be wider than the vertices show.
            name += f" of dimension {dimension(map(as_vertex, result.vertices))}"
            return f"{name}, with {vertices} and {facets} besides the walls"
        outer = counted(len(result.outer_vertices), "vertex", "vertices")
        inner = counted(len(result.vertices), "point")
        return f"{name} between the hull of {inner} and an outer polytope with {outer}"

    def _facets(self) -> list[Inequality]:
        equations = {half for x in self.result.equations for half in (x, x.opposite())}
        return [x for x in self.result.inequalities if x not in equations]

    def own_json(self) -> Json:
        result = self.result
        lists = ("generic_inequalities", "equations", "unproved_inequalities")
        return {
            **self.row_json(),
            "complete": result.complete,
            "maximal": result.maximal,
            "outer_vertices": _points_json(result.outer_vertices),
            "generic_shape": list(result.generic_shape),
            **{name: [x.as_json() for x in getattr(result, name)] for name in lists},
        }

    def row_json(self) -> Json:
        inequalities = [x.as_json() for x in self.result.inequalities]
        return {"vertices": _points_json(self.result.vertices), "inequalities": inequalities}

    @staticmethod
    def comparable(statements: Json) -> Json:
        """A row has the vertices in another order and spelling, and padded with zeros."""
        try:
            points = statements["vertices"]
            spectra = ([[x for x in map(Fraction, row) if x] for row in point] for point in points)
            return statements | {"vertices": sorted(spectra)}
        except (KeyError, TypeError, ValueError, ZeroDivisionError):
            return statements

    def verdict_lines(self) -> list[str]:
        result, shape = self.result, shape_text(self.result.generic_shape)
        inner, outer = _numbered(result.vertices, result.outer_vertices)
        orders, generic = _symmetries(inner, outer), set(result.generic_inequalities)
        kind = "facets" if result.complete else "inequalities"
        shape += self.as_tuple

        def section(title: str, cuts: Sequence[Inequality]) -> Iterator[str]:
            return _section(title, _classes(cuts, orders, _moved_cut), str, _MOST_LINES)

        legend = letters_legend(len(result.outer_vertices[0]), is_tuple=bool(self.as_tuple))
        text = [f"where {legend}"] * bool(result.inequalities)
        text += [f"equation: {x.as_equation()}" for x in result.equations]
        text += section(
            f"{kind} for every {self.tensors} of shape {shape}",
            [x for x in self._facets() if x in generic],
        )
        own = "whose proof is special to this input"
        text += section(f"{kind} {own}", [x for x in self._facets() if x not in generic])
        text += section("not proved, but suggested by the search", result.unproved_inequalities)
        points = _classes(result.vertices, orders, _moved)
        title = "vertices" if result.complete else "points of the polytope"
        text += _section(title, points, lambda x: " ".join(map(vector, x)), _MOST_VERTEX_LINES)
        if not result.complete:
            left = counted(len(outer - inner), "outer vertex is", "outer vertices are")
            return [*text, f"incomplete: {left} neither reached nor cut off"]
        if self.root["problem"]["input"]["shape"].integers() != list(result.generic_shape):
            shape += ", to which the input reduces"
        among = f" among {self.tensors}s" * self.is_antisymmetric
        return [*text, f"largest polytope{among} of shape {shape}: {YES_OR_NO[result.maximal]}"]

    def name(self) -> str:
        return f"the dimension of {self.polytope_name('Δ')}"


def _points_json(points: Sequence[Point]) -> list[list[list[str]]]:
    return [[list(map(exact_text, row)) for row in point] for point in points]


def _section(
    title: str, classes: list[tuple[Item, int]], show: Callable[[Item], str], most: int
) -> Iterator[str]:
    if classes:
        yield title + ", up to permuting the modes" * any(size > 1 for _, size in classes) + ":"
    for item, size in classes[:most]:
        yield f"  {show(item)}" + f"  ({size} of this kind)" * (size > 1)
    if len(classes) > most:
        yield f"  and {len(classes) - most} more, which --json and --output list"


def _moved(point: Point, order: Order) -> Point:
    return tuple(point[k] for k in order)


def _moved_cut(cut: Inequality, order: Order) -> Inequality:
    return Inequality(_moved(cut.weights, order), cut.level)


def _numbered(*lists: Sequence[Point]) -> list[set[tuple[int, ...]]]:
    """With a number for each spectrum. Hashing fractions is slow, and the points share spectra."""
    shared = {id(row): row for points in lists for point in points for row in point}
    numbers = dict[Hashable, int]()
    codes = {key: numbers.setdefault(row, len(numbers)) for key, row in shared.items()}
    return [{tuple(map(codes.__getitem__, map(id, x))) for x in points} for points in lists]


def _symmetries(inner: set[tuple[int, ...]], outer: set[tuple[int, ...]]) -> list[Order]:
    """The permutations of the modes that keep both polytopes. For many modes, swaps that do."""

    def keeps(order: Order) -> bool:
        return all(x.issuperset(map(itemgetter(*order), x)) for x in (inner, outer))

    if (count := len(next(iter(outer)))) <= _MOST_PERMUTED:
        return list(filter(keeps, islice(permutations(range(count)), 1, None)))
    orders: list[Order] = []
    for f in range(count):
        # One swap with an earlier mode generates those with all the others like it.
        swaps = (tuple(g if k == f else f if k == g else k for k in range(count)) for g in range(f))
        orders += islice(filter(keeps, swaps), 1)
    return orders


def _classes(
    items: Sequence[Item], orders: list[Order], moved: Callable[[Item, Order], Item]
) -> list[tuple[Item, int]]:
    """The first item of each orbit, with the orbit's size."""
    left, classes = set(items), []
    for item in items:
        orbit = [item] if item in left else []
        left.discard(item)
        for member in orbit:
            images = left.intersection(moved(member, order) for order in orders)
            left -= images
            orbit += images
        classes += [(item, len(orbit))] * bool(orbit)
    return classes
