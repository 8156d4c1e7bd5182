"""The study over sizes."""

import json

import pytest

from hmd_exact import ncrk
from hmd_exact.cli.main import main
from hmd_exact.studies.disguise import deficient_tuple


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
    for update, share in (("group", 1 / 2), ("vector", 1 / 2), ("manifold", 1)):
        row = rows[update]
        assert row["fewest_digits"] == pytest.approx(share * condition, abs=4)
        assert f"{row['fewest_digits']} digits with the {update}" in found["summary"]["finding"]
    assert rows["anchored"]["fewest_digits"] > 16 + condition / 2
    assert (tmp_path / "a.svg").read_text().count("digits needed") == 3
