"""What a batch reads, and what it answers."""

import csv
import gzip
import json
import shutil
from fractions import Fraction
from pathlib import Path

import numpy
import pytest
import sympy
from batch_watching import W, unit, write_problems, written_rows

import hmd_exact
from hmd_exact.batching.entries import problems_of
from hmd_exact.batching.keywords import QUANTITIES
from hmd_exact.cli.main import main

ROOT = Path(__file__).parents[2]


def table(folder):
    with (folder / "results.csv").open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_the_example(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "examples", "examples")
    assert main(["batch", "examples/sweep.jsonl", "--output", "sweep", "--workers", "2"]) == 0

    rows = {row["id"]: row for row in written_rows(tmp_path / "sweep")}
    assert rows["skew"]["exact"] == "3" and rows["hua"]["holds"] is True
    assert rows["cusp"]["exact"] == "45/14" and rows["cusp"]["semistable"] is False
    assert rows["w[alpha=1,1,1]"]["exact"] == "3/2"
    assert rows["ghz[quantity=scale]"]["scalable"] is True
    assert sum(map(Fraction, rows["ghz[quantity=asymptotic-slice-rank]"]["theta"])) == 1
    # F of W is 3/2^(2/3) at the centre, and the rank of a flattening at a corner.
    centre, corner = rows["w[theta=1/3,1/3,1/3]"], rows["w[theta=0,0,1]"]
    assert Fraction(centre["lower"]) ** 3 < Fraction(27, 4) < Fraction(centre["upper"]) ** 3
    assert Fraction(centre["upper"]) - Fraction(centre["lower"]) < 2e-20
    assert Fraction(corner["lower"]) <= 2 <= Fraction(corner["upper"])
    for row in rows.values():
        proved = hmd_exact.verify(tmp_path / "sweep" / row["certificate"])
        assert (proved.lower, proved.upper) == (Fraction(row["lower"]), Fraction(row["upper"]))
    cells = {row["id"]: row for row in table(tmp_path / "sweep")}
    assert list(cells) == list(rows) and cells["hua"]["holds"] == "true"
    shown = [cells["w[alpha=1,1,1]"][name] for name in ("exact", "approx", "alpha")]
    assert shown == ["3/2", "1.5", "(1, 1, 1)"]


@pytest.mark.parametrize("quantity", QUANTITIES)
def test_every_quantity_is_a_public_function(quantity):
    assert callable(getattr(hmd_exact, quantity.replace("-", "_")))


def test_a_folder_of_files(tmp_path, capsys):
    (tmp_path / "more").mkdir()
    (tmp_path / "t10.txt").write_text(W)
    (tmp_path / "t2.tns.gz").write_bytes(gzip.compress(b"1 1 1 1\n2 2 2 5\n"))
    numpy.save(tmp_path / "more/t2.npy", numpy.ones((2, 2, 2)))
    (tmp_path / "torn.json").write_text("[[1, 2], [3]]")
    (tmp_path / ".hidden").write_text("?")
    command = ["batch", str(tmp_path), "--output", str(tmp_path / "out"), "--workers", "1"]
    command += ["--quantity", "stable-rank", "--alpha", "2,2,2", "--json"]
    for skipped in (0, 4):
        assert main(command) == 3
        counts = json.loads(capsys.readouterr().out)
        assert [counts[key] for key in ("problems", "done", "invalid")] == [4, 3, 1]
        assert counts["skipped"] == skipped
    rows = written_rows(tmp_path / "out")
    expected = [("more/t2.npy", "2"), ("t2.tns.gz", "4"), ("t10.txt", "3"), ("torn.json", None)]
    assert [(row["id"], row["exact"]) for row in rows] == expected
    assert rows[-1]["message"].startswith("torn.json: line 1")


BAD_LINES = {
    b'{"input": ': "not JSON at column 10",
    b"\xff": "not JSON",
    b"[" * 100_000: "nested too deeply",
    b"[1]": "a problem is an object",
    b'{"input": [[1]], "input": [[2]]}': "'input' occurs twice",
    b'{"id": [1], "input": [[1]]}': "an id is a text or an integer",
    b"{}": 'either "input" or "file"',
    b'{"file": 3}': "is a path",
    b'{"file": "absent"}': "absent: No such file",
    b'{"file": "."}': "not a regular file",
    b'{"file": "a\\u0000b"}': "cannot read",
    b'{"input": [[1]], "quantity": "load"}': "the quantity must be",
    b'{"input": [[1]], "quantity": ["ncrk"]}': "the quantity must be",
    b'{"input": [[1]], "digit": 3}': "no option 'digit'",
    b'{"input": [[1]], "digits": 0}': "digits must be",
    b'{"input": [[1]], "theta": [1, 0]}': "ncrk does not take theta",
    b'{"input": [[1]], "time_limit": NaN}': "time_limit must be",
    b'{"input": [[1]], "grid": {"digits": 3}}': "a list of values",
    b'{"input": [[1]], "quantity": "min-norm", "tuple": "no"}': "true or false",
    b'{"input": [[1]], "quantity": "quantum-functional", "theta_grid": "99,99"}': "past the limit",
    b'{"input": [[1]], "quantity": "quantum-functional", "theta": [1]}': "2 modes are acted on",
    b'{"input": "[[__import__(\'os\')]]"}': "line 1, column",
    b'{"input": "x*y", "quantity": "identity"}': "LHS = RHS",
}


def test_a_bad_line_costs_its_own_row(tmp_path):
    # Singular only if 0.1 is 1/10, and if the long integers keep their last digits.
    exact = [b'{"input": [[0.1, 0.3], [1, 3]]}', b'{"input": [[1, 1], [N1, N2]]}']
    exact[1] = exact[1].replace(b"N", b"7" * 5000)
    (tmp_path / "p.jsonl").write_bytes(b"\r\n".join([b"# ranks", b"", *BAD_LINES, *exact]))
    *bad, singular, regular = hmd_exact.batch(
        tmp_path / "p.jsonl", tmp_path / "out", quantity="ncrk", workers=1
    )
    assert (singular["exact"], regular["exact"]) == ("1", "2")
    for row, cause in zip(bad, BAD_LINES.values(), strict=True):
        assert (row["status"], row["certificate"]) == ("invalid", None)
        assert cause in row["message"]
    assert bad[0]["id"] == "line-3" and bad[0]["message"].startswith("line 3: ")


def test_python_objects_and_shared_options(tmp_path):
    x, y = sympy.symbols("x y", commutative=False)
    (tmp_path / "a.csv").write_text("1,0\n0,0")
    (tmp_path / "b.csv").write_text("0,0\n0,1")
    problems = [
        {"input": numpy.eye(3)},
        {"input": [[Fraction(1, 3), 1], [1, 3]]},
        {"input": hmd_exact.parse("[[1, x], [y, y*x]]")},
        {"input": tmp_path / "a.csv"},
        {"file": [tmp_path / "a.csv", tmp_path / "b.csv"]},
        {"quantity": "identity", "input": (x * y, y * x)},
        {"quantity": "stable-rank", "input": W, "alpha": numpy.array([4, 4, 4])},
        {"quantity": "stable-rank", "input": W, "alpha": None},
        {"quantity": "stable-rank", "input": W},
        {"quantity": "scale-matrix", "input": [[1, 1], [0, 1]], "epsilon": Fraction(1, 100)},
    ]
    problems = [{"quantity": "ncrk"} | problem for problem in problems]
    rows = hmd_exact.batch(problems, tmp_path / "out", workers=1, alpha=[Fraction(2, 3)] * 3)
    assert [row["exact"] for row in rows] == ["3", "1", "1", "1", "2", "1", "6", "3/2", "1", "2"]
    assert rows[-1]["scalable"] is True
    assert rows == written_rows(tmp_path / "out")


@pytest.mark.parametrize("text", ["x^20*y^10 + z^30", "(1/2 + i/3)*z*x^2 - 2i/7*z^3", "x*z"])
def test_a_polynomial_reaches_the_worker_unchanged(text):
    form = hmd_exact.parse(text, variables="z,y,x,w")
    (problem,) = problems_of({"quantity": "min-norm", "input": form}, "line 1", {}, Path())
    assert hmd_exact.parse(problem.input) == form


def test_ids_neither_escape_nor_collide_nor_run(tmp_path):
    plain = ["../../up", str(tmp_path / "abs"), "a/b", "a b", "A b", "x" * 999, "θ", "a#2", "a"]
    guarded = ["=1+1", "+x", "-1", "@x", "\tx", "007", "3/2", "1e5", "SEPT2", "true", "'x"]
    names = [*plain, *guarded, "a", "x;=1", "\ud800"]
    output = tmp_path / "deep/out"
    rows = hmd_exact.batch([unit(1) | {"id": name} for name in names], output, workers=1)
    assert [row["id"] for row in rows] == [*plain, *guarded, "a#3", "x;=1", "\ud800"]
    files = {path for path in tmp_path.rglob("*") if path.is_file() and path.parent != output}
    assert files == {output / row["certificate"] for row in rows}
    assert {path.parent for path in files} == {output / "certificates"}
    assert len({path.name.lower() for path in files}) == len(names)
    expected = [*plain, *(f"'{name}" for name in guarded), "a#3", "x;'=1", "\\ud800"]
    assert [row["id"] for row in table(output)] == expected


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("absent --output out", "absent: cannot be read"),
        ("empty --output out", "holds no problems"),
        (". --output out", "--quantity"),
        (". --output . --quantity ncrk", "holds the inputs"),
        ("p --output p", "cannot use p"),
        ("p --output out --workers 0", "workers must be"),
        ("p --output out --workers 1 --scheduler tcp://127.0.0.1:1", "one or the other"),
        ("p --output out --digits 0", "digits must be"),
        ("p --output out --time-limit 0", "time_limit must be"),
        ("p --output out --theta-grid 0", "theta_grid must be"),
        ("p --output out --quantity ncrk --alpha 1,1", "does not take alpha"),
    ],
)
def test_bad_usage_is_one_message(arguments, cause, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    write_problems(tmp_path / "p", [unit(1)])
    write_problems(tmp_path / "empty", [])
    assert main(["batch", *arguments.split()]) == 2
    [line] = capsys.readouterr().err.splitlines()
    assert cause in line and not (tmp_path / "out").exists()


def test_a_row_has_the_caveats_of_its_answer(tmp_path):
    problems = [
        {"quantity": "ncrk", "input": "[[x, t*x], [y, t*y]]"},
        {"quantity": "scale-matrix", "input": [[1, 2, 3], [4, 5, 9], [5, 7, 12]]},
    ]
    order, totals = (" ".join(x["notes"]) for x in hmd_exact.batch(problems, tmp_path, workers=1))
    assert "not to commute" in order and "look like totals" in totals
