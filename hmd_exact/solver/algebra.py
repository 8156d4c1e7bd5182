"""The algebraic route to a rank: search, and have the witnesses checked."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import partial

from ..certificate.limits import CertificateError, LimitError
from ..exact.expression import ExpressionMatrix
from ..exact.tensor import Tensor
from ..results import Result
from ..search.algebraic import encoding
from ..search.algebraic.expressions import ExpressionSearch
from ..search.algebraic.sampler import Sampler
from ..search.algebraic.search import Search
from ..search.algebraic.tuples import TupleSearch
from ..search.budget import Budget, Stopped
from ..search.settings import Settings
from ..symbolic.encoding import Json
from .outcome import certified
from .question import ask


def by_algebra(
    quantity: str, given: Tensor | ExpressionMatrix, settings: Settings, budget: Budget
) -> Result:
    sampler = Sampler(settings.seed)
    search: Search
    problem: Callable[[], Json]
    if isinstance(given, Tensor):
        problem, search = ask(quantity, given).encoded, TupleSearch(given, sampler, budget)
    else:
        problem = partial(encoding.problem, quantity, given)
        search = ExpressionSearch(given, sampler, budget)
    search.progress = settings.progress
    try:
        with suppress(CertificateError, Stopped):
            if guess := search.hopeful():
                return certified(guess.certificate(problem()))
        stopped = search.complete()
    except KeyboardInterrupt:
        stopped = "interrupted"
    while True:
        try:
            return certified(search.certificate(problem()), stopped)
        except LimitError:
            # Zero blocks that pass one by one can be too large together.
            if search.summands is None:
                raise
            search.summands, stopped = None, stopped or "size"
        except KeyboardInterrupt:
            # The check can take as long as the search did. Only a second Ctrl-C abandons it.
            if stopped == "interrupted":
                raise
            stopped = "interrupted"
