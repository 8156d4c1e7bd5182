"""Each rule of the checker, with a certificate that only this rule refuses."""

import pytest
from forging import array, assert_refused, certificate

import hmd_exact

FULL, TRIANGLE, IDENTITY = [[1, 1], [1, 1]], [[1, 1], [0, 1]], [[1, 0], [0, 1]]
HOOK, HOOK_FLOW = [[1, 1, 1], [1, 0, 0], [1, 0, 0]], [[0, 1, 1], [1, 0, 0], [1, 0, 0]]


def side(mantissas, exponent=0):
    return {"mantissas": mantissas, "exponents": [exponent] * len(mantissas)}


def forged(matrix, lower=1, upper=9, *, flow=None, hall=None, rows=None, **claims):
    height, width = matrix["shape"] if isinstance(matrix, dict) else (len(matrix), len(matrix[0]))
    witnesses = {
        "scaling": {"rows": rows or side([25] * height, -2), "columns": side([1] * width)},
        "flow": array(flow) if isinstance(flow, list) else flow,
        "hall_set": hall,
    }
    return certificate(
        "scale-matrix", matrix, witnesses, lower, upper, claims={"error": 9} | claims
    )


@pytest.mark.parametrize(
    ("document", "verdict"),
    [
        (forged(FULL, 2, 2, flow=FULL, exact=2, verdict="exact", error="1/1000000000"), "exact"),
        (forged(TRIANGLE, 2, 2, flow=IDENTITY, hall=[1], verdict="limit", scalable=True), "limit"),
        (forged(HOOK, "2.828", "2.829", flow=HOOK_FLOW, hall=[1, 2], scalable=False), "unscalable"),
        (forged(HOOK, "2.58", 3, hall=[1, 2]), "unscalable"),
        (forged(TRIANGLE, "1.88", 2, error="0.2501"), None),
    ],
)
def test_true_claims_are_accepted(document, verdict):
    assert hmd_exact.verify(document).verdict == verdict


FORGERIES = {
    "lower": (forged(HOOK, "2.829", 3, flow=HOOK_FLOW), "claim.lower"),
    "upper": (forged(HOOK, 2, "2.828", flow=HOOK_FLOW), "claim.upper"),
    "exact": (forged(HOOK, flow=HOOK_FLOW, exact="2.828427"), "claim.exact"),
    "lower from the scaling": (forged(TRIANGLE, "1.89"), "claim.lower"),
    "upper from the format": (forged(TRIANGLE, 1, "1.99"), "claim.upper"),
    "flow on a zero": (forged(HOOK, 3, flow=[[1] * 3] * 3), "uses a zero entry"),
    "negative flow": (forged(HOOK, 3, flow=[[-1, 1, 1], [1, 0, 0], [1, 0, 0]]), "nonnegative"),
    "complex flow": (forged(FULL, flow=array(FULL, imag=[0, 1, 0, 0])), "nonnegative"),
    "flow of another shape": (forged(FULL, flow=[[1, 1, 1, 1]]), "shape of the input"),
    "row left out": (forged(FULL, 1, "1.5", flow=[[1, 1], [0, 0]]), "nonzero rows"),
    "zero row used": (forged([[1, 1], [0, 0]], 2, flow=FULL), "nonzero rows"),
    "column left out": (forged(FULL, 1, "1.5", flow=[[1, 0], [1, 0]]), "least loaded"),
    "uneven loads": (forged(FULL, 1, "1.99", flow=[[2, 1], [2, 1]]), "least loaded"),
    "unequal totals": (forged([[1], [1]], 2, flow=[[3], [1]]), "equal totals"),
    "long flow": (forged([[1]], flow=[[2**300]]), "too large"),
    "exact without every entry": (forged(TRIANGLE, flow=IDENTITY, verdict="exact"), "verdict"),
    "exact with uneven loads": (
        forged(HOOK_FLOW, flow=HOOK_FLOW, verdict="exact"),
        "verdict",
    ),
    "exact with a zero row": (forged([[1], [0]], flow=[[1], [0]], scalable=True), "scalable"),
    "exact with a zero column": (forged([[1, 0]], flow=[[1, 0]], scalable=True), "scalable"),
    "limit without a Hall set": (forged(FULL, flow=IDENTITY, verdict="limit"), "verdict"),
    "limit without a flow": (forged(TRIANGLE, hall=[1], verdict="limit"), "uniform flow"),
    "limit with uneven loads": (
        forged([[1, 1, 0], [0, 1, 0], [0, 0, 0]], flow=[[1, 0, 0], [0, 1, 0], [0, 0, 0]], hall=[1])
        | {"claim": {"lower": 1, "upper": 9, "error": 9, "verdict": "limit"}},
        "uniform flow",
    ),
    "tight but not crossed": (forged(IDENTITY, flow=IDENTITY, hall=[0]), "no other row"),
    "empty Hall set": (forged(FULL, flow=IDENTITY, hall=[]), "no other row"),
    "slack Hall set": (forged(FULL, flow=IDENTITY, hall=[0]), "neither violated nor tight"),
    "tight is not violated": (
        forged(TRIANGLE, flow=IDENTITY, hall=[1], scalable=False),
        "scalable",
    ),
    "repeated row": (forged(TRIANGLE, flow=IDENTITY, hall=[1, 1], verdict="unscalable"), "verdict"),
    "square count on a rectangle": (forged([[1], [1]], hall=[0, 1]), "no other row"),
    "row past the end": (forged(FULL, hall=[2]), "at most 1"),
    "negative row": (forged(FULL, hall=[-1]), "at least 0"),
    "unknown verdict": (forged(FULL, flow=FULL, verdict="yes"), "must be one of"),
    "error of the rows": (forged([[1, 1], [0, 0]], error="0.49"), "claim.error"),
    "error of the columns": (forged([[2, 0], [2, 0]], error="0.99"), "claim.error"),
    "error, sparse": (
        forged(array(IDENTITY) | {"positions": [0, 3], "real": [2, 1]}, error="0.24"),
        "claim.error",
    ),
    "error without the denominator": (
        forged(array(FULL, denominator=2), error="0.49"),
        "claim.error",
    ),
    "no error": (forged(FULL, error=None), "claim.error"),
    "zero factor": (forged(FULL, rows=side([1, 0])), "must be positive"),
    "negative factor": (forged(FULL, rows=side([1, -1])), "must be positive"),
    "missing factor": (forged(FULL, rows=side([1])), "must have 2 entries"),
    "huge factor": (forged(FULL, rows=side([1, 1], 2**40)), "claim.error"),
    "exponent past the limit": (forged(FULL, rows=side([1, 1], 2**41)), "too large"),
    "precision past the limit": (forged(FULL, error="9" * 100_000), "too large"),
    "work past the limit": (
        forged({"shape": [1, 2000], "positions": [0], "real": [1]}, error="9" * 70_000),
        "number of operations",
    ),
    "negative input": (forged([[1, -1], [1, 1]]), r"entry \[0\]\[1\]: is negative"),
    "complex input": (forged(array(FULL, imag=[0, 0, 1, 0])), r"entry \[1\]\[0\]: is complex"),
    "zero input": (forged([[0]]), "must not all be zero"),
    "three axes": (forged([[[1]]]), "two axes"),
    "packed input": (forged(array(TRIANGLE, packed=True)), "packed"),
    "rounding": (forged(FULL) | {"rounding": {}}, "no rounding rule"),
    "foreign witness": (forged(FULL) | {"witnesses": {"cut": None}}, "unexpected key"),
    "foreign claim": (forged(FULL, semistable=True), "unexpected key"),
}


@pytest.mark.parametrize(("document", "reason"), FORGERIES.values(), ids=FORGERIES)
def test_forgeries_are_refused(document, reason):
    assert_refused(document, reason)
