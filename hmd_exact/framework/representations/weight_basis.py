"""The iteration's `Space` for representations with an orthogonal basis of weight vectors."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import count, product
from math import prod

import numpy as np
from flint import fmpq

from ...descent.arithmetic import Array, Real
from ...descent.frame import Frame
from ...descent.mirror import Precision
from ...descent.moment import norm_squared
from ...exact.block import Block
from ..precision import rounded
from .transvections import factorise

Sparse = Mapping[tuple[int, int], fmpq]
Generators = Mapping[tuple[int, int, int], Sparse]
"""The matrix of E_ij of each factor, under the key (factor, i, j)."""


class Torus:
    """Diagonal matrices, with one row of integer `weights` for each basis vector."""

    def __init__(self, weights: Array) -> None:
        self.weights = weights

    def dims(self, shape: Sequence[int]) -> list[int]:
        return [self.weights.shape[1]]

    def rounded(self, block: Block, arithmetic: Precision) -> Array:
        return arithmetic.array(block.matrix).ravel()

    def act(self, matrices: Sequence[Array], vector: Array, arithmetic: Precision) -> Array:
        return vector * _characters(matrices[0].diagonal(), self.weights)

    def frame(self, vector: Array, arithmetic: Precision) -> Frame:
        """The Weyl group is trivial, so the moment map keeps its order."""
        shares = np.abs(vector) ** 2
        mean = shares @ self.weights.astype(shares.dtype) / shares.sum()
        return Frame([mean], [rounded(np.eye(len(mean)), arithmetic)], homogeneous=False)

    def gain(self, matrices: Sequence[Array]) -> Real:
        """Nothing is added, so nothing cancels: the least character bounds the relative error."""
        return np.abs(_characters(matrices[0].diagonal(), self.weights)).min() ** 2


@dataclass(frozen=True)
class _SparseOperator:
    """A sparse matrix in one arithmetic."""

    rows: Array
    cols: Array
    entries: Array

    def __call__(self, vector: Array) -> Array:
        image = vector * 0
        np.add.at(image, self.rows, self.entries * vector[self.cols])
        return image

    def pairing(self, vector: Array) -> Real:
        return np.dot(vector[self.rows].conj(), self.entries * vector[self.cols])


class WeightModule:
    """A product of general linear groups, acting through exact `generators`.

    `weights` has one array for each factor, with a row for each basis vector.
    """

    def __init__(self, dims: Sequence[int], generators: Generators, norms: Sequence[fmpq]) -> None:
        self.generators, self.squared_norms = generators, norms
        self.weights = [
            np.array(
                [
                    [int(generators[factor, i, i].get((a, a), 0)) for i in range(dim)]
                    for a in range(len(norms))
                ],
                object,
            )
            for factor, dim in enumerate(dims)
        ]
        self._homogeneous = all(len(set(w.sum(axis=1))) == 1 for w in self.weights)
        self._polynomial = all(w.min() >= 0 for w in self.weights)
        # A transvection with |t| ≤ 2 is a polynomial of this degree, and no larger than 3^degree.
        self._growth = prod(3 ** ((w.max() - w.min()) * w.shape[1]) for w in self.weights)
        self._operators: dict[Precision, dict[tuple[int, int, int], _SparseOperator]] = {}

    def dims(self, shape: Sequence[int]) -> list[int]:
        return [w.shape[1] for w in self.weights]

    def lengths(self, arithmetic: Precision) -> Array:
        """The norms of the basis vectors."""
        return arithmetic.sqrt(np.array([arithmetic.number(x) for x in self.squared_norms]))

    def rounded(self, block: Block, arithmetic: Precision) -> Array:
        return arithmetic.array(block.matrix).ravel() * self.lengths(arithmetic)

    def act(self, matrices: Sequence[Array], vector: Array, arithmetic: Precision) -> Array:
        operators = self._rounded_generators(arithmetic)
        for factor, (g, weights) in enumerate(zip(matrices, self.weights, strict=True)):
            parts = factorise(g)
            for i, j, t in parts.before:
                vector = _nilpotent_exponential(operators[factor, i, j], t, vector)
            vector = vector * _characters(parts.diagonal, weights)
            for i, j, t in parts.after:
                vector = _nilpotent_exponential(operators[factor, i, j], t, vector)
        return vector

    def frame(self, vector: Array, arithmetic: Precision) -> Frame:
        operators, norm = self._rounded_generators(arithmetic), norm_squared(vector)
        spectra, vectors = [], []
        for factor, dim in enumerate(self.dims(())):
            # tr(μ·E_ij) is the entry (j, i) of μ.
            entries = [
                operators[factor, i, j].pairing(vector) / norm
                for j, i in product(range(dim), repeat=2)
            ]
            values, basis = arithmetic.eigh(np.array(entries).reshape(dim, dim))
            spectra.append(np.maximum(values, arithmetic.epsilon) if self._polynomial else values)
            vectors.append(basis)
        return Frame(spectra, vectors, self._homogeneous)

    def gain(self, matrices: Sequence[Array]) -> Real:
        gain = self._growth
        for g, weights in zip(matrices, self.weights, strict=True):
            sizes = np.abs(factorise(g).diagonal)
            gain *= _characters(sizes, weights).max() * sizes.max() / sizes.min()
        return gain**2

    def _rounded_generators(
        self, arithmetic: Precision
    ) -> dict[tuple[int, int, int], _SparseOperator]:
        if arithmetic not in self._operators:
            # A run uses two precisions at a time, and never returns to an earlier one.
            self._operators = dict(list(self._operators.items())[-3:])
            self._operators[arithmetic] = {
                key: self._orthonormal(matrix, arithmetic)
                for key, matrix in self.generators.items()
            }
        return self._operators[arithmetic]

    def _orthonormal(self, matrix: Sparse, arithmetic: Precision) -> _SparseOperator:
        norms, number = self.squared_norms, arithmetic.number
        rows, cols = np.array(list(matrix), int).reshape(-1, 2).T
        entries = [
            number(x) * arithmetic.sqrt(number(norms[a] / norms[b])) for (a, b), x in matrix.items()
        ]
        return _SparseOperator(rows, cols, rounded(entries, arithmetic))


def _characters(diagonal: Array, weights: Array) -> Array:
    """The number by which a diagonal matrix multiplies each weight vector."""
    return np.prod(diagonal ** (weights if diagonal.dtype == object else weights.astype(int)), 1)


def _nilpotent_exponential(operator: _SparseOperator, t: Real, vector: Array) -> Array:
    """exp(t·N)·v. N shifts weights, so the terms become exactly zero."""
    total = term = vector
    for k in count(1):
        term = operator(term)
        if not any(term):
            break
        term = term * t / k
        total = total + term
    return total
