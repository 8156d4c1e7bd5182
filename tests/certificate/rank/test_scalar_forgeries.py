"""False claims about matrices with scalars, in certificates written from the specification."""

import numpy as np
import pytest
from forging import array, assert_refused, certificate

import hmd_exact

T, X = ["variable", "t"], ["variable", "x"]
ONE = {"monomials": [[0]], "coefficients": array([[[1]]])}


def number(real, imag=0):
    return ["number", real, imag, 1]


def polynomial(*coefficients):
    """The 1×1 matrix with these coefficients of 1, t, t², …."""
    nodes, terms = [T], []
    for k, c in enumerate(coefficients):
        nodes += [
            number(*c) if isinstance(c, tuple) else number(c),
            ["product", len(nodes), *[0] * k],
        ]
        terms.append(len(nodes) - 1)
    return {"shape": [1, 1], "nodes": [*nodes, ["sum", *terms]], "entries": [len(nodes)]}


def side(*matrices):
    return {"monomials": [[k] for k in range(len(matrices))], "coefficients": array(matrices)}


def at(*values, modulus=101, **more):
    return {"size": 1, "modulus": modulus, "matrices": list(values), **more}


def claim(program, rank, witnesses, scalars=("t",), **claims):
    document = certificate("ncrk", program, witnesses, rank, rank, scalars=list(scalars))
    document["claim"] |= {"exact": rank, **claims}
    return document | {"format": document["format"] | {"version": 5}}


def exceptions(program, *roots, minors=None, generic=None):
    """A 1×1 matrix of rank 1. Each root is a factor, its rank, and its blow-up."""
    zero = {"polynomial_block": {"left": ONE, "right": ONE}}
    factors = [
        {"polynomial": h if isinstance(h, dict) else array(h), "lower": rank, "upper": rank}
        for h, rank, _ in roots
    ]
    witnesses = {
        "blow_up": generic or at(50),
        "minors": [{"size": 1, "matrices": [], "rows": [0], "columns": [0]}]
        if minors is None
        else minors,
        "at_roots": [x and {"blow_up": x} | (zero if rank == 0 else {}) for _, rank, x in roots],
    }
    return claim(program, 1, witnesses, exceptional_factors=factors)


# (t − 1)²·(t − 2), and the true account of its roots.
CUBIC, FIRST, SECOND = polynomial(-2, 5, -4, 1), ([-1, 1], 0, at(1)), ([-2, 1], 0, at(2))
# [[x, t·x]], whose kernel is (t, −1).
ROW = {"shape": [1, 2], "nodes": [T, X, ["product", 0, 1]], "entries": [1, 2]}
# [[1, t], [t, 1]].
SQUARE = {"shape": [2, 2], "nodes": [T, number(1)], "entries": [1, 0, 0, 1]}
IDENTITY = side(np.eye(2, dtype=int))


def test_the_true_account_is_accepted():
    result = hmd_exact.verify(exceptions(CUBIC, FIRST, SECOND))
    assert [(x.value, x.exact) for x in result.exceptions] == [("1", 0), ("2", 0)]


@pytest.mark.parametrize(
    ("roots", "reason"),
    [
        ([], "not listed"),
        ([FIRST], "not listed"),
        ([FIRST, SECOND, ([-3, 3], 0, at(1))], "repeated"),
        ([FIRST, SECOND, ([-3, 1], 0, at(3))], "does not divide"),
        ([FIRST, ([-2, 1], 1, at(3))], "no root of the factor"),
        ([FIRST, ([-202, 101], 1, at(3))], "no root of the factor"),
        ([FIRST, ([-2, 1], 1, at(2))], "more than the witnesses prove"),
        ([([2, -3, 1], 0, at(1))], "not listed|irreducible"),
        ([FIRST, SECOND, ([1], 0, at(1))], "positive degree"),
        ([FIRST, ([-2, 1, 0], 0, at(2))], "positive degree"),
        ([FIRST, (array([-2, 1], imag=[101, 0]), 0, at(2))], "must be rational"),
    ],
)
def test_a_wrong_list_of_factors(roots, reason):
    assert_refused(exceptions(CUBIC, *roots), reason)


@pytest.mark.parametrize(
    ("shape", "entries", "matrices", "rank"),
    [([1, 2], [0, 1], [], 1), ([2, 1], [0, 1], [], 1), ([2, 2], [0, 2, 2, 1], [0], 2)],
)
def test_only_an_ordinary_determinant_proves_a_drop(shape, entries, matrices, rank):
    """A minor t of [[t, 1]], of its transpose, and of [[t, x], [x, 1]] at x = 0."""
    program = {"shape": shape, "nodes": [T, number(1), *[X] * len(matrices)], "entries": entries}
    minor = {"size": 1, "matrices": matrices, "rows": [*range(rank)], "columns": [*range(rank)]}
    witnesses = {"blow_up": at(1, *matrices), "minors": [minor], "at_roots": [None]}

    def document(upper):
        factors = [{"polynomial": array([0, 1]), "lower": 0, "upper": upper}]
        return claim(program, rank, witnesses, exceptional_factors=factors)

    assert hmd_exact.verify(document(rank)).exceptions[0].exact is None
    assert_refused(document(rank - 1), "less than the witnesses prove")


def test_a_root_that_one_prime_would_lose():
    for prime in (101, 1350851717672992117):
        assert_refused(exceptions(polynomial(-1, prime)), "not listed")
    lost = exceptions(polynomial(-1, 101), ([-1, 101], 1, at(0)))
    assert_refused(lost, "leading coefficient")


def test_a_complex_root_and_its_conjugate():
    """t − i drops at i alone. Modulo 101, i is 10."""

    def point(value):
        return at(value, sqrt_minus_one=10)

    def document(*roots):
        return exceptions(polynomial((0, -1), 1), *roots, generic=point(50))

    own, conjugate = array([0, 1], imag=[-1, 0]), array([0, 1], imag=[1, 0])
    assert [x.value for x in hmd_exact.verify(document((own, 0, point(10)))).exceptions] == ["i"]
    assert_refused(document(), "not listed")
    assert_refused(document((own, 1, point(-10))), "no root")
    assert_refused(document((conjugate, 1, point(-10))), "does not divide")
    assert_refused(document((array([1, 0], imag=[0, 1]), 0, point(10))), "rational integer")


def test_a_reducible_factor_cannot_lend_one_roots_rank_to_another():
    """diag(t − i, 1)·(t + i) has the rank 1 at i, and 0 at −i."""
    nodes = [
        T,
        number(0),
        number(0, 1),
        number(0, -1),
        ["sum", 0, 2],
        ["sum", 0, 3],
        ["product", 4, 5],
    ]
    program = {"shape": [2, 2], "nodes": nodes, "entries": [6, 1, 1, 4]}
    witnesses = {
        "blow_up": at(50, sqrt_minus_one=10),
        "minors": [{"size": 1, "matrices": [], "rows": [0, 1], "columns": [0, 1]}],
        "at_roots": [{"blow_up": at(10, sqrt_minus_one=10)}],
    }
    factors = [{"polynomial": array([1, 0, 1]), "lower": 1, "upper": 2}]
    assert_refused(claim(program, 2, witnesses, exceptional_factors=factors), "irreducible")


@pytest.mark.parametrize(
    ("minors", "reason"),
    [
        ([], "must not be empty"),
        ([{"size": 1, "matrices": [0], "rows": [0], "columns": [0]}], "the minor is zero"),
        ([{"size": 1, "matrices": [1], "rows": [], "columns": []}], "must have 1 entries"),
        ([{"size": 1, "matrices": [1], "rows": [0], "columns": [1]}], "inside the blow-up"),
        (
            [{"size": 2, "matrices": [1, 0, 0, 1], "rows": [0, 0], "columns": [0, 1]}],
            "must increase",
        ),
        ([{"size": 1, "matrices": [1, 1], "rows": [0], "columns": [0]}], "must have 1 entries"),
        ([{"size": 1, "matrices": [1], "rows": [0], "columns": [0]}] * 17, "too large"),
    ],
)
def test_wrong_minors(minors, reason):
    program = ROW | {"shape": [1, 1], "entries": [2]}
    assert_refused(exceptions(program, minors=minors, generic=at(1, 1)), reason)


@pytest.mark.parametrize(
    ("left", "right", "reason"),
    [
        (IDENTITY, side([[1, -1]]), "is not zero"),  # This vanishes at t = 1 only.
        (IDENTITY, side([[0, -1]], [[1, 0]]), "is not zero"),
        (IDENTITY, side([[0, 0]]), "dependent"),
        (side([[1, 0], [0, 0]], [[0, 0], [1, 0]]), side([[0, -1]], [[1, 0]]), "dependent"),
        (IDENTITY, side([[1, -1, 0]]), "2 columns"),
        (IDENTITY, {"monomials": [[-1]], "coefficients": array([[[1, 1]]])}, "at least 0"),
        (
            IDENTITY,
            {"monomials": [[0], [0]], "coefficients": array([[[1, 0]], [[-1, 0]]])},
            "dependent",
        ),
        (
            IDENTITY,
            {"monomials": [[0]], "coefficients": array([[[0, 0]]], imag=[1, 0])},
            "rational",
        ),
    ],
)
def test_a_wrong_polynomial_block(left, right, reason):
    witnesses = {"blow_up": at(1), "polynomial_block": {"left": left, "right": right}}
    assert_refused(claim(SQUARE, 1, witnesses), reason)


def test_a_constant_block_must_vanish_for_every_value():
    block = {"left": array(np.eye(2, dtype=int)), "right": array([[1, -1]])}
    assert_refused(claim(SQUARE, 1, {"blow_up": at(1), "shrunk_subspace": block}), "not zero")


def test_a_scalar_that_is_given_a_matrix():
    nodes = [T, X, number(-1), ["product", 0, 1], ["product", 2, 1, 0], ["sum", 3, 4]]
    commutator = {"shape": [1, 1], "nodes": nodes, "entries": [5]}
    for t in ([0, 1, 0, 0], [1, 0, 0, 2]):
        blow_up = {"size": 2, "modulus": 101, "matrices": [*t, 0, 0, 1, 0]}
        assert hmd_exact.verify(certificate("ncrk", commutator, {"blow_up": blow_up}, 1, 1))
        assert_refused(claim(commutator, 1, {"blow_up": blow_up}), "multiple of the identity")


def test_the_side_conditions():
    full = {"blow_up": at(1, 1)}
    assert hmd_exact.verify(claim(ROW, 1, full)).exceptions_complete is False
    for scalars, reason in (["u"], "variables"), (["t", "t"], "once"), ([], "one or more"):
        assert_refused(claim(ROW, 1, full, scalars), reason)
    assert_refused(claim(ROW, 1, full | {"minors": []}), "is needed beside")
    assert_refused(claim(ROW, 1, {"polynomial_block": {}}), "is needed for the point")
    assert_refused(claim(ROW, 1, full, exact=None, exceptional_factors=[]), "exact generic rank")
    assert_refused(claim(ROW, 1, full, ["t", "x"], exceptional_factors=[]), "one scalar")
    inverted = ROW | {"nodes": [*ROW["nodes"], ["inverse", 0]]}
    assert_refused(claim(inverted, 1, full, exceptional_factors=[]), "no inverse")
    modular = claim(ROW, 1, full)
    modular["problem"]["parameters"]["modulus"] = 101
    assert_refused(modular, "beside a modulus")
    assert_refused(claim(array([[[1]]]), 1, {}), "unexpected key 'scalars'")


def test_the_new_keys_need_scalars():
    plain = certificate("ncrk", ROW, {"blow_up": at(1, 1)}, 1, 1)
    assert_refused(plain | {"claim": plain["claim"] | {"exceptional_factors": None}}, "unexpected")
    for key in ("polynomial_block", "minors", "at_roots"):
        assert_refused(plain | {"witnesses": plain["witnesses"] | {key: None}}, "unexpected")


def test_a_short_program_of_huge_degree_is_refused_at_once():
    nodes = [T, *(["product", k, k] for k in range(40))]
    assert_refused(exceptions({"shape": [1, 1], "nodes": nodes, "entries": [40]}), "too large")
    assert_refused(exceptions({"shape": [1, 1], "nodes": nodes, "entries": [11]}), "too large")


@pytest.mark.parametrize("end", [{"lower": 0}, {"lower": "1/2"}, {"upper": 2}])
def test_the_exceptions_refer_to_one_generic_rank(end):
    document = exceptions(CUBIC, FIRST, SECOND)
    assert_refused(document | {"claim": document["claim"] | end}, "exact generic rank")
    document["claim"]["exceptional_factors"][0]["upper"] = 2
    assert_refused(document, "at most 1")


def test_scalars_alone_need_no_matrices():
    twice = {"size": 2, "modulus": 101, "matrices": [1, 0, 0, 1]}
    assert_refused(exceptions(CUBIC, ([-1, 1], 0, twice), SECOND), "must be 1")
    minor = {"size": 2, "matrices": [], "rows": [0, 1], "columns": [0, 1]}
    assert_refused(exceptions(CUBIC, FIRST, SECOND, minors=[minor]), "must be 1")


def test_a_proof_does_not_show_a_matrix_that_is_scalar_only_modulo_the_prime(monkeypatch):
    monkeypatch.setattr("hmd_exact.proofs.scalar_steps.for_scalars", lambda *_: None)
    blow_up = {"size": 2, "modulus": 7, "matrices": [0, 7, 0, 0, 1, 0, 0, 1]}
    assert "modulo the prime 7" in hmd_exact.verify(claim(ROW, 1, {"blow_up": blow_up})).explain()


def test_roots_that_cannot_be_told_apart_are_refused():
    a = 2**600 + 1
    close = [-2, 4 * a, -2 * a * a, *[0] * 21, 1]
    assert_refused(exceptions(polynomial(*close), (close, 0, None)), "too close together")


@pytest.mark.parametrize(
    ("limit", "value", "reason"),
    [
        ("SCALARS", 0, "the number of scalars"),
        ("SCALAR_EXPONENT", 2, "the exponent of a scalar"),
        ("FACTOR_DEGREES", 1, "total degree"),
        ("FACTOR_BITS", 1, "norm in bits"),
        ("PRODUCT_BITS", 2000, "a polynomial in bits"),
    ],
)
def test_each_limit_is_enforced(monkeypatch, limit, value, reason):
    monkeypatch.setattr(f"hmd_exact.certificate.limits.{limit}", value)
    assert_refused(exceptions(CUBIC, FIRST, SECOND), reason)


def test_the_roots_share_one_allowance_for_evaluating(monkeypatch):
    monkeypatch.setattr("hmd_exact.certificate.limits.FREE_EFFORT", 0)
    monkeypatch.setattr("hmd_exact.certificate.limits.EFFORT_PER_ITEM", 300)
    assert hmd_exact.verify(exceptions(CUBIC, FIRST, SECOND)).exceptions_complete
    three = exceptions(polynomial(-6, 11, -6, 1), FIRST, SECOND, ([-3, 1], 0, at(3)))
    assert_refused(three, "evaluations at all the roots")
