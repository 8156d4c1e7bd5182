"""The group action, the moment map and its diagonal form, on rounded tensors."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..exact.action import Action
from .arithmetic import Arithmetic, Array, Real
from .mantissas import gram, product
from .objectives import SpectralObjective


def _axis_first(tensor: Array, axis: int) -> Array:
    # On small tensors np.moveaxis and np.tensordot cost several times the arithmetic.
    return tensor.transpose(axis, *range(axis), *range(axis + 1, tensor.ndim))


def _flattening(tensor: Array, axis: int) -> Array:
    return _axis_first(tensor, axis).reshape(tensor.shape[axis], -1)


def apply(matrix: Array, tensor: Array, axis: int) -> Array:
    """The matrix applied to one axis."""
    moved = _axis_first(tensor, axis)
    image = product(matrix, moved.reshape(len(moved), -1)).reshape(-1, *moved.shape[1:])
    return image.transpose(*range(1, axis + 1), 0, *range(axis + 1, tensor.ndim))


def contraction(left: Array, right: Array, axis: int) -> Array:
    """L⁽ˡ⁾·R⁽ˡ⁾†, for the flattenings along one axis."""
    return product(_flattening(left, axis), _flattening(right, axis).conj().T)


def grams(action: Action, tensor: Array) -> list[Array]:
    """The moment map times ‖S‖²."""
    return [
        np.add.reduce([gram(_flattening(tensor, axis)) for axis in action.axes(factor)])
        for factor in range(action.count)
    ]


def norm_squared(tensor: Array) -> Real:
    return gram(tensor.reshape(1, -1))[0, 0].real


@dataclass(frozen=True)
class Frame:
    """The moment map diagonalised: falling spectra, and eigenvectors as columns.

    It is `homogeneous` if each factor's scalars act as scalars, so that the size of g is free.
    """

    spectra: list[Array]
    vectors: list[Array]
    homogeneous: bool = True

    @classmethod
    def of(cls, action: Action, tensor: Array, arithmetic: Arithmetic) -> Frame:
        """The frame of a tensor, whose spectra are kept positive."""
        norm, pairs = norm_squared(tensor), list(map(arithmetic.eigh, grams(action, tensor)))
        spectra = [np.maximum(values / norm, arithmetic.epsilon) for values, _ in pairs]
        return cls(spectra, [vectors for _, vectors in pairs])

    @property
    def rotations(self) -> list[Array]:
        """The unitaries that make the moment map diagonal."""
        return [vectors.conj().T for vectors in self.vectors]

    def matrices(self, spectra: Sequence[Array]) -> list[Array]:
        """The Hermitian matrices with these eigenvalues and the frame's eigenvectors."""
        pairs = zip(self.vectors, spectra, strict=True)
        return [product(u * values, u.conj().T) for u, values in pairs]

    def slopes(self, objective: SpectralObjective, arithmetic: Arithmetic) -> list[Array]:
        """∇φ, less each factor's least entry if that only rescales g."""
        gradient = objective.gradient(self.spectra, arithmetic)
        return [slope - slope.min() for slope in gradient] if self.homogeneous else gradient
