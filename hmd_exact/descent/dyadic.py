"""Between Gaussian-integer matrices and matrices of Arb midpoints."""

from __future__ import annotations

from dataclasses import dataclass
from math import frexp
from typing import Any

from flint import acb, acb_mat, arb, arb_mat, fmpz

from ..exact.arb_precision import workprec
from ..exact.matrix import RingMatrix
from ..symbolic.approximation import shortened
from .arithmetic import DOUBLES, Array

Midpoints = Any
"""An arb_mat or an acb_mat whose radii are ignored."""


@dataclass(frozen=True)
class Dyadic:
    """The matrix `matrix`·2^`exponent`."""

    matrix: RingMatrix
    exponent: int = 0

    @classmethod
    def nearest(cls, matrix: Array) -> Dyadic:
        """A matrix of doubles, to 60 bits of its largest entry."""
        return cls(DOUBLES.integral(matrix), frexp(abs(matrix).max())[1] - 60)

    def rounded(self) -> Array:
        """This matrix in doubles."""
        bits = self.matrix.bits()
        return DOUBLES.array(self.matrix) * (2.0 ** (self.exponent + bits) if bits else 0.0)

    def __matmul__(self, other: Dyadic) -> Dyadic:
        return Dyadic(self.matrix @ other.matrix, self.exponent + other.exponent)

    def truncated(self, bits: int) -> Dyadic:
        """This matrix with at most `bits` bits in its largest entry."""
        matrix, excess = shortened(self.matrix, bits)
        return Dyadic(matrix, self.exponent + excess)

    def exp(self, bits: int) -> Dyadic:
        """The matrix exponential, to about `bits` bits of its largest entry."""
        with workprec(bits + 32):
            return from_midpoints((midpoints(self.matrix) * arb((1, self.exponent))).exp(), bits)


def shifted(value: int | fmpz, shift: int) -> int:
    """⌊value·2^shift⌋."""
    return int(value) << shift if shift >= 0 else int(value) >> -shift


def fixed_point(value: arb, bits: int) -> int:
    """⌊midpoint·2^bits⌋."""
    mantissa, exponent = value.mid().man_exp()
    return shifted(mantissa, int(exponent) + bits)


def magnitude(value: arb) -> int:
    """The least e with |midpoint| < 2^e, for a nonzero midpoint."""
    mantissa, exponent = value.mid().man_exp()
    return mantissa.bit_length() + int(exponent)


def midpoints(matrix: RingMatrix) -> Midpoints:
    if matrix.is_real:
        return arb_mat(*matrix.layers)
    return acb_mat(matrix.rows, matrix.cols, list(map(acb, *matrix.parts())))


def from_midpoints(matrix: Midpoints, bits: int) -> Dyadic:
    """The nonzero matrix rounded to `bits` bits of its largest entry."""
    entries = matrix.entries()
    parts = [[x.real for x in entries], [x.imag for x in entries]]
    exponent = max(magnitude(x) for part in parts for x in part if not x.mid().is_zero()) - bits
    integers = ([fixed_point(x, -exponent) for x in part] for part in parts)
    return Dyadic(RingMatrix.from_entries(matrix.nrows(), matrix.ncols(), *integers), exponent)
