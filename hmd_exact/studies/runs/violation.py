"""Deciding exactly whether a rounded vector's marginals violate a certified cut."""

from __future__ import annotations

from flint import fmpq

from ...certificate.balls import root_above
from ...certificate.cuts import Cut
from ...certificate.point import Marginal
from ...descent.arithmetic import Array, Multiprecision, Real
from ...descent.mirror import Iterate
from ...exact.action import Action
from ...exact.block import Block
from ...exact.matrix import RingMatrix
from ...framework.working_precision import rounded

# A run's own spectra are taken to be within this many of its roundings of its vector's.
_ROUNDINGS = 1000


class Violations:
    """The violation of ⟨w↓, p↓⟩ ≥ c is c − ⟨w↓, p↓⟩, divided by the range of ⟨w↓, p⟩ over all p.

    It is at most 1, and is positive only outside the polytope. A cut whose weights are constant in
    each factor has the range 0: nothing violates it.
    """

    def __init__(self, cut: Cut, action: Action, digits: int) -> None:
        """For vectors held to at most `digits` digits."""
        self._action, self._level, self._weights = action, cut.level, []
        for row, mass in zip(cut.weights, action.masses, strict=True):
            self._level -= mass * min(row)
            self._weights.append([mass * (w - min(row)) for w in sorted(row, reverse=True)])
        self._range = sum((row[0] for row in self._weights), fmpq(0))
        self._fine = Multiprecision(2 * digits + 20)

    def exceeding(self, iterate: Iterate, tolerance: fmpq) -> fmpq | None:
        """A proved lower bound on the violation, if rounding and the tolerance do not cover it.

        A vector within a relative error u of the orbit violates a flag cut by at most u².
        """
        if self._range == 0:
            return None
        slack = _ROUNDINGS * iterate.arithmetic.epsilon
        if self._approximate(iterate) + slack < self._fine.number(tolerance):
            return None
        proved, roundoff = self.below(iterate.vector), fmpq(2, 2**iterate.arithmetic.context.prec)
        return proved if proved > tolerance + roundoff**2 else None

    def below(self, vector: Array) -> fmpq:
        """A lower bound on the violation by a tensor whose dyadic entries are taken as exact."""
        matrix = rounded(vector.reshape(-1, vector.shape[-1]), self._fine)
        # `integral` cuts off less than 1 in each part of an entry, and only of very small entries.
        block = Block(vector.shape, self._fine.integral(matrix))
        # Two pure states are no further apart in trace distance than this relative error.
        cut_off = root_above(fmpq(2 * block.size, block.norm_squared()))
        pairing = fmpq(0)
        for row, gram in zip(self._weights, block.grams(self._action), strict=True):
            # A spectrum shorter than the weights is padded with zeros.
            pairs = zip(row, self._eigenvalues_above(gram), strict=False)
            pairing += sum((w * p for w, p in pairs), fmpq(0))
        return (self._level - pairing) / self._range - cut_off

    def _eigenvalues_above(self, gram: RingMatrix) -> list[fmpq]:
        """A bound on each eigenvalue of the Gram matrix over its trace, in falling order."""
        fine = self._fine
        rotation = fine.integral(fine.eigh(fine.array(gram))[1].conj().T)
        centres, radius = _spectrum(rotation @ gram @ rotation.adjoint())
        squares, doubt = _spectrum(rotation @ rotation.adjoint())
        if squares[-1] <= doubt:
            return [fmpq(1)] * gram.rows
        # The rotation V is not exactly unitary. By Ostrowski's theorem it multiplies each
        # eigenvalue, and so also the trace, by a number within the spectrum of V·V†.
        distortion = (squares[0] + doubt) / (squares[-1] - doubt)
        return [(centre + radius) * distortion for centre in centres]

    def _approximate(self, iterate: Iterate) -> Real:
        fine = self._fine
        factors = zip(self._weights, iterate.frame.spectra, self._action.masses, strict=True)
        pairing = sum(
            fine.number(w / mass) * fine.context.convert(p)
            for row, spectrum, mass in factors
            for w, p in zip(row, spectrum, strict=False)
        )
        return (fine.number(self._level) - pairing) / fine.number(self._range)


def _spectrum(gram: RingMatrix) -> tuple[list[fmpq], fmpq]:
    """The falling diagonal over the trace, and by Weyl its distance from each eigenvalue."""
    marginal = Marginal.from_gram(gram)
    return sorted(marginal.diagonal, reverse=True), root_above(sum(marginal.off_diagonal, fmpq(0)))
