"""The route that every quantity shares: reduce, descend, and have the witnesses checked."""

from __future__ import annotations

import time
from contextlib import suppress

from flint import fmpq

from ..certificate.limits import CertificateError
from ..results import Result
from ..search.budget import Budget, Stopped
from ..search.conclusion import Conclusion, document
from ..search.settings import Settings
from ..search.tensors import alternating_scaling, checkpoint, fast_engine, mpmath_engine
from ..search.tensors.run import Run
from ..symbolic.encoding import Json
from .outcome import certified
from .question import Question, concise_reduction, within_limits

CHECKPOINT_SECONDS = 30.0


def by_descent(question: Question, settings: Settings) -> Result:
    problem, budget = question.problem, Budget(settings.max_steps, settings.max_seconds)
    if problem.tensor.is_zero() and problem.quantity in ("ncrk", "quantum-functional"):
        claim = Conclusion(fmpq(0), fmpq(0)).claim()
        return certified(
            document(question.encoded(), claim, {}, None, **_about(settings, 0), digits=0)
        )
    if result := _if_balanced(question, settings, budget):
        return result
    saved = None if settings.resume is None else checkpoint.load(settings.resume, problem, settings)
    with within_limits():
        run = Run(
            problem,
            concise_reduction(problem) if saved is None else saved.reduction,
            settings,
            budget,
        )
    if saved is not None:
        saved.restore(run)
    due = time.monotonic() + CHECKPOINT_SECONDS

    def save_when_due() -> None:
        nonlocal due
        if settings.checkpoint is not None and time.monotonic() >= due:
            checkpoint.save(settings.checkpoint, run, _certificate(question, run))
            due = time.monotonic() + CHECKPOINT_SECONDS

    run.on_iterate = save_when_due
    stopped = run.complete(
        fast_engine.search if settings.engine == "flint" else mpmath_engine.search
    )
    certificate = _certificate(question, run)
    if settings.checkpoint is not None:
        checkpoint.save(settings.checkpoint, run, certificate)
    return certified(certificate, stopped)


def _if_balanced(question: Question, settings: Settings, budget: Budget) -> Result | None:
    """The shortcut's result. A guess that fails, or that the checker refuses, gives None."""
    is_plain = settings.engine == "mpmath" or settings.checkpoint or settings.resume
    if not is_plain and settings.epsilon is None and settings.digits:
        with suppress(CertificateError, Stopped):
            if guess := alternating_scaling.guess(question.problem, settings.digits, budget):
                claim, about = guess.conclusion.claim(), _about(settings, budget.steps)
                return certified(
                    document(question.encoded(), claim, guess.witnesses, None, **about, digits=16)
                )
    return None


def _certificate(question: Question, run: Run) -> Json:
    conclusion, about = run.ledger.conclusion(), _about(run.settings, run.budget.steps)
    claim, witnesses = run.ledger.claim(conclusion), run.ledger.witnesses()
    return document(question.encoded(), claim, witnesses, conclusion.rounding, **about, **run.notes)


def _about(settings: Settings, steps: int) -> Json:
    return {
        "method": "descent",
        "engine": settings.engine,
        "schedule": settings.schedule,
        "steps": steps,
    }
