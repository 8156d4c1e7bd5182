"""The shape of the package, beyond the imports that `lint-imports` checks."""

import re
from pathlib import Path

import pytest
from flint import fmpq

import hmd_exact
from hmd_exact.catalogue import PURPOSES
from hmd_exact.certificate.document import Node
from hmd_exact.certificate.point_and_cut import PointAndCutProblem
from hmd_exact.certificate.verify import PROBLEMS
from hmd_exact.quantities import all_quantities

PACKAGE = Path(hmd_exact.__file__).parent


def names_of(quantity):
    """Its name in any spelling. A name that is also a common word counts only as code."""
    if quantity in ("scale", "identity", "polytope"):
        record = PROBLEMS[quantity].__name__
        return (
            rf'quantity = "{quantity}"|"{quantity}": "|quantities\.{quantity}\b|\b{record}\b(?! \w)'
        )
    return "(?i)" + quantity.replace("-", "[-_ ]?")


@pytest.mark.parametrize("quantity", PURPOSES)
def test_few_files_name_a_quantity(quantity):
    files = [
        path.relative_to(PACKAGE)
        for path in PACKAGE.rglob("*.py")
        if not {"reproduction", "references.py"}.intersection(path.parts)
        and re.search(names_of(quantity), path.read_text(encoding="utf-8"))
    ]
    assert 3 <= len(files) <= 5, files


def test_each_quantity_has_both_records():
    assert {name: each.problem for name, each in all_quantities().items()} == PROBLEMS


def test_a_new_quantity_inherits_no_bound_and_no_rounding_rule():
    class Unfinished(PointAndCutProblem):
        quantity, minimises = "unfinished", False

        def from_point(self, point):
            return fmpq(1)

    with pytest.raises(TypeError, match=r"from_cut.*rounding_rule"):
        Unfinished.pose(hmd_exact.tensors.w(), Node({}))


def test_the_manual_counts_the_trusted_lines():
    page = (PACKAGE.parent / "docs" / "development.md").read_text(encoding="utf-8")
    stated = re.findall(r"^\| `((?:exact|certificate)/[\w/]*)\*\.py` .*\| ([\d,]+) \|$", page, re.M)
    trusted = [PACKAGE / "exact", *(x.parent for x in (PACKAGE / "certificate").rglob("*.py"))]
    assert {PACKAGE / folder for folder, _ in stated} == set(trusted)
    for folder, lines in stated:
        files = (PACKAGE / folder).glob("*.py")
        count = sum(len(path.read_text(encoding="utf-8").splitlines()) for path in files)
        assert abs(int(lines.replace(",", "")) - count) <= count / 20, (folder, count)
