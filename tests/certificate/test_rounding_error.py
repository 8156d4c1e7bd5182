"""The lengths that bound the error of rounding a number field are true bounds."""

import random
from itertools import product

import pytest
from mpmath import mp

import hmd_exact
from hmd_exact.certificate.number_field import rounded, rounding_error
from hmd_exact.certificate.reduction import drop_zero_slices
from hmd_exact.exact.action import Action
from hmd_exact.exact.matrix import RingMatrix


def matrix(rng, size):
    return [[rng.randint(-size, size) + 3 * size * (i == j) for j in range(2)] for i in range(2)]


def exact(rows):
    return RingMatrix.from_entries(2, 2, [x for row in rows for x in row])


@pytest.mark.parametrize("seed", range(10))
def test_the_error_is_within_its_bound_after_each_kind_of_reduction(seed):
    rng, context = random.Random(seed), mp.clone()
    context.dps, bits, indices = 200, rng.randrange(100), list(product(range(2), repeat=3))
    pairs = [(rng.randrange(1, 2**20), rng.randrange(1, 2**40)) for _ in indices]
    terms = (
        f"({a} + {b}*sqrt(2))*|{i}{j}{k}>" for (a, b), (i, j, k) in zip(pairs, indices, strict=True)
    )
    h, g = (matrix(rng, 2 ** rng.randrange(1, 60)) for _ in range(2))
    reduction = drop_zero_slices(hmd_exact.parse(" + ".join(terms)), Action((None, 0, 1)))
    reduction = reduction.change_basis([exact(h), None], "").spanned_by([0, 1], "")
    scaling = [None, exact(g)]
    found = rounded(reduction, bits).act(scaling).matrix.parts()[0]
    true = (
        sum(
            (x == i) * h[y][j] * g[z][k] * (a + b * context.sqrt(2)) * 2**bits
            for (a, b), (i, j, k) in zip(pairs, indices, strict=True)
        )
        for x, y, z in indices
    )
    error = context.norm([int(x) - y for x, y in zip(found, true, strict=True)])
    assert error <= int(rounding_error(reduction, scaling)) < 2**40 * error
