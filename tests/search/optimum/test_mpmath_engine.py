"""The mpmath engine against the paper's formulas, written out again in NumPy and SciPy."""

import math
from fractions import Fraction
from itertools import islice

import mpmath
import numpy as np
import pytest
import reference
from disguise import disguise, parts_of
from scipy.linalg import expm, logm

import hmd_exact

F_OF_W = 3 / 2 ** (2 / 3)


def marginals(tensor, axes):
    flat = [np.moveaxis(tensor, axis, 0).reshape(tensor.shape[axis], -1) for axis in axes]
    return [m @ m.conj().T / np.vdot(tensor, tensor).real for m in flat]


def smoothed_sign(rho):
    values, vectors = np.linalg.eigh(rho - np.eye(3) / 3)
    return (vectors * values / np.hypot(values, 1 / 18)) @ vectors.conj().T


def soft_maximum(rhos):
    delta, alpha = 0.5 / (2 * np.log(9)), (1, 2, 2)
    terms = [expm(rho / (delta * a)) for rho, a in zip(rhos, alpha, strict=True)]
    return [
        delta / 3 * t / (a * sum(map(np.trace, terms))) for t, a in zip(terms, alpha, strict=True)
    ]


@pytest.mark.parametrize(
    ("quantity", "options", "eta_times_gradient"),
    [
        ("ncrk", {}, lambda rhos: [smoothed_sign(rho) / 36 for rho in rhos]),
        (
            "quantum-functional",
            {"theta": "1/2,1/2,0"},
            lambda r: [logm(r[0]) / 2, logm(r[1]) / 2, 0 * r[2]],
        ),
        ("quantum-functional", {"symmetric": True}, lambda rhos: [logm(sum(rhos) / 3) / 3] * 3),
        ("min-norm", {}, lambda rhos: [rho / 3 for rho in rhos]),
        ("min-norm", {"symmetric": True}, lambda rhos: [sum(rhos) / 9] * 3),
        ("stable-rank", {"alpha": "1,2,2", "epsilon": 0.5}, soft_maximum),
    ],
)
def test_steps_follow_the_paper(quantity, options, eta_times_gradient):
    exact = disguise(reference.array("T3"), gaussian=True)
    real, imag = parts_of(exact)
    tensor, axes = real.astype(float) + 1j * imag.astype(float), range(quantity == "ncrk", 3)
    for step in islice(hmd_exact.steps(exact, quantity, **options), 6):
        rhos = marginals(tensor, axes)
        expected = np.linalg.eigvalsh(sum(rhos) if "symmetric" in options else rhos[-1])[::-1]
        assert np.allclose(np.array(step.spectra[-1], float), expected, rtol=0, atol=1e-11)
        for axis, x in zip(axes, eta_times_gradient(rhos), strict=True):
            tensor = np.moveaxis(np.tensordot(expm(-x / 2), tensor, (1, axis)), 0, axis)


def test_g_takes_an_input_that_is_not_concise_to_the_iterate():
    matrices = np.array([[[1, 2, 3], [2, 4, 6], [0, 1, 1]], [[0, 1, 1], [0, 2, 2], [5, 0, 5]]])
    step = next(islice(hmd_exact.steps(matrices), 4, None))
    left, right = (np.array(g.tolist(), float) for g in step.g)
    rho = marginals(left @ matrices @ right.T, [1])[0]
    assert np.allclose(np.linalg.eigvalsh(rho)[::-1], np.array(step.spectra[0], float))


def test_precision_rises_and_the_iterate_stays_on_its_orbit():
    history = list(
        islice(hmd_exact.steps(disguise(reference.array("W")), "quantum-functional"), 300)
    )
    assert history[-1].digits > history[0].digits
    assert math.exp(-history[-1].objective) == pytest.approx(F_OF_W, abs=1e-14)


def test_step_counts_of_any_length():
    mp = mpmath.mp.clone()
    mp.dps = 500
    theorems = hmd_exact.bounds(hmd_exact.tensors.w(), "1e-400")["tensor"].theorems
    assert theorems["quantum-functional"].steps == int(mp.ceil(mp.log(3 * 64) * 10**400))
    assert hmd_exact.bounds([[1]])["tensor"].theorems["min-norm"].steps == 0


def test_fixed_precision_stays_fixed():
    steps = hmd_exact.steps(disguise(reference.array("W")), "quantum-functional", working_digits=12)
    assert {step.digits for step in islice(steps, 100)} == {12}


@pytest.mark.parametrize("digits", [2, 6, 10])
def test_too_few_digits_never_settle_on_a_wrong_value(digits):
    result = hmd_exact.quantum_functional(
        disguise(reference.array("W")), working_digits=digits, digits=30
    )
    assert result.stopped == "precision" and result.lower < F_OF_W + 1e-15 < result.upper + 2e-15


@pytest.mark.parametrize(
    ("function", "options", "count", "gap"),
    [
        (
            hmd_exact.quantum_functional,
            {},
            lambda k: 2 * k / 0.5,
            lambda r: math.log(r.upper / r.lower),
        ),
        (
            hmd_exact.quantum_functional,
            {"symmetric": True},
            lambda k: 2 * k / 0.5,
            lambda r: math.log(r.upper / r.lower),
        ),
        (hmd_exact.min_norm, {}, lambda k: 2 * 6 * k / 0.5, lambda r: r.upper - r.lower),
        (
            hmd_exact.min_norm,
            {"symmetric": True},
            lambda k: 2 * 18 * k / 0.5,
            lambda r: r.upper - r.lower,
        ),
        (
            hmd_exact.stable_rank,
            {},
            lambda k: 24 * math.log(6) * k / 0.25,
            lambda r: 1 / r.lower - 1 / r.upper,
        ),
        (hmd_exact.scale, {}, lambda k: 12 * k / 0.25, lambda r: r.upper - r.lower),
    ],
)
def test_theorem_schedules_take_their_count_and_keep_their_promise(function, options, count, gap):
    tensor = [[[2, 1], [1, 0]], [[1, 0], [0, 0]]]
    result = function(tensor, schedule="theorem", epsilon="1/2", **options)
    assert result.certificate["run"]["steps"] == math.ceil(count(math.log(7) / 2 + math.log(8)))
    assert result.stopped is None and gap(result) <= 0.5


@pytest.mark.parametrize(
    ("function", "value"),
    [(hmd_exact.min_norm, Fraction(5, 3)), (hmd_exact.stable_rank, Fraction(3, 2))],
)
def test_the_plain_engine_reaches_exact_values(function, value):
    assert function(disguise(reference.array("W")), engine="mpmath").exact == value


@pytest.mark.parametrize(
    "function", [hmd_exact.quantum_functional, hmd_exact.asymptotic_slice_rank]
)
def test_the_plain_engine_reaches_30_digits(function):
    result = function(disguise(reference.array("W")), engine="mpmath", digits=30)
    assert result.stopped is None and result.lower**3 < Fraction(27, 4) < result.upper**3
