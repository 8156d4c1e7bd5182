"""The algebraic route to a rank: search, and have the witnesses checked."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from .. import encoding
from ..certificate.limits import CertificateError
from ..encoding import Json
from ..exact.expression import ExpressionMatrix
from ..exact.tensor import Tensor
from ..formats.notation.commuting import relevant_caveats
from ..results import Result
from ..search.rank.expressions import ExpressionSearch
from ..search.rank.rank_search import RankSearch
from ..search.rank.sampler import Sampler
from ..search.rank.tuples import TupleSearch
from ..search.settings import Budget, Settings, Stopped
from .quantity import Quantity
from .question import ask


def by_algebra(
    quantity: Quantity[Any],
    given: Tensor | ExpressionMatrix,
    settings: Settings,
    budget: Budget,
    modulus: int | None = None,
) -> Result:
    result = _searched(quantity, given, settings, budget, modulus)
    return replace(result, caveats=relevant_caveats(result.caveats, result.certificate))


def _searched(
    quantity: Quantity[Any],
    given: Tensor | ExpressionMatrix,
    settings: Settings,
    budget: Budget,
    modulus: int | None,
) -> Result:
    sampler = Sampler(settings.seed, given.field, modulus)
    search: RankSearch
    problem: Callable[[], Json]
    if isinstance(given, Tensor):
        problem = ask(quantity, given, modulus=modulus).encoded
        search = TupleSearch(given, sampler, budget)
    else:
        problem = partial(encoding.program_problem, quantity.problem.quantity, given, modulus)
        search = ExpressionSearch(given, sampler, budget)
    search.progress = settings.progress
    try:
        with suppress(CertificateError, Stopped):
            if guess := search.hopeful():
                return quantity.certified(guess.certificate(problem()), given)
        stopped = search.complete()
    except KeyboardInterrupt:
        stopped = "interrupted"
    return quantity.concluded_within_limits(
        lambda: search.certificate(problem()), search.weaken, given, stopped
    )
