"""Each forgery claims something false that would pass if one side condition were dropped."""

from fractions import Fraction

import pytest
from forging import GHZ, W, array, assert_refused, capacity, certificate, flag, witnesses

import hmd_exact

IDENTITY = [[1, 0], [0, 1]]
HALVES = ["1/2", "1/2"]
THIRDS = ["1/3"] * 3
W_CUT = flag([[1, 0]] * 3)


def test_certificates_written_from_the_specification_are_accepted():
    rank = certificate("stable-rank", W, witnesses(W_CUT), "3/2", "3/2", alpha=[1, 1, 1])
    assert hmd_exact.verify(rank).upper == Fraction(3, 2)
    cut = capacity([[0, 0], [0, 0]])
    functional = certificate("quantum-functional", IDENTITY, witnesses(cut), 2, 2, theta=HALVES)
    assert hmd_exact.verify(functional).lower == 2


def test_capacity_cut_ignores_the_denominator_of_the_input():
    tensor, cut = array(IDENTITY, denominator=100), capacity([[0, 0], [0, 0]])
    forged = certificate("quantum-functional", tensor, witnesses(cut), 0, "0.114", theta=HALVES)
    assert_refused(forged, "claim.upper")


def test_block_cannot_be_made_fractional():
    proof = witnesses(capacity([[0, 0], [0, 0]]))
    tensor = array([["1/100", 0], [0, "1/100"]])
    forged = certificate("quantum-functional", tensor, proof, 0, "0.114", theta=HALVES)
    assert_refused(forged, "must be an integer")
    proof["reduction"] = [array(IDENTITY, denominator=100), None]
    forged = certificate("quantum-functional", IDENTITY, proof, 0, "0.114", theta=HALVES)
    assert_refused(forged, "unexpected key 'denominator'")


def test_capacity_cut_pays_for_the_capacity_bound():
    # Without B, the all-ones cut on a unit vector would have the level 0 + 2 and not -2 + 2.
    cut = capacity([[1, 0], [1, 0]], weights=[[1, 0], [1, 0]])
    forged = certificate("min-norm", IDENTITY, witnesses(cut), "1.01", 2)
    assert_refused(forged, "claim.lower")


def test_capacity_cut_pays_for_lowered_weights():
    genuine = capacity([[40, 0]] * 3)
    hmd_exact.verify(certificate("stable-rank", W, witnesses(genuine), 1, "1.6", alpha=[1, 1, 1]))
    lowered = genuine | {"weights": [[20, 0]] * 3}
    forged = certificate("stable-rank", W, witnesses(lowered), 0, "1.4", alpha=[1, 1, 1])
    assert_refused(forged, "claim.upper")


@pytest.mark.parametrize("scale", [0, -1])
def test_capacity_cut_cannot_be_reversed(scale):
    cut = capacity([[0, 0], [0, 0]], scale=scale)
    forged = certificate("quantum-functional", IDENTITY, witnesses(cut), 0, 1, theta=HALVES)
    assert_refused(forged, "scale: must be positive")


@pytest.mark.parametrize("basis", [[[1, 1], [1, 1]], [[1, 0], [0, 0]], [[1, 0], [9, 1]]])
def test_capacity_cut_needs_a_positive_gershgorin_bound(basis):
    cut = capacity([[9, 0], [0, 0]], [array(basis), None])
    forged = certificate("quantum-functional", IDENTITY, witnesses(cut), 0, 1, theta=HALVES)
    assert_refused(forged, "Gershgorin")


def test_rounding_applies_to_the_multiple_of_the_rank():
    record = {"rule": "fraction", "multiplier": 1, "max_denominator": 27, "value": 1}
    record |= {"enclosure": [1, "57/56"], "margin": str(Fraction(1, 27) - Fraction(1, 56))}
    forged = certificate(
        "stable-rank", W, witnesses(W_CUT), 1, 1, rounding=record, alpha=["19/28"] * 3
    )
    assert_refused(forged, "rounding.multiplier")
    record["multiplier"] = 28
    assert_refused(forged, "too wide")
    assert hmd_exact.stable_rank(W, ["19/28"] * 3).exact == Fraction(57, 56)


@pytest.mark.parametrize(("theta", "reason"), [([0, 0, 0], "sum to 1"), ([2, -1, 0], "negative")])
def test_theta_is_a_distribution(theta, reason):
    cut = flag([[0, 0]] * 3)
    assert_refused(
        certificate("asymptotic-slice-rank", GHZ, witnesses(cut, theta=theta), 0, 1), reason
    )
    assert_refused(
        certificate("quantum-functional", GHZ, witnesses(cut), 0, 1, theta=theta), reason
    )


def test_a_zero_theta_still_pays_for_its_weights():
    cut = flag([[0, 0], [5, 5], [0, 0]])
    forged = certificate("quantum-functional", GHZ, witnesses(cut), 0, 1, theta=[1, 0, 0])
    assert_refused(forged, "claim.upper")


@pytest.mark.parametrize("alpha", [[0, 1, 1], [-1, 1, 1]])
def test_alpha_is_positive(alpha):
    assert_refused(certificate("stable-rank", W, witnesses(W_CUT), 0, 1, alpha=alpha), "positive")


def test_some_mode_is_acted_on():
    forged = certificate("min-norm", [1, 2], witnesses(flag([]), []), 0, 0, tuple=True)
    assert_refused(forged, "needs a mode")


def test_each_quantity_has_its_own_action():
    assert_refused(certificate("ncrk", [W], witnesses(W_CUT), 1, 1), "tuple of matrices")
    assert_refused(certificate("ncrk", W, witnesses(W_CUT), 1, 1, tuple=False), "unexpected key")
    proof = witnesses(flag([[0, 0]] * 2), theta=HALVES)
    assert_refused(
        certificate("asymptotic-slice-rank", W, proof, 2, 2, tuple=True), "unexpected key"
    )
    forged = certificate(
        "stable-rank", W, witnesses(flag([[1, 0]])), 1, 1, alpha=[1], symmetric=True
    )
    assert_refused(forged, "unexpected key")


def test_symmetric_action_shares_one_matrix():
    product, swap = [[0, 1], [0, 0]], array([[0, 1], [1, 0]])

    def forged(proof):
        return certificate("quantum-functional", product, proof, 1, "1.5", symmetric=True)

    assert_refused(forged(witnesses(flag([[1, 0]]), reduction=[None, swap])), "1 entries")
    assert_refused(forged(witnesses(flag([[1, 0]], [None, swap]))), "1 entries")
    # Nor may the zero slices of the two modes be dropped separately.
    assert_refused(forged(witnesses(flag([[1]]))), "2 entries")
    assert hmd_exact.quantum_functional(product, symmetric=True).exact == 2


def test_symmetric_action_needs_equal_dimensions():
    forged = certificate("min-norm", [[1, 1]], witnesses(flag([[1]])), 4, 4, symmetric=True)
    assert_refused(forged, "equal dimension")


def test_hirai_bound_pads_the_shorter_spectrum():
    row = [[[1, 0, 0]], [[0, 1, 0]], [[0, 0, 1]]]
    assert_refused(certificate("ncrk", row, witnesses(flag([[1], [0, 0, 0]])), 2, 3), "claim.lower")


@pytest.mark.parametrize(
    ("basis", "reason"),
    [
        (array([[1, 0], [0, 0]]), "singular"),
        (array([[1, 0], [0, 1]], imag=[0, 1, -1, 0]), "singular"),
        (array([[1, 0]]), "2×2 matrix"),
        (array([[1]]), "2×2 matrix"),
    ],
)
def test_bases_and_reductions_are_square_and_invertible(basis, reason):
    proof = witnesses(flag([[1, 0], [0, 0]], [basis, None]))
    assert_refused(certificate("ncrk", [IDENTITY], proof, 1, 1), reason)
    proof = witnesses(flag([[1], [0]]), reduction=[basis, None])
    assert_refused(certificate("ncrk", [IDENTITY], proof, 1, 1), reason)


def test_every_index_has_a_weight():
    assert_refused(
        certificate("ncrk", [IDENTITY], witnesses(flag([[1], [0, 0]])), 1, 1), "2 entries"
    )


def test_imaginary_entries_belong_to_the_support():
    tensor = array([[[1, 0], [0, 0]]], imag=[0, 0, 0, 1])
    assert_refused(
        certificate("ncrk", tensor, witnesses(flag([[1, 0], [0, 0]])), 1, 1), "claim.upper"
    )


def test_negative_weights_do_not_lower_a_rank():
    cut = flag([[2, 2], [-1, -1], [0, 0]])
    forged = certificate("stable-rank", GHZ, witnesses(cut), -1, 1, alpha=[1, 2, 1])
    assert_refused(forged, "claim.upper")


def test_a_negative_level_does_not_bound_the_norm():
    forged = certificate("min-norm", GHZ, witnesses(flag([[-1, 0]] * 3)), 3, 3)
    assert_refused(forged, "claim.lower")


@pytest.mark.parametrize(
    ("quantity", "parameters", "extra"),
    [
        ("quantum-functional", {"theta": HALVES}, {}),
        ("asymptotic-slice-rank", {}, {"theta": HALVES}),
        ("stable-rank", {"alpha": [1, 1]}, {}),
    ],
)
def test_the_diagonal_alone_does_not_bound_the_spectrum(quantity, parameters, extra):
    # This matrix has rank 1, and both of its marginals have the uniform diagonal.
    proof = witnesses(flag([[1, 1], [0, 0]]), **extra)
    assert_refused(
        certificate(quantity, [[1, 1], [1, 1]], proof, "1.001", 2, **parameters), "claim.lower"
    )


def test_the_diagonal_alone_proves_no_rank_and_no_balance():
    ones, proof = [[1, 1], [1, 1]], witnesses(flag([[1, 1], [0, 0]]))
    assert_refused(certificate("ncrk", [ones], proof, "1.001", 2), "claim.lower")
    assert_refused(certificate("min-norm", ones, proof, 0, "1.999"), "claim.upper")
    assert_refused(
        certificate("scale", ones, proof, -1, 1, claims={"error": "0.999"}), "claim.error"
    )


def test_a_point_must_not_vanish():
    proof = witnesses(W_CUT, [array([[0, 0], [0, 0]]), None, None])
    assert_refused(certificate("min-norm", W, proof, 0, 0), "g·T is zero")


def test_zero_tensor_is_handled_first():
    zero = [[[0, 0], [0, 0]]]
    assert hmd_exact.verify(certificate("ncrk", zero, {}, 0, 0)).upper == 0
    assert_refused(certificate("ncrk", zero, {}, 1, 1), "claim.lower")
    assert_refused(certificate("ncrk", zero, witnesses(flag([[1, 1]] * 2)), 1, 2), "unexpected key")
    assert_refused(certificate("min-norm", zero, {}, 0, 0), "undefined")


def test_semistability_is_judged_in_the_given_format():
    padded, proof = [[1, 0], [0, 0]], witnesses(flag([[1], [1]]))
    hmd_exact.verify(certificate("min-norm", padded, proof, 2, 2, claims={"semistable": False}))
    assert_refused(
        certificate("min-norm", padded, proof, 2, 2, claims={"semistable": True}), "semistable"
    )
    assert_refused(certificate("scale", padded, proof, 1, 1, claims={"scalable": True}), "scalable")
    assert_refused(
        certificate("scale", padded, proof, 1, 1, claims={"error": "0.9"}), "claim.error"
    )


@pytest.mark.parametrize("verdict", [True, False])
def test_a_wide_enclosure_gives_no_verdict(verdict):
    proof = witnesses(flag([[1, 1]] * 3))
    forged = certificate("min-norm", W, proof, "3/2", "5/3", claims={"semistable": verdict})
    assert_refused(forged, "semistable")


def test_nearest_point_needs_a_tight_cut():
    proof = witnesses(flag([[1, 1]] * 3))
    forged = certificate("min-norm", W, proof, "3/2", "5/3", claims={"point": [HALVES] * 3})
    assert_refused(forged, "claim.point")
    proof = witnesses(flag([[2, 1]] * 3))
    hmd_exact.verify(
        certificate("min-norm", W, proof, 1, 2, claims={"point": [["2/3", "1/3"]] * 3})
    )
    forged = certificate("min-norm", W, proof, 1, 2, claims={"point": [["1/3", "2/3"]] * 3})
    assert_refused(forged, "claim.point")


def test_entropies_are_never_rounded():
    record = {
        "rule": "integer",
        "multiplier": 1,
        "max_denominator": 1,
        "enclosure": ["1.8", 2],
        "margin": "0.8",
    }
    forged = certificate(
        "quantum-functional", W, witnesses(W_CUT), 2, 2, rounding=record, theta=THIRDS
    )
    assert_refused(forged, "no rounding rule")
    forged = certificate(
        "stable-rank", W, witnesses(flag([[1, 1]] * 3)), 2, 2, rounding=record, alpha=[1] * 3
    )
    assert_refused(forged, "rounding.rule")


def test_the_symmetric_functional_takes_no_theta():
    # With θ = 0 the cut would bound F_sym of the unit tensor by 1.
    proof = witnesses(flag([[0, 0]]))
    forged = certificate("quantum-functional", GHZ, proof, 0, 1, symmetric=True, theta=[0])
    assert_refused(forged, "takes no θ")
