"""A user's convex symmetric function of the spectra, given by callables or by SymPy."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from itertools import product
from typing import Any, cast

import numpy as np
from flint import fmpq

from ..arguments import Number, positive, rational
from ..descent.arithmetic import Arithmetic, Array, Real
from ..descent.mirror import Precision
from ..descent.objectives import Spectra
from ..errors import InputError
from ..symbolic.numbers import to_fraction
from .precision import given_real, leeway, per_factor

Function = Callable[[list[Array], Any], Any]


class Objective:
    """φ, by `value(p, ctx)` and `gradient(p, ctx)`. Its convexity is the caller's promise.

    p is a list of one NumPy array for each factor, and the gradient has the same form. `ctx` is the
    mpmath context of the working precision. `smoothness` is a Lipschitz constant of the gradient.
    """

    def __init__(
        self, value: Function, gradient: Function, *, smoothness: Number | None = None
    ) -> None:
        if not callable(value) or not callable(gradient):
            raise InputError("the value and the gradient must be functions of p and ctx")
        self.value, self.gradient = value, gradient
        self.smoothness: Fraction | None = (
            None if smoothness is None else to_fraction(positive("the smoothness", smoothness))
        )

    @classmethod
    def from_sympy(
        cls,
        expression: Any,
        variables: Sequence[Sequence[Any]],
        *,
        smoothness: Number | None = None,
    ) -> Objective:
        """φ as a SymPy expression in one list of symbols for each factor."""
        return cls(*_compile(expression, variables), smoothness=smoothness)


@dataclass(frozen=True)
class CheckedObjective:
    """A user's objective with the iteration's interface. Its return values are validated."""

    objective: Objective
    step_size: fmpq

    def __post_init__(self) -> None:
        if not isinstance(self.objective, Objective):
            raise InputError(f"an Objective is expected, not {type(self.objective).__name__}")

    def value(self, spectra: Spectra, arithmetic: Arithmetic) -> Real:
        working = cast(Precision, arithmetic)
        value = _call(self.objective.value, "value", spectra, working)
        return given_real("the objective's value", value, (), working)[()]

    def gradient(self, spectra: Spectra, arithmetic: Arithmetic) -> list[Array]:
        working, name = cast(Precision, arithmetic), "the objective's gradient"
        rows = _call(self.objective.gradient, "gradient", spectra, working)
        pairs = zip(per_factor(name, rows, len(spectra)), spectra, strict=True)
        return [
            given_real(f"{name} in factor {factor}", row, p.shape, working)
            for factor, (row, p) in enumerate(pairs)
        ]

    def require_symmetry(self, spectra: Spectra, arithmetic: Precision) -> None:
        """Refuse a φ that changes at this point when a spectrum is permuted."""
        value = self.value(spectra, arithmetic)
        tolerance = leeway(arithmetic) * (1 + abs(value))
        for factor, p in enumerate(spectra):
            for permuted in (p[::-1], np.roll(p, 1)):
                moved = [*spectra[:factor], permuted, *spectra[factor + 1 :]]
                if abs(self.value(moved, arithmetic) - value) > tolerance:
                    raise InputError(f"the objective is not symmetric in factor {factor}")

    def require_convexity(self, spectra: Spectra, arithmetic: Precision) -> None:
        """Refuse a φ that dips below its tangent plane near this point."""
        value, slopes = self.value(spectra, arithmetic), self.gradient(spectra, arithmetic)
        tolerance = leeway(arithmetic) * (1 + abs(value))
        for factor, (p, slope) in enumerate(zip(spectra, slopes, strict=True)):
            for i, sign in product(range(1, len(p)), (1, -1)):
                # The transfer keeps every sign and the sum, and so stays in the usual domains.
                q, transfer = p.copy(), sign * min(abs(p[0]), abs(p[i])) / 16
                q[0], q[i] = p[0] + transfer, p[i] - transfer
                rise = (
                    self.value([*spectra[:factor], q, *spectra[factor + 1 :]], arithmetic) - value
                )
                if rise < (slope[0] - slope[i]) * transfer - tolerance:
                    raise InputError(
                        f"in factor {factor}, the objective is not convex or its gradient is wrong"
                    )


def _call(function: Function, what: str, spectra: Spectra, arithmetic: Precision) -> Any:
    try:
        return function([p.copy() for p in spectra], arithmetic.context)
    except (OverflowError, ZeroDivisionError) as error:
        point = [[float(x) for x in p] for p in spectra]
        raise InputError(f"the objective's {what} cannot be computed at p = {point}") from error


def _compile(expression: Any, variables: Sequence[Sequence[Any]]) -> tuple[Function, Function]:
    """The value and the gradient of a SymPy expression, as functions for any mpmath context."""
    import sympy

    if not isinstance(expression, sympy.Expr):
        raise InputError(f"a SymPy expression is expected, not {type(expression).__name__}")
    nested = isinstance(variables, list | tuple) and all(
        isinstance(row, list | tuple) for row in variables
    )
    symbols = [x for row in variables for x in row] if nested else [None]
    if not all(isinstance(x, sympy.Symbol) for x in symbols) or len(set(symbols)) < len(symbols):
        raise InputError("the variables must be one list of symbols for each factor, none repeated")
    unknown = expression.free_symbols - set(symbols)
    if unknown := unknown | expression.atoms(sympy.core.function.AppliedUndef):
        names = ", ".join(sorted(map(str, unknown)))
        raise InputError(f"the expression has unknowns that are not among the variables: {names}")
    # Fresh real symbols give |x| its derivative, and keep the user's names out of generated code.
    fresh = {x: sympy.Dummy(real=True) for x in symbols}
    decimals = {x: rational("a coefficient", str(x)) for x in expression.atoms(sympy.Float)}
    exact = {x: sympy.Rational(int(q.p), int(q.q)) for x, q in decimals.items()}
    formula = expression.xreplace(fresh | exact)
    arguments = [[fresh[x] for x in row] for row in variables]
    slopes = [[formula.diff(x) for x in row] for row in arguments]
    if any(slope.has(sympy.Derivative) for row in slopes for slope in row):
        raise InputError("SymPy cannot differentiate the expression: give a gradient instead")
    return _lambdify(formula, arguments), _lambdify(slopes, arguments)


def _lambdify(formula: Any, arguments: list[list[Any]]) -> Function:
    import sympy

    dims = [len(row) for row in arguments]

    @lru_cache(maxsize=4)
    def in_context(context: Any) -> Any:
        # These shadow mpmath's own names, which would compute at the global precision.
        names = {name: getattr(context, name) for name in dir(context) if name[0] != "_"}
        return sympy.lambdify(arguments, formula, [names, "mpmath"], cse=True)

    def evaluate(spectra: list[Array], context: Any) -> Any:
        if (found := [len(p) for p in spectra]) != dims:
            raise InputError(f"the objective has {dims} variables, but the spectra have {found}")
        try:
            return in_context(context)(*(p.tolist() for p in spectra))
        except (NameError, NotImplementedError) as error:
            raise InputError(f"mpmath cannot evaluate the expression: {error}") from None

    return evaluate
