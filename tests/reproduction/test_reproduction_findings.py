"""The verdicts' logic, the counterexample, and inputs on which a check could go wrong."""

import numpy as np
import pytest
from flint import arb, ctx, fmpq
from scipy.linalg import logm

import hmd_exact
from hmd_exact import tensors
from hmd_exact.cli.main import main
from hmd_exact.exact.matrix import RingMatrix
from hmd_exact.reproduction.checks.smoothness import divergence_ratio
from hmd_exact.reproduction.checks.weight_degrees import lemma
from hmd_exact.reproduction.instances import input_instances
from hmd_exact.reproduction.ranges import UNBOUNDED
from hmd_exact.reproduction.statements import CATALOGUE
from hmd_exact.reproduction.trial import Trial
from hmd_exact.reproduction.verdict import Claim, Comparison, judge

TIE, WIDE, NAN = arb(1, 1e-40), arb(1, 0.1), arb("nan")


@pytest.mark.parametrize(
    ("observed", "relation", "rounded", "verdict"),
    [
        (fmpq(1), "≤", False, (True, True)),
        (fmpq(1), "=", False, (True, True)),
        (fmpq(1), ">", False, (False, True)),
        (fmpq(2), "=", False, (False, True)),
        (fmpq(0), "=", False, (False, True)),
        (1 + fmpq(1, 10**50), "≤", False, (False, True)),
        (arb(0.5, 0.1), "≤", False, (True, True)),
        (arb(0.5, 0.1), "≥", False, (False, True)),
        (TIE, "≤", False, (True, False)),
        (TIE, "=", False, (True, False)),
        (TIE, ">", False, (None, False)),
        (WIDE, "≤", False, (None, False)),
        (WIDE, "=", False, (None, False)),
        (NAN, "≥", False, (None, False)),
        (NAN, "=", False, (None, False)),
        (arb(0.5), "≤", True, (True, False)),
        (arb(1 + 1e-12), "≤", True, (True, False)),
        (arb(1.5), "≤", True, (False, False)),
    ],
)
def test_a_verdict_is_rigorous_only_if_proved(observed, relation, rounded, verdict):
    row = judge(
        "", "", "", Claim("", relation, [Comparison(observed, fmpq(1), UNBOUNDED)], rounded=rounded)
    )
    assert (row.holds, row.rigorous) == verdict


def test_a_row_is_as_weak_as_its_weakest_comparison():
    comparisons = []
    for step, (observed, verdict) in enumerate(
        [
            (arb(0), (True, True)),
            (TIE, (True, False)),
            (WIDE, (None, False)),
            (arb(2), (False, True)),
        ]
    ):
        comparisons.insert(step // 2, Comparison(observed, fmpq(1), UNBOUNDED, step))
        row = judge("", "", "", Claim("", "≤", comparisons))
        assert (row.holds, row.rigorous, row.step, row.comparisons) == (*verdict, step, step + 1)


def test_the_shipped_counterexamples_by_the_definition():
    rows = hmd_exact.reproduce("entropy-counterexample").checks[-2:]
    for row, (a, c, order) in zip(rows, [(6, 2, 2), (22, 4, 3)], strict=True):
        assert row.instance.startswith(f"{a}|{'0' * order}>") and f"[[{c}, 1]" in row.instance
        tensor, h = np.zeros((2,) * order), np.array([[c, 1], [1, c]])
        tensor.flat[[0, -1]] = a, 1
        moved = np.tensordot(h, tensor, 1)

        def marginal(t, mode):
            flat = np.moveaxis(t, mode, 0).reshape(2, -1)
            return flat @ flat.T / (t**2).sum()

        pairs = [(marginal(tensor, mode), marginal(moved, mode)) for mode in range(order)]
        entropy = np.mean([np.trace(p @ (logm(p) - logm(q))) for p, q in pairs])
        bregman = np.log((moved**2).sum() / (tensor**2).sum()) - np.trace(pairs[0][0] @ logm(h @ h))
        assert row.holds and row.rigorous and row.observed > 1
        assert float(row.observed) == pytest.approx(entropy / bregman, rel=1e-9)


def test_the_counterexample_says_what_it_refutes_only_if_it_does(capsys, monkeypatch):
    command = ["reproduce", "entropy-counterexample", "-e", "|00> + |11>"]
    assert main(command) == 0
    said = " ".join(capsys.readouterr().out.split())
    assert "refutes that the entropy is relatively smooth" in said
    assert "The paper does not claim" in said and "None of its theorems is contradicted" in said
    monkeypatch.setattr("hmd_exact.reproduction.checks.smoothness._HALVINGS", (0,))
    assert main(command) == 1 and "refutes" not in capsys.readouterr().out


def test_the_weights_of_polynomial_actions():
    rows = hmd_exact.reproduce("weight-diameter").checks
    assert all(row.holds and row.rigorous and row.informative for row in rows)
    # The extreme weights are the permutations of a highest weight λ. So the squared length is ‖λ‖²,
    # and the squared diameter ‖λ − λ reversed‖². Among all actions the widest has λ = (m, 0, …).
    highest = [[[4, 0]], [[2, 1, 0]], [[3, 1, 0, 0]], [[4, 0, 0]], [[3, 0], [2, 0, 0]]]
    highest += [[[1, 0], [2, 0], [3, 0, 0]], [[3, -1]]]
    for factors, diameter, length in zip(highest, rows[::2], rows[1::2], strict=True):
        tops = list(map(np.array, factors))
        assert diameter.observed == sum(int(((x - x[::-1]) ** 2).sum()) for x in tops)
        assert length.observed == sum(int(x @ x) for x in tops)
        assert diameter.bound == 2 * length.bound == 2 * sum(int(x.sum()) ** 2 for x in tops)


def test_the_lemma_fails_for_conjugation_which_is_not_polynomial():
    claims = lemma([[1, -1], [0, 0], [-1, 1]], [0], "", fmpq(1))
    assert [judge("", "", "", claim).holds for claim in claims] == [False, False]


def test_commuting_matrices_give_no_counterexample():
    instance = input_instances("1000|000> + |011> + |101> + |110>", False)[0]
    with ctx.workprec(200):
        for entry in (2, 30, 10**6):
            roots = [RingMatrix.diagonal(d) for d in ([1, entry], [3, 1], [1, 1])]
            assert 0 < divergence_ratio(Trial(), instance, roots) < 1


@pytest.mark.parametrize(
    "matrices",
    [
        # Here the nearest point in the Euclidean norm is not nearest in ℓ₁.
        "[[x, y, z, 0], [y, 0, 0, 0], [z, 0, 0, 0], [0, 0, 0, w]]",
        "[[x, y, 0], [0, 0, z]]",
        "[[x, 0], [y, 0], [0, z]]",
        "[[x, y, 0], [2*x, 2*y, 0], [0, 0, 0]]",
    ],
)
def test_the_distance_formula_with_unequal_blocks(matrices):
    (row,) = hmd_exact.reproduce("ncrk-distance", input=matrices).checks
    assert row.holds and row.rigorous


def test_eigenvalues_that_no_tilt_parts():
    found = hmd_exact.reproduce("descent-rate", input=tensors.antisymmetric(3), steps=2)
    assert found.holds and len(found.checks) == 4


@pytest.mark.parametrize(
    ("source", "is_tuple"),
    [
        ([1, "i", 3], False),
        ([[7]], False),
        ([[1, 0], [0, 1]], False),
        ([[1, 2, 3], [2, 4, 6]], False),
        ([[10**20, 1], [1, "1e-9"]], False),
        ("x^2*y", False),
        ("[[x, y, z]]", True),
    ],
)
def test_every_check_on_degenerate_inputs(source, is_tuple):
    found = hmd_exact.reproduce(input=source, tuple=is_tuple, steps=2)
    assert found.holds
    assert {row.name for row in (*found.checks, *found.skipped)} == set(CATALOGUE)
