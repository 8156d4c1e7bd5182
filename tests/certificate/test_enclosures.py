"""The checker's inequalities hold for arbitrary witnesses, against mpmath and known polytopes."""

import random
from fractions import Fraction

import mpmath
import pytest
import reference
from disguise import disguise, random_array
from flint import arb, fmpq

from hmd_exact.certificate.balls import above, below, root_above
from hmd_exact.certificate.cuts import capacity_level
from hmd_exact.certificate.point import Marginal
from hmd_exact.certificate.reduction import drop_zero_slices
from hmd_exact.exact.action import Action
from hmd_exact.exact.matrix import RingMatrix


@pytest.mark.parametrize("seed", range(40))
def test_marginal_bounds_enclose_the_true_spectrum(seed):
    rng, mp = random.Random(seed), mpmath.mp.clone()
    mp.dps = 60
    size, cols = rng.randint(1, 5), rng.randint(1, 6)
    real, imag = (random_array((size, cols), rng) for _ in range(2))
    for i in range(min(size, cols)):
        real[i, i] += rng.choice([4, 10, 10**4])
    matrix = RingMatrix.from_entries(size, cols, real.ravel().tolist(), imag.ravel().tolist())
    marginal = Marginal.from_gram(matrix @ matrix.adjoint())

    exact = mp.matrix(real.tolist()) + 1j * mp.matrix(imag.tolist())
    values = mp.eighe(exact * exact.H, eigvals_only=True)
    spectrum, slack = [abs(x) / sum(values) for x in values], mp.mpf(10) ** -50

    def number(value):
        return mp.mpf(int(value.p)) / int(value.q)

    assert abs(number(marginal.purity()) - sum(p * p for p in spectrum)) < slack
    assert number(marginal.largest_eigenvalue_above()) >= max(spectrum) - slack
    assert (
        number(below(marginal.entropy_below()))
        <= -sum(p * mp.log(p) for p in spectrum if p) + slack
    )
    distance = sum(abs(p - mp.mpf(1) / 6) for p in spectrum + [0] * (6 - size))
    assert number(marginal.distance_to_uniform_above(6)) >= distance - slack


@pytest.mark.parametrize("name", ["W", "T1", "T10", "T14", "D + W", "W (x) W"])
def test_every_capacity_cut_holds_at_the_known_nearest_point(name):
    rng, row = random.Random(name), reference.TENSORS[name]
    point = [[Fraction(p) for p in spectrum] for spectrum in row["min_norm_point"]]
    for tensor in (disguise(reference.array(name)), disguise(reference.array(name), first_axis=3)):
        reduction = drop_zero_slices(tensor, Action((0, 1, 2)))
        for _ in range(30):
            exponents = [[rng.randint(0, 60) for _ in spectrum] for spectrum in point]
            level = capacity_level(reduction, [None] * 3, exponents)
            pairs = (
                zip(sorted(m, reverse=True), p, strict=True)
                for m, p in zip(exponents, point, strict=True)
            )
            assert sum(m * p for pair in pairs for m, p in pair) >= Fraction(str(level))


@pytest.mark.parametrize("square", [fmpq(2), fmpq(1, 3), fmpq(10**200 + 1), fmpq(7, 10**300)])
def test_roots_are_rounded_up_and_tight(square):
    assert square < root_above(square) ** 2 < square * (1 + fmpq(1, 10**30))


def test_ball_ends_keep_the_radius_and_refuse_nan():
    assert below(arb(1, 0.5)) <= fmpq(1, 2) and above(arb(1, 0.5)) >= fmpq(3, 2)
    with pytest.raises(ValueError, match="not a finite"):
        below(arb(-1).log())
