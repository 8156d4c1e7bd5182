"""A whole polytope: forged certificates, and the vertex enumeration against brute force."""

import random
from copy import deepcopy
from fractions import Fraction
from functools import cache
from itertools import combinations

import pytest
from flint import fmpq_mat
from forging import GHZ, W, array, assert_refused, capacity, flag

import hmd_exact
from hmd_exact import verification
from hmd_exact.certificate import limits
from hmd_exact.certificate.polytope import whole_polytope
from hmd_exact.certificate.polytope.hull import Hull
from hmd_exact.certificate.polytope.inequality import Halfspace
from hmd_exact.cli.main import main

UNIFORM = [["1/2", "1/2"]] * 3


@cache
def _found(name):
    return hmd_exact.polytope({"W": W, "GHZ": GHZ}[name]).certificate


def genuine(name="W", **claims):
    document = deepcopy(_found(name))
    document["claim"] |= claims
    return document


def without(document, kind):
    cuts = document["witnesses"]["cuts"]
    cuts.remove(next(cut for cut in cuts if cut["kind"] == kind))
    return document


def test_a_missing_vertex():
    document = genuine(lower=0, exact=None)
    document["claim"]["vertices"].pop()
    assert_refused(document, "vertices: are not those")
    document["witnesses"]["points"].pop()
    assert_refused(document, "complete: is not proved")
    document["claim"]["complete"] = False
    assert len(hmd_exact.verify(document).vertices) == 3


def test_a_vertex_too_many():
    document = genuine()
    document["claim"]["vertices"].append(UNIFORM)
    assert_refused(document, "vertices: are not those")
    document["witnesses"]["points"].append({"target": UNIFORM, "point": [None] * 3})
    assert_refused(document, "too far from its target")


@pytest.mark.parametrize("kind", ["generic", "orbit"])
def test_a_missing_facet(kind):
    document = without(genuine(maximal=None), kind)
    document["witnesses"]["larger"] = None
    assert_refused(document, "complete: is not proved")


def test_a_false_cut():
    document = genuine("GHZ")
    document["witnesses"]["cuts"] += [x for x in genuine()["witnesses"]["cuts"] if "bases" in x]
    assert_refused(document, "below the level")


def test_a_flag_cut_is_sorted_before_it_is_used():
    # In these bases the weights rise. As they stand, a₂ + b₂ + c₂ ≥ 2 would leave no point.
    swap = array([[0, 1], [1, 0]])
    document = without(genuine(), "orbit")
    document["witnesses"]["cuts"].append(flag([["1/3", "2/3"]] * 3, [swap] * 3))
    assert "a₁ + b₁ + c₁ ≥ 2" in map(str, hmd_exact.verify(document).inequalities)
    # Here a₂ + b₁ ≥ 1 would cut off the points with a₁ > b₁, and leave a false "complete".
    document = genuine("GHZ")
    document["witnesses"]["cuts"].append(flag([[0, 1], [1, 0], [0, 0]]))
    assert len(hmd_exact.verify(document).vertices) == 5
    document["claim"]["vertices"] = [
        p for p in document["claim"]["vertices"] if p[0] != ["1", "0"] or p[1] == p[0]
    ]
    assert_refused(document, "vertices: are not those")


def test_a_capacity_cut_bounds_the_polytope_too():
    document = without(genuine(complete=False, vertices=None), "orbit")
    document["witnesses"]["cuts"].append(capacity([[0, 100]] * 3, [array([[0, 1], [1, 0]])] * 3))
    outer = hmd_exact.verify(document).outer_vertices
    assert 1.9 < min(sum(row[0] for row in p) for p in outer) < 2


def test_an_empty_outer_polytope(monkeypatch):
    # Every cut holds for the zero tensor. Its outer polytope would be empty, and so complete.
    document = genuine(vertices=[], lower=0, exact=None)
    document["witnesses"] = {"cuts": [flag([[0, 0]] * 3)], "points": []}
    assert_refused(
        document | {"problem": document["problem"] | {"input": array([[[0] * 2] * 2] * 2)}},
        "not be zero",
    )
    monkeypatch.setattr(whole_polytope, "read_halfspace", lambda *_: Halfspace([[0, 0]] * 3, 1))
    assert_refused(document, "leave no point")


def test_a_false_maximal():
    document = genuine(maximal=True)
    assert_refused(document, "maximal: is not proved")
    document["witnesses"]["larger"] = None
    assert_refused(document, "maximal: is not proved")
    # With the generic cuts alone, the outer polytope is the largest but is not reached.
    document["claim"] |= {"complete": False, "vertices": None}
    assert_refused(without(document, "orbit"), "maximal: is not proved")


def test_an_equation_counts_against_maximal():
    # e₀∧e₁ has one point and no facet.
    document = hmd_exact.polytope([[0, 1], [-1, 0]], symmetric=True).certificate
    document["witnesses"]["larger"], document["claim"]["maximal"] = None, True
    assert_refused(document, "maximal: is not proved")


def test_a_false_not_maximal():
    document = genuine("GHZ", maximal=False)
    assert_refused(document, "maximal: is not proved")
    document["witnesses"]["larger"] = genuine()["witnesses"]["larger"]
    assert_refused(document, "lies in the outer polytope")
    # Four matrices are not of the format of two.
    document = hmd_exact.polytope([[[1, 0], [0, 1]]], tuple=True).certificate
    pair = {"target": [[1, 0], UNIFORM[0]], "point": [array([[1, 0], [0, 0]]), None]}
    document["witnesses"]["larger"] = {
        "input": array([[[1, 0], [0, 1]], [[0, 1], [1, 0]]]),
        "member": pair,
    }
    assert_refused(document, "must have the block's shape")
    document["witnesses"]["larger"]["input"] = array([[[1, 0], [0, 0]]])
    assert_refused(document, "must use every index")


def test_a_wide_claim_is_not_shown_as_the_dimension():
    assert "of dimension 3," in repr(hmd_exact.verify(genuine(lower=1, upper=7, exact=None)))


def test_a_false_dimension_version_or_member():
    assert_refused(genuine(upper=2), "less than the witnesses prove")
    assert_refused(
        genuine() | {"format": {"name": "hmd-exact-certificate", "version": 3}}, "needs version 4"
    )
    document = genuine()
    document["witnesses"]["points"][0]["target"][0] = [0, 1]
    assert_refused(document, "falling order")


@pytest.mark.parametrize(
    ("limit", "value"),
    [("VERTICES", 4), ("CHAMBER", 47), ("COORDINATES", 5), ("VERTEX_BITS", 1), ("INCIDENCES", 40)],
)
def test_limits(limit, value, monkeypatch):
    document = genuine()
    monkeypatch.setattr(limits, limit, value)
    assert_refused(document, "too large to check")


def test_a_short_certificate_cannot_ask_for_millions_of_zeros():
    document = genuine()
    document["problem"]["input"] = {"shape": [2**22] * 3, "positions": [0], "real": [1]}
    document |= {"claim": {"lower": 0, "upper": 0}, "witnesses": {"cuts": [], "points": []}}
    assert_refused(document, "zeros that pad the polytope")
    document["problem"]["input"]["shape"] = [2, 3, 1]
    assert hmd_exact.verify(document).outer_vertices == (((1, 0), (1, 0, 0), (1,)),)


@pytest.mark.parametrize("seed", range(25))
def test_the_vertices_are_those_of_brute_force(seed):
    rng = random.Random(seed)
    dims, masses = rng.choice(
        [([2, 2, 2], [1] * 3), ([3, 2], [1, 1]), ([3, 3], [1, 1]), ([4], [3])]
    )
    hull = Hull.chamber(dims, masses)
    rows = [(x.level, [w for row in x.weights for w in row]) for x in hull.halfspaces]
    for _ in range(4):
        # Through a vertex or two, so that many are degenerate.
        weights = [[rng.randint(-2, 2) for _ in range(n)] for n in dims]
        unit, *numerators = rng.choice(sorted(hull.vertices))
        flat = [w * unit for row in weights for w in row]
        level = sum(w * x for w, x in zip(flat, numerators, strict=True)) // unit
        hull = hull.cut(
            Halfspace([[w * unit for w in row] for row in weights], level), limits.Effort()
        )
        rows.append((level, flat))
    sums = [
        (m, [int(g == f) for g, n in enumerate(dims) for _ in range(n)])
        for f, m in enumerate(masses)
    ]
    expected = set()
    for chosen in combinations(rows, sum(dims) - len(dims)):
        levels, normals = zip(*sums, *chosen, strict=True)
        if (matrix := fmpq_mat(list(normals))).det():
            p = [Fraction(str(x)) for x in matrix.solve(fmpq_mat([[x] for x in levels])).entries()]
            if all(sum(w * x for w, x in zip(row, p, strict=True)) >= c for c, row in rows):
                expected.add(tuple(p))
    assert sorted(tuple(Fraction(x, v[0]) for x in v[1:]) for v in hull.vertices) == sorted(
        expected
    )


def test_a_short_certificate_gets_little_work_unless_one_is_patient(monkeypatch, tmp_path, capsys):
    monkeypatch.setattr(verification, "_FREE_LISTING", 0)
    monkeypatch.setattr(verification, "_LISTING_PER_BYTE", 1)
    result = hmd_exact.polytope(W)
    result.save(path := tmp_path / "c.json")
    assert_refused(result.certificate, "without --patient, the number of operations")
    assert hmd_exact.verify(path, patient=True) == result == hmd_exact.verify(result)
    assert main(["verify", str(path)]) == 1
    assert main(["verify", str(path), "--patient", "--explain"]) == 0


def test_a_few_cuts_cannot_ask_for_minutes():
    # Any weights give a flag cut. On twelve qubits a hundred of them make very many vertices.
    rng, state = random.Random(0), hmd_exact.tensors.dicke(12, 3)
    document = hmd_exact.polytope(state, max_steps=0, workers=1).certificate
    document["claim"] = {"lower": 0, "upper": 12}
    cuts = [flag([[rng.randint(1, 9), 0] for _ in range(12)]) for _ in range(100)]
    document["witnesses"] = {"cuts": cuts, "points": []}
    assert_refused(document, "without --patient")


def test_maximal_is_about_the_shape_of_the_block():
    # The matrix has rank 2, since the last row of these bases annihilates it.
    reduced = hmd_exact.polytope([[1, 2, 3], [4, 5, 6], [7, 8, 9]])
    bases, third = array([[1, 0, 0], [0, 1, 0], [1, -2, 1]]), ["1/3"] * 3
    member = {"target": [third, third], "point": [None, None]}
    witnesses = {
        "cuts": [flag([[1, 1, 0], [0, 0, 0]], [bases, None])],
        "points": [],
        "larger": {
            "input": array([[1, 0, 0], [0, 1, 0], [0, 0, 1]], denominator=7),
            "member": member,
        },
    }
    claim = {"lower": 0, "upper": 4, "maximal": False}
    unreduced = hmd_exact.verify(reduced.certificate | {"claim": claim, "witnesses": witnesses})
    assert (reduced.generic_shape, reduced.maximal) == ((2, 2), True)
    assert (unreduced.generic_shape, unreduced.maximal) == ((3, 3), False)
