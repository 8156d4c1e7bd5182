"""Matrices of mpmath numbers as integers at one exponent, in which products are exact.

mpmath spends far longer on rounding a number than on multiplying two. So a matrix product is
summed on the mantissas, and mpmath rounds each entry once, as its own `fdot` would.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

# Beyond this many times the precision between two exponents, the integers get too long.
_WIDEST_SPREAD = 4
_SPARE_BITS = 256


def product(left: Array, right: Array) -> Array:
    """The matrix product, in any arithmetic. mpmath numbers get the precision of the left ones."""
    if (first := mantissas(left)) and (second := mantissas(right)):
        return numbers(times(first[0], second[0]), first[1] + second[1], left.flat[0].context)
    found: Array = np.dot(left, right)
    return found


def gram(matrix: Array) -> Array:
    """M·M†, in any arithmetic."""
    if not (found := mantissas(matrix)):
        return matrix @ matrix.conj().T
    return numbers(times(found[0], adjoint(found[0])), 2 * found[1], matrix.flat[0].context)


def adjoint(parts: Array) -> Array:
    """Of a matrix given by its real and any imaginary part."""
    transposed = parts.transpose(0, 2, 1).copy()
    transposed[1:] *= -1
    return transposed


def times(rows: Array, columns: Array) -> Array:
    """The product of two matrices given by their parts."""
    # Not `@`, which can corrupt memory if Ctrl-C comes while it multiplies Python objects.
    products = np.dot(rows, columns).transpose(0, 2, 1, 3)
    if len(rows) == 1 or len(columns) == 1:
        return products.reshape(-1, *products.shape[2:])
    (a, b), (c, d) = products
    return np.stack([a - d, b + c])


def mantissas(array: Array) -> tuple[Array, int] | None:
    """Integers and an exponent e such that the array is (integers[0] + i·integers[1])·2^e.

    A real array has `integers[0]` alone. None unless all entries are finite mpmath numbers of
    comparable sizes.
    """
    if array.dtype != object or not (entries := array.ravel().tolist()):
        return None
    # Arb's balls have `_mpf_` too, which drops the radius. Only mpmath's types have a context.
    kinds = set(map(type, entries))
    if not all(hasattr(kind, "context") for kind in kinds):
        return None
    if any(hasattr(kind, "_mpc_") for kind in kinds):
        raw = [x.real._mpf_ for x in entries] + [x.imag._mpf_ for x in entries]
    else:
        raw = [x._mpf_ for x in entries]
    exponents = [e for _, m, e, _ in raw if m]
    # mpmath marks what is not finite by a zero mantissa with a nonzero exponent.
    if len(exponents) < len(raw) and any(e and not m for _, m, e, _ in raw):
        return None
    least, most = min(exponents, default=0), max(exponents, default=0)
    if most - least > _WIDEST_SPREAD * entries[0].context.prec + _SPARE_BITS:
        return None
    integers = [m and (-m if sign else m) << (e - least) for sign, m, e, _ in raw]
    return np.fromiter(integers, object, len(raw)).reshape(-1, *array.shape), least


def numbers(integers: Array, exponent: int, context: Any) -> Array:
    """The inverse of `mantissas`, with each part rounded to the context's nearest number."""
    from mpmath.libmp import MPZ, normalize

    bits = context.prec
    raw = [
        normalize(int(x < 0), abs(x), exponent, x.bit_length(), bits, "n")
        for x in map(MPZ, integers.ravel().tolist())
    ]
    if len(integers) == 1:
        made = map(context.make_mpf, raw)
    else:
        made = map(context.make_mpc, zip(raw, raw[len(raw) // 2 :], strict=False))
    return np.fromiter(made, object, integers[0].size).reshape(integers.shape[1:])
