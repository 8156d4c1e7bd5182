"""One search in progress, and the certificate of what it has found."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from math import floor

import numpy as np
from flint import arb, fmpq

from ...certificate.balls import above
from ...certificate.document import Node
from ...certificate.matrices import scaling as checker
from ...descent.arithmetic import Array
from ...exact.tensor import Tensor
from ...symbolic import encoding
from ...symbolic.approximation import near_tensor
from ...symbolic.encoding import Json
from ...symbolic.numbers import decimal_text, places_for, to_fraction
from ..conclusion import conclude, document
from ..settings import Budget, Progress, Settings
from . import flows
from .fast_engine import FastEngine
from .flows import Balance
from .mpmath_engine import PlainEngine
from .support import Support

_PLAIN_STEPS = 20_000
_FAST_STEPS = 2000
_GUARD_DIGITS = 5


class Search:
    """Works at Arb's present precision, which must resolve ε and the digits asked for."""

    def __init__(
        self, problem: checker.MatrixScaling, epsilon: fmpq, digits: int, settings: Settings
    ) -> None:
        self._problem = problem
        self._epsilon, self._digits, self._settings = epsilon, digits, settings
        self._budget = Budget(settings.max_steps, settings.max_seconds)
        # Flows are not steps of the iteration, so only the time limits them.
        self._clock = Budget(None, settings.max_seconds)
        self._places = places_for(epsilon) + _GUARD_DIGITS
        self._matrix = near_tensor(problem.tensor, 4 * self._places + 64)
        self._support, self._used = Support.of(self._matrix)
        self._working = settings.working_digits or self._places + _GUARD_DIGITS
        self._witnesses: Json = {}
        self._engine: FastEngine | PlainEngine | None = None
        self._enclosure: list[fmpq] = []

    def run(self) -> None:
        """Raises Stopped if it falls short. A certificate can be made at any moment."""
        balance = flows.balance(self._support, self._clock)
        self._witnesses = _support_witnesses(balance, self._matrix.shape, self._used)
        self._clock.check()
        if self._settings.engine == "mpmath":
            self._budget.limit_by_default(_PLAIN_STEPS)
            self._engine = PlainEngine(balance, self._epsilon, self._tick, self._working)
        else:
            self._budget.limit_by_default(_FAST_STEPS + self._places**2)
            self._engine = FastEngine(balance, self._epsilon, self._tick, self._clock)
        self._engine.converge()

    def certificate(self, problem: Json) -> Json:
        support = self._support
        if self._engine is None:
            share = 1 / arb(support.numerators.sum())
            factors = np.full(support.height, share), np.full(support.width, arb(1))
        else:
            factors = self._engine.factors()
        scaling = _scaling_witness(self._matrix, factors, self._used, self._places)
        found = {"scaling": scaling} | self._witnesses
        evidence = self._problem.gather(Node(found))
        # The checker picks its own precision, so the claim leaves room for other balls.
        error = above(evidence.error())
        error += (error + self._epsilon) / 10**_GUARD_DIGITS
        claim = conclude(evidence.lower, evidence.upper, None, self._digits).claim() | {
            "scalable": evidence.scalable,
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


def _support_witnesses(balance: Balance, shape: tuple[int, ...], used: Sequence[Array]) -> Json:
    """The flow, and a Hall set unless the matrix is exactly scalable."""
    support, flow, (height, width) = balance.support, balance.flow, shape
    # The zero rows and those with more than the uniform load violate Hall's condition the most.
    content = (balance.demand * width <= balance.supply * height)[: support.height]
    hall_set = np.setdiff1d(np.arange(height), used[0][content]).tolist()
    if not hall_set and balance.inside.all():
        flow = balance.positive_flow()
    elif not hall_set:
        hall_set = sorted(used[0][balance.tight_rows()].tolist())
    positions = (used[0][support.rows] * width + used[1][support.cols])[flow > 0]
    sparse = positions.tolist() if len(positions) < height * width else None
    tensor = Tensor(shape, flow[flow > 0].tolist(), positions=sparse)
    return {"flow": encoding.array(tensor), "hall_set": hall_set or None}


def _scaling_witness(
    matrix: Tensor, factors: tuple[Array, Array], used: Sequence[Array], digits: int
) -> Json:
    """The factors for the matrix as given, from those for its numerators. A zero line gets 1."""
    rows, cols = factors[0] * matrix.denominator, factors[1]
    # Only the products matter, so the two sides are centred on each other.
    centres = [np.mean([_magnitude(x) for x in side]) for side in (rows, cols)]
    shift = arb(10) ** round((centres[1] - centres[0]) / 2)
    sides = zip(checker.SIDES, (rows * shift, cols / shift), used, matrix.shape, strict=True)
    return {name: _decimals(side, places, size, digits) for name, side, places, size in sides}


def _decimals(factors: Iterable[arb], places: Array, size: int, digits: int) -> Json:
    mantissas, exponents = [1] * size, [0] * size
    for place, factor in zip(places.tolist(), factors, strict=True):
        exponents[place] = floor(_magnitude(factor)) - digits + 1
        scaled = factor / arb(10) ** exponents[place] + 0.5
        mantissas[place] = int(scaled.mid().floor().unique_fmpz())
    return {"mantissas": encoding.integers(mantissas), "exponents": exponents}


def _magnitude(factor: arb) -> float:
    """log₁₀ of the factor, less at most 0.31."""
    mantissa, exponent = factor.mid().man_exp()
    return int(mantissa.bit_length() - 1 + exponent) * 0.3010299956639812
