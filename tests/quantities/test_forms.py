"""Polynomials in the monomial basis, against their dense tensors and classical invariant theory."""

import math
import random
from fractions import Fraction

import numpy as np
import pytest
import sympy
from disguise import disguise, parts_of, random_basis
from forging import array, assert_refused, certificate, flag, witnesses

import hmd_exact
from hmd_exact.exact.action import Action
from hmd_exact.exact.block import Block
from hmd_exact.exact.matrix import RingMatrix
from hmd_exact.exact.packed import PackedBlock, monomials


def hidden(template, count, seed=0, gaussian=False):
    """The polynomial with a random linear form in place of each variable {0}, {1}, …"""
    real, imag = random_basis(count, random.Random(seed), gaussian)
    forms = (
        " + ".join(f"({a} + ({b})*i)*{x}" for a, b, x in zip(*row, "xyzw", strict=False))
        for row in zip(real, imag, strict=True)
    )
    return hmd_exact.parse(template.format(*(f"({form})" for form in forms)))


@pytest.mark.parametrize(("dim", "degree"), [(1, 3), (2, 1), (2, 6), (3, 4), (4, 2)])
def test_packed_arithmetic_is_the_dense_one(dim, degree):
    rng, shape, action = random.Random(dim), (dim,) * degree, Action((0,) * degree)
    values = {index: (rng.randint(-9, 9), rng.randint(-9, 9)) for index in monomials(dim, degree)}
    column = RingMatrix.from_entries(len(values), 1, *zip(*values.values(), strict=True))
    entries = [values[tuple(sorted(index))] for index in np.ndindex(shape)]
    g = RingMatrix.from_entries(
        dim, dim, *(p.ravel().tolist() for p in random_basis(dim, rng, True))
    )
    packed = PackedBlock(shape, column).act(action, [g])
    dense = Block.from_entries(shape, *zip(*entries, strict=True)).act(action, [g])
    assert packed.norm_squared() == dense.norm_squared()
    assert packed.grams(action)[0].parts() == dense.grams(action)[0].parts()
    assert set(packed.support()) == {tuple(sorted(index)) for index in dense.support()}


@pytest.mark.parametrize(
    ("degree", "multiplicity", "gaussian"),
    [(4, 3, True), (7, 4, False), (12, 12, False), (13, 9, True), (40, 23, False)],
)
def test_a_root_of_high_multiplicity_gives_the_nearest_point(degree, multiplicity, gaussian):
    rest = "".join(f"*({{1}} + {k}*{{0}})" for k in range(degree - multiplicity))
    form = hidden(f"{{0}}^{multiplicity}{rest}", 2, degree, gaussian)
    result = hmd_exact.min_norm(form, symmetric=True)
    assert result.point == ((multiplicity, degree - multiplicity),) and result.semistable is False
    assert (
        hmd_exact.verify(result, input=form).exact == multiplicity**2 + (degree - multiplicity) ** 2
    )
    # With p = (m, d − m)/d, exp(d·H(p)) = dᵈ/(mᵐ·(d − m)^(d − m)).
    functional = hmd_exact.quantum_functional(form, symmetric=True, digits=30)
    power = Fraction(degree**degree, math.prod(k**k for k in (multiplicity, degree - multiplicity)))
    assert (
        functional.stopped is None and functional.lower**degree <= power <= functional.upper**degree
    )


def test_a_root_of_half_the_degree_is_strictly_semistable():
    form = hidden("{0}^5*({1}^5 + {0}*{1}^4 + 3*{0}^5)", 2)
    assert hmd_exact.min_norm(form, symmetric=True).semistable is True
    assert hmd_exact.quantum_functional(form, symmetric=True, digits=60).stopped is None


@pytest.mark.parametrize("engine", ["flint", "mpmath"])
@pytest.mark.parametrize(
    "template", ["{0}^3*{2} + {1}^4", "{0}^2*{1}^2 + {0}^3*{1}", "{0}^2*({0}*{2} - {1}^2)"]
)
def test_forms_agree_with_their_tensors(template, engine):
    form = hidden(template, 3, gaussian=True)
    dense = disguise(form, symmetric=True)
    assert (
        "packed"
        in hmd_exact.min_norm(form, symmetric=True, max_steps=0).certificate["problem"]["input"]
    )
    steps = {"max_steps": 40} if engine == "mpmath" else {}
    for function in (hmd_exact.min_norm, hmd_exact.quantum_functional):
        native, known = (
            function(form, symmetric=True, engine=engine, **steps),
            function(dense, symmetric=True),
        )
        assert native.lower <= known.upper and known.lower <= native.upper
        assert native.stopped is None or engine == "mpmath"


def test_the_iterates_are_those_of_the_tensor():
    form = hidden("{0}^3*{2} + {1}^4", 3, gaussian=True)
    dense = hmd_exact.parse(str(form.tolist()).replace("'", ""))
    pairs = zip(
        *(hmd_exact.steps(t, "min-norm", symmetric=True) for t in (form, dense)),
        range(4),
        strict=False,
    )
    assert all(abs(a.objective - b.objective) < 1e-15 for a, b, _ in pairs)
    assert (
        hmd_exact.verify(hmd_exact.min_norm(form, symmetric=True), input=dense).semistable is False
    )


def test_a_form_is_its_tensor_everywhere_else():
    x, y = sympy.symbols("x y")
    assert (parts_of(hmd_exact.parse("4*x^3*y"))[0] == parts_of(hmd_exact.tensors.w(4))[0]).all()
    assert hmd_exact.stable_rank(x**3 * y).exact == Fraction(4, 3)
    with pytest.raises(hmd_exact.InputError, match="--symmetric"):
        hmd_exact.min_norm("x^20*y^20")


def packed(positions, real, **parameters):
    tensor = {"shape": [2] * 4, "positions": positions, "real": real, "packed": True}
    return lambda lower, upper: certificate(
        "min-norm",
        tensor,
        witnesses(flag([[1, 1]])),
        lower,
        upper,
        **{"symmetric": True} | parameters,
    )


def test_the_norm_of_a_monomial_counts_its_arrangements():
    # Entries of 1 at 0000 and at the four orders of 0111 give p = (8/5, 12/5), and not (5/2, 3/2).
    form = packed([0, 7], [1, 1])
    hmd_exact.verify(form(8, "208/25"))
    assert_refused(form(8, "8.31"), "claim.upper")


def test_packed_input_is_sorted_and_only_for_the_symmetric_action():
    assert_refused(packed([0, 14], [1, 1])(16, 16), "index decreases")
    assert_refused(packed([0, 7], [1, 1], symmetric=False)(0, 9), "symmetric action")
    assert_refused(packed([0, 7], [1, 1], tuple=True)(0, 9), "symmetric action")


def test_a_short_polynomial_cannot_demand_huge_tables(monkeypatch):
    monkeypatch.setattr("hmd_exact.certificate.limits.SPARSE_PRODUCTS", 1 << 16)
    step = (12**60 - 1) // 11
    tensor = {
        "shape": [12] * 60,
        "positions": [str(k * step) for k in range(12)],
        "real": [1] * 12,
        "packed": True,
    }
    proof = witnesses(flag([[1] * 12]), [array([[1] * 12] * 12)])
    assert_refused(certificate("min-norm", tensor, proof, 0, 9, symmetric=True), "too large")
