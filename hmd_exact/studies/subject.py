"""What an iteration is measured against: the paper's objective, and the certified value."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from flint import fmpq

from ..arguments import MAX_DIGITS, Number, choice, positive
from ..certificate.problem import PARAMETERS, Problem
from ..certificate.reduction import Reduction
from ..descent.arithmetic import Multiprecision, Real
from ..descent.objectives import Objective
from ..errors import InputError
from ..exact.tensor import Tensor
from ..formats.inputs import as_matrix_tuple, as_tensor
from ..quantities.asymptotic_slice_rank import asymptotic_slice_rank
from ..results import Result
from ..search.settings import DEFAULT_EPSILON, Options, Progress, settle
from ..search.tensors.mpmath_engine import paper_objective
from ..solver.descent import by_descent
from ..solver.question import PerMode, Question, ask, concise_reduction
from ..symbolic.numbers import to_fmpq
from ..symbolic.theorems import Guarantee, guarantee

Watcher = Callable[[Progress], None] | None

QUANTITIES = [name for name in PARAMETERS if name != "scale-matrix"]
"""Those that the descent on a tensor computes."""
DEFAULT_QUANTITY = "quantum-functional"
# The step size for the G-stable rank is proportional to ε, and a run at 1/100 hardly moves.
STABLE_RANK_EPSILON = "1/10"
MOST_STEPS = 10**7
BOUND_DIGITS = 15
"""The digits of the certified bounds along a run."""


@dataclass(frozen=True)
class Subject:
    """`epsilon` is in the measure of the quantity's theorem, which for ncrk makes it 1."""

    question: Question
    reduction: Reduction
    epsilon: fmpq

    @property
    def problem(self) -> Problem:
        return self.question.problem

    @cached_property
    def objective(self) -> Objective:
        return paper_objective(self.problem, self.reduction.block, self.epsilon)

    @cached_property
    def theorem(self) -> Guarantee:
        problem, block = self.problem, self.reduction.block
        return guarantee(
            problem.quantity, block, problem.action, problem.coefficients, self.epsilon
        )

    def certify(self, digits: int, progress: Watcher) -> Result:
        options = Options(digits=min(digits, MAX_DIGITS), progress=progress)
        return by_descent(self.question, settle(options))

    def estimate(self, objective: Real, arithmetic: Multiprecision) -> Real:
        """The quantity, as the theorem reads it from a value of φ."""
        value, size = arithmetic.context.convert(objective), max(self.reduction.dims)
        match self.problem.quantity:
            case "quantum-functional":
                return arithmetic.exp(-value)
            case "min-norm":
                return 2 * value
            case "stable-rank":
                return 1 / value
        return size - size * value / 2

    def measure(self, value: Real, arithmetic: Multiprecision) -> Real:
        """The rising function of the quantity in which its theorem states the error."""
        match self.problem.quantity:
            case "quantum-functional":
                return arithmetic.log(value)
            case "stable-rank":
                return -1 / value
        return value


def ends(result: Result, arithmetic: Multiprecision) -> list[Real]:
    return [arithmetic.number(to_fmpq(end)) for end in (result.lower, result.upper)]


def excess(value: Real, lower: Real, upper: Real) -> Real:
    """How far the value is above the interval: negative below it, and zero within."""
    return value - min(max(value, lower), upper)


def subject_of(
    source: Any,
    quantity: str = DEFAULT_QUANTITY,
    theta: PerMode = None,
    alpha: PerMode = None,
    symmetric: bool = False,
    tuple: bool = False,
    epsilon: Number | None = None,
    *,
    expand: bool = False,
) -> Subject:
    """The subject of a study. With `expand`, a polynomial is replaced by its whole tensor.

    Scaling and the asymptotic slice rank descend on an entropy, so their subject is F_θ: at the
    uniform θ, and at the minimising one.
    """
    takes = PARAMETERS[choice("the quantity", quantity, QUANTITIES)]
    takes += ("epsilon",) * (quantity != "ncrk")
    chosen = {"theta": theta, "alpha": alpha, "epsilon": epsilon}
    for name, value in (chosen | {"symmetric": symmetric or None, "tuple": tuple or None}).items():
        if value is not None and name not in takes:
            raise InputError(f"{quantity} does not take {name}")
    usual = {"ncrk": "1", "stable-rank": STABLE_RANK_EPSILON}.get(quantity, DEFAULT_EPSILON)
    error = positive("epsilon", usual if epsilon is None else epsilon)
    if error * 10**BOUND_DIGITS < 1:
        raise InputError(f"epsilon must be at least 1e-{BOUND_DIGITS} in a study")
    tensor = nonzero_tensor(as_matrix_tuple(source) if quantity == "ncrk" else source)
    if expand:
        tensor = Tensor(
            tensor.shape, tensor.real, tensor.imag, tensor.denominator, tensor.positions
        )
    if quantity == "asymptotic-slice-rank":
        theta = asymptotic_slice_rank(tensor).theta
    question = ask(
        DEFAULT_QUANTITY if quantity in ("asymptotic-slice-rank", "scale") else quantity,
        tensor,
        is_tuple=tuple,
        symmetric=symmetric,
        coefficients=alpha if theta is None else theta,
    )
    return Subject(question, concise_reduction(question.problem), error)


def nonzero_tensor(source: Any) -> Tensor:
    if (tensor := as_tensor(source)).is_zero():
        raise InputError("the input is zero: its moment polytope is empty, so there is no study")
    return tensor
