"""The paper's step sizes and step counts, as exact SymPy expressions.

Each count is explicit because log Cap ≥ −B for a Gaussian-integer tensor (docs/proofs.md), so that
K = log‖T‖ + B replaces log‖T‖ − log Cap.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import sympy
from flint import fmpq

from ..exact.action import Action
from ..exact.block import Block

Expression = Any
"""A SymPy expression."""


@dataclass(frozen=True)
class Guarantee:
    """After `steps` steps of size `eta`, with smoothing `delta`, what is `promised` holds."""

    promised: str
    eta: Expression
    formula: Expression
    delta: Expression | None = None

    @cached_property
    def steps(self) -> int:
        """The value of `formula`, which is kept unevaluated."""

        # SymPy's own floor and ceiling give up, or try to simplify, once the count is very long.
        def evaluated(rounding: Expression) -> Expression:
            (value,) = rounding.args
            digits = 50 + int(sympy.log(1 + value.evalf(), 10))
            whole = int(value.evalf(digits))
            return sympy.Integer(
                whole + (isinstance(rounding, sympy.ceiling) and not value.is_zero)
            )

        roundings = self.formula.atoms(sympy.floor, sympy.ceiling)
        return int(self.formula.xreplace({rounding: evaluated(rounding) for rounding in roundings}))


def capacity_bound(block: Block, action: Action) -> Expression:
    """B."""
    dims = action.spread(action.dims(block.shape))
    return sympy.Add(*(sympy.log(dim) for dim in dims if dim is not None))


def distance_bound(block: Block, action: Action) -> Expression:
    """K."""
    return sympy.log(int(block.norm_squared())) / 2 + capacity_bound(block, action)


def guarantee(
    quantity: str, block: Block, action: Action, alpha: Sequence[fmpq], epsilon: fmpq
) -> Guarantee:
    """What the paper proves about its iteration for this quantity, started from a concise block."""
    distance, error = distance_bound(block, action), _rational(epsilon)
    dims, order, one = action.dims(block.shape), action.order, sympy.Integer(1)
    if quantity == "ncrk":
        size = max(dims)
        delta = one / (2 * size**2)
        steps = sympy.floor(8 * size**3 * distance, evaluate=False) + 1
        return Guarantee("ncrk = n − ⌊(n/2)·φ_δ⌋", delta / 2, steps, delta)
    if quantity == "quantum-functional":
        return Guarantee("log F within ε", one, _ceiling(2 * distance / error))
    if quantity == "scale":
        # Pinsker's inequality turns the entropy's gap 2K/k at uniform θ into a trace distance.
        steps = _ceiling(4 * order * distance / error**2)
        return Guarantee("marginals within ε of uniform, if scalable", one, steps)
    if quantity == "min-norm":
        steps = _ceiling(2 * action.diameter_squared * distance / error)
        return Guarantee("‖p‖² within ε", 2 * one / action.diameter_squared, steps)
    # With a single coordinate, the smoothed maximum does not depend on δ.
    spread, least = sympy.log(max(2, sum(dims))), _rational(min(alpha))
    delta = error / (2 * spread)
    steps = _ceiling(8 * order * spread * distance / (least * error) ** 2)
    return Guarantee("1/rank within ε", delta * least**2 / order, steps, delta)


def expression_text(value: Expression) -> str:
    """The expression as SymPy prints it, however long its integers are."""
    return str(_Printer().doprint(sympy.Integer(value) if isinstance(value, int) else value))


class _Printer(sympy.printing.StrPrinter):  # type: ignore[misc]
    def _print_Rational(self, value: Expression) -> str:
        return str(fmpq(int(value.p), int(value.q)))

    _print_Integer = _print_Rational


def _ceiling(value: Expression) -> Expression:
    return sympy.ceiling(value, evaluate=False)


def _rational(value: fmpq) -> Expression:
    return sympy.Rational(int(value.p), int(value.q))
