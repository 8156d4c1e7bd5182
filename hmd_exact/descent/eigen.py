"""The eigenvectors of a Hermitian matrix of mpmath numbers, refined from those in doubles.

A sweep is the Newton step of Ogita and Aishima, which doubles the correct digits. Eigenvalues too
close for it form a cluster, which is shifted to zero and diagonalised in doubles again. The sweeps
run on mantissas, where a complex entry a + bi is the block [[a, −b], [b, a]].
"""

from __future__ import annotations

from itertools import combinations
from typing import Any

import numpy as np

from .fixed_point import bit_length, with_bits
from .mantissas import Array, mantissas, numbers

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
    width, real = len(found[0]), _realified(found[0])
    real, excess = with_bits(real + real.T, bits)
    vectors = _in_doubles(real, width, bits)
    for _ in range(_SPARE_SWEEPS + 4 * len(matrix)):
        values, step, is_last = _sweep(real, vectors, width, bits)
        vectors = vectors.dot(step) >> bits
        if is_last:
            order = np.argsort(-values[::width], kind="stable")
            columns = _parts(vectors, width)[:, :, order]
            own = numbers(values[None, ::width][:, order], found[1] + excess - 1, context)
            return own, numbers(columns, -bits, context)
    return None


def _sweep(matrix: Array, vectors: Array, width: int, bits: int) -> tuple[Array, Array, bool]:
    """The Rayleigh quotients, the correction of the vectors, and whether no other is needed."""
    images = vectors.T.dot(matrix.dot(vectors) >> bits) >> bits
    overlaps = vectors.T.dot(vectors) >> bits
    values = (images.diagonal() << bits) // overlaps.diagonal()
    couplings = images - (overlaps * np.add.outer(values, values) >> (bits + 1))
    angles, clusters = _angles(couplings.tolist(), values.tolist(), width, bits)
    identity = np.identity(len(matrix), object) << bits
    correction = angles + ((identity - overlaps) >> 1)
    step = identity + correction
    for own in clusters:
        shifted = images[own, own] - (overlaps[own, own] * values[own.start] >> bits)
        step[:, own] = step[:, own].dot(_in_doubles(shifted, width, bits)) >> bits
    return values, step, not clusters and bit_length(correction) < bits // 2


def _angles(
    couplings: list[list[int]], values: list[int], width: int, bits: int
) -> tuple[Array, list[slice]]:
    """The small rotation that removes the couplings between clusters, and the clusters."""
    angles, clusters = np.zeros((len(values), len(values)), object), list[slice]()
    for i, j in combinations(range(len(values)), 2):
        coupling, gap = couplings[i][j], values[j] - values[i]
        if abs(coupling) <= _NOISE:
            continue
        if abs(coupling) << _WIDEST_ANGLE_BITS < abs(gap):
            angles[i, j] = (coupling << bits) // gap
        else:
            start, stop = i - i % width, j - j % width + width
            joined = clusters.pop() if clusters and i < clusters[-1].stop else slice(start, stop)
            clusters.append(slice(joined.start, max(joined.stop, stop)))
    for own in clusters:
        angles[own, own] = 0
    # A tiny gap magnifies the rounding by which the two columns of a complex block differ.
    angles = _realified(_parts(angles, width))
    return angles - angles.T, clusters


def _in_doubles(matrix: Array, width: int, bits: int) -> Array:
    """The eigenvectors times 2^bits, by falling eigenvalue."""
    real, *imag = _parts(with_bits(matrix, _DOUBLE_BITS)[0], width).astype(float)
    vectors = np.linalg.eigh(real + 1j * imag[0] if imag else real)[1][:, ::-1]
    parts = np.array([vectors.real, vectors.imag][:width]) * 2.0**_DOUBLE_BITS
    return _realified(parts.astype(np.int64).astype(object) << (bits - _DOUBLE_BITS))


def _realified(parts: Array) -> Array:
    if len(parts) == 1:
        return np.asarray(parts[0])
    return np.kron(parts[0], [[1, 0], [0, 1]]) + np.kron(parts[1], [[0, -1], [1, 0]])


def _parts(matrix: Array, width: int) -> Array:
    """The real part, and the imaginary one if the width is 2, of a realified matrix."""
    return matrix[:, ::width].reshape(-1, width, len(matrix) // width).transpose(1, 0, 2)
