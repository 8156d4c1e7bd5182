"""The balls contain what an independent computation at far more digits gives."""

import random
from itertools import islice

import mpmath
import numpy as np
import pytest
from flint import acb, arb, ctx, fmpq

import hmd_exact
from hmd_exact import framework
from hmd_exact.descent.objectives import Norm, SmoothedDistance, SoftMaximum
from hmd_exact.exact.matrix import RingMatrix
from hmd_exact.reproduction import ball_iteration
from hmd_exact.reproduction.checks.ranks import rounded_values
from hmd_exact.reproduction.checks.rates import shifted_gap
from hmd_exact.reproduction.hermitian_balls import Balls, entries
from hmd_exact.reproduction.instances import fixed_instances, random_matrix
from hmd_exact.reproduction.trial import Trial, entropy
from hmd_exact.reproduction.verdict import Skipped

FIXED = fixed_instances()
EXACT = mpmath.mp.clone()
EXACT.dps = 120


def as_ball(number):
    return acb(*(arb(EXACT.nstr(part, 110)) for part in (number.real, number.imag)))


@pytest.mark.parametrize("seed", range(24))
def test_a_matrix_function_contains_that_of_every_matrix_in_the_balls(seed):
    rng, size, balls = random.Random(seed), 2 + seed % 3, Balls()
    # A multiple of I plus rank one: its eigenvalues repeat, and a perturbation parts them.
    parts = ([rng.randint(-3, 3) for _ in range(size)] for _ in range(1 + seed % 2))
    column = RingMatrix.from_entries(size, 1, *parts)
    centre = column @ column.adjoint() + RingMatrix.diagonal([2] * size)
    radius = 2.0 ** -rng.choice([8, 20, 60])
    inside = EXACT.matrix(entries(centre).astype(complex).tolist())
    for i in range(size):
        for j in range(i + 1):
            shift = rng.choice([-1, 1]) * EXACT.mpf(radius)
            inside[i, j] += shift
            inside[j, i] += shift * (i != j)
    with ctx.workprec(rng.choice([24, 53, 100])):
        frame = balls.frame([entries(centre) + arb(0, radius)])
        (logarithm,) = frame.matrices([balls.log(frame.spectra[0])])
    values, vectors = EXACT.eigh(inside)
    expected = vectors * EXACT.diag([EXACT.log(x) for x in values]) * vectors.H
    with ctx.workprec(400):
        for ball, value in zip(frame.spectra[0], sorted(values, reverse=True), strict=True):
            assert ball.is_finite() and ball.contains(as_ball(value).real)
        for (i, j), ball in np.ndenumerate(logarithm):
            assert ball.rad() < 1000 * (radius + 2.0**-20)
            assert ball.real.contains(as_ball(expected[i, j]).real)
            assert ball.imag.contains(as_ball(expected[i, j]).imag) or seed % 2 == 0


@pytest.mark.parametrize("instance", FIXED[:8], ids=lambda instance: instance.label)
@pytest.mark.parametrize("quantity", ["quantum-functional", "min-norm"])
def test_a_run_encloses_the_iteration(instance, quantity):
    objective = Norm(instance.action) if quantity == "min-norm" else entropy(instance)
    run = Trial(steps=6).run(instance, objective)
    options = {"symmetric": instance.kind == "power", "tuple": instance.is_tuple}
    steps = hmd_exact.steps(instance.tensor, quantity, working_digits=260, **options)
    assert len(run) == 7
    with ctx.workprec(1000):
        for iterate, step in zip(run, islice(steps, 7), strict=True):
            assert iterate.value.rad() < 1e-90
            assert iterate.value.overlaps(arb(str(step.objective), "1e-250"))


def test_a_matrix_run_is_entropic_matrix_scaling():
    matrix = next(instance for instance in FIXED if instance.kind == "matrix")
    scaled = np.array(matrix.tensor.tolist(), float)
    for iterate in Trial(steps=8).run(matrix, entropy(matrix)):
        scaled /= scaled.sum()
        rows, cols = scaled.sum(axis=1), scaled.sum(axis=0)
        assert float(iterate.value) == pytest.approx(
            (rows @ np.log(rows) + cols @ np.log(cols)) / 2
        )
        scaled /= np.sqrt(np.outer(rows, cols))


def test_precision_rises_while_it_is_affordable(monkeypatch):
    instance, ticks = FIXED[0], []
    monkeypatch.setattr(ball_iteration, "_BITS_PER_STEP", -4)
    run = Trial(steps=70, tick=lambda: ticks.append(0)).run(instance, entropy(instance))
    assert len(run) == 71 and len(ticks) > 71 and run[-1].value.rad() < 1e-48
    monkeypatch.setattr(ball_iteration, "_CHEAP_BITS", 10)
    with pytest.raises(Skipped, match="bits; name the check"):
        Trial(steps=70).run(instance, entropy(instance))
    monkeypatch.setattr(ball_iteration, "_MAX_BYTES", 1000)
    with pytest.raises(Skipped, match="of memory"):
        Trial(steps=70, named=True).run(instance, entropy(instance))


@pytest.mark.parametrize("instance", [FIXED[2], FIXED[6]], ids=lambda instance: instance.label)
def test_a_run_in_doubles_follows_the_enclosed_one(instance):
    delta = fmpq(1, 4)
    is_tuple = instance.is_tuple
    objective = SmoothedDistance(3, delta) if is_tuple else SoftMaximum([fmpq(1)] * 3, delta)
    # That is long enough for the tensor to be rebuilt twice.
    enclosed = [float(iterate.value) for iterate in Trial(steps=30).run(instance, objective)]
    rounded = islice(rounded_values(instance, objective, objective.step_size), 31)
    assert list(rounded) == pytest.approx(enclosed, abs=1e-11)


def test_the_shifted_function_is_least_where_its_closed_form_says():
    instance, rng = FIXED[2], random.Random(1)
    element = [random_matrix(n, rng) for n in instance.dims]
    with ctx.workprec(200):
        drop = float(shifted_gap(Trial(), instance, element))
    action, matrices = framework.tensor_action(instance.block.shape), []
    gs = [entries(g).astype(complex) for g in element]
    for g, mu in zip(gs, action.moment_map(instance.tensor, gs, digits="double"), strict=True):
        # The ray g†·exp(t·μ)·g is asymptotic to that of u†·diag(p)·u, where U†·g = b·u.
        p, vectors = np.linalg.eigh(mu)
        unitary, _ = np.linalg.qr((vectors[:, ::-1].conj().T @ g).conj().T)
        matrices.append(unitary @ np.diag(p[::-1]) @ unitary.conj().T)

    def shifted(points):
        pairs = zip(matrices, points, strict=True)
        rays = (framework.PositiveDefinite(len(x)).busemann(ray, x) for ray, x in pairs)
        return float(action.kempf_ness(instance.tensor, points) + sum(rays))

    least = shifted([g.conj().T @ g for g in gs])
    assert drop == pytest.approx(shifted([np.eye(n) for n in instance.dims]) - least)
    for _ in range(4):
        near = [g + entries(random_matrix(len(g), rng)).astype(complex) / 50 for g in gs]
        assert shifted([g.conj().T @ g for g in near]) > least
