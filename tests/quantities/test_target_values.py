"""Prescribed marginals, against published polytopes and classical theorems."""

import random
from fractions import Fraction
from itertools import product

import numpy as np
import polytopes
import pytest
from disguise import disguise, parts_of, random_array
from flint import fmpz_mat
from forging import GHZ, W
from polytopes import beyond_facets, point, slack, squared_errors
from rings import OMEGA, SQRT2

import hmd_exact
from hmd_exact.search.targets import facet_witnesses

TINY = Fraction(1, 10**12)
HALF = (Fraction(1, 2),) * 2


def assert_reached(tensor, target, epsilon="1e-6", **options):
    result = hmd_exact.scale(tensor, epsilon, target=target, **options)
    assert (result.scalable, result.exact, result.stopped) == (True, 0, None), target
    kinds = {"first_axis": int(options.get("tuple", 0)), "symmetric": "symmetric" in options}
    errors = squared_errors(tensor, result.scaling, target, **kinds)
    assert max(errors) <= result.error**2 <= Fraction(epsilon) ** 2
    for real, imag in map(parts_of, result.scaling):
        assert fmpz_mat(np.block([[real, -imag], [imag, real]]).tolist()).det() != 0
    return result


def assert_excluded(tensor, target, vertices, facet=None, **options):
    result = hmd_exact.scale(tensor, target=target, **options)
    assert (result.scalable, result.stopped) == (False, None), target
    given = [row or (0,) * len(full) for row, full in zip(target, vertices[0], strict=True)]
    assert slack(result.inequality, given) < 0 == min(slack(result.inequality, p) for p in vertices)
    if facet is not None:
        assert {p for p in vertices if not slack(result.inequality, p)} == facet
    assert max(abs(w) for row in result.inequality.weights for w in row) <= 20
    return result


@pytest.mark.parametrize("name", polytopes.SMALL)
def test_every_published_vertex_is_inside(name):
    hidden = [disguise(polytopes.array(name), 1, gaussian=x) for x in (False, True)]
    for k, vertex in enumerate(polytopes.vertices(polytopes.TENSORS[name])):
        assert_reached(hidden[k % 2], vertex, "1e-4")


@pytest.mark.parametrize("gaussian", [False, True])
@pytest.mark.parametrize("name", polytopes.SMALL[:-2])
def test_a_point_just_beyond_a_facet_has_that_facet_as_its_reason(name, gaussian):
    vertices = polytopes.vertices(polytopes.TENSORS[name])
    tensor = disguise(polytopes.array(name), 2, gaussian=gaussian)
    cases = list(beyond_facets(vertices, TINY))[gaussian::2]
    largest = polytopes.vertices(polytopes.TENSORS["unit 3"])
    for facet, target in cases:
        result = assert_excluded(tensor, target, vertices, facet)
        assert 0 < result.lower <= result.upper < 100 * TINY**2
        if result.generic_shape == (3, 3, 3):
            assert min(slack(result.inequality, p) for p in largest) == 0
        elif result.generic_shape is None and name not in ("T17", "T21"):
            assert min(slack(result.inequality, p) for p in largest) < 0
    assert cases


@pytest.mark.parametrize(
    ("name", "seed", "vertex", "outside"),
    [
        ("T10", 37, "1,0,0; 1/3,1/3,1/3; 1/3,1/3,1/3", "1/3,1/3,1/3; 1/2,1/2,0; 1/3,1/3,1/3"),
        ("T11", 11, "1/3,1/3,1/3; 1,0,0; 1/3,1/3,1/3", "1/3,1/3,1/3; 1/2,1/2,0; 1/2,1/2,0"),
        ("T14", 15, "1/2,1/2,0; 1/2,1/2,0; 1,0,0", "1/2,1/4,1/4; 1/2,1/4,1/4; 1/3,1/3,1/3"),
    ],
)
def test_a_point_just_outside_a_vertex(name, seed, vertex, outside):
    step = Fraction(1, 10**30)
    target = polytopes.mixture([point(vertex), point(outside)], [1 - step, step])
    vertices = polytopes.vertices(polytopes.TENSORS[name])
    assert_excluded(disguise(polytopes.array(name), seed), target, vertices)


@pytest.mark.parametrize("gaussian", [False, True])
def test_the_facets_of_t3_that_need_a_curve(gaussian):
    tensor = disguise(polytopes.array("T3"), 3, gaussian=gaussian)
    vertices, largest = (polytopes.vertices(polytopes.TENSORS[x]) for x in ("T3", "unit 3"))
    outer = [np.array(sum(p, ()), float) for p in largest]
    curves = 0
    for facet, target in beyond_facets(vertices, Fraction(1, 1000)):
        flat = np.array([sum(p, ()) for p in facet], float)
        normal = np.linalg.svd(flat - flat[0])[2][5:] @ (np.array(outer) - flat[0]).T
        heights = normal[np.abs(normal).max(1).argmax()]
        if heights.min() < -1e-9 < 1e-9 < heights.max():
            result = assert_excluded(tensor, target, vertices, facet)
            curves += bool(result.certificate["witnesses"]["cut"]["curve"])
    assert curves == 2


@pytest.mark.parametrize("form", polytopes.FORMS, ids=lambda row: row["form"][:30])
def test_the_published_polytopes_of_forms(form):
    given = hmd_exact.parse(form["form"], variables=form["variables"])
    tensor = disguise(given, gaussian=len(form["form"]) % 2, symmetric=True)
    vertices = polytopes.vertices(form)
    assert_reached(tensor, vertices[-1], symmetric=True)
    for facet, target in beyond_facets(vertices, Fraction(1, 10**4)):
        assert_excluded(tensor, target, vertices, facet, symmetric=True)


SIXTHS = [Fraction(k, 6) for k in range(3, 7)]


def three_qubits(name):
    """Each multiset of largest eigenvalues in sixths, in some order and some disguise."""
    for k, largest in enumerate(x for x in product(SIXTHS, repeat=3) if list(x) == sorted(x)):
        largest = random.Random(k).sample(largest, 3)
        result = hmd_exact.scale(
            disguise(name, k, gaussian=k % 2), 1, target=[(1 - x, x) for x in largest]
        )
        yield largest, sum(largest) - 2 * min(largest) <= 1, result


def test_three_qubits_obey_exactly_the_polygon_inequalities():
    for largest, is_polygon, result in three_qubits(GHZ):
        assert result.scalable is is_polygon, largest
        if not is_polygon:
            assert sorted(result.inequality.weights) == [(-1, 0), (-1, 0), (1, 0)]
            assert (result.inequality.level, result.generic_shape) == (-1, (2, 2, 2))


def test_the_w_state_has_the_part_where_the_largest_eigenvalues_sum_to_2():
    for largest, is_polygon, result in three_qubits(W):
        assert result.scalable is (is_polygon and sum(largest) >= 2), largest
        if is_polygon and not result.scalable:
            assert (str(result.inequality), result.generic_shape) == ("a₁ + b₁ + c₁ ≥ 2", None)


def test_the_enclosure_holds_the_squared_distance():
    # The nearest point of W's polytope to the uniform one is (2/3, 1/3) in each mode.
    result = hmd_exact.scale(disguise(W, gaussian=True), target=[HALF] * 3)
    assert result.lower == Fraction(1, 6) <= result.upper < Fraction(17, 100)


@pytest.mark.parametrize("digits", [3, 40])
def test_the_verdict_is_exact_next_to_a_vertex(digits):
    # (1, 1/2, 1/2) is a vertex of W's polytope, on two polygon inequalities and on its own.
    gap, tensor = Fraction(1, 10**digits), disguise(W, 5)
    vertices = polytopes.vertices(
        {"vertices": ["1,0;1,0;1,0", "1,0;.5,.5;.5,.5", ".5,.5;1,0;.5,.5", ".5,.5;.5,.5;1,0"]}
    )
    for a, b, c, is_inside in [
        (2, 1, 1, True),
        (3, 1, 1, False),
        (1, 3, 1, False),
        (1, 2, 1, True),
    ]:
        target = [(x, 1 - x) for x in (1 - a * gap, HALF[0] + b * gap, HALF[0] + c * gap)]
        if is_inside:
            assert_reached(tensor, target)
        else:
            assert_excluded(tensor, target, vertices)


def test_a_point_that_is_reached_only_in_the_limit_to_many_digits():
    assert_reached(
        disguise(polytopes.array("T3"), gaussian=True),
        point("2/5,2/5,1/5; 2/5,3/10,3/10; 1/2,1/2,0"),
        "1e-60",
    )


def test_a_matrix_has_equal_spectra_and_no_more_than_its_rank():
    matrix = disguise(np.diag([1, 1, 1, 0]), gaussian=True)
    vertices = tuple((p, p) for (p,) in map(point, ["1,0,0,0", ".5,.5,0,0", "1/3,1/3,1/3,0"]))
    assert_reached(matrix, point(".5,.3,.2,0; 0,.2,.3,.5"))
    assert_excluded(matrix, point(".5,.3,.2,0; .5,.4,.1,0"), vertices, set(vertices))
    result = assert_excluded(matrix, point(".4,.3,.2,.1; .5,.3,.2,0"), vertices, set(vertices))
    assert (str(result.inequality), result.generic_shape) == ("a₄ ≤ 0", None)


def test_a_polytope_of_lower_dimension_has_facets_too():
    # W beside an entangled pair: the last two spectra are equal.
    tensor = disguise(np.multiply.outer(np.array(W), np.eye(2, dtype=int)))
    result = hmd_exact.scale(tensor, target=".6,.4; .6,.4; .6,.4; .7,.3; .7,.3")
    assert str(result.inequality) == "a₁ + b₁ + c₁ ≥ 2"


def test_a_skew_matrix_has_its_eigenvalues_in_pairs():
    tensor = disguise(np.kron(np.eye(2, dtype=int), [[0, 1], [-1, 0]]), symmetric=True)
    assert_reached(tensor, point(".7,.7,.3,.3"), symmetric=True)
    assert_excluded(
        tensor, point(".8,.6,.3,.3"), (point("1,1,0,0"), point(".5,.5,.5,.5")), symmetric=True
    )


def test_a_polynomial_of_high_degree():
    # A root of multiplicity 5 among 7 forces p₁ ≥ 5.
    form = hmd_exact.parse("(2*x + y)^5 * (x + 3*y) * (x - y)")
    assert hmd_exact.scale(form, target="5,2", symmetric=True).scalable
    assert str(hmd_exact.scale(form, target="4.99,2.01", symmetric=True).inequality) == "p₁ ≥ 5"
    assert hmd_exact.scale(form, symmetric=True).target == ((Fraction(7, 2),) * 2,)


@pytest.mark.parametrize("free", range(3))
def test_a_free_factor_gives_the_projection(free):
    vertices = polytopes.vertices(polytopes.TENSORS["T17"])
    shadow = tuple({p[:free] + p[free + 1 :] for p in vertices})
    tensor = disguise(polytopes.array("T17"), free, gaussian=free == 1)
    for facet, target in beyond_facets(shadow, Fraction(1, 100)):
        assert_reached(tensor, (*(p := polytopes.centre(facet))[:free], None, *p[free:]))
        result = assert_excluded(tensor, (*target[:free], None, *target[free:]), vertices)
        assert not any(result.inequality.weights[free])
    assert len(shadow) > 3


def test_a_tuple_is_a_tensor_with_its_first_factor_free():
    vertices = polytopes.vertices(polytopes.TENSORS["T11"])
    shadow, tensor = tuple({p[1:] for p in vertices}), disguise(polytopes.array("T11"))
    for facet, target in beyond_facets(shadow, Fraction(1, 100)):
        assert_reached(tensor, polytopes.centre(facet), tuple=True)
        assert_excluded(tensor, target, shadow, tuple=True)


@pytest.mark.parametrize("ring", [SQRT2, OMEGA], ids=str)
def test_algebraic_entries(ring):
    tensor = ring.written(ring.disguise(polytopes.array("T11"), 1))
    vertices = polytopes.vertices(polytopes.TENSORS["T11"])
    assert hmd_exact.scale(tensor, target=vertices[-1]).scalable
    cases = list(beyond_facets(vertices, Fraction(1, 1000)))[::6]
    results = [assert_excluded(tensor, target, vertices, facet) for facet, target in cases]
    assert any(result.certificate["witnesses"]["cut"].get("stabiliser") for result in results)


@pytest.mark.parametrize("ring", [None, SQRT2], ids=str)
def test_a_family_of_several_parameters_can_replace_the_stabiliser(ring, monkeypatch):
    monkeypatch.setattr(facet_witnesses, "stabiliser", lambda _: [])
    tensor, vertices = polytopes.array("T17"), polytopes.vertices(polytopes.TENSORS["T17"])
    tensor = ring.written(ring.disguise(tensor)) if ring else disguise(tensor, gaussian=True)
    facet, target = list(beyond_facets(vertices, Fraction(1, 100)))[1]
    cut = assert_excluded(tensor, target, vertices, facet).certificate["witnesses"]["cut"]
    assert {len(term["powers"]) for term in cut["curve"]} == {2}


def test_a_lopsided_basis():
    tensor = disguise(np.array(W, object) * np.array([10**60, 1], object), size=10**9)
    assert_reached(tensor, point("2/3,1/3; 2/3,1/3; 2/3,1/3"))
    assert hmd_exact.scale(tensor, target="2/3,1/3; 2/3,1/3; .66,.34").scalable is False


@pytest.mark.parametrize("rank", [8, 5])
def test_a_large_random_tensor(rank):
    tensor = disguise(random_array((8, 8, 9), random.Random(0)), gaussian=True)
    falling = [Fraction(2 * k, rank * (rank + 1)) for k in range(1, rank + 1)] + [0] * (8 - rank)
    assert_reached(tensor, [falling, [Fraction(1, 8)] * 8, None], "1e-30")
    alone = hmd_exact.scale(tensor, "1e-3", target=[falling, falling, None], no_verdict=True)
    assert alone.stopped is None and alone.error < Fraction(1, 1000)
    assert max(squared_errors(tensor, alone.scaling, [falling, falling, None])) <= alone.error**2
