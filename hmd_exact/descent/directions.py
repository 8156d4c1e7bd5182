"""Coordinates on the Hermitian matrices along which a second-order step may move.

A complex array is handled as its *parts*: a leading axis holding the real part, and the imaginary
part if the tensor is complex. The same code then serves doubles and Python integers.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .arithmetic import Array

Labels = Sequence[int] | None
"""A label for each index of a factor. Only indices with equal labels mix; None freezes it."""


class Directions:
    """The basis Eₐₐ, Eₐᵦ + Eᵦₐ and, for a complex tensor, i(Eₐᵦ − Eᵦₐ), factor by factor."""

    def __init__(self, dims: Sequence[int], labels: Sequence[Labels], *, is_complex: bool) -> None:
        self.dims, self.width = dims, 1 + is_complex
        self._groups: list[tuple[int, int, Array, Array, slice]] = []
        self.count = 0
        for factor, label in enumerate(labels):
            for part in range(0 if label is None else self.width):
                a, b = np.nonzero(np.triu(np.equal.outer(np.array(label), np.array(label)), part))
                self._groups.append((factor, part, a, b, slice(self.count, self.count + len(a))))
                self.count += len(a)
        self.norms = np.concatenate([1 + (a != b) for _, _, a, b, _ in self._groups])

    def split(self, array: Array) -> Array:
        return np.stack([array.real, array.imag][: self.width])

    def join(self, parts: Array) -> Array:
        return parts[0] + 1j * parts[1] if self.width == 2 else parts[0]

    def entries(self, matrices: Sequence[Array]) -> Array:
        """For each direction, the entry of a real symmetric matrix at its place."""
        return np.concatenate([matrices[f][a, b] for f, _, a, b, _ in self._groups])

    def pairing(self, matrices: Sequence[Array]) -> Array:
        """⟨B, M⟩ for each direction B, given the parts of a Hermitian M for each factor."""
        entries = np.concatenate([matrices[f][part, a, b] for f, part, a, b, _ in self._groups])
        return entries * self.norms

    def combine(self, coordinates: Array) -> list[Array]:
        """The parts of Σ x·B, for each factor."""
        matrices = [np.zeros((self.width, dim, dim), coordinates.dtype) for dim in self.dims]
        for factor, part, a, b, span in self._groups:
            matrices[factor][part, b, a] = -coordinates[span] if part else coordinates[span]
            matrices[factor][part, a, b] = coordinates[span]
        return matrices

    def tangents(self, parts: Array, factors: Sequence[int | None]) -> Array:
        """One row for each direction B: the parts of Π(B)·S, flattened."""
        rows = np.zeros((self.count, *parts.shape), parts.dtype)
        for factor, part, a, b, span in self._groups:
            source = np.stack([-parts[1], parts[0]]) if part else parts
            own, apart = np.arange(span.start, span.stop), a != b
            for axis in (axis for axis, acting in enumerate(factors) if acting == factor):
                target, slices = rows.swapaxes(1, axis + 2), source.swapaxes(0, axis + 1)
                target[own, a] += slices[b]
                target[own[apart], b[apart]] += -slices[a[apart]] if part else slices[a[apart]]
        return rows.reshape(self.count, -1)
