"""Files that are not certificates, or are too large to check, are refused by name."""

import json

import numpy as np
import pytest
from forging import W, array, assert_refused, capacity, certificate, flag, witnesses

import hmd_exact
from hmd_exact.certificate import limits


def valid():
    return certificate("min-norm", W, witnesses(flag([[2, 1]] * 3)), "5/3", "5/3")


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (b"", "not a JSON"),
        (b"\xff\xfe\x00", "not a JSON"),
        (b"[1, 2]", "not a certificate"),
        (b"[" * 100_000, "not a JSON"),
        (b'{"format": NaN}', "NaN"),
        (b'{"format": ' + b"9" * 10_000 + b"}", "not a JSON"),
        (json.dumps(valid()).encode()[:-20], "not a JSON"),
        (json.dumps(valid()).encode()[:-1] + b', "claim": {}}', "repeats a key"),
    ],
    ids=range(8),
)
def test_malformed_files(tmp_path, content, reason):
    (tmp_path / "c.json").write_bytes(content)
    assert_refused(tmp_path / "c.json", reason)


def test_an_oversized_file_is_refused_unread(tmp_path):
    with (tmp_path / "c.json").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    assert_refused(tmp_path / "c.json", "file's size")


@pytest.mark.parametrize(
    "text", ["1e9", " 1", "1 2", "1_0", "١", "+1", "0x1", "1/-2", "1/0", "1.", "1\n", 1.0, True]
)
def test_numbers_have_one_strict_syntax(text):
    document = valid()
    document["claim"]["lower"] = text
    assert_refused(document, "claim.lower")


@pytest.mark.parametrize(
    ("tensor", "reason"),
    [
        ({"shape": [-1, 2, 2], "real": []}, "at least 1"),
        ({"shape": [10**12, 2, 2], "real": [], "positions": []}, "at most"),
        ({"shape": [1] * 65, "real": [1]}, "axes"),
        ({"shape": [2, 2, 2], "real": [1]}, "8 entries"),
        ({"shape": [2, 2, 2], "real": [1, -1], "positions": [3, 3]}, "must increase"),
        ({"shape": [2, 2, 2], "real": [1], "positions": [8]}, "inside the shape"),
        (array(W, denominator=0), "at least 1"),
        (array(W, imag=[1]), "8 entries"),
    ],
)
def test_malformed_and_oversized_inputs(tensor, reason):
    document = valid()
    document["problem"]["input"] = tensor
    assert_refused(document, reason)


def test_huge_numbers_are_refused_before_they_are_used():
    document = valid()
    document["witnesses"]["cut"] = capacity([[10**15, 0]] * 3)
    assert_refused(document, "too large")
    document = valid()
    document["claim"]["upper"] = "9" * (limits.DIGITS + 1)
    assert_refused(document, "too large")


@pytest.mark.parametrize(
    ("tensor", "proof"),
    [
        (np.eye(2, dtype=int), witnesses(capacity([[2**29, 0], [0, 0]]))),
        (np.ones((2,) * 14, int), witnesses(capacity([[2**20, 0]] * 14))),
        (np.diag([10**14000] + [0] * 299) + 1, witnesses(flag([[0] * 300] * 2))),
        (
            np.eye(300, dtype=int),
            witnesses(capacity([[0] * 300] * 2, [array(np.diag([10**99999] + [1] * 299)), None])),
        ),
        (np.ones((1,) * 64, int), witnesses(flag([[0]] * 64), [array([[10**99999]])] * 64)),
    ],
    ids=range(5),
)
def test_a_small_certificate_cannot_demand_a_huge_product(tensor, proof):
    assert_refused(certificate("min-norm", tensor, proof, 0, 99), "too large")


def test_a_long_claim_cannot_demand_a_huge_precision():
    lower, proof = "0." + "0" * 70_000 + "1", witnesses(flag([[0] * 300] * 2))
    forged = certificate(
        "quantum-functional", np.eye(300, dtype=int), proof, lower, 99, theta=[1, 0]
    )
    assert_refused(forged, "too large")


def test_huge_weights_give_the_trivial_bound():
    proof = witnesses(flag([[10**400, 0], [0, 0], [0, 0]]))
    document = certificate("quantum-functional", W, proof, 1, 2, theta=["1/3"] * 3)
    assert hmd_exact.verify(document).upper == 2


def test_unknown_statements_and_versions_are_refused():
    document = valid()
    document["claim"]["rank"] = 7
    assert_refused(document, "unexpected key 'rank'")
    document = valid()
    document["format"]["version"] = 6
    assert_refused(document, "newer")


def diagonal(size, order, **extra):
    step = sum(size**k for k in range(order))
    positions = [k * step for k in range(size)]
    return {"shape": [size] * order, "positions": positions, "real": [1] * size, **extra}


@pytest.mark.parametrize(
    ("part", "key", "value", "reason"),
    [
        ("claim", "upper", "9" * 100_000, "the claim's length in bits"),
        ("claim", "upper", 1 << (4 * limits.DIGITS), "claim.upper's length"),
        ("problem", "input", {"shape": [2049], "real": [1] * 2049}, "the dimension of a mode"),
        (
            "witnesses",
            "cut",
            flag([[1 << 3_000_000, f"1/{'7' * 500_000}"]] * 3),
            "a weight's length",
        ),
        ("witnesses", "cut", [], "must be an object"),
    ],
    ids=range(5),
)
def test_each_limit_is_named(part, key, value, reason):
    document = valid()
    document[part][key] = value
    assert_refused(document, reason)


def test_long_weights_on_a_large_support_are_refused():
    proof = witnesses(flag([[1 << 3_000_000] + [0] * 29, [0] * 30]))
    assert_refused(certificate("min-norm", diagonal(30, 2), proof, 0, 9), "weights' total length")


def test_a_long_multiplier_is_refused():
    alpha = [f"1/{'9' * (700_000 + k)}" for k in range(2)]
    proof = witnesses(flag([[1, 1], [0, 0]]))
    forged = certificate("stable-rank", diagonal(2, 2), proof, 0, 9, rounding={}, alpha=alpha)
    assert_refused(forged, "α's length")
