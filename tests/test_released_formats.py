"""Files written by a release open, whole, in every later one. The samples are never edited."""

import json
import pickle
import shutil
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import hmd_exact
from hmd_exact.cli.main import main

FROZEN = Path(__file__).parent / "frozen"
VERSION_1, VERSION_2, VERSION_3 = (FROZEN / f"version-{k}" for k in (1, 2, 3))
HALVES = (Fraction(1, 2),) * 2


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("ncrk-descent", {"exact": 2}),
        ("ncrk-with-notation", {"exact": 2}),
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


@pytest.mark.parametrize(("name", "n"), [("min-norm", 30), ("min-norm-face", 20)])
def test_certificates_of_version_2(name, n):
    # Each has the least norm of ℂ[x]/xⁿ, where the eigenvalues are in proportion to 1, …, n.
    result = hmd_exact.verify(VERSION_2 / f"{name}.json")
    assert result.exact == 3 * sum(Fraction(2 * k, n * (n + 1)) ** 2 for k in range(1, n + 1))


def test_a_checkpoint_that_holds_a_certificate_of_version_2(tmp_path):
    given = json.loads((VERSION_2 / "min-norm.json").read_bytes())["problem"]["input"]
    tensor = hmd_exact.Tensor(tuple(given["shape"]), given["real"], positions=given["positions"])
    files = {"resume": VERSION_2 / "checkpoint.json", "checkpoint": tmp_path / "next.json"}
    assert hmd_exact.min_norm(tensor, max_steps=0, **files).exact == Fraction(61, 465)


@pytest.mark.parametrize(
    ("name", "value", "given"),
    [
        ("min-norm", Fraction(5, 3), None),
        ("ncrk", 1, "[[x, cbrt(2)*x], [cbrt(4)*y, 2*y]]"),
        ("identity", 0, "(x + sqrt(2))*(x - sqrt(2)) = x^2 - 2"),
        ("scale-matrix", 2, "[[1, sqrt(2)], [0, sqrt(3)]]"),
        ("ncrk-modulo-2", 2, "[[x, y, 0], [x, -y, 0], [0, 0, x + y]]"),
        ("ncrk-expressions-modulo-2", 1, "[[x^-1, 1], [1, 3*x]]"),
    ],
)
def test_certificates_of_version_3(name, value, given):
    assert hmd_exact.verify(VERSION_3 / f"{name}.json", input=given).exact == value


def test_a_capacity_cut_a_checkpoint_and_pickles_over_other_fields(tmp_path):
    # The first two are about the W state, in bases over ℚ(√2) and ℚ(ω).
    result = hmd_exact.verify(VERSION_3 / "quantum-functional-capacity.json")
    assert 6 < result.lower**3 < Fraction(27, 4) < result.upper**3 < 7.5
    tensor = hmd_exact.parse(
        "[[[0, 0], [-3*w, -2 - w]], [[3*w, 2 + w], [2 + 4*w, w]]]", set="w=E(3)"
    )
    files = {"resume": VERSION_3 / "checkpoint.json", "checkpoint": tmp_path / "next.json"}
    assert hmd_exact.min_norm(tensor, **files).exact == Fraction(5, 3)
    norm, rank, modular = results = pickle.loads((VERSION_3 / "algebraic.pickle").read_bytes())
    assert (norm.exact, modular.exact) == (Fraction(5, 3), 2)
    assert rank.shrunk_subspace.tolist() == [[2, "-2^(2/3)"]]
    assert [hmd_exact.verify(x) for x in results] == results


def test_a_certificate_keeps_its_variables():
    assert "[[x, y, z]," in hmd_exact.verify(VERSION_1 / "ncrk-with-notation.json").explain()


def test_checkpoint_of_version_1(tmp_path):
    # The pencil's determinant is −(s + 2t)², and it has no zero member, so this is the W state.
    tensor = [[[1, 2], [3, 5]], [[2, 4], [7, 12]]]
    files = {"resume": VERSION_1 / "checkpoint.json", "checkpoint": tmp_path / "next.json"}
    result = hmd_exact.min_norm(tensor, engine="mpmath", **files)
    assert result.exact == Fraction(5, 3) and result.certificate["run"]["steps"] > 20


@pytest.mark.parametrize(
    "path", sorted(FROZEN.glob("*/results*.pickle")), ids=lambda path: path.name
)
def test_pickled_results(path):
    results = pickle.loads(path.read_bytes())
    hook, functional, stable, norm, least, scaling, matrix, identity, form = results
    assert (hook.exact, hook.shrunk_subspace.shape) == (2, (2, 3))
    assert functional.lower**3 < Fraction(27, 4) < functional.upper**3
    assert (stable.exact, norm.exact, form.exact) == (Fraction(3, 2), Fraction(5, 3), 10)
    assert norm.destabilising_subgroup.exponents == ((1, -1),) * 3
    assert (least.theta, scaling.scalable) == ((Fraction(1, 3),) * 3, False)
    assert (matrix.verdict, matrix.hall_set.rows, identity.holds) == ("limit", (1,), False)
    for result in results:
        assert hmd_exact.verify(result) == result == pickle.loads(pickle.dumps(result))
        assert result.explain() and "certified" in result._repr_html_()


def test_pickles_that_name_modules_since_renamed_or_split():
    data = (FROZEN / "version-5" / "modules.pickle").read_bytes()
    matrix, bounds, form, expressions, study, reproduction = pickle.loads(data)
    assert (matrix.verdict, matrix.hall_set.rows) == ("limit", (1,))
    assert hmd_exact.verify(matrix) == matrix
    assert bounds["tensor"].concise_shape == (2, 2, 2)
    assert hmd_exact.min_norm(form, symmetric=True).exact == 5
    # Numbers for the variables reach the rank, so the caveat that they do not commute is dropped.
    rank = hmd_exact.ncrk(expressions)
    assert expressions.origin.caveats and (rank.exact, rank.caveats) == (2, ())
    assert study.result.exact == Fraction(3, 2) and reproduction.holds


def keys_of(value, path=""):
    if isinstance(value, dict):
        return {path}.union(*(keys_of(item, f"{path}.{key}") for key, item in value.items()))
    return {path}.union(*(keys_of(x, path) for x in value)) if isinstance(value, list) else {path}


@pytest.mark.parametrize(
    "arguments",
    [
        "precision --steps 2 --working-digits 8 --quantity ncrk",
        "convergence --steps 2",
        "theta --resolution 1",
    ],
)
def test_studies_keep_every_key_of_version_1(arguments, capsys):
    released = json.loads((VERSION_1 / f"study-{arguments.split()[0]}.json").read_bytes())
    assert main(["study", *arguments.split(), "-e", "|001> + |010> + |100>", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["format"] == released["format"] and keys_of(released) <= keys_of(found)


def test_the_study_of_sizes_keeps_every_key(capsys):
    released = json.loads((VERSION_1 / "study-sizes.json").read_bytes())
    assert main(["study", "sizes", "--sizes", "3", "--max-seconds", "0", "--json"]) == 3
    found = json.loads(capsys.readouterr().out)
    assert found["format"] == released["format"] and keys_of(released) <= keys_of(found)


def test_a_checkpoint_of_the_finite_precision_schedule_and_pickled_proved_digits(tmp_path):
    (saved := tmp_path / "saved").write_bytes(
        (FROZEN / "version-5" / "checkpoint-finite-precision.json").read_bytes()
    )
    w_state = [[[-4, -8], [-2, 14]], [[4, 8], [-4, -26]]]
    result = hmd_exact.min_norm(w_state, schedule="finite-precision", epsilon="1/4", resume=saved)
    record = result.certificate["run"]["theorem"]
    assert Fraction(record["lower"]) <= result.exact == Fraction(5, 3) <= Fraction(record["upper"])
    found = pickle.loads((FROZEN / "version-5" / "bounds.pickle").read_bytes())
    assert found["left-right"].theorems["ncrk"].precision.step_error == Fraction(1, 40 * 2 * 17)


def test_certificates_and_pickles_with_scalars():
    folder = FROZEN / "version-5"
    *pickled, matrix = pickle.loads((folder / "scalars.pickle").read_bytes())
    verified = [hmd_exact.verify(folder / f"{name}-scalars.json") for name in ("ncrk", "identity")]
    for rank, push_through in (pickled, verified):
        # [[x, t·x], [y, t·y]] ⊕ (t² − √2)·z, which drops at the two real fourth roots of 2.
        assert (rank.exact, rank.exceptions_complete, push_through.holds) == (2, True, True)
        assert [(x.polynomial, x.exact) for x in rank.exceptions] == [((-2, 0, 0, 0, 1), 1)] * 2
    assert matrix.scalars == ("t",)


def test_a_certificate_and_a_pickle_with_pivots():
    # The Laplacian of a path with 300 nodes, a third of whose conductances are variables.
    pickled = pickle.loads((FROZEN / "version-5" / "pivots.pickle").read_bytes())
    result = hmd_exact.verify(FROZEN / "version-5" / "ncrk-pivots.json")
    assert "pivots" in result.certificate["witnesses"] and result == pickled
    assert (result.exact, pickled.structural_rank) == (299, 300)


def test_certificates_and_pickles_of_stability():
    folder = FROZEN / "version-5"
    verified = [hmd_exact.verify(folder / f"stability-{x}.json") for x in ("limit", "blocks")]
    for form, pencil in (pickle.loads((folder / "stability.pickle").read_bytes()), verified):
        # (x + √2·y)²·(x² + y²) tends to 3x²y², which has six entries 1/2.
        assert (form.verdict, form.limit_stabiliser_dimension) == ("semistable", 1)
        assert form.lower <= Fraction(3, 2) <= form.upper and form.degeneration and form.limit
        # A Jordan block beside a zero column.
        assert (pencil.blocks, pencil.concise.verdict) == (((0, 1), (2, 2)), "semistable")


def test_a_checkpoint_of_a_generic_tensor_that_is_not_symmetric(tmp_path):
    data = (FROZEN / "version-5" / "checkpoint-generic.json").read_bytes()
    (saved := tmp_path / "saved").write_bytes(data)
    result, before = hmd_exact.polytope(generic=(2, 2, 2), resume=saved), json.loads(data)
    assert result.maximal and result.certificate["problem"] == before["certificate"]["problem"]


def test_a_certificate_about_fermions():
    result = hmd_exact.verify(FROZEN / "version-5" / "antisymmetric.json")
    assert (result.maximal, len(result.vertices)) == (True, 4)  # Borland and Dennis.


def test_pickles_with_labels_spectra_and_long_scalings():
    data = (FROZEN / "version-5" / "objects.pickle").read_bytes()
    table, matrix, functional, scaling, fermions = pickle.loads(data)
    for result in matrix, hmd_exact.scale_matrix(table):
        assert (result.row_labels[0], result.hall_set.row_labels) == ("=a", ("b", "c"))
    assert functional.theta == (Fraction(1, 3),) * 3
    assert functional.spectra[0] == pytest.approx((2 / 3, 1 / 3))
    assert all(0.25 < abs(np.asarray(g)).max() < 2 for g in scaling.scaling)
    assert len(fermions.vertices) == 4 and hmd_exact.verify(fermions) == fermions


def test_a_scaled_table():
    table = hmd_exact.load(FROZEN / "version-5" / "scaled.csv", labels=True)
    assert table == hmd_exact.parse([[75.4], [24.6]]) @ [[0.6, 0.4]]
    assert hmd_exact.scale_matrix(table).row_labels == ("=a", "b")


def test_a_batch_with_a_table_stability_and_scalars_is_not_computed_again(tmp_path):
    folder, tallies = shutil.copytree(FROZEN / "version-5" / "batch", tmp_path / "out"), []
    table, cubic, scalar = hmd_exact.batch(
        folder / "problems.jsonl", folder, progress=tallies.append
    )
    assert (table["verdict"], cubic["verdict"], scalar["exact"]) == ("exact", "semistable", "2")
    assert tallies[0].skipped == 3
