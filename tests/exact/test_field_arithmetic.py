"""Numbers and matrices over ℤ[γ], against mpmath."""

import copy
import pickle
import random

import numpy as np
import pytest
from flint import fmpq
from rings import MP

import hmd_exact
from hmd_exact.exact.field import GAUSSIAN, NumberField, are_equal
from hmd_exact.exact.matrix import RingMatrix


def field(coefficients, real, imag=0):
    return NumberField(coefficients, (fmpq(real, 10**4), fmpq(imag, 10**4)), fmpq(1, 2000))


FIELDS = {
    field((-2, 0, 1), -14142): -MP.sqrt(2),
    field((-2, 0, 0, 1), -6300, 10911): MP.cbrt(2) * MP.expjpi(MP.mpf(2) / 3),
    field((1, 0, -10, 0, 1), 31463): MP.sqrt(2) + MP.sqrt(3),
    field((1, 1, 1, 1, 1), 3090, -9511): MP.expjpi(MP.mpf(-2) / 5),
}


@pytest.mark.parametrize("bits", [0, 1, 63, 64, 200])
@pytest.mark.parametrize(("numbers", "root"), FIELDS.items())
def test_the_powers_of_the_root_are_right_to_one_unit(numbers, root, bits):
    assert numbers.is_isolated()
    for k, (real, imag) in enumerate(zip(*numbers.powers(bits), strict=True)):
        error = root**k * 2**bits - MP.mpc(real, imag)
        assert abs(error.real) < 1 and abs(error.imag) < 1


@pytest.mark.parametrize(("numbers", "root"), FIELDS.items())
def test_products_and_ranks(numbers, root):
    rng = random.Random(0)

    def drawn(rows, cols):
        layers = [[rng.randint(-9, 9) for _ in range(rows * cols)] for _ in range(numbers.degree)]
        return RingMatrix.from_layers(rows, cols, layers, numbers)

    def values(matrix):
        layers = (np.array(x, object).astype(int).astype(object) for x in matrix.coefficients())
        return sum(x * root**k for k, x in enumerate(layers)).reshape(matrix.rows, matrix.cols)

    left, right = drawn(4, 2), drawn(2, 5)
    product = left @ right
    assert abs(values(product) - values(left) @ values(right)).max() < 1e-70
    assert (product.rank(), drawn(3, 3).rank()) == (2, 3)
    (a, b, *_), (c, *_, d) = left.parts()[0], right.parts()[0][:6]
    assert product.parts()[0][0] == a * c + b * d == -(0 - c * a) + d * b


def test_a_number_that_is_rational_is_an_integer():
    root = next(iter(FIELDS)).number((0, 1))
    assert [type(x) for x in (root * root, root - root, root * 0)] == [int] * 3
    assert root * root == 2


def test_numbers_of_two_fields_do_not_mix_but_compare():
    minus_root, _, both, _ = FIELDS
    with pytest.raises(ValueError, match="different fields"):
        minus_root.number((0, 1)) + both.number((0, 1))
    # (√2 + √3)³ − 9·(√2 + √3) = 2·√2.
    twice, huge = both.number((0, -9, 0, 1)), 10**60
    assert are_equal((twice * huge, 0), (minus_root.number((0, -2 * huge)), 0))
    assert not are_equal((twice * huge + 1, 0), (minus_root.number((0, -2 * huge)), 0))
    assert not are_equal((twice, 0), (minus_root.number((0, 2)), 0))


def test_a_difference_below_any_fixed_precision_is_seen():
    # x − y·√2 = (√2 − 1)^400, which is about 10^−153.
    x, y = 1, 0
    for _ in range(400):
        x, y = x + 2 * y, x + y
    assert not are_equal((next(iter(FIELDS)).number((0, -y)), 0), (x, 0))


@pytest.mark.parametrize("text", ["[[1, i]]", "[[1, sqrt(2) + E(3)]]"])
def test_copies_and_pickles_keep_the_field(text):
    tensor = hmd_exact.parse(text)
    is_gaussian = tensor.field is GAUSSIAN
    for other in (copy.deepcopy(tensor), pickle.loads(pickle.dumps(tensor))):
        assert (other.field is GAUSSIAN, other.tolist()) == (is_gaussian, tensor.tolist())
        assert hmd_exact.ncrk(other).exact == 1
