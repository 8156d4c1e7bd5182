"""The search for a matrix's scaling factors, and the certificate of what it has found."""

from __future__ import annotations

from contextlib import suppress

import numpy as np
from flint import arb, fmpq

from ...budget import Stopped
from ...certificate.balls import above
from ...certificate.document import Node
from ...certificate.limits import LimitError
from ...certificate.matrix_scaling.marginals import require_affordable
from ...certificate.matrix_scaling.scaling import MatrixEvidence, MatrixScaling
from ...descent.arithmetic import Array
from ...encoding import Json, Statement
from ...exact.arb_precision import workprec
from ...exact.tensor import Tensor
from ...spelling.numbers import decimal_text, log2_floor, places_for, to_fraction
from ...symbolic.approximation import near_tensor
from ..conclusion import Conclusion, conclude, outward
from ..protocol import Search
from ..settings import DEFAULT_DIGITS, Progress, Settings
from . import balanced_flow
from .block_scaling import FastEngine
from .entropic_scaling import PlainEngine
from .witnesses import Core, Findings

_PLAIN_STEPS = 20_000
_FAST_STEPS = 2000
_GUARD_DIGITS = 5
_GUARD_BITS = 192
_FEWEST_BITS = 64


class FactorSearch(Search[MatrixScaling]):
    """`goal` is the error asked for. `_epsilon` is the one aimed at, over the total of the sums."""

    def __init__(self, statement: Statement[MatrixScaling], settings: Settings) -> None:
        super().__init__(statement, settings)
        self._digits, total = settings.digits or DEFAULT_DIGITS, self.problem.sums.total
        self.goal = min(settings.epsilon or min(total, fmpq(1)) / 10**self._digits, 2 * total)
        self.budget.on_step = self.report

    def prepare(self) -> None:
        problem, settings, total = self.problem, self.settings, self.problem.sums.total
        epsilon = self.goal / total
        wanted = max(-log2_floor(epsilon), self._digits * 10 // 3)
        bits = _affordable(problem.tensor, wanted, 2 * (_GUARD_BITS + total.height_bits() - 1))
        self._precision, self._is_limited = bits + _GUARD_BITS, bits < wanted
        if self._is_limited:
            epsilon = max(epsilon, fmpq(1, 2**bits))
            self._digits = min(self._digits, bits * 3 // 10)
        self._epsilon = epsilon
        self._places = places_for(epsilon) + _GUARD_DIGITS
        self._core = Core(problem, near_tensor(problem.tensor, 4 * self._places + 64))
        self._working = settings.working_digits or self._places + _GUARD_DIGITS
        self._found: Findings | None = None
        self._engine: FastEngine | PlainEngine | None = None

    def run(self) -> None:
        with workprec(self._precision):
            self._scale()
        if self._is_limited:
            raise Stopped("size")

    def _scale(self) -> None:
        core = self._core
        if not core.support.nodes:
            self._found = core.findings(None)
            return
        balance = balanced_flow.balance(core.support, core.weights, self.budget)
        self._found = core.findings(balance)
        self.budget.check()
        if self.settings.engine == "mpmath":
            self.budget.limit_by_default(_PLAIN_STEPS)
            self._engine = PlainEngine(balance, self._epsilon, self.budget, self._working)
        else:
            self.budget.limit_by_default(_FAST_STEPS + self._places**2)
            self._engine = FastEngine(balance, self._epsilon, self.budget)
        self._engine.converge()

    def certificate(self) -> Json:
        with workprec(self._precision):
            return self._document()

    def _document(self) -> Json:
        witnesses = {"scaling": self._core.scaling(self._factors(), self._epsilon, self._places)}
        witnesses |= self._found.witnesses if self._found else {}
        evidence = self.problem.gather(Node(witnesses))
        # The checker picks its own precision, so the claim leaves room for other balls.
        error = above(evidence.error())
        error += (error + self._epsilon * evidence.sums.total) / 10**_GUARD_DIGITS
        claim = self._conclusion(evidence, error).claim() | {
            "scalable": evidence.scalable,
            "verdict": evidence.verdict,
            "error": decimal_text(error, places_for(error / 1000), up=True),
        }
        run = {"engine": self.settings.engine, "steps": self.budget.steps}
        return self.document(claim, witnesses, None, method="scaling", **run, digits=self._working)

    def _factors(self) -> tuple[Array, Array]:
        if self._engine is not None:
            return self._engine.factors()
        support = self._core.support
        share = 1 / arb(support.numerators.sum())
        return np.full(support.height, share), np.full(support.width, arb(1))

    def _conclusion(self, evidence: MatrixEvidence, error: fmpq) -> Conclusion:
        lower, upper = evidence.lower, evidence.upper
        if not self.problem.prescribed or evidence.scalable:
            return conclude(lower, upper, None, self._digits)
        # Each end keeps its own digits, so that a tiny lower bound stays positive.
        upper += (upper + error**2 / 10**_GUARD_DIGITS) / 10**_GUARD_DIGITS
        upper = Node(decimal_text(upper, places_for(upper / 10**_GUARD_DIGITS), up=True)).rational()
        return Conclusion(outward(lower, lower / 10**_GUARD_DIGITS, up=False), upper)

    def progress(self) -> Progress:
        assert self._found is not None
        return Progress(self.budget.steps, None, *map(to_fraction, self._found.enclosure))


def _affordable(matrix: Tensor, bits: int, more: int) -> int:
    """These bits of accuracy, halved until the checker's limits allow them and so many more."""
    while bits > _FEWEST_BITS:
        with suppress(LimitError):
            require_affordable(matrix, bits + more)
            return bits
        bits //= 2
    require_affordable(matrix, bits + more)
    return bits
