"""A Tensor converts and computes as NumPy's and SymPy's own arrays do."""

import json
import pickle
from fractions import Fraction
from functools import partial

import numpy as np
import pytest
import sympy
from sympy import I, Rational, cbrt, exp, pi, sqrt

import hmd_exact
from hmd_exact import InputError, parse, tensors

HIDDEN_GHZ = [[[3, 1 + 2j], [-2, 5]], [[1j, 4], [7, -3]]]


def gaussian(seed, *shape):
    rng = np.random.default_rng(seed)
    return rng.integers(-5, 6, shape) + 1j * rng.integers(-5, 6, shape) * (rng.random(shape) < 0.7)


def marginal(state, axis):
    rows = np.moveaxis(state, axis, 0).reshape(state.shape[axis], -1)
    return rows @ rows.conj().T / np.linalg.norm(rows) ** 2


@pytest.mark.parametrize(
    ("text", "entries"),
    [
        ("[[1/3, 2], [0, -5]]", [Rational(1, 3), 2, 0, -5]),
        ("[[i, 1/2 - 3i], [0, 1]]", [I, Rational(1, 2) - 3 * I, 0, 1]),
        ("[[sqrt(6), sqrt(10)], [1, sqrt(15)/7]]", [sqrt(6), sqrt(10), 1, sqrt(15) / 7]),
        ("[[cbrt(4), -cbrt(2)], [1, i*sqrt(3)]]", [cbrt(4), -cbrt(2), 1, I * sqrt(3)]),
        ("[[E(5), E(5)^3], [1, 0]]", [exp(2 * pi * I / 5), exp(6 * pi * I / 5), 1, 0]),
        ("[[sqrt(2 - sqrt(2)), 1], [0, sqrt(2)]]", [sqrt(2 - sqrt(2)), 1, 0, sqrt(2)]),
        ("[[cos(2*pi/7), 1], [0, 0]]", [sympy.cos(2 * pi / 7), 1, 0, 0]),
        ("[[CRootOf(x^3 - x - 1, 1), 1], [0, 0]]", [sympy.rootof("x**3 - x - 1", 1), 1, 0, 0]),
        ("(|00> + 3|11>)/sqrt(10)", [1 / sqrt(10), 0, 0, 3 / sqrt(10)]),
        ("x^2 + x*y", [1, Rational(1, 2), Rational(1, 2), 0]),
    ],
)
def test_conversions(text, entries):
    tensor, expected = parse(text), sympy.Matrix(2, 2, entries)
    found, numbers = tensor.to_sympy(), np.array(expected.evalf(30), complex)
    assert isinstance(found, sympy.Matrix) and not found.atoms(sympy.Float) | found.free_symbols
    assert max(abs(found.evalf(30) - expected.evalf(30))) < 1e-28
    assert np.asarray(tensor) == pytest.approx(numbers, abs=1e-15)
    assert np.iscomplexobj(np.asarray(tensor)) == numbers.imag.any()
    assert complex(tensor[0, -1]) == pytest.approx(numbers[0, 1])


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("i", I),
        ("1/2 - 3i", Rational(1, 2) - 3 * I),
        ("1 + cbrt(2)", 1 + cbrt(2)),
        ("E(5)", exp(2 * pi * I / 5)),
        ("CRootOf(x^3 - x - 1, 1)", sympy.rootof("x**3 - x - 1", 1)),
    ],
)
def test_sympy_takes_the_lists_at_their_values(text, value):
    lists = (tensor := parse(f"[[{text}, 1/3, 0]]")).tolist()
    for found in sympy.Matrix(lists), sympy.Matrix(sympy.sympify(lists)):
        assert not found.atoms(sympy.Float) | found.free_symbols
        assert abs(found[0].evalf(30) - value.evalf(30)) < 1e-28
        assert found[1:] == [Rational(1, 3), 0]
    assert json.loads(json.dumps(lists)) == lists and parse(lists) == tensor
    assert b"hmd_exact" not in pickle.dumps(lists)


def test_radicals_stay_radicals_and_other_orders_are_arrays():
    assert parse("[sqrt(2) + sqrt(3), 1]").to_sympy() == sympy.Array([sqrt(2) + sqrt(3), 1])
    assert tensors.w().to_sympy() == sympy.Array([[[0, 1], [1, 0]], [[1, 0], [0, 0]]])


def test_a_field_that_a_certificate_does_not_name():
    certificate = hmd_exact.ncrk("[[x, cbrt(2)*x], [cbrt(4)*y, 2*y]]").certificate
    del certificate["run"]
    (a, b), *_ = hmd_exact.verify(certificate).shrunk_subspace.to_sympy().tolist()
    assert abs((a + cbrt(2) * b).evalf(50)) < 1e-40 < abs(a)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("stored", [parse, lambda x: parse(x) + 0 * x], ids=["dense", "sparse"])
def test_arithmetic_agrees_with_numpy(seed, stored):
    a, b, g, h = (gaussian(seed + k, *x) for k, x in enumerate([(2, 3, 4)] * 2 + [(5, 3), (4, 4)]))
    t = stored(a)
    pairs = [
        (t + b, a + b),
        (b - t, b - a),
        (-t - parse(b), -a - b),
        (np.int64(3) * t * "2 - i" / Fraction(1, 4), a * (24 - 12j)),
        (t.transpose(2, 0, 1), a.transpose(2, 0, 1)),
        (t.transpose((0, -1, 1)), a.transpose(0, 2, 1)),
        (t.transpose(), a.T),
        (t[1], a[1]),
        (sum([t[..., 0], t[..., 2]]), a[..., 0] + a[..., 2]),
        (t[:, -1, ::-2], a[:, -1, ::-2]),
        (t.act(None, g, h), np.einsum("jb,kc,ibc->ijk", g, h, a)),
        (g @ t[0] @ h, g @ a[0] @ h),
        (t[0] @ h[0], a[0] @ h[0]),
    ]
    for found, expected in pairs:
        assert isinstance(found, hmd_exact.Tensor) and found == parse(expected)
    assert [[[complex(x) for x in row] for row in matrix] for matrix in t] == a.tolist()


def test_arithmetic_across_fields_and_dropped_factors():
    a, b = parse("[[sqrt(2), 1], [0, i]]"), parse("[[sqrt(3), 0], [sqrt(3), 2*sqrt(3)]]")
    left, right = sympy.Matrix([[sqrt(2), 1], [0, I]]), sqrt(3) * sympy.Matrix([[1, 0], [1, 2]])
    pairs = [(a + b, left + right), (a @ b, left * right), (b @ a, right * left)]
    for found, expected in [
        *pairs,
        (sqrt(2) * b, sqrt(2) * right),
        (a / "sqrt(2)", left / sqrt(2)),
    ]:
        assert (found.to_sympy() - expected).expand().is_zero_matrix
    assert b + b == 2 * b and (a - a).is_zero() and (a @ a)[0, 0] == 2
    assert [type(x) for x in parse("[2, 1/2, 0]")] == [int, Fraction, int]


def test_what_an_input_means_survives_arithmetic():
    matrix = parse("[[x, y], [y, 0]]")
    assert (matrix.act(None, [[1, 1], [0, 1]], None) * 2).origin.variables == ("x", "y")
    assert hmd_exact.ncrk(parse("matrix(GF(2), [[1, 1], [1, 3]])").transpose()).exact == 1
    assert (parse("[0.70710678, 1]") * 2).origin.caveats and (parse("[1]") * 2**0.5).origin.caveats
    mixed = parse(np.eye(4), qubits=True, density=True)
    assert hmd_exact.min_norm(2 * mixed).exact == hmd_exact.min_norm(mixed).exact == 1


def test_polynomials_prime_fields_and_common_factors():
    total = parse("x^2 + y^2") + "x*y" - 2 * parse("x^2 - y^2")
    assert total == parse("-x^2 + x*y + 3*y^2") and total.origin.variables == ("x", "y")
    modular = parse("R = GF(5)[x,y]\n[[x, 2*x], [3*y, y]]")
    assert modular.act(None, None, hmd_exact.ncrk(modular).shrunk_subspace).is_zero()
    assert parse("[[sqrt(2), 0], [0, sqrt(2)]]") * "sqrt(2)" == parse([[2, 0], [0, 2]])
    assert (parse("[[pi, 0]]") + "[[pi, pi]]").origin.factor == "pi"
    assert not (-tensors.w() / 2).origin.caveats
    assert np.asarray(parse(["1e308", "3e-308"])).tolist() == [1e308, 3e-308]


def test_a_witness_is_tested_in_one_line():
    hook = parse("[[x, y, z], [y, 0, 0], [z, 0, 0]]").act(
        None, gaussian(1, 3, 3), gaussian(2, 3, 3)
    )
    subspace = hmd_exact.ncrk(hook).shrunk_subspace
    images = hook.act(None, None, subspace)
    assert sympy.Matrix.hstack(*(x.to_sympy() for x in images)).rank(simplify=True) == 1
    assert subspace.to_sympy().rank() == 2


@pytest.mark.parametrize(
    ("given", "search"),
    [
        (HIDDEN_GHZ, partial(hmd_exact.scale, epsilon="1e-12")),
        (HIDDEN_GHZ, partial(hmd_exact.scale, epsilon="1e-400")),
        (HIDDEN_GHZ, partial(hmd_exact.scale, epsilon="1e-400", target="*; 1/2,1/2; *")),
        (gaussian(0, *[2] * 9), partial(hmd_exact.scale, epsilon="1e-40", no_verdict=True)),
        ("[[[3, sqrt(2), 3], [-2, 5, -2]], [[1, 4, 1], [7, -3, 7]]]", hmd_exact.min_norm),
        ("[[[3, sqrt(2), 3*sqrt(2)], [-2, 5, 15]], [[i, 4, 12], [7, -3, -9]]]", hmd_exact.min_norm),
    ],
)
def test_a_scaling_arrives_as_usable_doubles(given, search):
    result = pickle.loads(pickle.dumps(search(tensor := parse(given))))
    state = np.asarray(tensor)
    for axis, g in enumerate(result.scaling):
        state = np.moveaxis(np.tensordot(np.array(g), state, (1, axis)), 0, axis)
    for found in state, np.asarray(tensor.act(*result.scaling)):
        assert marginal(found, 1) == pytest.approx(np.eye(2) / 2, abs=1e-6)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: np.asarray(parse([10**400, 1])), "divided by 2\\*\\*1329"),
        (lambda: np.asarray(parse(["1e-400", 0])), "outside the range of doubles"),
        (lambda: np.asarray(tensors.w(40)), "past the limit"),
        (
            lambda: parse(np.ones((1, 4200))).act(np.ones((4200, 1)), None),
            "past the limit",
        ),
        (lambda: tensors.w() + tensors.w(4), "2×2×2 and 2×2×2×2 cannot be added"),
        (lambda: parse("[[x]]") + "[[y]]", "different variables"),
        (lambda: parse("x^2 + y^2") + "x*y" - "y^2 + z^2", "different variables"),
        (lambda: parse("[[pi, 0], [0, pi]]") - np.eye(2), "lost a factor"),
        (lambda: tensors.w().transpose(np.array([5, 0, 1])), "an order of"),
        (lambda: tensors.w() * "pi", "exact algebraic number"),
        (lambda: tensors.w() * tensors.w(), "exact algebraic number"),
        (lambda: tensors.w().act(np.eye(2)), "each of the 3 axes"),
        (lambda: tensors.w().act(None, np.eye(3), None), "axis 1 needs a matrix with 2 columns"),
        (lambda: tensors.w().transpose(0, 0, 1), "an order of"),
        (lambda: tensors.w() @ np.eye(2), "use act"),
    ],
)
def test_refusals(attempt, message):
    with pytest.raises(InputError, match=message):
        attempt()
