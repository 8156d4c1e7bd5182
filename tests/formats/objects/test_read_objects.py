"""The objects of Python, NumPy, SciPy, SymPy and FLINT."""

import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import flint
import numpy as np
import pytest
import scipy.sparse
import sympy

from hmd_exact.errors import InputError
from hmd_exact.formats.inputs import as_matrix_tuple, as_tensor

ROWS = [[1, 0, -3], [0, 5, 6]]
x, y = sympy.symbols("x y")


@pytest.mark.parametrize(
    "make",
    [
        list,
        lambda rows: tuple(map(tuple, rows)),
        np.array,
        lambda rows: np.asfortranarray(rows, dtype=np.float16),
        lambda rows: np.array(rows, dtype=np.complex64),
        lambda rows: np.array(rows, dtype=object),
        lambda rows: [np.array(rows[0], dtype=np.int8), rows[1]],
        scipy.sparse.csr_matrix,
        scipy.sparse.dok_array,
        sympy.Matrix,
        sympy.SparseMatrix,
        sympy.Array,
        flint.fmpz_mat,
        flint.fmpq_mat,
    ],
)
def test_matrices_alone_and_in_lists(make):
    assert as_tensor(make(ROWS)).tolist() == ROWS
    assert as_matrix_tuple(make(ROWS)).tolist() == [ROWS]
    assert as_matrix_tuple([make(ROWS), make(ROWS[::-1])]).tolist() == [ROWS, ROWS[::-1]]


@pytest.mark.parametrize(
    "tenth",
    [
        0.1,
        0.1 + 0j,
        "0.1",
        " 1/10 ",
        Fraction(1, 10),
        Decimal("0.10"),
        np.float32(0.1),
        np.complex64(0.1),
        sympy.Float(0.1),
        sympy.Float("0.1", 50),
        sympy.Rational(1, 10),
        flint.fmpq(1, 10),
    ],
)
def test_a_float_is_its_shortest_decimal(tenth):
    assert as_tensor([tenth]).tolist() == ["1/10"]
    assert as_tensor(np.array([tenth])).tolist() == ["1/10"]


def test_extreme_numbers():
    assert as_tensor(np.array([2**64 - 1], dtype=np.uint64)).real == (2**64 - 1,)
    assert as_tensor(np.array([1e23, 1.0])).real == (10**23, 1)
    assert as_tensor([2**53, 2**53 + 1]).tolist() == [2**53, str(2**53 + 1)]
    assert as_tensor(np.array([True, False])).tolist() == [1, 0]
    assert "rounded" in as_tensor(np.array([1 / 3])).origin.notes[0]


def test_repeated_sparse_entries_add_up_exactly_and_the_matrix_is_untouched():
    matrix = scipy.sparse.coo_array((np.array([100, 100], dtype=np.int8), ([0, 0], [1, 1])))
    assert as_tensor(matrix).tolist() == [[0, 200]]
    assert matrix.nnz == 2


def test_the_callers_data_is_copied():
    rows, array = [1, 2], np.array([1, 2])
    tensors = as_tensor(rows), as_tensor(array)
    rows[0] = array[0] = 9
    assert [tensor.tolist() for tensor in tensors] == [[1, 2], [1, 2]]


def test_sympy_forms():
    pencil = as_matrix_tuple(sympy.Matrix([[y / 2 + sympy.I, 3 * x]]))
    assert pencil.tolist() == [[["i", 0]], [[0, 3]], [["1/2", 0]]]
    assert pencil.origin.variables == ("1", "x", "y")
    assert as_tensor(x**2 + 4 * x * y).tolist() == [[1, 2], [2, 0]]
    assert as_tensor(sympy.Poly(x**2, y, x)).tolist() == [[0, 0], [0, 1]]
    assert as_tensor(sympy.Matrix(ROWS) / sympy.sqrt(3)).tolist() == ROWS


def self_containing():
    rows = []
    rows.append(rows)
    return rows


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (None, "NoneType"),
        (3, "int"),
        ({1, 2}, "set"),
        ([[1, None]], r"entry \[0\]\[1\]"),
        ([[1, 2], [3]], "length 1"),
        ([[float("nan")]], "finite"),
        (np.array([[np.inf]]), "finite"),
        (np.zeros((2, 0)), "empty"),
        (np.ma.array([[1, 2]], mask=[[0, 1]]), "masked"),
        (np.array([["2020-01-01"]], dtype="datetime64[D]"), "does not hold numbers"),
        (flint.nmod_mat([[1]], 6), "6 is not prime"),
        (sympy.Matrix([[x * y]]), "x is a commuting variable"),
        (sympy.Matrix([[sympy.sin(x)]]), r"sin\(x\)"),
        (sympy.Matrix([[1, sympy.pi]]), "pi is irrational"),
        (sympy.Matrix([[x, sympy.Symbol("x", real=True)]]), "both named x"),
        ([1, 2], "not an array of shape 2"),
        (np.ones((1, 1, 1, 1)), "1×1×1×1"),
        ("x*y", "not a polynomial"),
        (self_containing(), "axes"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(source, message):
    with pytest.raises(InputError, match=message):
        as_matrix_tuple(source)


def test_a_path_is_loaded_and_a_string_is_not(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.json").write_text("[[1]]")
    assert as_tensor(tmp_path / "a.json").tolist() == [[1]]
    with pytest.raises(InputError, match="use load"):
        as_tensor("a.json")


def test_plain_json_needs_no_heavy_import():
    code = (
        "import sys; from hmd_exact.formats.inputs import as_tensor;"
        """as_tensor('[[1, 0.5, "1/3", "2-3i"]]');"""
        "assert not {'numpy', 'scipy', 'sympy', 'lark'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
