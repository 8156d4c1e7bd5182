"""Each rule for prescribed sums, with a certificate that only this rule refuses."""

import pickle
from fractions import Fraction
from pathlib import Path

import pytest
from forging import array, assert_refused, certificate

import hmd_exact

FULL, TRIANGLE, IDENTITY = [[1, 1], [1, 1]], [[1, 1], [0, 1]], [[1, 0], [0, 1]]
FROZEN = Path(__file__).parents[2] / "frozen" / "version-4"


def forged(matrix, rows, columns, lower=0, upper=99, *, flow=None, hall=None, version=4, **claims):
    """All factors are 1."""
    side = {"mantissas": [1, 1], "exponents": [0, 0]}
    witnesses = {
        "scaling": {"rows": side, "columns": side},
        "flow": flow and array(flow),
        "hall_set": hall,
    }
    sums, claims = {"rows": rows, "columns": columns}, {"error": 99} | claims
    document = certificate("scale-matrix", matrix, witnesses, lower, upper, claims=claims, **sums)
    document["format"]["version"] = version
    return document


@pytest.mark.parametrize(
    ("document", "verdict"),
    [
        (forged(TRIANGLE, [2, 1], [1, 2], 0, 0, flow=TRIANGLE, exact=0, error=0), "exact"),
        (
            forged(TRIANGLE, ["1/3", "0.5"], ["1/3", "1/2"], flow=[[4, 0], [0, 6]], hall=[1]),
            "limit",
        ),
        (forged(IDENTITY, [1, 0], [1, 0], flow=[[1, 0], [0, 0]], scalable=True), "limit"),
        (forged(FULL, [1, 1], [2, 0], flow=[[1, 0], [1, 0]], scalable=True), "limit"),
        (forged([[1, 0], [0, 0]], [1, 0], [1, 0], flow=[[1, 0], [0, 0]]), "exact"),
        # The scaling has the sums (2, 1) and (1, 2), and row 1 exceeds column 1 by 1.
        (forged(TRIANGLE, [1, 2], [2, 1], 1, "4.001", hall=[1], error=2), "unscalable"),
        (
            forged(FULL, [2**300, 1], [1, 2**300], flow=[[1, 2**300 - 1], [0, 1]], error=2**301),
            None,
        ),
    ],
)
def test_true_claims_are_accepted(document, verdict):
    assert hmd_exact.verify(document).verdict == verdict


FORGERIES = {
    "old version": (forged(FULL, [1, 1], [1, 1], version=3), "needs version 4"),
    "one side": (forged(FULL, [1, 1], None), "columns: must be a list"),
    "no side": (forged(FULL, None, None), "rows: must be a list"),
    "wrong length": (forged(FULL, [2], [1, 1]), "must have 2 entries"),
    "negative sum": (forged(FULL, [1, 1], [3, -1]), "columns: must be nonnegative"),
    "unequal totals": (forged(FULL, [1, 1], [1, 2]), "equal, positive totals"),
    "zero total": (forged(FULL, [0, 0], [0, 0]), "equal, positive totals"),
    "large sum": (forged(FULL, [2**20_000, 0], [2**20_000, 0]), "too large"),
    "long common denominator": (
        forged(FULL, *[["1/" + "9" * 3000, "1/1" + "0" * 3000]] * 2),
        "too large",
    ),
    "flow with other rows": (forged(FULL, [1, 3], [2, 2], flow=FULL), "multiple of the wanted"),
    "flow with other columns": (forged(FULL, [2, 2], [1, 3], flow=FULL), "multiple of the wanted"),
    "zero flow": (forged(FULL, [1, 1], [1, 1], flow=[[0, 0], [0, 0]]), "positive multiple"),
    "flow on a zero": (forged(TRIANGLE, [2, 2], [2, 2], flow=FULL), "uses a zero entry"),
    "flow on a zero row": (forged([[1, 1], [0, 0]], [2, 2], [2, 2], flow=FULL), "nonzero rows"),
    "negative flow": (forged(TRIANGLE, [1, 2], [2, 1], flow=[[2, -1], [0, 2]]), "nonnegative"),
    "long flow": (forged(IDENTITY, [1, 1], [1, 1], flow=[[2**300, 0], [0, 2**300]]), "too large"),
    "exact without every entry": (
        forged(TRIANGLE, [1, 2], [1, 2], flow=[[1, 0], [0, 2]], verdict="exact"),
        "verdict",
    ),
    "limit without a reason": (
        forged(FULL, [1, 2], [1, 2], flow=[[1, 0], [0, 2]], verdict="limit"),
        "verdict",
    ),
    "limit by a zero sum on a zero row": (
        forged([[1, 1], [0, 0]], [2, 0], [1, 1], flow=[[1, 1], [0, 0]], verdict="limit"),
        "verdict",
    ),
    "limit by a zero sum, without a flow": (
        forged(IDENTITY, [1, 0], [0, 1], verdict="limit"),
        "verdict",
    ),
    "tight without a flow": (forged(TRIANGLE, [1, 2], [1, 2], hall=[1]), "without a flow"),
    "tight only by its count": (
        forged(TRIANGLE, [2, 1], [1, 2], flow=TRIANGLE, hall=[1]),
        "neither violated nor tight",
    ),
    "tight but not crossed": (
        forged(IDENTITY, [1, 1], [1, 1], flow=IDENTITY, hall=[0]),
        "no other row",
    ),
    "lower past the Hall set": (forged(TRIANGLE, [1, 2], [2, 1], "1.001", hall=[1]), "claim.lower"),
    "lower without a Hall set": (forged(TRIANGLE, [1, 2], [2, 1], "0.001"), "claim.lower"),
    "upper below the scaling": (forged(TRIANGLE, [1, 2], [2, 1], 0, "3.999"), "claim.upper"),
    "upper without the total": (forged(IDENTITY, [1, 3], [1, 3], 0, "3.999"), "claim.upper"),
    "error of the rows": (forged(FULL, [1, 3], [2, 2], error="1.999"), "claim.error"),
    "error of the columns": (forged(FULL, [2, 2], [1, 3], error="1.999"), "claim.error"),
    "error of a multiple": (forged(FULL, [1, 1], [1, 1], error="1.999"), "claim.error"),
    "precision past the limit": (forged(FULL, [1, 1], [1, 1], error="9" * 100_000), "too large"),
}


@pytest.mark.parametrize(("document", "reason"), FORGERIES.values(), ids=FORGERIES)
def test_forgeries_are_refused(document, reason):
    assert_refused(document, reason)


@pytest.mark.parametrize("text", ["1,1", "1,", "", " 1", "1_0", "+1", "\u0661", True, 1.0])
def test_a_list_of_integers_takes_nothing_else(text):
    document = forged({"shape": [2, 2], "real": ["1", 1, text, "1"]}, [1, 1], [1, 1])
    assert_refused(document, r"input.real\[2\]")


@pytest.mark.parametrize(
    ("name", "matrix", "verdict", "distance"),
    [
        ("exact", [[1, 2, 3], [4, 5, 0], [0, 0, 0]], "exact", 0),
        ("limit", "[[1, sqrt(2)], [0, 1]]", "limit", 0),
        ("zero-sum", [[1, 2], [3, 4]], "limit", 0),
        # Row 1 is to have 3, and its only column 2. So each of the four sums must move by 1/2.
        ("unscalable", TRIANGLE, "unscalable", Fraction(1)),
    ],
)
def test_certificates_of_version_4(name, matrix, verdict, distance):
    result = hmd_exact.verify(FROZEN / f"scale-matrix-{name}.json", matrix)
    assert result.verdict == verdict and result.lower == distance <= result.upper
    assert result == pickle.loads(pickle.dumps(result))
    assert "certificate" not in result.explain()
    assert result.explain(latex=True).isascii() and "the wanted sums" in result._repr_html_()
