"""Whether points lie in a polytope of which an inner and an outer one are known."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import lcm
from operator import mul
from typing import Protocol

from flint import fmpq_mat

from ...inequalities import Inequality, Point
from ...presentation.numerals import vector
from ...spelling.numbers import to_fmpq


class Enclosed(Protocol):
    @property
    def vertices(self) -> tuple[Point, ...]: ...
    @property
    def outer_vertices(self) -> tuple[Point, ...]: ...
    @property
    def inequalities(self) -> tuple[Inequality, ...]: ...
    @property
    def complete(self) -> bool: ...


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


def inclusion(polytope: Enclosed, inner: Sequence[Point], outer: Sequence[Point]) -> Inclusion:
    """For a set that holds the points `inner`, and lies in the hull of the points `outer`."""
    own = list(map(len, polytope.outer_vertices[0]))
    dims = [max(n, len(row)) for n, row in zip(own, outer[0], strict=True)]
    cuts = [Inequality(_padded(x.weights, dims), x.level) for x in polytope.inequalities]
    for factor in (f for f, n in enumerate(dims) if n > own[f]):
        weights = [[-(f == factor and i == own[f]) for i in range(n)] for f, n in enumerate(dims)]
        cuts.append(Inequality.of(weights, 0))
    rows = [[-int(x.level), *(int(w) for row in x.weights for w in row)] for x in cuts]

    def broken(points: Sequence[Point]) -> Inclusion | None:
        for point in (_padded(x, dims) for x in points):
            unit = lcm(*(x.denominator for row in point for x in row))
            integers = [unit, *(int(x * unit) for row in point for x in row)]
            for cut, row in zip(cuts, rows, strict=True):
                if sum(map(mul, row, integers)) < 0:
                    return Inclusion(False, point, cut)
        return None

    if (found := broken(inner)) is not None:
        return found
    if list(inner) != list(outer) and broken(outer) is not None:
        return Inclusion(None)
    vertices = [_padded(x, dims) for x in polytope.vertices]
    is_inside = polytope.complete or all(_is_mixture(_padded(x, dims), vertices) for x in outer)
    return Inclusion(is_inside or None)


def _padded(rows: Point, dims: Sequence[int]) -> Point:
    return tuple(row + (Fraction(0),) * (n - len(row)) for row, n in zip(rows, dims, strict=True))


def _is_mixture(point: Point, vertices: list[Point]) -> bool:
    """A linear program in doubles picks the vertices, and their shares are then found exactly."""
    from scipy.optimize import linprog

    if point in vertices or not vertices:
        return bool(vertices)
    columns, wanted = [sum(x, ()) for x in vertices], sum(point, ())
    table = [list(map(float, row)) for row in zip(*columns, strict=True)]
    found = linprog(
        [0] * len(columns), A_eq=table, b_eq=list(map(float, wanted)), method="highs-ds"
    )
    if not found.success:
        return False
    used = [column for column, share in zip(columns, found.x, strict=True) if share > 0]
    form, rank = fmpq_mat(
        [list(map(to_fmpq, row)) for row in zip(*used, wanted, strict=True)]
    ).rref()
    # The shares sum to 1, as all points have the same sums.
    return all(any(row[:-1]) and row[-1] >= 0 for row in form.tolist()[:rank])
