"""The theorem on finite precision: its numbers, and the runs at exactly those digits."""

import json
from fractions import Fraction
from itertools import islice
from math import ceil, log, log10

import pytest
from disguise import disguise

import hmd_exact
from hmd_exact import InputError, bounds, ncrk, quantum_functional, tensors
from hmd_exact.cli.main import main
from hmd_exact.descent.arithmetic import DOUBLES
from hmd_exact.descent.integer_iteration import integer_iterates
from hmd_exact.descent.mirror import iterates
from hmd_exact.descent.rounding_bounds import bits_for
from hmd_exact.studies.runs.trajectory import started
from hmd_exact.studies.subject import subject_of

W = [[[-4, -8], [-2, 14]], [[4, 8], [-4, -26]]]
F_W = 3 / 2 ** (2 / 3)
HOOK = hmd_exact.parse("[[x, y, z], [y, 0, 0], [z, 0, 0]]")
SKEW = "[[0, x, y], [-x, 0, z], [-y, -z, 0]]"
SCHEDULE = {"schedule": "finite-precision"}


def by_the_manual(tau, dims, size, log_kappa, log_c, log_gamma, start, steps):
    """The manual's table of digits, in doubles."""
    d, n = len(dims), max(dims)
    a = 8 * d * n * n
    w = 4 * size + 8 * a
    log_a = min(log_c, (1 - 1 / d) * log_c + start / 2)

    def digits(factor, exponent):
        return ceil(log10(factor / tau) + exponent / log(10))

    step, stored = digits(100 * (d + n) * w, log_gamma), digits(2 * a, log_kappa)
    applied = digits(200 * a, log_gamma + log_a)
    return step, {
        "anchored": max(step, stored),
        "group": max(step, stored, applied),
        "manifold": max(step, digits(2 * w, 2 * log_kappa), applied),
        "vector": max(step, digits(400 * (steps + 1) * a, log_gamma + log_c)),
    }


def test_the_numbers_for_ncrk_are_those_of_the_manual(capsys):
    assert main(["bounds", "-e", SKEW, "--json"]) == 0
    found = json.loads(capsys.readouterr().out)["actions"][0]["theorems"]["ncrk"]["precision"]
    steps, tau, eta = ceil(9 * 27 * (log(6) / 2 + log(9))), Fraction(1, 40 * 3 * 37), 1 / 36
    growth = steps * (eta + 2 * tau), steps * (2 * eta + 2 * tau), eta, 3 * log(6) - 2 * log(2)
    step, digits = by_the_manual(tau, (3, 3), 27, *growth, steps)
    assert found == {"steps": steps, "step_error": str(tau), "step_digits": step, "digits": digits}


def test_the_numbers_for_the_entropy_are_those_of_the_manual():
    found = bounds(W)["tensor"].theorems["quantum-functional"].precision
    steps, start = ceil(225 * (log(1052) / 2 + log(8))), 2 * log(1052)
    tau = Fraction(1, ceil(1000 * (4 * log(2) + 4)))
    one = (start + steps * (log(2) + 4 * tau)) / 2
    growth = one + 2 * steps * tau, 3 * one + 2 * steps * tau, start, start
    assert (found.steps, found.step_error) == (steps, tau)
    assert (found.step_digits, found.digits) == by_the_manual(tau, (2, 2, 2), 8, *growth, steps)


def test_a_polynomial_s_coefficients_lose_more_digits_than_its_tensor():
    form = hmd_exact.parse("x^9*y + x^10")
    packed, whole = (
        bounds(x, symmetric=True)["tensor power"].theorems["min-norm"].precision.digits
        for x in (form, form.tolist())
    )
    # The factor is 2^(10/2), and only rounded products suffer from it.
    assert packed["anchored"] == whole["anchored"] and packed["vector"] - whole["vector"] in (1, 2)


def test_the_numbers_come_at_any_size(capsys):
    assert main(["bounds", "-e", "|001> + |010> + |100>", "--epsilon", "1e-5000", "--json"]) == 0
    theorems = json.loads(capsys.readouterr().out)["actions"][-1]["theorems"]
    # g can grow by a factor of √2 in each of 9K/(4ε) steps.
    digits = theorems["quantum-functional"]["precision"]["digits"]["anchored"]
    assert (digits[:3], len(digits)) == (str(9 / 4 * log(8 * 3**0.5) * log10(2) / 2)[2:5], 5000)
    large = bounds(tensors.unit(3000))["tensor"].theorems["min-norm"].precision
    assert large.digits["anchored"] == pytest.approx(large.steps / 6 / log(10), rel=0.01)


@pytest.mark.parametrize(
    ("gaussian", "engine"), [(False, "flint"), (True, "flint"), (False, "mpmath"), (True, "mpmath")]
)
def test_the_rank_of_a_hidden_tuple_at_the_proved_digits(gaussian, engine):
    hidden = disguise(HOOK, first_axis=1, gaussian=gaussian, size=1)
    proved = bounds(hidden)["left-right"].theorems["ncrk"].precision
    result = ncrk(hidden, engine=engine, **SCHEDULE)
    run = result.certificate["run"]
    assert (result.exact, run["theorem"]["decision"], run["engine"]) == (2, 2, engine)
    assert (run["steps"], run["digits"]) == (proved.steps, proved.digits["anchored"])
    assert 1 < Fraction(run["theorem"]["lower"]) <= 2 <= Fraction(run["theorem"]["upper"]) < 3


def last_value(subject, update, digits):
    """−φ after the theorem's steps, or None if the run breaks down."""
    proved, block = subject.rounding_bounds, subject.reduction.block
    sequence = iterates(started(subject, update, digits), subject.objective)
    if update == "anchored":
        sequence = integer_iterates(block, proved, in_doubles=True, bits=bits_for(digits))
    return next((-x.value for x in islice(sequence, proved.steps, None)), None)


@pytest.mark.parametrize("update", ["anchored", "group", "manifold", "vector"])
def test_each_update_is_right_at_its_proved_digits_and_wrong_at_a_tenth(update):
    subject = subject_of(W, epsilon="1/40")
    digits = subject.rounding_bounds.digits[update]
    assert abs(last_value(subject, update, digits) - log(F_W)) < 1 / 40
    short = last_value(subject, update, digits // 10)
    assert short is None or abs(short - log(F_W)) > 1 / 40


@pytest.mark.parametrize(
    ("function", "tensor", "options", "value"),
    [
        ("quantum_functional", W, {"theta": "1/2,1/2,0"}, 2),
        ("quantum_functional", "(x + y)^3*(x + 2*y)", {"symmetric": True}, 4 / 3 ** (3 / 4)),
        ("quantum_functional", "|001> + |010> + |100> + sqrt(2)*|000>", {}, F_W),
        ("quantum_functional", [[[1]]], {}, 1),
        ("quantum_functional", W, {"epsilon": "1e30"}, F_W),
        ("min_norm", W, {}, 5 / 3),
        ("min_norm", "(x + y)^2*(x + 2*y)", {"symmetric": True}, 5),
        ("stable_rank", W, {"epsilon": "1/2"}, 3 / 2),
        ("stable_rank", W, {"alpha": "1/1000,1/1000,1/1000", "epsilon": 500}, 3 / 2000),
        ("scale", W, {"epsilon": "1/4"}, 1 / 6),
        ("scale", [[[1, 2], [3, 4]], [[5, 6], [7, 9]]], {"epsilon": "1/4"}, 0),
    ],
)
def test_the_theorem_s_conclusion_holds_the_true_value(function, tensor, options, value):
    result = getattr(hmd_exact, function)(tensor, **{"epsilon": "1/10"} | options, **SCHEDULE)
    record = result.certificate["run"]["theorem"]
    lower, upper = Fraction(record["lower"]), Fraction(record["upper"])
    assert lower <= value <= upper and result.stopped is None
    assert float(result.lower) - 1e-9 <= value <= float(result.upper) + 1e-9
    assert upper <= 3 * lower or upper < 1 / 5


def test_doubles_are_used_only_while_the_theorem_allows():
    # The least eigenvalue starts at 10⁻⁴⁰, and a step takes it to its power 2/3 or more.
    subject = subject_of(disguise([[[1, 0], [0, 0]], [[0, 0], [0, 10**20]]]), epsilon="1/10")
    proved = subject.rounding_bounds
    run = list(islice(integer_iterates(subject.reduction.block, proved, in_doubles=True), 300))
    in_doubles = [x.arithmetic is DOUBLES for x in run]
    assert not in_doubles[0] and all(in_doubles[30:])
    assert sum(x.pending is None for x in run[30:]) <= 2
    assert run[-1].value == pytest.approx(-log(2))


def test_the_integers_of_g_reach_the_proved_length_and_no_more():
    subject = subject_of(W, epsilon="1/4")
    proved = subject.rounding_bounds
    run = integer_iterates(subject.reduction.block, proved, in_doubles=False)
    longest = max(g.bits() for x in islice(run, proved.steps) for g in x.matrices)
    assert 0 <= longest - proved.digits["anchored"] / log10(2) <= 2


def test_a_resumed_run_takes_the_remaining_steps_and_keeps_its_best_value(tmp_path):
    options = {"epsilon": "1/10", "checkpoint": tmp_path / "saved", **SCHEDULE}
    first = quantum_functional(W, max_steps=50, **options)
    assert first.stopped == "steps" and "lower" not in first.certificate["run"]["theorem"]
    with pytest.raises(InputError, match="schedule"):
        quantum_functional(W, resume=True, **options | {"schedule": "theorem"})
    for engine in ("mpmath", "flint"):  # The second finds all the steps taken.
        run = quantum_functional(W, resume=True, engine=engine, **options).certificate["run"]
        assert run["steps"] == run["theorem"]["steps"] == 126
        assert float(Fraction(run["theorem"]["objective"])) == pytest.approx(-log(F_W), abs=1e-4)


def test_the_command_prints_the_conclusion_beside_the_certified_value(capsys):
    line = ["min-norm", "-e", str(W), "--schedule", "finite-precision", "--epsilon", "1/4"]
    assert main(line) == 0
    printed = capsys.readouterr()
    assert "min ‖p‖² = 5/3  (certified)" in printed.out and "takes 301 steps" in printed.err
    assert "(consistent with the witnesses)" in printed.out


@pytest.mark.parametrize(
    ("options", "cause"),
    [({"working_digits": 30}, "working digits"), ({"epsilon": "1e-9"}, "digits in g")],
)
def test_what_the_schedule_refuses(options, cause):
    with pytest.raises(InputError, match=cause):
        quantum_functional(W, **options, **SCHEDULE)
