"""`hmd-exact reproduce` and `hmd_exact.reproduce`, as a user meets them."""

import csv
import json
import re
from fractions import Fraction
from functools import partial
from pathlib import Path

import mpmath
import pytest
from flint import arb, ctx, fmpq

import hmd_exact
from hmd_exact.cli import progress
from hmd_exact.cli.main import main
from hmd_exact.reproduction import tasks
from hmd_exact.reproduction.statements import CATALOGUE
from hmd_exact.reproduction.trial import Trial

MANUAL = Path(__file__).parents[2] / "docs/tasks/reproduce.md"
W = "2|001> + |010> + |100>"
KEYS = ["name", "statement", "instance", "observed", "relation", "bound", "margin", "step"]
KEYS += ["comparisons", "holds", "rigorous", "informative", "steps_needed", "note", "source"]


def test_json_and_csv_have_the_same_rows(capsys, tmp_path):
    table = tmp_path / "rows.csv"
    assert main(["reproduce", "norm-rate", "--steps", "3", "--json", "--csv", str(table)]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert (answer["holds"], answer["skipped"], answer["input"]) == (True, [], None)
    lines = list(csv.DictReader(table.read_text("utf-8").splitlines()))
    assert len(lines) == len(answer["checks"]) == 6
    for row, line in zip(answer["checks"], lines, strict=True):
        assert list(row) == list(line) == KEYS
        assert (row["name"], row["holds"], row["comparisons"]) == ("norm-rate", True, 3)
        assert (line["holds"], line["margin"]) == ("true", row["margin"])
        difference = Fraction(row["bound"]) - Fraction(row["observed"])
        assert float(difference) == pytest.approx(float(row["margin"]))


def test_a_file_after_the_names(capsys, tmp_path):
    (path := tmp_path / "w.txt").write_text(W)
    assert main(["reproduce", "smoothness", "ncrk-distance", str(path), "--rows"]) == 0
    out = capsys.readouterr().out
    assert out.startswith("read: ") and "holds, rigorous" in out and "\x1b" not in out
    assert out.endswith("5 checks: 5 hold (5 rigorously), 0 fail\n")


def test_rows_that_hold_are_printed_on_request_only(capsys):
    command = ["reproduce", "entropy-rate", "-e", "|000> + |111>", "--steps", "8"]
    assert main(command) == 0
    brief = capsys.readouterr().out
    assert main([command[0], "--rows", *command[1:]]) == 0
    assert "observed" in capsys.readouterr().out and "observed" not in brief
    assert "Theorem 7.6 (Convergence of entropic tensor scaling)" in brief


def test_the_summary_asks_for_enough_steps_for_every_row(capsys):
    assert main(["reproduce", "matrix-scaling-rate", "--steps", "1"]) == 0
    # log κ over the largest entropy is log 15/log 3, log 9/log 3 and log 17/log √6.
    assert "on 3 rows: informative if matrix-scaling-rate is run with --steps 4\n" in (
        capsys.readouterr().out
    )


@pytest.mark.parametrize(
    "place", ["reproduction.trial.Trial.run", "search.optimum.fast_engine.search"]
)
def test_ctrl_c_keeps_the_finished_rows(place, capsys, monkeypatch, tmp_path):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(f"hmd_exact.{place}", interrupt)
    command = ["reproduce", "smoothness", "norm-rate", "-e", W, "--csv", str(tmp_path / "t.csv")]
    assert main(command) == 130
    out = capsys.readouterr().out
    assert "not in full: norm-rate\n4 checks: 4 hold (4 rigorously), 0 fail, 2 skipped" in out
    assert len((tmp_path / "t.csv").read_text("utf-8").splitlines()) == 5


def test_a_failure_is_status_1_and_a_wide_optimum_status_3(capsys, monkeypatch, tmp_path):
    command = ["reproduce", "norm-rate", "--steps", "3", "-e", W]
    with monkeypatch.context() as patch:
        patch.setattr(tasks, "Trial", partial(Trial, constant=fmpq(1, 10**4)))
        assert main(command) == 1
    assert "FAILS, rigorous" in capsys.readouterr().out
    monkeypatch.setattr(Trial, "minimum", lambda *_: arb(0, 100))
    assert main([*command, "--json"]) == 3
    assert [row["holds"] for row in json.loads(capsys.readouterr().out)["checks"]] == [None] * 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["norm-rat"], "did you mean norm-rate"),
        (["qqq"], "there are descent-rate"),
        (["missing.json"], "missing.json"),
        (["--steps", "0"], "steps must be"),
        (["--steps", "100001"], "at most 100,000"),
        (["--max-seconds", "-1"], "max seconds must be"),
        (["--workers", "0"], "workers must be"),
        (["--tuple"], "none is given"),
        (["-e", "[[0, 0], [0, 0]]"], "the input is zero"),
        (["-e", "[[1, x], [y, y*x]]"], "not linear"),
        (["matrix-scaling-rate", "-e", "[[1, -1], [1, 1]]"], "a nonnegative matrix"),
        (["-e", " + ".join(f"x{i}^2" for i in range(17))], "17×17 is too large"),
        (["--csv", "-"], "name a file"),
        (["--plot", "figure.txt"], "figure.txt"),
    ],
)
def test_bad_input(arguments, message, capsys):
    assert main(["reproduce", *arguments]) == 2
    captured = capsys.readouterr()
    assert message in captured.err and captured.out.count("\n") == captured.out.count("read: ")


@pytest.mark.parametrize(
    ("names", "title"),
    [
        (["norm-rate"], "Observed (solid)"),
        (["norm-rate", "entropy-rate"], "informative from the dot"),
        (["smoothness"], "smoothness: input"),
    ],
)
def test_plots_have_a_legend(names, title, tmp_path, capsys):
    pytest.importorskip("matplotlib")
    path = tmp_path / "figure.svg"
    assert main(["reproduce", *names, "-e", W, "--steps", "3", "--plot", str(path)]) == 0
    assert title in path.read_text("utf-8") and "empty bound" in path.read_text("utf-8")


@pytest.mark.parametrize("is_terminal", [False, True])
def test_progress_goes_to_standard_error(is_terminal, capsys, monkeypatch):
    monkeypatch.setattr(progress, "_QUIET_SECONDS", -1)
    monkeypatch.setattr(progress, "_SECONDS_BETWEEN_LINES", -1)
    monkeypatch.setattr("sys.stderr.isatty", lambda: is_terminal)
    monkeypatch.setenv("TERM", "xterm")
    assert main(["reproduce", "smoothness", "-e", W, "--json"]) == 0
    captured = capsys.readouterr()
    assert "of 2 tasks done, checking smoothness" in captured.err
    assert json.loads(captured.out)["input"]["shape"] == [2, 2, 2]


def test_the_library_is_silent_and_leaves_the_precision_alone(capsys):
    seen = []
    with ctx.workprec(20), mpmath.workdps(7):
        found = hmd_exact.reproduce(
            ["step-size", "flow-rate"],
            input=W,
            steps=3,
            progress=lambda *state: seen.append((*state, ctx.prec, mpmath.mp.dps)),
        )
        assert (ctx.prec, mpmath.mp.dps) == (20, 7)
    assert found == hmd_exact.reproduce(["step-size", "flow-rate"], input=W, steps=3)
    assert seen[0][:3] == (0, 5, "step-size") and seen[-1][:3] == (5, 5, "flow-rate")
    assert {state[3:] for state in seen} == {(20, 7)}
    assert capsys.readouterr() == ("", "")


def test_the_manual_lists_every_check_and_key():
    text = MANUAL.read_text("utf-8")
    assert [word for word in (*CATALOGUE, *KEYS) if f"`{word}`" not in text] == []
    for name, entry in CATALOGUE.items():
        assert re.search(rf"^\|.*`{name}`.*\| {re.escape(entry.source)} \|", text, re.MULTILINE)


def test_a_file_may_follow_an_option(tmp_path, capsys):
    (path := tmp_path / "w.txt").write_text("|001> + |010> + |100>")
    assert main(["reproduce", "norm-rate", "--steps", "2", str(path)]) == 0
    assert capsys.readouterr().out.startswith("read: sum of basis vectors")
    assert main(["reproduce", "norm-rate", str(path), "--step", "2"]) == 2
