"""A representation from its Lie algebra action, which is checked exactly."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import combinations, product
from math import prod
from typing import Any

import numpy as np
from flint import fmpq

from ...arguments import Number, positive, rational
from ...descent.arithmetic import Array
from ...errors import InputError
from .representation import Representation, sizes, weight_extent
from .weight_basis import Generators, Sparse, WeightModule


def lie_algebra_action(
    dims: Sequence[int],
    shape: Sequence[int],
    action: Callable[[list[Array], Array], Any],
    *,
    squared_norms: Sequence[Number] | None = None,
) -> Representation:
    """The representation of GL(dims[0]) × GL(dims[1]) × … with Π(X)·v = action(X, v).

    `action` is called on arrays of Python integers, X being one matrix for each factor, and must
    return rational numbers. The coordinate vectors must be orthogonal weight vectors, and have
    length 1 unless their `squared_norms` are given in row-major order.
    """
    dims, shape = sizes("dims", dims), sizes("the shape", shape)
    if not callable(action):
        raise InputError("the action must be a function of X and v")
    size = prod(shape)
    listed = np.ones(size, int) if squared_norms is None else np.asarray(squared_norms, object)
    if listed.size != size:
        raise InputError(f"squared_norms has {listed.size} entries, not {size}")
    norms = [positive(f"squared_norms[{a}]", x) for a, x in enumerate(listed.flat)]
    generators = {
        (factor, i, j): _matrix_of(action, dims, shape, (factor, i, j))
        for factor, dim in enumerate(dims)
        for i, j in product(range(dim), repeat=2)
    }
    require_representation(generators, norms)
    return from_generators(dims, shape, generators, norms)


def from_generators(
    dims: tuple[int, ...], shape: tuple[int, ...], generators: Generators, norms: Sequence[fmpq]
) -> Representation:
    module = WeightModule(dims, generators, norms)
    return Representation(dims, shape, *weight_extent(np.hstack(module.weights)), module)


def commutator(left: Sparse, right: Sparse) -> Sparse:
    return _difference(_product(left, right), _product(right, left))


def require_representation(generators: Generators, norms: Sequence[fmpq]) -> None:
    """The relations of 𝔤𝔩(n), integer weights on the basis, and Π(X†) = Π(X)†."""
    for first, second in combinations(generators, 2):
        (factor, i, j), (other, k, m) = first, second
        plus = generators[factor, i, m] if factor == other and j == k else {}
        minus = generators[factor, k, j] if factor == other and i == m else {}
        if commutator(generators[first], generators[second]) != _difference(plus, minus):
            raise InputError(
                f"the action does not respect the commutator of {_name(first)} and {_name(second)}"
            )
    for key, matrix in generators.items():
        factor, i, j = key
        if i == j and any(a != b or x.q != 1 for (a, b), x in matrix.items()):
            raise InputError(
                f"{_name(key)} must act diagonally with integer entries: use a basis of weight "
                "vectors"
            )
        adjoint = {(b, a): x * norms[a] / norms[b] for (a, b), x in matrix.items()}
        if adjoint != generators[factor, j, i]:
            raise InputError(
                f"the transpose of {_name(key)} does not act as its adjoint: the basis must be "
                "orthogonal for an invariant inner product, with the given squared_norms"
            )


def _matrix_of(
    action: Callable[[list[Array], Array], Any],
    dims: tuple[int, ...],
    shape: tuple[int, ...],
    key: tuple[int, int, int],
) -> Sparse:
    matrix = {}
    for col in range(prod(shape)):
        element, vector = [np.zeros((dim, dim), object) for dim in dims], np.zeros(shape, object)
        element[key[0]][key[1:]] = vector.flat[col] = 1
        image = np.asarray(action(element, vector), object)
        if image.shape != shape:
            raise InputError(f"the action returns the shape {image.shape}, not {shape}")
        for row in np.flatnonzero(image != 0).tolist():
            matrix[row, col] = rational(f"an entry of the action of {_name(key)}", image.flat[row])
    return matrix


def _name(key: tuple[int, int, int]) -> str:
    return f"E[{key[1]}, {key[2]}] of factor {key[0]}"


def _product(left: Sparse, right: Sparse) -> Sparse:
    rows: dict[int, list[tuple[int, fmpq]]] = {}
    for (b, c), y in right.items():
        rows.setdefault(b, []).append((c, y))
    result: dict[tuple[int, int], fmpq] = {}
    for (a, b), x in left.items():
        for c, y in rows.get(b, ()):
            result[a, c] = result.get((a, c), 0) + x * y
    return result


def _difference(left: Sparse, right: Sparse) -> Sparse:
    zero = fmpq(0)
    return {at: x for at in {**left, **right} if (x := left.get(at, zero) - right.get(at, zero))}
