"""Time limits, dead processes and killed batches, on this machine."""

import json
import signal
import sys
import tempfile
from fractions import Fraction

import psutil
import pytest
from batch_watching import (
    ENDLESS,
    PATIENCE,
    busy_child,
    has_ended,
    started_batch,
    unit,
    until,
    write_problems,
    written_rows,
)

import hmd_exact
from hmd_exact.batching.batch_problem import BatchProblem
from hmd_exact.batching.jobs import solve


def test_one_process_serves_until_the_time_limit_kills_it(tmp_path):
    # Multiplying this out takes seconds, and no budget of the search applies to it.
    powers = " + ".join(f"({k}*x + y + z)^9" for k in range(2000))
    long = {"quantity": "min-norm", "input": powers, "time_limit": 0.01}
    others, seen = set(psutil.Process().children()), set()
    rows = hmd_exact.batch(
        [unit(1), unit(2), unit(3), long, unit(4), unit(5)],
        tmp_path,
        workers=1,
        progress=lambda tally: seen.update(set(psutil.Process().children()) - others),
    )
    assert [row["exact"] for row in rows] == ["1", "2", "3", None, "4", "5"]
    assert rows[3]["status"] == "timeout"
    assert 1 <= len(seen) <= 2 and all(map(has_ended, seen))


def test_a_process_that_is_killed_while_reading_leaves_no_file(tmp_path, monkeypatch):
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setenv("TMPDIR", str(scratch))
    monkeypatch.setattr(tempfile, "tempdir", None)
    (file := tmp_path / "long.txt").write_text(
        " + ".join(f"({k}*x + y + z)^9" for k in range(2000))
    )
    problem = {"quantity": "min-norm", "file": file, "time_limit": 0.1}
    assert hmd_exact.batch([problem], tmp_path / "out", workers=1)[0]["status"] == "timeout"
    assert not list(scratch.iterdir())


def test_the_search_stops_itself_before_the_time_limit():
    options = {"engine": "mpmath", "digits": ENDLESS["digits"], "time_limit": 0.2}
    outcome = solve(BatchProblem("", ENDLESS["quantity"], options, ENDLESS["input"]).job())
    assert (outcome["status"], outcome["stopped"]) == ("stopped", "seconds")
    proved = hmd_exact.verify(json.loads(outcome["certificate"]))
    assert 1 <= proved.lower == Fraction(outcome["lower"]) < proved.upper


def test_a_dead_process_costs_its_own_row_which_is_tried_again(tmp_path):
    problems, output = write_problems(tmp_path / "p", [unit(2), ENDLESS, unit(3)]), tmp_path / "out"
    with started_batch(problems, output, "--workers", 1) as batch:
        until(lambda: written_rows(output))
        busy_child(batch).kill()
        assert batch.wait(PATIENCE) == 3
    rows = written_rows(output)
    assert [row["exact"] or row["status"] for row in rows] == ["2", "failed", "3"]
    assert "signal 9" in rows[1]["message"]
    again = hmd_exact.batch(problems, output, workers=1, time_limit=1e-12)
    assert [again[0], again[1]["status"], again[2]] == [rows[0], "timeout", rows[2]]


@pytest.mark.parametrize(
    ("sent", "status"), [(signal.SIGKILL, -9), (signal.SIGINT, 130), (signal.SIGTERM, 130)]
)
def test_a_killed_batch_leaves_no_process_and_loses_nothing(sent, status, tmp_path):
    problems, output = [unit(2), unit(3), ENDLESS, unit(4)], tmp_path / "out"
    with started_batch(write_problems(tmp_path / "p", problems), output, "--workers", 1) as batch:
        until(lambda: len(written_rows(output)) == 2)
        child = busy_child(batch)
        with pytest.raises(hmd_exact.InputError, match="another batch"):
            hmd_exact.batch([unit(1)], output)
        if sys.platform == "linux":
            child.suspend()  # As in a FLINT call, none of its Python code runs.
        batch.send_signal(sent)
        assert batch.wait(PATIENCE) == status
    until(lambda: has_ended(child))
    before, tallies = written_rows(output), []
    problems[2] = unit(5)
    rows = hmd_exact.batch(problems, output, workers=1, progress=tallies.append)
    assert rows[:2] == before and tallies[0].skipped == 2
    assert [row["exact"] for row in rows] == ["2", "3", "5", "4"]
