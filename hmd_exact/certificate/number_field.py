"""The number field of a problem, and its tensors as complex numbers with bounded errors."""

from __future__ import annotations

from dataclasses import replace
from math import prod

from flint import acb_poly, arb, fmpq, fmpz

from ..exact.arb_precision import workprec
from ..exact.field import GAUSSIAN, NumberField, ball_of, coefficients_of, roots_of
from ..exact.sparse import SparseBlock
from ..exact.tensor import arrangements
from . import limits
from .balls import above
from .document import Node
from .limits import Effort, LimitError, require_within
from .reduction import Matrices, Reduction

_GUARD_BITS = 128


def read_number_field(node: Node) -> NumberField:
    """The field that a problem names, or ℚ(i) if it names none."""
    if not node:
        return GAUSSIAN
    node.only("polynomial", "root", "radius")
    f, (real, imag) = node["polynomial"].integers(), node["root"].rationals(2)
    field = NumberField(tuple(f), (real, imag), node["radius"].rational())
    node["polynomial"].require(len(f) > 2 and f[-1] == 1, "must be monic, of degree at least 2")
    node["polynomial"].require(tuple(f) != GAUSSIAN.coefficients, "is that of ℚ(i): name no field")
    require_affordable(field)
    # Otherwise a number with nonzero coefficients could be zero at the root.
    factors = field.polynomial.factor()[1]
    node["polynomial"].require([power for _, power in factors] == [1], "is reducible")
    node["root"].require(field.is_isolated(), "its square is not shown to hold exactly one root")
    return field


def require_affordable(field: NumberField) -> None:
    require_within(field.degree, limits.FIELD_DEGREE, "the field's degree")
    lengths = [field.growth, *(x.height_bits() for x in (*field.centre, field.radius))]
    require_within(max(lengths), limits.FIELD_BITS, "the field's length in bits")


def require_precision(field: NumberField, bits: int) -> None:
    require_within(bits, limits.ROOT_BITS // field.degree, "the precision of the root")


def rounded(reduction: Reduction, bits: int) -> Reduction:
    """The Gaussian block that results if each 2^bits·γᵏ is rounded."""
    field, length = reduction.field, reduction.bits + bits + reduction.field.growth
    require_precision(field, bits)
    require_within(length * reduction.stored.size, limits.PRODUCT_BITS, "the rounded block in bits")
    powers = field.powers(bits)
    length = reduction.bits + (field.degree * max(map(abs, powers[0] + powers[1]))).bit_length()
    return replace(reduction, stored=reduction.stored.at(*powers), bits=length)


def rounding_error(reduction: Reduction, matrices: Matrices) -> fmpz:
    """A bound on the distance between g·(2^bits·T) and g·(the rounded block), for any bits."""
    # An entry is off by less than 2·degree·2^length, and ‖g‖ < 2n·2^length, with their own lengths.
    # So `bits` and `growth` must be true bounds here, where elsewhere estimates would do.
    sizes = (2 * n * n for n in reduction.shape)
    return fmpz(2 * reduction.field.degree * prod(sizes)) << reduction.bits + reduction.growth(
        matrices
    )


def norm_squared_above(reduction: Reduction, matrices: Matrices) -> fmpq:
    """‖g·T‖² for Gaussian g: exactly for a Gaussian block, and else a little more."""
    if reduction.field is GAUSSIAN:
        return fmpq(reduction.act(matrices).norm_squared())
    error = rounding_error(reduction, matrices)
    bits = error.bit_length() + reduction.field.degree * reduction.bits + _GUARD_BITS
    norm = rounded(reduction, bits).image(matrices).norm_squared().isqrt() + 1
    return fmpq(norm + error, fmpz(1) << bits) ** 2


def conjugates_above(block: SparseBlock) -> fmpq:
    """A bound on the product of ‖σT‖², over the embeddings σ that send γ to the other roots."""
    field, length = block.field, max(x.bit_length() for x, _ in block.entries.values())
    bits = _GUARD_BITS + 2 * length + field.growth
    require_within(bits * field.degree**2, limits.CONJUGATE_BITS, "the precision of all the roots")
    Effort().spend(block.size * field.degree**2 * (limits.INTERPRETED + (bits // 64) ** 2))
    counts = [arrangements(index) if block.packed else 1 for index in block.support()]
    with workprec(2 * bits):
        entries = [acb_poly(list(coefficients_of(x))) for x, _ in block.entries.values()]
        own = ball_of(field.number((0, 1)), bits)
        others = [root for root in roots_of(field.polynomial, bits) if not root.overlaps(own)]
        if len(others) != field.degree - 1:
            raise LimitError("too large to check: the field's roots lie too close together")
        product = arb(1)
        for root in others:
            sizes = (abs(entry(root)) for entry in entries)
            product *= sum((n * x * x for n, x in zip(counts, sizes, strict=True)), arb(0))
    with workprec(_GUARD_BITS):
        return above(product)
