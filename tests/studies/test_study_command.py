"""`hmd-exact study`, its files, and what it refuses."""

import csv
import json
import sys
from fractions import Fraction

import flint
import mpmath
import pytest

from hmd_exact import InputError, study
from hmd_exact.cli.main import main
from hmd_exact.presentation.figures import figure
from hmd_exact.presentation.spreadsheet import csv_text
from hmd_exact.search.settings import settle
from hmd_exact.studies import subject

W = "[[[-4, -8], [-2, 14]], [[4, 8], [-4, -26]]]"
SHORT = {
    "precision": ["--steps", "40", "--working-digits", "2,double"],
    "convergence": ["--steps", "5"],
    "theta": ["--resolution", "3"],
}


@pytest.mark.parametrize("kind", SHORT)
def test_the_table_json_csv_and_plot_agree(kind, tmp_path, capsys):
    pytest.importorskip("matplotlib")
    command, table, plot = (
        ["study", kind, "-e", W, *SHORT[kind]],
        tmp_path / "a",
        tmp_path / "a.png",
    )
    assert main([*command, "--csv", str(table), "--plot", str(plot)]) == 0
    printed = capsys.readouterr()
    (opening, rest), announcement = printed.out.split("\n\n", 1), printed.err.splitlines()[0]
    statement = rest.splitlines()[0]
    assert announcement.startswith("planned: ") and "roughly" in announcement
    assert "[1.88988157" in statement and statement.endswith("(certified)")
    assert plot.read_bytes().startswith(b"\x89PNG")
    assert main([*command, "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["format"], found["kind"]) == ({"name": "hmd-exact-study", "version": 1}, kind)
    assert " ".join(opening.splitlines()[1:]) == found["summary"]["finding"]
    lower, upper = (Fraction(found["result"][end]) for end in ("lower", "upper"))
    assert lower**3 <= Fraction(27, 4) <= upper**3
    spelled = [{k: "" if x is None else str(x) for k, x in row.items()} for row in found["rows"]]
    assert list(csv.DictReader(table.read_text().splitlines())) == spelled


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["precision", "-e", W, "--working-digits", "8,quad"], "entry 2 of the working digits"),
        (["precision", "-e", W, "--working-digits", "0"], "at least 1"),
        (["precision", "-e", W, "--tolerance", "2"], "tolerance"),
        (["precision", "-e", W, "--steps", "0"], "steps"),
        (["precision", "-e", W, "--alpha", "1,1,1"], "does not take alpha"),
        (["precision", "-e", "[[x*y]]", "--quantity", "ncrk"], "linear"),
        (["convergence", "-e", W, "--quantity", "ncrk", "--epsilon", "1"], "take epsilon"),
        (["convergence", "-e", W, "--epsilon", "1e-400"], "at least 1e-15"),
        (["convergence", "-e", "[[0, 0]]"], "zero"),
        (["convergence", "-e", "[[1, 2]]", "--quantity", "scale-matrix"], "--quantity"),
        (["theta", "-e", "[[1, 2]]"], "3 modes"),
        (["theta", "-e", W, "--plot", "a.jpg"], ".png"),
        (["theta", "-e", W, "--csv", "missing/a.csv"], "does not exist"),
        (["theta", "-e", W, "--csv", "a.svg", "--plot", "a.svg"], "another output"),
        (["precision", "-e", W, "--seed", "1"], "needs disguise"),
        (["precision", "-e", W, "--disguise", "--seed", "-1"], "the seed"),
        (["precision", "-e", W, "--workers", "0"], "workers"),
        (["theta", "-e", W, "--max-seconds", "nan"], "max seconds"),
        (["sizes", "--sizes", "3,2"], "entry 2 of the sizes"),
        (["sizes", "-e", W], "unrecognized"),
        ([], "STUDY"),
    ],
)
def test_bad_input_is_named(arguments, cause, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["study", *arguments]) == 2
    printed = capsys.readouterr()
    assert cause in printed.err and not list(tmp_path.iterdir())
    assert all(line.startswith("read: ") for line in printed.out.splitlines())


def test_options_belong_to_their_kind():
    with pytest.raises(InputError, match="theta study does not take steps"):
        study("theta", W, steps=3)
    with pytest.raises(InputError, match="sizes study takes no input"):
        study("sizes", W)
    with pytest.raises(InputError, match="precision study needs an input"):
        study("precision")
    with pytest.raises(InputError, match="kind of study"):
        study("speed", W)
    with pytest.raises(TypeError, match="stepz"):
        study("precision", W, stepz=3)


def test_the_library_is_silent_and_leaves_precisions_alone(capsys):
    seen = []
    with mpmath.workdps(7), flint.ctx.workprec(20):
        study("precision", W, steps=2, working_digits=20, progress=seen.append)
        assert (mpmath.mp.dps, flint.ctx.prec) == (7, 20)
    assert capsys.readouterr() == ("", "") and seen[-1].steps == seen[-1].total == 5 * 3


def test_csv_cells_stay_text():
    cells = ["=1+1", " @SUM(A1)", "-1+2", "\t1", "a\r=b", "-1.5e-3", 'say "x", y']
    named = dict(zip("abcdefg", cells, strict=True))
    (_, row) = csv.reader(csv_text("abcdefg", [named]).split("\n")[:2])
    assert row == ["'=1+1", "' @SUM(A1)", "'-1+2", "'\t1", *cells[4:]]


def test_a_figure_shows_text_literally_and_restores_the_settings(tmp_path):
    matplotlib = pytest.importorskip("matplotlib")
    before = matplotlib.rcParams.copy()
    with figure(tmp_path / "a.svg") as drawing:
        drawing.subplots().barh([r"$\unknown$"], [100], log=True)
    picture = (tmp_path / "a.svg").read_text()
    assert r"$\unknown$" in picture and "mathdefault" not in picture
    assert dict.items(matplotlib.rcParams) == dict.items(before)
    with pytest.raises(ZeroDivisionError), figure(tmp_path / "a.svg"):
        raise ZeroDivisionError
    assert (tmp_path / "a.svg").read_text() == picture


def test_a_missing_matplotlib_is_named_before_the_work(tmp_path, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    assert main(["study", "theta", "-e", W, "--plot", str(tmp_path / "a.png")]) == 2
    printed = capsys.readouterr()
    assert "[plot]" in printed.err and not printed.out


@pytest.mark.parametrize("kind", ["precision", "convergence"])
def test_a_search_that_falls_short_leaves_a_wide_enclosure(kind, monkeypatch, capsys):
    monkeypatch.setattr(subject, "settle", lambda options: settle(options | {"max_steps": 0}))
    assert main(["study", kind, "-e", W, "--steps", "5", "--json"]) == 3
    found = json.loads(capsys.readouterr().out)
    assert found["stopped"] == "steps" and found["summary"].get("needed") is None
    assert Fraction(found["result"]["lower"]) < Fraction(188, 100)


def test_a_rank_study_shows_and_draws_the_rounding(tmp_path, capsys):
    """The hook has the rank 2, and so its smoothed limit lies between 1 and 2."""
    pytest.importorskip("matplotlib")
    hook, plot = "[[x, y, z], [y, 0, 0], [z, 0, 0]]", tmp_path / "rank.svg"
    options = ["--quantity", "ncrk", "--disguise", "--steps", "120", "--working-digits", "2,double"]
    assert main(["study", "precision", "-e", hook, *options, "--plot", str(plot)]) == 0
    printed = " ".join(capsys.readouterr().out.split())
    assert "ncrk = 2 (certified)" in printed and "smoothed limit ≈ 1." in printed
    assert "leaves lost rank" in printed and "which --steps cuts short" in printed
    assert "rounds up to the right rank" in plot.read_text()
