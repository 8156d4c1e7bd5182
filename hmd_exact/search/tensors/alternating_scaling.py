"""A shortcut for the commonest case: a tensor that doubles can scale to uniform marginals.

Its entropies are then as large as the format allows, so the search needs no flags and no exact
arithmetic. It only guesses a point and a claim, and leaves all exact work to the checker.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from flint import fmpq

from ...certificate.cuts import Cut
from ...certificate.point_and_cut import PointAndCutProblem
from ...descent.arithmetic import Array, nearest_integers
from ...exact.matrix import GaussianMatrix
from ...exact.precision import workprec
from ...exact.tensor import Tensor
from ...symbolic import encoding
from ...symbolic.encoding import Json
from ..conclusion import Conclusion, conclude
from ..settings import Budget

# Below this size the general search is as quick, and finds exact values where there are any.
_LEAST_ENTRIES = 512
_MOST_DIGITS = 20
_MOST_SWEEPS = 60
_LARGEST_CONDITION = 1e3


@dataclass(frozen=True)
class Guess:
    conclusion: Conclusion
    witnesses: Json


def guess(problem: PointAndCutProblem, digits: int, budget: Budget) -> Guess | None:
    """Witnesses and a claim that the checker will probably accept, or None. A sweep is a step."""
    tensor = problem.tensor
    if problem.symmetric or digits > _MOST_DIGITS or len(tensor.real) < _LEAST_ENTRIES:
        return None
    # The entropy falls short by about the square of the marginals' relative error.
    error = 10.0 ** (-digits / 2) / 2
    matrices = (
        None if (array := _doubles(tensor)) is None else _alternate(problem, array, error, budget)
    )
    if matrices is None:
        return None
    weights = [[fmpq(0)] * dim for dim in problem.dims]
    with workprec(4 * digits + 192):
        upper = problem.from_cut(Cut("flag", [], weights, fmpq(0)), problem.coefficients)
    conclusion = conclude(upper * (1 - fmpq(9, 10 ** (digits + 1))), upper, None, digits)
    cut = {
        "kind": "flag",
        "bases": [None] * len(weights),
        "weights": list(map(encoding.rationals, weights)),
    }
    point = encoding.matrices(_rounded(g, error) for g in matrices)
    return Guess(conclusion, {"point": point, "cut": cut})


def _doubles(tensor: Tensor) -> Array | None:
    """The tensor, if it is mostly nonzero and its entries fit into doubles."""
    if tensor.size > 4 * len(tensor.real):
        return None
    try:
        values = np.array(tensor.real, float)
        values = values if tensor.imag is None else values + 1j * np.array(tensor.imag, float)
    except OverflowError:
        return None
    if tensor.positions is not None:
        values, stored = np.zeros(tensor.size, values.dtype), values
        values[list(tensor.positions)] = stored
    return values.reshape(tensor.shape) / max(np.abs(values).max(), 1)


def _alternate(
    problem: PointAndCutProblem, array: Array, error: float, budget: Budget
) -> list[Array] | None:
    """Make each marginal uniform in turn, for as long as that converges quickly."""
    shape, factors = array.shape, problem.action.factors
    matrices, previous = [np.eye(dim) for dim in problem.dims], np.inf
    for _ in range(_MOST_SWEEPS):
        budget.tick()
        worst = 0.0
        for dim, factor in zip(shape, factors, strict=True):
            array = array.reshape(dim, -1)
            if factor is None:
                array = array.T
                continue
            values, vectors = np.linalg.eigh(array @ array.conj().T)
            if not values[0] * _LARGEST_CONDITION**2 > values[-1]:
                return None
            step = (vectors / np.sqrt(values)) @ vectors.conj().T
            array, matrices[factor] = array.T @ step.T, step @ matrices[factor]
            worst = max(worst, float(np.std(values) / np.mean(values)))
        if worst < error:
            return matrices if max(map(np.linalg.cond, matrices)) < _LARGEST_CONDITION else None
        if worst > 0.9 * previous:
            return None
        previous = worst
    return None


def _rounded(matrix: Array, error: float) -> GaussianMatrix:
    """The matrix in integers, just long enough to change the marginals by less than `error`."""
    factor = np.sqrt(len(matrix)) / (2 * error * np.linalg.norm(matrix, -2))
    return nearest_integers(matrix * factor)
