"""The one route from a search to a checked result."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ..catalogue import module_of
from ..certificate.checker import check
from ..certificate.limits import CertificateError, LimitError
from ..certificate.point_and_cut import PointAndCutProblem
from ..certificate.rank.free_rank import ExpressionRank
from ..encoding import Json
from ..errors import within_limits
from ..results import Found, Interrupted, Result
from ..search.protocol import Search
from ..search.settings import Settings
from .quantity import with_notation
from .question import Question


def solve(search: Search[Any], finish: Callable[[Any], Found] = lambda result: result) -> Found:
    """The result of the search, to which `finish` adds what the certificate does not hold.

    After Ctrl-C it is raised, inside Interrupted.
    """
    if (found := _guessed(search)) is None:
        found = _searched(search)
    caveats = tuple(map(str, search.caveats()))
    result = finish(replace(found, stopped=search.budget.stopped, caveats=caveats))
    if search.budget.stopped == "interrupted":
        raise Interrupted(replace(result, stopped="interrupted"))
    return result


def by_descent(question: Question[PointAndCutProblem], settings: Settings) -> Result:
    """`solve`, for a quantity that has a `strategy`."""
    # This loads NumPy, which checking a certificate never does.
    from ..search.optimum_search import OptimumSearch

    assert question.quantity.strategy is not None
    return solve(OptimumSearch(question, settings, question.quantity.strategy(question.problem)))


def by_evaluation(problem: ExpressionRank, settings: Settings) -> Result:
    """`solve`, for a matrix of expressions. Each search is imported only if it is the one."""
    if problem.matrix.scalars:
        from ..search.scalars.scalar_search import ScalarSearch

        return solve(ScalarSearch(problem, settings))
    from ..search.rank.expressions import ExpressionSearch

    return solve(ExpressionSearch(problem, settings))


def _guessed(search: Search[Any]) -> Result | None:
    guess = None
    with search.budget.until_stopped(), suppress(CertificateError):
        guess = search.guess()
    if guess is not None:
        with suppress(CertificateError):
            return _checked(search, guess.copy)
    search.budget.forget_stop()
    return None


def _searched(search: Search[Any]) -> Result:
    budget = search.budget
    with within_limits():
        search.prepare()
        if not budget.stopped:
            with budget.until_stopped():
                search.run()
        if budget.stopped and search.is_answered():
            budget.forget_stop()
        certificate = search.saved_certificate
        while True:
            try:
                return _checked(search, certificate)
            except LimitError:
                if not search.weaken():
                    raise
                # The checkpoint keeps all the work.
                certificate = search.certificate
                budget.stop("size")


def _checked(search: Search[Any], certificate: Callable[[], Json]) -> Result:
    """The check can be as long as the search, and only a second Ctrl-C ends it."""
    try:
        noted = with_notation(certificate(), search.statement.given)
        return module_of(search.problem.quantity).QUANTITY.result_of(check(noted), noted)
    except KeyboardInterrupt:
        if search.budget.stopped == "interrupted":
            raise
        search.budget.stop("interrupted")
        return _checked(search, certificate)
