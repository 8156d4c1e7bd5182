"""The exact test for leaving the polytope, and the condition number, against mpmath."""

import mpmath
import numpy as np
import pytest
from flint import fmpq

from hmd_exact.certificate.cuts import Cut
from hmd_exact.exact.action import Action
from hmd_exact.studies.runs.growth import log10_conditions
from hmd_exact.studies.runs.violation import Violations

QUBITS = Action((0, 1, 2))
# The W class has the facet: the three largest eigenvalues sum to at least 2. Its range is 3.
FACET = Cut("flag", [None] * 3, [[fmpq(0), fmpq(1)]] * 3, fmpq(2))
FINE = mpmath.MPContext()
FINE.dps = 100


def largest_eigenvalues(tensor):
    """Of each qubit's marginal, by the quadratic formula."""
    for axis in range(3):
        rows = FINE.matrix(np.moveaxis(tensor, axis, 0).reshape(2, 4).tolist())
        (a, b), (c, d) = (rows * rows.H).tolist()
        yield FINE.re(1 + FINE.sqrt(1 - 4 * (a * d - b * c) / (a + d) ** 2)) / 2


def number(value):
    return FINE.mpf(int(value.p)) / int(value.q)


@pytest.mark.parametrize("seed", range(12))
def test_the_bound_is_below_the_true_violation_and_sharp(seed):
    rng = np.random.default_rng(seed)
    tensor = rng.normal(size=(2, 2, 2)) + (1j * rng.normal(size=(2, 2, 2)) if seed % 2 else 0)
    tensor[0, 0, 0] *= 1e-200 if seed % 3 == 0 else 1
    true = (2 - sum(largest_eigenvalues(tensor))) / 3
    assert 0 <= true - number(Violations(FACET, QUBITS, 16).below(tensor)) < 1e-45


def test_a_perturbed_w_state_violates_the_facet_by_the_square_of_the_perturbation():
    tensor, violations = np.zeros((2, 2, 2)), Violations(FACET, QUBITS, 16)
    tensor[0, 0, 1] = tensor[0, 1, 0] = tensor[1, 0, 0] = 1
    assert violations.below(tensor) <= 0
    # The marginals stay diagonal, with the largest eigenvalue 2/(3 + t²).
    tensor[1, 1, 1], square = 2.0**-60, fmpq(1, 2**120)
    true = (2 - 6 / (3 + square)) / 3
    assert true * fmpq(99, 100) < violations.below(tensor) <= true


def test_the_tensor_power_action_counts_each_axis():
    # x³ + y³ has p = (3/2, 3/2), and the cut p₁ ≥ 2 has the range 3.
    tensor = np.zeros((2, 2, 2))
    tensor[0, 0, 0] = tensor[1, 1, 1] = 1
    cut = Cut("flag", [None], [[fmpq(6), fmpq(5)]], fmpq(17))
    assert 0 <= fmpq(1, 6) - Violations(cut, Action((0, 0, 0)), 16).below(tensor) < fmpq(1, 10**45)


def test_condition_numbers_beyond_the_working_precision():
    # This matrix has determinant 1, so its condition number is its squared norm, about 4·10³⁰.
    sheared = np.array([[1e15 + 1, 1e15], [1e15, 1e15 - 1]])
    graded = np.array([[1, 0], [0, 1e-200j]])
    found = log10_conditions([sheared, graded], 53)
    assert found == pytest.approx([np.log10(4e30), 200], abs=1e-9)
    assert log10_conditions([np.ones((2, 2))], 53) is None
