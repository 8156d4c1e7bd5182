"""The iteration's `Space` for representations with an orthogonal basis of weight vectors."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import count, product
from math import prod

import numpy as np
from flint import fmpq

from ...descent.arithmetic import Array, Real
from ...descent.mirror import Precision
from ...descent.moment import Frame, norm_squared
from ...exact.block import Block
from ..working_precision import rounded

Sparse = Mapping[tuple[int, int], fmpq]
Generators = Mapping[tuple[int, int, int], Sparse]
"""The matrix of E_ij of each factor, under the key (factor, i, j)."""
Transvection = tuple[int, int, Real]
Operator = tuple[Array, Array, Array]
"""The rows, the columns and the rounded values of a generator's nonzero entries."""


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


class WeightModule:
    """A product of general linear groups, acting through exact `generators`.

    `weights` has one array for each factor, with a row for each basis vector.
    """

    def __init__(self, dims: Sequence[int], generators: Generators, norms: Sequence[fmpq]) -> None:
        self.generators, self.squared_norms = generators, norms
        self.weights = []
        for factor, dim in enumerate(dims):
            diagonals = [generators[factor, i, i] for i in range(dim)]
            rows = [[int(x.get((a, a), 0)) for x in diagonals] for a in range(len(norms))]
            self.weights.append(np.array(rows, object))
        self._homogeneous = all(len(set(w.sum(axis=1))) == 1 for w in self.weights)
        self._polynomial = all(w.min() >= 0 for w in self.weights)
        # A transvection with |t| ≤ 2 is a polynomial of this degree, and no larger than 3^degree.
        self._growth = prod(3 ** ((w.max() - w.min()) * w.shape[1]) for w in self.weights)
        self._operators: dict[Precision, dict[tuple[int, int, int], Operator]] = {}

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
            before, diagonal, after = factorise(g)
            for i, j, t in before:
                vector = _nilpotent_exponential(operators[factor, i, j], t, vector)
            vector = vector * _characters(diagonal, weights)
            for i, j, t in after:
                vector = _nilpotent_exponential(operators[factor, i, j], t, vector)
        return vector

    def frame(self, vector: Array, arithmetic: Precision) -> Frame:
        operators, norm = self._rounded_generators(arithmetic), norm_squared(vector)
        spectra, vectors = [], []
        for factor, dim in enumerate(self.dims(())):
            # tr(μ·E_ij) is the entry (j, i) of μ.
            own = (operators[factor, i, j] for j, i in product(range(dim), repeat=2))
            entries = [np.dot(vector[a].conj(), x * vector[b]) / norm for a, b, x in own]
            values, basis = arithmetic.eigh(np.array(entries).reshape(dim, dim))
            spectra.append(np.maximum(values, arithmetic.epsilon) if self._polynomial else values)
            vectors.append(basis)
        return Frame(spectra, vectors, self._homogeneous)

    def gain(self, matrices: Sequence[Array]) -> Real:
        gain = self._growth
        for g, weights in zip(matrices, self.weights, strict=True):
            _, diagonal, _ = factorise(g)
            sizes = np.abs(diagonal)
            gain *= _characters(sizes, weights).max() * sizes.max() / sizes.min()
        return gain**2

    def _rounded_generators(self, arithmetic: Precision) -> dict[tuple[int, int, int], Operator]:
        if arithmetic not in self._operators:
            # A run uses two precisions at a time, and never returns to an earlier one.
            self._operators = dict(list(self._operators.items())[-3:])
            self._operators[arithmetic] = {
                key: self._orthonormal(matrix, arithmetic)
                for key, matrix in self.generators.items()
            }
        return self._operators[arithmetic]

    def _orthonormal(self, matrix: Sparse, arithmetic: Precision) -> Operator:
        norms, number = self.squared_norms, arithmetic.number
        rows, cols = np.array(list(matrix), int).reshape(-1, 2).T
        entries = [
            number(x) * arithmetic.sqrt(number(norms[a] / norms[b])) for (a, b), x in matrix.items()
        ]
        return rows, cols, rounded(entries, arithmetic)


def _characters(diagonal: Array, weights: Array) -> Array:
    """The number by which a diagonal matrix multiplies each weight vector."""
    return np.prod(diagonal ** (weights if diagonal.dtype == object else weights.astype(int)), 1)


def _nilpotent_exponential(operator: Operator, t: Real, vector: Array) -> Array:
    """exp(t·N)·v, the action of I + t·E_ij. N shifts weights, so the terms become exactly zero."""
    (rows, cols, entries), total, term = operator, vector, vector
    for k in count(1):
        image = term * 0
        np.add.at(image, rows, entries * term[cols])
        if not any(image):
            break
        term = image * t / k
        total = total + term
    return total


def factorise(matrix: Array) -> tuple[list[Transvection], Array, list[Transvection]]:
    """Elimination with complete pivoting, so that every t is small and the diagonal shows the rank.

    To apply the matrix, apply the first list in order, then the diagonal, then the last list.
    Raises ZeroDivisionError for a singular matrix.
    """
    rest, size = matrix.copy(), len(matrix)
    before: list[Transvection] = []
    after: list[Transvection] = []

    def add_row(i: int, j: int, t: Real) -> None:
        rest[i] += rest[j] * t
        after.append((i, j, -t))

    def add_column(i: int, j: int, t: Real) -> None:
        rest[:, i] += rest[:, j] * t
        before.append((j, i, -t))

    for k in range(size):
        moduli = np.abs(rest[k:, k:])
        row, col = (k + int(i) for i in np.unravel_index(moduli.argmax(), moduli.shape))
        if not rest[row, col]:
            raise ZeroDivisionError("the matrix is singular")
        if 2 * moduli[0, 0] < moduli.max():
            # A swap is not a transvection, so add the pivot's column and row instead.
            if col != k:
                add_column(k, col, _sign(rest[row, k], rest[row, col]))
            if row != k:
                add_row(k, row, _sign(rest[k, k], rest[row, k]))
        for i in range(k + 1, size):
            if rest[i, k]:
                add_row(i, k, -rest[i, k] / rest[k, k])
            if rest[k, i]:
                add_column(i, k, -rest[k, i] / rest[k, k])
    return before, rest.diagonal(), after[::-1]


def _sign(a: Real, b: Real) -> int:
    """A sign with |a ± b| ≥ |b|."""
    return 1 if abs(a + b) >= abs(a - b) else -1
