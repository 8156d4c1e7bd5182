"""One run of one update at one working precision, with what is observed on the way."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from math import ceil, log10
from typing import Any

import numpy as np
from flint import fmpq

from ...certificate.cuts import Cut
from ...descent.arithmetic import Array, Multiprecision, Real
from ...descent.integer_iteration import IntegerIterate, integer_iterates
from ...descent.mirror import GroupUpdate, Iterate, iterates, space_of
from ...descent.rounding_bounds import bits_for
from ...framework.updates import UPDATES
from ...framework.working_precision import Digits, precision
from ...processes.pool import Tick
from ..subject import Subject
from .growth import log10_conditions
from .violation import Violations

ANCHORED = "anchored"

_SAMPLES = 200
_DOUBLE_DIGITS = 16
# A value that wavers while it crosses into the right interval has lost nothing.
_FALL = 0.25


@dataclass(frozen=True)
class Sample:
    """φ, log₁₀ cond(g), and the digits to which g is kept."""

    value: Real
    condition: float | None
    used_digits: int


@dataclass
class Trajectory:
    """The joined `spectra` at each step, and `samples` at some steps and at the last.

    `leaves` is the first step proved to violate the cut beyond the tolerance, and `violation` a
    lower bound on by how much. `gives_out` is the first step without an iterate.
    """

    update: str
    digits: Digits
    spectra: list[Array] = field(default_factory=list)
    samples: dict[int, Sample] = field(default_factory=dict)
    leaves: int | None = None
    violation: fmpq | None = None
    gives_out: int | None = None
    rounded_rank: int | None = None
    loses_rank: int | None = None

    @property
    def used_digits(self) -> int | None:
        return max((sample.used_digits for sample in self.samples.values()), default=None)


@dataclass(frozen=True)
class Course:
    """What all the runs of a study share. `rank` is the certified one, if a theorem promises it.

    A search for digits keeps spectra as doubles, and looks at the sampled steps only. Its runs at
    a number of digits end when they lose the rank.
    """

    subject: Subject
    steps: int
    cut: Cut
    tolerance: fmpq
    rank: int | None
    is_search: bool

    def follow(self, name: str, digits: Digits, tick: Tick) -> Trajectory:
        subject, action = self.subject, self.subject.problem.action
        run, promised = Trajectory(name, digits), subject.promised
        ends_if_lost = self.is_search and digits != "double"
        violations = Violations(self.cut, action, round(decimal_digits(digits)))
        watch, stride = RankWatch(subject, promised, self.rank), ceil(self.steps / _SAMPLES)
        last: Any = None

        def sample(step: int, iterate: Iterate | IntegerIterate, used: int, bits: int) -> None:
            conditions = log10_conditions(iterate.matrices, bits)
            condition = float(np.dot(conditions, action.masses)) if conditions else None
            run.samples[step] = Sample(_portable(iterate.value), condition, used)

        sequence = kept_iterates(subject, name, digits, is_search=self.is_search)
        # Overflow in doubles is one of the ways in which a precision gives out.
        with np.errstate(all="ignore"):
            for step, (iterate, *length) in enumerate(islice(sequence, self.steps + 1)):
                if not abs(iterate.value) < np.inf:
                    break
                spectra = np.concatenate(iterate.frame.spectra)
                run.spectra.append(spectra.astype(float) if self.is_search else _portable(spectra))
                last = step, iterate, *length
                is_due = step % stride == 0 or step == promised
                is_tested = run.leaves is None and (is_due or not self.is_search)
                # With g in integers, g·T is on the orbit by construction.
                if is_tested and isinstance(iterate, Iterate):
                    run.violation = violations.exceeding(iterate, self.tolerance)
                    run.leaves = step if run.violation else None
                if is_due or step == run.leaves:
                    sample(*last)
                if is_due:
                    watch.see(step, iterate.value)
                if ends_if_lost and watch.lost is not None:
                    break
                tick(step + 1)
            if last is not None:
                sample(*last)
        run.rounded_rank, run.loses_rank = watch.rounded, watch.lost
        if len(run.spectra) <= self.steps and not (ends_if_lost and watch.lost is not None):
            run.gives_out = len(run.spectra)
        return run


class RankWatch:
    """In exact arithmetic the value never falls, and never exceeds the rank.

    So a run has `lost` the rank when its value is above it, or falls back to a wrong rounding.
    Whatever it has `rounded` to at the theorem's step is then luck.
    """

    def __init__(self, subject: Subject, promised: int | None, rank: int | None) -> None:
        self._subject, self._promised, self._rank = subject, promised, rank
        self._fine = Multiprecision(30)
        self._best = self._fine.context.ninf
        self.lost: int | None = None
        self.rounded: int | None = None

    def see(self, step: int, objective: Real) -> None:
        if self._promised is None or step > self._promised:
            return
        value = self._subject.estimate(objective, self._fine)
        if step == self._promised:
            self.rounded = int(self._fine.context.ceil(value))
        if self._rank is not None and self.lost is None:
            has_fallen = value <= self._rank - 1 < self._best and value < self._best - _FALL
            if value > self._rank or has_fallen:
                self.lost = step
        self._best = max(self._best, value)


def kept_iterates(
    subject: Subject, name: str, digits: Digits, *, is_search: bool
) -> Iterator[tuple[Iterate | IntegerIterate, int, int]]:
    """An update's iterates, each with the digits and the bits to which g is kept.

    In a search, the anchored update is the theorem's own, with its steps in doubles. `digits` are
    then those of g, and "double" stands for the proved ones.
    """
    if is_search and name == ANCHORED:
        bounds = subject.rounding_bounds
        length = bounds.digits[name] if digits == "double" else digits
        block, bits = subject.reduction.block, bits_for(length)
        for found in integer_iterates(block, bounds, in_doubles=True, bits=bits):
            yield found, length, bits + _DOUBLE_DIGITS * 4
        return
    update = started(subject, name, digits)
    for iterate in iterates(update, subject.objective):
        kept = update.arithmetic.context
        yield iterate, _DOUBLE_DIGITS if isinstance(kept.one, float) else kept.dps, kept.prec


def started(subject: Subject, name: str, digits: Digits) -> GroupUpdate:
    block = subject.reduction.block
    return UPDATES[name](space_of(block, subject.problem.action), block, precision(digits))


def decimal_digits(digits: Digits) -> float:
    """The significand's length in decimal digits: mpmath adds about one to those asked for."""
    from mpmath.libmp import dps_to_prec

    return (53 if digits == "double" else dps_to_prec(digits)) * log10(2)


def _portable(numbers: Any) -> Any:
    """The same numbers, unrounded, in the one mpmath context whose numbers can be pickled."""
    from mpmath import mp

    if np.asarray(numbers).dtype != object:
        return numbers
    return np.frompyfunc(mp.convert, 1, 1)(numbers)
