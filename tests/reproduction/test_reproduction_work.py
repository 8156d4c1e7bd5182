"""Deadlines, signals and workers: finished rows are kept, and an unfinished run never holds."""

import csv
import json
import os
import signal
import subprocess
import sys
import threading
from dataclasses import replace
from pathlib import Path

import psutil
import pytest

import hmd_exact
from hmd_exact.budget import Budget
from hmd_exact.cli.main import main
from hmd_exact.reproduction.runner import ReproductionInterrupted
from hmd_exact.reproduction.trial import Trial

# The theorem's count grows with the length of the entries: here it is over ten million steps.
ENDLESS = (
    "[[10^900*x, y, 0, 0, 0, 0, 0, 0, 0]"
    + "".join(f", [{', '.join('x' if j == i else '0' for j in range(9))}]" for i in range(1, 9))
    + "]"
)
QUICK_THEN_ENDLESS = ["weight-diameter", "ncrk-rounding"]
ENVIRONMENT = os.environ | {"PYTHONPATH": str(Path(hmd_exact.__file__).parents[1])}


def children():
    return set(psutil.Process().children())


def test_workers_give_the_same_rows_and_call_back_in_the_callers_thread():
    # The first task is the longest, so the workers finish out of order.
    names, before, calls = ["ncrk-rounding", "weight-diameter"], children(), {1: [], 2: []}

    def run(workers):
        def note(*told):
            calls[workers].append((threading.get_ident(), *told))

        options = {"workers": workers, "progress": note, "announce": note}
        return hmd_exact.reproduce(names, input="[[x, 0], [0, y]]", steps=3, **options)

    assert run(2) == run(1) and children() <= before
    assert {call[0] for call in calls[2]} == {threading.get_ident()}
    assert calls[2][-1][1:] == (3, 3, "weight-diameter")
    costs = [[call for call in calls[workers] if len(call) == 2] for workers in (1, 2)]
    assert len(costs[0]) == 1 and costs[0] == costs[1]


def test_the_deadline_ends_a_long_task(monkeypatch):
    before, late = children(), []
    monkeypatch.setattr(Budget, "seconds_left", property(lambda _: 0 if late else 1))
    found = hmd_exact.reproduce(
        QUICK_THEN_ENDLESS, input=ENDLESS, max_seconds=1, workers=1, announce=late.append
    )
    assert (found.stopped, found.holds) == ("seconds", None) and children() <= before
    assert {(row.name, row.holds) for row in found.checks} == {("weight-diameter", True)}
    assert [(x.name, x.reason) for x in found.skipped] == [("ncrk-rounding", "the time ran out")]
    failed = replace(found.checks[0], holds=False)
    assert replace(found, checks=(failed,)).holds is False


def test_no_time_at_all(capsys, tmp_path):
    command = ["reproduce", "norm-rate", "symmetry", "--max-seconds", "0"]
    assert main([*command, "--csv", str(tmp_path / "t.csv")]) == 3
    assert capsys.readouterr().out.splitlines() == [
        "the time ran out, so these were not run, or not in full: norm-rate, symmetry",
        "0 checks: 0 hold (0 rigorously), 0 fail, 2 skipped; the run is unfinished",
    ]
    assert len((tmp_path / "t.csv").read_text("utf-8").splitlines()) == 1


def test_the_finished_rows_of_an_unfinished_task_are_kept(monkeypatch, capsys):
    def interrupt(*_):
        raise KeyboardInterrupt

    # This check has a row for the descent, and then one for the flow.
    monkeypatch.setattr(Trial, "flow", interrupt)
    with pytest.raises(ReproductionInterrupted) as caught:
        hmd_exact.reproduce("polytope-rate", input="|00> + |11>", steps=11)
    found = caught.value.found
    assert ([row.holds for row in found.checks], found.holds) == ([True], None)
    assert main(["reproduce", "polytope-rate", "-e", "|00> + |11>", "--steps", "11"]) == 130
    assert "0  unfinished  Theorem 6.14" in capsys.readouterr().out


def test_a_workers_death_loses_only_its_task():
    before = children()

    def kill(_):
        for worker in children() - before:
            worker.kill()

    found = hmd_exact.reproduce(
        QUICK_THEN_ENDLESS[::-1], input=ENDLESS, max_seconds=10**6, workers=1, announce=kill
    )
    assert (found.stopped, found.holds) == ("worker", None) and found.checks
    assert [(x.name, "died" in x.reason) for x in found.skipped] == [("ncrk-rounding", True)]


@pytest.mark.skipif(os.name != "posix", reason="sends SIGTERM")
@pytest.mark.parametrize("workers", [[], ["--workers", "1", "--max-seconds", "1e6"]])
def test_sigterm_prints_and_saves_the_finished_rows(workers, tmp_path):
    line = ["reproduce", *QUICK_THEN_ENDLESS, "-e", ENDLESS, "--json", "--csv", "t.csv", *workers]
    with subprocess.Popen(
        [sys.executable, "-m", "hmd_exact", *line],
        cwd=tmp_path,
        env=ENVIRONMENT | {"TMPDIR": str(tmp_path)},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
    ) as command:
        next(remark for remark in command.stderr if b"the theorem takes" in remark)
        started = psutil.Process(command.pid).children()
        command.send_signal(signal.SIGTERM)
        printed, remarks = command.communicate()
    answer = json.loads(printed)
    assert (command.returncode, answer["stopped"], answer["holds"]) == (130, "interrupted", None)
    saved = list(csv.DictReader((tmp_path / "t.csv").read_text("utf-8").splitlines()))
    assert saved and [row["instance"] for row in saved] == [x["instance"] for x in answer["checks"]]
    assert b"Traceback" not in remarks and os.listdir(tmp_path) == ["t.csv"]
    assert len(started) == bool(workers) and not any(child.is_running() for child in started)
