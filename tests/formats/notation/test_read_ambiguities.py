"""Input with two likely meanings is refused, and its unambiguous neighbours keep their values."""

import pytest
import sympy

from hmd_exact import InputError, identity, ncrk, parse


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[[I, A], [B, B*A]]", "write 1 or i"),
        ("[[I, A], [B, 0]]", "write 1 or i"),
        ("[[2I, x], [y, y*x]]", "write 1 or i"),
        ('[["2I", "A"], ["B", 0]]', "write 1 or i"),
        (r"\begin{pmatrix} \mathbf{I} & x \\ y & 0 \end{pmatrix}", "write 1 or i"),
        ("[[I_n, A], [B, B*A]]", "identity or a variable"),
        ("[[Id, x], [y, 0]]", "identity or a variable"),
        ("[[A, O], [O, O]]", "zero or a variable"),
        ("matrix([[~x, 1], [1, x]])", "column 10: ~ is read only as layout"),
        (r"[[x \ y, 1], [y, x]]", "only as layout"),
        ('[["n/a", 1]]', "missing number"),
        ("[0$3]", "only as layout"),
        ("[[2^3^2]]", "power of a power"),
        ("[[x y - x y]]", "entries or factors"),
        ("[[(x) (y)]]", "entries or factors"),
        ("[[mu, m], [u, 0]]", "Greek letter or a product"),
        (r"[[\frac123]]", "where this fraction ends"),
        ("transpose matrix {{1, 2}, {3, 4}}", "not a known function"),
        ("matrix {{inverse x, 1}}", "argument in parentheses"),
        ("{{1, 2}, {3, 4}} // Transpose", "operation or a comment"),
        ("np.array([[1, 2], [3, 4]]) % 2", "operation or a comment"),
        ("matrix{{1, 2}} ++ matrix{{3, 4}}", "direct sum"),
        ("matrix{{1, 2},--first\n{3, 4}}", "two signs or a comment"),
        ("R = QQ[i]\nmatrix{{i, 1}}", "ℚ.i. or a polynomial ring"),
        ("x2y + y2z", "as Singular and Macaulay2 write it"),
        ("R = QQ[x,y,SkewCommutative=>true]\nx*y + y*x", "options of a ring"),
        ("[[1; 2], [3; 4]]", "blocks or a tuple"),
        ("Matrix([<1, 2>, <3, 4>])", "in blocks"),
        (r"[[2\frac{1}{2}]]", "mixed number"),
        ("[[x^{(1)}, x^{(2)}]]", "power or a label"),
        (r"\begin{pmatrix} \sqrt[n]{2} \end{pmatrix}", "this root as a power"),
    ],
)
def test_matrices_refused(text, message):
    with pytest.raises(InputError, match=message):
        parse(text)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("[[I, 2I], [1, 0]]", [["i", "2i"], [1, 0]]),
        ("[[I*x, y], [0, x]]", [[["i", 0], [0, 1]], [[0, 1], [0, 0]]]),
        ("[[i*A]]", [[["i"]]]),
        (r"\begin{pmatrix} 2~x & \ 0 \end{pmatrix}", [[[2, 0]]]),
        ("$[[1, 2]]$", [[1, 2]]),
        ("{{1, 2}} // MatrixForm", [[1, 2]]),
        ("[1 2 % 2 entries\n 3 4]", [[1, 2], [3, 4]]),
        ("from sympy import I\nMatrix([[I, 1]])", [["i", 1]]),
        ("{[1; 2], [3; 4]}", [[[1], [2]], [[3], [4]]]),
        ("[[1 -2]]", [[1, -2]]),
        ("[[x 0]\n [0 x]]", [[[1, 0], [0, 1]]]),
        ("[[mu, m]]", [[[0, 1]], [[1, 0]]]),
    ],
)
def test_matrices_read(text, expected):
    assert parse(text).tolist() == expected


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("[1 j; -j 1]", "j is a variable"),
        ("[[x2, y]]", "not a power"),
        ("[[2I, x]]", "imaginary unit"),
        ("[[f(x + y)]]", "not a function"),
        ("syms x y z\nx^3 + y^3", "unused variables count only"),
    ],
)
def test_the_less_likely_meaning_draws_a_note(text, note):
    assert note in " ".join(parse(text).origin.notes)


def test_listed_variables_are_never_ambiguous():
    assert ncrk(parse("[[I, A], [B, B*A]]", variables="I,A,B")).exact == 2
    assert ncrk("[[1, A], [B, B*A]]").exact == 1
    assert parse("[[O, I_1, mu, m, u]]", variables="O,I_1,mu,m,u").shape == (5, 1, 5)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("x*x^-1 + y*y^-1 = 2I", "write 1 or i"),
        ("x*x^-1 = I_n", "identity or a variable"),
        ("~x*x = 1", "only as layout"),
        ("x ~= x", "inequality"),
        ("x^{2} ~= x^{2}", "inequality"),
        ("x⁻¹⁻¹ = x", "power of a power"),
        ("x^{-1}^{-1} = x", "power of a power"),
        ("x⁻¹^2 = x^-2", "power of a power"),
        ("(mu)^{-1} = u^{-1}m^{-1}", "Greek letter or a product"),
        ("(nu)^-1 = u^-1*n^-1", "Greek letter or a product"),
        ("xi = i*x", "Greek letter or a product"),
        (r"\mathbf{x} = x", "two fonts"),
        ((sympy.Symbol("i"), "i"), "only SymPy"),
        ((sympy.Symbol(r"\mathbf{x}"), r"\mathbf{x}"), "only SymPy"),
        ((sympy.Symbol("1"), 1), "cannot be the name"),
    ],
    ids=str,
)
def test_identities_refused(source, message):
    with pytest.raises(InputError, match=message):
        identity(source)


@pytest.mark.parametrize(
    "source",
    [
        "(x⁻¹)⁻¹ = x",
        r"(\mu m u)^{-1} = u^{-1}~m^{-1}\ \mu^{-1}",
        r"\mathbf{x}\mathbf{x} = \mathbf{x}^2",
        (sympy.Symbol("x_{1}"), "x_{1}"),
        (sympy.Symbol(r"\alpha"), "α"),
    ],
    ids=str,
)
def test_identities_hold(source):
    assert identity(source).holds is True
