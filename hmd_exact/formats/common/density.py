"""Writing a positive semidefinite matrix ρ exactly as a multiple of Σ v·v†.

Elimination gives ρ = Σ w·c·c† with positive fractions w, whose square roots are irrational.
But w is a sum of a few |a|² with a in ℚ(i), and each of those gives a vector v = a·c.
Outside ℚ(i) a ratio of two w may be irrational, and then its square root is adjoined.
"""

from __future__ import annotations

from collections.abc import Iterator
from copy import copy
from fractions import Fraction
from itertools import product
from math import gcd, isqrt, lcm

from flint import fmpq_poly, fmpz, fmpz_mat

from ...exact.field import GAUSSIAN, Integral, field_of
from ...exact.tensor import Tensor
from ...spelling.numbers import to_fraction
from ...spelling.plurals import counted
from ...symbolic import fields
from ...symbolic.tower import Tower, embedded
from .. import input_limits
from ..read_errors import PastLimitError, ReadError, naming_limits
from .assembly import assemble, indexed, permuted
from .context import Context
from .joining import as_written, conjugated, in_one_field
from .scalars import Scalar

_ROUNDING = "; if rounding did this, give --rationalize TOLERANCE"

_NOT_HERMITIAN = f"a density matrix is Hermitian, and this one is not{_ROUNDING}"
_NOT_POSITIVE = f"a density matrix has no negative eigenvalue, and this has{_ROUNDING}"
_TOO_LARGE = (
    "decomposing this density matrix exactly is past the limit on work: "
    "give vectors v with ρ = Σ v·v† as a --tuple"
)

Column = list[tuple[Integral, int]]


def vectors_of(density: Tensor, context: Context) -> Tensor:
    """The matrix whose rows are the vectors v."""
    size, values = density.shape[0], list[Scalar]()
    input_limits.check_dense(density.shape)
    if (factor := density.origin.factor_value) is not None and not _is_positive(factor):
        density = as_written(density)
    terms = (
        list(_rank_one_terms(density)) if density.field is GAUSSIAN else _irrational_terms(density)
    )
    if not terms:
        raise ReadError("the density matrix is zero")
    for weight, column in terms:
        top, bottom = (weight / terms[0][0]).as_integer_ratio()
        for a, b in _norms_adding_to(top * bottom):
            values += [(a * x - b * y, a * y + b * x, bottom) for x, y in column]
    count = len(values) // size
    context.note(
        f"the density matrix has rank {len(terms)}, and is read with --tuple as "
        f"{counted(count, 'vector')} v with Σ v·v† proportional to it"
    )
    return assemble((count, size), in_one_field(values), origin=density.origin)


def _is_positive(number: Scalar) -> bool:
    """For a nonzero number in its own smallest field."""
    if (field := field_of(number[:1])) is GAUSSIAN:
        return not number[1] and number[0] > 0
    return field.is_real and fields.is_positive(fields.as_polynomial(number[0]), field)


def _rank_one_terms(density: Tensor) -> Iterator[tuple[Fraction, Column]]:
    """Each w and c, by Bareiss's elimination, in which every division is exact."""
    size = density.shape[0]
    real, imag = fmpz_mat(size, size), fmpz_mat(size, size)
    for at, re, im in density.nonzero():
        real[divmod(at, size)], imag[divmod(at, size)] = re, im
    if real != real.transpose() or imag != -imag.transpose():
        raise ReadError(_NOT_HERMITIAN)
    previous, work = fmpz(1), 0
    for k in range(size):
        pivot = real[k, k]
        parts = [[int(part[i, k]) for i in range(size)] for part in (real, imag)]
        if not (content := gcd(*parts[0], *parts[1])):
            continue
        if pivot <= 0:
            raise ReadError(_NOT_POSITIVE)
        work += size * size * (1 + pivot.bit_length() // 64)
        if work > input_limits.DENSITY_WORK:
            raise PastLimitError(_TOO_LARGE)
        column = [(re // content, im // content) for re, im in zip(*parts, strict=True)]
        yield Fraction(content**2, int(pivot * previous)), column
        x, y = (fmpz_mat(size, 1, part) for part in parts)
        real = (real * pivot - x * x.transpose() - y * y.transpose()) / previous
        imag = (imag * pivot - y * x.transpose() + x * y.transpose()) / previous
        previous = pivot


def _irrational_terms(density: Tensor) -> list[tuple[Fraction, Column]]:
    """Each w and c, by elimination in the field. An irrational part of √w goes into c."""
    if conjugated(permuted(density, (1, 0))) != density:
        raise ReadError(_NOT_HERMITIAN)
    size, entries = density.shape[0], indexed(density)
    tower, numbers = embedded(list(entries.values()))
    rest, field, found = dict(zip(entries, numbers, strict=True)), tower.field, []
    while rest:
        k = min(rest)[0]
        if (k, k) not in rest or not fields.is_positive(rest[k, k], field):
            raise ReadError(_NOT_POSITIVE)
        unit = fields.inverse(rest[k, k], field)
        column = {i: tower.times(x, unit) for (i, j), x in rest.items() if j == k}
        row = {j: x for (i, j), x in rest.items() if i == k}
        found.append((rest[k, k], [column.get(i, fmpq_poly()) for i in range(size)]))
        if len(found) * len(rest) * field.degree * 16 > input_limits.DENSITY_WORK:
            raise PastLimitError(_TOO_LARGE)
        for (i, left), (j, right) in product(column.items(), row.items()):
            if x := rest.pop((i, j), 0) - tower.times(left, right):
                rest[i, j] = x
    unit, terms = fields.inverse(found[0][0], field), []
    for pivot, vector in found:
        weight, own = tower.times(pivot, unit), tower
        with naming_limits("as a tuple of vectors, the density matrix"):
            if weight.degree() > 0:
                own, weight, vector = _with_root(tower, weight, vector)
            values = own.settled(vector)
        common = lcm(*(value[2] for value in values))
        scaled = [(a * (common // d), b * (common // d)) for a, b, d in values]
        terms.append((to_fraction(weight[0]) / common**2, scaled))
    return terms


def _with_root(
    tower: Tower, weight: fmpq_poly, vector: list[fmpq_poly]
) -> tuple[Tower, fmpq_poly, list[fmpq_poly]]:
    """A tower with √weight, the weight 1, and the vector times that root."""
    wider, name = copy(tower), f"sqrt({tower.text(weight)})"
    wider.values = tower.values | {str(k): x for k, x in enumerate(vector)}
    wider.adjoin_root(name, weight, 2)
    moved = [wider.times(wider.values[str(k)], wider.values[name]) for k in range(len(vector))]
    return wider, fields.ONE, moved


def _norms_adding_to(number: int) -> Iterator[tuple[int, int]]:
    """Pairs whose a² + b² add up to the number. Each square halves the length of what is left."""
    while number:
        a = isqrt(number)
        b = isqrt(number - a * a)
        number -= a * a + b * b
        yield a, b
