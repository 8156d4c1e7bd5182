"""The potential of a target q whose entries fall: ‖b·T‖² − Σ q·log|bᵢᵢ|², for lower triangular b.

Its gradient is the moment map less diag q. For T in general position on its orbit, it is bounded
below exactly if q lies in the moment polytope.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from flint import acb, arb, fmpq

from ...exact.arb_precision import workprec
from ..anchor import Anchor
from ..arithmetic import Array
from ..dyadic import Dyadic, fixed_point, from_midpoints, midpoints
from ..fixed_point import fixed, fixed_rationals
from .potential import Potential


class TriangularPotential(Potential):
    """A move by X applies the lower triangular L with L†L = exp(X), a rotation of exp(X/2)."""

    @classmethod
    def at(cls, anchor: Anchor, targets: Sequence[Sequence[fmpq]]) -> TriangularPotential:
        size = int(np.frexp(np.linalg.norm(anchor.rounded()))[1])
        return cls(anchor, anchor.directions, targets, -anchor.exponent - anchor.image.bits - size)

    @cached_property
    def curvature(self) -> Array:
        rows = [fixed_rationals(row, self.bits) for row in self.targets]
        return self.directions.entries([np.subtract.outer(row, row) for row in rows])

    @cached_property
    def residual(self) -> fmpq:
        """The squared Frobenius distance of the moment map from diag q."""
        errors = self.marginals * 2**self.bits // max(self.mass, 1) - self.target
        return fmpq(int(errors @ (2 * errors // self.directions.norms)), 2 * 4**self.bits)

    def magnitudes(self) -> Array:
        """The modulus of each stored entry of b·T."""
        return np.abs(self._rounded[0]).ravel()

    def _moves(self, generators: list[Array]) -> list[Array] | None:
        moves = super()._moves(generators)
        return moves and [np.flip(np.linalg.qr(np.flip(x), "r")) for x in moves]

    def _step(self, generator: Dyadic, accuracy: int) -> Dyadic:
        with workprec(2 * accuracy):
            rest = (midpoints(generator.matrix) * arb((1, generator.exponent + 1))).exp().mid()
            kind, size = type(rest), rest.nrows()
            entries: list[arb | acb | int] = []
            for i in reversed(range(size)):
                root = rest[i, i].real.sqrt().mid()
                entries[:0] = row = [rest[i, j] / root if j <= i else 0 for j in range(size)]
                column = kind(size, 1, [x.conjugate() if isinstance(x, acb) else x for x in row])
                rest = (rest - column * kind(1, size, row)).mid()
            return from_midpoints(kind(size, size, entries), accuracy)

    def stretch(self, coordinates: Array) -> Array:
        return self.directions.entries([np.diag(self._logarithms(step)) for step in self.step])

    def _logarithms(self, step: Array | Dyadic) -> Array:
        if not isinstance(step, Dyadic):
            return fixed(2 * np.log(np.abs(step.diagonal())), self.bits)
        with workprec(self.bits + 32):
            real, unit = step.matrix.layers[0], arb((1, step.exponent))
            logarithms = [(real[i, i] * unit).log() for i in range(real.nrows())]
            return np.array([fixed_point(x, self.bits + 1) for x in logarithms], object)
