"""The shape of the package, beyond the imports that `lint-imports` checks."""

import re
from collections import Counter
from pathlib import Path

import pytest
from flint import fmpq

import hmd_exact
from hmd_exact.batching.results_table import as_csv
from hmd_exact.certificate.checker import PROBLEMS
from hmd_exact.certificate.document import Node
from hmd_exact.certificate.point_and_cut import PointAndCutProblem
from hmd_exact.quantities import all_quantities


def test_a_file_or_a_class_is_found_by_its_name():
    files = [*Path(hmd_exact.__file__).parent.rglob("*.py")]
    sources = "".join(path.read_text(encoding="utf-8") for path in files)
    names = Counter([path.name for path in files] + re.findall(r"^class ([A-Z]\w*)", sources, re.M))
    # Released pickles name the one Product, and the other is public.
    assert {name for name, count in names.items() if count > 1} == {"__init__.py", "Product"}


def test_each_quantity_has_both_records():
    assert {name: each.problem for name, each in all_quantities().items()} == PROBLEMS


def test_the_columns_of_a_batch_keep_their_places():
    released = (
        "id,quantity,status,lower,upper,exact,approx,holds,semistable,scalable,verdict,theta,alpha,"
        "options,stopped,message,notes,seconds,certificate,complete,maximal"
    )
    header = as_csv([]).strip().split(",")
    assert header[:21] == released.split(",")
    for quantity in all_quantities().values():
        assert {name: header.index(name) for name in quantity.columns} == quantity.columns


def test_a_new_quantity_inherits_no_bound_and_no_rounding_rule():
    class Unfinished(PointAndCutProblem):
        quantity, minimises = "unfinished", False

        def from_point(self, point):
            return fmpq(1)

    with pytest.raises(TypeError, match=r"from_cut.*rounding_rule"):
        Unfinished.pose(hmd_exact.tensors.w(), Node({}))
