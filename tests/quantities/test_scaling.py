"""Scalings and destabilising subgroups, confirmed by applying them."""

import random
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import reference
from disguise import apply, disguise, parts_of, random_array

import hmd_exact


def moved(matrices, tensor, first_axis=0):
    parts = parts_of(tensor)
    for axis, matrix in enumerate(matrices, start=first_axis):
        parts = apply(parts_of(matrix), parts, axis)
    return parts


def distances_to_uniform(parts, first_axis=0):
    mp = mpmath.mp.clone()
    mp.dps = 80
    for axis in range(first_axis, parts[0].ndim):
        real, imag = (
            mp.matrix(np.moveaxis(p, axis, 0).reshape(p.shape[axis], -1).tolist()) for p in parts
        )
        values = mp.eighe((real + 1j * imag) * (real + 1j * imag).H, eigvals_only=True)
        yield Fraction(
            mp.nstr(sum(abs(x / sum(values) - mp.mpf(1) / len(values)) for x in values), 70)
        )


@pytest.mark.parametrize("gaussian", [False, True])
@pytest.mark.parametrize("name", ["unit 2", "D", "D + W", "matrix multiplication 2x2"])
def test_semistable_tensors_scale_to_any_epsilon(name, gaussian):
    tensor = disguise(reference.array(name), gaussian=gaussian)
    result = hmd_exact.scale(tensor, "1e-30")
    assert result.scalable is True and result.exact == 0
    assert (
        max(distances_to_uniform(moved(result.scaling, tensor)))
        <= result.error
        <= Fraction(1, 10**30)
    )


def test_a_tuple_scales_by_the_plain_iteration():
    tensor = random_array((3, 2, 3), random.Random(0))
    result = hmd_exact.scale(tensor, 1e-6, tuple=True, engine="mpmath")
    assert max(distances_to_uniform(moved(result.scaling, tensor, 1), 1)) <= result.error <= 1e-6


@pytest.mark.parametrize("function", [hmd_exact.min_norm, hmd_exact.scale])
@pytest.mark.parametrize("name", ["W", "EPR", "T1", "T9", "T22", "W (x) W"])
def test_the_destabilising_subgroup_is_optimal(name, function):
    tensor, row = disguise(reference.array(name), gaussian=len(name) == 2), reference.TENSORS[name]
    subgroup = function(tensor).destabilising_subgroup
    real, imag = moved(subgroup.bases, tensor)
    for basis, exponents in zip(subgroup.bases, subgroup.exponents, strict=True):
        a, b = (part.astype(float) for part in parts_of(basis))
        assert sum(exponents) == 0 and np.linalg.matrix_rank(a + 1j * b) == len(exponents)
    support = np.argwhere((real != 0) | (imag != 0))
    least = min(
        sum(a[i] for a, i in zip(subgroup.exponents, index, strict=True)) for index in support
    )
    # Kempf's optimum: the speed is the distance from the polytope to the uniform point.
    speed = Fraction(least**2, sum(a * a for exponents in subgroup.exponents for a in exponents))
    assert least > 0 and speed == Fraction(row["min_norm_squared"]) - sum(
        Fraction(1, n) for n in row["shape"]
    )


def test_an_unstable_tensor_is_not_scalable():
    result = hmd_exact.scale(disguise(reference.array("W")))
    assert (result.scalable, result.exact, result.stopped) == (False, Fraction(1, 6), None)


def test_a_semistable_tensor_has_no_destabilising_subgroup():
    assert hmd_exact.min_norm(disguise(reference.array("D + W"))).destabilising_subgroup is None


@pytest.mark.parametrize(("engine", "size"), [("flint", 8), ("mpmath", 5)])
def test_the_matrices_alone(engine, size):
    def scaled(tensor, epsilon):
        hidden = disguise(tensor, gaussian=True)
        result = hmd_exact.scale(hidden, epsilon, no_verdict=True, engine=engine)
        assert result.stopped is None
        return result

    generic = scaled(random_array((size,) * 3, random.Random(0)), "1e-2")
    assert generic.error <= Fraction(1, 100) and generic.scalable is None
    # The nearest marginals of W are (2/3, 1/3), at a trace distance of 1/3.
    assert scaled(hmd_exact.tensors.w(), "0.34").error <= Fraction(34, 100)
    assert scaled(hmd_exact.tensors.w(), "0.33").scalable is False
    assert scaled(hmd_exact.tensors.w(), "1e-6").scalable is False


def test_a_batch_takes_the_matrices_alone(tmp_path):
    problem = {"input": random_array((8, 8, 8), random.Random(0)).tolist(), "no_verdict": True}
    (row,) = hmd_exact.batch([problem], tmp_path, quantity="scale", epsilon="1e-3", workers=1)
    assert (row["status"], row["scalable"]) == ("done", None)
