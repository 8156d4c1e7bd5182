"""The value and the gradient of a SymPy expression, as functions for any mpmath context."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import sympy

from ..arguments import rational
from ..descent.arithmetic import Array
from ..errors import InputError
from .objective import Function


def compiled(expression: Any, variables: Sequence[Sequence[Any]]) -> tuple[Function, Function]:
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
    return _function(formula, arguments), _function(slopes, arguments)


def _function(formula: Any, arguments: list[list[Any]]) -> Function:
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
