"""The complex roots of a polynomial over a number field, each as a text that the readers take."""

from __future__ import annotations

from itertools import count

from flint import acb, acb_poly, arb, fmpq, fmpq_mpoly, fmpz, fmpz_poly

from ..certificate.balls import below
from ..certificate.limits import Effort, LimitError
from ..certificate.rank.scalar_polynomials import PolynomialRing
from ..exact.arb_precision import workprec
from ..exact.field import GAUSSIAN, ball_of, roots_of
from ..exact.tensor import Tensor, tensor_of
from ..spelling.exact_entries import combination_text, integer_text, polynomial_text, scalar_text
from ..spelling.numbers import decimal_text

Place = tuple[fmpq, fmpq]
"""The real and the imaginary part, roughly."""

_FEWEST_PLACES, _SQUARE_BITS = 6, 16
_MOST_WORK = 1 << 31
"""For the precision times the cube of the degree, with which the time to part the roots grows."""


def coefficients_in(polynomial: fmpq_mpoly, ring: PolynomialRing) -> Tensor:
    """Those of the powers of the one scalar, in a multiple with coprime integers."""
    length = int(polynomial.degrees()[0]) + 1
    layers = [[int(layer[k]) for k in range(length)] for layer in ring.layers(polynomial)]
    return tensor_of((length,), (ring.field or GAUSSIAN).joined(layers))


def roots_of_factor(
    factor: fmpq_mpoly, ring: PolynomialRing
) -> tuple[tuple[int, ...], list[tuple[Place, str]]]:
    """For an irreducible factor: the minimal polynomial over ℚ of its roots, and those roots."""
    norm, layers = ring.norm(factor, 0, Effort()), ring.layers(factor)
    ((minimal, _),) = (norm // norm.gcd(norm.derivative())).factor()[1]
    coefficients, degree = tuple(map(int, minimal.coeffs())), int(factor.degrees()[0])
    places, roots = _isolated(minimal, layers, degree, ring)
    if degree == 1:
        own = coefficients_in(factor if layers[0][1] > 0 else -factor, ring)
        value = -own.real[0], -own.imag[0] if own.imag else 0, own.real[1]
        return coefficients, [(roots[0], scalar_text(value))]
    if minimal.degree() == 2:
        signs = zip(sorted(roots), (-1, 1), strict=True)
        return coefficients, [(root, _quadratic(coefficients, sign)) for root, sign in signs]
    polynomial = polynomial_text(coefficients)
    return coefficients, [(x, f"root({polynomial}, {_decimal(x, places)})") for x in roots]


def _isolated(
    minimal: fmpz_poly, layers: list[fmpz_poly], degree: int, ring: PolynomialRing
) -> tuple[int, list[Place]]:
    """The factor's roots among the polynomial's, to so many places as single each of them out."""
    for places in (_FEWEST_PLACES << k for k in count()):
        bits = 4 * places + 2 * minimal.height_bits() + 64
        if not (every := roots_of(minimal, 4 * places + 16, _MOST_WORK // minimal.degree() ** 3)):
            raise LimitError("too large to check: a factor's roots lie too close together to name")
        with workprec(bits):
            gamma = acb(0, 1)
            if ring.field not in (None, GAUSSIAN):
                gamma = ball_of(ring.field.number((0, 1)), bits)
            factor = sum((acb_poly(x) * gamma**k for k, x in enumerate(layers)), acb_poly())
            own, unit = [root for root in every if factor(root).contains(0)], fmpq(1, 10**places)
            others = (abs(x - y) for x in own for y in every if x is not y)
            is_sharp = all(x.rad() < unit / 4 for x in own) and all(x > 16 * unit for x in others)
            if len(own) == degree and is_sharp:
                return places, [(_rounded(x.real, unit), _rounded(x.imag, unit)) for x in own]
    raise AssertionError


def _rounded(part: arb, unit: fmpq) -> fmpq:
    return (below(part.mid()) / unit + fmpq(1, 2)).floor() * unit


def _decimal(root: Place, places: int) -> str:
    real, imag = (decimal_text(x, places, up=False) for x in root)
    return real + f"{'+' * (root[1] > 0)}{imag}i" * bool(root[1])


def _quadratic(coefficients: tuple[int, ...], sign: int) -> str:
    c, b, a = coefficients
    radicand, outside = abs(discriminant := b * b - 4 * a * c), 1
    for prime, power in fmpz(radicand).factor_smooth(_SQUARE_BITS, proved=0):
        outside *= int(prime) ** (power // 2)
    radicand //= outside**2
    factors = [f"sqrt({integer_text(radicand)})"] * (radicand > 1) + ["i"] * (discriminant < 0)
    return combination_text([-b, sign * outside], 2 * a, ["", "*".join(factors)])
