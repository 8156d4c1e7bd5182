"""Each check holds as it is stated, and fails once the statement is made false."""

from functools import cache

import pytest
from flint import fmpq

import hmd_exact
from hmd_exact.reproduction.instances import fixed_instances, input_instances
from hmd_exact.reproduction.statements import CATALOGUE
from hmd_exact.reproduction.tasks import run_task, tasks_for
from hmd_exact.reproduction.trial import Trial

FIXED = fixed_instances()
SMALL = [FIXED[k] for k in (0, 5, 7, 8)]
STEPS = 4
TINY, LONG = {"constant": fmpq(1, 1000)}, {"step": fmpq(3)}
FEW_DIGITS = {"digits": fmpq(1, 20)}

# Between them, a check's controls must break every one of its statements.
CONTROLS = {
    "descent-rate": [TINY],
    "flow-rate": [TINY],
    "polytope-rate": [TINY],
    "norm-rate": [TINY],
    "entropy-rate": [TINY],
    "symmetric-entropy-rate": [TINY],
    "stable-rank-rate": [TINY],
    "ncrk-rate": [TINY],
    "ncrk-rounding": [{"step": fmpq(1, 1000)}],
    "matrix-scaling-rate": [TINY],
    "step-size": [LONG],
    "monotonicity": [LONG],
    "entropy-inequality": [LONG],
    "smoothness": [{"constant": fmpq(1, 8)}],
    "dual-smoothness": [{"constant": fmpq(1, 8)}],
    "weight-diameter": [{"constant": fmpq(99, 100)}, TINY],
    "entropy-counterexample": [TINY],
    "symmetry": [{"constant": fmpq(2)}],
    "centraliser": [TINY],
    "shift-stack": [{"step": fmpq(1, 2), "constant": fmpq(999, 1000)}],
    "spectral-point": [{"constant": fmpq(1, 2)}],
    "ncrk-distance": [{"constant": fmpq(999, 1000)}],
    "ncrk-stable-rank": [{"constant": fmpq(999, 1000)}],
    "capacity-bound": [{"constant": fmpq(-2)}],
    # The estimate (6) is about the input alone, which no rounding touches.
    "error-estimates": [FEW_DIGITS, TINY],
    "step-error": [FEW_DIGITS],
    "rounded-rate": [FEW_DIGITS | {"steps": 10}],
}
# A control needs an input on which the false statement is wrong enough to show.
OWN = {
    "ncrk-rounding": "[[3*x, y], [0, x]]",
    "ncrk-distance": "[[x, y, z], [y, 0, 0], [z, 0, 0]]",
    "rounded-rate": "[[x, 0], [0, x]]",
}


@cache
def trial_with(**factors):
    return Trial(**{"steps": STEPS} | factors)


def rows_of(name, **factors):
    instances = input_instances(OWN[name], True) if name in OWN else SMALL
    rows = []
    for task in tasks_for(name, instances, with_examples=True):
        assert run_task(task, trial_with(**factors), rows.append) is None
    return rows


@pytest.mark.parametrize("name", CATALOGUE)
def test_a_check_holds_and_its_control_fails(name):
    honest = rows_of(name)
    assert honest and [row for row in honest if row.holds is not True] == []
    broken = [row for factors in CONTROLS[name] for row in rows_of(name, **factors)]
    failed = [row for row in broken if row.holds is False]
    assert {row.statement for row in failed} == {row.statement for row in honest}
    assert all(row.margin < 0 and row.informative for row in failed)


def test_only_rounded_data_and_ties_are_numerical():
    for name in CATALOGUE:
        for row in rows_of(name):
            is_rounded = "flow" in row.statement or "capacity" in row.statement
            if is_rounded:
                assert not row.rigorous, row
            elif row.relation != "=":
                assert row.rigorous, row


def test_a_wrong_optimum_on_either_side_is_noticed(monkeypatch):
    true = Trial.minimum
    for error in (fmpq(1, 100), fmpq(-10)):
        monkeypatch.setattr(Trial, "minimum", lambda *given, error=error: true(*given) + error)
        found = hmd_exact.reproduce("entropy-rate", input=FIXED[0].tensor, steps=STEPS)
        assert [(row.holds, row.rigorous) for row in found.checks] == [(False, True)] * 2


@pytest.mark.parametrize("instance", FIXED[:8], ids=lambda instance: instance.label)
def test_the_labels_tell_the_truth_about_semistability(instance):
    assert Trial().nearest(instance).semistable == ("unstable" not in instance.label)
