"""The public view of one iterate. Nothing in it is certified."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import ClassVar

from ..descent.arithmetic import Array, Real
from ..descent.mirror import Iterate, Precision
from ..descent.objectives import SpectralObjective
from ..exact.block import Block
from .representations.representation import Representation, coordinates
from .working_precision import normalised


@dataclass(frozen=True)
class Source:
    """The problem and the iterate behind a state. g may have more digits than the iterate."""

    representation: Representation
    block: Block
    objective: SpectralObjective
    iterate: Iterate
    g_arithmetic: Precision


@dataclass(frozen=True, repr=False, eq=False)
class State:
    """The iterate after `index` steps, whose sizes add up to `time`. It is not certified."""

    certified: ClassVar[bool] = False

    index: int
    time: Fraction
    _source: Source

    @property
    def value(self) -> Real:
        """φ at the spectra."""
        return self._source.iterate.value

    @property
    def spectra(self) -> list[Array]:
        """The eigenvalues of μ(g·v) for each factor, falling. A torus keeps its own order."""
        return [p.copy() for p in self._source.iterate.frame.spectra]

    @property
    def vector(self) -> Array:
        """g·v, scaled to norm 1."""
        iterate = self._source.iterate
        unit = normalised(iterate.vector, iterate.arithmetic)
        return coordinates(self._source.representation, unit, iterate.arithmetic)

    @property
    def g(self) -> list[Array]:
        """One matrix for each factor, scaled to Frobenius norm 1 if scalars only rescale v."""
        iterate, g_arithmetic = self._source.iterate, self._source.g_arithmetic
        free = iterate.frame.homogeneous
        return [normalised(g, g_arithmetic) if free else g.copy() for g in iterate.matrices]

    @property
    def x(self) -> list[Array]:
        """g†·g, the point of the manifold."""
        return [g.conj().T @ g for g in self.g]

    def __repr__(self) -> str:
        return f"<step {self.index}: objective ≈ {float(self.value):.12g}, not certified>"
