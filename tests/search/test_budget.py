"""The time budget, on a clock that the tests move."""

from itertools import count
from types import SimpleNamespace

import pytest
from forging import W

import hmd_exact
from hmd_exact import budget as budgets
from hmd_exact.search.polytopes import outer, polytope_search


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=0, monotonic=lambda: clock.now)
    for module in (budgets, polytope_search):
        monkeypatch.setattr(module, "time", clock)
    return clock


@pytest.fixture
def cuts_take_ten_seconds(clock, monkeypatch):
    genuine = outer.Outer.with_cut

    def slow(*arguments):
        clock.now += 10
        return genuine(*arguments)

    monkeypatch.setattr(outer.Outer, "with_cut", slow)


def test_at_most_half_of_the_time_is_kept(clock):
    budget = budgets.Budget(None, 10)
    budget.keep(2)
    assert budget.seconds_left == 8
    budget.keep(100)
    assert budget.seconds_left == 5


def test_a_polytope_stops_in_time_for_its_check(clock, cuts_take_ten_seconds):
    result = hmd_exact.polytope(generic="3,3,3", max_seconds=400, workers=1)
    assert result.stopped == "seconds" and 200 <= clock.now < 300


def test_resuming_makes_progress_however_long_the_checkpoint_takes(cuts_take_ten_seconds, tmp_path):
    options = {"checkpoint": tmp_path / "saved.json", "resume": True, "max_seconds": 5}
    runs = next(k for k in count(1) if hmd_exact.polytope(W, **options).complete or k > 5)
    assert 1 < runs <= 5
