"""Tables with labels, totals and triangles, sums by name, and symmetric problems."""

import csv
import json
import pickle
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hmd_exact
from hmd_exact import InputError, parse, scale_matrix
from hmd_exact.cli.main import main

FLOWS = [[1200, 7], [30, 4100.5]]
DOWN, ACROSS = ("New York", "I"), ("0-4", "65+")
FRAME = pd.DataFrame(FLOWS, DOWN, ACROSS)


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(result):
    """The labels, if the certificate is about FLOWS."""
    hmd_exact.verify(result, input=FLOWS)
    return result.row_labels, result.column_labels


@pytest.mark.parametrize(
    ("source", "options"),
    [
        (FRAME, {}),
        (FRAME.rename_axis("from").reset_index(), {}),
        (FRAME.stack().reset_index(), {"long": True}),
        (FRAME.to_csv(), {}),
        (FRAME.to_csv(sep="\t", index_label="from, to"), {}),
        (FRAME.to_csv(sep=";", decimal=",", lineterminator="\r\n"), {}),
        (FRAME.to_csv(sep=" ", index_label=False, quoting=csv.QUOTE_NONNUMERIC), {}),
        ("sep=|\n" + FRAME.to_csv(sep="|"), {}),
        ("# by age\nVisits,,\n,,\n" + FRAME.to_csv() + ",,\n", {}),
        ("".join(f",{line},\n" for line in FRAME.to_csv(index_label="x").splitlines()), {}),
        ('x,0-4,65+\nNew York,"1,200",7\nI,30,"4,100.5"', {"thousands": ","}),
        ("x;0-4;65+\nNew York;1.200;7\nI;30;4.100,500", {"thousands": "."}),
        ("x\t0-4\t65+\nNew York\t1\u00a0200\t7\nI\t30\t4 100,5", {"thousands": " "}),
        ("x,0-4,65+\nNew York,1’200,7\nI,30,4'100.5", {"thousands": "'"}),
        (",0-4,65+,All\nNew York,1200,7,1207\nI,30,4100.5,4130.6\nAll,1230,4107.5,", {"totals": 1}),
        ("a;b;n\nNew York;0-4;1200\nI;65+;4100,5\nI;0-4;30\nNew York;65+;7", {"long": True}),
    ],
    ids=lambda x: " ".join(x) if isinstance(x, dict) else "",
)
def test_one_table_saved_in_many_ways(source, options):
    assert read(scale_matrix(source, **options)) == (DOWN, ACROSS)


@pytest.mark.parametrize(
    ("source", "options", "labels"),
    [
        (pd.DataFrame(FLOWS), {}, (None, None)),
        (pd.DataFrame(FLOWS, columns=ACROSS), {}, (None, ACROSS)),
        (pd.DataFrame(FLOWS, [7, 3], [2019, 2020]), {}, (("7", "3"), ("2019", "2020"))),
        ("a,b\n1200,7\n30,4100.5", {}, (None, ("a", "b"))),
        ("a,sqrt(1440000),2^3-1\nb,30,4100.5", {}, (("a", "b"), None)),
        ("a,t,u\nb,30,4100.5", {"set": "t=1200, u=7"}, (("a", "b"), None)),
        ("z,01,02\n5,1200,7\n6,30,4100.5", {"labels": True}, (("5", "6"), ("01", "02"))),
        ([[0, 1, 2], [5, *FLOWS[0]], [6, *FLOWS[1]]], {"labels": True}, (("5", "6"), ("1", "2"))),
        (
            "#,a,b\n# of cars,1200,7\n#,30,4100.5",
            {"labels": True},
            (("# of cars", "#"), ("a", "b")),
        ),
        (
            pd.DataFrame(FLOWS).rename_axis(index="r", columns="c"),
            {"labels": True},
            (("0", "1"),) * 2,
        ),
        ('"1,200",7\n30,4100.5', {"thousands": ","}, (None, None)),
    ],
)
def test_other_labels(source, options, labels):
    assert read(scale_matrix(source, **options)) == labels


@pytest.mark.parametrize(
    "text",
    [
        "region,2019,2020\nNorth,5,1\nSouth,3,4",
        "zone,a,b,c\n7,5,1,1\n2,3,4,1\n5,1,1,1",
        "zone,a,b,c\n704,5,1,1\n213,3,4,1\n550,1,1,1\n98,2,2,1\n301,1,7,1",
        "code,30,10,20\nNorth,5,1,1\nSouth,3,4,1",
        "region,2022,2021,2020\nx,5,2,4",
        "season,a,b,c\n2019/20,1,2,3\n2020/21,3,4,1",
    ],
)
def test_labels_that_are_numbers_on_one_side_draw_a_caveat(text):
    assert "give --labels" in scale_matrix(text).caveats[0]
    assert not scale_matrix(text, labels=True).caveats


@pytest.mark.parametrize(
    ("source", "options"),
    [
        ("4\n1 5\n0 2 6", {}),
        ("4,1,0\n,5,2\n,,6", {}),
        (",a,b,c\na,4\nb,1,5\nc,0,2,6", {}),
        ("a,a,4\na,b,1\nb,b,5\nc,b,2\nb,c,2\nc,c,6", {"long": True}),
        (np.array([[4, 1, 0], [0, 5, 2], [0, 0, 6]]), {}),
    ],
)
def test_a_triangle(source, options):
    assert parse(source, mirror=True, **options) == parse([[4, 1, 0], [1, 5, 2], [0, 2, 6]])


def test_a_long_indent_before_a_table():
    assert read(scale_matrix(" " * 10**6 + "1200 7\n30 4100.5")) == (None, None)


def test_a_triangle_of_entries_counts_both_axes_alike():
    expected = parse([[0, 3, 0], [3, 0, 5], [0, 5, 0]])
    assert parse("0 1 3\n1 2 5", format="frostt", mirror=True) == expected


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (",a,b\nx,1,NA\ny,2,3", {}, "line 2, column 5: 'NA' could be"),
        (",a,b\nx,1,2\ny,two,3", {}, "line 3, column 3: 'two' is not a number"),
        (",a,b,Remarks\nx,1,2,checked\ny,2,3,new", {}, "line 2, .*'checked' is not a number"),
        ("a,b,Zone\n1,2,North\n2,3,South", {}, "line 2, .*'North' is not a number"),
        (",a,b\nx,1,\ny,2,3", {}, "line 2, .* a cell is empty"),
        (",a,b\nx,1,2\ny,2,3,4", {}, "line 3, .* has 4 cells, but the heading has 3"),
        (",a,a\nx,1,2\ny,2,3", {}, "'a' occurs twice"),
        ("x,2019,5\nx,2020,6", {}, "give --long"),
        ("zone,11,12\n11,1,2\n12,2,3", {}, "give --labels"),
        ("1,4x\n2,3", {}, "variables"),
        (",a,b\nx,1 200,2\ny,2,3", {}, "give --thousands ' '"),
        (',a,b\nx,"1,200.5",2\ny,2,3', {}, "give --thousands ,"),
        (',a,b\nx,"1,200",2.5\ny,2,3', {}, "give --thousands ,"),
        ("1,a,b\n2,a,c", {"long": True}, "'b' is not a number"),
        ("a,x,NA\na,y,7\nb,x,3", {"long": True}, "line 1, column 5"),
        (pd.DataFrame({"a": [1.125, 3.375]}), {"thousands": "."}, "give thousands to read_csv"),
        (',a,b\nx,"1,20",2\ny,2,3', {"thousands": ","}, "is not grouped in thousands"),
        ("1,2\n3,4", {"thousands": ""}, "the mark between thousands is"),
        ("1,2,3\n4,5,10\n5,7,13", {"totals": True}, r"row \[1\] adds up to 9, but its total is 10"),
        (",a,b,T\nx,1,2,3\ny,4,5,9\nT,5,6,11", {"totals": True}, "column 'b' adds up to 7"),
        ("1,2\n3,4", {"mirror": True}, r"\[0\]\[1\] and \[1\]\[0\] are 2 and 3"),
        ("1,2,3\n0,4,5", {"mirror": True}, "needs a square"),
        (",a,b\nb,1,2\na,0,3", {"mirror": True}, "the same labels"),
        ("1 2 3\n4 5\n6", {"mirror": True}, "a cell is empty"),
        ("a,b,1\nc,d,2\na,b,3", {"long": True}, "line 3, .* have a line already"),
        ("a,b,1\nc,d,?", {"long": True}, "line 2, column 5"),
        ("a,b,c,1\na,b,d,2", {"long": True}, "three or more axes"),
        ("sex,age,N,S\nf,young,1,2\nf,old,3,4", {}, "three or more axes"),
        (np.ones((2, 2, 2)), {}, "shape 2×2×2, and a table of three or more axes"),
        (pd.concat({"f": FRAME, "m": FRAME}), {}, "three or more axes"),
        (FRAME.replace(7, np.nan), {}, "a cell is empty"),
        (FRAME, {"rows": {"I": 1}}, "rows has no sum for 'New York'"),
        (FRAME, {"rows": {"I": 1, "Total": 1}}, "the matrix has no such label"),
        (FRAME, {"rows": pd.Series([1, 2, 3], ["I", "I", "New York"])}, "has 3 sums"),
        (FRAME, {"rows": [1, 2], "columns": [1, 2.01]}, "give --rescale rows or"),
        (FRAME, {"rescale": "both"}, "rescale must be rows or columns"),
    ],
    ids=lambda x: x[:20] if isinstance(x, str) else "",
)
def test_refusals(source, options, message):
    with pytest.raises(InputError, match=message):
        scale_matrix(source, **options)


@pytest.mark.parametrize(
    "sums",
    [
        {"I": 2000, "New York": 1},
        pd.Series([2000, 1], DOWN[::-1]),
        pd.DataFrame({"total": [2000, 1]}, DOWN[::-1]),
        pd.Series([1, 2000]),
        "I,2000\nNew York,1",
        'region,total\nI,"2,000"\nNew York,1',
        "I,New York\n2000,1",
        "Total output\n1\n2000",
    ],
    ids=lambda x: type(x).__name__,
)
def test_sums_are_matched_by_name(sums):
    if isinstance(text := sums, str):
        (sums := Path("sums.csv")).write_text(text)
    result = scale_matrix(FRAME.to_csv(), thousands=",", rows=sums)
    assert result.certificate["problem"]["parameters"]["rows"] == ["1", "2000"]


def test_sums_by_code_without_labels_and_in_a_batch():
    Path("sums.csv").write_text("zone,total\n120,5\n110,3")
    coded = scale_matrix("0,1,2\n110,1,2\n120,3,4", labels=True, rows="sums.csv")
    assert coded.certificate["problem"]["parameters"]["rows"] == ["3", "5"]
    assert "taken in order" in scale_matrix(FLOWS, rows={"I": 2, "New York": 1}).caveats[0]
    FRAME.to_csv("flows.csv")
    sums = pd.Series([2, 1], DOWN[::-1])
    problems = [{"input": x, "rows": sums} for x in (FRAME, Path("flows.csv"))]
    rows = hmd_exact.batch(problems, "out", quantity="scale-matrix", workers=1)
    assert [row["parameters"]["rows"] for row in rows] == [["1", "2"]] * 2


def test_a_series_that_counts_is_matched_to_labels_that_are_its_numbers():
    frame, sums = pd.DataFrame(FLOWS, [1, 0]), pd.Series([1, 9])
    problems = [{"input": frame, "rows": x} for x in (sums, sums.to_frame())]
    rows = hmd_exact.batch(problems, "out", quantity="scale-matrix", workers=1)
    direct = scale_matrix(frame, rows=sums).certificate["problem"]
    assert [x["parameters"]["rows"] for x in (direct, *rows)] == [["9", "1"]] * 3


def test_a_heading_of_the_long_form_that_ends_in_a_number():
    assert "heading" in scale_matrix("from,to,2020\na,x,1\na,y,2\nb,x,3", long=True).caveats[0]


@pytest.mark.parametrize("name", ["out.csv", "out.txt"])
@pytest.mark.parametrize("labels", [{"columns": [2019, 2020]}, {"index": [1, 2]}, {"index": DOWN}])
def test_the_scaled_matrix_reads_back(name, labels):
    first = scale_matrix(pd.DataFrame(FLOWS, **labels), scaled=name)
    assert scale_matrix(Path(name)).scaled_matrix() == pytest.approx(first.scaled_matrix())


def test_a_rerun_sees_sums_in_another_order():
    for sums in {"a": 1, "b": 2}, {"b": 2, "a": 1}:
        problem = {"quantity": "scale-matrix", "input": FLOWS, "rows": sums}
        (row,) = hmd_exact.batch([problem], "out", workers=1)
        assert row["parameters"]["rows"] == list(map(str, sums.values()))


def test_labels_that_are_nearly_the_same():
    result = scale_matrix("é,a,1\ne\u0301,b,2\nÉ,a,3", long=True)
    assert result.row_labels == ("é", "É") and result.caveats == ("'é' and 'É' are two labels",)


def test_rescale():
    result = scale_matrix(FLOWS, rows=[33.3, 66.6], columns=[50, 50], rescale="rows")
    assert result.certificate["problem"]["parameters"]["rows"] == ["100/3", "200/3"]
    assert "from the total 99.9 to 100" in result.caveats[0]


def test_labels_name_a_hall_set(capsys):
    command = ["scale-matrix", "-e", ",x,y,z\na,1,1,1\nb,1,0,0\n<c>,1,0,0"]
    assert main(command) == main([*command, "--json"]) == 0
    *lines, found = capsys.readouterr().out.splitlines()
    assert "rows ['b', '<c>'] meet only 1 of 3 columns ['x']" in "".join(lines)
    found = json.loads(found)
    assert (found["column_labels"], found["hall_set"]["row_labels"]) == ([*"xyz"], ["b", "<c>"])
    result = pickle.loads(pickle.dumps(scale_matrix(command[-1])))
    assert result.hall_set.column_labels == ("x",) and "<c>" not in result._repr_html_()
    assert hmd_exact.verify(result) == result


@pytest.mark.parametrize("name", ["out.csv", "out.tsv", "out.txt"])
def test_labels_come_out_again_as_text(name):
    down, across = ("=1+1", 'a "b",\nc; d'), ("#1 – 50%", "@x")
    frame = pd.DataFrame([[1, 2], [3, 6]], down, across)
    scale_matrix(frame.to_csv(), rows=[75.4, 24.6], columns=[60, 40], scaled=name)
    separator = {"out.csv": ",", "out.tsv": "\t", "out.txt": " "}[name]
    with open(name, encoding="utf-8", newline="") as file:
        assert list(csv.reader(file, delimiter=separator)) == [
            ["", across[0], "'@x"],
            ["'=1+1", "45.24", "30.16"],
            [down[1], "14.76", "9.84"],
        ]
    again = scale_matrix(Path(name))
    assert (again.row_labels, again.column_labels) == (down, across)


@pytest.mark.parametrize("seed", range(40))
def test_a_symmetric_problem_gets_one_vector(seed):
    rng = np.random.default_rng(seed)
    size = rng.integers(2, 8)
    sizes = 10.0 ** rng.integers(-30, 30, (size, size)) if seed % 2 else 1
    upper = np.triu(rng.integers(1, 9, (size, size)) * sizes * (rng.random((size, size)) < 0.5))
    upper[0, 1] = 1
    sums = (rng.integers(0, 3, size) + np.eye(size, dtype=int)[0]) if seed % 3 else None
    result = scale_matrix(upper, "1e-12", mirror=True, rows=sums, columns=sums)
    assert result.row_factors == result.column_factors and result.stopped is None
    assert not result.scalable or result.error <= Fraction(1, 10**12)
