"""Files written by a release open, whole, in every later one. The samples are never edited."""

from fractions import Fraction
from pathlib import Path

import pytest

import hmd_exact

VERSION_1 = Path(__file__).parent / "frozen" / "version-1"
HALVES = (Fraction(1, 2),) * 2


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("ncrk-descent", {"exact": 2}),
        ("ncrk-algebraic", {"exact": 2}),
        ("ncrk-expressions", {"exact": 1}),
        ("identity", {"holds": True}),
        ("stable-rank", {"exact": Fraction(57, 56)}),
        ("min-norm-reduced", {"exact": 2, "point": ((1, 0), HALVES, HALVES), "semistable": False}),
        ("min-norm-packed", {"exact": 10, "point": ((3, 1),)}),
        ("asymptotic-slice-rank", {"theta": (Fraction(1, 3),) * 3}),
        ("scale", {"exact": 0, "scalable": True}),
        ("scale-matrix", {"exact": 2, "verdict": "limit"}),
    ],
)
def test_certificates_of_version_1(name, expected):
    result = hmd_exact.verify(VERSION_1 / f"{name}.json")
    assert {key: getattr(result, key) for key in expected} == expected


@pytest.mark.parametrize("name", ["quantum-functional-capacity", "asymptotic-slice-rank"])
def test_enclosures_of_version_1(name):
    # Both are about the W state, whose value is the cube root of 27/4.
    result = hmd_exact.verify(VERSION_1 / f"{name}.json")
    assert 6 < result.lower**3 < Fraction(27, 4) < result.upper**3 < 7.5


def test_checkpoint_of_version_1(tmp_path):
    # The pencil's determinant is −(s + 2t)², and it has no zero member, so this is the W state.
    tensor = [[[1, 2], [3, 5]], [[2, 4], [7, 12]]]
    files = {"resume": VERSION_1 / "checkpoint.json", "checkpoint": tmp_path / "next.json"}
    result = hmd_exact.min_norm(tensor, engine="mpmath", **files)
    assert result.exact == Fraction(5, 3) and result.certificate["run"]["steps"] > 20
