"""Printing and reading are inverse, and no input raises anything but InputError."""

import contextlib
import gzip
import io
from fractions import Fraction
from itertools import count

import numpy as np
import pytest
import scipy.io
import scipy.sparse
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from hmd_exact.errors import InputError
from hmd_exact.formats import writing
from hmd_exact.formats.common import scalars
from hmd_exact.formats.equations import as_equation
from hmd_exact.formats.load_options import TEXT_FORMATS
from hmd_exact.formats.loading import load, parse
from hmd_exact.symbolic.conversions import entries_of, from_entries


def rounds(number):
    return settings(max_examples=number, derandomize=True, deadline=None, database=None)


rationals = st.fractions(max_denominator=50) | st.integers(-(10**30), 10**30)


@st.composite
def tensors(draw):
    shape = draw(st.lists(st.integers(1, 3), min_size=1, max_size=4))
    indices = st.tuples(*(st.integers(0, dim - 1) for dim in shape))
    values = st.tuples(rationals, st.just(0) | rationals)
    return from_entries(shape, draw(st.dictionaries(indices, values, max_size=5)))


@rounds(60)
@given(tensors())
def test_tensors_round_trip(tensor):
    assert parse(writing.canonical_json(tensor)) == tensor
    assert parse(writing.canonical_json(tensor, sparse=True)) == tensor
    assert (
        parse(str(tensor.tolist()).replace("'", "").replace("[", "{").replace("]", "}")) == tensor
    )
    kets = [f"({re} + {im}*i)|{','.join(map(str, at))},>" for at, (re, im) in entries_of(tensor)]
    assert parse(" + ".join(["0", *kets]), shape=tensor.shape) == tensor


small = st.integers(-3, 3)


@rounds(15)
@given(st.lists(st.tuples(small, small, small), min_size=4, max_size=4))
def test_what_sympy_prints_is_read_back(coefficients):
    x, y = sympy.symbols("x_1 y")
    matrix = sympy.Matrix(2, 2, [a * x / 2 + b * sympy.I * y + c for a, b, c in coefficients])
    matrix[0, 0] += 9 * x + 9 * y + 9
    layers = matrix.subs({x: 0, y: 0}), matrix.diff(x), matrix.diff(y)
    expected = parse(str([layer.tolist() for layer in layers]))
    for text in (
        str(matrix),
        sympy.latex(matrix),
        sympy.maple_code(matrix),
        sympy.mathematica_code(matrix),
    ):
        assert parse(text) == expected
    assert parse(sympy.octave_code(matrix)) == expected
    assert parse(str(writing.linear_rows(expected := parse(str(matrix))))) == expected


@rounds(15)
@given(st.lists(st.tuples(small, small, small), min_size=2, max_size=4))
def test_a_form_is_its_tensor_of_derivatives(factors):
    symbols = sympy.symbols("x y z")
    form = sympy.prod(
        a * symbols[0] + b * symbols[1] + (c or 1) * symbols[2] for a, b, c in factors
    )
    tensor, polynomial = parse(str(form), variables="x y z"), sympy.Poly(form, *symbols)
    entries = dict(entries_of(tensor))
    for index in np.ndindex(tensor.shape):
        derivative = polynomial.diff(*(symbols[i] for i in index)).as_expr()
        assert entries.get(index, (0,))[0] * sympy.factorial(len(factors)) == derivative


@rounds(100)
@given(st.fractions(-5, 5, max_denominator=10**6), st.integers(3, 10**4))
def test_rationalizing_finds_the_smallest_denominator(value, scale):
    near = scalars.simplest(value, Fraction(1, scale))
    assert abs(near - value) * scale <= 1
    smallest = next(q for q in count(1) if abs(Fraction(round(value * q), q) - value) * scale <= 1)
    assert near.denominator == smallest


PIECES = [
    *"[]{}()<>|,;&+-*/^=. \n\t\"'#%_01xyie²√⊗",
    *["[[", "]]", "|01>", "e(", "sqrt(", "inv(", "exp(", "Matrix(", "cat(3,", "a_0", "b_1", "pi"],
    *[r"\frac", r"\\", r"\begin{pmatrix}", r"\end{pmatrix}", "1e9", "2j", "1.5", "sep=", "title "],
    *[
        "R = QQ[x,y]\n",
        "R.<x> = ",
        "ring r = 0,",
        "x..",
        ".reshape(",
        "Statevector(",
        "| ",
        " |",
        "**",
    ],
    *["tensor\n", "sptensor\n", "ktensor\n", "%%MatrixMarket matrix array real symmetric\n", "2\n"],
]


@rounds(500)
@given(
    st.text() | st.lists(st.sampled_from(PIECES), max_size=14).map("".join),
    st.none() | st.sampled_from(TEXT_FORMATS),
)
def test_any_text(text, format):
    with contextlib.suppress(InputError):
        parse(text, format=format)
    with contextlib.suppress(InputError):
        as_equation(text)


def samples():
    array = np.arange(6.0).reshape(2, 3)
    sparse = scipy.sparse.csc_array(array)
    for write, content in [
        (np.save, array),
        (np.savez, array),
        (scipy.sparse.save_npz, sparse),
        (scipy.io.savemat, {"A": array}),
        (scipy.io.savemat, {"A": sparse}),
        (scipy.io.savemat, {"S": {"name": "x", "A": array}}),
        (scipy.io.mmwrite, sparse),
    ]:
        stream = io.BytesIO()
        write(stream, content)
        yield stream.getvalue()
    yield from [b"", gzip.compress(b"1 2 3\n", mtime=0), "[[1, x]]".encode("utf-16")]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("bytes")


@rounds(400)
@given(
    st.sampled_from(list(samples())),
    st.integers(0, 400),
    st.binary(max_size=12),
    st.sampled_from(["", ".tns", ".mat", ".csv"]),
)
def test_any_bytes(folder, sample, from_end, noise, suffix):
    at = max(0, len(sample) - from_end)
    path = folder / f"data{suffix}"
    path.write_bytes(sample[:at] + noise + sample[at + len(noise) :])
    with contextlib.suppress(InputError):
        load(path)
