"""Roots, inverses, exponentials and cosines of constants, as formal products."""

from __future__ import annotations

from fractions import Fraction
from functools import partial
from math import isqrt, prod

from flint import acb, fmpq, fmpq_poly, fmpz, fmpz_poly

from ....certificate.limits import FIELD_DEGREE
from ....errors import DegreeError
from ....exact.arb_precision import workprec
from ....exact.field import roots_of
from ....spelling.exact_entries import root_text, scalar_text
from ....symbolic import fields
from ....symbolic.fields import TOWER_DEGREE
from ....threads import SYMPY
from ...common import scalars
from ...common.context import Context
from ...common.scalars import ONE, Scalar
from ...read_errors import ReadError, naming_limits
from ..printer import multiple_text
from .evaluation import Evaluation
from .monomials import (
    RATIONAL,
    Definition,
    Monomial,
    Polynomial,
    Radical,
    Root,
    Turn,
    constant_text,
    is_surely_nonzero,
)

_FACTORED = 10**9
"""A square root of an integer below this is made square-free."""
_PI = Monomial(irrationals=(("pi", 1),))
_RATIONAL_COSINES = {1: ONE, 2: (-1, 0, 1), 3: (-1, 0, 2), 4: scalars.ZERO, 6: (1, 0, 2)}


def named(name: str, exponent: int = 1) -> Polynomial:
    return {Monomial(irrationals=((name, exponent),)): ONE}


def _defined(name: str, definition: Definition, context: Context, exponent: int = 1) -> Polynomial:
    context.algebraic[name] = definition
    return named(name, exponent)


def _rational(value: Scalar) -> Polynomial:
    return {RATIONAL: value} if value[0] or value[1] else {}


def is_algebraic(constant: Polynomial, context: Context) -> bool:
    return all(name in context.algebraic for m in constant for name, _ in m.irrationals)


def zero_tested(constant: Polynomial, context: Context) -> Polynomial:
    """The constant, with no terms if it is zero. It is refused if that cannot be told."""
    if is_surely_nonzero(constant):
        return constant
    if not is_algebraic(constant, context):
        raise ReadError(f"the irrational number {constant_text(constant)} cannot be read exactly")
    return constant if Evaluation(context.algebraic, [constant]).value(constant) else {}


def exponential(argument: Polynomial, context: Context) -> Polynomial:
    """A root of unity at the rational multiples of πi, and otherwise just a name."""
    real, imag, denominator = argument.get(_PI, scalars.ZERO)
    if argument.keys() - {_PI} or real:
        return named(f"exp({constant_text(argument)})")
    step, order = (Fraction(imag, 2 * denominator) % 1).as_integer_ratio()
    if 4 % order == 0:
        return {RATIONAL: scalars.POWERS_OF_I[4 * step // order]}
    name = f"exp({_angle_text(Fraction(2, order), 'pi*i')})"
    return _defined(name, Turn(1, order, False), context, step)


def _angle_text(share: Fraction, unit: str = "pi") -> str:
    multiple = multiple_text((share.numerator, 0, 1), unit)
    return f"{multiple}/{scalar_text((share.denominator, 0, 1))}"


def cosine(argument: Polynomial, function: str, context: Context) -> Polynomial:
    """The cosine or the sine. It is algebraic at the rational multiples of π."""
    real, imag, denominator = argument.get(_PI, scalars.ZERO)
    if argument.keys() - {_PI} or imag:
        raise ReadError(f"{function} is read only at rational multiples of pi, such as 2*pi/7")
    angle = Fraction(real, denominator) % 2
    turn = (angle / 2 - Fraction(function == "sin", 4)) % 1
    if turn.denominator in _RATIONAL_COSINES:
        return _rational(_RATIONAL_COSINES[turn.denominator])
    name = f"{function}({_angle_text(angle)})"
    return _defined(name, Turn(turn.numerator, turn.denominator, True), context)


def inverse(constant: Polynomial, context: Context) -> Polynomial:
    """Of a nonzero constant."""
    if len(constant) > 1:
        name = f"({constant_text(constant)})"
        if not is_algebraic(constant, context):
            return named(name, -1)
        return _defined(f"{name}^-1", Radical(constant, -1), context)
    ((m, value),) = constant.items()
    flipped = m._replace(irrationals=tuple((name, -k) for name, k in m.irrationals))
    return {flipped: scalars.multiply(scalars.inverse(value), (1, 0, m.radicand))}


def root(constant: Polynomial, order: int, context: Context) -> Polynomial:
    """The principal root of a nonzero constant."""
    real, imag, denominator = constant.get(RATIONAL, scalars.ZERO)
    is_rational, text = not imag and constant.keys() == {RATIONAL}, constant_text(constant)
    if is_rational and order == 2:
        square = abs(real) * denominator
        if inside := _square_free_part(square):
            outside = isqrt(square // inside)
            value = (outside, 0, denominator) if real > 0 else (0, outside, denominator)
            return {Monomial(radicand=inside): scalars.reduced(*value)}
    base = text if text.isdigit() else f"({text})"
    name = f"sqrt({text})" if order == 2 else f"{base}^(1/{order})"
    if not is_algebraic(constant, context):
        return named(name)
    is_real_term = len(constant) == 1 and not any(imag for _, imag, _ in constant.values())
    if order % 2 and is_real_term and text[0] == "-":
        context.convention(f"{name} is the principal root, which is not real", "principal root")
    return _defined(name, Radical(constant, order), context)


def _square_free_part(number: int) -> int | None:
    """None if that would take factoring a large number."""
    if number < _FACTORED:
        return prod(int(prime) for prime, power in fmpz(number).factor() if power % 2)
    return 1 if fmpz(number).is_square() else None


def polynomial_root(polynomial: Polynomial, place: Scalar | int, context: Context) -> Polynomial:
    """The root that is near a number, or the one that has this index in SymPy's order."""
    integral = _in_one_variable(polynomial)
    with naming_limits("this root"):
        if integral.degree() > (FIELD_DEGREE if isinstance(place, int) else TOWER_DEGREE):
            raise DegreeError
        if isinstance(place, int):
            integral, place = _indexed_root(integral, place)
        integral //= integral.gcd(integral.derivative())
        field, scale = fields.isolated(integral, partial(_nearest, integral, place))
    if field.degree == 1:
        return _rational(scalars.reduced(-field.coefficients[0], 0, scale))
    return _defined(root_text(field, scale), Root(field, scale), context)


def _in_one_variable(polynomial: Polynomial) -> fmpz_poly:
    """The polynomial in integers."""
    variables = {name for m in polynomial for name, _ in m.variables}
    if len(variables) != 1 or any(
        m._replace(variables=()) != RATIONAL or value[1] for m, value in polynomial.items()
    ):
        raise ReadError("a root needs a polynomial in one variable, with rational coefficients")
    total = fmpq_poly()
    for monomial, (real, _, denominator) in polynomial.items():
        total[sum(k for _, k in monomial.variables)] = fmpq(real, denominator)
    return total.numer()


def _nearest(polynomial: fmpz_poly, near: Scalar, bits: int) -> acb:
    bits += scalars.bits(near)
    if not (roots := roots_of(polynomial, bits)):
        raise ReadError("the roots of this polynomial lie too close together to tell apart")
    with workprec(bits):
        point = acb(near[0], near[1]) / near[2]
        best, *others = sorted(roots, key=lambda z: abs(z - point).mid())
        if not all(4 * abs(best - point) < abs(z - point) for z in others):
            raise ReadError("the approximation does not single out one root: give more digits")
    return best


def _indexed_root(polynomial: fmpz_poly, index: int) -> tuple[fmpz_poly, Scalar]:
    """A polynomial that has the root, and a number near it."""
    import sympy

    if not 0 <= index < polynomial.degree():
        raise ReadError(f"the roots of this polynomial count from 0 to {polynomial.degree() - 1}")
    with SYMPY:
        own = sympy.Poly(list(map(int, polynomial.coeffs()))[::-1], sympy.Dummy())
        # SymPy may take out a rational factor, or find the whole root rational.
        scale, root = sympy.CRootOf(own, index, radicals=False).as_coeff_Mul()
        if not isinstance(root, sympy.CRootOf):
            return fmpz_poly([-int(scale.p), int(scale.q)]), (int(scale.p), 0, int(scale.q))
        distinct = polynomial // polynomial.gcd(polynomial.derivative())
        # Its rectangles hold one root each, and shrink slowly, so they are halved only as needed.
        for bits in range(0, 4096, 4):
            width = sympy.Rational(1, 2**bits)
            parts = (scale * root.eval_rational(width, width)).as_real_imag()
            near = scalars.from_parts(*((int(x.p), 0, int(x.q)) for x in parts))
            with workprec(64 + 2 * bits):
                point = acb(near[0], near[1]) / near[2]
                reach = fmpq(8 * abs(int(scale.p)), int(scale.q) << bits)
                roots = roots_of(distinct, 64 + bits + distinct.height_bits())
                if sum(not abs(z - point) > reach for z in roots) < 2:
                    break
    return polynomial, near
