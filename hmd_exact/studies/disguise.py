"""Random integer changes of basis, which keep every quantity and hide the input's zeros."""

from __future__ import annotations

from dataclasses import replace
from random import Random

from ..errors import InputError
from ..exact.action import Action
from ..exact.matrix import RingMatrix
from ..exact.tensor import Tensor
from ..symbolic.conversions import as_block, from_matrix

_LARGEST = 3
_MOST_ENTRIES = 10**6
_LONGEST_AXIS = 1000
_MATRICES, _LARGEST_ENTRY = 5, 9


def disguised(tensor: Tensor, action: Action, seed: int) -> Tensor:
    """g·T, for one random invertible integer matrix in each factor of the action."""
    if tensor.size > _MOST_ENTRIES or max(tensor.shape) > _LONGEST_AXIS:
        raise InputError(
            f"a disguise makes every entry nonzero, so it takes at most {_MOST_ENTRIES:,} entries "
            f"and axes of at most {_LONGEST_AXIS:,}"
        )
    rng = Random(seed)
    bases = [_basis(dim, rng) for dim in action.dims(tensor.shape)]
    moved = from_matrix(as_block(tensor).act(action, bases).matrix)
    return replace(moved, shape=tensor.shape, denominator=tensor.denominator)


def deficient_tuple(size: int, seed: int) -> Tensor:
    """Random square matrices that share a zero block with size + 1 rows and columns together."""
    rng, height = Random(f"{size} {seed}"), (size + 1) // 2
    entries = tuple(
        0 if i < height and j <= size - height else rng.randint(-_LARGEST_ENTRY, _LARGEST_ENTRY)
        for _ in range(_MATRICES)
        for i in range(size)
        for j in range(size)
    )
    return Tensor((_MATRICES, size, size), entries)


def _basis(dim: int, rng: Random) -> RingMatrix:
    # An entry of zero could keep some of the input's zeros.
    choices = [x for x in range(-_LARGEST, _LARGEST + 1) if x]
    while True:
        matrix = RingMatrix.from_entries(dim, dim, rng.choices(choices, k=dim * dim))
        if matrix.rank() == dim:
            return matrix
