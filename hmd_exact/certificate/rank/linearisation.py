"""From a matrix M of rational expressions to a linear matrix L with rank L = rank M + k.

L is a system of linear equations. Its unknowns are a vector u and k auxiliary ones. Its last k
rows force each auxiliary unknown to be an intermediate result, and its first rows then give M·u.
Scalars go into the coefficients, which are then polynomials.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

from flint import fmpq_poly, fmpz

from ...exact.expression import ExpressionMatrix, Inverse, Number, Product, Sum, Variable
from ...exact.field import coefficients_of
from ...exact.tensor import Tensor, tensor_of
from .. import limits
from ..limits import require_within
from .program import length, operands, variables
from .scalar_polynomials import Monomial, PolynomialArray

Form = dict[tuple[int, int, Monomial], fmpq_poly]
"""Σ c·tᵃ·xₖ·uⱼ as {(k, j, tᵃ): c}, with x₀ = 1 and a monomial tᵃ in the scalars.

Each c is a polynomial in γ, reduced and not zero.
"""

_ONE, _ZERO, _MINUS_ONE = fmpq_poly([1]), fmpq_poly(), fmpq_poly([-1])


def linearise(matrix: ExpressionMatrix) -> Tensor:
    """The numerators of L as a tuple, with a matrix for each product tᵃ·xₖ."""
    return as_tuple(with_coefficients(matrix))


def as_tuple(linear: PolynomialArray) -> Tensor:
    count, *sides = linear.shape
    return replace(linear.coefficients, shape=(len(linear.monomials) * count, *sides))


def with_coefficients(matrix: ExpressionMatrix) -> PolynomialArray:
    """The numerators of L: the constant term, then a matrix for each variable that is no scalar."""
    system, (rows, cols) = _System(matrix), matrix.shape
    forms: list[Form] = [{} for _ in range(rows)]
    for position, place in enumerate(matrix.entries):
        system.add(forms[position // cols], system.times(place, position % cols, 0), _ONE)
    forms += system.equations
    height, width = len(forms), cols + len(system.equations)
    monomials = sorted({(), *(monomial for form in forms for _, _, monomial in form)})
    count = len(system.variables) + 1
    first = {monomial: number * count for number, monomial in enumerate(monomials)}
    entries = {
        ((first[monomial] + k) * height + i) * width + j: value
        for i, form in enumerate(forms)
        for (k, j, monomial), value in form.items()
    }
    common = fmpz(1)
    for denominator in {value.denom() for value in entries.values()}:
        common = common.lcm(denominator)
        bits = common.bit_length() * len(entries) * system.weight
        require_within(bits, limits.PRODUCT_BITS, "L in bits")
    positions, field = sorted(entries), matrix.field
    numerators = [(entries[at] * common).numer() for at in positions]
    parts = field.joined([[int(x[k]) for x in numerators] for k in range(field.degree)])
    shape = (len(monomials), count, height, width)
    return PolynomialArray(monomials, tensor_of(shape, parts, positions))


def _cost(bits: int) -> int:
    """Arithmetic on fractions of this length, counted in terms with short coefficients."""
    return bits // 128 * (bits // 128).bit_length()


def _bits(value: fmpq_poly) -> int:
    return max(value.numer().height_bits(), value.denom().bit_length())


def _product(left: Monomial, right: Monomial) -> Monomial:
    return tuple(sorted((Counter(dict(left)) + Counter(dict(right))).items()))


class _System:
    def __init__(self, matrix: ExpressionMatrix) -> None:
        self.matrix, self.scalars = matrix, {name: k for k, name in enumerate(matrix.scalars)}
        others = (name for name in variables(matrix) if name not in self.scalars)
        self.variables = {name: k for k, name in enumerate(others)}
        self._is_coefficient: list[bool] = []
        for node in matrix.nodes:
            is_joined = bool(self.scalars) and isinstance(node, Sum | Product)
            self._is_coefficient.append(
                isinstance(node, Number)
                or (isinstance(node, Variable) and node.name in self.scalars)
                or (is_joined and all(self._is_coefficient[k] for k in operands(node)))
            )
        self.equations: list[Form] = []
        self._forms: dict[tuple[int, int], Form] = {}
        self._names: dict[frozenset[tuple[object, ...]], int] = {}
        self._modulus, self.weight = fmpq_poly(matrix.field.polynomial), matrix.field.degree // 2

        parts = ((x.real, x.imag, x.denominator) for x in matrix.numbers())
        written = sum(_cost(self.weight * max(x.bit_length() for x in each)) for each in parts)
        allowed = limits.FREE_TERMS + limits.TERMS_PER_ITEM * (length(matrix) + written)
        self._terms, self._allowed = 0, min(allowed, limits.TERMS)

    def times(self, place: int, unknown: int, depth: int) -> Form:
        """A form that equals node·unknown in every solution of the equations."""
        if (place, unknown) in self._forms:
            return self._forms[place, unknown]
        require_within(depth, limits.NESTING, "the depth of an expression")
        form: Form = {}
        match self.matrix.nodes[place]:
            case Number(real, imag, denominator):
                value = fmpq_poly(list(coefficients_of(real, imag)), denominator)
                self.add(form, {(0, unknown, ()): _ONE}, value)
            case Variable(name) if name in self.scalars:
                self.add(form, {(0, unknown, ((self.scalars[name], 1),)): _ONE}, _ONE)
            case Variable(name):
                self.add(form, {(self.variables[name] + 1, unknown, ()): _ONE}, _ONE)
            case Sum(terms):
                for term in terms:
                    self.add(form, self.times(term, unknown, depth + 1), _ONE)
            case Product(factors):
                form = {(0, unknown, ()): _ONE}
                for factor in reversed(factors):
                    if not form:
                        break
                    if self._is_coefficient[factor]:
                        own = self.times(factor, unknown, depth + 1)
                        multiplier = {monomial: value for (*_, monomial), value in own.items()}
                    else:
                        named, multiplier = self._name(form)
                        form = self.times(factor, named, depth + 1)
                    form, before = {}, form
                    for monomial, value in multiplier.items():
                        self.add(form, before, value, monomial)
            case Inverse(operand):
                named, equation = self._new_unknown()
                self.add(equation, self.times(operand, named, depth + 1), _ONE)
                self.add(equation, {(0, unknown, ()): _ONE}, _MINUS_ONE)
                form = {(0, named, ()): _ONE}
        self._forms[place, unknown] = form
        return form

    def add(self, total: Form, form: Form, factor: fmpq_poly, monomial: Monomial = ()) -> Form:
        """Add factor·monomial·form to `total`. All the arithmetic is done, and counted, here."""
        self._charge(1)
        factor_bits = _bits(factor)
        for key, value in form.items():
            if monomial:
                key = (*key[:2], _product(key[2], monomial))
            before = total.pop(key, _ZERO)
            bits = _bits(value) + factor_bits + (before is not _ZERO and _bits(before))
            self._charge(1 + len(key[2]) // 4 + _cost(self.weight * bits))
            term = value if factor is _ONE else factor * value % self._modulus
            if after := before + term:
                total[key] = after
        return total

    def _charge(self, terms: int) -> None:
        self._terms += terms
        require_within(self._terms, self._allowed, "the linearisation's number of terms")

    def _name(self, form: Form) -> tuple[int, dict[Monomial, fmpq_poly]]:
        """An unknown and a polynomial in the scalars whose product equals the nonzero form."""
        _, unknown, _ = next(iter(form))
        if all(key[:2] == (0, unknown) for key in form):
            return unknown, {monomial: value for (_, _, monomial), value in form.items()}
        if (key := frozenset((at, *x.coeffs()) for at, x in form.items())) not in self._names:
            self._names[key], equation = self._new_unknown()
            self.add(equation, form | {(0, self._names[key], ()): _MINUS_ONE}, _ONE)
        return self._names[key], {(): _ONE}

    def _new_unknown(self) -> tuple[int, Form]:
        self.equations.append({})
        return self.matrix.shape[1] + len(self.equations) - 1, self.equations[-1]
