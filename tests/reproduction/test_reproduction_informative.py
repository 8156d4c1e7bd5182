"""Which rows are informative, and the number of steps that an empty row asks for."""

from math import floor, log

import pytest
from flint import arb, fmpq

import hmd_exact
from hmd_exact.reproduction.ranges import Range
from hmd_exact.reproduction.verdict import Claim, Comparison, judge

UNIT = Range(fmpq(0), fmpq(1))
GHZ, IDENTITY = "|000> + |111>", [[1, 0], [0, 1]]
SKEWED = "3|00> + |01> + |11>"


def rows(name, source, steps):
    found = hmd_exact.reproduce(name, input=source, steps=steps)
    assert found.holds
    return found.checks


@pytest.mark.parametrize(
    ("relation", "bound", "informative"),
    [
        ("≤", fmpq(3, 4), True),
        ("≤", fmpq(1), False),
        ("≤", arb(1, 1e-40), False),
        ("≥", fmpq(1, 4), True),
        ("≥", fmpq(0), False),
        (">", fmpq(-1), False),
        ("=", fmpq(1, 2), True),
    ],
)
def test_a_bound_must_provably_cut_the_range(relation, bound, informative):
    row = judge("", "", "", Claim("", relation, [Comparison(fmpq(1, 2), bound, UNIT)]))
    assert (row.holds, row.informative, row.note is None) == (True, informative, informative)


def test_an_empty_comparison_is_shown_only_if_it_fails():
    def shown(observed):
        empty = Comparison(observed, fmpq(2), UNIT, 1)
        row = judge("", "", "", Claim("", "≤", [empty, Comparison(fmpq(0), fmpq(1, 2), UNIT, 2)]))
        return row.step, row.holds, row.informative, row.margin

    assert shown(fmpq(1)) == (2, True, True, 0.5)
    assert shown(fmpq(3)) == (1, False, True, -1)


@pytest.mark.parametrize(
    ("name", "source", "expected"),
    [
        # K = 3.5·log 2, so that 2K/k equals log 2 at k = 7, which excludes nothing yet.
        ("entropy-rate", GHZ, 8),
        ("symmetric-entropy-rate", GHZ, 8),
        # D² = 6, and half the squared norm lies between 3/4 and 3/2.
        ("norm-rate", GHZ, floor(6 * 3.5 * log(2) / 0.75) + 1),
        # K = 2.5·log 2 and η = 1/2.
        ("polytope-rate", IDENTITY, 11),
        ("matrix-scaling-rate", [[1, 5], [1, 1]], 4),
        # 1/2 + 32K/k < 1 from k = 111, and a short run is stretched tenfold.
        ("ncrk-rate", IDENTITY, 12),
        # 1/4 + 16·log(4)·K/k < 1/2 from k = 154.
        ("stable-rank-rate", IDENTITY, 16),
        ("ncrk-rate", [[10**7, 0], [0, 1]], floor(64 * log(4 * 10**7)) + 1),
    ],
)
def test_the_steps_asked_for_are_the_least_that_do(name, source, expected):
    fewer, enough = (rows(name, source, steps)[0] for steps in (expected - 1, expected))
    assert (fewer.informative, enough.informative) == (False, True)
    assert fewer.steps_needed == enough.steps_needed == expected
    assert fewer.note.endswith(f"--steps {expected}") and enough.note is None
    assert enough.rigorous == (expected <= 1000)


@pytest.mark.parametrize("name", ["descent-rate", "flow-rate", "polytope-rate", "centraliser"])
def test_the_count_does_not_depend_on_the_run_that_gave_it(name):
    source = [[1]] if name == "centraliser" else SKEWED
    first = rows(name, source, 1)
    place = max(k for k, row in enumerate(first) if not row.informative)
    needed = first[place].steps_needed
    informative = [rows(name, source, steps)[place].informative for steps in (needed - 1, needed)]
    assert informative == [False, True]


def test_a_count_beyond_the_limit_says_so():
    row = rows("entropy-rate", [[2**600, 0], [0, 1]], 1)[0]
    # K is just above 602·log 2.
    assert (row.informative, row.steps_needed) == (False, 1205)
    assert "limited to 1,000" in row.note and "--steps" not in row.note


@pytest.mark.parametrize("name", ["stable-rank-rate", "ncrk-rate", "ncrk-rounding", "step-size"])
def test_nothing_helps_if_the_dimensions_fix_the_value(name):
    found = hmd_exact.reproduce(name, input=[[7]], steps=2)
    assert {(row.holds, row.informative, row.steps_needed) for row in found.checks} == {
        (True, False, None)
    }
    assert str(found).endswith(f"0 hold (0 rigorously), 0 fail, {len(found.checks)} empty")


def test_the_weights_of_an_input_are_empty_and_say_why():
    found = rows("weight-diameter", GHZ, 1)
    assert found and all("shape fixes its weights" in row.note for row in found)


def test_a_restriction_is_informative_only_if_its_shape_allows_more():
    def restriction(source):
        return next(row for row in rows("spectral-point", source, 1) if row.relation == "≤")

    empty = restriction(GHZ)
    assert not empty.informative and "the shape is too small" in empty.note
    # At θ = (1/6, 1/3, 1/2) a 3×4×4 tensor can have F = 3.81. Here the largest eigenvalues of the
    # first two marginals sum to at least 1 on the whole orbit, which keeps F below 3.76.
    star = " + ".join(f"|0{i}{i}> + |{i}0{i}>" for i in range(1, 4)) + " + |000>"
    assert restriction(star).informative
