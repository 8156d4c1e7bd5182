"""Arithmetic in a number field ℚ(γ), whose numbers are here rational polynomials in γ."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from itertools import accumulate, count, islice
from math import factorial

from flint import acb, acb_poly, fmpq, fmpq_mat, fmpq_poly, fmpz, fmpz_poly

from ..certificate.balls import below
from ..certificate.limits import FIELD_BITS, FIELD_DEGREE, require_within
from ..errors import DegreeError
from ..exact.arb_precision import workprec
from ..exact.field import Column, Integral, NumberField, ball_of, coefficients_of

Approximation = Callable[[int], acb]
"""Balls around one number, which shrink to it as the bits rise. Called at that precision in Arb."""

RATIONALS = NumberField((0, 1), (fmpq(0), fmpq(0)), fmpq(1))
GAMMA, ONE = fmpq_poly([0, 1]), fmpq_poly([1])


# The radicals may span more than the entries do, as i and √3 do for √−3.
TOWER_DEGREE = 2 * FIELD_DEGREE
SUM_DEGREE = 512
"""The largest degree of a polynomial that is factored to find a root's own."""


def as_polynomial(number: Integral) -> fmpq_poly:
    return fmpq_poly(list(coefficients_of(number)))


def over_denominator(field: NumberField, numbers: Sequence[fmpq_poly]) -> tuple[Column, int]:
    """The numerators, and their least common denominator."""
    common = reduce(fmpz.lcm, (x.denom() for x in numbers), fmpz(1))
    return [field.number((x * common).numer().coeffs() or [0]) for x in numbers], int(common)


def inverse(number: fmpq_poly, field: NumberField) -> fmpq_poly:
    """Of a nonzero number. Unlike Euclid's algorithm, this is quick if the result is short."""
    multiples = powers_of(GAMMA, field, field.degree, number)
    one = as_rows([ONE], field).transpose()
    return fmpq_poly(as_rows(multiples, field).transpose().solve(one).entries())


def powers_of(
    number: fmpq_poly, field: NumberField, length: int, start: fmpq_poly = ONE
) -> list[fmpq_poly]:
    """`start` times the number's first powers, from the zeroth on."""
    factors = [number] * (length - 1)
    return list(accumulate(factors, lambda x, y: x * y % field.polynomial, initial=start))


def substituted(polynomial: fmpq_poly, number: fmpq_poly, field: NumberField) -> fmpq_poly:
    total = fmpq_poly()
    for coefficient in reversed(polynomial.coeffs()):
        total = (total * number + coefficient) % field.polynomial
    return total


def as_rows(numbers: Iterable[fmpq_poly], field: NumberField) -> fmpq_mat:
    """A row of coefficients for each number."""
    degree = field.degree
    entries = [c for x in numbers for c in (x.coeffs() + [fmpq(0)] * degree)[:degree]]
    return fmpq_mat(len(entries) // degree, degree, entries)


def approximation(number: fmpq_poly, field: NumberField) -> Approximation:
    (numerator,), denominator = over_denominator(field, [number])

    def ball(bits: int) -> acb:
        with workprec(bits + numerator.bit_length() + field.growth + 64):
            return ball_of(numerator, bits) / denominator

    return ball


def isolated(polynomial: fmpz_poly, approximate: Approximation) -> tuple[NumberField, int]:
    """The field of a root of this polynomial, and the integer that takes the root to its γ."""
    factors = [factor for factor, _ in polynomial.factor()[1]]
    for places in (4 << k for k in count()):
        require_within(4 * places, FIELD_BITS, "the precision that parts its roots")
        height = max(f.height_bits() for f in factors)
        with workprec(bits := 4 * places + 2 * height + 64):
            ball = approximate(bits)
            factors = [f for f in factors if acb_poly(f)(ball).contains(0)]
            if len(factors) > 1 or not ball.is_finite():
                continue
            if factors[0].degree() > TOWER_DEGREE:
                raise DegreeError
            (monic, scale), unit = _monic(factors[0]), fmpq(1, 10**places)
            parts = (ball * scale).real, (ball * scale).imag
            real, imag = ((below(x) / unit + fmpq(1, 2)).floor() * unit for x in parts)
            is_inside = abs(parts[0] - real) < unit and abs(parts[1] - imag) < unit
        field = NumberField(monic, (real, imag), 2 * unit)
        require_within(field.growth, FIELD_BITS, "the field's length in bits")
        if is_inside and field.is_isolated():
            return field, scale
    raise AssertionError


def principal_root(field: NumberField, scale: int, order: int) -> tuple[NumberField, int]:
    """As `isolated`, for the root of γ/scale ≠ 0 that has the least angle.

    In its own field a real number is exactly real, and so on a known side of the branch cut.
    """
    if field.degree * order > SUM_DEGREE:
        raise DegreeError
    polynomial = field.polynomial(fmpz_poly([0, scale])).inflate(order)
    near = approximation(GAMMA % field.polynomial / scale, field)
    return isolated(polynomial, lambda bits: near(bits).root(order))


def is_generator(number: fmpq_poly, field: NumberField, other: NumberField) -> bool:
    """Whether a number of one field is the γ of another: a root of its f, inside its square."""
    if substituted(fmpq_poly(other.polynomial), number, field):
        return False
    with workprec(bits := 64 + 2 * max(x.height_bits() for x in (*other.centre, other.radius))):
        ball = approximation(number, field)(bits)
        parts = zip((ball.real, ball.imag), other.centre, strict=True)
        return all(abs(part - x) < other.radius for part, x in parts)


def is_positive(number: fmpq_poly, field: NumberField) -> bool:
    """For a real number that is not zero."""
    balls = (approximation(number, field)(64 << k).real for k in count())
    return bool(next(ball for ball in balls if not ball.contains(0)) > 0)


def _monic(polynomial: fmpz_poly) -> tuple[tuple[int, ...], int]:
    """The monic integer polynomial of a small multiple of a root, and that multiple."""
    *lower, top = polynomial.coeffs()
    scale = fmpz(1)
    for k, coefficient in enumerate(reversed(lower), start=1):
        for factor, power in fmpq(coefficient * scale**k, top).q.factor_smooth():
            scale *= factor ** -(-power // k)
    scaled = (c * scale ** (len(lower) - k) // top for k, c in enumerate(lower))
    return (*map(int, scaled), 1), int(scale)


def compositum(first: NumberField, second: NumberField) -> tuple[NumberField, fmpq_poly, fmpq_poly]:
    """The smallest field that holds both, and in it the γ of each.

    Its own γ is θ = α + c·β. The polynomial R of all such sums of conjugates comes from their power
    sums. If θ is a simple root, then α·R′(θ) is the value there of Σ α′·R(x)/(x − α′ − c·β′).
    """
    size = first.degree * second.degree
    alpha, beta = (approximation(GAMMA % x.polynomial, x) for x in (first, second))
    left, right = _exponential_sums(first, size + 2), _exponential_sums(second, size + 1)
    for c in count(1):
        scaled = right(GAMMA * c)
        sums, weighted = (_moments(x.mul_low(scaled, size + 1)) for x in (left, left.derivative()))
        whole = _from_power_sums(sums, size)
        field, _ = isolated(whole, lambda bits, c=c: alpha(bits) + c * beta(bits))  # type: ignore[misc]
        if slope := whole.derivative() % field.polynomial:
            series = fmpz_poly(whole.coeffs()[::-1]).mul_low(fmpz_poly(weighted), size)
            top = fmpz_poly([series[k] for k in reversed(range(size))]) % field.polynomial
            own = top * inverse(fmpq_poly(slope), field) % field.polynomial
            return field, own, (GAMMA - own) / c % field.polynomial
    raise AssertionError


def _exponential_sums(field: NumberField, length: int) -> fmpq_poly:
    """The series of Σ exp(t·γ′) over the conjugates γ′. At infinity f′/f lists their power sums."""
    sums = reversed((field.polynomial.derivative().left_shift(length) // field.polynomial).coeffs())
    last = factorial(length)
    return fmpq_poly([x * (last // factorial(k)) for k, x in enumerate(sums)], last)


def _moments(series: fmpq_poly) -> list[fmpz]:
    numerator, denominator = series.numer(), series.denom()
    return [x * factorial(k) // denominator for k, x in enumerate(numerator.coeffs())]


def _from_power_sums(sums: list[fmpz], degree: int) -> fmpz_poly:
    sums, found = sums + [fmpz(0)] * degree, [fmpz(1)]
    for k in range(1, degree + 1):
        found.append(-sum(map(fmpz.__mul__, reversed(found), islice(sums, 1, None)), fmpz(0)) // k)
    return fmpz_poly(found[::-1])
