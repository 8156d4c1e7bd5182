"""Generic ranks, ordinary ranks, and the values of a scalar at which a rank drops."""

import random

import numpy as np
import pytest
import sympy
from families import SKEW, diagonal, hidden, invertible, shifted
from known_ranks import exterior, hide, tutte

from hmd_exact import InputError, identity, ncrk, verify

t = sympy.Symbol("t")


def by_polynomial(result):
    """For each minimal polynomial, the ranks at those of its roots that are listed."""
    assert result.exceptions_complete and result.stopped is None
    found = {}
    for x in result.exceptions:
        found.setdefault(x.polynomial, []).append(x.exact)
    return found


@pytest.mark.parametrize(
    ("statement", "scalars"),
    [
        ("(s - x)^-1 - (t - x)^-1 = (t - s)*(s - x)^-1*(t - x)^-1", "s,t"),
        ("x*(t + y*x)^-1 = (t + x*y)^-1*x", "t"),
        ("(t - x*y)^-1 = t^-1*(1 + x*(t - y*x)^-1*y)", "t"),
        ("(x - a)^-1*(x - b)^-1 = ((x - a)^-1 - (x - b)^-1)/(a - b)", "a,b"),
        (
            "(x-a)^-1*(x-b)^-1*(x-c)^-1 = (x-a)^-1/((a-b)*(a-c)) + (x-b)^-1/((b-a)*(b-c))"
            " + (x-c)^-1/((c-a)*(c-b))",
            "a,b,c",
        ),
        ("(x + sqrt(2)*t)*(x - sqrt(2)*t) = x^2 - 2*t^2", "t"),
        ("(t + 1i*x)^-1 + (t - 1i*x)^-1 = 2*t*(t^2 + x^2)^-1", "t"),
        ("1/a + 1/b = (a + b)/(a*b)", "all"),
    ],
)
def test_identities(statement, scalars):
    assert identity(statement, scalars=scalars).holds is True
    assert identity(statement + " + 1/1000", scalars=scalars).holds is False
    assert identity(statement).holds is False


def test_the_other_variables_still_do_not_commute():
    result = identity("x*y = t*y*x", scalars="t")
    assert (result.holds, result.exceptions, result.exceptions_complete) == (False, (), True)
    assert [x.value for x in identity("t^2*x*y = 4*x*y", scalars="t").exceptions] == ["-2", "2"]


def test_an_inverse_that_is_zero_only_because_a_scalar_commutes():
    for inverted in ("t*x - x*t", "(t - x)^-1*x - x*(t - x)^-1"):
        with pytest.raises(InputError, match="identically zero"):
            ncrk(f"[[({inverted})^-1]]", scalars="t")
    result = ncrk("[[(x - x + 1)^-1, 1/t], [t, 1]]", scalars="t")
    assert (result.exact, result.exceptions, result.exceptions_complete) == (1, None, None)


PLANTED = {
    "rational": (["(t - 2)*x", "(3*t + 1)*y", "z"], 3, {(-2, 1): [2], (1, 3): [2]}),
    "irrational": (
        [[["t*x", "2*x"], ["y", "t*y"]], "t^3 - t - 1"],
        3,
        {(-2, 0, 1): [2] * 2, (-1, -1, 0, 1): [2] * 3},
    ),
    "complex": (
        ["(t^2 + 1)*x", "(t^2 + t + 1)*x*y", "y"],
        3,
        {(1, 0, 1): [2] * 2, (1, 1, 1): [2] * 2},
    ),
    "repeated": (["(t - 1)^3*x", "(t - 1)*y", "t^2*x", "x + t"], 4, {(-1, 1): [2], (0, 1): [3]}),
    "size 2": ([SKEW, "(t^2 - 3)*x", "t"], 5, {(-3, 0, 1): [4] * 2, (0, 1): [4]}),
    "size 2 at a root": ([[["t*x", "x", "y"], *SKEW[1:]], "t*z"], 4, {(0, 1): [3]}),
    "spurious": ([[["t*x", "x", "y"], *SKEW[1:]]], 3, {}),
    "moving block": ([[["x", "t^2*x"], ["y", "t^2*y"]], "(t - 5)*z"], 2, {(-5, 1): [1]}),
    "wide": ([[["t*x", "(t^2 - t)*y", "t^3"]], [["x"], ["t"]]], 2, {(0, 1): [1]}),
    "one conjugate": (["(t - 1i)*x", "(t^2 + 4)*y"], 2, {(1, 0, 1): [1], (4, 0, 1): [1] * 2}),
    "two ranks": (["(t - sqrt(2))*x", "t^2 - 2", "y"], 3, {(-2, 0, 1): [2, 1]}),
    "over a field": (
        ["(t^2 - 2^(1/3))*x", [["x", "t*x"], ["y", "t*y"]]],
        2,
        {(-2, 0, 0, 0, 0, 0, 1): [1] * 2},
    ),
}


@pytest.mark.parametrize("name", PLANTED)
def test_planted_exceptions_and_the_same_values_one_at_a_time(name):
    blocks, rank, expected = PLANTED[name]
    rows = hidden(diagonal(*blocks), seed=len(name))
    result = ncrk(rows, scalars="t")
    assert (result.exact, by_polynomial(result)) == (rank, expected)
    assert verify(result.certificate, rows).exceptions == result.exceptions
    for value, there in [
        *((x.value, x.exact) for x in result.exceptions),
        ("17/5", rank),
        ("-3+2i", rank),
    ]:
        assert ncrk(rows, set={"t": value}, method="algebraic").exact == there


@pytest.mark.parametrize("name", ["irrational", "repeated", "size 2", "moving block"])
def test_planted_exceptions_in_complex_and_badly_scaled_bases(name):
    blocks, rank, expected = PLANTED[name]

    def scaled(rows, factor):
        return [[f"({factor(i, j)})*({x})" for j, x in enumerate(r)] for i, r in enumerate(rows)]

    rows = hidden(scaled(hidden(diagonal(*blocks)), lambda i, j: f"({i} + 1i)*(1 - {j}i)"), seed=1)
    result = ncrk(scaled(rows, lambda i, j: f"10^({30 * i - 20 * j})"), scalars="t")
    assert (result.exact, by_polynomial(result)) == (rank, expected)


def test_a_zero_block_that_moves_on_both_sides():
    """(1 + t·N)·M·(1 + t²·N′) for nilpotent N and N′, which are invertible at every t."""
    x, y, z = sympy.symbols("x y z", commutative=False)
    matrix = sympy.Matrix([[x, y, z, x + y], [y, z, 0, 0], [z, 0, 0, 0], [x, 0, 0, 0]])
    left, right = (sympy.eye(4) + t**k * sympy.ones(4).lower_triangular(-1) for k in (1, 2))
    result = ncrk(left * matrix * right.T)
    assert (result.exact, by_polynomial(result)) == (3, {})
    sides = result.certificate["witnesses"]["polynomial_block"].values()
    assert all(len(side["monomials"]) > 1 for side in sides)


@pytest.mark.parametrize("seed", range(4))
def test_eigenvalues_with_their_geometric_multiplicities(seed):
    rng, turn = random.Random(seed), sympy.Matrix([[0, 2], [1, 0]])
    sizes = [(rng.choice([-1, 0, 3]), rng.randint(1, 3)) for _ in range(4)]
    blocks = [sympy.Matrix.jordan_block(size, value) for value, size in sizes]
    change = sympy.Matrix(invertible((jordan := sympy.diag(*blocks, turn, turn)).rows, rng))
    result, n = ncrk(shifted((change * jordan * change.inv()).tolist()), scalars="t"), jordan.rows
    values = [value for value, _ in sizes]
    expected = {(-x, 1): [n - values.count(x)] for x in values} | {(-2, 0, 1): [n - 2] * 2}
    assert (result.exact, by_polynomial(result)) == (n, expected)


@pytest.mark.parametrize(("size", "unit"), [(12, 0), (7, 1j)])
def test_the_eigenvalues_of_a_random_matrix_are_numpys(size, unit):
    real, imag = np.random.default_rng(0).integers(-5, 6, (2, size, size))
    matrix = real + unit * imag
    result = ncrk(shifted([[f"{x}".replace("j", "i") for x in row] for row in matrix]), scalars="t")
    near = [complex(x.value.split(", ")[1][:-1].replace("i", "j")) for x in result.exceptions]
    assert [x.exact for x in result.exceptions] == [size - 1] * size
    assert all(min(abs(x - z) for z in near) < 1e-5 for x in np.linalg.eigvals(matrix))


def test_repeated_eigenvalues_of_a_high_degree():
    block = shifted(np.random.default_rng(0).integers(-3, 4, (7, 7)).tolist())
    ((polynomial, ranks),) = by_polynomial(
        ncrk(hidden(diagonal(block, block)), scalars="t")
    ).items()
    assert (len(polynomial), ranks) == (8, [12] * 7)


def test_the_atoms_of_a_matrix_of_free_variables():
    """[[0, x, y], [x, 0, 0], [y, 0, 0]] has a kernel of dimension 1, and a commutator has none."""
    star = ncrk(shifted([["0", "x", "y"], ["x", "0", "0"], ["y", "0", "0"]]), scalars="t")
    assert by_polynomial(star) == {(0, 1): [2]}
    assert by_polynomial(ncrk("[[x*y - y*x - t]]", scalars="t")) == {}


def test_roots_of_a_high_degree():
    assert by_polynomial(ncrk("[[(t^40 - 2)*x]]", scalars="t")) == {(-2, *[0] * 39, 1): [0] * 40}
    rows = hidden(diagonal("(t^70 - 2)*x", "t*y", *"xyzx"))
    result = ncrk(rows, scalars="t")
    assert (result.exact, result.stopped, result.exceptions_complete) == (6, "size", True)
    assert [(x.lower, x.upper) for x in result.exceptions if x.exact is None] == [(5, 6)] * 70
    assert [(x.value, x.exact) for x in result.exceptions if x.exact] == [("0", 5)]
    result = ncrk("[[t^2000 - 1]]", scalars="t")
    assert (result.exact, result.stopped, result.exceptions_complete) == (1, "size", False)


def test_roots_that_lie_close_together_get_the_digits_that_part_them():
    rows = "[[(t^3 - 2*(10^6*t - 1)^2)*x]]"
    values = [x.value for x in ncrk(rows, scalars="t").exceptions]
    assert len(set(values)) == 3 and all(ncrk(rows, set={"t": x}).exact == 0 for x in values)


@pytest.mark.parametrize("steps", range(0, 60, 3))
def test_a_stopped_search_claims_nothing_false(steps):
    rows = diagonal([["x", "t*x"], ["y", "t*y"]], "(t^2 - 2)*z", "t")
    result = ncrk(rows, scalars="t", max_steps=steps)
    assert result.lower <= 3 <= result.upper
    assert all(x.lower <= 2 <= x.upper for x in result.exceptions if x.exact is not None)
    listed = {x.value for x in result.exceptions}
    assert not result.exceptions_complete or listed >= {"0", "sqrt(2)", "-sqrt(2)"}
    is_whole = result.exceptions_complete and all(x.exact for x in result.exceptions)
    assert (result.stopped is None) == is_whole


@pytest.mark.parametrize("seed", range(16))
def test_ordinary_ranks_are_sympys(seed):
    rng, symbols = random.Random(seed), sympy.symbols("a b c")[: 1 + seed % 3]
    unit = [1, sympy.I, sympy.sqrt(3), 1][seed % 4]

    def entry(*_):
        words = (rng.choice([1, *symbols]) * rng.choice([1, *symbols]) for _ in range(2))
        return sum(rng.choice([-1, 0, 1, 2, unit]) * word for word in words)

    rows, inner, cols = (rng.randint(low, 4) for low in (2, 1, 2))
    matrix = (sympy.Matrix(rows, inner, entry) * sympy.Matrix(inner, cols, entry)).expand()
    points = ({x: rng.randrange(10**6) for x in symbols} for _ in range(2))
    expected = max(matrix.subs(x).expand().to_DM(extension=True).rank() for x in points)
    assert ncrk(matrix, scalars="all").exact == expected


@pytest.mark.parametrize(("p", "ordinary", "free"), [(1, 2, 3), (2, 6, 10)])
def test_the_gap_of_a_koszul_map(p, ordinary, free):
    for matrices in (exterior(p), hide(exterior(p)), hide(exterior(p), gaussian=True)):
        assert (ncrk(matrices, scalars="all").exact, ncrk(matrices).exact) == (ordinary, free)


def test_a_tutte_matrix_has_twice_the_size_of_a_largest_matching():
    complete = [(i, j) for i in range(7) for j in range(i)]
    star = [(0, j) for j in range(1, 40)]
    assert [ncrk(tutte(*graph), scalars="all").exact for graph in ((7, complete), (40, star))] == [
        6,
        2,
    ]


def test_an_enclosure_when_the_kernel_is_too_long(monkeypatch):
    from hmd_exact.search.scalars import family_search

    monkeypatch.setattr(family_search, "_CRAMER_EFFORTS", (1 << 16,))
    monkeypatch.setattr(family_search, "_MOST_UNKNOWNS", 400)
    edges = [(i, j) for i in range(7) for j in range(i)] + [(7, 8), (8, 9), (7, 9)]
    result = ncrk(tutte(10, edges), scalars="all")
    # The triangle's kernel is short, and counts.
    assert (result.lower, result.upper, result.stopped) == (8, 9, "size")


def test_a_constant_block_that_beats_a_part_of_a_polynomial_one(monkeypatch):
    """Two hidden blocks of rank 2 with long kernels, beside a skew one with a short kernel."""
    from hmd_exact.search.scalars import family_search

    monkeypatch.setattr(family_search, "_CRAMER_EFFORTS", ())
    monkeypatch.setattr(family_search, "_FEW_UNKNOWNS", 40)
    monkeypatch.setattr(family_search, "_MOST_UNKNOWNS", 40)
    hook = [["x^3", "y^3", "z^3"], ["y^3", "0", "0"], ["z^3", "0", "0"]]
    result = ncrk(hidden(diagonal(hook, hook, SKEW)), scalars="all")
    assert (result.lower, result.upper, result.stopped) == (6, 7, "size")
