"""Whether points lie in a polytope of which an inner and an outer one are known."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from operator import mul

from flint import fmpq

from ...certificate.polytope.hull import Vertex, vertex_of
from ...inequalities import Inequality, Point
from ...presentation.numerals import vector
from ...spelling.numbers import to_fmpq


@dataclass(frozen=True)
class Inclusion:
    """If it fails, the `inequality` holds on the polytope and is broken by the `point`.

    `holds` is None if an incomplete polytope leaves it open. Its truth value is then an error.
    """

    holds: bool | None
    point: Point | None = None
    inequality: Inequality | None = None

    def __bool__(self) -> bool:
        if self.holds is None:
            raise ValueError("the inclusion is undecided, as a polytope is incomplete: read .holds")
        return self.holds

    def __str__(self) -> str:
        if self.point is None or self.inequality is None:
            return "contained" if self.holds else "undecided"
        point = " ".join(map(vector, self.point))
        sides = self.inequality.at(self.point)
        return f"not contained: {point} breaks {self.inequality}, with {sides}"


def breach(inequalities: Sequence[Inequality], points: Sequence[Point]) -> Inclusion | None:
    """The first of the points that breaks one of the inequalities."""
    rows = [[-int(x.level), *(int(w) for row in x.weights for w in row)] for x in inequalities]
    for point, vertex in zip(points, map(as_vertex, points), strict=True):
        for inequality, row in zip(inequalities, rows, strict=True):
            if sum(map(mul, row, vertex)) < 0:
                return Inclusion(False, point, inequality)
    return None


def are_mixtures(points: Sequence[Point], vertices: Sequence[Point]) -> bool:
    """By Moreau's theorem x is in a cone exactly if 0 is the point of its dual nearest to −x."""
    from ...search.witnesses.quadratic_program import Polyhedron

    dual = Polyhedron(list(map(as_vertex, vertices)), [0] * len(vertices))
    return bool(vertices) and not any(
        any(dual.nearest([fmpq(-x) for x in point], [fmpq(1)] * len(point)))
        for point in map(as_vertex, points)
    )


def as_vertex(point: Point) -> Vertex:
    return vertex_of([list(map(to_fmpq, row)) for row in point])
