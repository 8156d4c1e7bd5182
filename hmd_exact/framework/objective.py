"""A user's convex symmetric function of the spectra, and the envelope that makes it smooth."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache, partial
from itertools import product
from typing import Any, cast

import numpy as np
from flint import fmpq

from ..arguments import Number, positive, rational
from ..descent.arithmetic import Arithmetic, Array, Real
from ..descent.mirror import Precision
from ..descent.objectives import Spectra
from ..errors import InputError
from ..spelling.exact_entries import NATIVE_DIGITS
from ..spelling.numbers import to_fraction
from ..threads import SYMPY
from .working_precision import given_real, leeway, per_factor, precision, rounded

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
        with SYMPY:
            return cls(*_compile(expression, variables), smoothness=smoothness)


@dataclass(frozen=True)
class CheckedObjective:
    """A user's objective with the iteration's interface. Its return values are validated."""

    objective: Objective
    step_size: fmpq = field(default_factory=lambda: fmpq(1))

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
                moved = [*spectra[:factor], q, *spectra[factor + 1 :]]
                rise = self.value(moved, arithmetic) - value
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
    # SymPy compiles by printing, so numbers that are too long for that are passed in by name.
    long = (x for x in formula.atoms(sympy.Rational) if max(abs(x.p), x.q) >= 10**NATIVE_DIGITS)
    constants = {x: sympy.Dummy(real=True) for x in long}
    formula = formula.xreplace(constants)
    arguments = [[fresh[x] for x in row] for row in variables]
    slopes = [[formula.diff(x) for x in row] for row in arguments]
    if any(slope.has(sympy.Derivative) for row in slopes for slope in row):
        raise InputError("SymPy cannot differentiate the expression: give a gradient instead")
    return _lambdify(formula, arguments, constants), _lambdify(slopes, arguments, constants)


def _lambdify(formula: Any, arguments: list[list[Any]], constants: dict[Any, Any]) -> Function:
    import sympy

    dims = [len(row) for row in arguments]

    @lru_cache(maxsize=4)
    def in_context(context: Any) -> Any:
        # These shadow mpmath's own names, which would compute at the global precision.
        names = {name: getattr(context, name) for name in dir(context) if name[0] != "_"}
        inputs = [*constants.values(), *arguments]
        with SYMPY:
            function = sympy.lambdify(inputs, formula, [names, "mpmath"], cse=True)
        numbers = (_precision_of(context).number(rational("a coefficient", x)) for x in constants)
        return partial(function, *numbers)

    def evaluate(spectra: list[Array], context: Any) -> Any:
        if (found := [len(p) for p in spectra]) != dims:
            raise InputError(f"the objective has {dims} variables, but the spectra have {found}")
        try:
            return in_context(context)(*(p.tolist() for p in spectra))
        except (NameError, NotImplementedError) as error:
            raise InputError(f"mpmath cannot evaluate the expression: {error}") from None

    return evaluate


def _precision_of(context: Any) -> Precision:
    return precision("double" if isinstance(context.one, float) else context.dps)


def moreau_envelope(
    objective: Objective,
    smoothing: Number,
    *,
    prox: Callable[[list[Array], Real, Any], Any] | None = None,
) -> Objective:
    """min over q of φ(q) + ‖p − q‖²/(2λ), for λ = `smoothing`. Its smoothness is 1/λ.

    `prox(p, λ, ctx)` returns the minimising q. Without it φ must be finite everywhere, its
    `gradient` may be any subgradient, and q is searched for, to about half the working digits.
    """
    parameter, checked = positive("the smoothing", smoothing), CheckedObjective(objective)
    if prox is not None and not callable(prox):
        raise InputError("prox must be a function of p, λ and ctx")

    @lru_cache(maxsize=1)
    def envelope(context: Any, *point: tuple[Real, ...]) -> tuple[Real, list[Array]]:
        """The value and the gradient. The last point is cached, as the iteration needs both."""
        arithmetic = _precision_of(context)
        scale, p = arithmetic.number(parameter), [rounded(row, arithmetic) for row in point]
        if prox is None:
            nearest = _proximal_point(checked, p, scale, arithmetic)
        else:
            rows = prox([row.copy() for row in p], scale, arithmetic.context)
            pairs = zip(per_factor("prox", rows, len(p)), p, strict=True)
            nearest = [given_real("a row of prox", q, x.shape, arithmetic) for q, x in pairs]
        slopes = [(x - q) / scale for x, q in zip(p, nearest, strict=True)]
        penalty = sum(np.dot(slope, slope) for slope in slopes) * scale / 2
        return checked.value(nearest, arithmetic) + penalty, slopes

    return Objective(
        lambda p, context: envelope(context, *map(tuple, p))[0],
        lambda p, context: [slope.copy() for slope in envelope(context, *map(tuple, p))[1]],
        smoothness=to_fraction(1 / parameter),
    )


def _proximal_point(
    objective: CheckedObjective, spectra: list[Array], scale: Real, arithmetic: Precision
) -> list[Array]:
    """The ellipsoid method, which converges linearly however many kinks φ has."""
    start, cuts = np.concatenate(spectra), np.cumsum([len(p) for p in spectra])[:-1]

    def subgradient(q: Array) -> Array:
        slopes = objective.gradient(np.split(q, cuts), arithmetic)
        return np.concatenate(slopes) + (q - start) / scale

    # The ellipsoid is centre + axes·(unit ball). The formulas for a plane also serve on a line.
    n, first = max(2, len(start)), subgradient(start)
    radius = scale * arithmetic.sqrt(np.dot(first, first))
    centre, axes = start, rounded(np.eye(len(start)), arithmetic) * radius
    across = n / arithmetic.context.sqrt(n * n - 1)
    along, tolerance = arithmetic.number(fmpq(n, n + 1)), arithmetic.epsilon * radius**2 / scale
    for _ in range(2 * n * (n + 1) * (arithmetic.context.prec + 8)):
        direction = subgradient(centre) @ axes
        # By convexity no point of the ellipsoid improves on the centre by more than this.
        gap = arithmetic.sqrt(np.dot(direction, direction))
        if gap <= tolerance:
            break
        direction = direction / gap
        shift = axes @ direction
        centre = centre - shift / (n + 1)
        axes = axes * across + np.outer(shift * (along - across), direction)
    return np.split(centre, cuts)
