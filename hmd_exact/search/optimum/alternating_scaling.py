"""A shortcut for the commonest case: a tensor that doubles can scale to uniform marginals.

Uniform marginals are then the optimum, so the search needs no flags and no exact arithmetic. It
only guesses a point and a claim, and leaves all exact work to the checker.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator
from functools import partial
from itertools import islice
from math import floor, log2

import numpy as np
from flint import fmpq

from ... import encoding
from ...budget import Budget
from ...certificate import limits
from ...certificate.document import dense_parts
from ...certificate.number_field import rounding_error
from ...certificate.point_and_cut import PointAndCutProblem
from ...certificate.problem import ArrayProblem
from ...certificate.reduction import drop_zero_slices
from ...descent.arithmetic import Array, nearest_integers
from ...descent.sweeps import Target, sweeps
from ...encoding import Json
from ...exact.field import GAUSSIAN
from ...exact.matrix import RingMatrix
from ...symbolic.approximation import near_tensor
from ..settings import Settings
from .goal import Goal
from .ledger import Prediction
from .refinement import Scaling, refined

# Below this size the general search is as quick, and finds exact values where there are any.
_LEAST_ENTRIES = 512
_DOUBLE_BITS, _MOST_BITS = 42, 900
_MOST_SWEEPS = 100


def guess(
    goal: Goal[PointAndCutProblem], settings: Settings, budget: Budget
) -> tuple[Json, Json, Json | None, Json] | None:
    """A claim, witnesses and a rounding that the checker will probably accept, with notes.

    A step is a sweep over the modes, or a round of refinement.
    """
    problem, tensor = goal.problem, goal.problem.tensor
    if (array := doubles(problem)) is None:
        return None
    ledger = Prediction(problem, settings)
    most, uniform = most_bits(problem), [[fmpq(1, n)] * n for n in problem.dims]
    bits = bisect_left(range(most), True, key=lambda b: goal.is_finished(ledger.at(b), settings))
    if bits == most:
        return None
    reached, matrices = 0, None
    with budget.until_stopped():
        for scaling in scalings(problem, uniform, array, bits, budget):
            reached, matrices = scaling
    if matrices is None or (reached < bits and budget.stopped is None):
        return None
    conclusion = ledger.at(reached).conclusion()
    if goal.is_accurate(ledger, settings):
        budget.forget_stop()
    weights = list(map(encoding.rationals, ledger.cut.weights))
    cut = {"kind": "flag", "bases": ledger.cut.bases, "weights": weights}
    witnesses: Json = {"point": encoding.matrices(found := matrices()), "cut": cut}
    if tensor.field is not GAUSSIAN:
        error = rounding_error(drop_zero_slices(tensor, problem.action), found)
        witnesses["precision"] = error.bit_length() + ledger.radius_bits
    notes = {"digits": max(16, reached * 3 // 10)}
    return goal.claim(ledger, conclusion), witnesses, conclusion.rounding, notes


def most_bits(problem: ArrayProblem) -> int:
    return min(_MOST_BITS, limits.PRODUCT_BITS // (problem.tensor.size * problem.action.order))


def doubles(problem: ArrayProblem) -> Array | None:
    """The input, if it is large and mostly nonzero, and its entries fit into doubles."""
    tensor = problem.tensor
    if problem.symmetric or len(tensor.real) < max(_LEAST_ENTRIES, tensor.size / 4):
        return None
    try:
        real, *imag = (np.array(part, float) for part in dense_parts(near_tensor(tensor, 64)))
    except OverflowError:
        return None
    values: Array = real + 1j * imag[0] if imag else real
    return values.reshape(tensor.shape) / max(np.abs(values).max(), 1)


def scalings(
    problem: ArrayProblem, target: Target, array: Array, bits: int, budget: Budget
) -> Iterator[Scaling]:
    """Better and better scalings, up to this many bits, for as long as they come quickly."""
    budget.tick()
    for worst, matrices in islice(sweeps(array, problem.action.factors, target), _MOST_SWEEPS):
        reached = min(max(0, floor(-log2(worst)) - 1), bits, _DOUBLE_BITS)
        yield reached, partial(_rounded, matrices, reached)
        if reached in (bits, _DOUBLE_BITS):
            break
        budget.tick()
    else:
        return
    if reached < bits:
        budget.tick()
        given = dense_parts(near_tensor(problem.tensor, bits + 64))
        parts = np.array(given, object).reshape(-1, *array.shape)
        for scaling in refined(parts, problem.action.factors, target, matrices, reached, bits):
            yield scaling
            if scaling[0] < bits:
                budget.tick()


def _rounded(matrices: list[Array], bits: int) -> list[RingMatrix]:
    """The matrices in integers, just long enough to change the marginals by less than 2^−bits."""
    # Rounding changes them by about 0.6 over the least singular value, and varies if n is small.
    factors = (2.0**bits * (0.75 + 4 / len(g)) / np.linalg.norm(g, -2) for g in matrices)
    return [nearest_integers(g * factor) for g, factor in zip(matrices, factors, strict=True)]
