"""Past a limit, input is refused before anything large is allocated."""

import gzip
import io
import tracemalloc

import numpy as np
import pytest

from hmd_exact.errors import InputError
from hmd_exact.formats import input_limits
from hmd_exact.formats.inputs import as_tensor
from hmd_exact.formats.loading import load, parse


def check_refused_cheaply(read, source):
    parse("[[x]]")
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=r"limit|too deeply"):
            read(source)
        assert tracemalloc.get_traced_memory()[1] < 2**25
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    "text",
    [
        "[" * 65 + "1" + "]" * 65,
        "[" * 100_000,
        "(" * 100_000,
        "[[" + "-" * 5000 + "x]]",
        "[[1e999999999]]",
        "[" + ",".join(f"{k}e9999" for k in range(2000)) + "]",
        "[[9^(9^9)]]",
        "[[(9^9999)^9999]]",
        "[[x^99999999]]",
        "(a+b+c+d+f+g+h+k)^40",
        "x^65",
        "|" + "0" * 65 + ">",
        "(|0> + |1>)" * 60,
        "tensor\n3\n9999 9999 9999\n1\n",
        "ktensor\n2\n4000 4000\n999\n1\n",
        "%%MatrixMarket matrix array real general\n99999 99999\n1\n",
    ],
    ids=lambda text: text[:20],
)
def test_text(text):
    check_refused_cheaply(parse, text)


def test_a_polynomial_is_not_expanded_past_the_limit():
    check_refused_cheaply(lambda text: parse(text).real, "*".join(f"x{k}" for k in range(20)))


def test_objects():
    check_refused_cheaply(as_tensor, np.broadcast_to(1, (1000, 1000, 1000)))
    check_refused_cheaply(as_tensor, [[[0] * 1000] * 1000] * 1000)


def test_files(tmp_path, monkeypatch):
    header = io.BytesIO()
    description = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
    np.lib.format.write_array_header_1_0(header, description)
    monkeypatch.setattr(input_limits, "FILE_BYTES", 2**20)
    for content in header.getvalue(), b" " * 2**21, gzip.compress(b" " * 2**25, 1):
        (tmp_path / "data").write_bytes(content)
        check_refused_cheaply(load, tmp_path / "data")


def test_denominators(monkeypatch):
    monkeypatch.setattr(input_limits, "TOTAL_BITS", 2**20)
    check_refused_cheaply(as_tensor, [f"1/{k}" for k in range(1, 2000)])
