"""One search in progress, and the certificate of what it has found."""

from __future__ import annotations

import numpy as np
from flint import arb, fmpq

from ...certificate.balls import above
from ...certificate.document import Node
from ...certificate.matrix_scaling.scaling import MatrixEvidence, MatrixScaling
from ...descent.arithmetic import Array
from ...encoding import Json
from ...spelling.numbers import decimal_text, places_for, to_fraction
from ...symbolic.approximation import near_tensor
from ..conclusion import Conclusion, conclude, document, outward
from ..settings import Budget, Progress, Settings
from . import balanced_flow
from .block_scaling import FastEngine
from .entropic_scaling import PlainEngine
from .witnesses import Core, Findings

_PLAIN_STEPS = 20_000
_FAST_STEPS = 2000
_GUARD_DIGITS = 5


class FactorSearch:
    """Works at Arb's present precision, which must resolve the digits asked for and ε.

    Here ε is relative to the total of the sums.
    """

    def __init__(
        self, problem: MatrixScaling, epsilon: fmpq, digits: int, settings: Settings
    ) -> None:
        self._problem = problem
        self._epsilon, self._digits, self._settings = epsilon, digits, settings
        self._budget = Budget(settings.max_steps, settings.max_seconds)
        # Flows are not steps of the iteration, so only the time limits them.
        self._clock = Budget(None, settings.max_seconds)
        self._places = places_for(epsilon) + _GUARD_DIGITS
        self._core = Core(problem, near_tensor(problem.tensor, 4 * self._places + 64))
        self._working = settings.working_digits or self._places + _GUARD_DIGITS
        self._found: Findings | None = None
        self._engine: FastEngine | PlainEngine | None = None

    def run(self) -> None:
        """Raises Stopped if it falls short. A certificate can be made at any moment."""
        core = self._core
        if not core.support.nodes:
            self._found = core.findings(None)
            return
        balance = balanced_flow.balance(core.support, core.weights, self._clock)
        self._found = core.findings(balance)
        self._clock.check()
        if self._settings.engine == "mpmath":
            self._budget.limit_by_default(_PLAIN_STEPS)
            self._engine = PlainEngine(balance, self._epsilon, self._tick, self._working)
        else:
            self._budget.limit_by_default(_FAST_STEPS + self._places**2)
            self._engine = FastEngine(balance, self._epsilon, self._tick, self._clock)
        self._engine.converge()

    def certificate(self, problem: Json) -> Json:
        witnesses = {"scaling": self._core.scaling(self._factors(), self._epsilon, self._places)}
        witnesses |= self._found.witnesses if self._found else {}
        evidence = self._problem.gather(Node(witnesses))
        # The checker picks its own precision, so the claim leaves room for other balls.
        error = above(evidence.error())
        error += (error + self._epsilon * evidence.sums.total) / 10**_GUARD_DIGITS
        claim = self._conclusion(evidence, error).claim() | {
            "scalable": evidence.scalable,
            "verdict": evidence.verdict,
            "error": decimal_text(error, places_for(error / 1000), up=True),
        }
        run = {"engine": self._settings.engine, "steps": self._budget.steps}
        return document(
            problem, claim, witnesses, None, method="scaling", **run, digits=self._working
        )

    def _factors(self) -> tuple[Array, Array]:
        if self._engine is not None:
            return self._engine.factors()
        support = self._core.support
        share = 1 / arb(support.numerators.sum())
        return np.full(support.height, share), np.full(support.width, arb(1))

    def _conclusion(self, evidence: MatrixEvidence, error: fmpq) -> Conclusion:
        lower, upper = evidence.lower, evidence.upper
        if not self._problem.prescribed or evidence.scalable:
            return conclude(lower, upper, None, self._digits)
        # Each end keeps its own digits, so that a tiny lower bound stays positive.
        upper += (upper + error**2 / 10**_GUARD_DIGITS) / 10**_GUARD_DIGITS
        upper = Node(decimal_text(upper, places_for(upper / 10**_GUARD_DIGITS), up=True)).rational()
        return Conclusion(outward(lower, lower / 10**_GUARD_DIGITS, up=False), upper)

    def _tick(self) -> None:
        self._budget.tick()
        if self._settings.progress is not None:
            assert self._found is not None
            ends = map(to_fraction, self._found.enclosure)
            self._settings.progress(Progress(self._budget.steps, None, *ends))
