"""One search in progress, and the certificate of what it has found."""

from __future__ import annotations

import numpy as np
from flint import arb, fmpq

from ...certificate.balls import above
from ...certificate.document import Node
from ...certificate.matrices import scaling as checker
from ...exact.tensor import Tensor
from ...symbolic.encoding import Json
from ...symbolic.numbers import decimal_text, places_for, to_fraction
from ..budget import Budget
from ..conclusion import conclude, document
from ..settings import Progress, Settings
from . import flows, witnesses
from .fast_engine import FastEngine
from .mpmath_engine import PlainEngine
from .support import Support

_PLAIN_STEPS = 20_000
_FAST_STEPS = 2000
_GUARD_DIGITS = 5


class Search:
    """Works at Arb's present precision, which must resolve ε and the digits asked for."""

    def __init__(self, matrix: Tensor, epsilon: fmpq, digits: int, settings: Settings) -> None:
        self._matrix, self._epsilon, self._digits, self._settings = (
            matrix,
            epsilon,
            digits,
            settings,
        )
        self._budget = Budget(settings.max_steps, settings.max_seconds)
        # Flows are not steps of the iteration, so only the time limits them.
        self._clock = Budget(None, settings.max_seconds)
        self._support, self._used = Support.of(matrix)
        self._places = places_for(epsilon) + _GUARD_DIGITS
        self._working = settings.working_digits or self._places + _GUARD_DIGITS
        self._witnesses: Json = {}
        self._engine: FastEngine | PlainEngine | None = None
        self._enclosure: list[fmpq] = []

    def run(self) -> None:
        """Raises Stopped if it falls short. A certificate can be made at any moment."""
        balance = flows.balance(self._support, self._clock)
        self._witnesses = witnesses.of_support(balance, self._matrix.shape, self._used)
        if self._settings.engine == "mpmath":
            self._budget.limit_by_default(_PLAIN_STEPS)
            self._engine = PlainEngine(balance, self._epsilon, self._tick, self._working)
        else:
            self._budget.limit_by_default(_FAST_STEPS + self._places**2)
            self._engine = FastEngine(balance, self._epsilon, self._tick)
        self._engine.converge()

    def certificate(self, problem: Json) -> Json:
        support = self._support
        if self._engine is None:
            share = 1 / arb(support.numerators.sum())
            factors = np.full(support.height, share), np.full(support.width, arb(1))
        else:
            factors = self._engine.factors()
        scaling = witnesses.of_scaling(self._matrix, factors, self._used, self._places)
        found = {"scaling": scaling} | self._witnesses
        evidence = checker.gather(self._matrix, Node(found))
        # The checker picks its own precision, so the claim leaves room for other balls.
        error = above(evidence.error())
        error += (error + self._epsilon) / 10**_GUARD_DIGITS
        claim = conclude(evidence.lower, evidence.upper, None, self._digits).claim() | {
            "scalable": checker.VERDICTS.get(evidence.verdict or ""),
            "verdict": evidence.verdict,
            "error": decimal_text(error, places_for(error / 1000), up=True),
        }
        run = {"engine": self._settings.engine, "steps": self._budget.steps}
        return document(problem, claim, found, None, method="scaling", **run, digits=self._working)

    def _tick(self) -> None:
        self._budget.tick()
        if self._settings.progress is not None:
            if not self._enclosure:
                loads, _ = checker.read_flow(self._matrix, Node(self._witnesses["flow"]))
                self._enclosure = list(checker.sum_of_roots(loads))
            ends = map(to_fraction, self._enclosure)
            self._settings.progress(Progress(self._budget.steps, None, *ends))
