"""Expanding a term whose variables commute into a polynomial, within the limits on work."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import reduce
from itertools import permutations
from math import comb, factorial, gcd
from typing import NamedTuple

from ...exact.tensor import order_sign
from .. import input_limits, names
from ..common import scalars
from ..common.context import Context
from ..common.scalars import ONE, Scalar
from ..read_errors import PastLimitError, ReadError, past_limit
from . import terms
from .constants import elementary
from .constants.monomials import RATIONAL, Monomial, Polynomial, Powers
from .terms import Term


def expand(term: Term, context: Context) -> Polynomial:
    try:
        return _expand(term, context)
    except ReadError as error:
        raise error.moved(term.at if error.at is None else error.at) from None


def _expand(term: Term, context: Context) -> Polynomial:
    match term:
        case terms.Constant(value):
            return {RATIONAL: scalars.reduced(*value)} if value[0] or value[1] else {}
        case terms.Name(name):
            return {Monomial(variables=((name, 1),)): ONE}
        case terms.Irrational(name):
            return elementary.named(name)
        case terms.Call(name, argument):
            if not terms.is_constant(argument):
                raise ReadError(f"{name} of a variable is not a rational expression")
            if name == "exp":
                return elementary.exponential(expand(argument, context), context)
            return elementary.cosine(expand(argument, context), name, context)
        case terms.RootOf(polynomial, place):
            budget_expansion(polynomial, context)
            return elementary.polynomial_root(
                expand(polynomial, context), _place(place, context), context
            )
        case terms.Basis(index):
            return {Monomial(index): ONE}
        case terms.Add(parts):
            return _collect(item for part in parts for item in expand(part, context).items())
        case terms.Multiply(parts):
            return _product([expand(part, context) for part in parts], context)
        case terms.Wedge(parts):
            return _wedge([_as_vectors(expand(part, context), "∧") for part in parts], context)
        case terms.OuterProduct(parts):
            return _product([_as_vectors(expand(part, context), "⊗") for part in parts], context)
        case terms.Power(base):
            return _power(expand(base, context), exponent_of(term, context), context)


def _place(place: Term | int, context: Context) -> Scalar | int:
    if isinstance(place, int):
        return place
    if (value := expand(place, context)).keys() - {RATIONAL}:
        raise ReadError("a root is picked by a number near it, such as 1.26 or -0.63+1.09i")
    return value.get(RATIONAL, scalars.ZERO)


def exponent_of(power: terms.Power, context: Context) -> Fraction:
    value = expand(power.exponent, context)
    real, imag, denominator = value.get(RATIONAL, scalars.ZERO)
    if imag or value.keys() - {RATIONAL} or not terms.is_constant(power.exponent):
        cause = "an exponent must be a rational number: give a parameter its value with --set"
        raise ReadError(f"{cause}, and write NCAlgebra's ** as *", power.at)
    if max(abs(real), denominator) > input_limits.EXPONENT:
        raise past_limit("an exponent is", input_limits.EXPONENT, at=power.at)
    return Fraction(real, denominator)


def _collect(items: Iterable[tuple[Monomial, Scalar]]) -> Polynomial:
    total: Polynomial = {}
    for monomial, value in items:
        total[monomial] = scalars.add(total[monomial], value) if monomial in total else value
    return {monomial: value for monomial, value in total.items() if value[0] or value[1]}


def _product(factors: list[Polynomial], context: Context) -> Polynomial:
    total = factors[0]
    for factor in factors[1:]:
        _count_work(total, factor, context)
        total = _collect(_times(*x, *y) for x in total.items() for y in factor.items())
    return total


def _count_work(left: Polynomial, right: Polynomial, context: Context) -> None:
    """Count the work of a product that is more than linear in the text."""
    size, longer = sorted(max(map(scalars.bits, x.values()), default=0) for x in (left, right))
    input_limits.check_bits(len(left) * len(right) * longer, "multiplying this out is")
    if min(len(left), len(right)) > 1 or size > 4096:
        context.expansion_work += len(left) * len(right) * (1 + size // 128)
        if context.expansion_work > input_limits.UNFORESEEN_TERMS:
            raise PastLimitError("multiplying this out is past the limit on expansion")


def _times(m: Monomial, x: Scalar, n: Monomial, y: Scalar) -> tuple[Monomial, Scalar]:
    value = scalars.multiply(x, y)
    if (square := gcd(m.radicand, n.radicand)) > 1:
        value = scalars.multiply(value, (square, 0, 1))
    input_limits.check_axes(len(m.ket) + len(n.ket))
    return Monomial(
        m.ket + n.ket,
        _merged(m.variables, n.variables),
        m.radicand * n.radicand // square**2,
        _merged(m.irrationals, n.irrationals),
    ), value


def _merged(left: Powers, right: Powers) -> Powers:
    if not left or not right:
        return left or right
    total = dict(left)
    for name, exponent in right:
        total[name] = total.get(name, 0) + exponent
    input_limits.check_axes(len(total))
    return tuple(sorted(item for item in total.items() if item[1]))


def _wedge(factors: list[Polynomial], context: Context) -> Polynomial:
    """e₀∧e₁ is |01> − |10>. The product is taken on the kets whose indices increase."""
    total: Polynomial = {RATIONAL: ONE}
    for factor in factors:
        rising = {m: x for m, x in factor.items() if m.ket == tuple(sorted(set(m.ket)))}
        if _collect(_reordered(rising, context)) != factor:
            raise ReadError("a factor of ∧ must be a vector, or be antisymmetric itself")
        terms = _product([total, rising], context).items()
        total = _collect(_signed(m, x, sorted(m.ket)) for m, x in terms if order_sign(m.ket))
    return dict(_reordered(total, context))


def _reordered(rising: Polynomial, context: Context) -> Iterable[tuple[Monomial, Scalar]]:
    """Each term in every order of its indices."""
    lengths = ((m, 1 + scalars.bits(x) // 1024) for m, x in rising.items())
    context.wedge_terms += sum(factorial(len(m.ket)) * length for m, length in lengths)
    if context.wedge_terms > input_limits.WEDGE_TERMS:
        raise past_limit("writing out the wedge products is", input_limits.WEDGE_TERMS, "terms")
    return (_signed(m, x, ket) for m, x in rising.items() for ket in permutations(m.ket))


def _signed(monomial: Monomial, value: Scalar, ket: Sequence[int]) -> tuple[Monomial, Scalar]:
    """The term with its indices in another order."""
    sign = order_sign(monomial.ket) * order_sign(ket)
    return monomial._replace(ket=tuple(ket)), scalars.multiply(value, (sign, 0, 1))


def _as_vectors(factor: Polynomial, symbol: str) -> Polynomial:
    """A factor of ⊗ or ∧, with a_k read as the k-th basis vector."""
    if all(m.ket and not m.variables for m in factor):
        return factor
    used = [name for m in factor for name, _ in m.variables]
    linear = all(not m.ket and [k for _, k in m.variables] == [1] for m in factor)
    letters = {name.rstrip("0123456789") for name in used}
    if not linear or len(letters) > 1 or any(len(names.subscripts(x)) != 1 for x in used):
        raise ReadError(
            f"{symbol} stands between kets, or between vectors such as e_0 and (e_1 + e_2)"
        )
    return _collect(
        (m._replace(ket=(int(names.subscripts(m.variables[0][0])[0]),), variables=()), value)
        for m, value in factor.items()
    )


def _power(base: Polynomial, exponent: Fraction, context: Context) -> Polynomial:
    if exponent.denominator > 1 or exponent < 0:
        if any(m.ket or m.variables for m in base):
            raise ReadError("a polynomial has no roots of, or divisions by, variables or kets")
        base = elementary.zero_tested(base, context)
    if not base and exponent < 0:
        raise ReadError("division by zero")
    if exponent.denominator > 1 and base:
        base = elementary.root(base, exponent.denominator, context)
    if exponent < 0:
        base = elementary.inverse(base, context)
    if any(m.ket for m in base) and exponent != 1:
        raise ReadError("a ket has no powers: write out the tensor product")
    total: Polynomial = {RATIONAL: ONE}
    if len(base) > 1 and any(m.variables for m in base):
        # Squaring a long polynomial takes more products than all these short steps together.
        return _product([total] + [base] * exponent.numerator, context)
    for bit in f"{abs(exponent.numerator):b}":
        total = _product([total, total, base] if bit == "1" else [total, total], context)
    return total


class _Estimate(NamedTuple):
    """Bounds on the expansion of a term, counting every constant as one monomial."""

    monomials: int = 1
    degree: int = 0
    variables: frozenset[str] = frozenset()
    kets: bool = False
    products: int = 0


def budget_expansion(term: Term, context: Context) -> None:
    """Estimate the products needed to expand a term, and refuse it or add them to the budget."""
    context.expansion_work -= _estimate(term, context).products


def _estimate(term: Term, context: Context) -> _Estimate:
    size = _Estimate()
    match term:
        case terms.Name(name):
            size = _Estimate(degree=1, variables=frozenset([name]))
        case terms.Basis():
            size = _Estimate(degree=1, kets=True)
        case terms.Add(parts):
            monomials, degrees, variables, kets, products = zip(
                *(_estimate(part, context) for part in parts), strict=True
            )
            used = frozenset().union(*variables)
            size = _Estimate(sum(monomials), max(degrees), used, any(kets), sum(products))
        case terms.Multiply(parts) | terms.OuterProduct(parts):
            ordered = isinstance(term, terms.OuterProduct)
            sizes = (_estimate(part, context) for part in parts)
            size = reduce(lambda x, y: _estimate_product(x, y, term, ordered), sizes)
        case terms.Power(base) if not terms.is_constant(base):
            factor = _estimate(base, context)
            size = _Estimate(products=factor.products)
            count = abs(exponent_of(term, context).numerator)
            for _ in range(min(count, input_limits.AXES + 1)):
                size = _estimate_product(size, factor._replace(products=0), term)
    _check_estimate(size, term)
    return size


def _estimate_product(x: _Estimate, y: _Estimate, term: Term, ordered: bool = False) -> _Estimate:
    pairs, degree, used = x.monomials * y.monomials, x.degree + y.degree, x.variables | y.variables
    kets = ordered or x.kets or y.kets
    size = _Estimate(pairs, degree, used, kets, x.products + y.products + pairs)
    _check_estimate(size, term)
    # A form of degree d in n commuting variables has at most C(n + d - 1, d) monomials.
    most = comb(len(used) + degree - 1, degree) if used and not kets else pairs
    return size._replace(monomials=min(pairs, most))


def _check_estimate(size: _Estimate, term: Term) -> None:
    if size.degree > input_limits.AXES:
        raise past_limit("the degree is", input_limits.AXES, "axes", term.at)
    if size.products > input_limits.EXPANSION_TERMS:
        limit = input_limits.EXPANSION_TERMS
        raise past_limit("multiplying this out is", limit, "products", term.at)
