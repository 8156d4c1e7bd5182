"""The study over sizes."""

import json

import numpy as np
import pytest

from hmd_exact import ncrk
from hmd_exact.cli.main import main
from hmd_exact.studies.runs.guesses import Bracket
from hmd_exact.studies.runs.trajectory import Trajectory
from hmd_exact.studies.sizes_study import deficient_tuple


@pytest.mark.parametrize("size", [3, 4, 5, 8])
def test_the_tuples_fall_one_short_of_full_rank(size):
    assert ncrk(deficient_tuple(size, 0), method="algebraic").exact == size - 1


def test_the_digits_are_those_that_the_condition_of_g_takes(tmp_path, capsys):
    pytest.importorskip("matplotlib")
    assert main(["study", "sizes", "--sizes", "3", "--json", "--plot", f"{tmp_path}/a.svg"]) == 0
    found = json.loads(capsys.readouterr().out)
    rows = {row["update"]: row for row in found["rows"]}
    assert {(row["size"], row["rank"], row["finished"]) for row in rows.values()} == {(3, 2, True)}
    # Each side's matrix has half of the condition, and x = g†g squares it.
    condition = float(rows["group"]["log10_condition"])
    for update, share in (("anchored", 0.5), ("group", 0.5), ("vector", 0.5), ("manifold", 1)):
        row = rows[update]
        assert row["fewest_digits"] == pytest.approx(share * condition, abs=4)
        assert f"{row['fewest_digits']} digits with the {update}" in found["summary"]["finding"]
        assert row["fewest_digits"] < row["proved_digits"] < 4 * row["fewest_digits"]
    picture = (tmp_path / "a.svg").read_text()
    assert picture.count("digits needed") == 4 and "proved enough, in" in picture


@pytest.mark.parametrize("update, deviation", [("group", 1e-11), ("vector", 1e-12)])
def test_a_run_with_digits_to_spare_is_followed_by_one_without(update, deviation):
    def run(digits, error):
        return Trajectory(update, digits, [np.array([0.5 + error, 0.5 - error])])

    bracket = Bracket(run("double", 0.5), run("double", 0), 1)
    bracket.record(run(100, deviation), is_right=True)
    # The error is 10⁻¹¹ in the first case, and the root of 10⁻¹² in the second.
    assert bracket.next_digits() == {"group": 90, "vector": 95}[update]
