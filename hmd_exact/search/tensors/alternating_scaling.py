"""A shortcut for the commonest case: a tensor that doubles can scale to uniform marginals.

Uniform marginals are then the optimum, so the search needs no flags and no exact arithmetic. It
only guesses a point and a claim, and leaves all exact work to the checker.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from math import floor, log2, sqrt

import numpy as np
from flint import fmpq

from ...certificate import limits
from ...certificate.cuts import Cut
from ...certificate.document import dense_parts
from ...certificate.number_field import rounding_error
from ...certificate.point import Marginal, Point
from ...certificate.point_and_cut import PointAndCutProblem
from ...certificate.reduction import drop_zero_slices
from ...descent.arithmetic import Array, nearest_integers
from ...exact.field import GAUSSIAN
from ...exact.matrix import RingMatrix
from ...exact.precision import workprec
from ...exact.tensor import Tensor
from ...symbolic import encoding
from ...symbolic.approximation import near_tensor
from ...symbolic.encoding import Json
from ..settings import DEFAULT_DIGITS, Budget, Settings, Stopped
from .goal import Goal
from .ledger import Ledger, radius_bits
from .refinement import refined

Scaling = tuple[int, Callable[[], list[RingMatrix]]]
"""b, and what gives matrices that bring each marginal within 2^−b of uniform in Frobenius norm."""

# Below this size the general search is as quick, and finds exact values where there are any.
_LEAST_ENTRIES = 512
_DOUBLE_BITS, _MOST_BITS = 42, 900
_MOST_SWEEPS = 100
_LARGEST_CONDITION = 1e3


@dataclass(frozen=True)
class Guess:
    claim: Json
    witnesses: Json
    rounding: Json | None
    digits: int
    stopped: str | None


def guess(goal: Goal[PointAndCutProblem], settings: Settings, budget: Budget) -> Guess | None:
    """Witnesses and a claim that the checker will probably accept, or None.

    A step is a sweep over the modes, or a round of refinement.
    """
    problem, tensor = goal.problem, goal.problem.tensor
    if (
        problem.symmetric
        or len(tensor.real) < _LEAST_ENTRIES
        or (array := _doubles(near_tensor(tensor, 64))) is None
    ):
        return None
    ledger = _Prediction(goal, settings)
    most = min(_MOST_BITS, limits.PRODUCT_BITS // (tensor.size * problem.action.order))
    bits = bisect_left(range(most), True, key=lambda b: goal.is_finished(ledger.at(b), settings))
    if bits == most:
        return None
    reached, matrices, stopped = 0, None, None
    try:
        for scaling in _scalings(problem, array, bits, budget):
            reached, matrices = scaling
    except Stopped as stop:
        stopped = stop.reason
    except KeyboardInterrupt:
        if matrices is None:
            raise
        stopped = "interrupted"
    if matrices is None or (reached < bits and stopped is None):
        return None
    conclusion = ledger.at(reached).conclusion()
    if stopped != "interrupted" and goal.is_accurate(ledger, settings):
        stopped = None
    weights = list(map(encoding.rationals, ledger.cut.weights))
    cut = {"kind": "flag", "bases": ledger.cut.bases, "weights": weights}
    witnesses: Json = {"point": encoding.matrices(found := matrices()), "cut": cut}
    if tensor.field is not GAUSSIAN:
        error = rounding_error(drop_zero_slices(tensor, problem.action), found)
        witnesses["precision"] = error.bit_length() + radius_bits(ledger.digits, ledger.rule)
    digits = max(16, reached * 3 // 10)
    return Guess(goal.claim(ledger, conclusion), witnesses, conclusion.rounding, digits, stopped)


class _Prediction(Ledger):
    """The ledger of a tensor whose marginals are nearly uniform, made without looking at them."""

    def __init__(self, goal: Goal[PointAndCutProblem], settings: Settings) -> None:
        problem = self.problem = goal.problem
        self.digits, self._bits, self.rule = settings.digits or DEFAULT_DIGITS, 0, None
        if settings.epsilon is not None:
            self.digits = max(self.digits, settings.epsilon.q.bit_length() // 3)
        if goal.program != "entropy":
            self.rule = problem.rounding_rule(drop_zero_slices(problem.tensor, problem.action))
        # The format bounds a maximum without any weights, and these give the least norm.
        weights = [[fmpq(problem.minimises, dim)] * dim for dim in problem.dims]
        level = sum((row[0] for row in weights), fmpq(0))
        self._format = Cut("flag", [None] * len(weights), weights, level)

    def at(self, bits: int) -> _Prediction:
        self._bits = bits
        return self

    @property
    def point(self) -> Point:
        """The worst one for every bound: all of its distance from uniform is off the diagonal."""
        square = fmpq(1, 4**self._bits)
        return [Marginal([fmpq(1, n)] * n, [square / n] * n) for n in self.problem.dims]

    @property
    def cut(self) -> Cut:
        return self._format

    @property
    def cut_bound(self) -> fmpq:
        with workprec(4 * self.digits + 192):
            return self.problem.from_cut(self.cut, self.problem.coefficients)

    def enclosure(self) -> tuple[fmpq, fmpq]:
        with workprec(4 * self.digits + 192):
            inner = self.problem.from_point(self.point)
        return (self.cut_bound, inner) if self.problem.minimises else (inner, self.cut_bound)


def _doubles(tensor: Tensor) -> Array | None:
    """The tensor, if it is mostly nonzero and its entries fit into doubles."""
    if tensor.size > 4 * len(tensor.real):
        return None
    try:
        real, *imag = (np.array(part, float) for part in dense_parts(tensor))
    except OverflowError:
        return None
    values: Array = real + 1j * imag[0] if imag else real
    return values.reshape(tensor.shape) / max(np.abs(values).max(), 1)


def _scalings(
    problem: PointAndCutProblem, array: Array, bits: int, budget: Budget
) -> Iterator[Scaling]:
    """Better and better scalings, up to this many bits, for as long as they come quickly."""
    for reached, matrices in _alternate(problem, array, budget):
        reached = min(reached, bits, _DOUBLE_BITS)
        yield reached, partial(_rounded, matrices, reached)
        if reached in (bits, _DOUBLE_BITS):
            break
    else:
        return
    if reached < bits:
        budget.tick()
        given = dense_parts(near_tensor(problem.tensor, bits + 64))
        parts = np.array(given, object).reshape(-1, *array.shape)
        for better, exact in refined(parts, problem.action.factors, matrices, reached, bits):
            yield better, exact.copy
            if better < bits:
                budget.tick()


def _alternate(
    problem: PointAndCutProblem, array: Array, budget: Budget
) -> Iterator[tuple[int, list[Array]]]:
    """Make each marginal uniform in turn. After each sweep, the bits reached and the matrices."""
    shape, factors = array.shape, problem.action.factors
    matrices, previous = [np.eye(dim) for dim in problem.dims], np.inf
    for _ in range(_MOST_SWEEPS):
        budget.tick()
        worst = 2.0**-60
        for dim, factor in zip(shape, factors, strict=True):
            array = array.reshape(dim, -1)
            if factor is None:
                array = array.T
                continue
            values, vectors = np.linalg.eigh(array @ array.conj().T)
            if not values[0] * _LARGEST_CONDITION**2 > values[-1]:
                return
            step = (vectors / np.sqrt(values)) @ vectors.conj().T
            array, matrices[factor] = array.T @ step.T, step @ matrices[factor]
            worst = max(worst, float(np.std(values) / np.mean(values)) / sqrt(dim))
        if worst > 0.9 * previous or not max(map(np.linalg.cond, matrices)) < _LARGEST_CONDITION:
            return
        yield max(0, floor(-log2(worst)) - 1), list(matrices)
        previous = worst


def _rounded(matrices: list[Array], bits: int) -> list[RingMatrix]:
    """The matrices in integers, just long enough to change the marginals by less than 2^−bits."""
    # Rounding changes them by about 0.6 over the least singular value, and varies if n is small.
    factors = (2.0**bits * (0.75 + 4 / len(g)) / np.linalg.norm(g, -2) for g in matrices)
    return [nearest_integers(g * factor) for g, factor in zip(matrices, factors, strict=True)]
