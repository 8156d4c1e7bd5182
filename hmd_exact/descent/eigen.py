"""The eigenvectors of a Hermitian matrix of mpmath numbers, refined from those in doubles.

A sweep is the Newton step of Ogita and Aishima, which doubles the correct digits. Eigenvalues too
close for it form a cluster, which is shifted to zero and diagonalised in doubles again. The sweeps
run on mantissas, whose leading axis holds the real and any imaginary part.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from .fixed_point import bit_length, with_bits
from .mantissas import Array, adjoint, mantissas, numbers, times

_GUARD_BITS = 16
_NOISE = 1 << 8
_DOUBLE_BITS = 62
_WIDEST_ANGLE_BITS = 20
_SPARE_SWEEPS = 20


def refined(matrix: Array, context: Any) -> tuple[Array, Array] | None:
    """The falling eigenvalues of the Hermitian part, to a rounding of its norm, and eigenvectors.

    None if the sweeps do not converge, or if the matrix has zeros, which they would not keep.
    """
    if (found := mantissas(matrix)) is None or not found[0].any(axis=0).all():
        return None
    bits = max(context.prec, _DOUBLE_BITS) + _GUARD_BITS + len(matrix).bit_length()
    parts, excess = with_bits(found[0] + adjoint(found[0]), bits)
    vectors = _in_doubles(parts, bits)
    for _ in range(_SPARE_SWEEPS + 4 * len(matrix)):
        values, step, is_last = _sweep(parts, vectors, bits)
        vectors = times(vectors, step) >> bits
        if is_last:
            order = np.argsort(-values, kind="stable")
            own = numbers(values[None, order], found[1] + excess - 1, context)
            return own, numbers(vectors[:, :, order], -bits, context)
    return None


def _sweep(matrix: Array, vectors: Array, bits: int) -> tuple[Array, Array, bool]:
    """The Rayleigh quotients, the correction of the vectors, and whether no other is needed."""
    rows = adjoint(vectors)
    images = times(rows, times(matrix, vectors) >> bits) >> bits
    overlaps = times(rows, vectors) >> bits
    values = (images[0].diagonal() << bits) // overlaps[0].diagonal()
    couplings = images - (overlaps * np.add.outer(values, values) >> (bits + 1))
    angles, clusters = _angles(couplings, values, bits)
    identity = np.zeros_like(matrix)
    np.fill_diagonal(identity[0], 1 << bits)
    correction = angles + ((identity - overlaps) >> 1)
    step = identity + correction
    for own in clusters:
        shifted = images[:, own, own] - (overlaps[:, own, own] * values[own.start] >> bits)
        step[:, :, own] = times(step[:, :, own], _in_doubles(shifted, bits)) >> bits
    return values, step, not clusters and bit_length(correction) < bits // 2


def _angles(couplings: Array, values: Array, bits: int) -> tuple[Array, list[slice]]:
    """The small rotation that removes the couplings between clusters, and the clusters."""
    sizes, gaps = np.abs(couplings).max(axis=0), values - values[:, None]
    is_coupled, clusters = np.triu(sizes > _NOISE, 1), list[slice]()
    for i, j in np.argwhere(is_coupled & (sizes << _WIDEST_ANGLE_BITS >= np.abs(gaps))).tolist():
        joined = clusters.pop() if clusters and i < clusters[-1].stop else slice(i, j)
        clusters.append(own := slice(joined.start, max(joined.stop, j + 1)))
        is_coupled[own, own] = False
    angles = np.zeros_like(couplings)
    angles[:, is_coupled] = (couplings[:, is_coupled] << bits) // gaps[is_coupled]
    return angles - adjoint(angles), clusters


def _in_doubles(matrix: Array, bits: int) -> Array:
    """The eigenvectors times 2^bits, by falling eigenvalue."""
    real, *imag = with_bits(matrix, _DOUBLE_BITS)[0].astype(float)
    vectors = np.linalg.eigh(real + 1j * imag[0] if imag else real)[1][:, ::-1]
    parts = np.array([vectors.real, vectors.imag][: len(matrix)]) * 2.0**_DOUBLE_BITS
    return parts.astype(np.int64).astype(object) << (bits - _DOUBLE_BITS)
