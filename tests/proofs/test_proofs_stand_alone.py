"""Small proofs are checked as a reader would: from their text alone, in an algebra system."""

import json
import re
from fractions import Fraction

import numpy as np
import pytest
import reading
import reference
import sympy
from disguise import disguise, parts_of, zero_block_tuple

import hmd_exact

HIDDEN = disguise(zero_block_tuple(6, 6, (3, 4), count=3), first_axis=1)
GAUSSIAN = disguise(zero_block_tuple(3, 4, (2, 3), count=3), first_axis=1, gaussian=True)


def entries_of(tensor):
    real, imag = parts_of(tensor)
    return (real + sympy.I * imag).tolist()


def matrix_of(shown):
    if "M" in shown:
        return shown["M"]
    slices = [name for name in shown if name.startswith("A_")]
    terms = [sympy.Symbol(name.replace("A", "x")) * shown[name] for name in slices]
    return sum(terms[1:], terms[0])


def substituted(matrix, shown, text):
    values = {x: shown.get(x.name) for x in matrix.free_symbols}
    for x in (x for x, value in values.items() if value is None):
        values[x] = sympy.Matrix([[int(re.search(rf"\b{x} = (-?\d+)", text)[1])]])
    one = sympy.eye(next(iter(values.values())).rows)
    constant = sympy.kronecker_product(matrix.subs(dict.fromkeys(values, 0)), one)
    terms = (sympy.kronecker_product(matrix.diff(x), value) for x, value in values.items())
    assert all(abs(entry) <= 3 for value in values.values() for entry in value)
    return sum(terms, constant), one.rows


@pytest.mark.parametrize("method", ["descent", "algebraic"])
@pytest.mark.parametrize(
    ("source", "rank"),
    [
        ("[[0, x, y], [-x, 0, z], [-y, -z, 0]]", 3),
        ("[[alpha, b/2, c_1], [b, 0, 0], [(1+i)*c_1, 0, 0]]", 2),
        ("[[1, x, x + 1], [y, 2, y + 2], [0, z, z]]", 2),
        (HIDDEN, 5),
        (GAUSSIAN, 2),
    ],
)
def test_a_rank_from_a_substitution_and_a_zero_block(source, rank, method):
    proof = hmd_exact.ncrk(source, method=method).explain()
    shown, text = reading.equations(proof), reading.prose(proof)
    assert f"ncrk = {rank}" in text and "certificate" not in text and "polytope" not in text
    matrix = matrix_of(shown)
    if isinstance(source, str):
        assert (matrix - sympy.Matrix(reading.expression(source))).expand().is_zero_matrix
    else:
        slices = [matrix.diff(f"x_{k + 1}").tolist() for k in range(source.shape[0])]
        assert slices == entries_of(source)
    value, size = substituted(matrix, shown, text)
    assert (value - shown["M₀"]).expand().is_zero_matrix
    found = value.to_DM().rank()
    assert f"whose rank is {found}" in text and found > size * (rank - 1)
    if rank < min(matrix.shape):
        left, right = shown["V"], shown["U"]
        assert (left * matrix * right.T).expand().is_zero_matrix
        assert sum(matrix.shape) - left.to_DM().rank() - right.to_DM().rank() == rank
        assert max(abs(entry) for entry in [*left, *right]) < 1000
    assert text.count("Upper bound") == text.count("Lower bound") == 1


def test_an_identity_from_its_linearisation():
    hua = "x - (x^-1 + (y^-1 - x)^-1)^-1 = x*y*x"
    proof = hmd_exact.identity(hua).explain()
    shown = reading.equations(proof)
    assert hua in proof and "certificate" not in proof
    linear, left, right = shown["L"], shown["V"], shown["U"]
    assert (left * linear * right.T).expand().is_zero_matrix
    assert 2 * linear.rows - left.rank() - right.rank() == linear.rows - 1
    assert linear[1:, 1:].det() != 0


def test_a_counterexample_to_an_identity():
    shown = reading.equations(hmd_exact.identity("(x + y)^-1 * x = x * (x + y)^-1").explain())
    x, y = shown["x"], shown["y"]
    assert (x + y).inv() * x - x * (x + y).inv() == shown["M₀"] != sympy.zeros(2)


def polytope_data(result, tensor):
    """The spectra at the proof's point, and its weights with the least sum on the support."""
    proof = result.explain()
    shown, text = reading.equations(proof), reading.prose(proof)
    assert "certificate" not in text
    array = np.array([shown[f"T{k}"].tolist() for k in "₀₁₂"[: tensor.shape[0]]], object)
    assert array.tolist() == entries_of(tensor)
    assert all(shown[name].det() != 0 for name in shown if name.startswith("B"))
    moved = reading.acted(shown, "B", array)
    assert (moved == reading.from_kets(shown["T′"], moved.shape)).all()
    weights = [list(map(Fraction, map(str, shown[f"w{k}"]))) for k in "₁₂₃"]
    support = zip(*np.nonzero(moved != 0), strict=True)
    level = min(sum(w[i] for w, i in zip(weights, index, strict=True)) for index in support)
    assert Fraction(re.search(r"these sums is κ = ([\d./]*\d)", text)[1]) == level
    return reading.spectra(reading.acted(shown, "g", moved)), weights, level, text


def stated(text, pattern):
    return Fraction(re.search(rf"So {pattern} ([\d./]*\d)", text)[1])


@pytest.fixture(params=[("W", False), ("W", True), ("T10", False)], ids=str)
def tensor(request):
    name, gaussian = request.param
    return disguise(reference.array(name), gaussian=gaussian, size=2)


def test_a_stable_rank(tensor):
    result = hmd_exact.stable_rank(tensor)
    spectra, weights, level, text = polytope_data(result, tensor)
    lower = stated(text, "R ≥")
    assert min(1 / p[0] for p in spectra) >= lower - 1e-12
    assert sum(max(w, 0) for row in weights for w in row) / level == result.exact
    most = int(3 ** (sum(tensor.shape) / 2))
    assert result.exact - lower < Fraction(1, result.exact.denominator * most)


def test_a_least_norm(tensor):
    result = hmd_exact.min_norm(tensor)
    spectra, weights, level, text = polytope_data(result, tensor)
    assert sum(p @ p for p in spectra) <= stated(text, "min ‖p‖² ≤") + 1e-12
    assert level**2 / sum(w * w for row in weights for w in row) == result.exact
    assert "not semistable" in text


def test_a_quantum_functional(tensor):
    result = hmd_exact.quantum_functional(tensor, digits=6)
    spectra, weights, level, _ = polytope_data(result, tensor)
    assert np.exp(sum(-p @ np.log(p) for p in spectra) / 3) >= result.lower - 1e-13
    sums = (np.log(np.exp(3 * np.array(row, float)).sum()) for row in weights)
    assert np.exp(sum(sums) / 3 - float(level)) <= result.upper + 1e-13


@pytest.mark.parametrize("form", ["x^3 - y^2*z", "(a + b)^4*(2*a - b)/3", "alpha_1^2*B + i*B^3"])
def test_a_polynomial_is_stated_as_one(form):
    shown = reading.equations(hmd_exact.min_norm(form, symmetric=True).explain())
    assert sympy.expand(shown["f"] - reading.expression(form)) == 0


def test_kets_are_stated_as_kets():
    assert (
        "T = |001> + 1/2*|010> - i*|100>" in hmd_exact.scale("|001> + |010>/2 - i|100>").explain()
    )


@pytest.mark.parametrize(
    "notation",
    [
        {"kind": "homogeneous polynomial", "variables": ["x", "y"]},
        {"kind": "matrix of linear forms", "variables": ["x", "x"]},
        {"kind": "matrix of linear forms", "variables": ["x", "i"]},
        {"kind": "matrix of linear forms", "variables": ["x1", "x_1"]},
        {"kind": "matrix of linear forms", "variables": ["x", "2*x"]},
        {"kind": "matrix of linear forms", "variables": ["x"]},
        {"kind": [], "variables": [{}, 3]},
        "x",
    ],
)
def test_a_false_record_of_the_notation_cannot_change_the_statement(notation):
    certificate = json.loads(json.dumps(hmd_exact.stable_rank("|001> + 2|010>").certificate))
    certificate["run"]["notation"] = notation
    certificate["problem"]["input"]["shape"] = [2, 2, 2]
    assert "T = |001> + 2*|010>" in hmd_exact.verify(certificate).explain()


def test_the_input_given_names_the_variables_whatever_the_certificate_says():
    matrix = "[[x, 2*y], [0, x]]"
    certificate = json.loads(json.dumps(hmd_exact.ncrk(matrix).certificate))
    certificate["run"]["notation"]["variables"] = ["y", "x"]
    assert "2*x" in hmd_exact.verify(certificate).explain()
    text = hmd_exact.verify(certificate, matrix).explain()
    assert "2*y" in text and "2*x" not in text


def test_a_wide_claim_still_gets_the_bounds_that_its_verdict_needs():
    certificate = hmd_exact.min_norm(hmd_exact.tensors.w()).certificate
    certificate["claim"] |= {"lower": "0", "upper": "3", "exact": None}
    text = reading.prose(hmd_exact.verify(certificate).explain())
    assert "not semistable" in text and "So min ‖p‖² ≥ 5/3" in text


@pytest.mark.parametrize(
    ("matrix", "parts"),
    [
        ([[1, 2], [3, 4]], ["F = 2", "Some scaling has uniform"]),
        ([[1, 1], [0, 1]], ["but none has them", "the row 2 of A is zero outside the column 2"]),
        ([[1, 1, 1], [1, 0, 0], [1, 0, 0]], ["b = (2, 1/2, 1/2)", "rows 2, 3", "only 1/3"]),
    ],
)
def test_a_matrix_scaling(matrix, parts):
    proof = hmd_exact.scale_matrix(matrix).explain()
    assert reading.equations(proof)["A"].tolist() == matrix and "certificate" not in proof
    assert all(part in reading.prose(proof) for part in parts)


def test_a_wide_claim_still_gets_the_cut_that_its_point_needs():
    certificate = hmd_exact.min_norm(hmd_exact.tensors.w()).certificate
    certificate["claim"] |= {"lower": "0", "exact": None, "semistable": None}
    assert "So min ‖p‖² ≥ 5/3" in reading.prose(hmd_exact.verify(certificate).explain())


def test_a_moved_tensor_is_a_polynomial_exactly_if_it_is_symmetric():
    padded = hmd_exact.parse("x^3*y", shape=[1001] * 4)
    shown = reading.equations(hmd_exact.quantum_functional(padded, symmetric=True).explain())
    assert shown["T′"] == reading.expression("4*X_0^3*X_1")
    # The first axis is not acted on, so it keeps its three slices.
    result = hmd_exact.min_norm("(x+y)^3 + z^3", symmetric=True, tuple=True)
    assert reading.equations(result.explain())["T′"] == reading.expression("|000> + |100> + |211>")


def test_numbers_past_the_length_that_python_prints():
    result = hmd_exact.stable_rank("|001> + 2|010> + |100>", [10**5000] * 3, max_steps=1)
    assert f"α = (1{'0' * 5000}," in reading.prose(result.explain())
