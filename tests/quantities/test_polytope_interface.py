"""The polytope command: its output, its files, and a search that is stopped or falls short."""

import csv
import json
import pickle
import re
import shutil
import subprocess
from fractions import Fraction
from math import comb
from pathlib import Path

import numpy as np
import polytopes
import pytest
from disguise import disguise
from forging import GHZ, W
from polytopes import point, slack

import hmd_exact
from hmd_exact.certificate import limits
from hmd_exact.certificate.polytope import whole_polytope
from hmd_exact.cli.main import main
from hmd_exact.presentation import polyhedra
from hmd_exact.search.targets import facet_witnesses

KETS = "|001> + |010> + |100>"
VERTICES = polytopes.vertices(
    {"vertices": ["1,0;1,0;1,0", "1,0;.5,.5;.5,.5", ".5,.5;1,0;.5,.5", ".5,.5;.5,.5;1,0"]}
)
FROZEN = Path(__file__).parents[1] / "frozen" / "version-4"


def table(path):
    lines = path.read_text().splitlines()
    size, *rows = (line.split() for line in lines[lines.index("begin") + 1 : lines.index("end")])
    assert size[::2] == [str(len(rows)), "rational"] and all(len(x) == int(size[1]) for x in rows)
    return lines, np.array([list(map(Fraction, row)) for row in rows], object)


def test_the_command_writes_json_and_cdd_files(tmp_path, capsys):
    for name in ("w.ine", "w.ext", "w.json"):
        assert main(["polytope", "-e", KETS, "--json", "--output", str(tmp_path / name)]) == 0
        found = json.loads(capsys.readouterr().out)
    assert (found["complete"], found["maximal"], found["exact"]) == (True, False, "3")
    assert found["vertices"][1] == [["1", "0"], ["1/2", "1/2"], ["1/2", "1/2"]]
    assert {"weights": [["1", "0"]] * 3, "level": "2"} in found["inequalities"]
    assert json.loads((tmp_path / "w.json").read_text()).items() <= found.items()
    (heading, rows), (_, points) = table(tmp_path / "w.ine"), table(tmp_path / "w.ext")
    assert {tuple(p) for p in points} == {(1, *sum(p, ())) for p in VERTICES}
    values = rows @ points.T
    assert "linearity 3 1 2 3" in heading and not values[:3].any() and values.min() == 0
    # Each vertex is fixed by the rows that are tight there.
    assert {np.linalg.matrix_rank(rows[x == 0].astype(float)) for x in values.T} == {6}


def converted(path):
    """The rows of the other representation, as cdd finds them."""
    done = subprocess.run(["cddexec_gmp", "--rep"], input=path.read_bytes(), capture_output=True)
    assert done.returncode == 0 and b"Error" not in done.stdout + done.stderr
    path.with_suffix(".out").write_bytes(done.stdout[done.stdout.index(b"The second") :])
    return table(path.with_suffix(".out"))[1]


@pytest.mark.skipif(shutil.which("cddexec_gmp") is None, reason="needs cdd")
def test_cdd_reads_the_files_of_a_whole_and_of_a_stopped_search(tmp_path):
    ine, ext = tmp_path / "w.ine", tmp_path / "w.ext"
    command = ["polytope", "-e", KETS, "--output", str(ine), "--output", str(ext)]
    assert main(command) == 0
    assert {tuple(p) for p in converted(ine)} == {(1, *sum(p, ())) for p in VERTICES}
    assert len(converted(ext)) == 3 + 4  # The sums, and the facets of a tetrahedron.
    assert main([*command, "--max-steps", "0"]) == 3
    assert (len(converted(ine)), len(converted(ext))) == (8, 0)  # The cube, and no point.


def test_facets_are_shown_up_to_symmetry_and_the_generic_ones_apart(capsys):
    assert main(["polytope", "-e", KETS]) == 0
    assert (
        "facets for every tensor of shape 2×2×2, up to permuting the modes:\n"
        "  a₁ + b₁ ≤ c₁ + 1  (3 of this kind)\n"
        "facets whose proof is special to this input:\n"
        "  a₁ + b₁ + c₁ ≥ 2\n"
    ) in capsys.readouterr().out


@pytest.mark.parametrize(
    ("given", "title"),
    [
        ("|000>", "dimension 0"),
        ("|000> + |011>", "dimension 1"),
        ("|00> + |11> + |22>", "dimension 2"),
        (KETS, "dimension 3"),
        ("|0001> + |0010> + |0100> + |1000>", "dimension 4, projected to a₁, b₁, c₁"),
    ],
)
def test_plots(given, title, tmp_path):
    hmd_exact.polytope(given, plot=tmp_path / "plot.svg")
    assert title in (tmp_path / "plot.svg").read_text()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("", "give one input"),
        ("--generic 2,2,2 -e |00>", "takes the place of an input"),
        ("--generic 2 2 2", "its value is one word: N,N,…"),
        ("--generic 2,0", "must be made of positive integers"),
        ("--generic 99,99,99", "at most 262,144 entries"),
        (f"--generic {'1,' * 64}1", "65 axes is past the limit of 64"),
        ("--generic 2,3 --symmetric", "modes of equal dimension"),
        ("--generic 200,200", "too large"),
        ("--generic 2,2 --workers none", "workers must be a whole number"),
        ("--generic 2,2 --engine mpmath", "does not take a choice of engine"),
        ("--generic 2,2 --plot p.gif", "the name must end in"),
        ("--generic 2,2 --plot p.png --output p.png", "another output"),
        ("-e [[0,0],[0,0]]", "empty moment polytope"),
    ],
)
def test_what_is_refused(arguments, cause, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["polytope", *arguments.split()]) == 2
    assert cause in capsys.readouterr().err and not list(tmp_path.iterdir())


def test_each_edge_of_a_cube_is_drawn_once():
    corners = np.array(list(np.ndindex(2, 2, 2)), float)
    edges = polyhedra._edges(polyhedra._faces(corners))
    assert [np.abs(np.subtract(*edge)).sum() for edge in edges] == [1] * 12


def test_several_files_from_one_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = ["w.ine", "w.ext", "w.json", "w.ine"]
    assert main(["polytope", "-e", KETS, *(f"--output={name}" for name in names)]) == 0
    assert "H-representation" in Path("w.ine").read_text()
    assert "V-representation" in Path("w.ext").read_text()
    assert json.loads(Path("w.json").read_text())["complete"] is True


def test_a_batch_says_which_options_it_does_not_take(tmp_path):
    problems = [{"input": W, name: "2,2"} for name in ("generic", "generik")]
    rows = hmd_exact.batch(problems, tmp_path / "out", quantity="polytope", workers=1)
    assert "a batch does not take the option 'generic'" in rows[0]["message"]
    assert "there is no option 'generik'" in rows[1]["message"]


def test_a_point_must_be_whole_and_a_polytope_of_the_same_action():
    result = hmd_exact.polytope(GHZ)
    with pytest.raises(hmd_exact.InputError, match="every spectrum"):
        result.contains("1,0; 1,0; *")
    with pytest.raises(hmd_exact.InputError, match="different actions"):
        result.contains(hmd_exact.polytope(GHZ, symmetric=True))
    assert "0.3,0.7; 1/2,1/2; 1/2,1/2" in result
    assert str(result.contains("1,0; 1,0; 1/2,1/2")).endswith("a₁ + b₁ ≤ c₁ + 1, with 2 > 3/2")


@pytest.mark.parametrize("steps", [0, 25, 50])
def test_a_stopped_search_gives_an_inner_and_an_outer_polytope(steps, tmp_path):
    tensor, path = disguise(W, gaussian=True), tmp_path / "saved.json"
    files = {"output": tmp_path / "w.ext", "plot": tmp_path / "w.png"} if steps == 50 else {}
    result = hmd_exact.polytope(tensor, max_steps=steps, checkpoint=path, **files)
    assert (result.complete, result.maximal, result.stopped) == (False, None, "steps")
    assert set(result.vertices) <= set(VERTICES) and result.lower <= 3 == result.upper
    assert all(slack(x, p) >= 0 for x in result.inequalities for p in VERTICES)
    assert hmd_exact.verify(result).outer_vertices == result.outer_vertices and result.explain()
    resumed = hmd_exact.polytope(tensor, resume=path)
    assert sorted(resumed.vertices) == sorted(VERTICES)
    for budget in ("max_steps", "max_seconds"):
        again = hmd_exact.polytope(tensor, resume=path, **{budget: 0})
        assert (again.complete, again.maximal, again.stopped) == (True, False, None)


def test_points_are_grouped_only_by_permutations_that_keep_them_all():
    # Two of the three vertices of a kind are left, and only one swap keeps those.
    document = hmd_exact.polytope(W).certificate
    members = document["witnesses"]["points"]
    members[:] = [x for x in members if x["target"][0] != ["1", "0"]]
    document["claim"] = {"lower": 0, "upper": 3}
    shown = hmd_exact.verify(document)._repr_html_()
    assert "(2 of this kind)" in shown and "(3 of this kind)" not in shown


def test_a_facet_without_a_witness_is_not_claimed(monkeypatch, capsys):
    monkeypatch.setattr(facet_witnesses.Prover, "orbit", lambda *_: None)
    assert main(["polytope", "-e", KETS]) == 3
    text = capsys.readouterr().out
    assert "not proved, but suggested by the search:\n  a₁ + b₁ + c₁ ≥ 2" in text
    assert "incomplete: 1 outer vertex is neither reached nor cut off" in text
    result = hmd_exact.polytope(disguise(W))
    assert sorted(result.vertices) == sorted(VERTICES) and len(result.outer_vertices) == 5
    assert (result.stopped, len(result.inequalities)) == ("witness", 3)
    assert result.contains(".7,.3; .7,.3; .7,.3").holds is True
    assert result.contains("1,0; 1,0; .7,.3").holds is False
    undecided = result.contains(".6,.4; .6,.4; .6,.4")
    assert undecided.holds is None
    with pytest.raises(ValueError, match="undecided"):
        bool(undecided)
    largest = hmd_exact.polytope(GHZ)
    assert (largest.contains(result).holds, result.contains(largest).holds) == (True, None)


def test_a_certificate_past_the_limits_loses_cuts_but_the_checkpoint_does_not(
    monkeypatch, tmp_path
):
    genuine, path = whole_polytope.read_halfspace, tmp_path / "saved.json"

    def generic_alone(node, reduction):
        limits.require_within(node["kind"].value != "generic", 0, "this cut")
        return genuine(node, reduction)

    with monkeypatch.context() as patch:
        patch.setattr(whole_polytope, "read_halfspace", generic_alone)
        for files in ({"checkpoint": path}, {"resume": path}):
            result = hmd_exact.polytope(W, **files)
            assert (result.stopped, result.complete, len(result.vertices)) == ("size", False, 4)
    assert hmd_exact.polytope(W, resume=path, max_steps=0).complete


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda x: x["cuts"][0].update(level=x["cuts"][0]["level"] + 1), "below the level"),
        (lambda x: x["points"][0].update(target=[["1/2", "1/2"]] * 3), "too far from its target"),
        (lambda x: x["larger"].update(member=x["points"][0]), "witnesses.larger.member"),
        (lambda x: x.update(points=7), "witnesses.points"),
        (lambda x: x.pop("cuts"), "witnesses.cuts"),
    ],
)
def test_a_damaged_checkpoint_is_refused_and_left_alone(damage, cause, tmp_path):
    hmd_exact.polytope(W, checkpoint=(path := tmp_path / "saved.json"))
    saved = json.loads(path.read_text())
    damage(saved["certificate"]["witnesses"])
    path.write_text(text := json.dumps(saved))
    with pytest.raises(hmd_exact.InputError, match=f"cannot resume from .*{cause}"):
        hmd_exact.polytope(W, resume=path)
    assert path.read_text() == text


def test_progress_and_an_interruption(tmp_path):
    notes = []

    def interrupt(progress):
        notes.append(progress.note)
        if len(notes) == 3:
            raise KeyboardInterrupt

    with pytest.raises(hmd_exact.Interrupted) as caught:
        hmd_exact.polytope(W, progress=interrupt, output=tmp_path / "w.ine")
    assert not caught.value.result.complete and "vertices reached" in notes[-1]
    assert "outer polytope" in (tmp_path / "w.ine").read_text()


def test_an_interruption_keeps_the_inequalities_that_have_no_witness(monkeypatch):
    def interrupt(progress):
        if progress.note == "4 cuts, 4 of 4 vertices reached":
            raise KeyboardInterrupt

    monkeypatch.setattr(facet_witnesses.Prover, "orbit", lambda *_: None)
    with pytest.raises(hmd_exact.Interrupted) as caught:
        hmd_exact.polytope(W, progress=interrupt)
    result = caught.value.result
    assert result.stopped == "interrupted"
    assert list(map(str, result.unproved_inequalities)) == ["a₁ + b₁ + c₁ ≥ 2"]


def test_a_result_is_pickled_shown_and_batched(tmp_path):
    result = hmd_exact.polytope(W)
    assert pickle.loads(pickle.dumps(result)) == result == hmd_exact.verify(result, input=KETS)
    assert "4 vertices" in repr(result) and "c₁ ≥ 2" in result._repr_html_()
    (row,) = hmd_exact.batch([{"input": W}], tmp_path / "out", quantity="polytope", workers=1)
    assert (row["status"], row["complete"], len(row["inequalities"])) == ("done", True, 4)
    assert {tuple(tuple(map(Fraction, x)) for x in p) for p in row["vertices"]} == set(VERTICES)
    (cells,) = csv.DictReader((tmp_path / "out" / "results.csv").read_text().splitlines())
    assert (cells["exact"], cells["complete"], cells["maximal"]) == ("3", "true", "false")


def test_a_certificate_a_checkpoint_and_pickles_of_version_4(tmp_path):
    assert sorted(hmd_exact.verify(FROZEN / "polytope.json").vertices) == sorted(VERTICES)
    files = {"resume": FROZEN / "checkpoint.json", "checkpoint": tmp_path / "next.json"}
    assert sorted(hmd_exact.polytope(KETS, **files).vertices) == sorted(VERTICES)
    polytope, target, matrix = results = pickle.loads((FROZEN / "marginals.pickle").read_bytes())
    assert point(".5,.5; .5,.5; .5,.5") not in polytope
    assert target.inequality in polytope.inequalities
    assert matrix.verdict == "limit" and [hmd_exact.verify(x) for x in results] == results


def test_many_modes_are_listed_up_to_their_order(capsys):
    """Higuchi, Sudbery and Szulc: at a vertex 0, or 2 to 7, qubits are maximally mixed."""
    assert main(["polytope", "-e", "|0000000> + |1111111>", "--workers", "1"]) == 0
    facets, vertices = capsys.readouterr().out.split("vertices, up to permuting the modes:")
    assert "a₁ + b₁ + c₁ + d₁ + e₁ + f₁ ≤ g₁ + 5  (7 of this kind)" in facets
    sizes = re.findall(r"\((\d+) of this kind\)", vertices)
    assert sizes == [str(comb(7, mixed)) for mixed in range(2, 7)]
