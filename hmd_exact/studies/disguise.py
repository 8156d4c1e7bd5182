"""Random integer changes of basis, which keep every quantity and hide the input's zeros."""

from __future__ import annotations

from random import Random

from ..certificate.reduction import plain
from ..errors import InputError
from ..exact.action import Action
from ..exact.block import Block
from ..exact.matrix import RingMatrix
from ..exact.tensor import Tensor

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
    real, imag = [0] * tensor.size, [0] * tensor.size
    for position, real_part, imag_part in tensor.nonzero():
        real[position], imag[position] = real_part, imag_part
    rng = Random(seed)
    bases = [_basis(dim, rng) for dim in action.dims(tensor.shape)]
    block = Block.from_entries(tensor.shape, real, imag).act(action, bases)
    moved, *moved_imag = (tuple(plain(part)) for part in block.matrix.parts())
    return Tensor(tensor.shape, moved, moved_imag[0] if moved_imag else None, tensor.denominator)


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
