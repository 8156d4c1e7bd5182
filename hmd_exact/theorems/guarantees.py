"""What the paper's theorems promise for a given input."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Unpack

from flint import fmpq

from ..arguments import Number, positive
from ..driver.question import PerMode, Question, ask
from ..errors import InputError
from ..formats.inputs import as_input, as_tensor, tuple_if_any
from ..formats.load_options import InputOptions, validated
from ..quantities import all_quantities
from ..search.reducing import concise_reduction
from ..search.settings import DEFAULT_EPSILON
from ..spelling.numbers import to_fraction
from ..spelling.reprs import fields_shown
from ..symbolic.theorems import Expression, Guarantee, capacity_bound, distance_bound

_LEFT_RIGHT = "left-right"


@dataclass(frozen=True)
class Bounds:
    """The theorems for one action on the concise block, with SymPy expressions as numbers.

    `capacity` is B, with log Cap ≥ −B, and `distance` is K = log‖T‖ + B. `kernel_condition` says
    whether a matrix tuple, padded to a square, has no common kernel on one side before reduction.
    """

    action: str
    concise_shape: tuple[int, ...]
    capacity: Expression
    distance: Expression
    epsilon: Fraction
    theorems: dict[str, Guarantee]
    kernel_condition: bool | None = None

    __repr__ = fields_shown


def bounds(
    tensor: Any,
    epsilon: Number | None = None,
    *,
    alpha: PerMode = None,
    tuple: bool = False,
    symmetric: bool = False,
    **input_options: Unpack[InputOptions],
) -> dict[str, Bounds]:
    """The concise format, the capacity bound, and each theorem's steps and digits.

    They are listed by action: "tensor" or "tensor power", and "left-right" for a list of matrices.
    A MATLAB array is such a list only once `tuple_axis` says which axis counts the matrices.

    >>> left_right = bounds("[[0, x, y], [-x, 0, z], [-y, -z, 0]]")["left-right"]
    >>> [theorem.steps for theorem in left_right.theorems.values()]
    [669]
    >>> left_right.theorems["ncrk"].precision.digits
    {'anchored': 16, 'group': 19, 'manifold': 26, 'vector': 30}
    """
    given = as_tensor(as_input(tensor, validated(**input_options)))
    error = positive("epsilon", DEFAULT_EPSILON if epsilon is None else epsilon)
    with_theorem = [quantity for quantity in all_quantities().values() if quantity.theorem]
    on_tuples = [quantity for quantity in with_theorem if quantity.problem.is_always_tuple]
    on_powers = [each for each in with_theorem if "symmetric" in each.problem.parameter_keys]
    found = []
    if not symmetric and (matrices := tuple_if_any(given)) is not None:
        found.append(_bounds(_LEFT_RIGHT, [ask(each, matrices) for each in on_tuples], error))
    if symmetric and alpha is not None:
        owner = next(each.report.symbol for each in with_theorem if "alpha" in each.keywords)
        raise InputError(f"α belongs to the {owner}, which has no symmetric form")
    others = [] if symmetric else [q for q in with_theorem if q not in on_powers + on_tuples]
    questions = [
        ask(each, given, is_tuple=tuple, symmetric=symmetric, coefficients=weights)
        for each in on_powers + others
        for weights in [alpha if "alpha" in each.keywords else None]
    ]
    found.append(_bounds("tensor power" if symmetric else "tensor", questions, error))
    return {item.action: item for item in found}


def _bounds(name: str, questions: list[Question[Any]], epsilon: fmpq) -> Bounds:
    problem = questions[0].problem
    if problem.tensor.is_zero():
        raise InputError("the input is zero: its rank and F are 0, and there is nothing to iterate")
    reduction, action = concise_reduction(problem), problem.action
    block = reduction.stored
    stated = {q.problem.quantity: q.theorem(block, epsilon) for q in questions}
    return Bounds(
        action=name,
        concise_shape=block.shape,
        capacity=capacity_bound(block, action),
        distance=distance_bound(block, action),
        epsilon=to_fraction(epsilon),
        theorems={
            name: replace(x.guarantee, precision=x.proved_digits) for name, x in stated.items()
        },
        kernel_condition=max(reduction.dims) == max(problem.dims) if name == _LEFT_RIGHT else None,
    )
