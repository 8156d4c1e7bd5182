"""A tuple of matrices as the program of its matrix of linear forms."""

from __future__ import annotations

from math import prod

from ...exact.expression import ExpressionMatrix, Node, Number, Product, Sum, Variable
from ...exact.tensor import Tensor
from .. import input_limits
from . import scalars
from .assembly import CONSTANT_TERM, LINEAR_FORMS, check_tuple_axis, with_origin


def with_variables(tensor: Tensor) -> Tensor:
    """The tuple with the names x_1, x_2, … for its matrices."""
    check_tuple_axis(tensor)
    input_limits.check_dense(tensor.shape[:1])
    names = tuple(f"x_{k + 1}" for k in range(tensor.shape[0]))
    return with_origin(tensor, kind=LINEAR_FORMS, variables=names)


def as_program(tensor: Tensor) -> ExpressionMatrix:
    (_, rows, cols), names = tensor.shape, tensor.origin.variables
    input_limits.check_dense((rows, cols))
    nodes: dict[Node, int] = {}

    def place(node: Node) -> int:
        return nodes.setdefault(node, len(nodes))

    variables = [() if name == CONSTANT_TERM else (place(Variable(name)),) for name in names]
    sums: dict[int, list[int]] = {}
    for position, real, imag in tensor.nonzero():
        k, entry = divmod(position, prod(tensor.shape[1:]))
        value = real, imag, tensor.denominator
        number = Number(*(scalars.reduced(*value) if isinstance(real, int) else value))
        factors: tuple[int, ...] = variables[k]
        if not factors or number != Number(1):
            factors = (place(number), *factors)
        sums.setdefault(entry, []).append(place(Product(factors)) if factors[1:] else factors[0])
    roots = {at: place(Sum(tuple(x))) if x[1:] else x[0] for at, x in sums.items()}
    zero = place(Number(0)) if len(roots) < rows * cols else 0
    entries = tuple(roots.get(at, zero) for at in range(rows * cols))
    matrix = ExpressionMatrix((rows, cols), tuple(nodes), entries, tensor.origin)
    return with_origin(matrix, variables=tuple(x for x in names if x != CONSTANT_TERM))
