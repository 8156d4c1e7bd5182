"""The studies of convergence and of θ, against closed forms."""

from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from math import ceil, log, sqrt

import pytest
from disguise import disguise

from hmd_exact import study, tensors
from hmd_exact.studies import findings, tables

W = [[[-4, -8], [-2, 14]], [[4, 8], [-4, -26]]]
K = log(sqrt(1052)) + 3 * log(2)
HOOK = "[[x, y, z], [y, 0, 0], [z, 0, 0]]"


@pytest.mark.parametrize(
    ("tensor", "options", "cube", "promise"),
    [
        (W, {}, Fraction(27, 4), lambda k: 2 * K / k),
        (W, {"quantity": "min-norm"}, Fraction(5, 3) ** 3, lambda k: 12 * K / k),
        (
            W,
            {"quantity": "stable-rank", "epsilon": "1/2"},
            Fraction(3, 2) ** 3,
            lambda k: 1 / 4 + 6 * K * 4 * log(6) / k,
        ),
        (HOOK, {"quantity": "ncrk"}, 8, lambda k: 1 / 2 + 108 * log(9 * sqrt(5)) / k),
    ],
)
def test_the_bounds_close_in_on_the_value_within_the_promise(tensor, options, cube, promise):
    found = study("convergence", tensor, steps=60, **options)
    rows = found.rows
    assert [rows[0]["step"], rows[-1]["step"]] == [0, 60]
    for row in rows:
        assert row["lower"] ** 3 <= cube <= row["upper"] ** 3
        is_below = options.get("quantity") == "min-norm"
        assert (
            row["capacity_bound"] ** 3 <= cube if is_below else row["capacity_bound"] ** 3 >= cube
        )
    for before, row in pairwise(rows):
        assert float(row["theorem_bound"]) == pytest.approx(promise(row["step"]), rel=1e-5)
        assert 0 <= row["error"] <= min(before["error"], row["theorem_bound"])
    assert rows[-1]["width"] < rows[0]["width"]


def test_the_step_counts():
    found = study("convergence", W, steps=60, epsilon="1/1000")
    summary, optimum = found.summary, log(27 / 4) / 3
    assert summary["promised"] == ceil(2000 * K)
    errors = {row["step"]: optimum - log(row["value"]) for row in found.rows}
    assert errors[summary["needed"]] < 1e-3 < errors[summary["needed"] - 1]
    narrow = [row["step"] for row in found.rows if log(row["upper"] / row["lower"]) <= 1e-3]
    assert summary["needed"] < summary["proved"] == narrow[0]


def test_a_short_run_claims_no_count():
    summary = study("convergence", W, steps=1).summary
    assert (summary["needed"], summary["proved"]) == (None, None)


def test_theta_of_a_matrix_product_is_a_power_of_each_dimension():
    tensor = tensors.matrix_multiplication(1, 2, 3)
    found = study("theta", disguise(tensor), resolution=3)
    assert len({tuple(row.values())[:3] for row in found.rows}) == 10
    for row in found.rows:
        a, b, c = (n ** (3 * row[f"theta_{i}"]) for i, n in enumerate(tensor.shape, start=1))
        assert row["lower"] ** 3 <= a * b * c <= row["upper"] ** 3
        assert row["upper"] - row["lower"] <= row["lower"] / 10**8
    assert found.result.lower <= 2 <= found.result.upper


@pytest.mark.parametrize("w", ["|001> + |010> + |100>", W, disguise(tensors.w(), gaussian=True)])
def test_a_coarse_grid_names_the_true_minimiser(w):
    found = study("theta", w, digits=1, resolution=3)
    assert "proved at θ = (1/3, 1/3, 1/3)" in tables.text(found)
    assert "about 2 at every point" not in found.summary["finding"]


def test_a_search_that_stopped_short_names_no_minimiser():
    found = study("theta", W, max_seconds=0)
    assert "weights θ =" not in found.summary["finding"] and "taken at" not in tables.text(found)
    # Without rows there is no finding at all, so give the wide result those of a whole grid.
    whole = study("theta", W, resolution=3)
    assert "at the weights θ = (1/3, 1/3, 1/3)" in whole.summary["finding"]
    wide = replace(whole, result=replace(whole.result, lower=Fraction(1)))
    assert findings.finding(wide).startswith("The least F_θ is in [")
    assert "weights θ =" not in findings.finding(wide)
