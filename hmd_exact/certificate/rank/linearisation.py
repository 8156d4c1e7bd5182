"""From a matrix M of rational expressions to a linear matrix L with rank L = rank M + k.

L is a system of linear equations. Its unknowns are a vector u and k auxiliary ones. Its last k
rows force each auxiliary unknown to be an intermediate result, and its first rows then give M·u.
"""

from __future__ import annotations

from flint import fmpq, fmpz

from ...exact.expression import ExpressionMatrix, Inverse, Number, Product, Sum, Variable
from ...exact.tensor import Tensor
from .. import limits
from ..limits import require_within
from .program import length, variables

Scalar = tuple[fmpq, fmpq]
Form = dict[tuple[int, int], Scalar]
"""Σ c·xₖ·uⱼ as {(k, j): c}, with x₀ = 1. No c is zero."""

_ONE, _ZERO = (fmpq(1), fmpq(0)), (fmpq(0), fmpq(0))
_MINUS_ONE = (fmpq(-1), fmpq(0))


def linearise(matrix: ExpressionMatrix) -> Tensor:
    """The numerators of L as a tuple: the constant term, then one matrix for each variable."""
    system, (rows, cols) = _System(matrix), matrix.shape
    forms: list[Form] = [{} for _ in range(rows)]
    for position, place in enumerate(matrix.entries):
        system.add(forms[position // cols], system.times(place, position % cols, 0), _ONE)
    forms += system.equations
    height, width = len(forms), cols + len(system.equations)
    entries = sorted(
        ((k * height + i) * width + j, value)
        for i, form in enumerate(forms)
        for (k, j), value in form.items()
    )
    common = fmpz(1)
    for denominator in {part.q for _, value in entries for part in value}:
        common = common.lcm(denominator)
        require_within(common.bit_length() * len(entries), limits.PRODUCT_BITS, "L in bits")
    real, imag = ([int((value[part] * common).p) for _, value in entries] for part in (0, 1))
    shape = (len(system.variables) + 1, height, width)
    return Tensor(shape, real, imag if any(imag) else None, 1, [at for at, _ in entries])


def _cost(bits: int) -> int:
    """Arithmetic on fractions of this length, counted in terms with short coefficients."""
    return bits // 128 * (bits // 128).bit_length()


class _System:
    def __init__(self, matrix: ExpressionMatrix) -> None:
        self.matrix, self.variables = matrix, variables(matrix)
        self.equations: list[Form] = []
        self._forms: dict[tuple[int, int], Form] = {}
        self._names: dict[frozenset[tuple[tuple[int, int], Scalar]], int] = {}
        numbers = (node for node in matrix.nodes if isinstance(node, Number))
        written = sum(
            _cost((abs(x.real) | abs(x.imag) | x.denominator).bit_length()) for x in numbers
        )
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
                value = fmpq(real, denominator), fmpq(imag, denominator)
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

    def add(self, total: Form, form: Form, factor: Scalar) -> Form:
        """Add factor·form to `total`, in place. All the arithmetic is done, and counted, here."""
        self._charge(1)
        factor_bits = factor[0].height_bits() + factor[1].height_bits()
        for key, (real, imag) in form.items():
            a, b = total.pop(key, _ZERO)
            bits = a.height_bits() + b.height_bits() + real.height_bits() + imag.height_bits()
            self._charge(1 + _cost(bits + factor_bits))
            a, b = a + factor[0] * real - factor[1] * imag, b + factor[0] * imag + factor[1] * real
            if a or b:
                total[key] = a, b
        return total

    def _charge(self, terms: int) -> None:
        self._terms += terms
        require_within(self._terms, self._allowed, "the linearisation's number of terms")

    def _name(self, form: Form) -> tuple[int, Scalar]:
        """An unknown and a number whose product equals the nonzero form."""
        (variable, unknown), value = next(iter(form.items()))
        if len(form) == 1 and variable == 0:
            return unknown, value
        if (key := frozenset(form.items())) not in self._names:
            self._names[key], equation = self._new_unknown()
            self.add(equation, form | {(0, self._names[key]): _MINUS_ONE}, _ONE)
        return self._names[key], _ONE

    def _new_unknown(self) -> tuple[int, Form]:
        self.equations.append({})
        return self.matrix.shape[1] + len(self.equations) - 1, self.equations[-1]
