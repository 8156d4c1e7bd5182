"""A whole polytope as a result, and the questions that it answers."""

from __future__ import annotations

import os
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate, chain, pairwise
from pathlib import PurePath
from typing import Any

from ...catalogue import module_of
from ...certificate.checker import Verdict
from ...certificate.document import Node
from ...certificate.polytope.hull import Vertex
from ...certificate.polytope.inequality import Halfspace
from ...certificate.polytope.whole_polytope import PolytopeEvidence
from ...certificate.problem import ArrayProblem
from ...driver.outputs import write_json
from ...encoding import Json
from ...errors import InputError
from ...files import write_atomically
from ...formats.spectra import read_spectra
from ...inequalities import Inequality, Point
from ...results import Result
from ...spelling.numbers import to_fractions
from .inclusion import Inclusion, are_mixtures, breach


@dataclass(frozen=True, kw_only=True, repr=False)
class PolytopeResult(Result):
    """The enclosure is of the polytope's dimension.

    The `vertices` lie in the polytope, and the `inequalities` hold on it. The spectra that are in
    falling order and satisfy these have the `outer_vertices`. If it is `complete`, both describe
    the polytope itself. `maximal` says whether it is the largest polytope of its format.
    The `generic_inequalities` hold for every tensor of the `generic_shape`, and each of the
    `equations` holds with equality. `unproved_inequalities` are guesses, and are not certified.
    """

    vertices: tuple[Point, ...]
    outer_vertices: tuple[Point, ...]
    inequalities: tuple[Inequality, ...]
    generic_inequalities: tuple[Inequality, ...]
    equations: tuple[Inequality, ...]
    generic_shape: tuple[int, ...]
    complete: bool
    maximal: bool | None
    unproved_inequalities: tuple[Inequality, ...] = ()

    def contains(self, other: Any) -> Inclusion:
        """Whether the polytope holds a point, written as a target is, or another polytope."""
        masses = [sum(row) for row in self.outer_vertices[0]]
        if isinstance(other, PolytopeResult):
            if [sum(row) for row in other.outer_vertices[0]] != masses:
                raise InputError(
                    "the two polytopes belong to different actions or numbers of modes"
                )
            return self._includes(other.vertices, other.outer_vertices)
        dims = list(map(len, self.outer_vertices[0]))
        spectra = read_spectra("the point", other, dims, list(map(int, masses)))
        if None in spectra:
            raise InputError(
                "the point must have every spectrum: scale takes a target with free modes"
            )
        point = tuple(to_fractions(row or ()) for row in spectra)
        return self._includes([point], [point])

    def _includes(self, inner: Sequence[Point], outer: Sequence[Point]) -> Inclusion:
        """For a set that holds the points `inner`, and lies in the hull of the points `outer`."""
        own = list(map(len, self.outer_vertices[0]))
        dims = list(map(max, own, map(len, outer[0])))
        cuts = [Inequality(_widened(x.weights, dims), x.level) for x in self.inequalities]
        for factor in (f for f, n in enumerate(dims) if n > own[f]):
            weights = [[0] * n + [-1] * (f == factor) for f, n in enumerate(own)]
            cuts.append(padded(Halfspace(weights, 0), dims))
        inner, outer, known = (
            [_widened(x, dims) for x in y] for y in (inner, outer, self.vertices)
        )
        if (found := breach(cuts, inner)) is not None:
            return found
        if inner != outer and breach(cuts, outer) is not None:
            return Inclusion(None)
        return Inclusion(self.complete or are_mixtures(outer, known) or None)

    def __contains__(self, other: Any) -> bool:
        return bool(self.contains(other))

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write cdd's .ine or .ext file, by the name's ending, or else JSON."""
        from ...presentation import cdd

        suffix = PurePath(path).suffix.lower()
        if suffix == ".ine":
            text = cdd.inequalities_text(self.inequalities, self.outer_vertices[0], self.complete)
        elif suffix == ".ext":
            text = cdd.vertices_text(self.vertices, self.outer_vertices[0], self.complete)
        else:
            write_json(path, self)
            return
        write_atomically(path, text + "\n")

    def plot(self, path: str | os.PathLike[str]) -> None:
        """Draw the polytope, or a projection if its dimension is more than 3."""
        from ...presentation.polyhedra import draw

        draw(path, self.vertices, self.outer_vertices)

    def _summary(self) -> str:
        return f"{module_of(self.quantity).QUANTITY.report_on(self).statement()}, certified"


def result_of(verdict: Verdict, root: Node, common: Json) -> PolytopeResult:
    problem, evidence = verdict.problem, verdict.evidence
    assert isinstance(problem, ArrayProblem) and isinstance(evidence, PolytopeEvidence)
    assert evidence.reduction is not None
    outer, facets, dims = evidence.outer, evidence.facets, problem.dims

    def listed(halfspaces: list[Halfspace]) -> tuple[Inequality, ...]:
        inequalities = (Inequality.of(x.weights, x.level) for x in halfspaces)
        return tuple(sorted(inequalities, key=_complexity))

    return PolytopeResult(
        **common,
        vertices=_points(evidence.vertices, outer.dims, dims),
        outer_vertices=_points(outer.vertices, outer.dims, dims),
        inequalities=listed(facets.inequalities),
        generic_inequalities=listed(facets.generic),
        equations=listed(facets.equations),
        generic_shape=tuple(evidence.reduction.shape),
        complete=evidence.complete,
        maximal=evidence.maximal,
    )


def padded(halfspace: Halfspace, dims: Sequence[int]) -> Inequality:
    return Inequality.of(halfspace.within(dims).weights, halfspace.level)


def _widened(rows: Point, dims: Sequence[int]) -> Point:
    return tuple(row + (Fraction(0),) * (n - len(row)) for row, n in zip(rows, dims, strict=True))


def _complexity(inequality: Inequality) -> tuple[Any, ...]:
    sizes = [abs(w) for row in inequality.weights for w in row]
    return sum(sizes), [-size for size in sizes], inequality.weights


def _points(vertices: Collection[Vertex], own: list[int], dims: list[int]) -> tuple[Point, ...]:
    """Padded to `dims`, the largest first. Most spectra recur, and each is made and sorted once."""
    spans = list(zip(pairwise(accumulate(own, initial=1)), dims, strict=True))
    keys = [[(x[0], x[start:end], dim) for (start, end), dim in spans] for x in vertices]
    spectra = {
        (unit, row, dim): tuple(Fraction(x, unit) for x in row) + (Fraction(0),) * (dim - len(row))
        for unit, row, dim in set(chain.from_iterable(keys))
    }
    ordered = sorted(set(spectra.values()), reverse=True)
    places = {spectrum: k for k, spectrum in enumerate(ordered)}
    ranks = {key: places[spectrum] for key, spectrum in spectra.items()}
    coded = sorted(tuple(map(ranks.__getitem__, point)) for point in keys)
    return tuple(tuple(map(ordered.__getitem__, point)) for point in coded)
