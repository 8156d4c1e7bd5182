"""Giving the sums, and writing the scaled matrix."""

import json
import re
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from scipy import io, sparse

import hmd_exact
from hmd_exact import InputError, scale_matrix
from hmd_exact.batching.entries import problems_of
from hmd_exact.batching.jobs import solve
from hmd_exact.cli.main import main

MATRIX, ROWS, COLUMNS = [[1, 2, 0], [3, 4, 5]], [1, 5], [2, 3, 1]
COMMAND = ["scale-matrix", "-e", str(MATRIX)]


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def fractions(path):
    return np.frompyfunc(Fraction, 1, 1)(np.array(hmd_exact.load(path).tolist(), object))


def parameters(**sums):
    return scale_matrix(MATRIX, "1e-3", **sums).certificate["problem"]["parameters"]


@pytest.mark.parametrize(
    "rows",
    [
        "0.1, 1/2",
        "[1e-1,.5]",
        "0.1 0.5",
        (Decimal("0.1"), Fraction(1, 2)),
        np.array([0.1, 0.5], np.float32),
        np.array([[0.1], [0.5]]),
        [[0.1, "1/2"]],
    ],
    ids=repr,
)
def test_sums_are_read_exactly_and_the_other_side_is_uniform(rows):
    assert parameters(rows=rows) == {"rows": ["1/10", "1/2"], "columns": ["1/5"] * 3}


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("c.csv", "0.5,0,3\r\n"),
        ("c.txt", "1/2\n0\n3\n"),
        ("c.json", "[0.5, 0, 3]"),
        ("c.mtx", "%%MatrixMarket matrix coordinate real general\n3 1 2\n1 1 0.5\n3 1 3\n"),
    ],
)
def test_sums_from_a_file(name, text):
    Path(name).write_text(text)
    expected = {"rows": ["7/4", "7/4"], "columns": ["1/2", "0", "3"]}
    assert parameters(columns=Path(name)) == parameters(columns=name) == expected


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--rows 1,2.5 --columns 1,1,1/3", "row sums add up to 3.5 and the column sums to 7/3"),
        ("--rows 1,1 --columns .6666666,.6666666,.6666666", "1.9999998. Decimals are read exactly"),
        ("--rows 1,2,3", "rows has 3 sums, but the matrix has 2 rows"),
        ("--columns sums.txt", "columns has 2 sums, but the matrix has 3 columns"),
        ("--columns 1,-2,3", "entry [1] of columns is -2"),
        ("--rows 1,000", "'000' looks like part of a number"),
        ("--rows 2,050.5", "'050.5' looks like part of a number"),
        ("--rows 1,2,x", "entry [2] of rows must be a number"),
        ("--rows words.csv", "'five' is not a number. Sums are plain numbers"),
        ("--rows 0,0", "must not all be zero"),
        ("--rows 1,x", "entry [1] of rows must be a number"),
        ("--rows 1,nan", "entry [1] of rows must be a number"),
        ("--rows 1,1e-9000", "too large to check"),
        ("--rows absent.csv", "'absent.csv' is neither a file nor a list"),
        ("--rows square.txt", "square.txt: the sums must be one row or one column, not 2×2"),
        ("--rows roots.txt", "roots.txt: the sums must be a list of integers, fractions or"),
        ("--rows sums.txt --scaled ./sums.txt", "it is the input, or another output"),
        ("--rows sums.txt --certificate sums.txt", "it is the input, or another output"),
        ("--scaled out.json --output out.json", "it is the input, or another output"),
        ("--scaled absent/out.csv", "does not exist"),
        ("--scaled out.npz", "name a .csv, .npy, .mtx, .json or .txt file"),
        ("--rows 1e400,1e400 --epsilon 1e390 --scaled out.npy", "outside the range of doubles"),
    ],
)
def test_refusals(arguments, message, capsys):
    files = {"sums.txt": "1 5\n", "square.txt": "1 2\n3 4\n", "roots.txt": "[1, sqrt(2)]"}
    files["words.csv"] = "total\n1\nfive\n"
    for name, text in files.items():
        Path(name).write_text(text)
    assert main([*COMMAND, *arguments.split()]) == 2
    assert message in capsys.readouterr().err
    assert Path("sums.txt").read_text() == "1 5\n" and not list(Path().glob("out.*"))


@pytest.mark.parametrize(
    "options",
    [
        {"scaled": "a.txt", "format": "table"},
        {"scaled": "r.txt", "rows": "r.txt"},
        {"scaled": Path("r.txt"), "rows": Path("r.txt")},
        {"proof": "r.txt", "rows": "r.txt"},
        {"proof": "out.txt", "scaled": "out.txt"},
        {"scaled": True},
        {"rows": 3},
        {"rows": {1, 2}},
        {"rows": np.array(3)},
    ],
    ids=str,
)
def test_refusals_in_python(options):
    Path("a.txt").write_text("1 2\n3 4\n")
    Path("r.txt").write_text("1 2\n")
    with pytest.raises(InputError, match=r"it is the input|must be (a list|the path)"):
        scale_matrix(Path("a.txt"), **options)


@pytest.mark.parametrize("name", ["out.csv", "out.tsv", "out.mtx", "out.json", "out.txt", "out"])
def test_a_text_file_has_the_sums_within_epsilon(name):
    sums = ["--rows", "1,5", "--columns", "2,3,1"]
    assert main([*COMMAND, *sums, "--epsilon", "1e-40", "--scaled", name]) == 0
    entries = fractions(name)
    assert abs(entries.sum(1) - ROWS).sum() <= 1e-40 >= abs(entries.sum(0) - COLUMNS).sum()
    # Scaling keeps zeros and cross ratios.
    ratio = entries[0, 0] * entries[1, 1] / (entries[0, 1] * entries[1, 0])
    assert entries[0, 2] == 0 and abs(ratio - Fraction(4, 6)) < 1e-40
    readers = {
        "out.mtx": io.mmread,
        "out.json": lambda path: np.array(json.loads(Path(path).read_text())),
        "out.csv": lambda path: np.loadtxt(path, delimiter=","),
    }
    assert (readers.get(name, np.loadtxt)(name) == entries.astype(float)).all()


def test_doubles_without_sums_and_with_entries_beyond_their_range():
    # The cross ratio is 9/4, and equals (t/(1/2 − t))² at the diagonal t.
    result = scale_matrix([[10**900, 2], [2, Fraction(9, 10**900)]], scaled="out.npy")
    assert np.load("out.npy") == pytest.approx(np.array([[0.3, 0.2], [0.2, 0.3]]), abs=1e-15)
    assert (hmd_exact.verify(result.certificate).scaled_matrix() == np.load("out.npy")).all()


@pytest.mark.parametrize(("name", "opening"), [("out.mtx", "coordinate"), ("out.json", "entries")])
def test_sparse_stays_sparse(name, opening):
    result = scale_matrix(sparse.diags_array([2.0, 3, 4, 5]), rows=[4] * 4, scaled=name)
    assert opening in Path(name).read_text() and result.scaled_matrix(sparse=True).nnz == 4
    assert abs(fractions(name) - 4 * np.eye(4, dtype=int)).max() < 1e-15


def test_a_dense_file_of_a_large_matrix_is_refused():
    with pytest.raises(InputError, match=r"name a \.mtx or \.json file"):
        scale_matrix(sparse.eye_array(5000), scaled="out.csv")


def test_a_limit_with_vanishing_entries_reads_back():
    scale_matrix(np.triu(np.ones((30, 30), int)), "1e-400", scaled="out.csv")
    assert abs(30 * fractions("out.csv") - np.eye(30, dtype=int)).max() < Fraction(1, 10**398)
    assert not re.search(r"e-\d{4}", Path("out.csv").read_text())


def test_an_impossible_case_is_an_answer(capsys):
    arguments = ["--rows", "5,1", "--columns", "1,2,3", "--scaled", "out.csv", "--output", "o.json"]
    assert main([*COMMAND, *arguments]) == 0
    line = "1 of 2 rows [0] with the total 5 meet only 2 of 3 columns [0, 1] with the total 3"
    assert line in capsys.readouterr().out and abs(fractions("out.csv").sum() - 6) < 1e-14
    written = json.loads(Path("o.json").read_text())
    assert written["hall_set"] == {"rows": [0], "columns": [0, 1]}
    assert written["parameters"] == {"rows": ["5", "1"], "columns": ["1", "2", "3"]}


def test_ctrl_c_still_writes():
    def interrupt(progress):
        raise KeyboardInterrupt

    with pytest.raises(hmd_exact.Interrupted):
        scale_matrix(MATRIX, rows=ROWS, columns=COLUMNS, scaled="out.csv", progress=interrupt)
    assert fractions("out.csv").shape == (2, 3)


def test_a_batch_takes_numbers_and_no_files():
    def posed(**options):
        entry = {"quantity": "scale-matrix", "input": MATRIX, **options}
        return next(problems_of(entry, "line 1", {}, Path()))

    outcome = solve(posed(rows=sparse.csr_matrix([[0.5], [2.5]]).sum(1), columns="1,3/2,1/2").job())
    assert (outcome["verdict"], outcome["parameters"]["rows"]) == ("exact", ["1/2", "5/2"])
    assert "reads no file" in posed(rows="r.csv").fault and posed(columns=Path("12")).fault
    assert "not take the option 'scaled'" in posed(scaled="out.csv").fault


def test_a_file_of_sums_whose_name_starts_with_a_minus(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "-sums.txt").write_text("1\n2\n")
    assert main(["scale-matrix", "-e", "[[1, 1], [1, 1]]", "--rows", "-sums.txt"]) == 0
    assert "the row sums (1, 2)" in capsys.readouterr().out
