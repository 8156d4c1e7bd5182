"""The distribution of version 2: what it proves, and a forgery for each of its conditions."""

from fractions import Fraction

import numpy as np
import pytest
from forging import GHZ, W, array, assert_refused, certificate, flag, witnesses

import hmd_exact
from hmd_exact.certificate import limits

ONES = np.ones((2, 2, 2), int).tolist()
W_CUT = flag([[1, 0]] * 3)
UNEVEN_W = [[[0, 5], [7, 0]], [[1, 0], [0, 0]]]


def spread(quantity, tensor, cut, shares, lower, upper, face=None, version=2, **others):
    shares = shares if isinstance(shares, dict) else array(shares)
    proof = witnesses(cut, distribution={"shares": shares, "face": face})
    document = certificate(quantity, tensor, proof, lower, upper, **others)
    document["format"]["version"] = version
    return document


def stable(tensor, shares, lower, upper="2", cut=None, **others):
    cut = cut or flag([[1, 1], [0, 0], [0, 0]])
    return spread("stable-rank", tensor, cut, shares, lower, upper, alpha=[1, 1, 1], **others)


def face(weights, bases=None):
    return {"bases": bases or [None] * len(weights), "weights": weights}


def test_a_distribution_meets_the_cut_without_rounding():
    assert hmd_exact.verify(stable(UNEVEN_W, W, "3/2", "3/2", W_CUT)).lower == Fraction(3, 2)
    least = spread("min-norm", UNEVEN_W, flag([[2, 1]] * 3), W, "5/3", "5/3")
    assert hmd_exact.verify(least).upper == Fraction(5, 3)


def test_an_uneven_distribution_proves_only_its_own_marginals():
    shares = [[[0, 1], [1, 0]], [[2, 0], [0, 0]]]  # The largest marginal is 3/4.
    assert hmd_exact.verify(stable(W, shares, "4/3")).lower == Fraction(4, 3)
    assert_refused(stable(UNEVEN_W, shares, "1.3334"), "claim")


def test_the_entropy_of_a_distribution():
    def functional(lower):
        cut = flag([[0, 0]] * 3)
        return spread("quantum-functional", UNEVEN_W, cut, W, lower, 2, theta=["1/3"] * 3)

    assert hmd_exact.verify(functional("1.88988")).lower > 1.88  # The cube root of 27/4.
    assert_refused(functional("1.88989"), "claim")


def test_the_whole_support_must_be_free():
    # The tensor of ones has rank 1, and the shares alone lie on the unit tensor's support.
    assert_refused(stable(ONES, GHZ, "2"), "the support is not free")


@pytest.mark.parametrize("axes", [(0, 1, 2), (1, 2, 0), (2, 0, 1)])
def test_two_entries_may_not_differ_in_any_one_mode(axes):
    tensor = np.transpose([[[1, 1], [0, 0]], [[0, 0], [0, 1]]], axes).tolist()
    assert_refused(stable(tensor, GHZ, "1"), "the support is not free")


def test_an_imaginary_entry_belongs_to_the_support():
    tensor = array(GHZ, imag=[0, 1, 0, 0, 0, 0, 0, 0])
    assert_refused(stable(tensor, GHZ, "1"), "the support is not free")


def test_entries_may_differ_on_the_axis_of_a_tuple_alone():
    def rank(matrices, shares):
        return spread("ncrk", matrices, flag([[1, 1], [0, 0]]), shares, 2, 2)

    first = [[[1, 0], [0, 1]], [[0, 0], [0, 0]]]
    assert hmd_exact.verify(rank([[[9, 0], [0, 1]], [[9, 0], [0, 0]]], first)).lower == 2
    assert_refused(rank([[[1, 1], [1, 1]], [[1, 1], [1, 1]]], first), "the support is not free")


def cubic(monomials, **extra):
    entries = np.zeros((3, 3, 3), int)
    for index in monomials:
        entries[index] = 1
    return array(entries, **extra)


def form(monomials, shares, upper):
    given = cubic(monomials, packed=True)
    return spread("min-norm", given, flag([[1] * 3]), cubic(shares), 0, upper, symmetric=True)


def test_packed_indices_are_compared_as_multisets():
    # xy² + y²z is (x + z)·y², with the minimum 5. The shares would give (1/2, 2, 1/2).
    monomials = [(0, 1, 1), (1, 1, 2)]
    assert_refused(form(monomials, monomials, "9/2"), "the support is not free")


def test_a_packed_share_counts_each_of_its_indices():
    monomials = [(0, 0, 1), (2, 2, 2)]  # Equal shares give (1, 1/2, 3/2).
    assert hmd_exact.verify(form(monomials, monomials, "7/2")).upper == Fraction(7, 2)
    assert_refused(form(monomials, [(1, 0, 0), (2, 2, 2)], "7/2"), "outside the support")


@pytest.mark.parametrize(
    ("shares", "reason"),
    [
        (GHZ, "one lies outside the support"),
        ([[[-1, 1], [1, 0]], [[1, 0], [0, 0]]], "none may be negative"),
        ([[[0, -1], [-1, 0]], [[-1, 0], [0, 0]]], "positive sum"),
        (np.zeros((2, 2, 2), int), "positive sum"),
        (array(W, imag=[0, 1, 0, 0, 0, 0, 0, 0]), "must be real"),
        (np.reshape(W, (2, 4)), "must have the shape of the block"),
        (array(W, denominator=3), "denominator"),
    ],
)
def test_the_shares_must_be_a_distribution_on_the_support(shares, reason):
    assert_refused(stable(W, shares, "1"), reason)


def test_a_negative_share_on_the_support():
    # These would put all of the weight that W lacks on its second basis vectors.
    assert_refused(stable(W, [[[0, 2], [2, 0]], [[-1, 0], [0, 0]]], "1"), "none may be negative")


def test_a_face_may_be_free_where_the_support_is_not():
    tensor = [[[3, 5], [7, 0]], [[1, 0], [0, 0]]]
    assert_refused(stable(tensor, W, "3/2"), "the support is not free")
    assert hmd_exact.verify(stable(tensor, W, "3/2", face=face([[1, 0]] * 3))).lower == 1.5


def test_a_face_in_other_bases():
    # With the first two slices added up, W has the entries 000, 001, 010 and 100.
    tensor, undo = [[[1, 1], [1, 0]], [[2, 1], [1, 0]]], array([[1, 0], [-1, 1]])
    assert hmd_exact.verify(stable(tensor, W, "3/2", face=face([[1, 0]] * 3, [undo, None, None])))
    assert_refused(stable(tensor, W, "3/2", face=face([[1, 0]] * 3)), "outside the support")


def test_a_face_has_all_the_entries_of_least_weight_and_no_others():
    assert_refused(stable(ONES, GHZ, "2", face=face([[0, 0]] * 3)), "the support is not free")
    assert_refused(stable(ONES, GHZ, "2", face=face([[1, 0]] * 3)), "outside the support")


def test_the_bases_of_a_face_must_be_invertible():
    singular = face([[0, 0]] * 3, [array([[1, 0], [0, 0]]), None, None])
    document = stable(GHZ, [[[1, 0], [0, 0]], [[0, 0], [0, 0]]], "1", face=singular)
    assert_refused(document, r"face.bases\[0\]: the matrix is singular")


def test_the_entries_are_counted_before_they_are_compared(monkeypatch):
    cubes = [(i, i, i) for i in range(3)]
    monkeypatch.setattr(limits, "SPARSE_PRODUCTS", 3 * 3)
    assert hmd_exact.verify(form(cubes, cubes, 3)).upper == 3
    monkeypatch.setattr(limits, "SPARSE_PRODUCTS", 3 * 3 - 1)
    assert_refused(form(cubes, cubes, 3), "the number of entries to compare")


def test_long_shares_are_charged_for_their_fractions(monkeypatch):
    monkeypatch.setattr(limits, "PASS_EFFORT", 10**5)
    assert hmd_exact.verify(stable(W, W, "3/2")).lower == 1.5
    assert_refused(stable(W, np.array(W, object) << 9999, "3/2"), "operations on the marginals")


def test_version_1_has_no_distribution():
    document = stable(W, W, "3/2", version=1)
    assert_refused(document, "need version 2")
    document["witnesses"]["distribution"] = None
    assert_refused(document, "need version 2")
    assert_refused(stable(W, W, "3/2", version=6), "is newer")


@pytest.mark.parametrize("place", [(), ("face",)])
def test_no_key_goes_unchecked(place):
    document = stable(W, W, "3/2", face=face([[0, 0]] * 3))
    node = document["witnesses"]["distribution"]
    (node[place[0]] if place else node)["level"] = 0
    assert_refused(document, "level")


def test_a_distribution_does_not_ride_along_unchecked():
    document = spread("ncrk", ONES, flag([[1, 1], [0, 0]]), GHZ, 1, 2)
    del document["witnesses"]["point"], document["witnesses"]["cut"]
    assert_refused(document, "witnesses.point")


def test_the_error_of_a_scaling_is_that_of_its_matrices():
    uneven = [[[9, 0], [0, 0]], [[0, 0], [0, 1]]]
    cut, claims = flag([[1, 1]] * 3), {"scalable": True}
    assert hmd_exact.verify(spread("scale", uneven, cut, GHZ, 0, 0, claims=claims)).scalable
    assert_refused(spread("scale", uneven, cut, GHZ, 0, 0, claims={"error": "1/2"}), "claim.error")


def test_the_length_of_the_shares(monkeypatch):
    document = stable(W, np.array(W, object) << 98, "3/2")
    monkeypatch.setattr(limits, "PRODUCT_BITS", 100 * (6 + 8))
    assert hmd_exact.verify(document).lower == 1.5
    monkeypatch.setattr(limits, "PRODUCT_BITS", 100 * (6 + 8) - 1)
    assert_refused(document, "the shares' total length")
    monkeypatch.setattr(limits, "NUMBER_BITS", 99)
    assert_refused(document, "a share's length")
