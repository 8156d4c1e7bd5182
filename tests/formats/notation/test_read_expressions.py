"""Each notation gives the same tensor as its JSON twin, or a message with cause and place."""

import json

import pytest

from hmd_exact.errors import InputError
from hmd_exact.formats.loading import parse

# [[0, x, -y], [1/2, 2x, x - y]], which no transposition or regrouping leaves unchanged.
PENCIL = [[[0, 0, 0], ["1/2", 0, 0]], [[0, 1, 0], [0, 2, 1]], [[0, 0, -1], [0, 0, -1]]]
W = [[[0, 1], [1, 0]], [[1, 0], [0, 0]]]


@pytest.mark.parametrize(
    "text",
    [
        "[[0, x, -y], [1/2, 2*x, x - y]]",
        '[["0", "x", "-y"], ["1/2", "2x", "x-y"]]',
        "[[0, 'x', '-y'], [0.5, '2*x', 'x - y'],]",
        "((0, x, -y), (Fraction(1, 2), 2*x, x - y))",
        "np.array([[0, x, -y], [.5, 2*x, x - y]], dtype=object)",
        "x, y = symbols('x y')\nA = sympy.Matrix([\n[0, x, -y],\n[Rational(1, 2), 2*x, x - y]])",
        "Matrix(2, 3, [0, x, -y, 1/2, 2*x, x - y])",
        "R.<x,y> = QQ[]\nmatrix(R, [[0, x, -y], [1/2, 2*x, x - y]])",
        "matrix(SR, 2, 3, [0, x, -y, 1/2, 2*x, x - y])",
        "[    0     x    -y]\n[  1/2   2*x x - y]",
        "{{0, x, -y}, {1/2, 2 x, x - y}} (* a pencil *)",
        "MatrixForm[{{0, x, -y}, {5.`20*^-1, 2 x, x - y}}]",
        "R = QQ[x,y]\nM = matrix {{0, x, -y}, -- first row\n {1/2, 2*x, x-y}};",
        "A := Matrix(2, 3, [[0, x, -y], [1/2, 2*x, x - y]]):",
        "<<0, 1/2> | <x, 2*x> | <-y, x - y>>",
        "<<0|x|-y>, <1/2|2*x|x - y>>",
        "<0, x, -y; 1/2, 2*x, x - y>",
        "<0, 1/2 | x, 2*x | -y, x - y>",
        "syms x y\nA = [0 x -y; 1/2 2*x x - y]; % a pencil",
        "[0, x, -y; 0.5, 2*x, x-y;]",
        "[0 x ...\n -y\n 1/2 2*x x-y]",
        "[[0 x -y]; [1/2 2*x x-y]]",
        "[0, x, -y\n 1/2, 2*x, x-y]",
        r"\begin{pmatrix} 0 & x & -y \\ \frac{1}{2} & 2x & x - y \end{pmatrix}",
        r"$$A = \begin{bmatrix} 0 & x & -y \\[2pt] \tfrac12 & 2 \cdot x & x -y \\ \end{bmatrix}.$$",
        r"\left[\begin{matrix}0 & x & - y\\\frac{1}{2} & 2 x & x - y\end{matrix}\right]",
        r"\[ \left(\begin{array}{cc|c} 0&x&-y \\ \hline \frac1{2}&{2}x&x-y \end{array}\right) \]",
        r"\frac{1}{2}\begin{pmatrix} 0 & 2x & -2y \\ 1 & 4x & 2\left(x - y\right) \end{pmatrix}",
        "[0 0 0; 1/2 0 0] + x*[0 1 0; 0 2 1] - y*[0 0 1; 0 0 1]",
        "[[0, x, −y], [2⁻¹, 2·x, x − y]]",
        "0,x,-y\n1/2,2 x,x - y\n",
        "0 x -y\n1/2 2*x x - y\n",
        "0\tx\t-y\n0.5\t2x\tx-y\n",
        "0;x;-y\n0,5;2x;x-y\n",
        'sep=;\n"0";"x";"-y";\n"0,5";"2x";"x-y";\n;;;\n',
        "A pencil of matrices\n\n0, x, -y,\n1/2, 2x, x - y,\n",
        "My pencil:\n[[0, x, -y], # first\n [1/2, 2x, x - y]]",
    ],
)
def test_matrix_notations(text):
    tensor = parse(text)
    assert tensor.tolist() == PENCIL
    assert tensor.origin.variables == ("1", "x", "y")


@pytest.mark.parametrize(
    "text",
    [
        "{{{0, 1}, {1, 0}}, {{1, 0}, {0, 0}}}",
        "[[[0 1]\n  [1 0]]\n\n [[1 0]\n  [0 0]]]",
        "array([[[0., 1.],\n [1., 0.]],\n\n [[1., 0.],\n [0., 0.]]])",
        "[Matrix([[0, 1], [1, 0]]), Matrix([[1, 0], [0, 0]])]",
        "{[0 1; 1 0], [1 0; 0 0]}",
        r"\begin{pmatrix}0&1\\1&0\end{pmatrix}, \begin{pmatrix}1&0\\0&0\end{pmatrix}",
        '{"shape": [2, 2, 2], "entries": [[0, 0, 1, 1], [0, 1, 0, "1"], [1, 0, 0, 1.0]]}',
        "|001> + |010> + |100>",
        "|W⟩ = (|0,0,1⟩ + |0,1,0⟩ + |1,0,0⟩)/√3",
        "W state\n|001>\n+ |010>\n+ |100>",
        "1/sqrt(3) |001> + sqrt(3)/3 |010> + sqrt(1/3) |100>",
        "(1 + sqrt(2)) * (|001> + |010> + |100>)",
        "exp(I*pi/3) * (|001> + |010> + |100>)",
        r"\frac{1}{\sqrt{3}} \left( \ket{001} + |010\rangle + \left|100\right\rangle \right)",
        r"\frac{1}{\sqrt3}(\lvert 001 \rangle + \ket{0}\ket{10} + \ket{1} \otimes \ket{00})",
        "|0>(|01> + |10>) + |1>⊗|00>",
        "e_{001} + e_{0,1,0} + e[1,0,0]",
        "```text\n|001> + |010> + |100>\n```",
        "e(0,0,1) + e(0, 1, 0) + e(1,0,0)",
        "e_0⊗(e_0⊗e_1 + e_1⊗e_0) + e₁⊗e₀⊗e₀",
        "a_0*b_0*c_1 + a_0*b_1*c_0 + a_1*b_0*c_0",
        "T = a_{0}b_{0}c_{1} + c_0 b_1 a_0 + a₁b₀c₀",
        "a0*(b0*c1 + b1*c0) + a1*b0*c0",
        "a[0] b[0] c[1] + a[0] b[1] c[0] + a[1] b[0] c[0]",
        "3*x^2*y",
        "f(x, y) = 3x²y",
        "3 x**2 y",
        "(x + y)^3 - x^3 - y^3 - 3x*y^2",
        r"3x^{2}y + xy^2 - y^2x",
    ],
)
def test_tensor_notations(text):
    assert parse(text).tolist() == W


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("|01> - 2i|10>", {}, [[0, 1], ["-2i", 0]]),
        ("|0,11>", {}, [[0] * 11 + [1]]),
        ("|00>", {"shape": (2, 3)}, [[1, 0, 0], [0, 0, 0]]),
        ("e(1,2)", {"index_base": 1}, [[0, 1]]),
        ("a_1*b_2", {}, [[0, 0, 0], [0, 0, 1]]),
        ("a_{11}b_{12} + 2a_{21}b_{11}", {}, [[0, 1], [2, 0]]),
        ("x0*y0", {"format": "polynomial"}, [[0, "1/2"], ["1/2", 0]]),
        ("x^2", {"variables": 2}, [[1, 0], [0, 0]]),
        ("x^2", {"variables": "y, x"}, [[0, 0], [0, 1]]),
        ("x^2", {"shape": (2,)}, [[1, 0], [0, 0]]),
        ("2xy", {"variables": ["x", "y"]}, [[0, 1], [1, 0]]),
        ("x10^2 + 2*x2^2", {}, [[2, 0], [0, 1]]),
        ("[[h, i]]", {"variables": "h i"}, [[[1, 0]], [[0, 1]]]),
        ("[[x]]", {"shape": (1, 2)}, [[[1, 0]]]),
        ("[[i, I, 2j, (1+i)^2, 1/i, sqrt(-4)]]", {}, [["i", "i", "2i", "2i", "-i", "2i"]]),
        ('[["1/2+1/3i", "1e-1-2.5i"]]', {}, [["1/2+1/3*i", "1/10-5/2*i"]]),
        ("[[-2^2, 2^-1, 2^(3^2), 1/2/2, 1-2-3]]", {}, [[-4, "1/2", 512, "1/4", -4]]),
        ("[[sqrt(2)*sqrt(8), sqrt(9/4), e^(i*pi)]]", {}, [[4, "3/2", -1]]),
        ("[[sqrt(2), sqrt(18)]]", {}, [[1, 3]]),
        ("[[1. +2.j  3.5-4.j]]", {}, [["1+2i", "7/2-4i"]]),
        ("1.5D+01, 2.0d-01", {}, [[15, "1/5"]]),
        ("[1 - 2, 3 -4]", {}, [-1, -1]),
        ("[1 - 2 3 -4]", {}, [-1, 3, -4]),
        ("[[0.333333, 1e-9, 0.25]]", {"rationalize": "1e-5"}, [["1/3", 0, "1/4"]]),
        ("cat(3, [1 2], [3 4], [5 6])", {"tuple_axis": "last"}, [[[1, 2]], [[3, 4]], [[5, 6]]]),
        ("x y\n1 0", {"variables": "x,y"}, [[[0, 0], [1, 0]], [[1, 0], [0, 0]], [[0, 1], [0, 0]]]),
    ],
)
def test_values(text, options, expected):
    assert parse(text, **options).tolist() == expected


def test_decimals_and_long_integers_are_exact():
    tensor = parse(f"[0.1, 1e-3, -12.50E+1, 1{'0' * 5000}]")
    assert tensor.denominator == 1000
    assert tensor.real == (100, 1, -125000, 10**5003)


def test_long_coefficients_are_not_limited():
    long = "1" + "0" * 50_000
    assert parse(f"[[2*{long}*x, -{long}*x]]").real == (2 * 10**50_000, -(10**50_000))


def test_variables_have_one_spelling_and_natural_order():
    tensor = parse(r"[[x_{10}, x₂, x_2, \alpha, α, Subscript[x, 10]]]")
    assert tensor.origin.variables == ("alpha", "x_2", "x_10")


@pytest.mark.parametrize("brackets", ["[]", "{}"])
def test_a_long_matrix_with_a_variable_for_each_entry_stays_sparse(brackets):
    n = 60
    rows = [[f"{i - j}*x{i * n + j} + 1" for j in range(n)] for i in range(n)]
    text = json.dumps(rows).replace('"', "").translate(str.maketrans("[]", brackets))
    tensor = parse(text)
    assert tensor.shape == (n * n + 1, n, n)
    entries = {tensor.index(at): real for at, real, _ in tensor.nonzero()}
    pairs = [(i, j) for i in range(n) for j in range(n)]
    constant = {(0, i, j): 1 for i, j in pairs}
    assert entries == constant | {(1 + i * n + j, i, j): i - j for i, j in pairs if i != j}
    with pytest.raises(InputError, match=f"column {text.index('1*x60 ') + 1}: .*division by zero"):
        parse(text.replace("1*x60 ", "1/0 ", 1))


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("(|00> + |11>)/sqrt(2)", "sqrt(2), common to all entries, is dropped"),
        ("[[0.3333333333333333]]", "--rationalize"),
        ("[[x, i]]", "i is the imaginary unit"),
        ("e(1,1) + e(2,2)", "--index-base 1"),
        ("[[foo, bar]]", "is one variable"),
        ("A long title\n1 2\n3 4", "skipped as a title"),
        ("[[1/2i]]", "1/2i is i/2"),
        ("1,2,\n3,4,", "not read as a column"),
        ("0,1\n5,6\n7,8", "looks like a heading"),
        ("1 1 1 5\n2 2 2 7", "--format frostt"),
    ],
)
def test_notes(text, note):
    assert note in " ".join(parse(text).origin.notes)


@pytest.mark.parametrize(
    "text", ["[[0.1, 1.0000000000000000e+00, 12345678901234567890]]", "[[2i*x]]"]
)
def test_no_notes_on_plain_input(text):
    assert parse(text).origin.notes == ()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("[]", "empty"),
        ("5", "single number"),
        ("[[1, 2],\n [3]]", "line 2, column 2: .*length 1"),
        ("{{1, 2},\n {3}}", "line 2, column 2: .*length 1"),
        ("[[1, 2], 3]", "column 10: .*a list is expected"),
        ("[1, [2]]", "column 5: .*a list stands"),
        ("[[1, 2],\n [3, 4]", "line 1, column 1: .*never closed"),
        ("[[1, 2)]", "column 7: .*does not match"),
        ("[[1,, 2]]", "column 5: .*missing"),
        ("[[1, 2 3]]", "column 8: .*comma is missing"),
        ("[[1, 2 @ 3]]", "column 8: unexpected character"),
        ('[[1,\n "1/0"]]', "line 2, column 2: .*division by zero"),
        ("[[1, NaN]]", "column 6: .*not a finite number"),
        ("[[1, true]]", "column 6: .*not an exact number"),
        ("[[1, pi]]", "column 6: .*pi is irrational"),
        ("[[pi, sqrt(2)]]", "irrational"),
        ("|00> + exp(1)|11>", r"exp\(1\) is irrational"),
        ("(1 + exp(2*pi*i/3) + exp(4*pi*i/3)) * |00>", "is zero"),
        ("[[sin(x)]]", "sin of a variable"),
        ("[[log(x)]]", "log.* not a known function"),
        ("__import__('os').system('true')", "line 1"),
        ("[[a,b,c],[d,e,f],[g,h,i]]", "column 23: i is the imaginary unit"),
        ("[[2j, j]]", "imaginary"),
        ("[[2e1, e2]]", "part of a number"),
        ("[[x, y], [y, xy]]", "column 14: .*xy could be one variable or a product"),
        ("x^2y + xy^2", "xy could be"),
        ("xyz", "xyz could be"),
        ("[[x1, x_1]]", "both occur"),
        ("[[x/2y]]", "denominator ends"),
        ("[[x(1)]]", "indexed variable"),
        ("[1 -2, 3; 4 -5, 6]", "column 4: .*ambiguous"),
        ("[[x y], [z w]]", "ambiguous"),
        ("[1 2; 3 4]'", "transpose"),
        ("matrix(GF(4), [[1, 1]])", "4 is not prime"),
        ("matrix(F, [[1, 1]])", "F is not known"),
        ("Matrix(2, 2, [1, 2, 3, 4, 5, 6])", "stated size"),
        (r"\begin{pmatrix} 1 & \cdots \end{pmatrix}", r"\\cdots is not understood"),
        (r"\begin{pmatrix} 1 & \\ & 1 \end{pmatrix}", "line 1, column"),
        (r"\begin{pmatrix} 1 & \\ 1 & \end{pmatrix}", "line 1, column"),
        ("[[[x]]]", "only a matrix"),
        ("x^2 + y", "not homogeneous"),
        ("x^3 = y^2*z", "not an equation"),
        ("x*y - y*x", "zero"),
        ("|00> + |111>", "column 8: terms with 2 and with 3"),
        ("a|00> + b|11>", "must be a number, not a"),
        ("|+>", "a ket holds digits"),
        ("x^2 -y^2\n+z^2 -w^2", "--format"),
        ("|00>\n|11>", "line 2, column 1: .*missing"),
        ("[[1,000, 2]]", "thousands"),
        ("[[1/2j]]", "imaginary fraction"),
        (r"\begin{pmatrix} 1,5 & 2 \end{pmatrix}", "takes a point"),
        (r"\begin{pmatrix} x_ay \end{pmatrix}", "use braces"),
        ("1,(3)\n2,4", "column 3: .*negative"),
        ("1,n/a\n2,4", "missing number"),
        ("#DIV/0!,1\n2,4", "spreadsheet's error"),
        ("Matrix 1\n1 2\n3 4", "heading or a row"),
        ("r1,1,2\nr2,3,4", "labels or variables"),
        ("a,b\n1,2", "heading or a row"),
        ("first second\nx y", "heading or a row"),
        ("1,2\n3", "line 2, column 1: this row has 1"),
        ("1,2,3\n4,,6", "line 2, .*empty"),
        ("1 2\n3 4?", "line 2, column 3"),
        ("1,5 -2,5\n3,5 -1,5", "separators"),
        ("1,000,2\n3,000,4", "separators"),
        ("1.234;1\n2;3", "thousands"),
        ("1,234\t1\n2\t3", "thousands"),
        ("1,5;2.5\n1;1", "one decimal mark"),
        ("1 2\n3 4\n\n5 6\n7 8", "line 4, .*blocks: give --format factors"),
        ("1,2;3,4", "row or a cell"),
        ("1 50%\n2 30%", "percentage"),
        ('{"shape": [2], "shape": [3], "entries": []}', "twice"),
        ('{"shape": [2], "entries": [[2, 1]]}', "within the shape"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(InputError, match=message):
        parse(text)


@pytest.mark.parametrize(
    "options",
    [
        {"shape": (1, 2)},
        {"shape": (2, 2, 2)},
        {"shape": (0, 2)},
        {"variables": "x"},
        {"variables": 1},
        {"variables": "x, x, y"},
        {"format": "xml"},
        {"format": "json"},
        {"rationalize": 0},
        {"index_base": 2},
        {"tuple_axis": "last"},
    ],
)
def test_options_that_do_not_fit(options):
    with pytest.raises(InputError):
        parse("x*y", **options)
