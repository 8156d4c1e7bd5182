"""A function's value is never a product."""

import re
from pathlib import Path

import pytest
import sympy

from hmd_exact import InputError, identity, ncrk, parse

U = sympy.Function("u")(sympy.Symbol("t"))


@pytest.mark.parametrize(
    ("text", "options"),
    [
        *((f"[[{x}, 1]]", {}) for x in ["u(t)", "2u (t)", "u_1(s, t)", "u^2(t)", "α(t)", "f(x)"]),
        *((sympy.latex(sympy.Matrix([x])), {}) for x in (U, U**2)),
        ("{u[t], v[t]}", {}),
        ("u(t)*x^2 + y^4", {}),
        ("u(t),1\n2,3", {}),
        ('[["u(t)"]]', {}),
        ("[[u(t)]]", {"variables": "u,t"}),
        ("[[u(t)]]", {"set": "t=2"}),
    ],
)
def test_refused(text, options):
    with pytest.raises(InputError, match="notation for a function"):
        parse(text, **options)


def test_the_remedy_for_a_jacobian():
    text = (Path(__file__).parents[1] / "cases" / "jacobian.txt").read_text(encoding="utf-8")
    with pytest.raises(InputError, match=r"line 2, column 12.*v\(t\).*write v alone"):
        ncrk(text)
    # The second row is 2uv times the first.
    plain = re.sub(r"\(t\)", "", text)
    assert "--set" in ncrk(plain).caveats[0] and ncrk(plain, set="u=2, v=3").exact == 1


@pytest.mark.parametrize(
    "text",
    [
        "x(y+z) = x*y + x*z",
        "2(x+y) = 2(x) + 2y",
        "x(1 - x) = x - x^2",
        "x(1 + y) = x + x*y",
        "x(y z) = (x y)z",
        "x((y) + z) = x*y + x*z",
        r"x(yx)^{-1} = \frac x{x}{y}^{-1}",
        r"\alpha{x}^{2} = \alpha x x",
    ],
)
def test_products(text):
    result = identity(text)
    assert result.holds is True and not result.caveats


@pytest.mark.parametrize("entry", ["u(t + 1)", "u(2t)", "u(-t)", "u(t^2)"])
def test_an_argument_in_one_letter_has_a_caveat(entry):
    assert "u(…) is a product, not a function" in parse(f"[[{entry}, t]]").origin.caveats


def test_a_number_before_a_bracket_is_a_factor():
    assert parse("[[a(x), i(y)]]", set="a=2") == parse("[[2*x, i*y]]")
