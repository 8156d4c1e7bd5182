"""The action and the marginals of dense blocks, against NumPy, which is exact at this size."""

from __future__ import annotations

from math import prod

import numpy as np
import pytest

from hmd_exact.exact.action import Action
from hmd_exact.exact.block import Block
from hmd_exact.exact.matrix import RingMatrix


def complex_array(matrix: RingMatrix, shape: tuple[int, ...]) -> np.ndarray:
    real, *imag = (np.array(list(map(int, part))).reshape(shape) for part in matrix.parts())
    return real + 1j * sum(imag)


@pytest.mark.parametrize("gaussian", [False, True])
@pytest.mark.parametrize(
    ("shape", "factors"),
    [
        ((5,), (0,)),
        ((3, 4), (0, 1)),
        ((7, 9, 11), (0, 1, 2)),
        ((9, 9, 9), (0, 0, 0)),
        ((2, 8, 9), (None, 0, 1)),
        ((1, 8, 9), (0, 1, 2)),
        ((8, 9, 1), (0, 1, 2)),
        ((72, 8, 9), (0, 1, 2)),
        ((8, 9, 72), (0, 1, 2)),
        ((2, 7, 10, 9), (0, 1, 2, 3)),
        ((2, 3, 2, 3, 2), (0, 1, 2, 3, 4)),
    ],
)
def test_marginals_before_and_after_acting(
    shape: tuple[int, ...], factors: tuple[int | None, ...], gaussian: bool
) -> None:
    random, action = np.random.default_rng(0), Action(factors)

    def parts(count: int) -> list[list[int]]:
        return random.integers(-2, 3, (1 + gaussian, count)).tolist()

    block = Block.from_entries(shape, *parts(prod(shape)))
    matrices = [RingMatrix.from_entries(n, n, *parts(n * n)) for n in action.dims(shape)]
    given = moved = complex_array(block.matrix, shape)
    for axis, g in enumerate(action.spread(matrices)):
        if g is not None:
            image = np.tensordot(complex_array(g, (g.rows, g.cols)), moved, (1, axis))
            moved = np.moveaxis(image, 0, axis)
    for found, array in ((block, given), (block.act(action, matrices), moved)):
        assert (complex_array(found.matrix, shape) == array).all()
        for factor, gram in enumerate(found.grams(action)):
            flats = [np.moveaxis(array, a, 0).reshape(shape[a], -1) for a in action.axes(factor)]
            expected = sum(flat @ flat.conj().T for flat in flats)
            assert (complex_array(gram, expected.shape) == expected).all()
