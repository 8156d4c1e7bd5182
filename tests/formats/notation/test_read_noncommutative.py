"""Matrices with non-linear entries, and identities. Values are taken at 2×2 matrices."""

import math

import pytest
import sympy
from flint import fmpq, fmpq_mat

from hmd_exact.errors import InputError
from hmd_exact.exact.expression import Inverse, Number, Product, Sum, Variable
from hmd_exact.formats.equations import as_equation
from hmd_exact.formats.inputs import as_matrix_tuple, as_tensor
from hmd_exact.formats.loading import parse
from hmd_exact.formats.notation.printer import expression_text
from hmd_exact.formats.writing import canonical_json

ONE, X, Y = fmpq_mat([[1, 0], [0, 1]]), fmpq_mat([[1, 2], [3, 5]]), fmpq_mat([[0, 1], [7, 2]])
x, y = sympy.symbols("x y", commutative=False)


def value(matrix):
    values = []
    for node in matrix.nodes:
        match node:
            case Number(real, 0, denominator):
                values.append(ONE * fmpq(real, denominator))
            case Variable(name):
                values.append({"x": X, "y": Y}[name])
            case Sum(terms):
                values.append(sum((values[k] for k in terms), ONE * 0))
            case Product(factors):
                values.append(math.prod((values[k] for k in factors), start=ONE))
            case Inverse(operand):
                values.append(values[operand].inv())
    return values[matrix.entries[0]]


@pytest.mark.parametrize(
    ("entry", "expected"),
    [
        ("x*y - y x", X * Y - Y * X),
        ("x/y", X * Y.inv()),
        ("1/x*y", X.inv() * Y),
        ("inv(x + y) - x^-1 y", (X + Y).inv() - X.inv() * Y),
        ("-(x*y)**5 + 2/3", ONE * fmpq(2, 3) - (X * Y) ** 5),
        ("(1 - x)^-2 * -y", -((ONE - X).inv() ** 2) * Y),
        ("(x*y)^0 + x²", ONE + X * X),
        (r"xy^{-1}x", X * Y.inv() * X),
        (y * x**-2 + x * y / 2, Y * X.inv() ** 2 + X * Y / 2),
    ],
    ids=str,
)
def test_products_keep_their_order_and_print_back(entry, expected):
    matrix = as_matrix_tuple([[entry]])
    assert value(matrix) == expected
    assert value(parse(canonical_json(matrix))) == expected


def test_nothing_cancels_and_equal_parts_are_shared():
    matrix = parse("[[x*x^-1, x*x^-1, 0]]")
    assert matrix.nodes == (Variable("x"), Inverse(0), Product((0, 1)), Number(0))
    assert matrix.entries == (2, 2, 3)
    assert Inverse in map(type, parse("[[inv(x - x)^0]]").nodes)
    with pytest.raises(InputError, match="not linear"):
        as_tensor("[[x*y - x*y]]")


def test_powers_are_short():
    matrix = parse("[[((x + y)^1000)^1000]]")
    assert len(matrix.nodes) < 40
    assert value(parse("[[(x^7)^3]]")) == X**21
    assert canonical_json(parse("[[(x + y)^1000]]")) == '[["(x + y)^1000"]]\n'


@pytest.mark.parametrize(
    "source",
    ["x*y = y*x + 1", "x y == 1 + y x", ("x*y", "y*x + 1"), sympy.Eq(x * y, y * x + 1)],
    ids=str,
)
def test_an_identity_is_the_difference_of_its_sides(source):
    assert value(as_equation(source)) == X * Y - Y * X - ONE


def test_a_subexpression_can_be_named():
    matrix = as_equation("inv(x*y - x*y) = 0")
    (inverse,) = (node for node in matrix.nodes if isinstance(node, Inverse))
    assert expression_text(matrix, inverse.operand) == "x*y - x*y"


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("x*y", "LHS = RHS"),
        ("x = y = x", "column 7"),
        ("x*x^-1 = I", "identity or the imaginary unit"),
        ("xy = yx", "one variable or a product"),
        ("x = pi*x", "irrational"),
        ("x^(1/2) = x", "integer exponent"),
        ("[x, y] = 0", "list"),
        ("x = 1/0", "division by zero"),
        (sympy.Eq(x, x), "give the pair"),
    ],
    ids=str,
)
def test_refusals(source, message):
    with pytest.raises(InputError, match=message):
        as_equation(source)
