"""The constants in the paper's step counts, as exact SymPy expressions. SymPy is loaded late.

Each count is explicit because log Cap ≥ −B for an integral tensor (docs/specification/), so that
K = log‖T‖ + B replaces log‖T‖ − log Cap.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

from flint import fmpq

from ..certificate.number_field import conjugates_above, norm_squared_above
from ..certificate.reduction import as_sparse, as_tensor, drop_zero_slices
from ..errors import within_limits
from ..exact.action import Action
from ..exact.block import Block
from ..exact.field import GAUSSIAN
from ..exact.sparse import SparseBlock
from ..spelling.numbers import log2_floor
from ..spelling.reprs import fields_shown
from ..threads import SYMPY

Expression = Any
"""A SymPy expression."""


@dataclass(frozen=True)
class ProvedDigits:
    """What suffices in finite precision, for the best of the iterates to keep a theorem's promise.

    That takes `steps` steps, each with an error of at most `step_error`. It is ensured if marginals
    and steps have `step_digits` digits, and what an update stores has `digits[update]`.
    """

    steps: int
    step_error: Fraction
    step_digits: int
    digits: dict[str, int] = field(hash=False)

    __repr__ = fields_shown


@dataclass(frozen=True)
class Guarantee:
    """After `steps` steps of size `eta`, with smoothing `delta`, what is `promised` holds.

    That is for exact arithmetic. `precision` says what rounded arithmetic takes.
    """

    promised: str
    eta: Expression
    formula: Expression
    delta: Expression | None = None
    precision: ProvedDigits | None = field(default=None, repr=False, compare=False)

    __repr__ = fields_shown

    @cached_property
    def steps(self) -> int:
        """The value of `formula`, which is kept unevaluated."""
        return whole_value(self.formula)


def whole_value(formula: Expression) -> int:
    """The value of a formula in unevaluated floors and ceilings."""
    import sympy

    # SymPy's own floor and ceiling give up, or try to simplify, once the count is very long.
    def evaluated(rounding: Expression) -> Expression:
        (value,) = rounding.args
        digits = 50 + int(sympy.log(1 + value.evalf(), 10))
        # Asked whether the value itself is zero, SymPy may test a huge integer for primality.
        near = value.evalf(digits)
        return sympy.Integer(int(near) + (isinstance(rounding, sympy.ceiling) and bool(near)))

    roundings = formula.atoms(sympy.floor, sympy.ceiling)
    with SYMPY:
        return int(formula.xreplace({each: evaluated(each) for each in roundings}))


def capacity_bound(block: Block | SparseBlock, action: Action) -> Expression:
    """B. Outside ℚ(i), each other embedding σ adds 3/2 of the plain B, and log‖σT‖."""
    import sympy

    dims = action.spread(action.dims(block.shape))
    with SYMPY:
        plain = sympy.Add(*(sympy.log(dim) for dim in dims if dim is not None))
    if block.field is GAUSSIAN:
        return plain
    with within_limits():
        product = conjugates_above(as_sparse(block))
    with SYMPY:
        return (3 * block.field.degree - 1) * plain / 2 + sympy.log(_rounded_up(product)) / 2


def distance_bound(block: Block | SparseBlock, action: Action) -> Expression:
    """K."""
    import sympy

    capacity = capacity_bound(block, action)
    if block.field is GAUSSIAN:
        square = fmpq(block.norm_squared())
    else:
        whole = drop_zero_slices(as_tensor(block), action, packed=as_sparse(block).packed)
        square = norm_squared_above(whole, [None] * action.count)
    with SYMPY:
        return sympy.log(_rounded_up(square)) / 2 + capacity


def _rounded_up(bound: fmpq) -> Expression:
    """A short rational for a number known to about 30 digits. A whole one stays as it is."""
    if abs(bound - (whole := (bound + fmpq(1, 2)).floor())) * 10**30 < min(bound, fmpq(10**20)):
        return rational(int(whole))
    unit = fmpq(10) ** (log2_floor(bound) * 3 // 10 - 15)
    return rational((bound / unit).ceil() * unit)


def expression_text(value: Expression) -> str:
    """The expression as SymPy prints it, however long its integers are."""
    import sympy

    class Printer(sympy.printing.StrPrinter):  # type: ignore[misc]
        def _print_Rational(self, value: Expression) -> str:
            return str(fmpq(int(value.p), int(value.q)))

        _print_Integer = _print_Rational

    with SYMPY:
        return str(Printer().doprint(sympy.Integer(value) if isinstance(value, int) else value))


def ceiling(value: Expression) -> Expression:
    import sympy

    return sympy.ceiling(value, evaluate=False)


def rational(value: fmpq | int) -> Expression:
    import sympy

    return sympy.Rational(int(value.numerator), int(value.denominator))
