"""Objectives, step sizes, the four updates and the flow."""

from fractions import Fraction
from itertools import islice, pairwise

import mpmath
import numpy as np
import pytest
import sympy
from disguise import disguise
from framework_cases import NORM, REPRESENTATIONS, at, distance, entropy, gaussian
from scipy.integrate import solve_ivp

import hmd_exact
from hmd_exact import framework as fw
from hmd_exact.framework.mirror_descent import step_margin

CUBE, W = fw.tensor_action((2, 2, 2)), disguise(hmd_exact.tensors.w(), 1)
LARGEST = fw.Objective(lambda p, ctx: max(p[0]), lambda p, ctx: [np.eye(len(p[0]))[p[0].argmax()]])


def context(digits):
    private = mpmath.mp.clone()
    private.dps = digits
    return private


@pytest.mark.parametrize("name", REPRESENTATIONS)
def test_the_updates_agree(name):
    representation = REPRESENTATIONS[name]()
    v = gaussian(representation.shape, 11)
    anchored = at(fw.descend(representation, v, NORM, digits=40), 4)
    for update in ("manifold", "group", "vector"):
        for digits, tolerance in ((40, 1e-37), ("double", 1e-12)):
            state = at(fw.descend(representation, v, NORM, update=update, digits=digits), 4)
            assert distance(state.spectra, anchored.spectra) < tolerance
            assert distance(state.x, anchored.x) < tolerance


def test_the_iteration_is_the_tensor_engines():
    theirs = at(hmd_exact.steps(W, "quantum-functional", working_digits=40), 10)
    ours = at(fw.descend(CUBE, W, entropy(3), step=1, digits=40), 10)
    assert distance(ours.spectra, theirs.spectra) < 1e-33


def test_only_the_anchored_update_stays_on_the_orbit_in_doubles():
    def functional(update):
        run = fw.descend(CUBE, W, entropy(3), step=1, update=update, digits="double")
        return [np.exp(-state.value) for state in islice(run, 401)]

    truth = 3 / 2 ** (2 / 3)
    anchored, vector = functional("anchored"), functional("vector")
    assert max(anchored) == pytest.approx(truth, abs=1e-12) == anchored[400]
    assert vector[80] == pytest.approx(truth, abs=1e-4)
    assert vector[400] == pytest.approx(2)
    for update in ("group", "manifold"):
        values = functional(update)
        assert len(values) < 401 or abs(values[400] - truth) > 1e-6


@pytest.mark.parametrize("update", ["group", "vector"])
def test_doubles_stay_in_range_on_a_long_run(update):
    run = fw.descend(
        CUBE, gaussian((2, 2, 2), 1), entropy(3), step=1, update=update, digits="double"
    )
    assert np.exp(-at(run, 1500).value) == pytest.approx(2)


def test_the_step_from_the_weight_diameter_meets_the_condition():
    states = list(islice(fw.descend(CUBE, W, NORM), 10))
    assert states[9].time == Fraction(9, 3)
    for state in states:
        arguments = CUBE._space, state._objective, state._iterate
        assert step_margin(*arguments, state._objective.step_size) > 0
    assert step_margin(*arguments, 100 * state._objective.step_size) < 0


def test_backtracking_meets_the_step_size_condition():
    # Conjugation ignores the scale of g, so the states' g give the Kempf–Ness function directly.
    representation, v = REPRESENTATIONS["conjugation"](), gaussian((2, 2, 2), 12)
    states = list(islice(fw.descend(representation, v, NORM, step="backtracking"), 8))
    for now, then in pairwise(states):
        growth = representation.kempf_ness(v, then.x) - representation.kempf_ness(v, now.x)
        assert now.value - then.value - 2 * now.value >= growth / float(then.time - now.time)
    assert states[-1].time > 7 * Fraction(1, 4)


def test_backtracking_reaches_the_working_precision():
    state = at(fw.descend(CUBE, W, entropy(3), digits="double"), 250)
    assert distance(state.spectra, [[2 / 3, 1 / 3]] * 3) < 1e-12


def test_sympy_gradients_against_finite_differences():
    x, y, z = sympy.symbols("x y log")
    formula = sympy.log(sympy.exp(x / 3) + sympy.exp(y / 3)) + 0.1 * abs(z) ** 3 + sympy.pi * z
    objective, ctx = fw.Objective.from_sympy(formula, [[x, y], [z]]), context(50)
    p = [np.array([ctx.mpf(1) / 7, ctx.mpf(2)]), np.array([ctx.mpf(-2)])]
    expected = ctx.log(ctx.exp(p[0][0] / 3) + ctx.exp(p[0][1] / 3)) + ctx.mpf(8) / 10 - 2 * ctx.pi
    assert abs(objective.value(p, ctx) - expected) < 1e-48
    assert_gradient(objective, p, ctx, 1e-28)
    doubles = [row.astype(float) for row in p]
    assert objective.value(doubles, mpmath.fp) == pytest.approx(float(expected))
    assert mpmath.mp.dps == 15


def assert_gradient(objective, p, ctx, tolerance):
    h, gradient = ctx.mpf(10) ** -15, objective.gradient(p, ctx)
    for factor, row in enumerate(p):
        for unit, slope in zip(np.eye(len(row)), gradient[factor], strict=True):
            ahead, behind = (
                objective.value([*p[:factor], row + unit * t, *p[factor + 1 :]], ctx)
                for t in (h, -h)
            )
            assert abs((ahead - behind) / (2 * h) - slope) < tolerance


def test_the_envelope_of_the_absolute_value_is_hubers_function():
    absolute = fw.Objective(lambda p, ctx: sum(abs(p[0])), lambda p, ctx: [np.sign(p[0])])
    huber = fw.moreau_envelope(
        absolute, "1/2", prox=lambda p, t, ctx: [[ctx.sign(x) * max(abs(x) - t, 0) for x in p[0]]]
    )
    ctx = context(50)
    p = [np.array([ctx.mpf(2), ctx.mpf(-1) / 4])]
    assert huber.smoothness == 2
    assert huber.value(p, ctx) == 2 - 1 / 4 + 1 / 16
    assert_gradient(huber, p, ctx, 1e-28)
    searched = fw.moreau_envelope(absolute, "1/2")
    assert abs(searched.value(p, context(24)) - huber.value(p, ctx)) < 1e-20
    assert distance(searched.gradient(p, context(24)), [[1, -1 / 2]]) < 1e-10
    assert searched.value([np.array([3.0])], mpmath.fp) == pytest.approx(2.75)


def test_descent_on_an_envelope():
    # x²y has the polytope from (2, 1) to (3, 0), where the envelope of max p is max p − λ/2.
    envelope = fw.moreau_envelope(LARGEST, "1/2")
    run = fw.descend(
        fw.polynomial_action(2, [[3]]), [3, 1, 0, 0], envelope, step="1/2", digits="double"
    )
    assert at(run, 30).value == pytest.approx(2 - 1 / 4, abs=1e-5)


def test_the_flow_against_a_closed_form():
    # With the weights ±1 and φ = p²/2, x′ = −tanh x, so sinh x falls like e^−t.
    torus, ctx = fw.torus_action([[1], [-1]]), context(50)
    for tolerance in ("1e-8", "1e-34"):
        states = fw.flow(torus, [2, 1], NORM, [0, "1/3", 2], tolerance=tolerance, digits=40)
        assert [state.time for state in states] == [0, Fraction(1, 3), 2]
        for state in states:
            x = ctx.asinh(ctx.sinh(ctx.log(2)) * ctx.exp(-ctx.convert(state.time)))
            assert abs(ctx.tanh(x) - state.spectra[0][0]) < 10 * float(tolerance)


def test_the_flow_against_scipy():
    def velocity(_, flat):
        a = flat.reshape(2, 2, 3)
        norm = np.vdot(a, a).real
        left, right = np.einsum("kia,kja->ij", a, a.conj()), np.einsum("kai,kaj->ij", a, a.conj())
        return -(left @ a + a @ right.T).ravel() / (2 * norm)

    v = gaussian((2, 2, 3), 13)
    end = solve_ivp(velocity, (0, 3), v.ravel(), "DOP853", rtol=1e-12, atol=1e-12).y[:, -1]
    (state,) = fw.flow(
        fw.left_right_action(v.shape), v, NORM, [3], tolerance=1e-11, digits="double"
    )
    assert distance([state.vector.ravel()], [end / np.linalg.norm(end)]) < 1e-9


def test_descent_approaches_the_flow_at_first_order():
    (limit,) = fw.flow(CUBE, W, entropy(3), [2], digits="double")
    errors = [
        distance(
            at(fw.descend(CUBE, W, entropy(3), step=Fraction(2, k), digits="double"), k).g, limit.g
        )
        for k in (20, 40, 80)
    ]
    assert [a / b for a, b in pairwise(errors)] == pytest.approx([2, 2], abs=0.1)


def test_the_flow_stays_on_the_orbit_at_a_loose_tolerance():
    (state,) = fw.flow(CUBE, W, entropy(3), [400], tolerance=1e-3, digits="double")
    assert np.exp(-state.value) == pytest.approx(3 / 2 ** (2 / 3), abs=1e-5)


@pytest.mark.parametrize("update", ["anchored", "group", "manifold", "vector"])
@pytest.mark.parametrize("name", ["torus", "conjugation", "tensor"])
def test_a_far_too_long_step_ends_the_run_or_leaves_it_finite(name, update):
    representation = REPRESENTATIONS[name]()
    v = gaussian(representation.shape, 14)
    run = fw.descend(representation, v, NORM, step=10**6, update=update, digits="double")
    values = [state.value for state in islice(run, 6)]
    assert values and np.isfinite(values).all()
