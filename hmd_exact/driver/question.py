"""A user's question as a problem for the checker."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, TypeVar

from flint import fmpq

from .. import encoding
from ..arguments import Number, per_mode
from ..certificate import limits
from ..certificate.document import Node
from ..certificate.limits import CertificateError
from ..certificate.point_and_cut import PointAndCutProblem
from ..certificate.problem import ArrayProblem
from ..encoding import Statement
from ..errors import InputError, within_limits
from ..exact.block import Block
from ..exact.sparse import SparseBlock
from ..exact.tensor import Tensor
from ..formats.common.assembly import is_read_as_tuple
from ..formats.inputs import with_conventions
from ..formats.spectra import read_spectra
from ..search.optimum.strategy import Theorem
from ..symbolic.form import Form
from .quantity import Quantity

PerMode = Iterable[Number] | str | None
Posed = TypeVar("Posed", bound=ArrayProblem, covariant=True)

# Below this degree a polynomial's tensor is at most six times as long, and faster to work with.
_PACKED_DEGREE = 4


@dataclass(frozen=True)
class Question(Statement[Posed]):
    quantity: Quantity[Posed]

    def theorem(self, block: Block | SparseBlock, epsilon: fmpq) -> Theorem:
        assert self.quantity.theorem is not None and isinstance(self.problem, PointAndCutProblem)
        return self.quantity.theorem(self.problem, block, epsilon)


def ask(
    quantity: Quantity[Posed],
    tensor: Tensor,
    *,
    is_tuple: bool = False,
    symmetric: bool = False,
    antisymmetric: bool = False,
    coefficients: PerMode = None,
    modulus: int | None = None,
    target: Any = None,
) -> Question[Posed]:
    """The question, with θ and the target uniform and α all ones, unless they are given."""
    if max(tensor.shape) > limits.AXIS_LENGTH:
        raise InputError(f"an axis is longer than the limit of {limits.AXIS_LENGTH:,}")
    is_tuple, symmetric = is_read_as_tuple(tensor, is_tuple), symmetric or antisymmetric
    modes, keys = len(tensor.shape) - bool(is_tuple), quantity.problem.parameter_keys
    if "tuple" in keys:
        tensor = with_conventions(tensor, is_tuple=is_tuple, symmetric=symmetric)
    elif is_tuple and not quantity.problem.is_always_tuple:
        raise InputError(f"{quantity.problem.quantity} takes no tuple, and so no density matrix")
    given: dict[str, Any] = {"tuple": bool(is_tuple), "symmetric": bool(symmetric)}
    if antisymmetric:
        given["antisymmetric"] = True
    if modulus is not None:
        (given["modulus"],) = encoding.integers([modulus])
    if symmetric and coefficients is not None:
        raise InputError(f"the symmetric {quantity.problem.quantity.replace('-', ' ')} takes no θ")
    for name, default in (("theta", fmpq(1, max(modes, 1))), ("alpha", fmpq(1))):
        if name in keys and not symmetric:
            values = (
                [default] * modes if coefficients is None else per_mode(name, coefficients, modes)
            )
            given[name] = encoding.rationals(values)
    if "target" in keys and modes:
        given["target"] = _target(target, tensor.shape[-modes:], symmetric)
    parameters = {name: given[name] for name in keys if name in given}
    packed = False
    if isinstance(tensor, Form) and antisymmetric and modes > 1:
        raise InputError("a polynomial is symmetric: write an antisymmetric tensor as e_0∧e_1 + …")
    if isinstance(tensor, Form) and symmetric and not is_tuple and modes >= _PACKED_DEGREE:
        tensor, packed = tensor.packed, True
    try:
        with within_limits():
            problem = quantity.problem.pose(tensor, Node(parameters), packed=packed)
    except CertificateError as error:
        cause = str(error).removeprefix("problem.input.")
        raise InputError(cause.replace("problem.input: is", "the input is")) from None
    return Question(problem, parameters, quantity)


def _target(target: Any, shape: tuple[int, ...], symmetric: bool) -> list[list[str] | None]:
    dims, masses = (shape[:1], [len(shape)]) if symmetric else (shape, [1] * len(shape))
    if target is None:
        target = [[fmpq(mass, dim)] * dim for dim, mass in zip(dims, masses, strict=True)]
    spectra = read_spectra("the target", target, dims, masses)
    if not any(spectra):
        raise InputError("the target leaves every mode free: give at least one spectrum")
    return [None if row is None else encoding.rationals(row) for row in spectra]
