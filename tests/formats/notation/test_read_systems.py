"""What algebra systems take and print: each is read as they mean it, or refused by name.

The printouts of Macaulay2, Singular, Julia and Octave follow those of the programs themselves.
"""

import pytest

from hmd_exact import InputError, identity, parse
from hmd_exact.formats import input_limits

MATRIX = [[[1, 0], [0, 0]], [[0, 2], [0, -1]], [[0, "-1/2"], [0, 0]]]
"""[[x, 2y − z/2], [0, −y]]."""


@pytest.mark.parametrize(
    "text",
    [
        "R = QQ[x,y,z]\nM = matrix{{x, 2*y-(1/2)*z}, {0, -y}}",
        "o2 = | x 2y-1/2z |\n     | 0 -y      |",
        "{1} | x 2y-1/2z |\n{1} | 0 -y      |",
        "R.<x,y,z> = PolynomialRing(QQ)\nmatrix(R, 2, [x, 2*y - 1/2*z, 0, -y])",
        "[          x 2*y - 1/2*z]\n[          0          -y]",
        "ring r = 0,(x,y,z),dp;\nmatrix m[2][2] = x, 2y-1/2z, 0, -y;",
        "x,2y-1/2z,\n0,-y",
        "Q := Rationals();\nR<x,y,z> := PolynomialRing(Q, 3);\nMatrix(R, 2, 2, [x,2*y-z/2,0,-y]);",
        "with(LinearAlgebra):\nA := Matrix([[x, 2*y - z/2], [0, -y]]);",
        "Out[3]= {{x, 2 y - z/2}, {0, -y}}",
        "Out[4]//InputForm= {{x, 2*y - z/2},\n {0, -y}}",
        "@variables x y z\nNum[x 2y-(1//2)*z; 0 -y]",
        "using Oscar\nR, (x, y, z) = polynomial_ring(QQ, [:x, :y, :z])\nR[x 2*y-1//2*z; 0 -y]",
        "[x   2*y - 1//2*z]\n[0             -y]",
        "%{\n[1 2; 3 4]\n%}\nsyms x y z\n[x 2*y-z/2; 0 -y]",
    ],
)
def test_a_matrix(text):
    assert parse(text).tolist() == MATRIX


@pytest.mark.parametrize(
    "text",
    [
        "R = QQ[w..z]\nf = x^3+3*x*y*z-(1/2)*y^2*z",
        "kk = QQ; S = kk[w,x,y,z]; R = kk[a,b]; use S; x^3+3*x*y*z-(1/2)*y^2*z",
        'R = PolynomialRing(QQ, "w,x,y,z", order="lex")\nx^3 + 3*x*y*z - 1/2*y^2*z',
        "S = PolynomialRing(QQ, 4, 't')\nw, x, y, z = S.gens()\nx**3 + 3*x*y*z - y**2*z/2",
        "ring r=0,(w,x,y,z),dp;\npoly f = x3+3xyz-1/2y2z;",
        "ring r=0,x(0..3),dp;\nx(1)^3+3*x(1)*x(2)*x(3)-1/2*x(2)^2*x(3)",
        "R = QQ[x_0..x_3]\nx_1^3+3*x_1*x_2*x_3-(1/2)*x_2^2*x_3",
        "R = QQ[vars(0..3)]\nb^3+3*b*c*d-(1/2)*c^2*d",
        "P<w,x,y,z> := PolynomialRing(RationalField(), 4);\nf := x^3 + 3*x*y*z - 1/2*y^2*z;",
        "R, x = polynomial_ring(QQ, :x => 1:4)\nx[2]^3 + 3*x[2]*x[3]*x[4] - 1//2*x[3]^2*x[4]",
        "f[w_, x_, y_, z_] := x^3 + 3 x y z - (y^2 z)/2",
        "f(w, x, y, z) := x^3 + 3*x*y*z - (1/2)*y^2*z;",
        r"$f(w,x,y,z) = x^{3}+3\,x\,y\,z-\frac{1}{2}y^{2}z$",
    ],
)
def test_a_cubic_form_with_an_unused_variable(text):
    entries = parse(text).tolist()
    nonzero = {
        (i, j, k): entries[i][j][k]
        for i in range(4)
        for j in range(i, 4)
        for k in range(j, 4)
        if entries[i][j][k]
    }
    assert len(entries) == 4 and nonzero == {(1, 1, 1): 1, (1, 2, 3): "1/2", (2, 2, 3): "-1/6"}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Complex{Int64}[1 + 0im 0 + 1im; 0 + 1im -1 + 0im]", [[1, "i"], ["i", -1]]),
        ("2×2 Matrix{Complex{Int64}}:\n 1+0im   0+1im\n 0+1im  -1+0im", [[1, "i"], ["i", -1]]),
        ("2-element Vector{ComplexF64}:\n 0.0 + 0.5im\n 2.0 + 0.0im", [["1/2*i"], [2]]),
        ("Rational{Int64}[1//2 3; 0 1]", [["1/2", 3], [0, 1]]),
        ("C =\n\n   1 + 2i   3 + 0i\n   4 + 0i   0 - 5i", [["1+2i", 3], [4, "-5i"]]),
        ("matrix {{1p53, .25p53e1}}", [[1, "5/2"]]),
        ("| 1.5+2ii .25 |", [["3/2+2i", "1/4"]]),
        ("R = CC[x]\n| iix 2iix |", [[["i", "2i"]]]),
        ("R = QQ[h,i]\nmatrix{{i, h}}", [[[0, 1]], [[1, 0]]]),
        ("R = QQ[x]\nS = QQ[x,y]\nmatrix(R, {{x}})", [[[1]]]),
        ("U = QQ[a_1..a_2]\nV = QQ[b_1..b_3]\nS = U**V\na_2*b_1", [[0, 0, 0], [1, 0, 0]]),
        ("var('x')\n[[x, x2]]", [[[1, 0]], [[0, 1]]]),
        ("x2*y3 - x3*y2", [[0] * 4] * 2 + [[0, 0, 0, 1], [0, 0, -1, 0]]),
        ("[1 2\n 3 4]", [[1, 2], [3, 4]]),
        ("1 2\n# the second row\n3 4", [[1, 2], [3, 4]]),
        ("x+y,\ny", [[[1], [0]], [[1], [1]]]),
        ("|00> + 0|11>", [[1, 0], [0, 0]]),
        ("np.array([1, 2, 3, 4]).reshape(-1, 2)", [[1, 2], [3, 4]]),
    ],
)
def test_values(text, expected):
    assert parse(text).tolist() == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("R = GF(2^3)[x,y]\nx^2 + y^2", "names a finite field"),
        ("ring r = (32003,a),(x,y),dp;\nx2+y2", "finite field"),
        ("Taken modulo 2:\n1 1\n1 -1", "finite field"),
        ("K.<a> = NumberField(x^2 - 2)\n[[a]]", "number field"),
        ("R = QQ[x,y]/(x^2)\nx^3 + y^3", "no relations"),
        ("R = QQ[t][x,y]\nt*x^2 + y^2", "of rings, only"),
        ("R = QQ[x,y]\nx^2 + t*y^2", "t is not among .* --set"),
        ("R = QQ[x_0..x_999999]\nx_0", "limit"),
        ("syms x y\n[x*y 1; y*x 1]", "commuting variable"),
        ("| x2 y |\n| y z2 |", r"x\^2 as Singular and Macaulay2"),
        ("| x y |\n| y z |\n\n| z x |\n| x y |", "blocks"),
        ("[1 2]\n[3 4]\n\n[5 6]\n[7 8]", "blocks"),
        ("R = QQ[a..f]\n| a 2e-3f |", "e is a variable here"),
        ("R = QQ[a..j]\n| a 2j |", "j is a variable here"),
        (" 3            1 2\nx  + 3x*y*z - -y z\n              2", "a line of their own"),
        ("3    2\nu  - v w", "a line of their own"),
        ("x x\n 0 1", "a line of their own"),
        ("[ 2   2]\n[x   y ]", "a line of their own"),
        ("i1 : R = QQ[x]\ni2 : x^2", "part of a session"),
        ("map(R^2,R^2,{{x, y}, {0, -y}})", "toString"),
        ("m[1,1]=x\nm[1,2]=y", "Singular"),
        ("Matrix(Rationals(), 3, [1,2,3,4,5,6]);", "columns in Magma"),
        ("F[1 1; 1 -1]", "over a ring F"),
        ("Matrix(2, 2, {(1, 1) = x})", "listlist"),
        ("SparseArray[{{1, 1} -> 1}]", "sparse"),
        ("{{3,1},{2,1}} // Transpose[#]&", "operation or a comment"),
        ("np.array([[3,1],[1,1]]) % p", "operation or a comment"),
        ("1 %i\n2 %i", "Maxima's %i"),
        ("[1 2;;; 3 4]", "by pages"),
        ("3×3 Matrix{Int64}:\n 1  2\n 3  4\n 5  6", "size that Julia states"),
        ("[1//2im 1; 1 1]", "Julia divides"),
        ("[1.0d0 2.0d0; 3.0d0 4.0d0]", "Fortran"),
        ("[[im, m]]", "looks like a variable"),
        ("D =\n Columns 1 through 2:\n 1 2\n Columns 3 through 4:\n 3 4", "mat2str"),
        ("   1.0e+03 *\n\n    1.0000    2.0000", "taken out a factor"),
        ("reshape(1:8, 2, 2, 2)", "different orders"),
        ("[0.1 0.2 0.3 ...\n 0.7 0.8 0.9]", "leaves out entries"),
        ("[[1]*3]*3", "repeats a list"),
        ("np.array([[0.5, 1]], dtype=int)", "would change the entries"),
        ("[[np.e, 1]]", "np.e is not a known number"),
        ("[[np.int64(2.5)]]", "an integer is expected"),
        ("Operator([[1, 0], [0, 1]], input_dims=(2,))", "of Qiskit and QuTiP"),
        ("Hessian(f)", "give what it evaluates to"),
        ("t = 2\n[[t, 1]]", "--set"),
        ("A = [[1]]\nB = [[2]]", "second assignment"),
        ("s*a_0*b_0 + t*a_1*b_1", "--set s="),
        ("f(x, y) = a*x^2 + b*y^2", "not an argument"),
        ("ring r=0,(x,y,z),dp;\ny2z = x3 + z3", "not an equation"),
        ("R = QQ[x,y,z]\nxyz = x^3 + z^3", "not an equation"),
        ("y2z = x^3 + z^3", "not an equation"),
        ("xyz = x^3 + y^3 + z^3", "not an equation"),
        ("x^3 + y^3 \\qquad (2)", "equation's number"),
        ("\\begin{pmatrix} 1 & 2 \\ -3 & 4\\end{pmatrix}", "single backslash"),
        ("\\begin{pmatrix} \\mathbf{0} & A \\end{pmatrix}", "only on one letter"),
        ("\\begin{pmatrix} id & A \\end{pmatrix}", "the identity or a variable"),
        ("[[ϕ, φ]]", "one letter"),
        ("1,2,,note\n3,4,,\n5,6,,", "line 1"),
        ("xyz\n-x^3-y^3", "xyz could be"),
        ("V1,V2\nx,1\n0,y", "heading"),
        ("1,2\nTBD,4", "'TBD' is not a number"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(InputError, match=message):
        parse(text)


def test_a_line_break_is_no_product():
    with pytest.raises(InputError, match=r"line 2.* write \+ or \*"):
        parse("(a1)*(b1)\n(a2)*(b2)", format="expression")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("# over GF(2)\n1 1\n1 -1", "characteristic 0"),
        ("Transposed:\n1 2\n3 4", "skipped as a title"),
        ('{"shape": [1, 1], "entries": [], "ring": 2}', "'ring' is not understood"),
        ("[[1, omega], [omega, 1]]", "not a root of unity"),
        ("a*x_0^2 + x_1^2*a + x_2^3", "if it is a parameter"),
        ("a,1,2\nb,3,4", "not as labels"),
        ("[[2e+3f, a]]", "starts the exponent"),
        ("[[0.5d-10, a]]", "part of a number"),
        ("[[0.7071, 1]]", "look rounded"),
    ],
)
def test_caveats(text, words):
    assert words in " ".join(parse(text).origin.caveats)


@pytest.mark.parametrize(
    "text", ["[[0.03125, 12.75], [0.001, 1.234e3]]", "0 1\n1 0", "[[a,b,c],[d,e,f]]", "x^3 + x*y*z"]
)
def test_no_caveat_on_plain_input(text):
    assert parse(text).origin.caveats == ()


def test_parameters():
    assert parse("[[t, u*x, 2^t]]", set="t=2, u=t/3").tolist() == [[[2, 0, 4]], [[0, "2/3", 0]]]
    assert parse("w|0> + w|1>", set={"w": "exp(2*pi*i/3)"}).tolist() == [1, 1]
    assert identity("t*x = x + x", set={"t": 2}).holds is True
    for values, message in ("T=1", "does not occur"), ("t=x", "no variable"), ("t", "such as"):
        with pytest.raises(InputError, match=message):
            parse("[[t]]", set=values)


def test_identities():
    assert identity("SNC[a, b]\na**b == b**a (* no *)").holds is False
    assert identity("xy = x*y", variables="x,y").holds is True
    for text, message in [
        ("x**2 ** inv[x] == x", "a power or NCAlgebra's product"),
        ("x**n * x == x * x**n", "--set"),
        ("x, y = symbols('x y')\nx*y == y*x", "commuting"),
    ]:
        with pytest.raises(InputError, match=message):
            identity(text)


@pytest.mark.parametrize(
    "spell",
    [
        lambda n: "[" + "1 -2.5 " * (n // 2) + "]",
        lambda n: "1\n" * n,
        lambda n: "[" + "1 + 2i, 3 - 1i;\n" * (n // 2) + "]",
        lambda n: "1,5;2,5\n" * (n // 2),
    ],
)
def test_entries_are_counted_before_they_are_parsed(spell, monkeypatch):
    monkeypatch.setattr(input_limits, "DENSE_ENTRIES", 100)
    assert parse(spell(100)).size == 100
    with pytest.raises(InputError, match="the text is past the limit"):
        parse(spell(102))
