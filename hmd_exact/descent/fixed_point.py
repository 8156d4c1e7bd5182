"""Arrays in fixed point, whose Python integers stand for themselves over 2^bits."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from flint import fmpq

from ..exact.matrix import RingMatrix
from .mantissas import Array


def bit_length(values: Array) -> int:
    return int(np.abs(values).max()).bit_length()


def with_bits(values: Array, bits: int) -> tuple[Array, int]:
    """The integers over 2^e, rounded down, such that the largest has so many bits, and e."""
    excess = bit_length(values) - bits
    return (values >> excess if excess > 0 else values << -excess), excess


def floats(values: Array, bits: int) -> Array:
    """Integers over 2^bits, as doubles."""
    excess = max(0, bits - 200)
    return np.ldexp((values >> excess).astype(float), excess - bits)


def fixed(values: Array, bits: int) -> Array:
    """Doubles as integers over 2^bits."""
    fractions, exponents = np.frexp(values)
    integers = np.ldexp(fractions, 53).astype(np.int64).astype(object)
    shifts = exponents.astype(np.int64) + (bits - 53)
    result: Array = (
        integers << np.maximum(shifts, 0).astype(object) >> np.maximum(-shifts, 0).astype(object)
    )
    return result


def fixed_rationals(values: Iterable[fmpq], bits: int) -> Array:
    """Fractions as integers over 2^bits, rounded down."""
    return np.array([(int(x.p) << bits) // int(x.q) for x in values], object)


def ring_matrix(parts: Array) -> RingMatrix:
    """From the real and any imaginary part of a matrix of integers."""
    count, rows, cols = parts.shape
    return RingMatrix.from_entries(rows, cols, *parts.reshape(count, -1).tolist())
