"""Version 5 makes a tuple concise along its first axis, for a whole polytope."""

import pickle
from copy import deepcopy
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from disguise import disguise
from forging import GHZ, W, assert_refused

import hmd_exact
from hmd_exact.certificate import limits

# A pencil with three distinct eigenvalues is in general position, so its polytope is the largest.
A, B = np.eye(3, dtype=int), np.diag([0, 1, 2])
FROZEN = Path(__file__).parents[1] / "frozen" / "version-5"


@cache
def _found():
    return hmd_exact.polytope([A, B, A + B], tuple=True).certificate


def with_slices(chosen):
    document = deepcopy(_found())
    document["witnesses"]["spanning_slices"] = chosen
    return document


@pytest.mark.parametrize("is_gaussian", [False, True])
@pytest.mark.parametrize("weights", [(1, 1), (1, 3)])
def test_density_matrices_with_one_span_have_one_answer(weights, is_gaussian):
    # The weight 3 is no sum of two squares, so it is read as two vectors.
    vectors = np.array(disguise([A, B], first_axis=1, gaussian=is_gaussian).tolist(), str)
    vectors = np.char.replace(vectors, "i", "j").astype(complex).reshape(2, 9)
    density = sum(w * np.outer(v, v.conj()) for w, v in zip(weights, vectors, strict=True))
    result = hmd_exact.polytope(density, density=True, dims=(3, 3))
    assert (result.maximal, result.generic_shape) == (True, (2, 3, 3))
    assert result.vertices == hmd_exact.polytope(generic=(2, 3, 3), tuple=True).vertices


@pytest.mark.parametrize("is_gaussian", [False, True])
def test_a_hidden_dependence_is_found_and_survives_a_pickle(is_gaussian):
    result = hmd_exact.polytope(disguise([A, B, A + B], gaussian=is_gaussian), tuple=True)
    assert (result.maximal, result.generic_shape) == (True, (2, 3, 3))
    assert hmd_exact.verify(pickle.loads(pickle.dumps(result))) == result


def test_only_a_dependent_tuple_needs_version_5():
    assert _found()["format"]["version"] == 5
    assert hmd_exact.polytope([A, 0 * A, B], tuple=True).certificate["format"]["version"] == 4
    for value in ([0, 1], None):
        document = hmd_exact.polytope(GHZ, tuple=True).certificate
        document["witnesses"]["spanning_slices"] = value
        assert_refused(document, "these witnesses need version 5")


def test_an_irrational_ratio_of_members(tmp_path):
    given = f"[{W}, sqrt(2)*{W}]"
    stopped = hmd_exact.polytope(given, tuple=True, max_steps=30, checkpoint=tmp_path / "k.json")
    result = hmd_exact.polytope(given, tuple=True, resume=tmp_path / "k.json", workers=2)
    assert not stopped.complete and (len(result.vertices), result.maximal) == (4, False)
    assert result.generic_shape == (1, 2, 2, 2) and "a spanning set" in result.explain()


def test_the_slices_must_span_the_others():
    # Without B there would be left the smaller polytope of the identity.
    assert_refused(with_slices([0]), "do not span")
    for chosen in ([], [1, 0], [0, 0], [-1, 0], [0, 3]):
        assert_refused(with_slices(chosen), "in rising order")
    for chosen in (None, [0, 1, 2]):
        assert_refused(with_slices(chosen), "must have the shape of the block")


@pytest.mark.parametrize("number", ["i", "sqrt(2)", str(5**26 + 103)])
def test_a_nearly_dependent_slice_stays(number):
    given = f"[[[1, 0], [0, 1]], [[1, 0], [0, {number}]]]"
    document = hmd_exact.polytope(given, tuple=True, max_steps=0).certificate
    assert "spanning_slices" not in document["witnesses"]
    document["format"]["version"], document["witnesses"]["spanning_slices"] = 5, [0]
    assert_refused(document, "do not span")


def test_a_long_tuple_and_the_limit(monkeypatch):
    members = np.random.default_rng(0).integers(0, 3, (3000, 2, 2))
    result = hmd_exact.polytope(members, tuple=True)
    assert (result.generic_shape, result.maximal) == ((4, 2, 2), True)
    monkeypatch.setattr(limits, "DENSE_ENTRIES", members.size)
    assert_refused(result.certificate, "too large to check: a matrix's number of entries")


def test_it_needs_a_tuple_and_a_whole_polytope():
    for result, cause in (
        (hmd_exact.polytope(GHZ), "needs a tuple"),
        (hmd_exact.scale(GHZ, tuple=True), "unexpected key"),
        (hmd_exact.scale(GHZ, tuple=True, target="1,0; 1,0"), "unexpected key"),
    ):
        result.certificate["format"]["version"] = 5
        result.certificate["witnesses"]["spanning_slices"] = [0, 1]
        assert_refused(result.certificate, cause)


def test_the_frozen_certificate_and_checkpoint(tmp_path):
    given = [A, B, A + B]
    result = hmd_exact.verify(FROZEN / "spanning-slices.json", input=given)
    assert (result.maximal, result.generic_shape) == (True, (2, 3, 3))
    files = {"resume": FROZEN / "checkpoint.json", "checkpoint": tmp_path / "next.json"}
    assert hmd_exact.polytope(given, tuple=True, **files).vertices == result.vertices
