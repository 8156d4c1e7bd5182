"""Triplets, labels, totals and triangles draw a caveat, and ordinary tables do not."""

import numpy as np
import pandas as pd
import pytest
import scipy.sparse

from hmd_exact import InputError, ncrk, parse
from hmd_exact.formats.inputs import as_nonnegative_input

FLOWS = np.array([[40, 12, 7], [9, 55, 21], [3, 18, 66]])


def table(rows, separator=" "):
    return "\n".join(separator.join(map(str, row)) for row in rows)


def caveats(source):
    return " ".join(as_nonnegative_input(source).origin.caveats)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("base", [0, 1])
def test_triplets(seed, base):
    rng = np.random.default_rng(seed)
    small = np.argwhere(np.ones((6, 6)))[rng.permutation(36)[:20]] + base
    large = rng.integers(0, 900, (20, 2))
    counts = rng.integers(1, 9, (20, 1))
    for rows in (
        np.hstack([small, counts]),
        sorted(np.hstack([large, counts]).tolist()),
        np.hstack([large, counts + 0.5]),
    ):
        assert "--format frostt" in caveats(table(rows))
        assert not parse(table(rows, ","), format="csv").origin.caveats


@pytest.mark.parametrize(
    "text", ["3 17 5\n1 2 4\n17 40 2\n40 3 7\n2 9 1\n9 1 6", "1 1 5\n2 2 3\n1 2 0\n2 1 4"]
)
def test_short_lists_of_edges(text):
    assert "--format frostt" in caveats(text)


def test_structured_matrices_have_no_caveat():
    steps = np.arange(5)
    for rows in (
        np.vander(range(1, 7), 4, True),
        steps + 5 * steps[:, None] + 1,
        steps + steps[:, None] + 1,
    ):
        assert not caveats(table(rows))


def test_the_remedy_for_triplets():
    summed = "0 0 2.5\n1 1 -2\n2 2 4.5\n3 3 0.5\n4 4 1.5\n0 3 1.5\n2 4 3.5"
    assert ncrk(summed, format="frostt").exact == 5


@pytest.mark.parametrize(
    ("rows", "columns", "place"),
    [
        ([7, 3, 5], [7, 3, 5], "first row and column"),
        ([11, 25, 40], [110, 120, 310], "first row and column"),
        (None, [2019, 2020, 2021], "first row look"),
        ([1001, 1002, 1003], None, "first column"),
    ],
)
def test_numeric_labels(rows, columns, place):
    frame = pd.DataFrame(FLOWS, rows, columns).rename_axis("0")
    assert place in caveats(frame.to_csv(index=bool(rows), header=bool(columns)))


def test_totals():
    below, beside = np.vstack([FLOWS, FLOWS.sum(0)]), np.hstack([FLOWS.sum(1)[:, None], FLOWS])
    assert "last row look like totals" in caveats(below)
    assert "last row look like totals" in caveats((below / 7).round(1))
    assert "first column look like totals" in caveats(table(beside))
    assert not ncrk(table(below)).caveats


def test_triangles():
    upper = np.triu(np.arange(10, 26).reshape(4, 4))
    for source in upper, upper.T, scipy.sparse.csr_array(upper):
        assert "triangle" in caveats(source)
    edges = parse("1 2 1\n1 3 1\n2 3 1\n3 4 1", format="frostt")
    assert "triangle" in caveats(edges)
    for source in upper + upper.T, np.eye(9), [[1, 1], [0, 1]], [[1, 2, 3], [0, 4, 5], [0, 0, 6]]:
        assert not caveats(source)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (",New York,Ohio\nNew York,1,2\nOhio,3,4", "looks like labels"),
        ("from;to;tons\nore;steel;80\nore;slag;5,5", "two labels and a value"),
    ],
)
def test_words_before_numbers(text, words):
    with pytest.raises(InputError, match=words):
        parse(text)


@pytest.mark.parametrize(
    "text",
    ["0 12 30\n12 0 25\n30 25 0", "1 2 3\n4 5 6\n7 8 9", "2 1 0\n1 2 1\n0 1 2", "4 1 7\n2 9 3"],
)
def test_textbook_tables_have_no_caveat(text):
    assert not caveats(text)


def test_random_tables_have_no_caveat():
    rng = np.random.default_rng(0)
    for _ in range(100):
        counts = rng.integers(1, 1000, rng.integers(2, 12, 2))
        for rows in counts, counts / 10, counts @ counts.T:
            assert not caveats(table(rows, ",")), rows
