"""The search for an optimum over the moment polytope: reduce, then descend in either engine."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from flint import fmpq

from .. import encoding
from ..budget import Budget
from ..certificate.checker import check
from ..certificate.document import Node
from ..certificate.point_and_cut import PointAndCutProblem
from ..certificate.reduction import Reduction, require_invertible
from ..encoding import Json, Statement
from ..exact.matrix import RingMatrix
from ..exact.sparse import SparseBlock, dense
from ..spelling.numbers import exact_text, to_fraction
from .checkpoint import opened, schedule_text
from .conclusion import Conclusion
from .optimum import mpmath_engine
from .optimum.run import Finished, Run
from .optimum.strategy import Strategy
from .protocol import Search
from .reducing import made_dense, reduced_in_time
from .settings import Path, Progress, Settings

# This share of a time budget is kept for the witnesses of the last iterate.
_HARVEST_SHARE = 0.1


class OptimumSearch(Search[PointAndCutProblem]):
    def __init__(
        self,
        statement: Statement[PointAndCutProblem],
        settings: Settings,
        strategy: Strategy[Any],
        budget: Budget | None = None,
    ) -> None:
        super().__init__(statement, settings, budget)
        self._strategy = strategy

    def guess(self) -> Json | None:
        problem, settings = self.problem, self.settings
        if problem.tensor.is_zero() and problem.vanishes_at_zero:
            return self._document(Conclusion(fmpq(0), fmpq(0)).claim(), {}, None, {"digits": 0})
        is_plain = settings.engine == "flint" and settings.schedule == "adaptive"
        if not (is_plain and self._strategy.tries_alternating_scaling) or settings.checkpoint:
            return None
        from .optimum import alternating_scaling

        parts = alternating_scaling.guess(self._strategy, settings, self.budget)
        return parts and self._document(*parts)

    def prepare(self) -> None:
        if self.settings.resume is None:
            self._start(reduced_in_time(self.problem, self.budget))
        else:
            self._resume(self.settings.resume)
        self._run.tell, self._run.save_when_due = self.report, self.save_when_due

    def _start(self, reduction: Reduction) -> None:
        if self.settings.engine == "mpmath" or self.settings.schedule != "adaptive":
            reduction = made_dense(reduction)
        self._run = Run(self._strategy, reduction, self.settings, self.budget)

    def _resume(self, path: Path) -> None:
        schedule, least = self.settings.schedule, None
        with opened(path, self.problem) as (root, witnesses, step):
            evidence = check(root["certificate"].value).evidence
            if (reduction := evidence.reduction) is None:
                root["certificate"].refuse("is not that of a descent")
            # Any iterate is a good start, but a theorem's conclusion needs all of its own steps.
            if schedule != "adaptive" and root["schedule"].value != schedule_text(self.settings):
                root["schedule"].refuse("is not this theorem's schedule at this ε")
            if schedule == "finite-precision" and step:
                least = root["certificate"]["run"]["least_objective"].rational()
            iterate = _saved_iterate(root["iterate"], reduction) if root["iterate"] else None
        if iterate is None and not any(reduction.matrices):
            # A checkpoint that was saved before its reduction was found holds no work.
            reduction = reduced_in_time(self.problem, self.budget)
            if any(reduction.matrices):
                self._start(reduction)
                return
        self._start(reduction)
        run = self._run
        run.ledger.restore(evidence, witnesses)
        run.budget.skip(step)
        run.latest_step, run.least_objective = step, least
        if iterate is not None:
            run.reach(lambda: iterate)

    def run(self) -> None:
        with suppress(Finished):
            with self.budget.until_stopped(), self.budget.reserving(_HARVEST_SHARE):
                self._descend(self._run)
            self._run.harvest()

    def _descend(self, run: Run) -> None:
        if self.settings.schedule != "adaptive":
            from .optimum import schedules

            assert self._strategy.theorem is not None
            posed = self.problem, run.reduction.block, self.settings.epsilon or fmpq(1)
            schedules.follow(run, self._strategy.theorem(*posed))
        if self.settings.engine == "mpmath":
            mpmath_engine.search(run, self._strategy)
            return
        from .optimum import fast_engine

        # On the entries that exist if they are few, and else, or after that, on all of them.
        if isinstance(run.reduction.stored, SparseBlock) and run.latest is None:
            run.report()  # A balanced input is answered without loading SciPy.
            from .sparse import engine

            engine.search(run)
        fast_engine.search(run, self._strategy.search_fast)

    def is_answered(self) -> bool:
        run = self._run
        return run.total is None and run.goal.is_accurate(run.ledger, self.settings)

    def progress(self) -> Progress:
        conclusion = self._run.ledger.conclusion()
        ends = to_fraction(conclusion.lower), to_fraction(conclusion.upper)
        return Progress(self.budget.steps, self._run.total, *ends)

    def position(self) -> tuple[int, object]:
        run = self._run
        return run.latest_step, None if run.latest is None else encoding.matrices(run.latest())

    def certificate(self) -> Json:
        goal, ledger = self._strategy, self._run.ledger
        conclusion = ledger.conclusion()
        claim, witnesses = goal.claim(ledger, conclusion), goal.witnesses(ledger)
        notes = dict(self._run.notes)
        if (least := self._run.least_objective) is not None:
            notes["least_objective"] = exact_text(least)
        return self._document(claim, witnesses, conclusion.rounding, notes)

    def _document(self, claim: Json, witnesses: Json, rounding: Json | None, notes: Json) -> Json:
        settings = self.settings
        about = {"method": "descent", "engine": settings.engine, "schedule": settings.schedule}
        return self.document(claim, witnesses, rounding, **about, steps=self.budget.steps, **notes)


def _saved_iterate(node: Node, reduction: Reduction) -> list[RingMatrix]:
    reduction.require_room(0)
    pairs = zip(node.matrices(reduction.dims), reduction.dims, strict=True)
    iterate = [dense(g) if g else RingMatrix.identity(dim) for g, dim in pairs]
    reduction.require_room(reduction.action.order * max(g.bits() for g in iterate))
    require_invertible(iterate, node.path)
    fits = not reduction.block.matrix.is_real or all(g.is_real for g in iterate)
    node.require(fits, "must be real, as the input is")
    return iterate
