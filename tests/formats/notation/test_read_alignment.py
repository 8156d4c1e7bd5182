"""LaTeX's alignment marks are layout in a formula, and separators in a matrix."""

import pytest

from hmd_exact import InputError, identity, parse

CUBIC = "x^3 - x*y*z + z^3"


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        (r"f &= x^3 - xyz \\ &+ z^3", CUBIC),
        ("\\begin{align*}\nf ={}& x^3 \\nonumber\\\\\n&\\quad - xyz + z^3.\n\\end{align*}", CUBIC),
        (r"\[\begin{aligned} f &= x^3 - \\[2pt] & xyz + z^3 \\ \end{aligned}\]", CUBIC),
        (r"\begin{eqnarray} f &=& x^3 \\ && - xyz + z^3 \label{eq:f} \end{eqnarray}", CUBIC),
        ("\\begin{multline}\nx^3 \\\\\n-xyz \\\\\n+z^3\n\\end{multline}", CUBIC),
        (
            r"\begin{equation}\begin{split} f &= x^3 \\ &- xyz + z^3 \end{split}\end{equation}",
            CUBIC,
        ),
        (r"2\left( |01\rangle \right. \\ &\left. - |10\rangle \right)", "2|01> - 2|10>"),
        (
            r"\begin{align} A &= \begin{pmatrix} 1 & -2 \\ -3 & -4 \end{pmatrix} \end{align}",
            "[[1, -2], [-3, -4]]",
        ),
        (r"[1 \\ +2]", "[[1], [2]]"),
        (r'[["1 - \\frac{1}{2}"]]', "[[1/2]]"),
        (r"A = [1 & -2 \\ -3 & -4]", "[[1, -2], [-3, -4]]"),
    ],
)
def test_read(text, plain):
    assert parse(text) == parse(plain)


def test_an_identity():
    assert identity(r"\begin{align} (x+y)^2 &= x^2 + xy \\ &\quad + yx + y^2 \end{align}").holds


@pytest.mark.parametrize(
    "text",
    [
        r"1 & -2 \\ -3 & -4",
        r"[1 & 2 \\ & -3]",
        r"\begin{align} x^2 \\ y^2 \end{align}",
        r"\begin{align} f &= x^2 \\ g &= y^2 \end{align}",
    ],
)
def test_what_may_be_rows_is_not_joined(text):
    with pytest.raises(InputError):
        parse(text)


def test_a_sign_that_is_repeated_after_a_break_is_refused():
    with pytest.raises(InputError, match="one sign or two"):
        identity(r"\begin{multline} (x+1)(x-1) = x^2 - \\ - 1 \end{multline}")


@pytest.mark.parametrize(
    ("name", "marks", "count"), [("gather", r"\\", 1), ("align", "&&", 1), ("multline", r"\\", 0)]
)
def test_a_minus_that_may_start_another_formula_has_a_caveat(name, marks, count):
    form = parse(rf"\begin{{{name}}} x^2 + y^2 {marks} -z^2 \end{{{name}}}")
    assert form == parse("x^2 + y^2 - z^2") and len(form.origin.caveats) == count
