"""Verdicts, values and factors, against brute force and the tensor route."""

from fractions import Fraction
from itertools import combinations, islice, product

import mpmath
import numpy as np
import pytest
from scipy import sparse

import hmd_exact
from hmd_exact import scale_matrix
from hmd_exact.descent.arithmetic import Multiprecision
from hmd_exact.formats.inputs import as_tensor
from hmd_exact.search.matrix_scaling.bipartite import Bipartite
from hmd_exact.search.matrix_scaling.entropic_scaling import entropic_iterates

HOOK = [[1, 1, 1], [1, 0, 0], [1, 0, 0]]
ROOTS = [
    [[1, 2], [3, 1]],
    [[1, 2], [0, 3]],
    [[1, 2, 3], [2, 0, 0], [1, 0, 0]],
    [[2, 1, 0], [0, 3, 1]],
    [[1, 2, 1, 3], [0, 0, 0, 2], [0, 0, 0, 1]],
]


def marginals(matrix, result):
    x, y = (np.array(list(map(Fraction, f))) for f in (result.row_factors, result.column_factors))
    scaled = x[:, None] * np.frompyfunc(Fraction, 1, 1)(np.array(matrix, object)) * y
    return scaled.sum(axis=1), scaled.sum(axis=0)


def true_error(matrix, result):
    return max(abs(side - Fraction(1, len(side))).sum() for side in marginals(matrix, result))


def verdict_by_hall(matrix):
    (height, width), verdict = matrix.shape, "exact"
    for size in range(1, height + 1):
        for rows in combinations(range(height), size):
            met = matrix[list(rows)].any(axis=0)
            if met.sum() * height < size * width:
                return "unscalable"
            if met.sum() * height == size * width and np.delete(matrix, rows, 0)[:, met].any():
                verdict = "limit"
    return verdict


def tuple_of(roots):
    """The matrices √Aᵢⱼ·eᵢ⊗eⱼ."""
    roots = np.array(roots)
    return np.diag(roots.ravel()).reshape(-1, *roots.shape)


@pytest.mark.parametrize("shape", list(product((1, 2, 4, 6), (1, 3, 4, 6))), ids=str)
def test_random_supports_agree_with_halls_condition(shape):
    random = np.random.default_rng(shape)
    for density in (0.3, 0.4, 0.5, 0.6, 0.7, 0.9) * 2:
        matrix = random.integers(1, 50, shape) * (random.random(shape) < density)
        matrix[0, 0] = 1
        result = scale_matrix(matrix)
        assert (result.verdict, result.stopped) == (verdict_by_hall(matrix), None)
        assert result.scalable is (result.verdict != "unscalable")
        assert true_error(matrix, result) <= result.error
        assert (result.error <= 1e-15) is result.scalable
        entropy = sum(
            -p * np.log(float(p)) for side in marginals(matrix, result) for p in side if p
        )
        assert np.exp(entropy / 2) == pytest.approx(float(result.upper), rel=1e-13)
        assert (result.hall_set is None) is (result.verdict == "exact")
        if hall := result.hall_set:
            assert hall.columns == tuple(np.flatnonzero(matrix[list(hall.rows)].any(axis=0)))
            surplus = len(hall.columns) * shape[0] - len(hall.rows) * shape[1]
            assert surplus == 0 if result.scalable else surplus < 0


@pytest.mark.parametrize("roots", ROOTS, ids=str)
def test_the_value_and_the_verdict_are_those_of_the_tuple(roots):
    result = scale_matrix(np.square(roots), digits=20)
    tensor = hmd_exact.quantum_functional(tuple_of(roots), tuple=True, digits=20)
    assert max(result.lower, tensor.lower) <= min(result.upper, tensor.upper)
    assert result.scalable is hmd_exact.scale(tuple_of(roots), "1e-3", tuple=True).scalable


@pytest.mark.parametrize("roots", ROOTS, ids=str)
def test_matrix_scaling_is_tensor_scaling_of_the_tuple(roots):
    support, arithmetic = Bipartite.of(as_tensor(np.square(roots)))[0], Multiprecision(40)
    ours = entropic_iterates(support, np.ones(support.nodes, object), arithmetic)
    theirs = hmd_exact.steps(tuple_of(roots), "quantum-functional", tuple=True, working_digits=40)
    for (_, masses), step in islice(zip(ours, theirs, strict=True), 8):
        assert abs(masses @ arithmetic.log(masses) / 2 - step.objective) < 1e-33
        for p, spectrum in zip(np.split(masses, [support.height]), step.spectra, strict=True):
            assert abs(np.sort(p)[::-1] - np.array(spectrum)).max() < 1e-33


def test_the_mpmath_engine_takes_the_papers_steps():
    matrix = expected = np.array([[1, 7, 2], [0, 3, 5], [0, 0, 4]])
    for steps in range(4):
        result = scale_matrix(matrix, engine="mpmath", max_steps=steps)
        assert (result.stopped, result.verdict) == ("steps", "limit")
        rows = marginals(matrix, result)[0].astype(float)
        assert rows == pytest.approx(expected.sum(axis=1) / expected.sum(), rel=1e-13)
        expected = expected / np.sqrt(np.outer(expected.sum(axis=1), expected.sum(axis=0)))


def test_the_mpmath_engine_converges_until_its_digits_give_out():
    assert scale_matrix([[1, 2], [3, 4]], digits=30, engine="mpmath").error <= 1e-30
    assert scale_matrix(HOOK, engine="mpmath").stopped is None
    short = scale_matrix([[1, 2], [3, 4]], digits=30, working_digits=8)
    assert short.stopped == "precision"
    assert 1e-30 < true_error([[1, 2], [3, 4]], short) <= short.error < 1e-6


def test_known_values_to_fifty_digits():
    hook = scale_matrix(HOOK, digits=50)
    assert hook.lower**2 < 8 < hook.upper**2 and hook.upper - hook.lower < 1e-50
    assert hook.exact is None
    assert scale_matrix(np.ones((2, 8), int)).exact == 4
    triangle = np.triu(np.arange(1, 65).reshape(8, 8))
    limit = scale_matrix(triangle, digits=50)
    assert (limit.verdict, limit.exact) == ("limit", 8)
    assert true_error(triangle, limit) <= limit.error <= 1e-50


def test_two_by_two_has_its_closed_form():
    # The cross ratio ad/(bc) = 9/4 is invariant, and equals (t/(1/2 − t))² at the diagonal t.
    result = scale_matrix([["3/7", 2], ["2/7", 3]], digits=60)
    corner = Fraction(result.row_factors[0]) * Fraction(3, 7) * Fraction(result.column_factors[0])
    assert abs(corner - Fraction(3, 10)) < 1e-59


@pytest.mark.parametrize(("shape", "spread"), [((5, 5), 20), ((12, 12), 200), ((7, 4), 3000)])
@pytest.mark.parametrize("seed", range(3))
def test_entries_of_wildly_different_size(shape, spread, seed):
    powers = np.random.default_rng(seed).integers(-spread, spread, shape).tolist()
    matrix = [[Fraction(10) ** k for k in row] for row in powers]
    result = scale_matrix(matrix, digits=50)
    assert (result.verdict, result.stopped) == ("exact", None)
    assert true_error(matrix, result) <= result.error <= 1e-50


@pytest.mark.parametrize(("offsets", "verdict"), [((-1, 0, 1), "exact"), ((0, 1), "limit")])
def test_long_sparse_chains(offsets, verdict):
    size, random = 1500, np.random.default_rng(0)
    bands = [random.integers(1, 9, size - abs(k)) for k in offsets]
    result = scale_matrix(sparse.diags_array(bands, offsets=offsets, dtype=int).tocsr())
    assert (result.verdict, result.exact, result.stopped) == (verdict, size, None)
    assert len(result.certificate["witnesses"]["flow"]["real"]) < 3 * size


def test_a_total_flow_beyond_32_bits():
    # A staircase through the corners of the two uniform distributions' quantiles is a plan.
    height, width = 46_349, 46_351
    cuts = np.union1d(np.arange(height) * width, np.arange(width) * height)
    matrix = sparse.coo_array((np.ones(len(cuts), int), (cuts // width, cuts // height)))
    result = scale_matrix(matrix, "1e-3", max_steps=0)
    assert result.verdict == "exact" and result.lower**2 < height * width < result.upper**2


def test_the_callers_precision_is_left_alone():
    import flint

    before = flint.ctx.prec, mpmath.mp.dps
    for engine in ("flint", "mpmath"):
        scale_matrix([[1, 2], [3, 4]], digits=40, engine=engine)
    assert (flint.ctx.prec, mpmath.mp.dps) == before
