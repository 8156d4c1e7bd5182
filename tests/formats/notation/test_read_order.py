"""The caveat that variables do not commute: there when it may matter, and only then."""

import random
from pathlib import Path

import pytest
import sympy

from hmd_exact import identity, ncrk

CASES = Path(__file__).parents[1] / "cases"
WORDS = "taken not to commute"


@pytest.mark.parametrize(
    ("function", "source", "values"),
    [
        (identity, CASES / "resolvent.tex", "lambda=2, mu=3"),
        (identity, "t*(x*y - y*x) = (x*y - y*x)*t", "t=2"),
        (ncrk, CASES / "lambda-column.tex", "lambda=2"),
        (ncrk, "[[x, t*x], [y, t*y]]", "t=3"),
        # The Jacobian of x·y and its square.
        (ncrk, "[[y, x], [2*x*y^2, 2*x^2*y]]", "x=2, y=3"),
    ],
)
def test_scalars_lower_the_rank_by_one(function, source, values):
    free, fixed = function(source), function(source, set=values)
    assert WORDS in free.caveats[-1] and "--set" in free.caveats[-1]
    assert fixed.exact == free.exact - 1 and WORDS not in str(fixed.caveats)


X, Y = sympy.symbols("x y", commutative=False)


@pytest.mark.parametrize(
    ("function", "source"),
    [
        (identity, "x - (x^-1 + (y^-1 - x)^-1)^-1 = x*y*x"),
        (identity, "(x*y - y*x)^-1 * (x*y - y*x) * t = t"),
        (identity, "x*y = y*x"),
        (identity, "x*y = x + y"),
        (identity, "SNC[x, y]\ninv[x*y] == inv[x]*inv[y]"),
        (ncrk, "[[-y*x + x*y]]"),
        (ncrk, "[[0, x, y], [-x, 0, z], [-y, -z, 0]]"),
        (ncrk, "[[1, x], [y, y*x]]"),
        (ncrk, sympy.Matrix([[1, X], [Y, X * Y]])),
    ],
)
def test_no_caveat(function, source):
    assert not function(source).caveats


@pytest.mark.parametrize("seed", range(40))
def test_a_caveat_exactly_if_the_determinant_disagrees(seed):
    rng, words = random.Random(seed), ["0", "1", "x", "y", "x*y", "x^2", "x*y^2"]
    rows = [[rng.choice(words), rng.choice(words)], ["x*y", rng.choice(words)]]
    if seed % 2:
        rows = [[x, f"t*{x}"] for x, _ in rows]
    result = ncrk(rows)
    assert bool(result.caveats) == (sympy.Matrix(rows).rank() < result.exact)
