"""The fewest digits at which the rounding in a theorem gives the certified rank."""

from __future__ import annotations

from collections.abc import Iterator

from ..descent.arithmetic import Multiprecision
from ..framework.precision import Digits
from .subject import Subject
from .trajectory import Course, Trajectory, decimal_digits

_MOST_DIGITS = 1000
_DOUBLE = 15


def rounded_rank(subject: Subject, run: Trajectory) -> int | None:
    """n − ⌊(n/2)·φ⌋ after the theorem's number of steps, if the run got so far."""
    if len(run.values) <= subject.theorem.steps:
        return None
    exact = Multiprecision(round(decimal_digits(run.digits)) + 20)
    return int(exact.context.ceil(subject.estimate(run.values[subject.theorem.steps], exact)))


def closing_in(course: Course, update: str, rank: int) -> Iterator[Trajectory]:
    """Runs in doubles, and at digits that close in on a right rounding just above a wrong one.

    Each run is as long as the theorem says, so the next digits are guessed and not just halved.
    """
    subject, wrong, right, was_right = course.subject, 0, _MOST_DIGITS + 1, False
    yield (run := course.follow(update, "double"))
    doubles_suffice = rounded_rank(subject, run) == rank
    guess = 2 if doubles_suffice else _extrapolated(subject, run, rank)
    while right - wrong > 1:
        top = min(right, _DOUBLE) if doubles_suffice and wrong + 1 < _DOUBLE else right
        digits = guess if wrong < guess < top else (wrong + top) // 2
        yield (run := course.follow(update, digits))
        if rounded_rank(subject, run) == rank:
            right, guess = digits, (wrong + digits) // 2 if was_right else digits - 1
        else:
            wrong, guess = digits, max(digits + 1, _extrapolated(subject, run, rank))
        was_right = right == digits


def _extrapolated(subject: Subject, run: Trajectory, rank: int) -> int:
    """The digits that would last to the theorem's step, if steps are in proportion to digits.

    A run lasts until it ends, or until its estimate is above the rank, which no true one is.
    """
    digits, steps = decimal_digits(run.digits), subject.theorem.steps
    exact = Multiprecision(round(digits) + 20)
    above = (k for k, value in enumerate(run.values) if subject.estimate(value, exact) > rank)
    lasted = next(above, len(run.values))
    return int(digits * (2 if lasted > steps else min(steps / max(lasted, 1), 6)))


def fewest_digits(subject: Subject, runs: list[Trajectory], rank: int | None) -> Digits | None:
    """The lowest of these runs' precisions at which the rounding gives the rank."""
    right = (run.digits for run in runs if rounded_rank(subject, run) == rank)
    return None if rank is None else min(right, key=decimal_digits, default=None)
