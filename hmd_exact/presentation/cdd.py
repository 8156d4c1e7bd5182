"""A polytope in the files of cdd, which lrs, polymake and Sage read too.

The coordinates are the eigenvalues, factor by factor. A row of an .ine file is b and then a, for
b + ⟨a, p⟩ ≥ 0, and a row of an .ext file is 1 and then a point.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction

from ..certificate.polytope.facets import sums
from ..certificate.polytope.hull import row_of, walls
from ..inequalities import Inequality, Point
from ..spelling.numbers import to_fmpq


def inequalities_text(inequalities: Sequence[Inequality], example: Point, is_whole: bool) -> str:
    """The factors' sums as equations, then the walls of the chamber, then the inequalities."""
    dims, masses = list(map(len, example)), [int(sum(row)) for row in example]
    rows: list[Sequence[int | Fraction]] = list(map(row_of, sums(dims, masses) + walls(dims)))
    rows += [[-x.level, *sum(x.weights, ())] for x in inequalities]
    linearity = " ".join(map(str, ["linearity", len(dims), *range(1, len(dims) + 1)]))
    title = "moment polytope" if is_whole else "outer polytope, which contains the moment polytope"
    return _text(title, ["H-representation", linearity], rows, dims)


def vertices_text(vertices: Sequence[Point], example: Point, is_whole: bool) -> str:
    title = "moment polytope" if is_whole else "inner polytope, which lies in the moment polytope"
    dims = list(map(len, example))
    if not vertices:
        # cdd refuses a list of no points, and takes the empty set only as −1 ≥ 0.
        title = "inner polytope, which is still empty"
        return _text(title, ["H-representation"], [[-1] + [0] * sum(dims)], dims)
    rows = [[Fraction(1), *sum(point, ())] for point in vertices]
    return _text(title, ["V-representation"], rows, dims)


def _text(
    title: str, heading: list[str], rows: Sequence[Iterable[int | Fraction]], dims: list[int]
) -> str:
    comment = f"* {title}; the coordinates are spectra of the lengths {', '.join(map(str, dims))}"
    lines = (" " + " ".join(str(to_fmpq(x)) for x in row) for row in rows)
    size = f" {len(rows)} {1 + sum(dims)} rational"
    return "\n".join([comment, *heading, "begin", size, *lines, "end"])
