"""The command, budgets and refusals."""

import json
import pickle
import subprocess
import sys
from fractions import Fraction
from unittest import mock

import pytest

import hmd_exact
from hmd_exact import scale_matrix
from hmd_exact.cli.main import main

HOOK = [[1, 2, 3], [4, 0, 0], [5, 0, 0]]
POSITIVE = [[1, 2, 3], [4, 5, 6], [7, 8, 90]]


def test_json_and_output(tmp_path, capsys):
    output = tmp_path / "factors.json"
    assert main(["scale-matrix", "-e", str(HOOK), "--json", "--output", str(output)]) == 0
    printed, written = json.loads(capsys.readouterr().out), json.loads(output.read_text())
    assert written.items() <= printed.items()
    assert (written["scalable"], written["verdict"]) == (False, "unscalable")
    assert written["hall_set"] == {"rows": [1, 2], "columns": [0]}
    # The two blocks have equal mass, which the first row spreads over two columns.
    x, y = (list(map(Fraction, written[key])) for key in ("row_factors", "column_factors"))
    assert abs(x[0] * 3 * y[2] - Fraction(1, 4)) < 1e-15
    assert Fraction(1, 3) <= Fraction(written["error"]) < 0.334


def test_verify_needs_no_search_and_knows_its_input(tmp_path):
    result = scale_matrix(HOOK)
    result.save(path := tmp_path / "c.json")
    assert hmd_exact.verify(path, HOOK) == result == pickle.loads(pickle.dumps(result))
    with pytest.raises(hmd_exact.CertificateError, match="another input"):
        hmd_exact.verify(path, POSITIVE)
    (given := tmp_path / "hook.json").write_text(str(HOOK))
    assert main(["verify", str(path), "--input", str(given)]) == 0
    script = """
import sys
from hmd_exact.cli.main import main
sys.exit(main(sys.argv[1:]) or bool({"numpy", "scipy", "mpmath"} & set(sys.modules)))
"""
    subprocess.run([sys.executable, "-c", script, "verify", path], check=True, capture_output=True)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[[1, 2], [-3, 4]]", "entry [1][0]: is negative"),
        ('[[1, "2+i"], [3, 4]]', "entry [0][1]: is complex"),
        ("[[1, i]]", "entry [0][1]: is complex"),
        ("[[0, 2*i], [0, 0]]", "entry [0][1]: is complex"),
        ("|0,0> + i|2,1>", "entry [2][1]: is complex"),
        ("[[0, 1], [1 - sqrt(2), 1]]", "entry [1][0]: is negative"),
        ("[[0, 0]]", "must not all be zero"),
        ("[[[1]]]", "three or more axes"),
    ],
)
def test_bad_input_is_refused_by_place(text, message, capsys):
    assert main(["scale-matrix", "-e", text]) == 2
    assert message in capsys.readouterr().err


@pytest.mark.parametrize("options", [{"epsilon": 0}, {"checkpoint": "saved.json"}])
def test_bad_options_are_refused(options):
    with pytest.raises(hmd_exact.InputError):
        scale_matrix(HOOK, **options)


def test_a_step_budget_leaves_the_verdict():
    result = scale_matrix(POSITIVE, max_steps=1)
    assert (result.stopped, result.verdict, result.exact) == ("steps", "exact", 3)
    assert result.error > 1e-15
    assert main(["scale-matrix", "-e", str(POSITIVE), "--max-steps", "1"]) == 3


def test_no_time_leaves_an_enclosure():
    result = scale_matrix(HOOK, max_seconds=0)
    assert (result.stopped, result.scalable, result.verdict) == ("seconds", None, None)
    assert 1 < result.lower**2 < 8 < result.upper**2


@pytest.mark.parametrize("engine", ["flint", "mpmath"])
def test_ctrl_c_in_the_iteration(engine):
    def interrupt(progress):
        assert progress.lower == progress.upper == 3
        if progress.steps == 3:
            raise KeyboardInterrupt

    with pytest.raises(hmd_exact.Interrupted) as caught:
        scale_matrix(POSITIVE, engine=engine, progress=interrupt)
    assert caught.value.result.stopped == "interrupted"
    assert hmd_exact.verify(caught.value.result).verdict == "exact"


def test_ctrl_c_in_a_flow(capsys):
    with mock.patch("hmd_exact.search.graphs.net_flows", side_effect=KeyboardInterrupt):
        assert main(["scale-matrix", "-e", str(HOOK)]) == 130
    assert "scalable: undecided" in capsys.readouterr().out
