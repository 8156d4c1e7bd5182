"""The row and column sums of a scaling, as balls."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from operator import mul
from typing import Any

from flint import arb, arb_mat, ctx

from ...exact.arb_precision import workprec
from ...exact.field import GAUSSIAN, Integral, ball_of
from ...exact.tensor import Tensor
from .. import limits
from ..document import Node
from ..limits import Effort, require_within
from ..number_field import require_precision
from .sums import SIDES

_SHORT_BITS = 1024
"""Up to this length, Python multiplies integers sooner than it hands them to Arb."""


def require_affordable(matrix: Tensor, precision: int) -> None:
    require_within(precision, limits.PRECISION_BITS, "the precision in bits")
    products = 2 * matrix.field.degree * len(matrix.real) + 128 * sum(matrix.shape)
    Effort().spend(products * (limits.INTERPRETED + (precision // 64) ** 2))


def numerators_of(matrix: Tensor, bits: int) -> Sequence[Integral | arb]:
    """The stored numerators of a real matrix: integers, or balls of this relative accuracy."""
    if (field := matrix.field) is GAUSSIAN:
        return matrix.real
    length, size = bits + 32, matrix.bits() + field.growth
    while True:
        require_precision(field, (length := 2 * length) + size)
        require_affordable(matrix, length + size)
        with workprec(length + size):
            balls = [ball_of(x, length).real if x else 0 for x in matrix.real]
        if all(x.rel_accuracy_bits() > bits + 1 for x in _nonzero(balls)):
            return balls


def _nonzero(numbers: Sequence[Integral | arb]) -> Iterator[Integral | arb]:
    return (x for x in numbers if isinstance(x, arb) or x)


def read_marginals(matrix: Tensor, node: Node) -> list[list[arb]]:
    """The row sums and the column sums of X·A·Y."""
    node.only(*SIDES)
    require_affordable(matrix, ctx.prec)
    (x, x_unit), (y, y_unit) = map(_factors, (node[side] for side in SIDES), matrix.shape)
    numerators, width = numerators_of(matrix, ctx.prec), len(y)
    rows: list[Any]
    cols: list[Any]
    if matrix.positions is not None:
        rows, cols = [0] * len(x), [0] * width
        for position, numerator in zip(matrix.positions, numerators, strict=True):
            i, j = divmod(position, width)
            rows[i] += y[j] * numerator
            cols[j] += x[i] * numerator
    elif matrix.field is GAUSSIAN and type(x[0]) is type(y[0]) is int:
        rows = [sum(map(mul, numerators[i * width : (i + 1) * width], y)) for i in range(len(x))]
        cols = [sum(map(mul, numerators[j::width], x)) for j in range(width)]
    else:
        dense = arb_mat(len(x), width, numerators)
        rows, cols = (dense * arb_mat(width, 1, y)).entries(), (arb_mat([x]) * dense).entries()
    unit = x_unit * y_unit / matrix.denominator
    return [[unit * a * b for a, b in zip(*pair, strict=True)] for pair in ((x, rows), (y, cols))]


def _factors(node: Node, size: int) -> tuple[list[Any], arb]:
    """The factors as multiples of a power of ten: short integers if possible, and else balls."""
    node.only("mantissas", "exponents")
    mantissas, exponents = node["mantissas"].integers(size), node["exponents"].integers(size)
    node["mantissas"].require(min(mantissas) > 0, "must be positive")
    require_within(max(map(abs, exponents)), limits.DECIMAL_EXPONENT, "a factor's exponent")
    pairs, least = zip(mantissas, exponents, strict=True), min(exponents)
    if max(mantissas).bit_length() + 4 * (max(exponents) - least) <= _SHORT_BITS:
        return [m * 10 ** (e - least) for m, e in pairs], arb(10) ** least
    return [arb(10) ** e * m for m, e in pairs], arb(1)
