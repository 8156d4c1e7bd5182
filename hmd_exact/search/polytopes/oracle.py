"""One vertex of the outer polytope: the witness that it is inside, or a facet that cuts it off."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import accumulate, pairwise

from flint import fmpq

from ... import encoding
from ...budget import Budget
from ...certificate.checker import read_problem
from ...certificate.document import Node, read_bytes
from ...certificate.point import VanishingError
from ...certificate.polytope.hull import Vertex
from ...certificate.polytope.inequality import Halfspace
from ...certificate.polytope.target import least_distance, squared_distance
from ...certificate.polytope.whole_polytope import read_whole_block
from ...certificate.problem import ArrayProblem
from ...encoding import Json
from ...processes.pool import Tick
from ..points import sharp_point
from ..targets.scaler import Finding, Scaler, membership_depth

_SPARE_BITS = (-16, -6, 4, 20)
"""The matrices are cut short by as much as the membership rule turns out to allow."""


@dataclass(frozen=True)
class Answer:
    """With neither a `member` nor a `witness` the search has failed. It may suggest a `cut`."""

    vertex: Vertex
    member: Json | None = None
    cut: Halfspace | None = None
    witness: Json | None = None
    steps: int = 0
    """Those that another process took."""


def point_at(vertex: Vertex, dims: Sequence[int]) -> list[list[fmpq]]:
    spans = pairwise(accumulate(dims, initial=1))
    return [[fmpq(x, vertex[0]) for x in vertex[start:end]] for start, end in spans]


def answer(scaler: Scaler, vertex: Vertex) -> Answer:
    reduction, target = scaler.reduction, point_at(vertex, scaler.reduction.dims)
    finding = Finding(target, membership_depth(reduction, target), needs_nearest=False)
    scaler.decide(finding)
    for spare in _SPARE_BITS if finding.is_reached else ():
        with suppress(VanishingError):
            matrices = finding.matrices(spare)
            point, precision = sharp_point(reduction, matrices, 2 * finding.depth + 32)
            if squared_distance(reduction.action, point, target) < least_distance(
                reduction, target
            ):
                member: Json = {"target": list(map(encoding.rationals, target))}
                member["point"] = encoding.matrices(matrices)
                return Answer(vertex, member | ({"precision": precision} if precision else {}))
    return Answer(vertex, cut=finding.inequality, witness=finding.witness)


def answer_elsewhere(block: bytes, seed: int, vertex: Vertex, tick: Tick) -> Answer:
    """In a worker process. `block` is the JSON of a problem and its reduction."""
    scaler = _scaler_for(block, seed)
    before = scaler.budget.steps
    return replace(answer(scaler, vertex), steps=scaler.budget.steps - before)


@lru_cache(maxsize=1)
def _scaler_for(block: bytes, seed: int) -> Scaler:
    root = Node(read_bytes(block))
    problem, field = read_problem(root["problem"])
    assert isinstance(problem, ArrayProblem)
    reduction = read_whole_block(problem, root.over(field))
    return Scaler(replace(reduction, stored=reduction.block), seed, Budget())
