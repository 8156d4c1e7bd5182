"""The two arithmetics of the search. Both keep their numbers in NumPy arrays."""

from __future__ import annotations

from typing import Any, Protocol

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from ..exact.matrix import RingMatrix
from ..symbolic.approximation import approximated
from .eigen import refined
from .fixed_point import ring_matrix

Array = NDArray[Any]
Real = Any
"""A double or an mpmath number, according to the arithmetic."""


class Arithmetic(Protocol):
    @property
    def epsilon(self) -> Real: ...

    def number(self, value: fmpq) -> Real: ...

    def exp(self, values: Real) -> Real: ...

    def log(self, values: Real) -> Real: ...

    def sqrt(self, values: Real) -> Real: ...

    def eigh(self, matrix: Array) -> tuple[Array, Array]:
        """The eigenvalues of a Hermitian matrix in falling order, and eigenvectors as columns."""

    def array(self, matrix: RingMatrix) -> Array:
        """The matrix rounded, and divided by the power of two just above its largest entry."""

    def integral(self, matrix: Array) -> RingMatrix:
        """The matrix times a power of two, rounded so that its largest entry loses nothing."""


def nearest_integers(matrix: Array) -> RingMatrix:
    """A matrix of doubles below 2⁶³, rounded."""
    return ring_matrix(np.rint([matrix.real, matrix.imag]).astype(np.int64))


class Doubles:
    epsilon = 2.0**-52
    exp, log, sqrt = staticmethod(np.exp), staticmethod(np.log), staticmethod(np.sqrt)

    def number(self, value: fmpq) -> float:
        return float(value)

    def eigh(self, matrix: Array) -> tuple[Array, Array]:
        values, vectors = np.linalg.eigh(matrix)
        return values[::-1], vectors[:, ::-1]

    def array(self, matrix: RingMatrix) -> Array:
        bits = (matrix := approximated(matrix, 64)[0]).bits()
        shift = max(0, bits - 500)
        real, *imag = (
            np.array([int(x) >> shift for x in part], dtype=float) for part in matrix.parts()
        )
        values: Array = real + 1j * imag[0] if imag else real
        return values.reshape(matrix.rows, matrix.cols) * 2.0 ** (shift - bits)

    def integral(self, matrix: Array) -> RingMatrix:
        return nearest_integers(matrix * 2.0 ** (60 - int(np.frexp(np.abs(matrix).max())[1])))


DOUBLES: Arithmetic = Doubles()


class Multiprecision:
    """mpmath numbers in a private context, so that the caller's precision is never touched."""

    def __init__(self, digits: int) -> None:
        import mpmath

        self.context = mpmath.MPContext()
        self.context.dps = digits
        self.exp, self.log, self.sqrt = (
            np.frompyfunc(getattr(self.context, name), 1, 1) for name in ("exp", "log", "sqrt")
        )

    @property
    def epsilon(self) -> Real:
        return +self.context.eps

    def number(self, value: fmpq) -> Real:
        return self.context.mpf(int(value.p)) / int(value.q)

    def eigh(self, matrix: Array) -> tuple[Array, Array]:
        if found := refined(matrix, self.context):
            return found
        # mpmath's solver is silently wrong unless its input is exactly Hermitian.
        hermitian = self.context.matrix(((matrix + matrix.conj().T) / 2).tolist())
        # It also gives up after twice as many sweeps as it has digits, so lend it some and round.
        with self.context.workdps(max(self.context.dps, 15)):
            values, vectors = self.context.eigh(hermitian)
        return +np.array(list(values), object)[::-1], +np.array(vectors.tolist(), object)[:, ::-1]

    def array(self, matrix: RingMatrix) -> Array:
        bits = (matrix := approximated(matrix, self.context.prec + 16)[0]).bits()
        real, *imag = ([self.context.mpf((int(x), -bits)) for x in part] for part in matrix.parts())
        values = list(map(self.context.mpc, real, imag[0])) if imag else real
        return np.array(values, object).reshape(matrix.rows, matrix.cols)

    def integral(self, matrix: Array) -> RingMatrix:
        context, entries = self.context, matrix.ravel()
        shift = context.prec + 8 - max((context.mag(x) for x in entries if x), default=0)
        real, imag = (
            [int(context.ldexp(part(x), shift)) for x in entries]
            for part in (context.re, context.im)
        )
        return RingMatrix.from_entries(len(matrix), matrix.shape[1], real, imag)
