"""Large dense tensors, for which doubles guess the point and the claim."""

import random
from fractions import Fraction

import pytest
from disguise import disguise, from_parts, random_array

import hmd_exact
from hmd_exact.search.tensors import alternating_scaling


@pytest.mark.parametrize("digits", [1, 10, 20])
@pytest.mark.parametrize(
    ("shape", "gaussian"), [((8, 9, 10), False), ((8, 8, 8), True), ((2,) * 10, True)]
)
def test_a_random_tensor_has_the_largest_value_its_format_allows(shape, gaussian, digits):
    real, imag = random_array((2, *shape), random.Random(digits), 9)
    result = hmd_exact.quantum_functional(from_parts(real, imag * gaussian), digits=digits)
    assert result.lower ** len(shape) <= real.size <= result.upper ** len(shape)
    assert result.upper - result.lower <= result.lower / 10**digits
    assert result.certificate["run"]["digits"] == 16


def test_a_tuple_axis_is_left_alone():
    result = hmd_exact.quantum_functional(random_array((9, 8, 8), random.Random(0)), tuple=True)
    assert 8 - Fraction(1, 10**14) < result.lower <= result.upper == 8


def test_a_wrong_guess_is_refused_and_the_search_goes_on(monkeypatch):
    def pretend(problem, array, error, budget):
        return [alternating_scaling.np.eye(dim) for dim in problem.dims]

    monkeypatch.setattr(alternating_scaling, "_alternate", pretend)
    result = hmd_exact.quantum_functional(disguise(hmd_exact.tensors.coppersmith_winograd(6)))
    assert abs(result.lower - Fraction("6.4449283205")) < Fraction(1, 10**10)
