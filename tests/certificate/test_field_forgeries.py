"""Version 3: each side condition with a false claim that would pass without it, and each limit."""

import copy
import random

import pytest
from flint import fmpz_poly
from forging import GHZ, W, array, assert_refused, capacity, certificate, flag, witnesses
from rings import MP

import hmd_exact
from hmd_exact.certificate.checker import check
from hmd_exact.exact.arb_precision import workprec

ROOT_2 = {"polynomial": [-2, 0, 1], "root": ["1.414", 0], "radius": "0.01"}
ZETA_8 = {"polynomial": [1, 0, 0, 0, 1], "root": ["0.707", "0.707"], "radius": "0.01"}
TRIVIAL = flag([[1, 1], [0, 0], [0, 0]])


def over(field, document, version=3):
    document["format"]["version"] = version
    if field is not None:
        document["problem"]["field"] = field
    return document


def layered(real, *powers):
    return array(real, powers=[array(layer)["real"] for layer in powers])


def blow_up(modulus, *matrices, **others):
    return {"blow_up": {"size": 1, "modulus": modulus, "matrices": list(matrices), **others}}


def rank_at_least(lower, tensor, found, field=ROOT_2, **parameters):
    upper = min((tensor["shape"] if isinstance(tensor, dict) else array(tensor)["shape"])[-2:])
    return over(field, certificate("ncrk", tensor, found, lower, upper, **parameters))


# [[1, γ], [γ, 2]], which is singular for γ² = 2.
SINGULAR = layered([[[1, 0], [0, 2]]], [[[0, 1], [1, 0]]])


def test_a_field_needs_version_3():
    document = rank_at_least(1, SINGULAR, blow_up(7, 1, root=3))
    assert hmd_exact.verify(document).lower == 1
    for version in (1, 2):
        assert_refused(over(ROOT_2, document, version), "needs version 3")
    plain = certificate("ncrk", [[[1]]], {}, 1, 1)
    plain["problem"]["field"] = None
    assert_refused(plain, "needs version 3")
    assert_refused(certificate("ncrk", [[[1]]], {}, 1, 1, modulus=2), "needs version 3")
    assert_refused(certificate("ncrk", SINGULAR, {}, 1, 2), "unexpected key 'powers'")


@pytest.mark.parametrize("polynomial", [[2, -2, -1, 1], [4, 0, -4, 0, 1]])
def test_a_reducible_polynomial(polynomial):
    # The first is (x² − 2)(x − 1). At its root 1 modulo 7 the matrix is invertible.
    tensor = SINGULAR | {"powers": SINGULAR["powers"] + [[0] * 4] * (len(polynomial) - 3)}
    field = ROOT_2 | {"polynomial": polynomial}
    assert_refused(rank_at_least(2, tensor, blow_up(7, 1, root=1), field), "is reducible")


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"root": [0, 0], "radius": 2}, "exactly one root"),
        ({"root": ["1.5", 0]}, "exactly one root"),
        ({"root": ["1.414", "0.02"]}, "exactly one root"),
        ({"radius": 0}, "exactly one root"),
        ({"radius": "-0.01"}, "exactly one root"),
        ({"polynomial": [-4, 0, 2]}, "monic"),
        ({"polynomial": [-2, 0, 1, 0]}, "monic"),
        ({"polynomial": [-2, 1], "root": [2, 0]}, "degree at least 2"),
        ({"polynomial": [1, 0, 1], "root": [0, -1]}, "name no field"),
        ({"degree": 2}, "unexpected key"),
        ({"polynomial": [-2, *[0] * 32, 1]}, "too large to check: the field's degree"),
        ({"polynomial": [f"-2{'0' * 30000}", 0, 1]}, "too large to check: the field's length"),
        ({"radius": f"0.{'0' * 50000}1"}, "too large to check: the field's length"),
    ],
    ids=range(13),
)
def test_the_field_and_its_root(change, reason):
    assert_refused(rank_at_least(1, SINGULAR, {}, ROOT_2 | change), reason)


def test_two_roots_that_lie_close_are_not_isolated():
    # The roots are 10⁴⁰ ± √2.
    field = {"polynomial": [10**80 - 2, -2 * 10**40, 1], "root": [10**40 + 1, 0], "radius": 3}
    assert_refused(rank_at_least(1, SINGULAR, {}, field), "exactly one root")


@pytest.mark.parametrize("root", [None, 0, 1, 2, 3, 4])
def test_a_prime_without_a_root(root):
    assert_refused(rank_at_least(2, SINGULAR, blow_up(5, 1, root=root)), "blow_up.root")


def test_the_imaginary_unit_is_no_root_of_another_field():
    assert_refused(rank_at_least(2, SINGULAR, blow_up(5, 1, sqrt_minus_one=2)), "unexpected key")
    assert_refused(rank_at_least(2, SINGULAR | {"imag": [0, 0, 0, 1]}, {}), "unexpected key 'imag'")
    assert_refused(rank_at_least(2, SINGULAR, blow_up(7, 1, root=3)), "more than the witnesses")


def test_a_program_needs_a_root_and_all_coefficients():
    nodes = [["number", 0, 1, 1], ["product", 0, 0], ["number", -2, 0, 1], ["sum", 1, 2]]
    program = {"shape": [1, 1], "nodes": nodes, "entries": [3]}
    assert_refused(rank_at_least(1, program, blow_up(7)), "blow_up.root")
    assert_refused(rank_at_least(1, program, blow_up(7, root=4)), "more than the witnesses")
    assert_refused(rank_at_least(0, program, {}, ZETA_8), "must have 6 entries")


def test_bases_and_subspaces_that_are_dependent_over_the_field():
    singular = layered([[1, 0], [0, 2]], [[0, 1], [1, 0]])
    cut = flag([[1, 0], [1, 0], [0, 0]], [singular, None, None])
    document = certificate("stable-rank", GHZ, witnesses(cut), 0, 2, alpha=[1, 1, 1])
    assert_refused(over(ROOT_2, document), "singular")
    # Both rows of U lie in the kernel of the matrix, and one is √2 times the other.
    sides = {
        "left": array([[1, 0], [0, 1]]),
        "right": layered([[0, -1], [2, 0]], [[1, 0], [0, -1]]),
    }
    document = certificate("ncrk", SINGULAR, {"shrunk_subspace": sides}, 0, 0)
    assert_refused(over(ROOT_2, document), "rows are dependent")
    sides["right"] = layered([[0, 1]], [[1, 0]])
    assert_refused(document, "is not zero")


@pytest.mark.parametrize("precision", [None, 10, 1000])
def test_a_point_that_vanishes_at_the_root(precision):
    # T = (1, γ²) ⊗ I, and γ² = i. So the row (1, i) kills it, although no coefficient cancels.
    one, zero = [[1, 0], [0, 1]], [[0, 0], [0, 0]]
    tensor = layered([one, zero], [zero, zero], [zero, one], [zero, zero])
    point = [array([[1, 0], [0, 0]], imag=[0, 1, 0, 0]), None, None]
    found = witnesses(TRIVIAL, point, precision=precision)
    document = over(ZETA_8, certificate("stable-rank", tensor, found, 0, 2, alpha=[1, 1, 1]))
    assert_refused(document, "g·T is zero")
    point[0]["imag"][1], found["precision"] = -1, 100
    assert hmd_exact.verify(document).upper == 2


def unit_power(exponent):
    """The coefficients of (√2 − 1)^exponent."""
    return list(map(int, (fmpz_poly([-1, 1]) ** exponent % fmpz_poly([-2, 0, 1])).coeffs()))


@pytest.mark.parametrize("precision", range(0, 130, 3))
def test_rounding_noise_is_no_entry(precision):
    # The entry at |111⟩ is 10⁻¹⁵, so the marginals are nearly pure, whatever rounding makes of it.
    a, b = unit_power(40)
    tensor = layered([GHZ[0], [[0, 0], [0, a]]], [[[0, 0], [0, 0]], [[0, 0], [0, b]]])
    found = witnesses(TRIVIAL, precision=precision)
    document = over(ROOT_2, certificate("stable-rank", tensor, found, "1.001", 2, alpha=[1, 1, 1]))
    assert_refused(document, "g·T is zero|more than the witnesses")


@pytest.mark.parametrize("seed", range(30))
def test_each_bound_of_a_point_holds_at_any_precision(seed):
    rng = random.Random(seed)
    a, b = ([[rng.randint(-3, 3) or 1 for _ in range(2)] for _ in range(2)] for _ in range(2))
    found = witnesses(flag([[0, 0], [0, 0]]), precision=rng.randint(11, 24))
    document = over(ROOT_2, certificate("min-norm", layered(a, b), found, 0, 9))
    matrix = MP.matrix(a) + MP.matrix(b) * MP.sqrt(2)
    squares = [x * x for x in MP.svd(matrix, compute_uv=False)]
    spectrum, rho = [x / sum(squares) for x in squares], check(document).evidence.point[0]
    with workprec(128):
        assert float(rho.entropy_below()) <= -sum(p * MP.log(p) for p in spectrum if p > 0)
    assert float(rho.purity()) >= sum(p * p for p in spectrum)
    assert float(rho.largest_eigenvalue_above()) >= max(spectrum) - 1e-15
    assert float(rho.distance_to_uniform_above(2)) >= sum(abs(p - 0.5) for p in spectrum)


def test_the_capacity_bound_of_the_gaussian_integers():
    # This multiple of GHZ has the norm 10⁻¹⁵. Without its conjugate, the cut would say that the
    # largest eigenvalue is at least 47.
    a, b = unit_power(40)
    tensor = layered(*([[[x * y for y in row] for row in page] for page in GHZ] for x in (a, b)))
    cut = capacity([[1, 0], [0, 0], [0, 0]])
    found = witnesses(cut, precision=200)
    document = over(ROOT_2, certificate("stable-rank", tensor, found, 0, "1.9", alpha=[1, 1, 1]))
    assert_refused(document, "less than the witnesses")
    document["claim"]["upper"] = 2
    # ‖g·T‖·‖σT‖ = √(5/4)·√2, and log₂ N = 3.
    level, found = -MP.log(MP.mpf(5) / 2, 2) / 2 - 3 - 4.5, check(document).evidence.cut.level
    assert 0 <= level - MP.mpf(int(found.p)) / int(found.q) < 1e-30


def test_witnesses_that_must_be_gaussian_or_need_a_field():
    root = layered([[0, 0], [0, 1]], [[1, 0], [0, 0]])
    for found in (
        witnesses(TRIVIAL, [root, None, None]),
        witnesses(capacity([[0, 0]] * 3, [root, None, None])),
        witnesses(TRIVIAL, distribution={"shares": layered(W, W)}),
    ):
        document = certificate("stable-rank", W, found, 0, 2, alpha=[1, 1, 1])
        assert_refused(over(ROOT_2, document), "unexpected key 'powers'")
    found = witnesses(TRIVIAL, precision=100)
    assert_refused(certificate("stable-rank", W, found, 0, 2, alpha=[1, 1, 1]), "'precision'")


@pytest.mark.parametrize(("precision", "reason"), [(-1, "at least 0"), (10**7, "too large")])
def test_the_precision_is_limited(precision, reason):
    found = witnesses(TRIVIAL, precision=precision)
    document = certificate("stable-rank", layered(W, GHZ), found, 0, 2, alpha=[1, 1, 1])
    assert_refused(over(ROOT_2, document), reason)


def test_the_sign_of_an_entry_depends_on_the_root():
    document = hmd_exact.scale_matrix("[[1, sqrt(2) - 1], [1, 1]]").certificate
    document["problem"]["field"] = ROOT_2 | {"root": ["-1.414", 0]}
    assert_refused(document, r"\[0\]\[1\]: is negative")
    document["problem"]["field"] = {"polynomial": [2, 0, 1], "root": [0, "1.414"], "radius": "0.01"}
    assert_refused(document, "complex")


def test_a_scaling_is_for_one_root_alone():
    document = hmd_exact.scale("|000> + (1 + sqrt(2))*|111>", "1e-9").certificate
    document["problem"]["field"] = ROOT_2 | {"root": ["-1.414", 0]}
    assert_refused(document, "witnesses prove|point gives")


HADAMARD = [[[1, 1], [1, -1]]]


def modular(tensor, found, lower, upper, modulus=2):
    return over(None, certificate("ncrk", tensor, found, lower, upper, modulus=modulus))


def block(left, right):
    return {"shrunk_subspace": {"left": array(left), "right": array(right)}}


def test_a_rank_modulo_one_prime_takes_no_witness_from_another_field():
    assert hmd_exact.verify(modular(HADAMARD, blow_up(3, 1), 2, 2, 3)).lower == 2
    assert_refused(modular(HADAMARD, blow_up(3, 1), 2, 2), "must be that of the problem")
    assert_refused(modular(HADAMARD, witnesses(flag([[1, 1], [0, 0]])), 2, 2), "unexpected key")
    assert_refused(modular([[[2, 4]]], {}, 1, 1), "more than the witnesses")
    kernel = block([[1, 0], [0, 1]], [[1, 1]])
    assert hmd_exact.verify(modular(HADAMARD, kernel, 1, 1)).upper == 1
    assert_refused(modular(HADAMARD, kernel, 1, 1, 3), "is not zero")


@pytest.mark.parametrize("right", [[[2, 0]], [[1, 0], [3, 2]]])
def test_rows_that_are_dependent_only_modulo_the_prime(right):
    left = [[1, 0], [0, 1]] if len(right) == 1 else [[0, 1]]
    assert_refused(modular([[[1, 0], [0, 1]]], block(left, right), 1, 1), "rows are dependent")


def test_a_modulus_needs_a_prime_and_numbers_with_residues():
    assert_refused(modular(HADAMARD, {}, 1, 2, 4), "is not prime")
    assert_refused(modular(array(HADAMARD, denominator=6), {}, 1, 2), "divides a denominator")
    assert_refused(modular(array(HADAMARD, imag=[0, 0, 0, 1]), {}, 1, 2), "must then be rational")
    assert_refused(over(ROOT_2, modular(SINGULAR, {}, 1, 2)), "must then be rational")
    found = block([[1, 0], [0, 1]], [[1, 1]])
    found["shrunk_subspace"]["right"]["imag"] = [1, 0]
    assert_refused(modular(HADAMARD, found, 1, 1), "must then be rational")
    half = {"shape": [1, 1], "nodes": [["number", 1, 0, 2]], "entries": [0]}
    assert_refused(modular(half, {}, 0, 1), "divides a denominator")
    two = half | {"nodes": [["number", 2, 0, 1]]}
    assert_refused(modular(two, blow_up(3), 1, 1), "must be that of the problem")
    identity = copy.deepcopy(modular(two, {}, 0, 1))
    identity["problem"]["quantity"] = "identity"
    assert_refused(identity, "unexpected key 'modulus'")
