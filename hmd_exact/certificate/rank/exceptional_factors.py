"""The values of one scalar at which a polynomial matrix has less than its generic rank."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce

from flint import fmpq_mpoly, nmod_poly

from ...exact.field import GAUSSIAN
from .. import limits
from ..document import Node
from ..limits import Effort, require_within
from ..modular import PrimeField, trial_fields
from . import program
from .minors import read_minor
from .polynomial_block import Family, block_bound
from .scalar_polynomials import PolynomialRing, in_one_scalar, length_of

SHIFTS = 32
"""How many are tried for a norm without a repeated root."""


def check_factors(claimed: Node, witnesses: Node, family: Family, rank: int) -> None:
    """Prove the enclosure at each factor's roots, and the generic rank at every other value."""
    matrix, ring, effort = family.matrix, family.ring, Effort()
    claimed.require(program.has_one_parameter(matrix), "needs one scalar, and no inverse")
    items, listed = claimed.over(witnesses.field).items(), witnesses["minors"].items()
    at_roots = witnesses["at_roots"].items(len(items))
    require_within(len(listed), limits.MINORS, "the number of minors")
    if not (rank or listed or items):
        return
    witnesses["minors"].require(bool(listed), "must not be empty")
    factors = [
        read_factor(x.only("polynomial", "lower", "upper")["polynomial"], ring) for x in items
    ]
    degree = ring.degree * sum(int(factor.degrees()[0]) for factor in factors)
    require_within(degree, limits.FACTOR_DEGREES, "the factors' total degree")
    rests = [read_minor(node, family, rank, effort) for node in listed]
    evaluating = Effort(2 * program.allowance(matrix), "the evaluations at all the roots")
    for item, factor, node in zip(items, factors, at_roots, strict=True):
        for k, rest in enumerate(rests):
            while (quotient := ring.divided(rests[k], factor, effort)) is not None:
                rests[k] = quotient
            item.require(rests[k] is not rest, f"is repeated, or does not divide minor {k}")
        item.require(_is_irreducible(factor, ring, effort), "is not shown to be irreducible")
        lower, upper = _enclosure(
            node, family, factor, most_at_roots(family, rank), effort, evaluating
        )
        item["lower"].require(item["lower"].integer(0) <= lower, "is more than the witnesses prove")
        item["upper"].require(
            item["upper"].integer(0, rank) >= upper, "is less than the witnesses prove"
        )
    claimed.require(_are_coprime(rests, ring), "the minors may share a root that is not listed")


def most_at_roots(family: Family, rank: int) -> int:
    """The generic rank, or one less if the only minor is an ordinary determinant."""
    return rank - (family.linear.shape[0] == 1 and family.matrix.shape == (rank, rank))


def read_factor(node: Node, ring: PolynomialRing) -> fmpq_mpoly:
    array = ring.read_coefficients(node, 1)
    degree = array.shape[0] - 1
    require_within(degree, limits.FACTOR_DEGREES, "the factors' total degree")
    factor = ring.entries(in_one_scalar(array)).get((), ring.zero)
    is_led = degree > 0 and not factor.is_zero() and factor.monomial(0)[:2] == (degree, 0)
    node.require(is_led, "must have a positive degree, and end in a nonzero rational integer")
    bits = degree * ring.degree**2 * length_of(factor)
    require_within(bits, limits.FACTOR_BITS, "a factor's norm in bits")
    return factor


def _is_irreducible(factor: fmpq_mpoly, ring: PolynomialRing, effort: Effort) -> bool:
    """Whether a shifted norm is irreducible over ℚ. The norm of a product is a product."""
    for shift in range(SHIFTS if ring.field else 1):
        norm = ring.norm(factor, shift, effort)
        bits = norm.degree() * norm.height_bits()
        require_within(bits, limits.FACTOR_BITS, "a factor's norm in bits")
        if norm.gcd(norm.derivative()).degree() == 0:
            return len(norm.factor()[1]) == 1
    return False


def residues(polynomial: fmpq_mpoly, ring: PolynomialRing, field: PrimeField) -> nmod_poly | None:
    """The image of its multiple with coprime integers, if that has the same degree."""
    image = nmod_poly([], field.prime)
    for layer in reversed(ring.layers(polynomial)):
        image = image * field.root + nmod_poly(layer, field.prime)
    return image if image.degree() == polynomial.degrees()[0] else None


def _are_coprime(polynomials: Sequence[fmpq_mpoly], ring: PolynomialRing) -> bool:
    """A common factor over K would leave one of the same degree in images that keep theirs."""
    for field in trial_fields(ring.field or GAUSSIAN):
        images = [x for each in polynomials if (x := residues(each, ring, field)) is not None]
        if images and reduce(nmod_poly.gcd, images).degree() == 0:
            return True
    return False


def _enclosure(
    node: Node, family: Family, factor: fmpq_mpoly, most: int, effort: Effort, evaluating: Effort
) -> tuple[int, int]:
    """At the roots. They are conjugate over K, so the rank is the same at all of them."""
    if not node:
        return 0, most
    node.only("blow_up", "polynomial_block")
    blow_up = program.read_substitution(node["blow_up"], family.matrix)
    (value,) = program.scalar_values(family.matrix, blow_up)
    image = residues(factor, family.ring, blow_up.field)
    if image is None:
        node["blow_up"].refuse("its modulus divides the factor's leading coefficient")
    node["blow_up"].require(not image(value), "its scalar is no root of the factor")
    evaluating.spend(program.length(family.matrix) * (blow_up.size**3 + limits.INTERPRETED))
    effort.spend_on_rank(*(blow_up.size * dim for dim in family.matrix.shape))
    lower = program.evaluated_bound(family.matrix, blow_up)
    if block := node["polynomial_block"]:
        return lower, min(most, block_bound(block, family, blow_up, effort, factor))
    return lower, most
