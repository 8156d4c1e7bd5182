"""Large dense tensors, for which doubles guess the point and the claim."""

import random
from fractions import Fraction

import numpy as np
import pytest
from disguise import apply, disguise, from_parts, parts_of, random_array

import hmd_exact
from hmd_exact.search.optimum import alternating_scaling, refinement, run


@pytest.fixture
def shortcut_alone(monkeypatch):
    monkeypatch.delattr(run.Run, "__init__")


def random_tensor(shape, gaussian=False, size=9):
    real, imag = random_array((2, *shape), random.Random(0), size)
    return from_parts(real, imag * gaussian)


def trace_distances(tensor, matrices):
    """Of each marginal of g·T from uniform. Only the eigenvalues are taken in doubles."""
    parts = parts_of(tensor)
    axes = range(len(tensor.shape) - len(matrices), len(tensor.shape))
    for axis, g in zip(axes, matrices, strict=True):
        parts = apply(parts_of(g), parts, axis)
    for axis in axes:
        a, b = (np.moveaxis(x, axis, 0).reshape(x.shape[axis], -1) for x in parts)
        real, imag, n = a @ a.T + b @ b.T, b @ a.T - a @ b.T, len(a)
        excess = n * real - np.eye(n, dtype=object) * real.trace(), n * imag
        real, imag = ((x / (n * real.trace())).astype(float) for x in excess)
        yield np.abs(np.linalg.eigvalsh(real + 1j * imag)).sum()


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
    def pretend(array, factors, target):
        yield 2.0**-60, [alternating_scaling.np.eye(len(row)) for row in target]

    monkeypatch.setattr(alternating_scaling, "sweeps", pretend)
    result = hmd_exact.quantum_functional(disguise(hmd_exact.tensors.coppersmith_winograd(6)))
    assert abs(result.lower - Fraction("6.4449283205")) < Fraction(1, 10**10)


@pytest.mark.parametrize(
    ("shape", "gaussian", "size", "is_tuple"),
    [((8, 9, 10), False, 9, False), ((8, 8, 8), True, 10**40, False), ((7, 8, 10), True, 9, True)],
)
def test_refinement_reaches_the_exact_values(shortcut_alone, shape, gaussian, size, is_tuple):
    tensor, dims = random_tensor(shape, gaussian, size), shape[is_tuple:]
    scaled = hmd_exact.scale(tensor, "1e-60", tuple=is_tuple)
    assert scaled.scalable and scaled.exact == 0
    assert max(trace_distances(tensor, scaled.scaling)) <= scaled.error <= Fraction(1, 10**60)
    nearest = hmd_exact.min_norm(tensor, tuple=is_tuple)
    assert nearest.semistable and nearest.point == tuple((Fraction(1, n),) * n for n in dims)
    rank = hmd_exact.stable_rank(tensor, ["1/2", 1, 1][: len(dims)], tuple=is_tuple)
    assert rank.exact == Fraction(dims[0], 2)
    assert all(result.explain() for result in (scaled, nearest, rank))


def test_without_a_verdict_doubles_are_enough(shortcut_alone):
    tensor = disguise(random_tensor((8, 8, 8)), gaussian=True)
    result = hmd_exact.scale(tensor, "1e-4", no_verdict=True)
    assert (result.scalable, result.stopped) == (None, None)
    assert max(trace_distances(tensor, result.scaling)) <= result.error <= Fraction(1, 10**4)


def test_a_spent_budget_keeps_the_scaling_reached(shortcut_alone):
    tensor = random_tensor((8, 8, 8))
    result = hmd_exact.scale(tensor, max_steps=6)
    assert (result.scalable, result.stopped) == (None, "steps")
    assert max(trace_distances(tensor, result.scaling)) <= result.error < 0.1


@pytest.mark.parametrize("place", [(alternating_scaling, "doubles"), (refinement, "_correction")])
def test_an_interruption_gives_an_enclosure(monkeypatch, place):
    def interrupt(*arguments):
        monkeypatch.undo()
        raise KeyboardInterrupt

    monkeypatch.setattr(*place, interrupt)
    with pytest.raises(hmd_exact.Interrupted) as caught:
        hmd_exact.min_norm(random_tensor((12, 12, 12)))
    result = caught.value.result
    assert result.stopped == "interrupted" and result.lower <= Fraction(1, 4) < result.upper
