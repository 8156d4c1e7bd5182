"""Size limits refuse by name, and only past the documented size.

A limit is lowered where a certificate just under the real one would take gigabytes to check.
"""

import io
import json
import re

import numpy as np
import pytest
from forging import W, array, certificate, flag, witnesses

from hmd_exact.certificate import costs, limits
from hmd_exact.certificate.checker import check
from hmd_exact.cli.main import main

HADAMARD = [[1, 1, 1, 1], [1, -1, 1, -1], [1, 1, -1, -1], [1, -1, -1, 1]]
LONG = 1 << 97
BITS = 100
"""The length of a term of V·A·Uᵀ: 98 bits for an entry LONG of A, and one each for V and U."""


def message(what, limit):
    return f"too large to check: {what} exceeds the limit of {limit:,}"


def assert_too_large(document, what, limit):
    with pytest.raises(limits.LimitError, match=f"^{re.escape(message(what, limit))}$"):
        check(document)


def rank_at_most_one(given, left, right):
    proof = {"shrunk_subspace": {"left": array(left), "right": array(right)}}
    return certificate("ncrk", given, proof, 0, 1)


def test_the_length_of_a_linearisation(monkeypatch):
    nodes = [["number", 1, 0, 2**40], ["number", 1, 0, 3**30], ["number", 0, 0, 1]]
    program = {"shape": [2, 2], "nodes": nodes, "entries": [0, 1, 2, 2]}
    document = rank_at_most_one(program, [[0, 1]], [[1, 0], [0, 1]])
    bits = 2 * (2**40 * 3**30).bit_length()  # Two entries, over their common denominator.
    monkeypatch.setattr(limits, "PRODUCT_BITS", bits)
    assert check(document).upper == 1
    monkeypatch.setattr(limits, "PRODUCT_BITS", bits - 1)
    assert_too_large(document, "L in bits", bits - 1)


def evaluated(count, size):
    program = {"shape": [1, 1], "nodes": [["number", 1, 0, 1]] * count, "entries": [0]}
    proof = {"blow_up": {"size": size, "modulus": 13, "matrices": []}}
    return certificate("ncrk", program, proof, 1, 1)


def test_the_size_of_an_evaluated_program():
    assert check(evaluated(1025, 2)).lower == 1
    assert_too_large(evaluated(1025, 128), "the evaluated program's size", 2**24)
    # 1024·128² = 2²⁴ is allowed, so this one gets as far as the next limit.
    with pytest.raises(limits.LimitError, match="the number of operations"):
        check(evaluated(1024, 128))


def test_the_length_of_a_product_taken_term_by_term(monkeypatch):
    document = rank_at_most_one([[[LONG] * 2] * 2], [[1, -1]], [[1, 0], [0, 1]])
    bits = 4 * BITS  # One term for each entry of A.
    monkeypatch.setattr(limits, "PRODUCT_BITS", bits)
    assert check(document).upper == 1
    monkeypatch.setattr(limits, "PRODUCT_BITS", bits - 1)
    assert_too_large(document, "V·A·Uᵀ in bits", bits - 1)


@pytest.mark.parametrize(
    ("constant", "what", "per_entry"),
    [("PRODUCT_BITS", "V·A·Uᵀ in bits", BITS), ("DENSE_ENTRIES", "V·A·Uᵀ's number of entries", 1)],
    ids=["bits", "entries"],
)
def test_the_size_of_a_dense_product(monkeypatch, constant, what, per_entry):
    document = rank_at_most_one([[[LONG] * 4] * 4], HADAMARD[1:], HADAMARD)
    # V, A, U and the product have 12 + 16 + 16 + 12 entries, and V·A has 12. That is 4·17.
    quarter = 17 * per_entry
    monkeypatch.setattr(limits, constant, quarter)
    assert check(document).upper == 1
    monkeypatch.setattr(limits, constant, quarter - 1)
    assert_too_large(document, what, 4 * (quarter - 1))


def test_the_entries_of_a_witness_matrix(monkeypatch):
    proof = witnesses(flag([[0], [0] * 3]), [None, array(np.eye(3, dtype=int))])
    document = certificate("min-norm", [[1, 1, 1]], proof, 0, 2)
    monkeypatch.setattr(limits, "DENSE_ENTRIES", 9)
    assert check(document).upper == 2
    monkeypatch.setattr(limits, "DENSE_ENTRIES", 8)
    # The block's limit allows for a square matrix on each mode, so it always refuses first.
    assert_too_large(document, "the dense tensor's number of entries", 8)
    monkeypatch.setattr(costs, "require_within", lambda *_: None)
    assert_too_large(document, "witnesses.point[1]'s number of entries", 8)
    monkeypatch.setattr(limits, "DENSE_ENTRIES", 9)
    assert check(document).upper == 2


@pytest.mark.parametrize("excess", [1, 5000])
def test_the_size_of_a_certificate_on_standard_input(monkeypatch, capsys, excess):
    document = certificate("min-norm", W, witnesses(flag([[2, 1]] * 3)), "5/3", "5/3")
    monkeypatch.setattr(limits, "FILE_BYTES", 1000)

    def verify(length):
        stream = io.BytesIO(json.dumps(document).ljust(length).encode())
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(stream))
        return main(["verify", "-"]), capsys.readouterr().out, stream.tell()

    status, out, _ = verify(1000)
    assert status == 0 and out.startswith("-: verified")
    status, out, read = verify(1000 + excess)
    assert status == 1 and message("the file's size", 1000) in out
    assert read == 1001
