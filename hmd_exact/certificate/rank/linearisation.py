"""From a matrix M of rational expressions to a linear matrix L with rank L = rank M + k.

L is a system of linear equations. Its unknowns are a vector u and k auxiliary ones. Its last k
rows force each auxiliary unknown to be an intermediate result, and its first rows then give M·u.
"""

from __future__ import annotations

from flint import fmpq_poly, fmpz

from ...exact.expression import ExpressionMatrix, Inverse, Number, Product, Sum, Variable
from ...exact.field import coefficients_of
from ...exact.tensor import Tensor
from .. import limits
from ..limits import require_within
from .program import length, variables

Form = dict[tuple[int, int], fmpq_poly]
"""Σ c·xₖ·uⱼ as {(k, j): c}, with x₀ = 1. Each c is a polynomial in γ, reduced and not zero."""

_ONE, _ZERO, _MINUS_ONE = fmpq_poly([1]), fmpq_poly(), fmpq_poly([-1])


def linearise(matrix: ExpressionMatrix) -> Tensor:
    """The numerators of L as a tuple: the constant term, then one matrix for each variable."""
    system, (rows, cols) = _System(matrix), matrix.shape
    forms: list[Form] = [{} for _ in range(rows)]
    for position, place in enumerate(matrix.entries):
        system.add(forms[position // cols], system.times(place, position % cols, 0), _ONE)
    forms += system.equations
    height, width = len(forms), cols + len(system.equations)
    entries = {
        (k * height + i) * width + j: value
        for i, form in enumerate(forms)
        for (k, j), value in form.items()
    }
    common = fmpz(1)
    for denominator in {value.denom() for value in entries.values()}:
        common = common.lcm(denominator)
        bits = common.bit_length() * len(entries) * system.weight
        require_within(bits, limits.PRODUCT_BITS, "L in bits")
    positions, field = sorted(entries), matrix.field
    numerators = [(entries[at] * common).numer() for at in positions]
    real, *imag = field.joined([[int(x[k]) for x in numerators] for k in range(field.degree)])
    shape = (len(system.variables) + 1, height, width)
    return Tensor(shape, real, next(filter(any, imag), None), 1, positions)


def _cost(bits: int) -> int:
    """Arithmetic on fractions of this length, counted in terms with short coefficients."""
    return bits // 128 * (bits // 128).bit_length()


def _bits(value: fmpq_poly) -> int:
    return max(value.numer().height_bits(), value.denom().bit_length())


class _System:
    def __init__(self, matrix: ExpressionMatrix) -> None:
        self.matrix, self.variables = matrix, variables(matrix)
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
                self.add(form, {(0, unknown): _ONE}, value)
            case Variable(name):
                self.add(form, {(self.variables[name] + 1, unknown): _ONE}, _ONE)
            case Sum(terms):
                for term in terms:
                    self.add(form, self.times(term, unknown, depth + 1), _ONE)
            case Product(factors):
                form = {(0, unknown): _ONE}
                for factor in reversed(factors):
                    if not form:
                        break
                    if isinstance(self.matrix.nodes[factor], Number):
                        value = self.times(factor, unknown, depth + 1).get((0, unknown), _ZERO)
                        form = self.add({}, form, value)
                    else:
                        named, value = self._name(form)
                        form = self.add({}, self.times(factor, named, depth + 1), value)
            case Inverse(operand):
                named, equation = self._new_unknown()
                self.add(equation, self.times(operand, named, depth + 1), _ONE)
                self.add(equation, {(0, unknown): _ONE}, _MINUS_ONE)
                form = {(0, named): _ONE}
        self._forms[place, unknown] = form
        return form

    def add(self, total: Form, form: Form, factor: fmpq_poly) -> Form:
        """Add factor·form to `total`, in place. All the arithmetic is done, and counted, here."""
        self._charge(1)
        factor_bits = _bits(factor)
        for key, value in form.items():
            before = total.pop(key, _ZERO)
            bits = _bits(value) + factor_bits + (before is not _ZERO and _bits(before))
            self._charge(1 + _cost(self.weight * bits))
            term = value if factor is _ONE else factor * value % self._modulus
            if after := before + term:
                total[key] = after
        return total

    def _charge(self, terms: int) -> None:
        self._terms += terms
        require_within(self._terms, self._allowed, "the linearisation's number of terms")

    def _name(self, form: Form) -> tuple[int, fmpq_poly]:
        """An unknown and a number whose product equals the nonzero form."""
        (variable, unknown), value = next(iter(form.items()))
        if len(form) == 1 and variable == 0:
            return unknown, value
        if (key := frozenset((at, *x.coeffs()) for at, x in form.items())) not in self._names:
            self._names[key], equation = self._new_unknown()
            self.add(equation, form | {(0, self._names[key]): _MINUS_ONE}, _ONE)
        return self._names[key], _ONE

    def _new_unknown(self) -> tuple[int, Form]:
        self.equations.append({})
        return self.matrix.shape[1] + len(self.equations) - 1, self.equations[-1]
