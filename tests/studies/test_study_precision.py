"""The precision study. The step at which doubles go wrong differs between processors."""

from decimal import Decimal
from fractions import Fraction
from math import hypot, log10

import pytest
from disguise import disguise

from hmd_exact import Interrupted, parse, study, tensors
from hmd_exact.studies.runs.comparison import fit
from hmd_exact.studies.runs.trajectory import RankWatch
from hmd_exact.studies.subject import subject_of

W = [[[-4, -8], [-2, 14]], [[4, 8], [-4, -26]]]
HOOK = "[[x, y, z], [y, 0, 0], [z, 0, 0]]"
F_W = 3 / 2 ** (2 / 3)
# At the optimum each marginal is (2/3, 1/3), so a step stretches each mode by 2^(1/6).
STRETCH = log10(2) / 6


@pytest.fixture(scope="module")
def hidden_w():
    return study("precision", W, working_digits=[6, "double"], steps=220)


def run_of(found, update, digits):
    (run,) = (r for r in found.summary["runs"] if (r["update"], r["digits"]) == (update, digits))
    return run


def test_the_vector_update_settles_on_a_wrong_value_in_doubles(hidden_w):
    values = {
        row["step"]: float(row["value"])
        for row in hidden_w.rows
        if (row["update"], row["digits"]) == ("vector", "double")
    }
    run = run_of(hidden_w, "vector", "double")
    assert values[100] == pytest.approx(F_W, abs=1e-8) and values[220] == pytest.approx(2)
    assert 100 < run["leaves"] < run["strays"] < 220
    assert Fraction(1, 10**6) < run["violation"] < Fraction(1, 10**5)
    # The uniform spectrum (1/2, 1/2) is 1/6 away from (2/3, 1/3).
    assert float(run["deviation"]) == pytest.approx(1 / 6, abs=1e-4)
    assert float(run["error"]) == pytest.approx(2 - F_W, abs=1e-5)


@pytest.mark.parametrize(("digits", "error"), [(6, 1e-5), ("double", 1e-13)])
def test_the_anchored_update_stays(hidden_w, digits, error):
    run = run_of(hidden_w, "anchored", digits)
    assert (run["strays"], run["leaves"], run["gives_out"], run["step"]) == (None, None, None, 220)
    assert abs(run["error"]) < error and 0 < run["deviation"] < error
    assert float(run["log10_condition"]) == pytest.approx(220 * 3 * STRETCH, abs=1)


def test_the_anchored_update_reports_the_digits_of_g(hidden_w):
    # Of the three stretches in each step the W state gains two, so the digits of one cancel.
    used = [row["used_digits"] for row in hidden_w.rows if row["update"] == "anchored"]
    assert used[-1] == run_of(hidden_w, "anchored", "double")["used_digits"] > 16 + 220 * STRETCH
    assert f"to {used[-1]} digits" in hidden_w.summary["finding"]
    assert [run_of(hidden_w, "group", d)["used_digits"] for d in (6, "double")] == [6, 16]


def test_a_basis_that_hides_the_effect_is_named_and_a_disguise_shows_it(hidden_w):
    plain, disguised = (
        study("precision", tensors.w(), working_digits=6, steps=120, disguise=disguise)
        for disguise in (False, True)
    )
    assert [x.summary["basis_hides"] for x in (plain, disguised, hidden_w)] == [True, False, False]
    assert [x.summary["disguise_seed"] for x in (plain, disguised)] == [None, 0]
    values = [float(run_of(x, "vector", 6)["value"]) for x in (plain, disguised)]
    assert values == pytest.approx([F_W, 2], abs=1e-4)


@pytest.mark.parametrize(
    ("tensor", "options", "value"),
    [
        ("|001> + i|010> + |100>/3", {}, F_W),
        ("x^3*y", {"symmetric": True}, 4 / 3 ** (3 / 4)),
        (HOOK, {"quantity": "ncrk"}, 2),
    ],
)
def test_a_disguise_keeps_the_value_and_follows_its_seed(tensor, options, value):
    results = [
        study("convergence", tensor, steps=1, disguise=True, seed=seed, **options).result
        for seed in (1, 1, 2)
    ]
    first, again, other = (result.certificate["problem"]["input"] for result in results)
    assert first == again != other
    assert [float(result.lower) for result in results] == pytest.approx([value] * 3)


def test_a_disguise_leaves_the_index_of_a_tuple_alone():
    pair = tensors.w().tolist()[0], [[0, 0], [0, 0]]
    first, second = subject_of(pair, tuple=True, disguise=True).problem.tensor.tolist()
    assert first != pair[0] and second == pair[1]


def test_the_smoothed_limit_does_not_depend_on_the_length_of_the_runs():
    # Both spectra tend to (1/2, 1/4, 1/4), and δ is 1/18.
    limit = 3 - 3 * (hypot(1 / 6, 1 / 18) + 2 * hypot(1 / 12, 1 / 18))
    summary = study("precision", HOOK, quantity="ncrk", steps=2, disguise=True).summary
    assert summary["limit_settled"]
    assert float(summary["smoothed_limit"]) == pytest.approx(limit, abs=1e-7)


def test_the_manifold_update_gives_out(hidden_w):
    run = run_of(hidden_w, "manifold", 6)
    assert run["gives_out"] == run["step"] + 1 and run["strays"] <= run["gives_out"]


def test_the_fitted_digits_are_the_growth_of_the_unstable_direction(hidden_w):
    # Against the W state, an error along |111> gains two stretches in each step.
    fits = {row["update"]: row["digits_per_step"] for row in hidden_w.summary["updates"]}
    assert float(fits["vector"]) == pytest.approx(2 * STRETCH, rel=0.3)
    assert fits["anchored"] is None


def test_one_rounding_is_not_leaving_even_without_tolerance():
    found = study("precision", W, working_digits="1,3", steps=50, tolerance=0)
    assert [run_of(found, "anchored", digits)["leaves"] for digits in (1, 3)] == [None, None]
    assert run_of(found, "vector", 3)["leaves"] is not None


def test_a_semistable_tensor_has_no_polytope_to_leave():
    found = study("precision", disguise(tensors.unit(2)), working_digits="double", steps=60)
    assert all(run["leaves"] is None and abs(run["error"]) < 1e-9 for run in found.summary["runs"])


@pytest.mark.parametrize(
    ("tensor", "options", "value"),
    [
        (W, {"quantity": "min-norm"}, 5 / 3),
        (W, {"quantity": "scale"}, F_W),
        (W, {"quantity": "asymptotic-slice-rank"}, F_W),
        (W, {"tuple": True}, 2),
        (disguise(tensors.w(), gaussian=True), {}, F_W),
        ("x^3*y + x^4", {"symmetric": True}, 4 / 3 ** (3 / 4)),
    ],
)
def test_every_update_approaches_each_quantity(tensor, options, value):
    found = study("precision", tensor, working_digits="double", steps=40, **options)
    assert float(found.result.lower) == pytest.approx(value)
    values = [float(run["value"]) for run in found.summary["runs"]]
    assert values == pytest.approx([value] * 4, abs=2e-3)


def test_a_small_smoothing_does_not_overflow_doubles():
    options = {"quantity": "stable-rank", "epsilon": "1e-4", "working_digits": "double"}
    summary = study("precision", "|001> + |010> + |100>", steps=2, **options).summary
    assert [float(run["value"]) for run in summary["runs"]] == pytest.approx([1.5] * 4, abs=1e-3)
    # Steps so small show nothing of the whole length.
    assert {update["estimated_digits"] for update in summary["updates"]} == {None}


def test_the_digits_for_the_whole_length(hidden_w):
    updates = {update["update"]: update for update in hidden_w.summary["updates"]}
    for name, stretches in (("anchored", 1), ("manifold", 2), ("vector", 2)):
        needed = 1112 * stretches * STRETCH
        assert updates[name]["estimated_digits"] == pytest.approx(needed, rel=0.25)
        assert needed < updates[name]["proved_digits"]


def test_the_first_sentence_is_about_the_whole_length_where_a_short_run_shows_nothing():
    # A cubic surface with an A₃ point is unstable, but only just.
    surface = disguise(parse("w*x*y + z^2*x + z^2*y + x^3 + y^3"), symmetric=True, size=1)
    options, told = {"quantity": "min-norm", "symmetric": True, "working_digits": "double"}, []
    found = study("precision", surface, steps=20, announce=told.append, **options)
    first = found.summary["finding"].split(". ")[0]
    assert all(run["strays"] is None for run in found.summary["runs"])
    assert f"{first}." == told[1] and f"{found.summary['theorem_steps']:,} steps" in first
    for update in found.summary["updates"]:
        assert 16 < update["estimated_digits"] < update["proved_digits"]


def test_a_stopped_study_keeps_the_answer_for_the_whole_length():
    def stop(_):
        raise KeyboardInterrupt

    with pytest.raises(Interrupted) as caught:
        study("precision", HOOK, quantity="ncrk", disguise=True, progress=stop)
    summary = caught.value.study.summary
    assert not summary["runs"] and summary["finding"].startswith("For the whole length")
    assert all(0 < x["estimated_digits"] < x["proved_digits"] for x in summary["updates"])


def test_the_fewest_digits_for_a_rank_are_right_just_above_wrong():
    # This matrix has a condition number near 4·10⁶, which the manifold update has to hold.
    found = study("precision", [[[1000, 999], [999, 998]]], quantity="ncrk")
    assert found.result.exact == 2 and found.summary["steps"] == found.summary["promised"]
    fewest = {fit["update"]: fit["fewest_digits"] for fit in found.summary["updates"]}
    proved = {fit["update"]: fit["proved_digits"] for fit in found.summary["updates"]}
    assert run_of(found, "anchored", "double")["used_digits"] == proved["anchored"]
    for update, digits in fewest.items():
        assert run_of(found, update, digits)["rounded_rank"] == 2 and digits < proved[update]
        assert digits == 1 or run_of(found, update, digits - 1)["rounded_rank"] != 2
    assert fewest["vector"] < fewest["manifold"]


@pytest.mark.parametrize(
    ("values", "lost"),
    [
        ([0.2, 1.01, 0.99, 1.8], None),
        ([0.9, 0.1, 1.8, 1.2], None),
        ([0.2, 1.8, 0.9, 1.8], 2),
        ([0.2, 2.01, 1.9, 1.8], 1),
    ],
)
def test_a_right_rank_after_a_wrong_one_is_luck(values, lost):
    watch = RankWatch(subject_of(HOOK, "ncrk"), 3, 2)
    for step, value in enumerate(values):
        watch.see(step, (3 - value) * 2 / 3)
    assert (watch.rounded, watch.lost) == (2, lost)


def test_a_run_shorter_than_the_theorem_rounds_nothing():
    found = study("precision", "[[x, y], [y, 0]]", quantity="ncrk", steps=3)
    assert {run["rounded_rank"] for run in found.summary["runs"]} == {None}
    assert {fit["fewest_digits"] for fit in found.summary["updates"]} == {None}
    assert isinstance(found.rows[0]["value"], Decimal)


def test_runs_at_nearly_the_same_digits_give_no_fit():
    found = study("precision", W, working_digits="5,6", steps=130)
    assert all(row["digits_per_step"] is None for row in found.summary["updates"])
    assert run_of(found, "vector", 6)["strays"] and "about" not in found.summary["finding"]


@pytest.mark.parametrize(("steps", "slope"), [(150, Decimal("0.1")), (400, None)])
def test_a_run_that_lasts_too_long_refutes_the_fit(steps, slope):
    runs = [{"digits": d, "strays": k} for d, k in ((5, 50), (11, 110), (20, None))]
    assert fit(runs, steps)["digits_per_step"] == (
        slope and pytest.approx(slope, rel=Decimal("0.02"))
    )
