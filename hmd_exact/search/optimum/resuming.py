"""Taking up a descent from its checkpoint."""

from __future__ import annotations

import os
from dataclasses import dataclass

from flint import fmpq

from ...certificate.checker import Verdict, check
from ...certificate.document import Node
from ...certificate.problem import Problem
from ...certificate.reduction import Reduction, require_invertible
from ...exact.matrix import RingMatrix
from ...exact.sparse import dense
from ..checkpoint import opened, schedule_text
from ..settings import Settings
from ..witnesses.capacity_cut import CapacityCut
from .run import Run


@dataclass(frozen=True)
class Checkpoint:
    verdict: Verdict
    reduction: Reduction
    witnesses: Node
    step: int
    iterate: list[RingMatrix] | None
    least_objective: fmpq | None

    def restore(self, run: Run) -> None:
        """Put a new run on this checkpoint's reduction where the saved one was."""
        evidence, iterate, node = self.verdict.evidence, self.iterate, self.witnesses["cut"]
        assert evidence.scaling is not None and evidence.cut is not None
        chosen = self.witnesses["theta"]
        theta = chosen.rationals(len(run.theta)) if chosen else run.theta
        run.ledger.offer_point(evidence.scaling)
        if evidence.distribution is not None:
            run.ledger.offer_distribution(evidence.distribution)
        if evidence.cut.kind == "flag":
            run.ledger.offer_cut(evidence.cut, theta)
        else:
            exponents = [row.integers() for row in node["exponents"].items()]
            capacity = CapacityCut(evidence.cut, exponents, node["scale"].rational())
            run.ledger.offer_cut(capacity, theta)
        run.budget.skip(self.step)
        run.latest_step, run.least_objective = self.step, self.least_objective
        if iterate is not None:
            run.reach(lambda: iterate)


def load(path: str | os.PathLike[str], problem: Problem, settings: Settings) -> Checkpoint:
    with opened(path, problem) as (root, witnesses, step):
        verdict = check(root["certificate"].value)
        if (reduction := verdict.evidence.reduction) is None:
            root["certificate"].refuse("is not that of a descent")
        # Any iterate is a good start, but a theorem's conclusion needs all of its own steps.
        if settings.schedule != "adaptive" and root["schedule"].value != schedule_text(settings):
            root["schedule"].refuse("is not this theorem's schedule at this ε")
        iterate = least = None
        if settings.schedule == "finite-precision" and step:
            least = root["certificate"]["run"]["least_objective"].rational()
        if node := root["iterate"]:
            reduction.require_room(0)
            pairs = zip(node.matrices(reduction.dims), reduction.dims, strict=True)
            iterate = [dense(g) if g else RingMatrix.identity(dim) for g, dim in pairs]
            reduction.require_room(reduction.action.order * max(g.bits() for g in iterate))
            require_invertible(iterate, node.path)
            fits = not reduction.block.matrix.is_real or all(g.is_real for g in iterate)
            node.require(fits, "must be real, as the input is")
    return Checkpoint(verdict, reduction, witnesses, step, iterate, least)
