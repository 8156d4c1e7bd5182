"""Ordinary inputs that are easy to read as something else, each with its right value or refusal."""

import json
import re
import shlex
from pathlib import Path

import pytest

from hmd_exact.cli.main import main

CASES = Path(__file__).with_name("cases")


@pytest.fixture
def run(capsys, monkeypatch):
    monkeypatch.chdir(CASES)

    def running(command):
        status = main(shlex.split(command))
        out, err = capsys.readouterr()
        return status, out + err

    return running


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        ("min-norm printed-state.txt --qubits", {"exact": "3/2"}),
        ("min-norm flat-state.txt --qubits", {"exact": "3/2", "caveats": []}),
        ("min-norm column-state.txt --dims 2,2,2", {"exact": "3/2", "caveats": []}),
        ("scale density.txt --density --dims 2,2", {"scalable": True}),
        ("min-norm singular-short.txt --variables u,v,w --symmetric", {"exact": "3"}),
        ("min-norm declared-ring.txt --symmetric", {"exact": "9/2", "semistable": False}),
        ("min-norm one-based.txt", {"concise": {"shape": [2, 2, 2], "verdict": True}}),
        ("min-norm one-based.txt --index-base 1", {"semistable": True, "concise": None}),
        ("min-norm rounded-w.txt --rationalize 1e-7", {"exact": "5/3"}),
        ("min-norm sptensor-plus-scalar.mat", {"exact": "5/3"}),
        ("min-norm statevector.txt", {"exact": "1"}),
        ("min-norm qobj.txt", {"exact": "1"}),
        ("min-norm pennylane.txt --qubits", {"exact": "3/2", "caveats": []}),
        ("stable-rank align.tex", {"exact": "3/2", "caveats": []}),
        ("min-norm np-reshape.txt", {"exact": "3/2"}),
        ("min-norm ket-brackets.tex", {"exact": "3/2"}),
        ("min-norm m2-rings.txt", {"exact": "3/2"}),
        ("min-norm juxtaposed.txt --format polynomial --symmetric", {"exact": "3"}),
        ("min-norm parameter.txt --set t=1", {"exact": "3/2"}),
        ("min-norm parameter.txt --set t=0", {"exact": "3", "semistable": False}),
        ("scale-matrix kernel.txt", {"verdict": "exact", "caveats": []}),
        ("ncrk julia-im.txt", {"exact": "1"}),
        ("ncrk pow2-f32.npy --binary-floats", {"exact": "1", "caveats": []}),
        ("ncrk third-f32.npy --rationalize 1e-6", {"exact": "1"}),
        ("ncrk plain-2x2.mat", {"exact": "1"}),
        ("ncrk logical-sparse-5000.mat", {"exact": "5000"}),
        ("ncrk suitesparse-problem.mat", {"exact": "3"}),
        *((f"ncrk {x}", {"exact": "2"}) for x in ["otimes.tex", "m2-matrix.txt", "sage-ring.txt"]),
        ("identity ncalgebra.txt", {"holds": True}),
        ("identity identity-cp1252.txt", {"holds": True}),
        ("identity identity.txt.gz", {"holds": True}),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_values(run, command, expected):
    status, text = run(f"{command} --json")
    assert status == 0 and expected.items() <= json.loads(text).items()


@pytest.mark.parametrize(
    ("arguments", "ending"),
    [
        ("factor-blocks.txt --format factors", "|000> + |011> + |112>"),
        ("oscar-ring.txt", "[[p, q], [q, r]]"),
        ("declared-ring.txt", "variables u v w, 6 nonzero entries: u^2*v - u*v^2"),
        ("bool-dup.npz", "[[1, 0], [0, 1]]"),
        ("comma-name.npz --array 2,2", "[[1, 0], [0, 1]]"),
        ("unknown-key.json", "[[1, 0], [0, 0]]"),
        ("fortran-in-brackets.txt", "[[1, 1000], [1, 2]]"),
        ("numpy2-repr.txt", "[[1, -5/2], [0, 4]]"),
        ("printed-state.txt", "[0.57735027, 0, 0, 0, 0, 0, 0, 0.81649658]"),
    ],
)
def test_the_read_line_ends_in_the_object(run, arguments, ending):
    assert run(f"show {arguments}")[1].splitlines()[0].endswith(ending)


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("min-norm flat-state.txt", "--qubits"),
        ("quantum-functional column-state.txt", "--qubits"),
        ("scale density.txt", "--density"),
        ("min-norm one-based.txt", "--index-base 1"),
        ("min-norm rounded-w.txt", "--rationalize"),
        ("ncrk pow2-f32.npy", "--rationalize"),
        ("ncrk third-f32.npy", "--rationalize"),
        ("min-norm rounded-3.txt", "look rounded"),
        ("identity resolvent.tex", "lambda, mu, x are taken not to commute"),
        ("ncrk lambda-column.tex", "--set"),
        ("ncrk triplets.txt", "indices and a value"),
        ("scale-matrix totals.csv", "last row and last column look like totals"),
        ("scale-matrix zone-codes.csv", "first row and column look like labels"),
        ("scale-matrix contacts.matrix --format frostt --rows 1,1,1,1", "symmetric matrix"),
        ("ncrk pandas-2x3.csv", "looks like a heading"),
        ("min-norm sptensor-plus-scalar.mat", "T is read, and not n"),
        ("scale-matrix kernel.txt --rationalize 1e-9", "nonzero numbers as zero"),
    ],
)
def test_a_caveat_follows_the_answer(run, command, words):
    answer, caveat = run(command)[1].partition("(certified)\n")[::2]
    assert answer.startswith("read: ") and caveat.startswith("caveat: ")
    assert words in caveat.splitlines()[0]


def test_advice_suits_the_question(run):
    assert "--rationalize" not in run("scale-matrix kernel.txt")[1]
    assert "--binary-floats" in run("ncrk pow2-f32.npy")[1]
    assert "--binary-floats" not in run("min-norm rounded-w.txt")[1]
    assert "--qubits" not in run("ncrk column-state.txt")[1]


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("wrapped-real.txt", "NumPy's printout of one vector"),
        ("factor-blocks.txt", "--format factors"),
        ("singular-short.txt", "Singular"),
        ("m2-output.txt", "toString in Macaulay2"),
        *((f"date-{kind}.csv", "looks like a date") for kind in ("iso", "month", "slash")),
        ("term-per-line.txt", "put + between the lines"),
        ("juxtaposed.txt", "write u*v*w"),
        ("parameter.txt", "--set t="),
        ("labelled.csv", "looks like labels"),
        ("spreadsheet.csv", "give --labels"),
        ("long.csv", "two labels and a value: give --long"),
        ("cirq.txt", "print(result.final_state_vector), with --qubits"),
        ("julia-sparse.txt", "println(Array(A))"),
        ("m2.txt", "Macaulay2's multidimensionalMatrix"),
        ("seed.R", "write.table(A, row.names = FALSE, col.names = FALSE)"),
    ],
)
def test_refusals(run, name, words):
    status, text = run(f"min-norm {name}")
    assert status == 2 and f"{name}: line " in text and words in text


CIRQ_VECTOR = """\
[0.        +0.j 0.57735026+0.j 0.57735026+0.j 0.        +0.j
 0.57735026+0.j 0.        +0.j 0.        +0.j 0.        +0.j]"""


@pytest.mark.parametrize(
    ("command", "text", "lines"),
    [
        ("min-norm --qubits", CIRQ_VECTOR, ["= 5/3 "]),
        ("ncrk", "[0.0 2.0 1.0; 3.0 0.0 0.0; 5.0 0.0 0.0]", ["ncrk = 2 "]),
        ("min-norm", "{{{0, 2}, {3, 0}}, {{5, 0}, {0, 0}}}", ["= 5/3 "]),
        ("scale-matrix", "4 1 7\n2 9 3\n", ["[[4, 1, 7], [2, 9, 3]]"]),
    ],
    ids=["Cirq", "Julia", "Macaulay2", "R"],
)
def test_what_a_remedy_gives_is_read(run, command, text, lines):
    status, out = run(f"{command} -e {shlex.quote(text)}")
    assert status == 0 and all(line in out for line in lines)


def test_a_heading_over_sums(run):
    found = json.loads(run("scale-matrix -e [[1],[2],[3]] --json --rows sums-with-heading.csv")[1])
    assert found["parameters"]["rows"] == ["1200", "7001/2", "2300"] and not found["caveats"]


@pytest.mark.parametrize(
    ("command", "label", "row"),
    [
        ("labelled.csv --rows 70,90,100 --columns 60,95,105", "North,", [47.1971, 14.6183, 8.1846]),
        (
            "spreadsheet.csv --totals --thousands , --rows 4000,5500,4500 --columns 2300,5700,6000",
            "Farms,",
            [1309.2704, 353.9534, 2336.7762],
        ),
        ("long.csv --long --rows 90,40 --columns 105,25", "ore,", [83.8043, 6.1957]),
        (
            "contacts.matrix --format frostt --mirror --rows 1,1,1,1",
            "",
            [0.6626, 0.2948, 0.0427, 0],
        ),
    ],
)
def test_tables_as_people_save_them(run, tmp_path, command, label, row):
    saved, scaled = tmp_path / "c.json", tmp_path / "scaled.csv"
    status, text = run(f"scale-matrix {command} --scaled {scaled} --certificate {saved}")
    line = scaled.read_text().splitlines()[bool(label)]
    assert status == 0 and "caveat" not in text and line.startswith(label)
    assert list(map(float, line.removeprefix(label).split(","))) == pytest.approx(row, abs=1e-4)
    assert run(f"verify {saved} --input {command.partition(' --rows')[0]}")[0] == 0


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("totals.csv", "--totals"),
        ("zone-codes.csv", "--labels"),
        ("spreadsheet.csv", "--thousands , --totals"),
        ("long.csv", "--long"),
    ],
)
def test_a_table_names_the_options_that_it_needs(run, name, options):
    assert all(option in run(f"scale-matrix {name}")[1] for option in options.split())
    status, text = run(f"scale-matrix {name} {options}")
    assert status == 0 and "caveat" not in text and re.search("shape (3×3|2×2)", text)


def test_a_batch_file_in_utf_16(run, tmp_path):
    assert run(f"batch batch-utf16.jsonl --workers 1 --output {tmp_path}")[0] == 0
    rows = map(json.loads, (tmp_path / "results.jsonl").read_text().splitlines())
    assert [row["exact"] for row in rows] == ["3/2", "1"]


def test_bounds_does_not_guess_the_tuple_axis(run):
    def actions(flags):
        text = run(f"bounds sptensor-plus-scalar.mat --json {flags}")[1]
        return [found["action"] for found in json.loads(text)["actions"]]

    assert actions("") == ["tensor"]
    assert actions("--tuple-axis last") == ["left-right", "tensor"]
    assert "--tuple-axis" in run("bounds sptensor-plus-scalar.mat")[1]


def test_convert_leaves_its_input_alone(run, tmp_path):
    (path := tmp_path / "a.txt").write_text("|01>")
    (tmp_path / "link").symlink_to(path)
    for output in path, tmp_path / "link":
        status, text = run(f"convert {path} -o {output}")
        assert status == 2 and "it is the input" in text
    assert path.read_text() == "|01>"
