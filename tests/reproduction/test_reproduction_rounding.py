"""The checks of the theorem on finite precision measure rightly, aim well, and can fail."""

from math import log, tanh

import numpy as np
import pytest
from flint import arb, fmpq

from hmd_exact.descent.rounding_bounds import RoundingBounds
from hmd_exact.exact.matrix import RingMatrix
from hmd_exact.reproduction.checks import step_error
from hmd_exact.reproduction.checks.rates import rate
from hmd_exact.reproduction.instances import fixed_instances, input_instances
from hmd_exact.reproduction.single_step import aimed_run, gauges
from hmd_exact.reproduction.tasks import run_task, tasks_for
from hmd_exact.reproduction.trial import Trial
from hmd_exact.reproduction.verdict import judge

FIXED = fixed_instances()
W, COMPLEX, HOOK = FIXED[0], FIXED[2], FIXED[6]
UNIT = input_instances([[1, 0], [0, 1]], False)[:3]
FEW = fmpq(1, 20)


def rows(name, instances, **settings):
    found, trial = [], Trial(**settings)
    for task in tasks_for(name, instances, with_examples=False):
        assert run_task(task, trial, found.append) is None
    return found


def gauge_of(instance, label, steps=1):
    return gauges(Trial(steps), instance)[label]


def random_element(rng):
    return [rng.integers(-9, 10, (n, n, 2)) @ [1, 1j] for n in COMPLEX.dims]


def exact(matrix):
    parts = (part.astype(int).ravel().tolist() for part in (matrix.real, matrix.imag))
    return RingMatrix.from_entries(*matrix.shape, *parts)


def test_the_error_of_a_step_by_its_definition():
    rng, gauge = np.random.default_rng(0), gauge_of(COMPLEX, "entropy")
    old, new = random_element(rng), random_element(rng)
    tensor = np.array(COMPLEX.block.matrix.parts(), float).T @ [1, 1j]
    image = np.einsum("ai,bj,ck,ijk->abc", *old, tensor.reshape(2, 3, 3))
    expected = 0
    for mode in range(3):
        flat = np.moveaxis(image, mode, 0).reshape(image.shape[mode], -1)
        p, u = np.linalg.eigh(flat @ flat.conj().T)
        undone = (u * p ** (1 / 6)) @ u.conj().T
        expected += log(np.linalg.cond(new[mode] @ np.linalg.inv(old[mode]) @ undone)) / 2
    found = gauge.error(gauge.at(list(map(exact, old))), list(map(exact, new)))
    assert float(found) == pytest.approx(expected, rel=1e-9) and found.rad() < 1e-9


def test_an_error_counts_in_each_mode_but_a_rotation_or_a_scalar_does_not():
    # The marginals are uniform, so the exact step is a scalar.
    gauge = gauge_of(UNIT[1], "norm")
    start, turn = gauge.at([RingMatrix.identity(2)]), exact(np.array([[3, 4j], [4j, 3]]))
    found = gauge.error(start, [turn @ RingMatrix.diagonal([10**18 + 1, 10**18])])
    assert abs(found * 10**18 - 1) < 1e-9


@pytest.mark.parametrize("label", ["entropy", "norm", "G-stable rank"])
def test_the_precision_does_not_grow_with_the_run(label):
    assert gauge_of(W, label, 10).bits == gauge_of(W, label, 10**5).bits


def test_the_aimed_errors_use_up_tau_and_oppose_the_descent():
    gauge = gauge_of(HOOK, "ncrk", 3)
    tau = gauge.bounds.step_error
    (_, *against), (_, *along) = aimed_run(gauge), aimed_run(gauge, sign=-1)
    assert all(tau * fmpq(99, 100) < error <= tau for _, error in against + along)
    assert all(a.value > b.value for (a, _), (b, _) in zip(against, along, strict=True))


def test_the_estimates_are_nearly_attained():
    tau, first = 0.01, {}
    for row in rows("error-estimates", UNIT[:1], steps=1):
        first.setdefault(row.statement[:3], float(row.observed))
    # The error takes the spectrum (1, 1)/2 to (exp(2τ), exp(−2τ))/(2·cosh 2τ).
    growth = log(np.cosh(2 * tau))
    expected = {"(1)": growth, "(2)": tanh(2 * tau), "(3)": 2 * tau + growth, "(6)": log(2)}
    expected["(5)"] = 2 * tau + growth
    assert {key: first[key] for key in expected} == pytest.approx(expected)
    # A nearly pure marginal gains the whole factor exp(2τ) in norm.
    pure = rows("error-estimates", input_instances([[100, 0], [0, 1]], False)[:1], steps=1)
    near = {row.statement[:3] for row in pure if row.observed / row.bound > 0.999}
    assert near >= {"(1)", "(3)", "(5)"}


def test_too_few_digits_break_each_estimate_about_errors():
    found = rows("error-estimates", [W, UNIT[2]], steps=2, digits=FEW)
    failed = {row.statement[:3] for row in found if row.holds is False and row.rigorous}
    assert failed == {f"({k})" for k in (1, 2, 3, 4, 5, 7, 8)}


def test_too_few_digits_break_each_update_in_mpmath():
    found = rows("step-error", [HOOK], steps=5, digits=FEW)
    own = [
        row for row in found if "doubles" not in row.instance and "computed step" in row.statement
    ]
    assert [(row.holds, row.rigorous) for row in own] == [(False, True)] * 8


def in_doubles(instance, steps):
    claims = step_error._claims(gauge_of(instance, "entropy", steps), "anchored in doubles", "")
    return [(row.holds, row.rigorous) for row in (judge("", "", "", claim) for claim in claims)]


def test_doubles_hold_across_the_end_of_a_burst(monkeypatch):
    allows, lengths = RoundingBounds.allows_doubles, []

    def watched(bounds, spectra, taken, log_condition):
        lengths.append(taken)
        return allows(bounds, spectra, taken, log_condition)

    monkeypatch.setattr(RoundingBounds, "allows_doubles", watched)
    assert in_doubles(W, 90) == [(True, True)] * 2
    assert 1 < max(lengths) < 90


def test_doubles_are_too_few_digits_where_the_theorem_forbids_them(monkeypatch):
    # The determinant is 1, so the marginals' least eigenvalue is about 10⁻³⁷.
    instance = input_instances([[10**9, 10**9 + 1], [10**9 - 1, 10**9]], False)[0]
    assert in_doubles(instance, 6) == [(True, True)] * 2
    monkeypatch.setattr(RoundingBounds, "allows_doubles", lambda *_: True)
    assert in_doubles(instance, 6) == [(False, True)] * 2


@pytest.mark.parametrize(("digits", "holds"), [(fmpq(1), True), (FEW, False)])
def test_too_few_digits_break_both_rates_of_each_objective(digits, holds):
    found = rows("rounded-rate", UNIT, steps=40, digits=digits)
    # A run with larger errors refutes nothing, so its rows are not rigorous.
    assert [(x.holds, x.rigorous, x.informative) for x in found] == [(holds, holds, True)] * 14


@pytest.mark.parametrize(("width", "needed"), [(12, 3), (9.5, 4), (9.05, 5), (8.9, None)])
def test_a_bound_that_rises_again_may_never_be_informative(width, needed):
    # 25/k + (k − 1) is 13.5, 10.33, 9.25, 9 and 9.17 for k from 2 to 6.
    assert rate("", [], arb(25), arb(width), drift=1).steps_needed == needed
