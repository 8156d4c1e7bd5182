"""docs/tasks/framework.md and the two example scripts."""

import runpy
from pathlib import Path

import pytest

import hmd_exact

ROOT = Path(__file__).parents[2]
MANUAL = ROOT / "docs/tasks/framework.md"


def test_every_public_name_is_documented():
    text = MANUAL.read_text("utf-8")
    assert "framework" in hmd_exact.__all__
    assert [name for name in hmd_exact.framework.__all__ if name not in text] == []


def test_the_example_of_an_objective():
    found = runpy.run_path(str(ROOT / "examples" / "own_objective.py"))
    # At (2/3, 1/3) the gradient 3p² is (4/3, 1/3), and W's support has the weight 4/3·2 + 1/3.
    assert found["state"].value == pytest.approx(1)
    assert float(found["cut"].level) == pytest.approx(3)


def test_the_example_of_a_representation(capsys):
    runpy.run_path(str(ROOT / "examples" / "own_representation.py"))
    _, nilpotent, semistable = capsys.readouterr().out.splitlines()
    # The nearest point to 0 between the simple roots (1, −1, 0) and (0, 1, −1).
    assert nilpotent.endswith("not certified> [0.5, 0.0, -0.5]")
    assert semistable.endswith("not certified> [0.0, 0.0, 0.0]")
