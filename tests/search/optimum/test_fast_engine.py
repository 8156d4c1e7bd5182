"""The dense search on inputs where a descent stalls, or flags emerge slowly, and its solvers."""

from fractions import Fraction
from math import sqrt

import numpy as np
import pytest
from disguise import disguise
from flint import fmpq, fmpq_mat

import hmd_exact
from hmd_exact import tensors
from hmd_exact.descent.directions import Directions
from hmd_exact.descent.mirror import Tensors
from hmd_exact.descent.newton import hessian
from hmd_exact.exact.action import Action

UNLIKE = tensors.direct_sum(*(tensors.matrix_multiplication(*x) for x in [(1, 1, 2), (1, 3, 1)]))


def upper_triangular(size):
    basis = [(i, j) for i in range(size) for j in range(i, size)]
    return [
        [[int(b == c and (a, d) == unit) for unit in basis] for c, d in basis] for a, b in basis
    ]


def steps(result):
    return result.certificate["run"]["steps"]


@pytest.mark.parametrize("gaussian", [False, True])
@pytest.mark.parametrize("seed", range(12))
def test_a_sum_of_unlike_tensors_does_not_stall(seed, gaussian):
    # The summands' least norms are 2 and 5/3, and in a direct sum their reciprocals add.
    result = hmd_exact.min_norm(disguise(UNLIKE, seed, gaussian=gaussian))
    assert result.exact == 1 / (Fraction(1, 2) + Fraction(3, 5)) and steps(result) < 100


def test_the_finish_starts_once_the_flags_are_known():
    tensor = upper_triangular(4)
    hidden, plain = (hmd_exact.quantum_functional(x) for x in (disguise(tensor), tensor))
    assert hidden.stopped is None and steps(hidden) < 100
    assert max(hidden.lower, plain.lower) <= min(hidden.upper, plain.upper)


def test_a_slice_rank_whose_theta_has_a_zero():
    # F_θ is 2^(θ₂+θ₃) + 2^(θ₁+θ₂), which is least at θ = (1/2, 0, 1/2).
    pair = (tensors.matrix_multiplication(*x) for x in [(1, 1, 2), (1, 2, 1)])
    result = hmd_exact.asymptotic_slice_rank(disguise(tensors.direct_sum(*pair)))
    assert result.stopped is None and float(result.lower) == pytest.approx(2 * sqrt(2), rel=1e-14)


@pytest.mark.parametrize("gaussian", [False, True])
def test_many_dependent_slices_are_all_dropped(gaussian):
    # Repeating each index of the W state changes no value, and leaves ten slices to drop a mode.
    tensor = tensors.kronecker(tensors.w(), np.ones((6, 6, 6), int))
    result = hmd_exact.min_norm(disguise(tensor, gaussian=gaussian))
    assert result.exact == Fraction(5, 3)
    assert [len(row) for row in result.certificate["witnesses"]["cut"]["weights"]] == [2, 2, 2]


def test_the_precise_solver_against_exact_elimination():
    bits, dims, rng = 200, [5, 6, 4], np.random.default_rng(0)
    directions = Directions(dims, [[0] * dim for dim in dims], is_complex=False)
    terms = [(rng.integers(-9, 9, (1, *dims)).astype(object) << bits, Tensors(Action((0, 1, 2))))]
    right = rng.integers(-9, 9, directions.count).astype(object)
    diagonal = directions.norms.astype(object) << bits
    found = hessian.solve_precisely(terms, directions, diagonal, right << bits, bits, lambda: None)
    rows = hessian.tangents(terms, directions, bits)
    matrix = fmpq_mat((rows @ rows.T).tolist()) / 4**bits
    matrix += fmpq_mat(np.diag(directions.norms).tolist())
    exact = matrix.solve(fmpq_mat([[x] for x in right])).entries()
    assert directions.count > hessian._PANEL
    assert max(abs(fmpq(x, 2**bits) - y) for x, y in zip(found, exact, strict=True)) * 2**150 < 1


@pytest.mark.parametrize("is_complex", [False, True])
def test_conjugate_gradients_against_the_dense_hessian(monkeypatch, is_complex):
    dims, rng = [3, 4], np.random.default_rng(0)
    directions = Directions(dims, [[0, 0, 1], [0] * 4], is_complex=is_complex)
    terms = [
        (rng.normal(size=(directions.width, *shape)), Tensors(Action(factors)))
        for shape, factors in (((2, 3, 4), (None, 0, 1)), ((4, 4), (1, None)))
    ]
    mean, right = rng.normal(size=(2, directions.count)) / 10
    posed = 1.0 * directions.norms, right, lambda: None
    expected = hessian.Hessian(terms, directions, mean).solve(*posed)
    monkeypatch.setattr(hessian, "_CHEAP", 0)
    monkeypatch.setattr(hessian, "tangents", None)
    assert np.allclose(hessian.Hessian(terms, directions, mean).solve(*posed), expected)
