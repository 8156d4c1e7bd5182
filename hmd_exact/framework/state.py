"""The public view of one iterate. Nothing in it is certified."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import ClassVar

from ..descent.arithmetic import Array, Real
from ..descent.mirror import Iterate, Precision
from ..descent.moment import norm_squared
from ..descent.objectives import SpectralObjective
from ..exact.block import Block
from .representations.representation import Representation, coordinates


@dataclass(frozen=True, repr=False, eq=False)
class State:
    """The iterate after `index` steps, whose sizes add up to `time`. It is not certified."""

    certified: ClassVar[bool] = False

    index: int
    time: Fraction
    _representation: Representation
    _block: Block
    _objective: SpectralObjective
    _iterate: Iterate
    _g_arithmetic: Precision
    """g may have more digits than the rest of the iterate."""

    @property
    def value(self) -> Real:
        """φ at the spectra."""
        return self._iterate.value

    @property
    def spectra(self) -> list[Array]:
        """The eigenvalues of μ(g·v) for each factor, falling. A torus keeps its own order."""
        return [p.copy() for p in self._iterate.frame.spectra]

    @property
    def vector(self) -> Array:
        """g·v, scaled to norm 1."""
        arithmetic = self._iterate.arithmetic
        unit = _normalised(self._iterate.vector, arithmetic)
        return coordinates(self._representation, unit, arithmetic)

    @property
    def g(self) -> list[Array]:
        """One matrix for each factor, scaled to Frobenius norm 1 if scalars only rescale v."""
        free, matrices = self._iterate.frame.homogeneous, self._iterate.matrices
        return [_normalised(g, self._g_arithmetic) if free else g.copy() for g in matrices]

    @property
    def x(self) -> list[Array]:
        """g†·g, the point of the manifold."""
        return [g.conj().T @ g for g in self.g]

    def __repr__(self) -> str:
        return f"<step {self.index}: objective ≈ {float(self.value):.12g}, not certified>"


def _normalised(array: Array, arithmetic: Precision) -> Array:
    return array / arithmetic.sqrt(norm_squared(array))
