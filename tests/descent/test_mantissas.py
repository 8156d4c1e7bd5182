"""The products and eigenvectors computed on mantissas, against mpmath's at far more digits."""

import random

import flint
import mpmath
import numpy as np
import pytest

from hmd_exact.descent.arithmetic import Multiprecision
from hmd_exact.descent.eigen import refined
from hmd_exact.descent.mantissas import gram, mantissas, product
from hmd_exact.framework.working_precision import rounded

FINE = mpmath.MPContext()
FINE.dps = 450
SPECTRA = {
    "distinct": ["3", "1", "0.5", "-2"],
    "repeated": ["1", "1", "1", "0.25", "0.25"],
    "nested clusters": ["1", f"1.{'0' * 11}1", f"1.{'0' * 11}1{'0' * 28}1", f"1.{'0' * 70}1", "2"],
    "tiny": ["1", "1e-20", "3e-20", "1e-45", "1e-90", "0"],
    "beyond doubles": ["1e-400", "2e-400", "-3e-400"],
    "single": ["1e400"],
}


def random_array(context, shape, rng, is_complex):
    def part():
        return context.ldexp(rng.getrandbits(500) - 2**499, rng.randint(-503, -497))

    entries = [part() + 1j * part() if is_complex else part() for _ in range(np.prod(shape))]
    return np.array([+x for x in entries], object).reshape(shape)


def fine(array):
    return np.frompyfunc(FINE.convert, 1, 1)(np.asarray(array))


@pytest.mark.parametrize("left_complex", [False, True])
@pytest.mark.parametrize("right_complex", [False, True])
@pytest.mark.parametrize("digits", [1, 4, 16, 120])
def test_each_entry_of_a_product_is_the_nearest_number(digits, left_complex, right_complex):
    rng, context = random.Random(digits), Multiprecision(digits).context
    left = random_array(context, (3, 4), rng, left_complex)
    right = random_array(context, (4, 5), rng, right_complex)
    left[0, 1] = right[2, 2] = context.zero
    for found, exact in (
        (product(left, right), fine(left) @ fine(right)),
        (gram(right), fine(right) @ fine(right).conj().T),
    ):
        assert found.tolist() == [[+context.convert(x) for x in row] for row in exact]


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize("digits", [1, 12, 14, 30, 150])
@pytest.mark.parametrize("name", SPECTRA)
def test_eigenvalues_and_eigenvectors_are_right_to_the_last_digit(name, digits, is_complex):
    arithmetic, size = Multiprecision(digits), len(SPECTRA[name])
    context, spectrum = arithmetic.context, list(map(FINE.mpf, SPECTRA[name]))
    square = random_array(FINE, (size, size), random.Random(digits), is_complex)
    unitary = FINE.qr(FINE.matrix(square.tolist()))[0] if size > 1 else FINE.eye(1)
    exact = unitary * FINE.diag(spectrum) * unitary.H
    held = rounded(((exact + exact.H) / 2).tolist(), arithmetic)
    values, vectors = refined(held, context)
    rounding = size * FINE.convert(context.eps)
    error, u = rounding * max(map(abs, spectrum)), fine(vectors)
    assert np.abs(fine(values) - np.array(sorted(spectrum, reverse=True))).max() <= error
    assert np.abs(u.conj().T @ u - np.eye(size)).max() <= rounding
    assert np.abs(fine(held) @ u - u * fine(values)).max() <= error


def test_a_diagonal_matrix_keeps_its_tiny_eigenvalues():
    arithmetic = Multiprecision(20)
    diagonal = [arithmetic.context.mpf(x) for x in ("1e-900", "1", "3e-500")]
    assert list(arithmetic.eigh(np.diag(diagonal))[0]) == sorted(diagonal, reverse=True)


@pytest.mark.parametrize("entry", ["inf", "-inf", "nan", "1e-100000"])
def test_what_has_no_short_mantissas_is_multiplied_by_mpmath(entry):
    context = Multiprecision(20).context
    matrix = np.array([[context.mpf(entry), context.zero], [context.zero, context.one]], object)
    assert mantissas(matrix) is None and refined(matrix, context) is None
    square = product(matrix, matrix)
    assert str(square[0, 0]) == str(matrix[0, 0] ** 2) and square[1, 1] == 1


@pytest.mark.parametrize("kind", [flint.arb, flint.acb])
def test_balls_keep_their_radii(kind):
    row = np.array([[kind(flint.arb(3, 1)), kind(4)]], object)
    mixed = np.array([[FINE.one, kind(flint.arb(3, 1))]], object)
    assert mantissas(row) is None and mantissas(mixed) is None
    assert all(product(row, row.T)[0, 0].contains(x * x + 16) for x in (2, 4))
