"""Converting SymPy expressions to terms."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

from ...symbolic.theorems import expression_text
from .. import names
from ..common import scalars
from ..common.context import Context
from ..notation import terms
from ..notation.functions import tangent
from ..notation.terms import Term
from ..notation.tokens import named
from ..read_errors import ReadError, quoted


def term_of(expression: Any, context: Context) -> Term:
    import sympy

    if isinstance(expression, sympy.Poly):
        if expression.domain.is_FiniteField:
            raise ReadError("a polynomial over a finite field cannot be read")
        expression = expression.as_expr()
    if isinstance(expression, sympy.Rational):
        return terms.Constant((int(expression.p), 0, int(expression.q)))
    if isinstance(expression, sympy.Float) and context.options.binary_floats:
        exact = sympy.Rational(expression)
        return terms.Constant(context.binary(Fraction(exact.p, exact.q)))
    if isinstance(expression, sympy.Float):
        return terms.Constant(context.decimal(_shortest(expression)) or scalars.ZERO)
    if expression is sympy.I:
        return terms.Constant(scalars.UNIT)
    if isinstance(expression, sympy.Symbol | sympy.Indexed):
        return named(_name(expression, context), None, context)
    if isinstance(expression, sympy.Add | sympy.Mul):
        parts = [term_of(part, context) for part in expression.args]
        return terms.Add(parts) if expression.is_Add else terms.Multiply(parts)
    if isinstance(expression, sympy.Pow):
        return terms.Power(term_of(expression.base, context), term_of(expression.exp, context))
    if getattr(expression, "is_number", False):
        if (term := _algebraic(expression, context)) is not None:
            return term
        if expression.is_finite and expression.is_zero is False:
            return terms.Irrational(expression_text(expression))
        raise ReadError(f"{quoted(expression_text(expression))} is not a finite, exact number")
    raise ReadError(f"{quoted(expression_text(expression))} is not a rational expression")


def _algebraic(number: Any, context: Context) -> Term | None:
    """The term of a number that SymPy holds in one of its forms for algebraic numbers."""
    import sympy

    if isinstance(number, sympy.AlgebraicNumber):
        return term_of(number.as_expr(), context)
    if number in (sympy.GoldenRatio, sympy.TribonacciConstant):
        return term_of(number.expand(func=True), context)
    if isinstance(number, sympy.CRootOf):
        powers = enumerate(reversed(number.poly.all_coeffs()))
        variable = terms.Name("x")
        parts: list[Term] = [
            terms.Multiply([term_of(c, context), terms.Power(variable, terms.Constant((k, 0, 1)))])
            for k, c in powers
        ]
        return terms.RootOf(terms.Add(parts), int(number.index))
    name = type(number).__name__
    if name not in ("exp", "cos", "sin", "tan"):
        return None
    if not (number.args[0] / sympy.pi / (sympy.I if name == "exp" else 1)).is_Rational:
        return None
    argument = term_of(number.args[0], context)
    return tangent(argument, None) if name == "tan" else terms.Call(name, argument)


def symbol_name(symbol: Any) -> str:
    """The name that the symbol has when it is written in a text."""
    return names.canonical(str(symbol))


def _name(symbol: Any, context: Context) -> str:
    name = symbol_name(symbol)
    if not name or name[0].isdigit():
        raise ReadError(f"{quoted(str(symbol))} cannot be the name of a variable")
    if context.symbols.setdefault(name, symbol) != symbol:
        raise ReadError(f"two different symbols are both named {name}")
    return name


def _shortest(number: Any) -> str:
    """The shortest decimal of a double, and every digit of a Float of another precision."""
    double = float(number)
    return repr(double) if number._prec == 53 and number == type(number)(double) else str(number)
