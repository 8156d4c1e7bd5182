"""Workers, budgets and Ctrl-C."""

import csv
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from hmd_exact import Interrupted, study
from hmd_exact.cli.main import main
from hmd_exact.studies import tables

W = "[[[-4, -8], [-2, 14]], [[4, 8], [-4, -26]]]"
ENVIRONMENT = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])}


def interrupt_at(steps):
    def progress(now):
        if now.total is not None and now.steps >= steps:
            raise KeyboardInterrupt

    return progress


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        ("precision", {"steps": 30, "working_digits": "2,double,20", "theta": "1/2,1/4,1/4"}),
        ("precision", {"quantity": "ncrk"}),
        ("theta", {"resolution": 2}),
    ],
)
def test_workers_change_nothing_and_leave_no_process(kind, options):
    others, seen = set(psutil.Process().children()), set()

    def look(_):
        seen.update(set(psutil.Process().children()) - others)

    alone, shared = (study(kind, W, **options, workers=n, progress=look) for n in (1, 2))
    assert (alone.rows, alone.summary) == (shared.rows, shared.summary)
    assert len(seen) == 2 and not any(child.is_running() for child in seen)


@pytest.mark.skipif(sys.platform != "linux", reason="forks")
def test_workers_need_no_main_guard_and_may_be_a_daemon_s(tmp_path):
    (script := tmp_path / "script.py").write_text(
        "import multiprocessing, hmd_exact\n"
        f"work = lambda: print(len(hmd_exact.study('theta', {W}, resolution=1, workers=2).rows))\n"
        "daemon = multiprocessing.get_context('fork').Process(target=work, daemon=True)\n"
        "daemon.start()\n"
        "daemon.join()\n"
    )
    done = subprocess.run([sys.executable, script], env=ENVIRONMENT, capture_output=True)
    assert (done.stdout, done.stderr) == (b"3\n", b"")


@pytest.mark.parametrize(
    "arguments",
    [["precision", "-e", W], ["convergence", "-e", W], ["theta", "-e", W], ["sizes", "--sizes=3"]],
)
def test_a_spent_budget_still_delivers(arguments, tmp_path, capsys):
    pytest.importorskip("matplotlib")
    files = ["--csv", str(tmp_path / "a.csv"), "--plot", str(tmp_path / "a.svg")]
    assert main(["study", *arguments, "--max-seconds", "0", *files]) == 3
    printed = capsys.readouterr().out
    assert "cut short" in printed and "the time ran out" in printed
    assert "cut short" in (tmp_path / "a.svg").read_text()
    rows = csv.DictReader((tmp_path / "a.csv").read_text().splitlines())
    assert rows.fieldnames and not any(row["fewest_digits"] for row in rows)


@pytest.mark.parametrize(
    ("kind", "options", "steps", "rows"),
    [
        ("precision", {"steps": 9, "working_digits": "8"}, 35, 20),
        ("convergence", {}, 3, 4),
        ("theta", {"resolution": 3}, 2, 2),
    ],
)
def test_ctrl_c_keeps_what_is_finished(kind, options, steps, rows, tmp_path):
    with pytest.raises(Interrupted) as caught:
        study(kind, W, **options, workers=1, progress=interrupt_at(steps))
    found = caught.value.study
    assert (found.stopped, found.summary["finished"], len(found.rows)) == (
        "interrupted",
        False,
        rows,
    )
    assert "not final" in tables.text(found)
    pytest.importorskip("matplotlib")
    found.save_plot(tmp_path / "a.svg")


def test_a_search_that_is_cut_short_has_no_fewest_digits():
    # The four runs in doubles come first, with 8·2³·log(4·√2) steps each. The next is cut.
    with pytest.raises(Interrupted) as caught:
        study(
            "precision", "[[x, 0], [0, y]]", quantity="ncrk", workers=1, progress=interrupt_at(460)
        )
    summary = caught.value.study.summary
    assert summary["promised"] == 111
    for update in summary["updates"][1:]:
        assert (update["fewest_digits"], update["enough_digits"]) == (None, "double")
    assert "at most the 16 digits of doubles" in summary["finding"]


@pytest.mark.skipif(os.name != "posix", reason="sends SIGINT")
@pytest.mark.parametrize("sent", [signal.SIGINT, signal.SIGTERM])
def test_a_real_signal_ends_the_workers_and_prints_the_study(sent):
    line = ["study", "precision", "-e", W, "--steps", "1000000", "--workers", "2", "--json"]
    with subprocess.Popen(
        [sys.executable, "-m", "hmd_exact", *line],
        env=ENVIRONMENT,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as command:
        while len(workers := psutil.Process(command.pid).children()) < 2:
            with pytest.raises(subprocess.TimeoutExpired):
                command.wait(0.1)
        command.send_signal(sent)
        printed, remarks = command.communicate()
    assert (command.returncode, json.loads(printed)["stopped"]) == (130, "interrupted")
    assert b"Traceback" not in remarks and not any(worker.is_running() for worker in workers)
