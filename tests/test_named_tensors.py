"""The named tensors against their definitions."""

import random

import numpy as np
import pytest
import reference
import sympy
from disguise import parts_of, random_array

import hmd_exact
from hmd_exact import tensors


def dense(tensor):
    return parts_of(tensor)[0]


def product_of(tensor, x, y):
    return np.tensordot(y, np.tensordot(x, dense(tensor), 1), 1)


def test_states():
    assert (dense(tensors.w()) == reference.array("W")).all()
    assert (dense(tensors.unit(2)) == reference.array("unit 2")).all()
    assert (dense(tensors.dicke(5, 2)) == (np.indices((2,) * 5).sum(axis=0) == 2)).all()


def test_multiplication_tensors_multiply():
    rng = random.Random(0)
    a, b = random_array((2, 3), rng), random_array((3, 4), rng)
    assert (
        product_of(tensors.matrix_multiplication(2, 3, 4), a.ravel(), b.ravel())
        == (a @ b).T.ravel()
    ).all()
    p, q = random_array((2, 5), rng)
    assert (product_of(tensors.truncated_polynomials(5), p, q) == np.convolve(p, q)[:5]).all()


def test_antisymmetric_tensor_is_the_determinant():
    rows = random_array((4, 4), random.Random(1))
    assert (
        rows[2] @ product_of(tensors.antisymmetric(4), rows[0], rows[1]) @ rows[3]
        == sympy.Matrix(rows).det()
    )


def test_coppersmith_winograd_is_its_cubic():
    x = np.array(sympy.symbols("x:4"))
    assert sympy.expand(product_of(tensors.coppersmith_winograd(2), x, x) @ x / 3) == sympy.expand(
        x[0] * (x[1] ** 2 + x[2] ** 2 + x[0] * x[3])
    )
    assert (
        dense(tensors.coppersmith_winograd(2, big=False))
        == dense(tensors.coppersmith_winograd(2))[:3, :3, :3]
    ).all()


def test_sum_and_product():
    assert tensors.direct_sum([["1/2"]], [[1, "i"]]).tolist() == [["1/2", 0, 0], [0, 1, "i"]]
    assert tensors.kronecker([["i", 2]], [["i"], ["1/2"]]) == hmd_exact.parse(
        "[[-1, 2i], [i/2, 1]]"
    )
    assert (
        dense(tensors.kronecker(tensors.w(), tensors.w())) == np.kron(*[reference.array("W")] * 2)
    ).all()


@pytest.mark.parametrize(
    "call",
    [
        lambda: tensors.unit(0),
        lambda: tensors.direct_sum("e(0,0) + e(99999,99999)", [[1]]),
        lambda: tensors.dicke(3, 4),
        lambda: tensors.w(2.5),
        lambda: tensors.matrix_multiplication(2, 3),
        lambda: tensors.direct_sum(tensors.w(3), tensors.w(4)),
    ],
)
def test_bad_sizes(call):
    with pytest.raises(hmd_exact.InputError):
        call()
