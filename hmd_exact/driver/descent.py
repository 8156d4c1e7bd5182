"""The route by descent: reduce, descend, and have the witnesses checked."""

from __future__ import annotations

import time
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from flint import fmpq

from ..certificate.limits import CertificateError
from ..certificate.point_and_cut import PointAndCutProblem
from ..encoding import Json
from ..errors import within_limits
from ..exact.sparse import SparseBlock
from ..results import Interrupted, Result
from ..search.conclusion import Conclusion, document
from ..search.optimum.strategy import Strategy
from ..search.settings import Budget, Settings
from .question import Question, made_dense, reduced_in_time

if TYPE_CHECKING:
    from ..search.optimum.run import Run

CHECKPOINT_SECONDS = 30.0


def by_descent(question: Question[PointAndCutProblem], settings: Settings) -> Result:
    # These load NumPy, which checking a certificate never does.
    from ..search.optimum import checkpoint, mpmath_engine
    from ..search.optimum.run import Run

    quantity, problem = question.quantity, question.problem
    assert quantity.strategy is not None
    strategy, budget = quantity.strategy(problem), Budget(settings.max_steps, settings.max_seconds)
    if problem.tensor.is_zero() and problem.vanishes_at_zero:
        claim = Conclusion(fmpq(0), fmpq(0)).claim()
        return quantity.certified(
            document(question.encoded(), claim, {}, None, **_about(settings, 0), digits=0),
            problem.tensor,
        )
    if strategy.tries_alternating_scaling and (result := _if_balanced(question, settings, budget)):
        return result
    saved = None if settings.resume is None else checkpoint.load(settings.resume, problem, settings)
    if saved is not None and (saved.iterate or any(saved.reduction.matrices)):
        reduction, stopped = saved.reduction, None
    else:
        # A checkpoint that was saved before its reduction was found holds no work.
        reduction, stopped = reduced_in_time(problem, budget)
        saved = None if any(reduction.matrices) else saved
    if settings.engine == "mpmath":
        reduction = made_dense(reduction)
    with within_limits():
        run = Run(strategy, reduction, settings, budget)
    if saved is not None:
        saved.restore(run)
    due = time.monotonic() + CHECKPOINT_SECONDS

    def save_when_due() -> None:
        nonlocal due
        if settings.checkpoint is not None and time.monotonic() >= due:
            checkpoint.save(settings.checkpoint, run, _certificate(question, run))
            due = time.monotonic() + CHECKPOINT_SECONDS

    run.save_when_due = save_when_due
    search = _search_fast if settings.engine == "flint" else mpmath_engine.search
    stopped = run.shortfall(stopped) if stopped else run.complete(lambda run: search(run, strategy))

    def saved_certificate() -> Json:
        certificate = _certificate(question, run)
        if settings.checkpoint is not None:
            checkpoint.save(settings.checkpoint, run, certificate)
        return certificate

    return quantity.concluded(saved_certificate, problem.tensor, stopped)


def _search_fast(run: Run, strategy: Strategy[Any]) -> None:
    """On the entries that exist if they are few, and else, or after that, on all of them."""
    from ..search.optimum import fast_engine

    if isinstance(run.reduction.stored, SparseBlock) and run.latest is None:
        run.report()  # A balanced input is answered without loading SciPy.
        from ..search.sparse import engine

        engine.search(run)
    fast_engine.search(run, strategy.search_fast)


def _if_balanced(
    question: Question[PointAndCutProblem], settings: Settings, budget: Budget
) -> Result | None:
    """The shortcut's result. A guess that fails, or that the checker refuses, gives None."""
    from ..search.optimum import alternating_scaling

    if settings.engine == "mpmath" or settings.checkpoint or settings.resume:
        return None
    quantity, problem = question.quantity, question.problem
    assert quantity.strategy is not None
    with suppress(CertificateError):
        try:
            guess = alternating_scaling.guess(quantity.strategy(problem), settings, budget)
        except KeyboardInterrupt:
            unmoved = by_descent(question, replace(settings, max_steps=0))
            raise Interrupted(replace(unmoved, stopped="interrupted")) from None
        if guess is not None:
            parts, about = (
                (guess.claim, guess.witnesses, guess.rounding),
                _about(settings, budget.steps),
            )
            return quantity.concluded(
                lambda: document(question.encoded(), *parts, **about, digits=guess.digits),
                problem.tensor,
                guess.stopped,
            )
    return None


def _certificate(question: Question[PointAndCutProblem], run: Run) -> Json:
    conclusion, about = run.ledger.conclusion(), _about(run.settings, run.budget.steps)
    claim, witnesses = run.goal.claim(run.ledger, conclusion), run.goal.witnesses(run.ledger)
    return document(question.encoded(), claim, witnesses, conclusion.rounding, **about, **run.notes)


def _about(settings: Settings, steps: int) -> Json:
    chosen = {"engine": settings.engine, "schedule": settings.schedule}
    return {"method": "descent", **chosen, "steps": steps}
