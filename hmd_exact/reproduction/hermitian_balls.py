"""Ball arithmetic for the iteration: functions of Hermitian matrices, whatever their eigenvalues.

Everything here works at Arb's present precision, which the caller sets with `workprec`.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from flint import acb, arb, ctx, fmpq

from ..descent import moment
from ..descent.arithmetic import DOUBLES, Array, Multiprecision, Real
from ..descent.moment import Frame
from ..exact.arb_precision import workprec
from ..exact.matrix import RingMatrix

DOUBLE_GUESS_BITS = 53
"""Up to this precision the eigenvectors are guessed in doubles, which is much faster."""


class Balls(Multiprecision):
    """Arb's balls in NumPy arrays. mpmath's `eigh` only gives a guess, which is verified."""

    def __init__(self) -> None:
        super().__init__(15)
        self.exp, self.log, self.sqrt = (
            np.frompyfunc(function, 1, 1) for function in (arb.exp, arb.log, arb.sqrt)
        )

    def number(self, value: fmpq) -> arb:
        return arb(value)

    def array(self, matrix: RingMatrix) -> Array:
        return entries(matrix) * arb((1, -matrix.bits()))

    def frame(self, matrices: Sequence[Array]) -> BallFrame:
        """The frame of the Hermitian matrices that lie in these balls."""
        spectra, vectors = zip(*map(self._diagonalised, matrices), strict=True)
        real = tuple(map(_is_real, matrices))
        return BallFrame(list(spectra), list(vectors), homogeneous=False, real=real)

    def _diagonalised(self, matrix: Array) -> tuple[Array, Array]:
        """Balls d ± ε, and balls around a unitary U, such that ‖U†·A·U − diag(d)‖_F ≤ ε."""
        real = _is_real(matrix)
        if ctx.prec <= DOUBLE_GUESS_BITS:
            near = np.nan_to_num(matrix.astype(complex))
            values, vectors = DOUBLES.eigh(near.real if real else near)
        else:
            self.context.prec = ctx.prec
            values, vectors = self.eigh(np.frompyfunc(self._midpoint, 1, 1)(matrix))
        # Arb takes mpmath's numbers exactly.
        centres = np.array([arb(x) for x in sorted(values, reverse=True)], object)
        guess: Array = np.vectorize(acb, [object])(vectors)
        # The guess is this close to its polar factor, since |σ − 1| ≤ |σ² − 1|.
        defect = norm_above(guess.conj().T @ guess - np.eye(len(guess), dtype=object))
        unitary = _widened(guess, defect, real)
        # By Weyl's inequality each sorted eigenvalue is within the residual of its centre.
        residual = norm_above(matrix @ unitary - unitary * centres)
        return centres + arb(0, residual), unitary

    def _midpoint(self, ball: acb) -> Real:
        real, imag = (
            self.context.mpf(tuple(map(int, part.mid().man_exp())))
            for part in (ball.real, ball.imag)
        )
        return self.context.mpc(real, imag) if imag else real


@dataclass(frozen=True)
class BallFrame(Frame):
    """Balls around the eigenvalues. `vectors` holds a unitary U that only nearly diagonalises."""

    real: tuple[bool, ...] = ()

    def matrices(self, spectra: Sequence[Array]) -> list[Array]:
        """Balls around V·diag(f)·V†, for the true eigenvectors V and any real f in these balls."""
        found = []
        for own, u, values, real in zip(
            self.spectra, self.vectors, spectra, self.real, strict=True
        ):
            centres = np.array([x.mid() for x in values], object)
            # With W = U†·V, the matrix U†·(V·f·V† − U·c·U†)·V has the entries (f_j − c_i)·W_ij.
            errors = [
                (value - centre) * _overlap_above(near, eigenvalue)
                for near, centre in zip(own, centres, strict=True)
                for eigenvalue, value in zip(own, values, strict=True)
            ]
            found.append(_widened((u * centres) @ u.conj().T, norm_above(np.array(errors)), real))
        return found


def entries(matrix: RingMatrix) -> Array:
    """The matrix as an array of balls of radius zero."""
    balls = [acb(*parts) for parts in zip(*matrix.parts(), strict=True)]
    return np.array(balls, object).reshape(matrix.rows, matrix.cols)


def norm_above(array: Array) -> arb:
    """An exact number that is at least the Frobenius norm of every array in these balls."""
    with workprec(32):
        sizes = [x.abs_upper() for x in array.flat]
        return sum((x * x for x in sizes), arb(0)).sqrt().upper()


def norm(array: Array) -> arb:
    """A ball around the Frobenius norm, also where that may be zero."""
    square = moment.norm_squared(array)
    return square.sqrt() if square > 0 else arb(0, norm_above(array))


def pairing(left: Sequence[Array], right: Sequence[Array]) -> arb:
    """Σ tr(A·B) over two lists of Hermitian matrices."""
    return sum(((a * b.T).sum().real for a, b in zip(left, right, strict=True)), arb(0))


def _overlap_above(near: arb, eigenvalue: arb) -> arb:
    """A bound on |W_ij|: it is at most 1, and |d_i − λ_j|·|W_ij| is at most the residual."""
    distance = (near.mid() - eigenvalue).abs_lower()
    return near.rad() / distance if distance > near.rad() else arb(1)


def _widened(array: Array, radius: arb, real: bool) -> Array:
    return array + acb(arb(0, radius), arb(0, 0 if real else radius))


def _is_real(matrix: Array) -> bool:
    return all(z.imag.is_zero() for z in matrix.flat)
