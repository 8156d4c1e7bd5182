"""Exact entries as NumPy's doubles, and as SymPy's numbers."""

from __future__ import annotations

import re
import sys
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from math import gcd
from typing import Any

from ..errors import InputError
from ..exact.field import Algebraic, Integral, NumberField, Radicals, evaluated
from ..exact.tensor import Tensor
from ..threads import SYMPY
from .approximation import near_tensor

SCALING = "scaling"
"""The kind of a matrix that is too large for doubles, for which any positive multiple may stand."""

_GUARDED_BITS = 80
# A marginal has the squares of g·T, and doubles end at 2¹⁰²⁴.
_PRODUCT_BITS = 400


def usable_in_doubles(scaling: Sequence[Tensor], order: int) -> tuple[Tensor, ...]:
    """The same matrices, which are of the kind SCALING if `order` of them could overflow."""
    if order * max(g.bits() for g in scaling) <= _PRODUCT_BITS:
        return tuple(scaling)
    return tuple(replace(g, origin=replace(g.origin, kind=SCALING)) for g in scaling)


def doubles(tensor: Tensor) -> Any:
    """A dense array. A SCALING is first divided by a power of two that makes it about 1."""
    import numpy

    parts = (with_numerators(tensor, x) for x in (tensor.real, tensor.imag) if x is not None)
    near = [near_tensor(part, _GUARDED_BITS) for part in parts]
    size = max(part.bits() - part.denominator.bit_length() for part in near) + 1
    shift = max(0, size) if tensor.origin.kind == SCALING else 0
    values: Any = 0
    try:
        for unit, part in zip((1, 1j), near, strict=False):
            for own_unit, layer in zip((1, 1j), part.layers(), strict=False):
                quotients = numpy.array(layer, object) / (part.denominator << shift)
                values = values + unit * own_unit * quotients.astype(float)
    except OverflowError:
        values = numpy.zeros(1)
    if not tensor.is_zero() and abs(values).max() < sys.float_info.min:
        raise InputError(
            f"the largest entry is about 2^{size}, outside the range of doubles: "
            f"convert the tensor {'divided by' if size > 0 else 'times'} 2**{abs(size)}"
        )
    array = numpy.zeros(tensor.size, values.dtype)
    array[slice(None) if tensor.positions is None else list(tensor.positions)] = values
    return array.reshape(tensor.shape)


def with_numerators(tensor: Tensor, numerators: Sequence[Integral]) -> Tensor:
    """The tensor with just these numerators, such as its imaginary ones, at the same positions."""
    return Tensor(tensor.shape, numerators, None, tensor.denominator, tensor.positions)


def sympy_entries(tensor: Tensor) -> list[Any]:
    """All entries, in row-major order."""
    import sympy

    flat = [sympy.S.Zero] * tensor.size
    with SYMPY:
        for at, real, imag in tensor.nonzero():
            flat[at] = (_number(real) + sympy.I * _number(imag)) / tensor.denominator
    return flat


def _number(number: Integral) -> Any:
    import sympy

    if not isinstance(number, Algebraic):
        return sympy.Integer(number)
    if (radicals := number.field.radicals) is None:
        return sum(c * _generator(number.field) ** k for k, c in enumerate(number.coefficients))
    pairs = zip(zip(*radicals.rows, strict=True), _products(radicals), strict=True)
    return sympy.Add(*(evaluated(number, column) * x for column, x in pairs)) / radicals.denominator


@lru_cache(maxsize=16)
def _products(radicals: Radicals) -> list[Any]:
    """The values of their texts. These join the square roots of integers, and leave out squares."""
    import sympy

    products = [(1, sympy.S.One)]
    for atom in radicals.atoms:
        if square := re.fullmatch(r"sqrt\(([0-9]+)\)", atom.text):
            n = int(square[1])
            products += [(m * n // gcd(m, n) ** 2, rest) for m, rest in products]
        else:
            root = _generator(atom.field) / atom.scale
            products = [(m, rest * root**k) for k in range(atom.degree) for m, rest in products]
    return [sympy.sqrt(m) * rest for m, rest in products]


@lru_cache(maxsize=16)
def _generator(field: NumberField) -> Any:
    """γ: of all roots of its polynomial, the nearest to it."""
    import sympy

    if order := int(field.polynomial.is_cyclotomic()):
        roots = [sympy.exp(2 * sympy.pi * sympy.I * k / order) for k in range(order)]
    else:
        polynomial = sympy.Poly(field.coefficients[::-1], sympy.Symbol("x"))
        roots = polynomial.real_roots() if field.is_real else polynomial.all_roots()
    # γ is the only root in a square around the centre, and lies in the inner half of that square.
    bits = 64 + field.growth + field.radius.height_bits()
    real, imag = (sympy.Rational(part[1], 2**bits) for part in field.powers(bits))

    def distance(root: Any) -> Any:
        near = root.eval_approx(bits // 3) if isinstance(root, sympy.CRootOf) else root
        return abs(near.evalf(bits // 3) - real - sympy.I * imag)

    return min(roots, key=distance)
