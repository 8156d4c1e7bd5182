"""Polynomial and rational matrices, and identities."""

import random

import pytest
import sympy
from known_ranks import HUA, standard_polynomial

import hmd_exact
from hmd_exact import InputError, identity, ncrk
from hmd_exact.certificate.rank.linearisation import linearise
from hmd_exact.formats.inputs import as_matrix_tuple

RANKS = {
    "[[1, x], [y, x*y]]": 2,
    "[[1, x], [y, y*x]]": 1,
    "[[x, y], [z, z*x^-1*y]]": 1,
    "[[x, y], [z, y*x^-1*z]]": 2,
    "[[x*y - x*y, 0]]": 0,
    "[[x^2, i*x], [i*x, -1]]": 1,
    "[[x^2, i*x], [i*x, 1]]": 2,
    "[[x*y/2, x/3, x*z], [3*y, 2, 6*z]]": 1,
    "[[0, x^2, y^2], [-x^2, 0, z^2], [-y^2, -z^2, 0]]": 3,
    "[[(x*y - y*x)^-1, 1], [1, x*y - y*x]]": 1,
}


@pytest.mark.parametrize(("text", "rank"), RANKS.items())
def test_ranks(text, rank):
    result = ncrk(text)
    assert (result.exact, result.shrunk_subspace) == (rank, None)
    assert hmd_exact.verify(result.certificate, text).exact == rank


@pytest.mark.parametrize(("text", "rank"), RANKS.items())
def test_the_descent_finds_the_same_rank_in_the_linearisation(text, rank):
    matrix = as_matrix_tuple(text)
    linear = linearise(matrix)
    assert ncrk(linear, method="descent").exact - (linear.shape[1] - matrix.shape[0]) == rank


def random_expression(rng, depth):
    """Never zero, having no subtraction."""
    if depth == 0:
        return rng.choice(["x", "y", "z", "2*x", "1/3"])
    a, b = random_expression(rng, depth - 1), random_expression(rng, rng.randrange(depth))
    return rng.choice([f"({a} + {b})", f"{a}*{b}", f"({a} + {b})^-1", f"({a})^2"])


@pytest.mark.parametrize("seed", range(12))
def test_a_product_has_the_rank_of_its_inner_dimension(seed):
    """Each factor holds an identity matrix, so the product does too."""
    rng, inner = random.Random(seed), 1 + seed % 2
    left, right = (
        [[random_expression(rng, 2) for _ in range(inner)] for _ in range(2)]
        + [[int(i == j) for j in range(inner)] for i in range(inner)]
        for _ in range(2)
    )
    rows = [
        [" + ".join(f"({a})*({b})" for a, b in zip(row, col, strict=True)) for col in right]
        for row in left
    ]
    assert ncrk(str(rows).replace("'", ""), seed=seed).exact == inner


@pytest.mark.parametrize("seed", range(12))
def test_identities_survive_substitution(seed):
    rng = random.Random(seed)
    a, b = f"(w + {random_expression(rng, 2)})", f"({random_expression(rng, 2)})"
    left = f"{a} - ({a}^-1 + ({b}^-1 - {a})^-1)^-1"
    assert identity(f"{left} = {a}*{b}*{a}").holds is True
    assert identity(f"{left} = {a}*{b}*{a} + w/10^30").holds is False


@pytest.mark.parametrize(
    "statement",
    [
        HUA,
        "(x*y)^-1 = y^-1*x^-1",
        "(1 - x*y)^-1 = 1 + x*(1 - y*x)^-1*y",
        "(x + i*y)*(x - i*y) = x^2 + y^2 - i*(x*y - y*x)",
        "(x*y - y*x)*(x*y - y*x)^-1 = 1",
        "(1 + x)^-1*(1 - x^40) = (1 - x^40)*(1 + x)^-1",
        "x^0 = 1",
        "1/2 + 1/3 = 5/6",
        "x = x",
    ],
)
def test_true_identities(statement):
    result = identity(statement)
    assert (result.holds, result.exact, result.stopped) == (True, 0, None)
    assert hmd_exact.verify(result.certificate, statement).holds is True


@pytest.mark.parametrize(
    ("statement", "true_up_to"),
    [
        ("1 = 2", 0),
        ("x*y = y*x", 1),
        ("(x*y)^-1 = x^-1*y^-1", 1),
        ("(x*y - y*x)^2*z = z*(x*y - y*x)^2", 2),
        (f"{standard_polynomial(4)} = 0", 2),
        (f"{standard_polynomial(6)} = 0", 3),
        ("x^10000*y = y*x^10000", 1),
    ],
    ids=range(7),
)
def test_identities_of_small_matrices_do_not_hold(statement, true_up_to):
    result = identity(statement)
    assert (result.holds, result.exact) == (False, 1)
    assert result.certificate["witnesses"]["blow_up"]["size"] > true_up_to


def test_the_wong_sequence_is_not_fooled_by_small_matrices(monkeypatch):
    """Without the scouting, it meets the sizes at which these expressions vanish."""
    monkeypatch.setattr("hmd_exact.search.rank.expressions._SCOUTING_SIZES", (1,))
    s4 = standard_polynomial(4)
    assert identity(f"{s4} = 0").holds is False
    assert identity(f"({s4})^-1*({s4}) = 1").holds is True


@pytest.mark.parametrize(
    ("statement", "named"),
    [
        ("(x - x)^-1 = 1", "x - x"),
        ("0*(x*y - x*y)^-1 = 0", r"x\*y - x\*y"),
        ("(x*x^-1 - 1)^-1 = (x*x^-1 - 1)^-1", r"x\*x\^-1 - 1"),
        ("((y - y)^-1)^0 = 1", "y - y"),
        ("(1 + ((x*y)^-1 - y^-1*x^-1)^-1)^-1 = 1", r"\(x\*y\)\^-1 - y\^-1\*x\^-1"),
    ],
)
def test_the_inverse_of_zero_is_named(statement, named):
    with pytest.raises(InputError, match=f"^{named} is identically zero"):
        identity(statement)
    with pytest.raises(InputError, match=f"^{named} is identically zero"):
        ncrk(f"[[{statement.replace('=', ',')}]]")


def test_sympy_symbols_keep_their_order():
    x, y = sympy.symbols("x y", commutative=False)
    assert ncrk(sympy.Matrix([[1, x], [y, x * y]])).exact == 2
    assert ncrk(sympy.Matrix([[1, x], [y, y * x]])).exact == 1
    assert identity((x - (x**-1 + (y**-1 - x) ** -1) ** -1, x * y * x)).holds is True
    assert identity(sympy.Eq(x * y, y * x)).holds is False


def test_a_denominator_that_the_prime_divides():
    prime = identity("x^-1 = 1").certificate["witnesses"]["blow_up"]["modulus"]
    assert identity(f"(x/{prime})^-1 = {prime}*x^-1").holds is True
    assert identity(f"({prime}*x)^-1*y = 0").holds is False


def test_a_proof_that_would_be_too_large_is_not_guessed(monkeypatch):
    monkeypatch.setattr("hmd_exact.certificate.limits.TERMS", 10**4)
    result = identity("(x^10000)^10000*x = x*(x^10000)^10000")
    assert (result.holds, result.lower, result.upper, result.stopped) == (None, 0, 1, "size")


def test_a_result_cannot_be_mistaken_for_its_answer():
    with pytest.raises(TypeError, match="holds"):
        bool(identity("x = y"))
