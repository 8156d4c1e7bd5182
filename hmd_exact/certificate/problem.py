"""The statement a certificate is about: a quantity, its parameters and the exact input."""

from __future__ import annotations

from dataclasses import dataclass

from flint import fmpq

from ..exact.action import Action
from ..exact.expression import ExpressionMatrix
from ..exact.tensor import Tensor
from .document import Node
from .rank.program import read_program

# Each quantity has its own action, so it accepts only its own parameters.
PARAMETERS = {
    "ncrk": (),
    "quantum-functional": ("tuple", "symmetric", "theta"),
    "stable-rank": ("tuple", "alpha"),
    "min-norm": ("tuple", "symmetric"),
    "asymptotic-slice-rank": (),
    "scale": ("tuple",),
    "scale-matrix": (),
}


@dataclass(frozen=True)
class Problem:
    """`coefficients` is θ or α, one for each factor: (1,) for F_sym, and (1, 1) for ncrk.

    A `packed` tensor stands for the symmetric one with its entries at every order of their indices.
    """

    quantity: str
    tensor: Tensor
    action: Action
    coefficients: list[fmpq]
    symmetric: bool = False
    packed: bool = False

    @property
    def minimises(self) -> bool:
        """Whether a point bounds the value from above, and a cut from below."""
        return self.quantity in ("min-norm", "scale")

    @property
    def dims(self) -> list[int]:
        """The format as given, before any reduction."""
        return self.action.dims(self.tensor.shape)

    @property
    def uniform_norm(self) -> fmpq:
        """‖p‖² at the uniform point of the format as given."""
        pairs = zip(self.action.masses, self.dims, strict=True)
        return sum((fmpq(mass * mass, dim) for mass, dim in pairs), fmpq(0))


@dataclass(frozen=True)
class ExpressionProblem:
    """The rank of a matrix of rational expressions. For an identity it is the 1×1 LHS − RHS."""

    quantity: str
    matrix: ExpressionMatrix


def read_problem(node: Node) -> Problem | ExpressionProblem:
    node.only("quantity", "parameters", "input")
    quantity = node["quantity"].choice([*PARAMETERS, "identity"])
    if quantity == "identity" or (quantity == "ncrk" and node["input"]["nodes"]):
        node["parameters"].only()
        matrix = read_program(node["input"])
        is_scalar = matrix.shape == (1, 1)
        node["input"]["shape"].require(is_scalar or quantity == "ncrk", "an identity is 1×1")
        return ExpressionProblem(quantity, matrix)
    tensor = node["input"].array("denominator", "packed")
    packed = bool(node["input"]["packed"]) and node["input"]["packed"].boolean()
    return pose(quantity, tensor, node["parameters"], packed=packed)


def pose(quantity: str, tensor: Tensor, parameters: Node, *, packed: bool = False) -> Problem:
    """The problem with these parameters, if they meet the quantity's side conditions."""
    allowed = PARAMETERS[quantity]
    parameters.only(*allowed)
    is_tuple = quantity == "ncrk" or ("tuple" in allowed and parameters["tuple"].boolean())
    symmetric = "symmetric" in allowed and parameters["symmetric"].boolean()
    action = Action.standard(len(tensor.shape), is_tuple=is_tuple, symmetric=symmetric)
    shape = Node(tensor.shape, "problem.input.shape")
    shape.require(action.order >= 1, "a tuple needs a mode besides the one that indexes it")
    shape.require(quantity != "ncrk" or action.order == 2, "ncrk needs a tuple of matrices")
    equal = len(set(tensor.shape[is_tuple:])) == 1
    shape.require(equal or not symmetric, "the symmetric action needs modes of equal dimension")
    if packed:
        node = Node(packed, "problem.input.packed")
        node.require(symmetric and not is_tuple, "needs the symmetric action on every axis")
        indices = (list(tensor.index(position)) for position, _, _ in tensor.nonzero())
        node.require(all(index == sorted(index) for index in indices), "an index decreases")
    if quantity == "scale-matrix":
        _require_nonnegative_matrix(tensor)
    coefficients = [fmpq(1)] * action.count
    if "theta" in allowed and symmetric:
        parameters["theta"].require(not parameters["theta"], "F_sym takes no θ")
    elif "theta" in allowed:
        coefficients = read_distribution(parameters["theta"], action.count)
    elif "alpha" in allowed:
        coefficients = parameters["alpha"].rationals(action.count)
        parameters["alpha"].require(min(coefficients) > 0, "every α must be positive")
    return Problem(quantity, tensor, action, coefficients, symmetric, packed)


def _require_nonnegative_matrix(matrix: Tensor) -> None:
    Node(None, "problem.input.shape").require(len(matrix.shape) == 2, "a matrix has two axes")
    Node(None, "problem.input.entries").require(not matrix.is_zero(), "must not all be zero")
    if matrix.imag is not None or min(matrix.real) < 0:
        for position, real, imag in matrix.nonzero():
            if imag or real < 0:
                place = Node(None, "problem.input.entry [{}][{}]".format(*matrix.index(position)))
                place.refuse(f"is {'complex' if imag else 'negative'}; scaling needs entries ≥ 0")


def read_distribution(node: Node, length: int) -> list[fmpq]:
    theta = node.rationals(length)
    node.require(min(theta) >= 0, "no θ may be negative")
    node.require(sum(theta, fmpq(0)) == 1, "θ must sum to 1")
    return theta
