"""A matrix of rational expressions: reading its program, and evaluating it at a blow-up."""

from __future__ import annotations

from functools import reduce
from operator import add, mul

from flint import nmod_mat

from ...exact import expression
from ...exact.expression import ExpressionMatrix, Inverse, Number, Product, Sum, Variable
from ...exact.field import GAUSSIAN
from .. import limits
from ..document import Node
from ..limits import CertificateError, Effort, require_within
from .blow_up import BlowUp, read_blow_up

ONLY_SCALARS = "must be 1, since all variables are scalars"


class UndefinedError(CertificateError):
    """The node at `place` divides by something that is singular at the blow-up."""

    def __init__(self, place: int) -> None:
        super().__init__(f"witnesses.blow_up: problem.input.nodes[{place}] is not defined there")
        self.place = place


def read_program(node: Node) -> ExpressionMatrix:
    node.only("shape", "nodes", "entries")
    rows, cols = (dim.integer(1, limits.AXIS_LENGTH) for dim in node["shape"].items(2))
    nodes = tuple(_read_node(item, place) for place, item in enumerate(node["nodes"].items()))
    entries = node["entries"].integers(rows * cols)
    node["entries"].require(0 <= min(entries) <= max(entries) < len(nodes), "must name nodes")
    return ExpressionMatrix((rows, cols), nodes, tuple(entries))


def _read_node(node: Node, place: int) -> expression.Node:
    node.require(len(items := node.items()) >= 2, "must hold a kind and its arguments")
    kind = items[0].choice(("number", "variable", "sum", "product", "inverse"))
    if kind == "number":
        _, *coefficients, denominator = node.items(node.field.degree + 2)
        (real,), *imag = node.field.joined([[x.integer()] for x in coefficients])
        return Number(real, imag[0][0] if imag else 0, denominator.integer(1))
    if kind == "variable":
        name = node.items(2)[1]
        name.require(isinstance(name.value, str), "must be a string")
        return Variable(name.value)
    if kind == "inverse":
        return Inverse(node.items(2)[1].integer(0, place - 1))
    places = tuple(item.integer(0, place - 1) for item in items[1:])
    return Sum(places) if kind == "sum" else Product(places)


def operands(node: expression.Node) -> tuple[int, ...]:
    match node:
        case Sum(places) | Product(places):
            return places
        case Inverse(place):
            return (place,)
    return ()


def variables(matrix: ExpressionMatrix) -> dict[str, int]:
    """The number of each variable, counted in the order of first appearance."""
    names = dict.fromkeys(node.name for node in matrix.nodes if isinstance(node, Variable))
    return {name: k for k, name in enumerate(names)}


def is_rational(matrix: ExpressionMatrix) -> bool:
    return matrix.field is GAUSSIAN and not any(x.imag for x in matrix.numbers())


def has_inverses(matrix: ExpressionMatrix) -> bool:
    return any(isinstance(node, Inverse) for node in matrix.nodes)


def has_one_parameter(matrix: ExpressionMatrix) -> bool:
    """Whether the entries are polynomial, in just one scalar and any other variables."""
    return len(matrix.scalars) == 1 and not has_inverses(matrix)


def length(matrix: ExpressionMatrix) -> int:
    """The number of nodes, operands and entries that the program lists."""
    return sum(len(operands(node)) + 1 for node in matrix.nodes) + len(matrix.entries)


def allowance(matrix: ExpressionMatrix) -> int:
    """The operations that evaluating it may take."""
    return limits.FREE_EFFORT + limits.EFFORT_PER_ITEM * length(matrix)


def read_substitution(node: Node, matrix: ExpressionMatrix) -> BlowUp:
    """A blow-up for the variables, in which each scalar has a multiple of the identity."""
    blow_up = read_blow_up(
        node, len(numbers := variables(matrix)), None, is_rational=is_rational(matrix)
    )
    size, area = blow_up.size, blow_up.size**2
    node["size"].require(size == 1 or not 0 < len(matrix.scalars) == len(numbers), ONLY_SCALARS)
    for name in matrix.scalars:
        first, *rest = blow_up.matrices[numbers[name] * area : (numbers[name] + 1) * area]
        is_scalar = all(x == first * (k % (size + 1) == 0) for k, x in enumerate(rest, start=1))
        node["matrices"].require(is_scalar, "a scalar must have a multiple of the identity")
    return blow_up


def scalar_values(matrix: ExpressionMatrix, blow_up: BlowUp) -> list[int]:
    numbers = variables(matrix)
    return [blow_up.matrices[numbers[name] * blow_up.size**2] for name in matrix.scalars]


def evaluated_bound(matrix: ExpressionMatrix, blow_up: BlowUp) -> int:
    """A lower bound on the rank. Every node is evaluated, so every inverse is shown to exist."""
    size, field, numbers = blow_up.size, blow_up.field, variables(matrix)
    effort = Effort(allowance(matrix))
    area, (rows, cols) = size * size, matrix.shape
    require_within(len(matrix.nodes) * area, limits.DENSE_ENTRIES, "the evaluated program's size")
    operations = sum(len(operands(node)) + 1 for node in matrix.nodes)
    effort.spend(operations * (size * area + limits.INTERPRETED))
    effort.spend_on_rank(rows * size, cols * size)
    one = field.matrix(size, size, [int(k % (size + 1) == 0) for k in range(area)])
    values: list[nmod_mat] = []
    for place, node in enumerate(matrix.nodes):
        match node:
            case Number(real, imag, denominator) if denominator % field.prime:
                scalar = field.residue(real, imag) * pow(denominator, -1, field.prime)
                values.append(one * (scalar % field.prime))
            case Variable(name):
                entries = blow_up.matrices[numbers[name] * area : (numbers[name] + 1) * area]
                values.append(field.matrix(size, size, list(entries)))
            case Sum(terms):
                values.append(reduce(add, (values[k] for k in terms)))
            case Product(factors):
                values.append(reduce(mul, (values[k] for k in factors)))
            case Inverse(operand) if values[operand].rank() == size:
                values.append(values[operand].inv())
            case _:
                raise UndefinedError(place)
    cells = {place: list(map(int, values[place].entries())) for place in set(matrix.entries)}
    return blow_up.rank_bound([cells[place] for place in matrix.entries], cols, size)
