"""Which variables are scalars: by the option, or by the input's own declarations."""

from pathlib import Path

import pytest
import sympy

import hmd_exact
from hmd_exact import InputError, parse
from hmd_exact.formats.equations import as_equation
from hmd_exact.formats.writing import canonical_json

CASES = Path(__file__).parents[1] / "cases"
X, Y = sympy.symbols("x y", commutative=False)
s, t = sympy.symbols("s t")


@pytest.mark.parametrize("given", ["t,lambda", "λ, t", r"t \lambda", ["t", "lambda"], (t, "λ")])
def test_the_ways_to_name_them(given):
    assert parse("[[t*x, lambda*y]]", scalars=given).scalars == ("lambda", "t")


@pytest.mark.parametrize(
    ("source", "options", "scalars"),
    [
        ("[[x, y - t]]", {"scalars": t}, "t"),
        ("[[x, y - t]]", {"scalars": "all"}, "t x y"),
        ("[[xy, tx]]", {"scalars": "t", "variables": "x,y"}, "t"),
        ("[[i*x]]", {"scalars": "i"}, "i"),
        ([[[1, 0]], [[0, 1]]], {"scalars": "all"}, "x_1 x_2"),
        (parse("[[x, t*x]]"), {"scalars": "t"}, "t"),
        (sympy.Matrix([[s * t]]), {"scalars": "all"}, "s t"),
        (sympy.Matrix([[s * t]]), {"scalars": "t"}, "t"),
    ],
)
def test_the_option(source, options, scalars):
    matrix = parse(source, **options)
    assert matrix.scalars == tuple(scalars.split()) and "taken to commute" not in str(matrix.origin)
    assert parse(canonical_json(matrix)).scalars == matrix.scalars


@pytest.mark.parametrize(
    ("source", "scalars"),
    [
        (sympy.Matrix([[X, t * X], [Y, t * Y]]), "t"),
        (sympy.Matrix([[X - t, s]]), "s t"),
        (sympy.Matrix([[s * t, 1]]).to_DM(), "s t"),
        ("x, y = symbols('x y', commutative=False)\nt = symbols('t')\n[[t*x, y]]", "t"),
        ("R = QQ[x,y,z]\nmatrix{{x*y, 1}, {y*x, 1}}", "x y"),
        ("R.<x,y> = QQ[]\nmatrix([[x^2, y*x]])", "x y"),
        ("| x_0x_1 x_0 |\n| x_1 1 |", "x_0 x_1"),
        ("{{A x ** y, inv[x - B]}}", "A B"),
    ],
)
def test_a_declaration_with_its_caveat(source, scalars):
    matrix = parse(source)
    assert matrix.scalars == tuple(scalars.split())
    assert any(x.endswith(", ".join(matrix.scalars)) for x in matrix.origin.caveats)


@pytest.mark.parametrize(
    ("text", "scalars"),
    [
        ("A a ** b == a ** (A b)", "A"),
        ("x_1 ** y2 ** alpha == inv[z]", "alpha y2"),
        ("SNC[A]\nA ** B == B ** A", "B"),
        ("SetCommutative[t]\nt ** x == x ** t", "t"),
        ("SetCommutative[a]\na_1 ** b == b ** a_1", "a_1"),
        ("SNC[A]\nA_1 ** A_2 == B_1", "B_1"),
        ("A*B = B*A", ""),
    ],
)
def test_ncalgebras_rule(text, scalars):
    assert as_equation(text).scalars == tuple(scalars.split())


@pytest.mark.parametrize(
    "source",
    [
        "R = QQ[x,y,z]\nmatrix{{0, x, y}, {-x, 0, z}, {-y, -z, 0}}",
        sympy.Matrix([[0, s, t], [-s, 0, 1], [-t, -1, 0]]),
    ],
)
def test_a_linear_matrix_in_commuting_variables_stays_a_tuple(source):
    assert (hmd_exact.ncrk(source).exact, hmd_exact.ncrk(source, scalars="all").exact) == (3, 2)


def test_a_ring_commutes_only_once_two_variables_meet_unbidden():
    skew = "R = QQ[x,y,z,t]\nmatrix{{0, X, y}, {-X, 0, z}, {-y, -z, 0}}"
    assert hmd_exact.ncrk(skew.replace("X", "t*x")).exact == 2
    assert hmd_exact.ncrk(skew.replace("X", "t*x"), scalars="t").exact == 3
    squared = hmd_exact.ncrk(skew.replace("X", "x^2"), modulus=7)
    assert squared.exact == 3 and "--scalars" in squared.caveats[0]


def test_a_converted_file_is_the_same_input_and_its_scalars_take_values():
    converted = canonical_json(matrix := parse("[[t*x - x, 0]]", scalars="t"))
    assert hmd_exact.verify(hmd_exact.ncrk(matrix), converted).exact == 1
    assert hmd_exact.ncrk(converted, set="t=1").exact == 0


def test_verify_reads_an_input_that_needs_the_certificates_scalars():
    matrix, equation = sympy.Matrix([[s * t, 1]]), "syms t x\nt*x = x*t"
    assert hmd_exact.verify(hmd_exact.ncrk(matrix, scalars="all"), matrix).caveats
    assert hmd_exact.verify(hmd_exact.identity(equation, scalars="t"), equation).holds
    with pytest.raises(hmd_exact.CertificateError, match="another input"):
        hmd_exact.verify(hmd_exact.ncrk("[[i, 1]]", scalars="i"), "[[i, 1]]")


def test_the_files_that_were_misread():
    assert hmd_exact.identity(CASES / "resolvent.tex", scalars="lambda,mu").holds
    assert hmd_exact.identity(CASES / "resolvent-ncalgebra.txt").holds
    assert hmd_exact.ncrk(CASES / "lambda-column.tex", scalars="lambda").exact == 1
    assert hmd_exact.identity((t * X * (t + Y * X) ** -1, (t + X * Y) ** -1 * X * t)).holds


def test_the_caveat_on_order_leaves_out_the_scalars():
    for source in ("[[x, t*u*x], [y, t*u*y]]", parse("[[x, t*u*x], [y, t*u*y]]")):
        (caveat,) = hmd_exact.ncrk(source, scalars="t").caveats
        assert caveat.startswith("u, x, y are taken not to commute") and "--scalars" in caveat


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        ("[[x, y]]", {"scalars": "t"}, "names t, which is not a variable"),
        ("[[1, 2]]", {"scalars": "t"}, "needs a matrix with variables"),
        ("x^3 + t^3", {"scalars": "all"}, "needs a matrix with variables"),
        ("[[t]]", {"scalars": "t", "set": "t=1"}, "--set gives it a value"),
        ("[[t]]", {"scalars": 3}, "a list of names"),
        ("[[t]]", {"scalars": "t", "modulus": 2}, "modulo 2"),
        ("[[t]]", {"scalars": "t", "method": "descent"}, "takes no scalars"),
        (sympy.Matrix([[s * t]]), {}, "--scalars.*commutative=False"),
        ("[[all*x]]", {"scalars": "all"}, "rename it"),
        ("R = QQ[x,y,t]\nmatrix{{t*x*y}}", {"scalars": "t"}, "commuting variable"),
        ("R = GF(2)[x,y]\nmatrix{{x*y}}", {}, "commuting variable"),
        ('{"shape": [1, 1], "scalars": "t", "entries": []}', {}, "list of names"),
    ],
)
def test_refusals(source, options, message):
    with pytest.raises(InputError, match=message):
        hmd_exact.ncrk(source, **options)


@pytest.mark.parametrize("name", ["stable_rank", "quantum_functional", "polytope", "scale_matrix"])
def test_the_other_quantities_point_to_set_and_to_a_grid(name):
    plain = [(text, {}) for text in ("[[[t]]]", "|00> + t|11>", "x^2 + t*y^2", "f(x) = t*x^2")]
    for source, options in [("[[t, 1], [1, x]]", {"scalars": "t"}), *plain]:
        with pytest.raises(InputError, match=r"--set.*grid"):
            getattr(hmd_exact, name)(source, **options)
