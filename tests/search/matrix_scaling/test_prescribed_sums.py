"""Prescribed sums: verdicts against all Hall sets, and distances against least squares."""

import random
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
from scipy import optimize, sparse

from hmd_exact import scale_matrix

AMOUNTS = {
    "small": lambda draw: draw.randint(1, 3),
    "huge": lambda draw: draw.randint(1, 10**30),
    "long denominators": lambda draw: Fraction(draw.randint(1, 99), draw.randint(1, 10**12)),
    "wide range": lambda draw: Fraction(10) ** draw.randint(-20, 20),
}


def scaled(matrix, result):
    x, y = (np.array(list(map(Fraction, f))) for f in (result.row_factors, result.column_factors))
    return x[:, None] * np.array(matrix, object) * y


def true_error(matrix, result, rows, columns):
    entries = scaled(matrix, result)
    return max(abs(entries.sum(1) - rows).sum(), abs(entries.sum(0) - columns).sum())


def verdict_by_hall(matrix, rows, columns):
    is_limit = matrix[rows == 0].any() or matrix[:, columns == 0].any()
    for size in range(1, len(rows) + 1):
        for chosen in map(list, combinations(range(len(rows)), size)):
            met = matrix[chosen].any(axis=0)
            if (excess := rows[chosen].sum() - columns[met].sum()) > 0:
                return "unscalable"
            is_limit |= excess == 0 and np.delete(matrix, chosen, 0)[:, met].any()
    return "limit" if is_limit else "exact"


def problem(seed, amount):
    """The sums are those of a plan that may leave entries out, and may stray from the support."""
    draw = random.Random(seed)
    shape, kept, strays = (draw.randint(1, 5), draw.randint(1, 5)), draw.random(), seed % 3 == 0
    matrix, plan = np.zeros(shape, int), np.zeros(shape, object)
    for at in np.ndindex(shape):
        matrix[at] = draw.randint(1, 9) * (draw.random() < 0.6 or not any(at))
        if not any(at) or draw.random() < (2 * kept if matrix[at] else strays / 2):
            plan[at] = amount(draw)
    return matrix, plan.sum(1), plan.sum(0)


@pytest.mark.parametrize("amount", AMOUNTS.values(), ids=AMOUNTS)
def test_random_sums_agree_with_halls_condition(amount):
    seen = set()
    for seed in range(30):
        matrix, rows, columns = problem(seed, amount)
        result = scale_matrix(matrix, rows=rows, columns=columns)
        assert (result.verdict, result.stopped) == (verdict_by_hall(matrix, rows, columns), None)
        assert true_error(matrix, result, rows, columns) <= result.error
        if result.scalable:
            assert result.exact == 0 and result.error <= min(1, rows.sum()) / Fraction(10**15)
        else:
            chosen, met = map(list, (result.hall_set.rows, result.hall_set.columns))
            assert met == np.flatnonzero(matrix[chosen].any(axis=0)).tolist()
            assert rows[chosen].sum() > columns[met].sum() and result.lower > 0
        seen.add(result.verdict)
    assert seen == {"exact", "limit", "unscalable"}


@pytest.mark.parametrize("seed", range(0, 45, 3))
def test_the_enclosure_holds_the_least_squares_distance(seed):
    matrix, rows, columns = problem(seed, AMOUNTS["small"])
    result = scale_matrix(matrix, "1e-6", rows=rows, columns=columns)
    i, j = matrix.nonzero()
    # The heavy last equation holds the total.
    system = np.vstack([np.eye(len(rows))[:, i], np.eye(len(columns))[:, j], np.full(len(i), 1e5)])
    _, distance = optimize.nnls(system, np.array([*rows, *columns, 1e5 * rows.sum()], float))
    assert result.lower - 1e-6 <= distance**2 <= result.upper + 1e-6


def test_a_tiny_violation_keeps_a_positive_lower_bound():
    # Row 1 exceeds column 1 by δ, so each of the four sums must move by δ/2.
    delta = Fraction(1, 10**60)
    result = scale_matrix([[1, 1], [0, 1]], rows=[1 - delta, 1 + delta], columns=[1, 1])
    assert (result.verdict, result.stopped) == ("unscalable", None)
    assert delta**2 * Fraction(999, 1000) < result.lower <= delta**2 <= result.upper < 1e-28
    assert scale_matrix([[1, 1], [0, 1]], rows=[1 + delta, 1 - delta]).verdict == "exact"


def test_unscalable_factors_give_each_block_the_geometric_mean():
    result = scale_matrix(np.eye(2, dtype=int), rows=[1, 9], columns=[8, 2])
    # √(1·8) : √(9·2) = 2 : 3.
    assert result.scaled_matrix() == pytest.approx(np.diag([4, 6]), abs=1e-13)


def test_no_entry_has_two_positive_sums():
    result = scale_matrix([[1, 1], [1, 0]], rows=[0, 1], columns=[0, 1])
    assert (result.verdict, result.hall_set.rows, result.stopped) == ("unscalable", (1,), None)


@pytest.mark.parametrize("engine", ["flint", "mpmath"])
def test_a_matrix_of_rank_one_becomes_the_product_of_the_sums(engine):
    matrix, rows, columns = np.outer([1, 5, 2], [3, 1, 7]), [2, 0, 4], [1, 2, 3]
    result = scale_matrix(matrix, rows=rows, columns=columns, digits=30, engine=engine)
    assert (result.verdict, result.hall_set, result.stopped) == ("limit", None, None)
    assert abs(6 * scaled(matrix, result) - np.outer(rows, columns)).max() < 1e-29


def test_an_entry_that_must_grow_from_below_epsilon():
    # Column 0 needs 10⁻³⁵ from row 0, since row 1 has only 10⁻⁴⁸. On a tree that fixes the rest.
    small, tiny = Fraction(1, 10**35), Fraction(1, 10**48)
    matrix = [[Fraction(1, 10**80), 1], [1, 0]]
    result = scale_matrix(matrix, "1e-40", rows=[1 + small, tiny], columns=[small + tiny, 1])
    assert result.stopped is None and abs(scaled(matrix, result)[0, 0] - small) < 1e-39


def test_algebraic_entries():
    # Equal row sums and column sums make the matrix symmetric, and the cross ratio is 2.
    result = scale_matrix("[[sqrt(2), 1], [1, sqrt(2)]]", rows=[2, 3], columns=[2, 3])
    assert result.scaled_matrix() == pytest.approx(np.array([[1, 1], [1, 2]]), abs=1e-14)


def test_a_long_sparse_chain_with_long_sums():
    size, draw = 300, np.random.default_rng(0)
    plan = sparse.diags_array([draw.random(size), draw.random(size - 1)], offsets=(0, 1))
    exact = np.frompyfunc(Fraction, 1, 1)
    main, upper = exact(plan.diagonal()), exact(plan.diagonal(1))
    rows, columns = main + np.append(upper, 0), main + np.append(0, upper)
    # On a tree the sums determine the matrix.
    result = scale_matrix((plan.tocsr() > 0), "1e-9", rows=rows, columns=columns)
    assert result.verdict == "exact" and abs(result.scaled_matrix(sparse=True) - plan).max() < 1e-8


def test_budgets():
    matrix, sums = [[1, 2, 3], [4, 5, 6], [7, 8, 90]], {"rows": [1, 2, 3], "columns": [3, 2, 1]}
    seen = []
    short = scale_matrix(matrix, **sums, max_steps=1, progress=seen.append)
    assert (short.stopped, short.verdict, seen[0].upper) == ("steps", "exact", 0)
    late = scale_matrix(matrix, **sums, max_seconds=0)
    assert (late.stopped, late.verdict, late.lower, late.exact) == ("seconds", None, 0, None)
    assert "Upper bound" in late.explain()
    impossible = scale_matrix([[1, 2, 0], [3, 4, 0], [1, 1, 1]], rows=[4, 3, 1], max_steps=0)
    assert (impossible.stopped, impossible.verdict) == (None, "unscalable")
