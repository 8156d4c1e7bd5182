"""The iterates of one of the paper's theorems, for a given input."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ..arguments import MAX_DIGITS, Number, choice, positive, whole
from ..catalogue import DEFAULT_FOR_STEPS
from ..certificate.reduction import Reduction
from ..descent.mirror import Iterate, iterates, tensor_update
from ..driver.question import PerMode, ask
from ..errors import InputError
from ..formats.inputs import as_tensor
from ..quantities import all_quantities
from ..search.reducing import dense_reduction
from ..search.settings import DEFAULT_DIGITS, DEFAULT_EPSILON
from ..spelling.reprs import fields_shown
from ..symbolic.concise import lifted_rows


@dataclass(frozen=True)
class Step:
    """One iterate, in mpmath numbers at `digits` digits. Nothing in it is certified.

    `g` has one mpmath matrix for each factor, which takes the input to the concise iterate.
    """

    index: int
    objective: Any
    spectra: tuple[tuple[Any, ...], ...]
    g: tuple[Any, ...]
    digits: int

    __repr__ = fields_shown


def steps(
    tensor: Any,
    quantity: str = DEFAULT_FOR_STEPS,
    *,
    theta: PerMode = None,
    alpha: PerMode = None,
    symmetric: bool = False,
    tuple: bool = False,
    epsilon: Number | None = None,
    working_digits: int | None = None,
) -> Iterator[Step]:
    """The iterates of the paper's theorem about a quantity, from step 0 and without end.

    >>> first = next(steps("[[x, y, z], [y, 0, 0], [z, 0, 0]]"))
    >>> [round(float(p), 3) for p in first.spectra[0]]
    [0.6, 0.2, 0.2]
    """
    known = {name: each for name, each in all_quantities().items() if each.theorem}
    record = known[choice("the quantity", quantity, known)]
    given = {"theta": theta is not None, "alpha": alpha is not None, "symmetric": symmetric}
    for name, is_given in given.items():
        if is_given and name not in record.problem.parameter_keys:
            raise InputError(f"{quantity} does not take {name}")
    source = as_tensor(record.read(tensor))
    coefficients = alpha if theta is None else theta
    question = ask(record, source, is_tuple=tuple, symmetric=symmetric, coefficients=coefficients)
    problem, reduction = question.problem, dense_reduction(question.problem)
    error = positive("epsilon", DEFAULT_EPSILON if epsilon is None else epsilon)
    objective = question.theorem(reduction.block, error).objective()
    fixed = whole("working digits", working_digits, 1, MAX_DIGITS)
    update = tensor_update(
        reduction.block, problem.action, fixed or DEFAULT_DIGITS, fixed=bool(fixed)
    )
    sequence = iterates(update, objective)
    return (_step(k, iterate, reduction, problem.dims) for k, iterate in enumerate(sequence))


def _step(index: int, iterate: Iterate, reduction: Reduction, dims: list[int]) -> Step:
    matrices = []
    for factor, (g, dim) in enumerate(zip(iterate.matrices, dims, strict=True)):
        matrix = iterate.arithmetic.context.zeros(len(g), dim)
        # The reduction only selects slices, so each of its rows is a unit vector.
        for j, (column,) in enumerate(lifted_rows(reduction, factor, None)):
            for i in range(len(g)):
                matrix[i, column] = g[i, j]
        matrices.append(matrix)
    spectra = tuple(map(tuple, iterate.frame.spectra))
    return Step(index, iterate.value, spectra, tuple(matrices), iterate.digits)
