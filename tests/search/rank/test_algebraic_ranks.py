"""The algebraic method on tuples, against mathematics and against the descent."""

import json
import random
from math import prod

import numpy as np
import pytest
from disguise import from_parts, parts_of, random_array, zero_block_tuple
from flint import fmpz_mat, nmod_mat
from known_ranks import (
    block_sum,
    edmonds,
    exterior,
    hide,
    kronecker_block,
    random_graph,
    shear,
    tutte,
)
from scipy.optimize import linprog
from sympy.combinatorics import Permutation

import hmd_exact
from hmd_exact.exact.field import GAUSSIAN
from hmd_exact.search.rank.pattern import _with_short_cycles
from hmd_exact.search.rank.pencil import Pencil
from hmd_exact.search.rank.remainders import Joiner, Remainders
from hmd_exact.search.rank.residues import Subspace
from hmd_exact.search.rank.sampler import Sampler


def algebraic(matrices, **options):
    result = hmd_exact.ncrk(matrices, method="algebraic", **options)
    assert result.stopped is None and result.certificate["run"]["method"] == "algebraic"
    return result


def complex_rank(real, imag):
    return fmpz_mat(np.block([[real, -imag], [imag, real]]).tolist()).rank() // 2


def shrinkage(tensor, subspace):
    """dim U − dim ΣAᵢU, by elimination over the integers."""
    (a, b), (u, v) = parts_of(tensor), parts_of(subspace)
    image = np.hstack(a @ u.T - b @ v.T), np.hstack(a @ v.T + b @ u.T)
    return complex_rank(u, v) - complex_rank(*image)


def random_tuple(seed):
    rng = random.Random(seed)
    rows, cols, count = rng.randint(1, 5), rng.randint(1, 5), rng.randint(1, 4)
    block = rng.randint(0, rows), rng.randint(0, cols)
    matrices = zero_block_tuple(rows, cols, block, seed, count)
    if seed % 3 == 0:
        matrices *= abs(random_array(matrices.shape, rng, 1)) * (matrices % 2)
    return hide(matrices, seed, gaussian=seed % 4 == 0, size=2) if seed % 5 else matrices


@pytest.mark.parametrize("first", range(0, 300, 50))
def test_both_methods_agree(first):
    deficient = 0
    for seed in range(first, first + 50):
        tensor = random_tuple(seed)
        results = algebraic(tensor, seed=seed), hmd_exact.ncrk(tensor, method="descent")
        assert results[0].exact == results[1].exact is not None, seed
        if results[0].exact < min(tensor.shape[1:]):
            deficient += 1
            for result in results:
                assert shrinkage(tensor, result.shrunk_subspace) == tensor.shape[2] - result.exact
    assert deficient >= 10


@pytest.mark.parametrize(
    ("p", "ncrk", "commutative"), [(1, 3, 2), (2, 10, 6), (3, 35, 20), (4, 126, 70)]
)
def test_exterior_powers(p, ncrk, commutative):
    matrices = exterior(p)
    element = np.tensordot(random_array((len(matrices),), random.Random(p), 999), matrices, 1)
    assert fmpz_mat(element.tolist()).rank() == commutative
    assert algebraic(matrices).exact == ncrk


@pytest.mark.parametrize(
    ("p", "rank", "gaussian"), [(1, 3, True), (2, 10, True), (3, 35, False), (4, 126, None)]
)
def test_exterior_powers_beside_a_deficient_block(p, rank, gaussian):
    matrices = block_sum(exterior(p), hide_real(zero_block_tuple(6, 6, (4, 4), count=3)))
    tensor = shear(matrices) if gaussian is None else hide(matrices, p, gaussian=gaussian, size=1)
    result = algebraic(tensor)
    assert result.exact == rank + 4
    assert shrinkage(tensor, result.shrunk_subspace) == 2


def hide_real(matrices, seed=0):
    return parts_of(hide(matrices, seed))[0]


@pytest.mark.parametrize("gaussian", [False, True])
@pytest.mark.parametrize(
    ("rows", "cols", "block"),
    [
        (20, 20, (10, 11)),
        (14, 25, (9, 19)),
        (25, 14, (19, 9)),
        (15, 15, (15, 2)),
        (15, 15, (2, 15)),
    ],
)
def test_hidden_zero_blocks(rows, cols, block, gaussian):
    tensor = hide(zero_block_tuple(rows, cols, block), gaussian=gaussian)
    result = algebraic(tensor)
    assert result.exact == rows + cols - sum(block)
    assert (
        hmd_exact.verify(json.loads(json.dumps(result.certificate)), tensor).exact == result.exact
    )


def test_a_long_wong_sequence():
    matrices = block_sum(kronecker_block(12), kronecker_block(9).transpose(0, 2, 1))
    assert algebraic(hide(matrices)).exact == 21


def test_a_budget_can_stop_a_wong_sequence_midway():
    matrices = shear(block_sum(kronecker_block(40), kronecker_block(2).transpose(0, 2, 1)))
    result = hmd_exact.ncrk(matrices, max_steps=3)
    assert (result.lower, result.upper, result.stopped) == (42, 43, "steps")


def test_long_entries():
    assert algebraic(hide(zero_block_tuple(5, 5, (3, 3)), size=10**200)).exact == 4


def test_large_dense_tuples_whether_or_not_the_first_guess_is_right():
    full = np.random.default_rng(0).integers(-9, 10, (5, 120, 120))
    assert algebraic(full).certificate["run"]["steps"] == 1
    full[:, :, 0] = full[:, :, 1] + full[:, :, 2]
    result = algebraic(full)
    assert result.exact == 119
    assert result.shrunk_subspace.tolist() == [[1, -1, -1] + [0] * 117]


def test_deficient_diagonal_blocks_can_add_up_to_more():
    """[[J, I], [0, J]] for the all-ones J has the rank 2 + rank J², not 2·rank J."""
    nilpotent, ones, zero = (
        np.array([[1, -1], [1, -1]]),
        np.ones((2, 2), int),
        np.zeros((2, 2), int),
    )
    for diagonal, rank in ((ones, 3), (nilpotent, 2)):
        assert (
            algebraic([np.block([[diagonal, np.eye(2, dtype=int)], [zero, diagonal]])]).exact
            == rank
        )


def test_many_summands_in_few_variables():
    pieces = [hide_real(zero_block_tuple(3, 3, (2, 2), seed, 3), seed) for seed in range(20)]
    matrices = block_sum(*pieces, exterior(1), np.zeros((1, 2, 3), int), kronecker_block(2))
    rng = np.random.default_rng(0)
    shuffled = rng.permutation(rng.permutation(matrices, axis=1), axis=2)
    assert algebraic(shuffled).exact == 20 * 2 + 3 + 2


def matching_number(edges):
    mate = {}

    def augment(i, seen):
        for j in (j for a, j in edges if a == i and j not in seen):
            seen.add(j)
            if j not in mate or augment(mate[j], seen):
                mate[j] = i
                return True
        return False

    return sum(augment(i, set()) for i in {i for i, _ in edges})


@pytest.mark.parametrize("seed", range(8))
def test_edmonds_matrix_gives_the_matching_number(seed):
    rng = random.Random(seed)
    edges = sorted({(rng.randrange(14), rng.randrange(17)) for _ in range(22)})
    tensor = edmonds(14, 17, edges)
    assert algebraic(tensor).exact == algebraic(hide(tensor, seed)).exact == matching_number(edges)


def fractional_matching_number(n, edges):
    incidence = np.zeros((n, len(edges)))
    for k, edge in enumerate(edges):
        incidence[edge, k] = 1
    return -linprog(-np.ones(len(edges)), incidence, np.ones(n)).fun


@pytest.mark.parametrize("seed", range(8))
def test_tutte_matrix_gives_twice_the_fractional_matching_number(seed):
    edges = [*random_graph(12, 12, seed), (12, 13), (13, 14), (12, 14)]
    tensor, expected = tutte(15, edges), round(2 * fractional_matching_number(15, edges))
    assert algebraic(tensor).exact == algebraic(hide(tensor, seed)).exact == expected


def test_thousands_of_variables_stay_sparse():
    edges = random_graph(1000, 2000, 0)
    result = algebraic(tutte(1000, edges))
    assert result.exact == round(2 * fractional_matching_number(1000, edges))
    assert len(json.dumps(result.certificate)) < 100 * len(edges)


@pytest.mark.parametrize("count", [1, 3, 12])
@pytest.mark.parametrize("gaussian", [False, True])
def test_multiples_of_the_primes_that_the_search_draws(monkeypatch, count, gaussian):
    """Modulo each of its first primes the tuple has a smaller rank, or other pivots."""
    fields = [Sampler(seed, GAUSSIAN).roots(GAUSSIAN, 2) for seed in range(count)]
    unlucky, drawn, roots = prod(f[0].prime for f in fields), [], Sampler.roots

    def rigged(self, field, wanted, *check):
        return drawn.pop()[:wanted] if drawn else roots(self, field, wanted, *check)

    monkeypatch.setattr(Sampler, "roots", rigged)
    full, deficient = zero_block_tuple(4, 4, (0, 0)), zero_block_tuple(5, 5, (3, 3))
    full[:, :3, :3] *= unlucky
    deficient[:, :, 4] *= unlucky
    cases = [(hide(m, gaussian=gaussian), 4) for m in (full, deficient, full * unlucky)]
    cases.append((hide_real(zero_block_tuple(5, 5, (3, 3))) * [unlucky, 1, 1, 1, 1], 4))
    for tensor, rank in cases:
        drawn[:] = fields
        assert algebraic(tensor).exact == rank


def test_the_seed_fixes_the_certificate_and_never_the_answer():
    tensor = hide(block_sum(exterior(1), zero_block_tuple(4, 4, (3, 2))), gaussian=True)
    first, again, other = (algebraic(tensor, seed=seed) for seed in (5, 5, 6))
    assert first.certificate == again.certificate != other.certificate
    assert (first.exact, first.shrunk_subspace) == (6, other.shrunk_subspace)


def test_zero_and_single_entries():
    zero = algebraic([[[0, 0], [0, 0]]])
    assert (zero.exact, zero.shrunk_subspace.tolist()) == (0, [[1, 0], [0, 1]])
    assert algebraic([[["1/3"]]]).exact == algebraic([[0, "i"], [0, 0]]).exact == 1


@pytest.mark.parametrize("gaussian", [False, True])
def test_a_large_hidden_subspace_gets_a_short_basis(gaussian):
    """In echelon form its entries would be minors of order 34, of about 100 bits or more."""
    rng, n = np.random.default_rng(0), 68
    real = rng.integers(-9, 10, (4, n, n))
    real[:, : n // 2, : n // 2 + 1] = 0
    left, right = rng.integers(-3, 4, (2, n, n)) + 1j * gaussian * rng.integers(-3, 4, (2, n, n))
    hidden = left @ real @ right
    tensor = from_parts(
        hidden.real.astype(int).astype(object), hidden.imag.astype(int).astype(object)
    )
    result = algebraic(tensor)
    assert result.exact == n - 1 and shrinkage(tensor, result.shrunk_subspace) == 1
    assert max(x.bit_length() for x in result.shrunk_subspace.real) < 40


@pytest.mark.parametrize("gaussian", [False, True])
@pytest.mark.parametrize("part", [0, -1])
def test_a_wrong_guess_is_followed_by_more_primes(monkeypatch, gaussian, part):
    guess, spoilt = Remainders.guess, []

    def wrong_at_first(self, *arguments):
        if (rows := guess(self, *arguments)) is not None and len(spoilt) < 4:
            rows.parts[part][-1] += 1
            spoilt.append(rows)
        return rows

    monkeypatch.setattr(Remainders, "guess", wrong_at_first)
    assert algebraic(hide(zero_block_tuple(5, 5, (3, 3)), gaussian=gaussian)).exact == 4
    assert len(spoilt) == 4


def test_rows_with_unrelated_denominators_need_few_primes():
    """Their common denominator has thousands of bits. A prime that comes twice is passed over."""
    denominators, sampler = range(2**40, 2**40 + 100), Sampler(0, GAUSSIAN)
    joiner = Joiner(GAUSSIAN, sampler.arrays, lambda: None)
    first, *others = (sampler.roots(GAUSSIAN, 1) for _ in range(3))
    for fields in (first, first, *others):
        inverses = [[pow(d, -1, fields[0].prime)] for d in denominators]
        image = Pencil.of_matrix(np.hstack([np.eye(100, dtype=int), inverses])[None])
        sides = joiner.guess([[image, image]], fields)
    assert sides[0].parts[0].tolist() == [x for d in denominators for x in (d, 1)]


@pytest.mark.parametrize(("n", "chords", "longest"), [(40, [], 2), (41, [], 41), (41, [(7, 9)], 3)])
def test_a_cycle_of_a_tutte_matrix_falls_into_small_blocks(n, chords, longest):
    """Only an odd cycle of the graph needs a block larger than an edge's."""
    edges = [(i, (i + 1) % n) for i in range(n)] + chords
    row, col = np.array([*edges, *(edge[::-1] for edge in edges)]).T
    mate = _with_short_cycles(row, col, np.roll(np.arange(n), -1))
    assert sorted(mate) == list(range(n))
    assert set(enumerate(mate)) <= set(zip(row, col, strict=True))
    assert max(map(len, Permutation(mate.tolist()).cyclic_form)) == longest


@pytest.mark.parametrize(("n", "chords"), [(40, []), (41, []), (41, [(7, 9)]), (5001, [(7, 9)])])
def test_a_long_cycle_of_a_tutte_matrix(n, chords):
    """Only an odd cycle needs matrices. Its blocks are small, so the first format serves."""
    result = algebraic(tutte(n, [(i, (i + 1) % n) for i in range(n)] + chords))
    assert (result.exact, result.certificate["witnesses"]["blow_up"]["size"]) == (n, 1 + n % 2)
    assert result.certificate["format"]["version"] == 1


@pytest.mark.parametrize(("rows", "rank", "cols"), [(5, 0, 3), (16, 9, 20), (600, 290, 310)])
@pytest.mark.parametrize("prime", [5, 2**31 - 1])
def test_elimination_agrees_with_flint(rows, rank, cols, prime):
    rng = np.random.default_rng(rows)
    basis = rng.integers(prime, size=(rank, cols)) * (rng.random(cols) < 0.97)
    vectors = rng.integers(-1, 2, (rows, rank)) @ basis % prime
    echelon, found = nmod_mat(vectors.tolist(), prime).rref()
    expected = [list(map(int, row)) for row in echelon.tolist()[:found]]
    assert Subspace.spanned_by(vectors, prime).basis.tolist() == expected
