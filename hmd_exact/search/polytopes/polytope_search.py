"""One search for a whole polytope, and the certificate of what it has found."""

from __future__ import annotations

import json
import time
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import ExitStack, contextmanager
from functools import partial
from random import Random

from flint import fmpq

from ... import encoding
from ...certificate.document import Node
from ...certificate.polytope.hull import Vertex, dimension, point_at
from ...certificate.polytope.inequality import Halfspace
from ...certificate.polytope.whole_polytope import check_larger, read_halfspace, read_member
from ...certificate.problem import ArrayProblem
from ...certificate.reduction import Reduction
from ...encoding import Json
from ...processes.pool import Job, in_processes
from ..conclusion import Conclusion, document
from ..settings import Budget, Stopped
from ..targets.scaler import Scaler
from .largest import compare
from .oracle import Answer, answer, answer_elsewhere
from .outer import Outer, images, is_generic

_JOBS_PER_WORKER = 2
_POLL_SECONDS = 0.1
_CHECK_FACTOR = 1.5
"""The time to check and report a polytope, over the time that the search took to cut it out."""


class PolytopeSearch:
    """A cut without a witness is used all the same, so that the vertices on it are still found.

    `_outer` has such cuts too, and `_proved` is the same polytope for as long as there are none.
    """

    def __init__(self, problem: Json, reduction: Reduction, seed: int, budget: Budget) -> None:
        self._problem, self._reduction, self._seed, self._budget = problem, reduction, seed, budget
        self._scaler, self._random = Scaler(reduction, seed, budget), Random(seed)
        self._outer = self._proved = Outer.of(reduction)
        self._members: dict[Vertex, Json] = {}
        self._undecided: set[Vertex] = set()
        self._larger: Json | None = None
        self._maximal: bool | None = None
        self.most_dimension = sum(reduction.dims) - len(reduction.dims)
        self.is_weakened = False

    def restore(self, problem: ArrayProblem, witnesses: Node) -> None:
        """Go on from saved ones. Each is checked alone: together they may be past the limits."""
        cuts = ((read_halfspace(x, self._reduction), x.value) for x in witnesses["cuts"].items())
        with self._repeated_by_checker():
            self._outer = self._proved = Outer.of(self._reduction, cuts)
        witnesses["cuts"].require(bool(self._outer.hull.vertices), "leave no point of the chamber")
        for node in witnesses["points"].items():
            self._members[read_member(node, self._reduction, 1)] = node.value
        if node := witnesses["larger"]:
            check_larger(problem, node, self._reduction, self._proved.hull)
            self._larger, self._maximal = node.value, False

    def status(self) -> str:
        vertices = self._outer.hull.vertices
        reached = len(vertices.keys() & self._members.keys())
        return f"{len(self._outer.witnesses)} cuts, {reached} of {len(vertices)} vertices reached"

    @property
    def guesses(self) -> list[Halfspace]:
        """The facets that have no witness."""
        cuts = () if self._outer is self._proved else self._outer.needed()
        return [cut for cut, witness in cuts if witness is None and self._proved.is_cut_by(cut)]

    def run(self, workers: int, after_answer: Callable[[], None]) -> None:
        """Raises Stopped if it falls short. A certificate can be made at any moment."""
        block = {"problem": self._problem, **self._reduction_witnesses()}
        elsewhere = partial(answer_elsewhere, json.dumps(block).encode(), self._seed)
        running: dict[Vertex, Future[Answer]] = {}
        with ExitStack() as stack:
            submit = stack.enter_context(in_processes(workers - 1)) if workers > 1 else None
            while waiting := self._waiting():
                self._budget.check()
                free = [vertex for vertex in waiting if vertex not in running]
                self._random.shuffle(free)
                while submit and len(free) > 1 and len(running) < _JOBS_PER_WORKER * (workers - 1):
                    vertex = free.pop()
                    running[vertex] = submit(Job(partial(elsewhere, vertex), 0), lambda _: None)
                if free:
                    self._take(answer(self._scaler, free[0]))
                wait(running.values(), _POLL_SECONDS * (not free), FIRST_COMPLETED)
                for vertex, future in list(running.items()):
                    if future.done():
                        self._take(running.pop(vertex).result())
                    elif vertex not in self._outer.hull.vertices and future.cancel():
                        del running[vertex]
                after_answer()
        if not self._proved.hull.vertices.keys() <= self._members.keys():
            raise Stopped("witness")
        if self._maximal is None:
            self._compare()

    def _reduction_witnesses(self) -> Json:
        witnesses: Json = {"reduction": encoding.matrices(self._reduction.matrices)}
        if (chosen := self._reduction.spanning) is not None:
            witnesses["spanning_slices"] = chosen
        return witnesses

    def _waiting(self) -> list[Vertex]:
        vertices = self._outer.hull.vertices
        return [x for x in vertices if x not in self._members and x not in self._undecided]

    def _take(self, found: Answer) -> None:
        self._budget.steps += found.steps
        if found.member is not None:
            self._members[found.vertex] = found.member
        elif found.cut is None:
            self._undecided.add(found.vertex)
        elif (self._proved if found.witness else self._outer).is_cut_by(found.cut):
            self._add(found.cut, found.witness)
            for image in images(found.cut, found.witness):
                if self._proved.is_cut_by(image) and (
                    witness := self._scaler.prover.generic(image)
                ):
                    self._add(image, witness)

    def _add(self, cut: Halfspace, witness: Json | None) -> None:
        with self._repeated_by_checker():
            outer, proved = self._outer.with_cut(cut, witness), self._proved
        if witness is not None:
            proved = outer if proved is self._outer else proved.with_cut(cut, witness)
        self._outer, self._proved = outer, proved

    @contextmanager
    def _repeated_by_checker(self) -> Iterator[None]:
        start = time.monotonic()
        yield
        self._budget.keep(_CHECK_FACTOR * (time.monotonic() - start))

    def _compare(self) -> None:
        outer = self._proved
        if all(is_generic(witness) for _, witness in outer.needed()):
            self._maximal = True
            return
        generic = Outer.of(self._reduction, (cut for cut in outer.cuts if is_generic(cut[1])))
        found = compare(self._reduction, outer.hull, generic, self._seed, self._budget)
        if isinstance(found, Outer):
            self._proved, self._maximal = found, True
        elif found is not None:
            self._larger, self._maximal = found, False

    def weaken(self) -> bool:
        """Give up the later half of the cuts, for a certificate that is too large to check."""
        cuts = self._proved.cuts
        self._proved = Outer.of(self._reduction, cuts[: len(cuts) // 2])
        self._larger, self._maximal, self.is_weakened = None, None, True
        return bool(cuts)

    def certificate(self) -> Json:
        outer, members = self._proved, self._members
        is_complete = outer.hull.vertices.keys() <= members.keys()
        vertices = sorted(outer.hull.vertices if is_complete else members)
        ends = fmpq(max(0, dimension(vertices))), fmpq(dimension(outer.hull.vertices))
        points = (point_at(vertex, self._reduction.dims) for vertex in vertices)
        claim = Conclusion(*ends).claim() | {
            "complete": is_complete,
            "maximal": self._maximal,
            "vertices": [list(map(encoding.rationals, point)) for point in points],
        }
        witnesses = {
            **self._reduction_witnesses(),
            "cuts": [witness for _, witness in outer.needed()],
            "points": [members[vertex] for vertex in vertices],
            "larger": self._larger,
        }
        about = {"method": "cutting planes", "steps": self._budget.steps}
        return document(self._problem, claim, witnesses, None, **about)
