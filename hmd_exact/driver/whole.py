"""The route to a whole polytope: reduce, cut and reach vertices, and have the witnesses checked."""

from __future__ import annotations

import time
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from typing import Any

from ..certificate.limits import CertificateError
from ..certificate.polytope.inequality import Halfspace
from ..certificate.polytope.whole_polytope import read_whole_block
from ..certificate.problem import ArrayProblem
from ..certificate.reduction import Reduction
from ..encoding import Json
from ..errors import within_limits
from ..processes.parent import cores
from ..results import Found, finished
from ..search.optimum import checkpoint
from ..search.polytopes.polytope_search import PolytopeSearch
from ..search.settings import STOPS, Budget, Check, Progress, Settings, reason_for
from ..symbolic.dependence import independent_rows
from .descent import CHECKPOINT_SECONDS
from .question import Question, dense_in_time, made_concise, made_dense

# Below this dimension the work is over before another process has started.
_PARALLEL_DIMENSION = 5


def by_cutting(
    question: Question[ArrayProblem],
    settings: Settings,
    workers: int | None,
    finish: Callable[[Any, list[Halfspace]], Found],
) -> Found:
    """`finish` takes the result, and the facets for which no witness was found."""
    problem, budget = question.problem, Budget(settings.max_steps, settings.max_seconds)
    search, stopped = _resumed(question, settings, budget), None
    if search is None:
        reduction, stopped = dense_in_time(problem, budget, _concise_in_every_axis)
        with within_limits():
            search = PolytopeSearch(question.encoded(), reduction, settings.seed, budget)
    most, due = search.most_dimension, time.monotonic() + CHECKPOINT_SECONDS

    def saved_certificate() -> Json:
        certificate = search.certificate()
        if settings.checkpoint is not None and not search.is_weakened:
            checkpoint.write(settings.checkpoint, settings, budget.steps, None, certificate)
        return certificate

    def after_answer() -> None:
        nonlocal due
        if settings.progress is not None:
            settings.progress(
                Progress(budget.steps, None, Fraction(0), Fraction(most), note=search.status())
            )
        if settings.checkpoint is not None and time.monotonic() >= due:
            saved_certificate()
            due = time.monotonic() + CHECKPOINT_SECONDS

    try:
        if stopped is None:
            search.run(workers or (cores() if most >= _PARALLEL_DIMENSION else 1), after_answer)
    except STOPS as stop:
        stopped = reason_for(stop)
    conclude = question.quantity.concluded_within_limits
    return finished(
        lambda: conclude(saved_certificate, search.weaken, problem.tensor, stopped),
        lambda result: finish(result, search.guesses),
    )


def _concise_in_every_axis(reduction: Reduction, check: Check) -> Reduction:
    """A tuple's members are made independent too, unless that is past the limits."""
    reduction = made_concise(reduction, check)
    if reduction.action.factors[0] is None:
        with suppress(CertificateError):
            chosen = independent_rows(reduction.slices())
            if 0 < len(chosen) < reduction.shape[0]:
                check()
                return reduction.spanned_by(chosen, "spanning_slices")
    return reduction


def _resumed(
    question: Question[ArrayProblem], settings: Settings, budget: Budget
) -> PolytopeSearch | None:
    if settings.resume is None:
        return None
    with checkpoint.opened(settings.resume, question.problem) as (_, witnesses, step):
        if not witnesses["cuts"].items() + witnesses["points"].items():
            return None  # It holds no work, and perhaps not even the concise reduction.
        reduction = made_dense(read_whole_block(question.problem, witnesses))
        search = PolytopeSearch(question.encoded(), reduction, settings.seed, budget)
        search.restore(question.problem, witnesses)
    budget.skip(step)
    return search
