"""Flags read from g = u·diag(2^e)·h, for a known h and a well-conditioned u.

As the exponents e move apart, the directions that g stretches most tend to h's first rows.
"""

import random
from fractions import Fraction
from itertools import accumulate
from math import isqrt

import numpy as np
import pytest
from disguise import apply, random_array, random_basis
from flint import fmpz_mat

from hmd_exact.exact.matrix import RingMatrix
from hmd_exact.search.witnesses.flags import common_denominator, eliminate, read_flag

both_fields = pytest.mark.parametrize("gaussian", [False, True], ids=["real", "complex"])


def matrix_of(parts):
    real, imag = (part.ravel().tolist() for part in parts)
    return RingMatrix.from_entries(*parts[0].shape, real, imag)


def real_matrix(rows):
    return RingMatrix((fmpz_mat(rows),))


def parts_of(matrix):
    real, *imag = (np.array(list(map(int, p)), object) for p in matrix.parts())
    return np.array([real, imag[0] if imag else 0 * real]).reshape(2, matrix.rows, matrix.cols)


def rank(*row_sets):
    a, b = np.concatenate(row_sets, axis=1)
    return fmpz_mat(np.block([[a, -b], [b, a]]).tolist()).rank() // 2


def unitary(dim, rng, gaussian):
    """A multiple of the reflection in a random vector v: ‖v‖² − 2·v·v†."""
    a, b = random_array((dim, 1), rng) * 2 + 1, random_array((dim, 1), rng) * gaussian
    norm = (a * a + b * b).sum() * np.eye(dim, dtype=object)
    return norm - 2 * (a @ a.T + b @ b.T), -2 * (b @ a.T - a @ b.T)


def stretched(h, exponents, u):
    return matrix_of(apply(u, [np.diag([1 << e for e in exponents]) @ part for part in h], 0))


def planted(exponents, seed, gaussian, height=3):
    rng, dim = random.Random(seed), len(exponents)
    h = np.array(random_basis(dim, rng, gaussian, height))
    # As in an iterate, the singular values have long mantissas. With exact powers of two, the
    # directions at a finite gap are short fractions too, and can be read in place of their limit.
    mantissas = np.array([[(1 << 256) + rng.getrandbits(256)] for _ in range(dim)], object)
    return stretched(h * mantissas, exponents, unitary(dim, rng, gaussian)), h


def spaced(groups, gap):
    """Falling exponents that are equal within each group."""
    return [gap * (len(groups) - 1 - k) for k, size in enumerate(groups) for _ in range(size)]


def subspaces(flag, dim):
    """The rows of each proper subspace by its dimension, once the flag is seen to be one."""
    basis = parts_of(flag.basis)
    assert basis.shape == (2, dim, dim) and rank(basis) == dim
    assert sum(flag.sizes) == dim and min(flag.sizes) > 0
    return {k: basis[:, -k:] for k in accumulate(flag.sizes[:0:-1])}


def assert_flag_of(h, groups, flag):
    found = subspaces(flag, h.shape[1])
    assert list(found) == list(accumulate(groups[:-1]))
    for k, rows in found.items():
        assert rank(rows, h[:, :k]) == k


@both_fields
@pytest.mark.parametrize("dim", [2, 3, 4, 6, 9])
@pytest.mark.parametrize("seed", range(3))
def test_separated_singular_values_give_the_complete_flag(dim, seed, gaussian):
    g, h = planted(spaced([1] * dim, 100), seed, gaussian)
    assert_flag_of(h, [1] * dim, read_flag(g))


@both_fields
@pytest.mark.parametrize("groups", [(1, 2), (2, 1), (3, 3), (1, 3, 2), (4, 1, 1, 2)], ids=str)
def test_repeated_singular_values_share_a_group(groups, gaussian):
    # A unitary h makes the singular values exactly those of the diagonal, up to one factor.
    rng, dim = random.Random(0), sum(groups)
    h = np.array(unitary(dim, rng, gaussian))
    g = stretched(h, spaced(groups, 80), unitary(dim, rng, gaussian))
    assert_flag_of(h, groups, read_flag(g))


@both_fields
def test_the_left_factor_need_not_be_unitary(gaussian):
    rng = random.Random(0)
    h, u = (np.array(random_basis(4, rng, gaussian)) for _ in range(2))
    assert_flag_of(h, [1] * 4, read_flag(stretched(h, [400, 150, 70, 0], u)))


@both_fields
def test_rounding_errors_in_g_do_not_move_the_flag(gaussian):
    g, h = planted([170, 90, 10], 0, gaussian)
    noise = matrix_of(random_basis(3, random.Random(1), gaussian, 1 << 256))
    assert_flag_of(h, [1] * 3, read_flag(g + noise))


@both_fields
def test_long_entries_are_found_when_the_gap_is_wide_enough(gaussian):
    g, h = planted(spaced([1] * 3, 600), 0, gaussian, height=10**20)
    assert_flag_of(h, [1] * 3, read_flag(g))


def test_a_diagonal_matrix_orders_the_coordinates():
    flag = read_flag(RingMatrix.diagonal([1 << 40, 1, 1 << 80, 1]))
    h = parts_of(real_matrix([[0, 0, 1, 0], [1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 0, 1]]))
    assert_flag_of(h, [1, 1, 2], flag)


def test_each_row_is_in_lowest_terms():
    h = parts_of(real_matrix([[6, 0, 4, 2], [0, 35, 0, 5], [0, 0, 1, 0], [0, 0, 0, 1]]))
    flag = read_flag(stretched(h, [160, 80, 0, 0], unitary(4, random.Random(0), False)))
    assert_flag_of(h, [1, 1, 2], flag)
    assert [np.gcd.reduce(row) for row in parts_of(flag.basis)[0]] == [1] * 4


@both_fields
@pytest.mark.parametrize("exponents", [[0], [0, 0], [90] * 5, [92, 91, 90]], ids=str)
def test_no_gap_gives_the_trivial_flag(exponents, gaussian):
    dim = len(exponents)
    h = parts_of(RingMatrix.identity(dim))
    flag = read_flag(stretched(h, exponents, unitary(dim, random.Random(0), gaussian)))
    assert subspaces(flag, dim) == {}


@both_fields
def test_a_singular_matrix_still_gives_an_invertible_basis(gaussian):
    rng = random.Random(0)
    h = np.array(random_basis(4, rng, gaussian))
    g = stretched(h * np.array([[1], [1], [0], [0]]), [80, 0, 0, 0], unitary(4, rng, gaussian))
    assert rank(subspaces(read_flag(g), 4)[1], h[:, :1]) == 1
    assert subspaces(read_flag(real_matrix([[0, 0], [0, 0]])), 2) == {}


@both_fields
@pytest.mark.parametrize("gap", [0, 2, 4, 8, 16, 32])
def test_a_gap_too_small_for_the_entries_gives_at_worst_a_close_guess(gap, gaussian):
    """A subspace may be missed or guessed, but a guess is as close as the gap allows."""
    for seed in range(10):
        g, h = planted(spaced([1] * 4, gap), seed, gaussian, height=10**20)
        for k, rows in subspaces(read_flag(g), 4).items():
            assert distance(rows, h[:, :k]) < 2.0**-gap


def distance(first, second):
    """The sine of the largest angle between two row spaces."""
    rows = (a.astype(float) + 1j * b.astype(float) for a, b in (first, second))
    p, q = (np.linalg.qr(x.T)[0] for x in rows)
    return np.linalg.norm(p @ p.conj().T - q @ q.conj().T, 2)


@both_fields
def test_a_narrow_gap_does_not_spoil_a_wide_one(gaussian):
    for seed in range(20):
        g, h = planted([412, 406, 12, 6, 0], seed, gaussian, height=1000)
        assert rank(subspaces(read_flag(g), 5)[2], h[:, :2]) == 2


def test_a_guess_outside_a_surer_subspace_is_dropped():
    # The plane is z = x/2⁶⁰ + y. The first row looks like (1, 0, 0), which is not in it.
    a, b = 3**190, 5**112
    h = parts_of(real_matrix([[a << 60, b, a + b], [0, 1, 1], [0, 0, 1]]))
    g = stretched(h, [0, 350, 0], parts_of(RingMatrix.identity(3)))
    found = subspaces(read_flag(g), 3)
    assert rank(found[2], h[:, :2]) == 2
    assert all(rank(rows, h[:, :2]) == 2 for rows in found.values())


@pytest.mark.parametrize(
    ("numbers", "expected"),
    [("", 1), ("0 -3 7", 1), ("1/3", 3), ("1/6 -3/10 22/7", 210), ("-355/113 1/226", 226)],
)
@pytest.mark.parametrize("error", [0, 1000, -1000])
def test_the_common_denominator_of_approximate_fractions(numbers, expected, error):
    values = [round(Fraction(x) * 2**100) + error for x in numbers.split()]
    assert common_denominator(values, 100) == expected


def test_a_quadratic_irrational_has_no_denominator():
    # Every partial quotient of √2 after the first is 2.
    assert common_denominator([isqrt(2 << 400)], 200) is None


def test_a_denominator_needs_twice_its_length_in_bits():
    fraction = Fraction(832040, 1346269)  # Fibonacci numbers: no earlier convergent stands out.
    assert common_denominator([round(fraction * 2**80)], 80) == 1346269
    assert common_denominator([round(fraction * 2**40)], 40) is None


def gram_minor(g, columns):
    """The principal minor of g†g, whose square is the determinant of its real form."""
    a, b = parts_of(g)[:, :, columns]
    real = fmpz_mat(np.block([[a, -b], [b, a]]).tolist())
    return isqrt(int((real.transpose() * real).det()))


@both_fields
@pytest.mark.parametrize("exponents", [[0, 0, 0, 0], [150, 100, 100, 0]], ids=str)
def test_each_pivot_is_the_largest_ratio_of_minors(exponents, gaussian):
    g, _ = planted(exponents, 0, gaussian, height=1000)
    chosen, minor = [], 1
    for stage in eliminate(g):
        minors = {j: gram_minor(g, [*chosen, j]) for j in range(4) if j not in chosen}
        assert stage.pivot == max(minors, key=minors.get)
        assert 2 ** (stage.size - 1) <= Fraction(minors[stage.pivot], minor) < 2**stage.size
        chosen, minor = [*chosen, stage.pivot], minors[stage.pivot]
    assert len(chosen) == 4


@both_fields
def test_each_stage_has_the_reduced_echelon_form_of_the_leading_rows(gaussian):
    g, h = planted(spaced([1] * 4, 60), 0, gaussian)
    rows, stages = h[0].astype(float) + 1j * h[1].astype(float), eliminate(g)
    assert len(stages) == 4
    for k, stage in enumerate(stages, start=1):
        expected = np.zeros((4, 4), complex)
        expected[:k] = np.linalg.solve(rows[:k, [s.pivot for s in stages[:k]]], rows[:k])
        assert np.allclose(np.array(stage.echelon.tolist(), complex), expected, 0, 1e-12)


@both_fields
@pytest.mark.parametrize("kept", range(6))
def test_there_are_as_many_stages_as_the_rank(kept, gaussian):
    for seed in range(5):
        rng = random.Random(seed)
        u, h = (np.array(random_basis(5, rng, gaussian)) for _ in range(2))
        h[:, kept:] = 0
        assert len(eliminate(stretched(h, [90, 60, 30, 0, 0], u))) == kept
