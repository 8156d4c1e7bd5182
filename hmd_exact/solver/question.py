"""A user's question as a problem for the checker, and its concise reduction."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from flint import fmpq

from ..arguments import Number, per_mode
from ..certificate import limits
from ..certificate.document import Node
from ..certificate.limits import CertificateError, LimitError
from ..certificate.problem import PARAMETERS, Problem, pose
from ..certificate.reduction import Reduction, drop_zero_slices
from ..errors import InputError
from ..exact.tensor import Tensor
from ..formats.inputs import check_tuple_axis
from ..symbolic import encoding
from ..symbolic.concise import reducing_matrices
from ..symbolic.encoding import Json
from ..symbolic.form import Form
from ..symbolic.numbers import exact_text

PerMode = Iterable[Number] | str | None

# Below this degree a polynomial's tensor is at most six times as long, and faster to work with.
_PACKED_DEGREE = 4


@dataclass(frozen=True)
class Question:
    problem: Problem
    parameters: Json

    def encoded(self) -> Json:
        """The `problem` of a certificate."""
        tensor = encoding.array(self.problem.tensor) | (
            {"packed": True} if self.problem.packed else {}
        )
        return {"quantity": self.problem.quantity, "parameters": self.parameters, "input": tensor}


def ask(
    quantity: str,
    tensor: Tensor,
    *,
    is_tuple: bool = False,
    symmetric: bool = False,
    coefficients: PerMode = None,
) -> Question:
    """The question, with θ uniform and α all ones unless `coefficients` are given."""
    if max(tensor.shape) > limits.AXIS_LENGTH:
        raise InputError(f"an axis is longer than the limit of {limits.AXIS_LENGTH:,}")
    if is_tuple:
        check_tuple_axis(tensor)
    modes = len(tensor.shape) - bool(is_tuple)
    given: dict[str, Any] = {"tuple": bool(is_tuple), "symmetric": bool(symmetric)}
    if symmetric and coefficients is not None:
        raise InputError("the symmetric quantum functional takes no θ")
    for name, default in (("theta", fmpq(1, max(modes, 1))), ("alpha", fmpq(1))):
        if name in PARAMETERS[quantity] and not symmetric:
            values = (
                [default] * modes if coefficients is None else per_mode(name, coefficients, modes)
            )
            if name == "theta" and values and (total := sum(values, fmpq(0))) != 1:
                raise InputError(f"θ must sum to 1, not {exact_text(total)}; write a third as 1/3")
            given[name] = encoding.rationals(values)
    parameters = {name: given[name] for name in PARAMETERS[quantity] if name in given}
    packed = False
    if isinstance(tensor, Form) and symmetric and not is_tuple and modes >= _PACKED_DEGREE:
        tensor, packed = tensor.packed, True
    try:
        return Question(pose(quantity, tensor, Node(parameters), packed=packed), parameters)
    except CertificateError as error:
        raise InputError(str(error).removeprefix("problem.input.")) from None


def concise_reduction(problem: Problem) -> Reduction:
    if problem.tensor.is_zero():
        raise InputError(
            f"the input is zero, which is in the null cone and has an empty moment polytope, "
            f"so {problem.quantity} is undefined"
        )
    with within_limits():
        reduction = drop_zero_slices(problem.tensor, problem.action, packed=problem.packed)
        matrices = reducing_matrices(reduction.block, problem.action)
        return reduction.change_basis(matrices, "reduction")


@contextmanager
def within_limits() -> Iterator[None]:
    """An input that the checker could not handle even before any search is bad input."""
    try:
        yield
    except LimitError as error:
        raise InputError(f"the input is {error}") from None
