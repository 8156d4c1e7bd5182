"""A block that is stored by its nonzero entries obeys the rules of a dense one, and its limits."""

import random
from fractions import Fraction
from itertools import combinations_with_replacement, permutations, product

import numpy as np
import pytest
from forging import assert_refused, certificate, flag, witnesses

import hmd_exact
from hmd_exact.certificate import limits
from hmd_exact.certificate import reduction as storage
from hmd_exact.certificate.checker import check
from hmd_exact.exact.sparse import SparseBlock


def listed(shape, entries, **extra):
    """A sparse array, from complex numbers by index."""
    pairs = sorted((int(np.ravel_multi_index(i, shape)), complex(x)) for i, x in entries.items())
    return {
        "shape": list(shape),
        "positions": [at for at, _ in pairs],
        "real": [int(x.real) for _, x in pairs],
        "imag": [int(x.imag) for _, x in pairs],
        **extra,
    }


def unit(size):
    return listed((size,) * 3, {(i, i, i): 1 for i in range(size)})


def gaussian(rng):
    return complex(rng.randint(1, 3), rng.randint(-2, 2))


@pytest.mark.parametrize("kind", ["plain", "tuple", "symmetric", "packed"])
@pytest.mark.parametrize("seed", range(4))
def test_the_point_and_the_cut_against_numpy(kind, seed, monkeypatch):
    monkeypatch.setattr(storage, "TINY", 0)
    monkeypatch.setattr(storage, "SPARSITY", 0)
    monkeypatch.setattr(limits, "DENSE_ENTRIES", 0)
    rng, is_shared = random.Random(seed), kind in ("symmetric", "packed")
    indices = list(product(range(4), repeat=3))
    if kind == "packed":
        indices = list(combinations_with_replacement(range(4), 3))
    entries = {i: gaussian(rng) for i in [*rng.sample(indices, 7), *((k,) * 3 for k in range(4))]}
    full = np.zeros((4, 4, 4), complex)
    for index, value in entries.items():
        for each in permutations(index) if kind == "packed" else [index]:
            full[each] = value
    modes = range(kind == "tuple", 3)
    count = 1 if is_shared else len(modes)
    places = [(0, 0), (1, 1), (2, 2), (3, 3), (0, 2), (3, 1)]
    matrices = [{at: gaussian(rng) for at in places} for _ in range(count)]
    weights = [[rng.randint(1, 9) for _ in range(4)] for _ in range(count)]
    for axis, matrix in zip(modes, matrices * 3, strict=False):
        g = np.array([[matrix.get((i, j), 0) for j in range(4)] for i in range(4)])
        full = np.moveaxis(np.tensordot(g, full, (1, axis)), 0, axis)
    flat = [np.moveaxis(full, axis, 0).reshape(4, -1) for axis in modes]
    marginals = [x @ x.conj().T / (abs(full) ** 2).sum() for x in flat]
    norm = sum((abs(x) ** 2).sum() for x in ([sum(marginals)] if is_shared else marginals))
    level = min(
        sum(row[index[axis]] for axis, row in zip(modes, weights * 3, strict=False))
        for index in np.argwhere(full)
    )

    written = [listed((4, 4), matrix) for matrix in matrices]
    given = listed((4, 4, 4), entries, packed=kind == "packed")
    proof = witnesses(flag(weights, written), written)
    action = {"tuple": kind == "tuple", "symmetric": is_shared}
    evidence = check(certificate("min-norm", given, proof, 0, 9, **action)).evidence
    assert isinstance(evidence.reduction.stored, SparseBlock)
    assert float(evidence.uppers["point"]) == pytest.approx(norm, rel=1e-13)
    assert evidence.cut.level == level


def rank_of_unit(size, bases=None, point=None):
    cut = flag([[1] * size, [0] * size, [0] * size], bases)
    return certificate("stable-rank", unit(size), witnesses(cut, point), 1, size, alpha=[1] * 3)


def test_the_shape_of_a_sparse_block_is_no_limit():
    document = rank_of_unit(3000)
    document["claim"]["lower"] = 3000
    assert hmd_exact.verify(document).lower == Fraction(3000)


@pytest.mark.parametrize(
    "changes",
    [
        {(5, 5): 0},
        {(5, 5): 0, (5, 6): 1},
        {(5, 6): 2, (6, 5): 1, (6, 6): 2},
        {(5, 6): 1j, (6, 5): 1j, (6, 6): -1},
        {(5, 5): 0, (6, 6): 0, (5, 7): 1, (6, 7): 1, (7, 5): 1, (7, 6): 1},
    ],
)
def test_a_sparse_basis_must_be_invertible(changes):
    basis = listed((300, 300), {(i, i): 1 for i in range(300)} | changes)
    assert_refused(rank_of_unit(300, [None, basis, None]), r"bases\[1\]: the matrix is singular")


def test_a_permutation_is_invertible():
    basis = listed((300, 300), {(i, (7 * i + 1) % 300): 1j for i in range(300)})
    assert check(rank_of_unit(300, [None, basis, None])).upper == 300


def test_entries_that_cancel_leave_the_support():
    # The first slice less the second has no entry at (0, 0, 0), whose weight would be 0.
    tensor = listed((300,) * 3, {(i, i, i): 1 for i in range(300)} | {(1, 0, 0): 1})
    basis = listed((300, 300), {(i, i): 1 for i in range(300)} | {(0, 1): -1})
    weights = [[0] + [1] * 299, [0, 1] + [0] * 298, [0] * 300]
    for bases, level in (([basis, None, None], 1), (None, 0)):
        proof = witnesses(flag(weights, bases))
        document = certificate("stable-rank", tensor, proof, 1, 300, alpha=[1] * 3)
        assert check(document).evidence.cut.level == level


def test_products_are_counted_before_they_are_formed(monkeypatch):
    column = listed((300, 300), {(i, j): 1 for i in range(20) for j in range(300)})
    monkeypatch.setattr(limits, "SPARSE_PRODUCTS", 20 * 20 * 300)
    assert check(rank_of_unit(300, point=[column, None, None])).upper == 300
    monkeypatch.setattr(limits, "SPARSE_PRODUCTS", 20 * 20 * 300 - 1)
    assert_refused(rank_of_unit(300, point=[column, None, None]), "the number of products")


def test_a_small_file_cannot_fill_a_large_tensor():
    # The first mode turns 300 entries into 300², and the second would turn them into 300³.
    full = {"shape": [300, 300], "real": [1] * 300**2}
    with pytest.raises(limits.LimitError, match="the number of products"):
        check(rank_of_unit(300, point=[full] * 3))


def test_a_small_file_cannot_demand_many_long_fractions():
    document = rank_of_unit(3000)
    document["problem"]["input"]["real"][0] = "7" * 30_000
    assert_refused(document, "operations on the marginals")


def test_the_largest_block_of_a_basis(monkeypatch):
    chain = {(i, j): 1 for i in range(300) for j in (i, i + 1) if j < 10 or i == j}
    document = rank_of_unit(300, [listed((300, 300), chain), None, None])
    monkeypatch.setattr(limits, "DENSE_DIMENSION", 10)
    assert check(document).upper == 300
    monkeypatch.setattr(limits, "DENSE_DIMENSION", 9)
    assert_refused(document, "the size of a matrix's largest block")
