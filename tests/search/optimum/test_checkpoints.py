"""A descent that is saved and resumed."""

import json
from fractions import Fraction

import pytest
import reference
from disguise import disguise
from forging import without_flags

import hmd_exact
from hmd_exact.cli.main import main
from hmd_exact.search import protocol

T1 = disguise(reference.array("T1"), gaussian=True)
W = disguise(reference.array("W"))
HOOK = "[[x, y, z], [y, 0, 0], [z, 0, 0]]"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.json"


@pytest.mark.parametrize(
    ("function", "tensor", "engine", "steps", "value"),
    [
        (hmd_exact.min_norm, T1, "flint", 6, Fraction(79, 78)),
        (hmd_exact.stable_rank, T1, "flint", 12, Fraction(11, 4)),
        (hmd_exact.min_norm, W, "mpmath", 30, Fraction(5, 3)),
        (hmd_exact.stable_rank, W, "mpmath", 150, Fraction(3, 2)),
    ],
)
def test_short_runs_add_up_to_an_answer(function, tensor, engine, steps, value, path):
    results = [function(tensor, engine=engine, max_steps=steps, checkpoint=path, resume=True)]
    assert results[0].stopped == "steps"
    while results[-1].stopped and len(results) < 12:
        results.append(function(tensor, engine=engine, max_steps=3 * steps, resume=path))
        assert results[-1].certificate["run"]["steps"] > steps
    assert results[-1].exact == value


def test_a_theorem_goes_on_where_it_stopped(path):
    hmd_exact.ncrk(HOOK, schedule="theorem", max_steps=600, checkpoint=path)
    resumed = hmd_exact.ncrk(HOOK, schedule="theorem", max_steps=49, resume=path).certificate["run"]
    assert (resumed["steps"], resumed["theorem"]["decision"]) == (649, 2)


def test_a_killed_run_leaves_its_last_checkpoint(path, monkeypatch):
    def kill(progress):
        if progress.steps >= 20:
            raise SystemExit

    monkeypatch.setattr(protocol, "CHECKPOINT_SECONDS", 0)
    with pytest.raises(SystemExit):
        hmd_exact.quantum_functional(W, engine="mpmath", checkpoint=path, progress=kill)
    assert json.loads(path.read_text())["step"] >= 19
    assert hmd_exact.quantum_functional(W, resume=path, max_steps=0).lower > Fraction("1.8898")


@pytest.mark.parametrize(
    "function", [hmd_exact.quantum_functional, hmd_exact.asymptotic_slice_rank]
)
def test_a_capacity_cut_is_kept(function, path):
    with without_flags():
        first = function(T1, max_steps=300, checkpoint=path)
        second = function(T1, max_steps=0, resume=path)
    assert second.certificate["witnesses"]["cut"]["kind"] == "capacity"
    assert second.upper <= first.upper < 3


def test_only_the_same_problem_resumes_and_nothing_is_overwritten(path):
    hmd_exact.stable_rank(W, max_steps=5, checkpoint=path)
    saved = path.read_bytes()
    for call, cause in (
        (lambda: hmd_exact.stable_rank(W, checkpoint=path), "exists"),
        (lambda: hmd_exact.stable_rank(T1, resume=path), "another input"),
        (lambda: hmd_exact.stable_rank(W, [1, 2, 2], resume=path), "another input"),
        (lambda: hmd_exact.min_norm(W, resume=path), "another input"),
        (lambda: hmd_exact.stable_rank(W, resume=path, schedule="theorem"), "schedule"),
        (lambda: hmd_exact.stable_rank(W, resume=path.with_name("none")), "No such file"),
        (lambda: hmd_exact.stable_rank(W, resume=True), "name the checkpoint"),
    ):
        with pytest.raises(hmd_exact.InputError, match=cause):
            call()
    assert path.read_bytes() == saved


def test_a_damaged_checkpoint_is_refused(path):
    hmd_exact.min_norm(W, max_steps=3, engine="mpmath", checkpoint=path)
    text = path.read_text()
    singular, false = json.loads(text), json.loads(text)
    singular["iterate"][0]["real"] = [1, 1, 1, 1]
    false["certificate"]["claim"]["upper"] = "1.6"
    for content, cause in (
        (text[:99], "JSON"),
        (json.dumps(singular), "singular"),
        (json.dumps(false), "claim"),
    ):
        path.write_text(content)
        with pytest.raises(hmd_exact.InputError, match=cause):
            hmd_exact.min_norm(W, resume=path)


def test_the_flags(path, capsys):
    command = ["min-norm", "-e", str(W.tolist()), "--engine", "mpmath"]
    assert main([*command, "--max-steps", "9", "--checkpoint", str(path)]) == 3
    assert main([*command, "--max-steps", "9", "--checkpoint", str(path), "--resume"]) == 3
    assert main([*command, "--resume", str(path)]) == 0
    assert "18 steps" in capsys.readouterr().out
