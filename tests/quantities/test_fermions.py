"""Occupation numbers of fermions, against the constraints of Borland and Dennis."""

import pickle
from fractions import Fraction
from itertools import combinations

import polytopes
import pytest
from disguise import disguise

import hmd_exact
from hmd_exact import InputError, parse, polytope, scale
from hmd_exact.cli.main import main
from hmd_exact.quantities import report_of

PAIR = "e_0∧e_1∧e_2 + e_3∧e_4∧e_5"
SIX = ["1,1,1,0,0,0", "1,1/2,1/2,1/2,1/2,0", "3/4,3/4,1/2,1/2,1/4,1/4", "1/2,1/2,1/2,1/2,1/2,1/2"]


def vertices_of(texts):
    return set(map(polytopes.point, texts))


@pytest.mark.parametrize("gaussian", [False, True])
def test_three_in_six(gaussian):
    result = polytope(disguise(parse(PAIR), gaussian=gaussian, symmetric=True), antisymmetric=True)
    assert set(result.vertices) == vertices_of(SIX) and result.maximal
    assert result.generic_inequalities == result.inequalities
    assert result.certificate["format"]["version"] == 5
    assert "No antisymmetric tensor of shape" in " ".join(result.explain().split())


@pytest.mark.parametrize("gaussian", [False, True])
def test_a_state_close_to_one_slater_determinant(gaussian):
    close = parse("e_0∧e_1∧e_2 + 1e-40*e_3∧e_4∧e_5")
    result = polytope(disguise(close, gaussian=gaussian, symmetric=True), antisymmetric=True)
    assert set(result.vertices) == vertices_of(SIX) and result.maximal


def test_the_option_survives_a_checkpoint_and_a_pickle(tmp_path):
    state, path = disguise(parse(PAIR), symmetric=True), tmp_path / "saved.json"
    assert polytope(state, antisymmetric=True, max_steps=3, checkpoint=path).stopped == "steps"
    with pytest.raises(InputError, match="cannot resume"):
        polytope(state, symmetric=True, resume=path)
    result = pickle.loads(pickle.dumps(polytope(state, antisymmetric=True, resume=path)))
    assert set(result.vertices) == vertices_of(SIX) and hmd_exact.verify(result).maximal
    assert "No antisymmetric tensor of shape" in " ".join(result.explain().split())


def test_three_in_seven_has_four_constraints():
    result = polytope(generic=(7, 7, 7), antisymmetric=True, workers=1)
    sets = [(0, 1, 3, 6), (0, 1, 4, 5), (1, 2, 3, 4), (0, 2, 3, 5)]  # Each sums to at most 2.
    wanted = {frozenset(p for p in result.vertices if sum(p[0][i] for i in x) == 2) for x in sets}
    found = ({p for p in result.vertices if not polytopes.slack(x, p)} for x in result.inequalities)
    assert result.maximal and set(map(frozenset, found)) == wanted
    assert all(sum(p[i] for i in x) <= 2 for (p,) in result.vertices for x in sets)


@pytest.mark.parametrize("orbitals", [2, 4, 5, 6])
def test_the_occupation_numbers_of_two_fermions_come_in_pairs(orbitals):
    result = polytope(generic=(orbitals, orbitals), antisymmetric=True)
    pairs = range(1, orbitals // 2 + 1)
    expected = {((Fraction(1, k),) * 2 * k + (0,) * (orbitals - 2 * k),) for k in pairs}
    assert set(result.vertices) == expected and result.maximal and result.stopped is None


def test_a_mixture_of_fermionic_states_obeys_paulis_principle_alone():
    result = polytope(generic=(6, 4, 4), tuple=True, antisymmetric=True)
    # The vertices of 1 ≥ p₁ ≥ … ≥ p₄ ≥ 0 with the sum 2.
    expected = ["1,1,0,0", "1,1/2,1/2,0", "2/3,2/3,2/3,0", "1,1/3,1/3,1/3", "1/2,1/2,1/2,1/2"]
    assert set(result.vertices) == vertices_of(expected) and result.maximal


def test_a_smaller_orbit_is_compared_with_antisymmetric_tensors():
    result = polytope("e_0∧e_1∧e_5 + e_0∧e_4∧e_2 + e_3∧e_1∧e_2", antisymmetric=True)
    # This is the W state of three qubits, whose most even point has 2/3 and 1/3.
    assert set(result.vertices) == vertices_of([*SIX[:3], "2/3,2/3,2/3,1/3,1/3,1/3"])
    assert result.maximal is False


def test_the_largest_polytope_depends_on_the_option():
    assert polytope("e_0∧e_1", antisymmetric=True).maximal is True
    assert polytope("e_0∧e_1", symmetric=True).maximal is False


def test_occupation_numbers_that_no_state_has(capsys):
    target = "0.9,0.9,0.6,0.4,0.1,0.1"
    assert main(["scale", "-e", PAIR, "--antisymmetric", "--target", target]) == 0
    text = capsys.readouterr().out
    assert "so no pure quantum state of 3 fermions in 6 orbitals has these occupation" in text
    assert "caveat" not in text
    assert scale(PAIR, antisymmetric=True, target="0.8,0.8,0.7,0.3,0.2,0.2").scalable


def test_a_facet_with_eight_orbitals_is_proved():
    terms = enumerate(combinations(range(8), 3))
    state = " + ".join(f"{k**3 % 101 + 1}*e_{a}∧e_{b}∧e_{c}" for k, (a, b, c) in terms)
    # This breaks λ₁ + λ₈ ≤ 1, one of Altunbulak and Klyachko's constraints.
    result = scale(state, antisymmetric=True, target="0.9,0.3,0.3,0.3,0.3,0.3,0.3,0.3")
    assert (result.scalable, result.generic_shape) == (False, (8, 8, 8))
    assert "every 8 × 8 × 8 antisymmetric tensor" in " ".join(result.explain().split())
    assert "every antisymmetric tensor" in report_of(result).verdict_lines()[-2]


def test_without_an_option_each_mode_has_its_own_matrix():
    assert "for fermions give --antisymmetric" in hmd_exact.min_norm(PAIR).caveats[0]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"tensor": "|01> + |10>"}, r"the input is not antisymmetric: its entry at \(1, 0\)"),
        ({"tensor": "e_0∧e_1 + |00>"}, "not antisymmetric"),
        ({"tensor": "x^4 + y^4"}, "a polynomial is symmetric"),
        ({"generic": "3,4"}, "k times the number n"),
        ({"generic": "2,2,2"}, "k times the number n"),
    ],
)
def test_refusals(options, cause):
    with pytest.raises(InputError, match=cause):
        polytope(antisymmetric=True, **options)


def test_a_list_of_wedge_products_is_refused_with_the_notation_for_a_tuple():
    with pytest.raises(hmd_exact.InputError, match=r"write a tuple as \|0>⊗"):
        hmd_exact.parse("[e_0∧e_1, e_2∧e_3]")
