"""The shipped certificates, and those of released format versions."""

import re
from fractions import Fraction
from pathlib import Path

import pytest

import hmd_exact
from hmd_exact.quantities import report_of

ROOT = Path(__file__).parents[1]
INDEX = (ROOT / "certificates" / "README.md").read_text(encoding="utf-8")
ROWS = re.findall(r"^\| \[(.+?)\]\(.+?\) \| (.+?) \| (.+?) \|$", INDEX, re.MULTILINE)


@pytest.mark.parametrize(("name", "source", "proved"), ROWS, ids=[row[0] for row in ROWS])
def test_each_certificate_proves_what_the_index_says(name, source, proved):
    example = re.match("`(.+?)`", source)
    given = ROOT / example[1] if example else None
    if given is not None and name.endswith(".identity.json"):
        given = given.read_text(encoding="utf-8")
    result = hmd_exact.verify(ROOT / "certificates" / name, input=given)
    assert report_of(result).statement() == proved


def test_the_index_lists_every_certificate_and_every_example():
    assert {row[0] for row in ROWS} == {
        path.name for path in (ROOT / "certificates").glob("*.json")
    }
    for path in (ROOT / "examples").iterdir():
        assert path.suffix not in (".txt", ".json") or f"`examples/{path.name}`" in INDEX


def test_the_cap_set_constant():
    # (8·F/3)³ = 207 + 33·√33, so the excess over 207 has the square 33³.
    result = hmd_exact.verify(ROOT / "certificates" / "cap-set.asymptotic-slice-rank.json")
    lower, upper = (((8 * end / 3) ** 3 - 207) ** 2 for end in (result.lower, result.upper))
    assert lower < 33**3 < upper and result.upper - result.lower < Fraction(1, 10**100)
