"""Homogeneous polynomials in rounded arithmetic, in the orthonormal basis √(d!/a!)·xᵃ."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from math import isqrt

import numpy as np
from flint import fmpq

from ..exact.action import Action
from ..exact.block import Block
from ..exact.packed import monomials, passes, raised
from ..exact.tensor import arrangements
from . import moment
from .arithmetic import DOUBLES, Arithmetic, Array, Real
from .directions import Directions
from .moment import Frame


class Forms:
    """Π(X) = Σ Xᵢⱼ·xᵢ·∂ⱼ, so the moment map and the tangents come from the partial derivatives."""

    def __init__(self, dim: int, degree: int) -> None:
        self.dim, self.degree = dim, degree
        self._counts = [arrangements(a) for a in monomials(dim, degree)]
        self._raised = np.array(raised(dim, degree - 1))
        self._powers = np.array(
            [[b.count(j) + 1 for b in monomials(dim, degree - 1)] for j in range(dim)]
        )
        self._passes = [(np.array(gather), np.array(keep)) for gather, keep in passes(dim, degree)]

    def dims(self, shape: Sequence[int]) -> list[int]:
        return [self.dim]

    def rounded(self, block: Block, arithmetic: Arithmetic) -> Array:
        return arithmetic.array(block.matrix).ravel() * _roots(self._counts, arithmetic)

    def act(self, matrices: Sequence[Array], vector: Array, arithmetic: Arithmetic) -> Array:
        lengths = _roots(self._counts, arithmetic)
        entries = vector / lengths
        for gather, keep in self._passes:
            entries = (matrices[0] @ entries[gather].reshape(self.dim, -1)).ravel()[keep]
        return entries * lengths

    def frame(self, vector: Array, arithmetic: Arithmetic) -> Frame:
        frame = Frame.of(Action((0, None)), self._derivatives(vector, arithmetic), arithmetic)
        return Frame([frame.spectra[0] * self.degree], frame.vectors)

    def grams(self, vector: Array) -> list[Array]:
        """The moment map times ‖S‖², in doubles."""
        return moment.grams(Action((0, None)), self._derivatives(vector, DOUBLES))

    def _derivatives(self, vector: Array, arithmetic: Arithmetic) -> Array:
        return vector[self._raised] * _roots(range(self.degree + 1), arithmetic)[self._powers]

    def gain(self, matrices: Sequence[Array]) -> Real:
        return moment.norm_squared(matrices[0]) ** self.degree

    def coordinates(self, parts: Array, bits: int) -> Array:
        """The orthonormal coordinates of tensor entries, both in fixed point."""
        return parts.reshape(len(parts), -1) * _fixed_roots(self._counts, bits) >> bits

    def tangents(self, directions: Directions, parts: Array, bits: int | None) -> Array:
        """As Directions.tangents: in doubles, or in fixed point if `bits` is given."""
        powers = range(self.degree + 1)
        roots = (np.sqrt(powers) if bits is None else _fixed_roots(powers, bits))[self._powers]
        mixed = directions.tangents(parts[:, self._raised] * roots, (0, None))
        mixed = mixed.reshape(-1, *roots.shape) * roots
        rows = np.zeros((len(mixed), parts.shape[1]), parts.dtype)
        for i, places in enumerate(self._raised):
            rows[:, places] += mixed[:, i]
        rows = rows.reshape(directions.count, -1)
        return rows if bits is None else rows >> 2 * bits


forms = cache(Forms)


def _roots(squares: Sequence[int], arithmetic: Arithmetic) -> Array:
    return arithmetic.sqrt(np.array([arithmetic.number(fmpq(x)) for x in squares]))


def _fixed_roots(squares: Sequence[int], bits: int) -> Array:
    return np.array([isqrt(x << 2 * bits) for x in squares], object)
