"""A costly check is skipped unless it is named, and then announced before it runs."""

import json

import pytest

import hmd_exact
from hmd_exact.cli.main import main
from hmd_exact.reproduction import instances, trial
from hmd_exact.reproduction.checks import ranks
from hmd_exact.reproduction.instances import input_instances
from hmd_exact.reproduction.tasks import run_task, tasks_for
from hmd_exact.reproduction.trial import Trial

# The last four rows vanish on the last three columns, and 4 + 3 = 6 + 1.
DEFICIENT = (
    "[[x, y, 0, z, x, 0], [0, z, y, 0, y, z], [y, x, z, 0, 0, 0],"
    " [z, 0, x, 0, 0, 0], [x, z, 0, 0, 0, 0], [0, y, y, 0, 0, 0]]"
)


def test_the_rounding_of_a_deficient_6_by_6(capsys):
    assert main(["reproduce", "ncrk-rounding", "-e", DEFICIENT, "--json"]) == 0
    captured = capsys.readouterr()
    (row,) = json.loads(captured.out)["checks"]
    assert (row["observed"], row["informative"], row["rigorous"]) == ("5", True, False)
    assert row["step"] == hmd_exact.bounds(DEFICIENT)["left-right"].theorems["ncrk"].steps
    assert f"the theorem takes {row['step']:,} steps on 108 entries" in captured.err


@pytest.mark.parametrize(
    ("name", "module", "limit"),
    [
        ("ncrk-rounding", ranks, "_ROUNDED_WORK"),
        ("centraliser", trial, "SMALL_ENTRIES"),
        ("shift-stack", trial, "SMALL_ENTRIES"),
        ("spectral-point", trial, "SMALL_ENTRIES"),
        ("norm-rate", instances, "SMALL_DIMENSION"),
    ],
)
def test_naming_a_costly_check_runs_it(name, module, limit, monkeypatch):
    monkeypatch.setattr(module, limit, 1)
    source, events = [[1, 0], [0, 1]], []
    task = tasks_for(name, input_instances(source, False), with_examples=False)[0]
    reason = run_task(task, Trial(steps=1), events.append)
    assert events == [] and reason.endswith("name the check to run it anyway")
    found = hmd_exact.reproduce(
        name, input=source, steps=1, announce=events.append, progress=lambda *_: events.append(None)
    )
    assert found.holds and not found.skipped
    assert events[1] == f"{name} on {task.label}: {reason.partition('; name')[0]}"


def test_a_tensor_too_large_to_build_is_skipped_even_if_named():
    found = hmd_exact.reproduce("centraliser", input=f"|{'0' * 11}> + |{'1' * 11}>")
    assert found.holds is None and "4,194,304 entries" in found.skipped[0].reason
