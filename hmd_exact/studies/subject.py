"""What an iteration is measured against: the paper's objective, and the certified value."""

from __future__ import annotations

from dataclasses import replace
from random import Random
from typing import Any, cast

from flint import fmpq

from ..arguments import MAX_DIGITS, Number, choice, positive, rational, whole
from ..catalogue import ENTROPY
from ..certificate.point_and_cut import PointAndCutProblem
from ..descent.arithmetic import Multiprecision, Real
from ..descent.rounding_bounds import RoundingBounds
from ..driver.quantity import Readout
from ..driver.question import PerMode, ask
from ..driver.solve import by_descent
from ..encoding import Json
from ..errors import InputError
from ..exact.action import Action
from ..exact.matrix import RingMatrix
from ..exact.tensor import Tensor
from ..formats.common.assembly import is_read_as_tuple
from ..formats.inputs import as_tensor
from ..quantities import all_quantities
from ..results import Result
from ..search.reducing import dense_reduction
from ..search.settings import Options, settle
from ..spelling.numbers import to_fmpq
from ..symbolic.conversions import as_block, from_matrix
from ..symbolic.theorems import Guarantee

QUANTITIES = {name: each for name, each in all_quantities().items() if each.strategy}
"""Those that the descent on a tensor computes."""
MOST_STEPS = 10**7
BOUND_DIGITS = 15
"""The digits of the certified bounds along a run."""
# Within this range a step size δ·α² and the values fit in doubles, and a step count in JSON.
_EXPONENT = 50
_MOST_ENTRIES, _LONGEST_AXIS = 10**6, 1000
# An entry of zero in a disguise could keep some of the input's zeros.
_BASIS_ENTRIES = (-3, -2, -1, 1, 2, 3)


class Subject:
    """`epsilon` is in the measure of the quantity's theorem. `seed` is that of a disguise."""

    def __init__(
        self, quantity: str, tensor: Tensor, parameters: Json, epsilon: fmpq, seed: int | None
    ) -> None:
        self._given = quantity, tensor, parameters, epsilon, seed
        self.epsilon, self.seed, self.reading = epsilon, seed, estimate_of(quantity)
        self.question = ask(
            QUANTITIES[quantity],
            tensor,
            is_tuple=parameters.get("tuple", False),
            symmetric=parameters.get("symmetric", False),
            coefficients=parameters.get("theta", parameters.get("alpha")),
        )
        self.problem: PointAndCutProblem = self.question.problem
        self.reduction = dense_reduction(self.problem)
        self._stated = self.question.theorem(self.reduction.block, epsilon)
        self.objective = self._stated.objective()

    def __reduce__(self) -> Any:
        """FLINT's matrices cannot be pickled, so another process poses the question again."""
        return Subject, self._given

    @property
    def theorem(self) -> Guarantee:
        return self._stated.guarantee

    @property
    def rounding_bounds(self) -> RoundingBounds:
        return self._stated.rounding_bounds

    @property
    def promised(self) -> int | None:
        """The step at which the theorem rounds the value to a rank, if it does."""
        return self.theorem.steps if self.reading.is_integer else None

    def certify(self, digits: int, options: Options) -> Result:
        return by_descent(self.question, settle(options | {"digits": min(digits, MAX_DIGITS)}))

    def estimate(self, objective: Real, arithmetic: Multiprecision) -> Real:
        """The quantity, as the theorem reads it from a value of φ."""
        value = arithmetic.context.convert(objective)
        return self.reading.read(value, max(self.reduction.dims), arithmetic)

    def measure(self, value: Real, arithmetic: Multiprecision) -> Real:
        return self.reading.measure(value, arithmetic)


def estimate_of(quantity: str) -> Readout:
    return cast(Readout, QUANTITIES[quantity].estimate)


def ends(result: Result, arithmetic: Multiprecision) -> list[Real]:
    return [arithmetic.number(to_fmpq(end)) for end in (result.lower, result.upper)]


def excess(value: Real, lower: Real, upper: Real) -> Real:
    """How far the value is above the interval: negative below it, and zero within."""
    return value - min(max(value, lower), upper)


def subject_of(
    source: Any,
    quantity: str = ENTROPY,
    theta: PerMode = None,
    alpha: PerMode = None,
    symmetric: bool = False,
    tuple: bool = False,
    epsilon: Number | None = None,
    disguise: bool = False,
    seed: int | None = None,
    *,
    expand: bool = False,
) -> Subject:
    """The subject of a study. With `expand`, a polynomial is replaced by its whole tensor.

    A quantity that descends on an entropy has F_θ as its subject, at its own θ.
    """
    asked = QUANTITIES[choice("the quantity", quantity, QUANTITIES)]
    studied = asked if asked.estimate else QUANTITIES[ENTROPY]
    estimate = estimate_of(studied.problem.quantity)
    takes = asked.problem.parameter_keys + ("epsilon",) * (not estimate.is_integer)
    tensor = nonzero_tensor(asked.read(source))
    tuple = tuple if asked.problem.is_always_tuple else is_read_as_tuple(tensor, tuple)
    chosen = {"theta": theta, "alpha": alpha, "epsilon": epsilon}
    for name, value in (chosen | {"symmetric": symmetric or None, "tuple": tuple or None}).items():
        if value is not None and name not in takes:
            raise InputError(f"{quantity} does not take {name}")
    error = positive("epsilon", estimate.epsilon if epsilon is None else epsilon)
    if error * 10**BOUND_DIGITS < 1:
        raise InputError(f"epsilon must be at least 1e-{BOUND_DIGITS} in a study")
    if error > 10**_EXPONENT:
        raise InputError(f"epsilon must be at most 1e{_EXPONENT} in a study")
    if seed is not None and not disguise:
        raise InputError("the seed chooses the disguise, so it needs disguise")
    seed = whole("the seed", seed or 0, 0) if disguise else None
    if expand or disguise:
        tensor = Tensor(
            tensor.shape, tensor.real, tensor.imag, tensor.denominator, tensor.positions
        )
    if asked.entropy_weights is not None:
        theta = asked.entropy_weights(tensor)
    weights = alpha if theta is None else theta
    question = ask(studied, tensor, is_tuple=tuple, symmetric=symmetric, coefficients=weights)
    costs = (rational("alpha", cost) for cost in question.parameters.get("alpha", ()))
    if any(max(cost, 1 / cost) > 10**_EXPONENT for cost in costs):
        raise InputError(f"alpha must be between 1e-{_EXPONENT} and 1e{_EXPONENT} in a study")
    if seed is not None:
        tensor = _disguised(tensor, question.problem.action, seed)
    return Subject(studied.problem.quantity, tensor, question.parameters, error, seed)


def nonzero_tensor(source: Any) -> Tensor:
    if (tensor := as_tensor(source)).is_zero():
        raise InputError("the input is zero: its moment polytope is empty, so there is no study")
    return tensor


def _disguised(tensor: Tensor, action: Action, seed: int) -> Tensor:
    """g·T, for one random invertible integer matrix in each factor. It hides the input's zeros."""
    if tensor.size > _MOST_ENTRIES or max(tensor.shape) > _LONGEST_AXIS:
        raise InputError(
            f"a disguise makes every entry nonzero, so it takes at most {_MOST_ENTRIES:,} entries "
            f"and axes of at most {_LONGEST_AXIS:,}"
        )
    rng = Random(seed)
    bases = [_basis(dim, rng) for dim in action.dims(tensor.shape)]
    moved = from_matrix(as_block(tensor).act(action, bases).matrix)
    return replace(moved, shape=tensor.shape, denominator=tensor.denominator)


def _basis(dim: int, rng: Random) -> RingMatrix:
    while True:
        matrix = RingMatrix.from_entries(dim, dim, rng.choices(_BASIS_ENTRIES, k=dim * dim))
        if matrix.rank() == dim:
            return matrix
