"""Iterative refinement of a scaling to given marginals, from doubles to hundreds of bits.

Each round finds the marginals' error in long arithmetic, and solves for the correction in doubles.
A long array is a stack of *limbs*, most significant first: arrays of short integers held in
doubles, which BLAS multiplies exactly. Marginals ignore a common factor, so none is kept.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from math import frexp, lcm, prod

import numpy as np
from flint import fmpq

from ...descent.arithmetic import Array
from ...descent.fixed_point import bit_length, fixed, ring_matrix, with_bits
from ...descent.sweeps import Target
from ...exact.matrix import RingMatrix
from ...symbolic.approximation import nearest_quotient

Factors = Sequence[int | None]
Scaling = tuple[int, Callable[[], list[RingMatrix]]]
"""b, and what gives matrices with each marginal within 2^−b of its target in Frobenius norm."""

_GAIN = 42
"""The bits that one round gains. A start must have at least as many."""
_SPARE_BITS = 20
_MOST_SWEEPS = 120


def refined(
    tensor: Array, factors: Factors, target: Target, start: list[Array], reached: int, bits: int
) -> Iterator[Scaling]:
    """Better and better scalings.

    `tensor` stacks the real and any imaginary part, as integers. The `start` has b = `reached`.
    This ends at b = `bits`, or when a round fails.
    """
    length = bits + _SPARE_BITS
    # Doubles must hold a sum of products over a slice, or over a fibre of every limb.
    dims = [len(g) for g in start]
    terms = max(tensor.size // min(dims), length * max(dims) // 4)
    limbs = _Limbs((54 - terms.bit_length()) // 2)
    start = [g / np.abs(g).max() for g in start]
    matrices = [_integers(g, length, len(tensor)) for g in start]
    given = limbs.of(tensor, length)
    while reached < bits:
        # The short round comes first, where it is cheapest.
        wanted = reached + 1 + (bits - reached - 1) % _GAIN
        image = given
        for dim, factor in zip(tensor.shape[1:], factors, strict=True):
            image = image.reshape(len(image), dim, -1)
            if factor is None:
                image = image.transpose(0, 2, 1)
            else:
                image = limbs.moved(limbs.of(matrices[factor], length), image, wanted)
        image = image.reshape(-1, *tensor.shape[1:])
        axes = [axis for axis, factor in enumerate(factors) if factor is not None]
        grams = (limbs.gram(np.moveaxis(image, 1 + axis, 1)) for axis in axes)
        errors = [_error(gram, q, reached) for gram, q in zip(grams, target, strict=True)]
        steps = _correction(limbs.leading(image), axes, target, errors, 2.0 ** (reached - wanted))
        if steps is None:
            return
        changes = (step @ g for step, g in zip(steps, start, strict=True))
        matrices = [
            g + _integers(change, length - reached, len(tensor))
            for g, change in zip(matrices, changes, strict=True)
        ]
        # Only the leading bits of g matter to a correction, but those must be up to date.
        start = [g + step @ g * 2.0**-reached for step, g in zip(steps, start, strict=True)]
        reached = wanted
        yield reached, partial(_cut, matrices, start, length, reached)


def _integers(matrix: Array, exponent: int, parts: int) -> Array:
    """The parts of the matrix times 2^exponent, as Python's integers."""
    return fixed(np.stack([matrix.real, matrix.imag][:parts]), exponent)


def _cut(matrices: list[Array], leading: list[Array], length: int, bits: int) -> list[RingMatrix]:
    """The matrices without the bits that change the marginals by much less than 2^−bits."""
    cut = []
    for matrix, start in zip(matrices, leading, strict=True):
        excess = max(1, length - bits - 3 + frexp(np.linalg.norm(start, -2))[1])
        cut.append(ring_matrix(nearest_quotient(matrix, excess)))
    return cut


def _error(gram: Array, spectrum: Sequence[fmpq], bits: int) -> Array:
    """2^bits·(ρ − diag q), from the integer parts of a multiple of ρ."""
    unit, trace = lcm(*(int(q.q) for q in spectrum)), gram[0].trace()
    excess = gram * unit
    excess[0] -= np.diag(np.array([int((q * unit).p) * trace for q in spectrum], object))
    real, *imag = ((excess << bits) / (unit * trace)).astype(float)
    return np.asarray(real + 1j * imag[0] if imag else real)


def _correction(
    image: Array, axes: list[int], target: Target, errors: list[Array], tolerance: float
) -> list[Array] | None:
    """Lower triangular X for each axis, such that I + X takes away its error to first order.

    This is alternating scaling linearised, so it converges as fast.
    """
    if not max(map(np.linalg.norm, errors)) < 4:
        return None
    image = image / np.linalg.norm(image)
    steps, change = [np.zeros_like(error) for error in errors], np.zeros_like(image)
    flats = [np.moveaxis(image, axis, 0).reshape(image.shape[axis], -1) for axis in axes]
    # X·q + q·X† has Xᵢⱼ·qⱼ below the diagonal, and twice that on it.
    shares = [(np.tri(len(q)) - np.eye(len(q)) / 2) / np.array(list(map(float, q))) for q in target]
    for _ in range(_MOST_SWEEPS):
        worst = 0.0
        for axis, flat, error, step, share in zip(axes, flats, errors, steps, shares, strict=True):
            moved = np.moveaxis(change, axis, 0)
            mixed = moved.reshape(flat.shape) @ flat.conj().T
            left = error + mixed + mixed.conj().T
            step -= share * left
            moved -= (share * left @ flat).reshape(moved.shape)
            worst = max(worst, float(np.linalg.norm(left)))
        if worst < tolerance / 4:
            return steps
    return None


class _Limbs:
    """Arithmetic on limbs of `width` bits, sign included."""

    def __init__(self, width: int) -> None:
        self._width, self._base = width, 2.0**width

    def of(self, parts: Array, bits: int) -> Array:
        """About this many leading bits of an integer array, with the first limb filled."""
        width = self._width
        count = -(-min(bit_length(parts) + 1, bits + width) // width)
        parts, _ = with_bits(parts, count * width - 1)
        digits = [(parts >> k * width) & (1 << width) - 1 for k in range(count - 1)]
        real, *imag = np.stack([parts >> (count - 1) * width, *digits[::-1]], 1).astype(float)
        return self._carried(real + 1j * imag[0] if imag else real)

    def moved(self, matrix: Array, flat: Array, bits: int) -> Array:
        """(matrix · flat)ᵀ to this many bits."""
        count, (_, dim, cols) = -(-(bits + _SPARE_BITS) // self._width) + 1, flat.shape
        sums = np.zeros((count + 2, cols, dim), flat.dtype)
        for k in range(min(count, len(matrix) + len(flat) - 1)):
            first, last = max(0, k + 1 - len(matrix)), min(k + 1, len(flat))
            partners = np.hstack([matrix[k - i] for i in range(first, last)])
            np.matmul(flat[first:last].reshape(-1, cols).T, partners.T, out=sums[k + 2])
        sums = self._carried(sums)
        return sums[next(k for k, limb in enumerate(sums) if limb.any()) :][:count]

    def gram(self, image: Array) -> Array:
        """The integer parts of F·F†, for the flattening F along the first axis."""
        flat = image.reshape(len(image), image.shape[1], prod(image.shape[2:]))
        adjoint, parts = flat.conj().swapaxes(1, 2), 1 + int(np.iscomplexobj(flat))
        total = np.zeros((parts, *flat.shape[1:2] * 2), object)
        for k in range(len(flat)):
            sums = np.zeros(total.shape, np.int64)
            for i in range(k // 2 + 1):
                term = flat[i] @ adjoint[k - i]
                term = term if 2 * i == k else term + term.conj().T
                sums += np.stack([term.real, term.imag][:parts]).astype(np.int64)
            total = (total << self._width) + sums.astype(object)
        return total

    def leading(self, limbs: Array) -> Array:
        """The array in doubles."""
        return np.asarray(
            sum(x / self._base**k for k, x in enumerate(limbs[: 2 + 53 // self._width]))
        )

    def _carried(self, limbs: Array) -> Array:
        """The same array, in place, with every limb but the first at most half the base."""
        for k in range(len(limbs) - 1, 0, -1):
            carry = np.rint(limbs[k] / self._base)
            limbs[k] -= carry * self._base
            limbs[k - 1] += carry
        return limbs
