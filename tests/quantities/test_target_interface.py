"""Prescribed marginals: what is refused, what is printed, and what a failed search gives."""

import json
import pickle
from fractions import Fraction
from pathlib import Path

import numpy as np
import polytopes
import pytest
from disguise import disguise
from forging import GHZ, W

import hmd_exact
from hmd_exact.cli.main import main
from hmd_exact.search.targets import facet_witnesses
from hmd_exact.search.targets.target_search import TargetSearch

KETS = "|001> + |010> + |100>"
OUTSIDE = "0.6,0.4; 0.4,0.6; 3/5,2/5"


@pytest.mark.parametrize(
    ("target", "cause"),
    [
        ("1/2,1/2; 1/2,1/2", "2 spectra, but 3 modes"),
        ("1/2,1/2, 1/2,1/2, 1/2,1/2", "1 spectrum, but 3 modes"),
        ("1/2,1/2; 1; 1,0", "spectrum 2 of the target has length 1, but its mode has dimension 2"),
        ("1/2,1/2; 1,0,0; 1,0", "spectrum 2 of the target has length 3"),
        ("1/2,1/2; ; 1,0", "spectrum 2 of the target has length 0"),
        ("1/2,1/2; 1,0; 1/2,1/3", "spectrum 3 of the target must sum to 1, not 5/6"),
        ("0.666,0.333; *; *", "not 999/1000; write a third as 1/3"),
        ("-1/2,3/2;*;*", "entry 1 of spectrum 1 of the target is negative: -1/2"),
        ("1,x; *; *", "entry 2 of spectrum 1 of the target must be a number"),
        ("nan,1; *; *", "entry 1 of spectrum 1 of the target must be a number"),
        ("uniform", "is not a list of eigenvalues"),
        ("3/2,3/2", "--symmetric"),
        ("*; *; *", "leaves every mode free"),
    ],
)
def test_a_bad_target_is_refused_with_its_cause(target, cause, capsys):
    assert main(["scale", "-e", KETS, "--target", target]) == 2
    assert cause in capsys.readouterr().err


@pytest.mark.parametrize(
    ("tensor", "options", "cause"),
    [
        (W, {"target": 3}, "must be a list of spectra"),
        (W, {"target": [{0.25, 0.75}, None, None]}, "length 1|must be a number"),
        (W, {"target": [[2 / 3, 1 / 3], None, None]}, "write a third"),
        (W, {"target": OUTSIDE, "tuple": True}, "3 spectra, but 2 modes"),
        (W, {"target": "1/2,1/2", "symmetric": True}, "sum to 3, the number of modes, not 1"),
        (W, {"target": OUTSIDE, "symmetric": True}, "the symmetric action takes one"),
        (W, {"target": OUTSIDE, "engine": "mpmath"}, "does not take a choice of engine"),
        (W, {"target": OUTSIDE, "schedule": "theorem"}, "does not take the theorem's schedule"),
        (W, {"target": OUTSIDE, "checkpoint": "unused.json"}, "does not take a checkpoint"),
        ([[0, 0], [0, 0]], {"target": "1,0; 1,0"}, "the input is zero"),
    ],
)
def test_what_a_target_does_not_go_with(tensor, options, cause):
    with pytest.raises(hmd_exact.InputError, match=cause):
        hmd_exact.scale(tensor, **options)


@pytest.mark.parametrize(
    "target",
    [
        "(1/4, 3/4); [0.5, 5e-1]; *;",
        "[[0.25, 0.75], [1/2, 1/2], *]",
        "(3/4, 1/4) (1/2, 1/2) *",
        [np.array([0.25, 0.75]), "1/2,1/2", "*"],
        ((Fraction(3, 4), "1/4"), [0.5, 0.5], None),
    ],
    ids=str,
)
def test_the_ways_to_write_a_target(target):
    result = hmd_exact.scale(GHZ, target=target, engine="flint")
    assert result.target == ((0.75, 0.25), (0.5, 0.5), None) and result.scalable
    assert result.scaling[2].tolist() == [[1, 0], [0, 1]]


def test_scaling_has_no_theorem_under_the_symmetric_action():
    assert "scale" not in hmd_exact.bounds("x^2*y", symmetric=True)["tensor power"].theorems
    with pytest.raises(hmd_exact.InputError, match="symmetric"):
        hmd_exact.steps("x^2*y", "scale", symmetric=True)


def test_the_nearest_point_is_a_target():
    point = hmd_exact.min_norm("x^3 - y^2*z", symmetric=True).point
    for target in (point, point[0]):
        assert hmd_exact.scale("x^3 - y^2*z", target=target, symmetric=True).scalable


def test_the_command_says_why_not(capsys, tmp_path):
    path = str(tmp_path / "no.json")
    assert main(["scale", "-e", KETS, "--target", OUTSIDE, "--certificate", path]) == 0
    text = capsys.readouterr().out
    assert "a₁ + b₁ + c₁ ≥ 2 on the whole polytope, but the target has 9/5 < 2" in text
    assert "quantum state" not in text
    assert main(["verify", path, "--json", "-e", KETS]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["inequality"] == {"weights": [["1", "0"]] * 3, "level": "2"}
    assert (found["scalable"], found["lower"], found["generic_shape"]) == (False, "2/75", None)
    assert main(["verify", path, "-e", "|000> + |111>"]) == 1
    assert main(["scale", "-e", "|000> + |111>", "--target", "1,0; 1,0; 1/2,1/2"]) == 0
    assert "every tensor of shape 2×2×2, so no pure quantum state has" in capsys.readouterr().out


def test_without_a_witness_the_inequality_is_not_proved(monkeypatch, capsys):
    monkeypatch.setattr(facet_witnesses.Prover, "witness", lambda *_: None)
    assert main(["scale", "-e", KETS, "--target", OUTSIDE]) == 3
    assert "not proved: the search suggests a₁ + b₁ + c₁ ≥ 2" in capsys.readouterr().out
    assert main(["scale", "-e", KETS, "--target", OUTSIDE, "--json"]) == 3
    found = json.loads(capsys.readouterr().out)
    assert (found["scalable"], found["inequality"], found["stopped"]) == (None, None, "witness")
    assert found["unproved_inequality"]["level"] == "2"
    assert Fraction(found["lower"]) == 0 < Fraction(2, 75) <= Fraction(found["upper"]) < 0.03


@pytest.mark.parametrize("options", [{"max_steps": 0}, {"max_steps": 3}, {"max_seconds": 0}])
def test_a_spent_budget_leaves_an_enclosure(options):
    result = hmd_exact.scale(disguise(W), target=OUTSIDE, **options)
    assert (result.scalable, result.lower) == (None, 0) and result.upper > Fraction(2, 75)
    assert result.stopped == next(iter(options)).removeprefix("max_")


def test_an_interruption_leaves_an_enclosure():
    def interrupt(progress):
        assert progress.lower <= Fraction(2, 75) <= progress.upper
        if progress.steps == 20:
            raise KeyboardInterrupt

    with pytest.raises(hmd_exact.Interrupted) as caught:
        hmd_exact.scale(disguise(W), target=OUTSIDE, progress=interrupt)
    assert Fraction(2, 75) <= caught.value.result.upper < 0.03


def test_an_interruption_keeps_the_inequality_that_has_no_witness(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(facet_witnesses.Prover, "orbit", interrupt)
    with pytest.raises(hmd_exact.Interrupted) as caught:
        hmd_exact.scale(W, target=OUTSIDE)
    result = caught.value.result
    assert (result.stopped, result.scalable) == ("interrupted", None)
    assert str(result.unproved_inequality) == "a₁ + b₁ + c₁ ≥ 2"


@pytest.mark.parametrize("text", ["0.75 0.25; 1/2 1/2; *", "[1/4 3/4] [.5, .5,] [*]"])
def test_spaces_part_eigenvalues_too(text):
    assert hmd_exact.scale(GHZ, "0.1", target=text).target == ((0.75, 0.25), (0.5, 0.5), None)


def test_a_wrong_guess_in_doubles_is_refused_and_the_search_goes_on(monkeypatch):
    claim = {"lower": "0", "upper": "0", "exact": "0", "scalable": True, "error": "0"}
    guess = hmd_exact.scale(W, target=OUTSIDE).certificate
    guess |= {"claim": claim, "witnesses": {"point": [None] * 3}}
    monkeypatch.setattr(TargetSearch, "guess", lambda _: guess)
    assert hmd_exact.scale(W, target=OUTSIDE).scalable is False


def test_a_result_is_pickled_shown_and_batched(tmp_path):
    result = hmd_exact.scale(W, target=OUTSIDE)
    assert pickle.loads(pickle.dumps(result)) == result == hmd_exact.verify(result)
    assert "9/5 &lt; 2" in result._repr_html_()
    problem = {"quantity": "scale", "input": W, "target": [[0.6, 0.4]] * 3}
    (row,) = hmd_exact.batch([problem], tmp_path / "out", workers=1)
    assert (row["scalable"], row["inequality"]) == (False, result.inequality.as_json())


@pytest.mark.parametrize(
    ("name", "scalable", "inequality"),
    [
        ("inside", True, "None"),
        ("generic-cut", False, "a₁ + b₁ ≤ c₁ + 1"),
        ("stabiliser", False, None),
        ("curve", False, None),
    ],
)
def test_certificates_of_version_4(name, scalable, inequality):
    result = hmd_exact.verify(Path(__file__).parents[1] / "frozen" / "version-4" / f"{name}.json")
    assert result.scalable is scalable and inequality in (None, str(result.inequality))
    if inequality is None:
        vertices = polytopes.vertices(polytopes.TENSORS["T3" if name == "curve" else "T11"])
        assert min(polytopes.slack(result.inequality, p) for p in vertices) == 0
    assert "∎" in result.explain()
