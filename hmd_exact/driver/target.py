"""The route to prescribed marginals: reduce, search, and have the witnesses checked."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from typing import Any

from ..certificate.limits import CertificateError
from ..certificate.polytope.inequality import Halfspace
from ..certificate.polytope.target import TargetProblem
from ..results import Found, finished
from ..search.settings import STOPS, Budget, Progress, Settings, reason_for
from .question import Question, dense_in_time


def by_scaling(
    question: Question[TargetProblem],
    settings: Settings,
    finish: Callable[[Any, Halfspace | None], Found],
    *,
    needs_verdict: bool,
) -> Found:
    """`finish` takes the result, and the last inequality against the target, proved or not."""
    from ..search.targets import shortcut
    from ..search.targets.target_search import TargetSearch, certificate_of

    problem, budget = question.problem, Budget(settings.max_steps, settings.max_seconds)
    if (progress := settings.progress) is not None:
        # Until the search ends, all that is certified is the chamber's diameter.
        ends = Fraction(0), Fraction(problem.action.diameter_squared)
        budget.on_step = lambda: progress(Progress(budget.steps, None, *ends))
    stopped = None
    try:
        with suppress(CertificateError):
            if guess := shortcut.guess(problem, settings, budget, needs_verdict=needs_verdict):
                certificate = certificate_of(question.encoded(), *guess, budget)
                return finish(question.quantity.certified(certificate, problem.tensor), None)
    except STOPS as stop:
        stopped = reason_for(stop)
    reduction, late = dense_in_time(problem, budget)
    stopped = stopped or late
    search = TargetSearch(problem, reduction, settings, budget, needs_verdict=needs_verdict)
    try:
        if stopped is None:
            search.run()
    except STOPS as stop:
        stopped = reason_for(stop)
    conclude = question.quantity.concluded
    return finished(
        lambda: conclude(lambda: search.certificate(question.encoded()), problem.tensor, stopped),
        lambda result: finish(result, search.inequality),
    )
