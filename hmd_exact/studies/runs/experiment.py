"""All the runs on one input: which are needed, what they cost, and the digits that they show."""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import islice, product, takewhile

import numpy as np
from flint import fmpq

from ...certificate.checker import check
from ...framework.updates import UPDATES
from ...framework.working_precision import Digits
from ...processes.pool import Job
from ...results import Result
from ...spelling.plurals import counted
from ..data import Row
from ..schedule import Errand, Work
from ..subject import Subject
from .guesses import Bracket
from .trajectory import ANCHORED, Course, Trajectory, decimal_digits, kept_iterates

SEARCHED = ("manifold", "group", "vector")
"""The updates whose digits are fixed, the slowest first."""

_REFERENCE_MARGIN = 20
_RUNS_IN_A_SEARCH = 2
_TIMED_STEPS, _TIMED_SECONDS = 12, 0.02
# Below this many steps times entries, starting processes takes longer than the runs.
_SMALL_WORK, _ENTRIES_OF_OVERHEAD = 100_000, 40


class Experiment:
    """Each update at the `listed` precisions, or with none, a search for the fewest digits."""

    def __init__(self, subject: Subject, steps: int, listed: Sequence[Digits] | None) -> None:
        self.subject, self.steps, self.listed = subject, steps, listed
        self.rank: int | None = None
        self.reference: Trajectory | None = None
        self.queue = deque[Errand]()
        self._runs: dict[str, list[Trajectory]] = {name: [] for name in UPDATES}
        self._brackets: dict[str, Bracket] = {}

    @property
    def reference_digits(self) -> Digits:
        if self.listed is None:
            return "double"
        return round(decimal_digits(self.listed[-1])) + _REFERENCE_MARGIN

    def _first_runs(self) -> list[tuple[str, Digits]]:
        """The reference run leads. In a search, it is also the anchored update's run in doubles."""
        reference = ANCHORED, self.reference_digits
        if self.listed is None:
            return [reference, *((name, "double") for name in SEARCHED)]
        return [reference, *product((*SEARCHED, ANCHORED), reversed(self.listed))]

    def expected_runs(self) -> list[tuple[str, Digits]]:
        if self.listed is not None:
            return self._first_runs()
        # On hidden tuples, about this many digits are lost for each unit of time.
        digits = 10 + int(float(self.subject.objective.step_size) * self.steps / 2)
        return [*self._first_runs(), *[(name, digits) for name in UPDATES] * _RUNS_IN_A_SEARCH]

    def seconds(self) -> float:
        """The processor time of all the runs, from a few steps of each."""
        runs = self.expected_runs()
        return self.steps * sum(self._step_seconds(*run) * runs.count(run) for run in set(runs))

    def _step_seconds(self, name: str, digits: Digits) -> float:
        sequence = kept_iterates(self.subject, name, digits, is_search=self.listed is None)
        times = [time.process_time()]
        with np.errstate(all="ignore"), suppress(ArithmeticError):
            for _ in islice(sequence, _TIMED_STEPS):
                times.append(time.process_time())
                if len(times) > 2 and times[-1] - times[0] > _TIMED_SECONDS:
                    break
        return float(np.median(np.diff(times)[1:])) if len(times) > 2 else 0.0

    def begin(self, result: Result, tolerance: fmpq) -> None:
        """Queue the first runs, which are measured against this certified result."""
        cut = check(result.certificate).evidence.cut
        assert cut is not None
        if self.subject.promised is not None and result.exact is not None:
            self.rank = int(result.exact)
        self.cut = cut
        self._course = Course(
            self.subject, self.steps, replace(cut, bases=[]), tolerance, self.rank, not self.listed
        )
        self.queue.extend(self._errand(*run) for run in self._first_runs())

    def _errand(self, name: str, digits: Digits) -> Errand:
        return Job(partial(self._course.follow, name, digits), self.steps + 1), self._keep

    def _keep(self, run: Trajectory) -> None:
        if (run.update, run.digits) == (ANCHORED, self.reference_digits):
            self.reference = run
        if self.listed is None or run is not self.reference:
            self._runs[run.update].append(run)
        if bracket := self._brackets.get(run.update):
            bracket.record(run, self.keeps_rank(run))
            if digits := bracket.next_digits():
                self.queue.appendleft(self._errand(run.update, digits))
        elif self.listed is None and self.rank is not None and self.reference is not None:
            self._begin_searches(self.reference)

    def _begin_searches(self, reference: Trajectory) -> None:
        """An update's search starts from its run in doubles, beside the reference run."""
        for name, runs in self._runs.items():
            if runs and name not in self._brackets:
                bracket = Bracket(runs[0], reference, self.subject.theorem.steps)
                self._brackets[name] = bracket
                self.queue.append(self._errand(name, bracket.guess))

    def is_finished(self, name: str) -> bool:
        if self.listed is not None:
            return len(self._runs[name]) == len(self.listed)
        return name in self._brackets and self._brackets[name].next_digits() is None

    def runs(self, name: str) -> list[Trajectory]:
        """The finished runs of an update, by rising precision."""
        if name == ANCHORED and self.listed is None:
            return sorted(self._runs[name], key=lambda run: run.used_digits or 0)
        return sorted(self._runs[name], key=lambda run: order(run.digits))

    def keeps_rank(self, run: Trajectory) -> bool:
        return self.rank is not None and run.rounded_rank == self.rank and run.loses_rank is None

    def digits_for_rank(self, name: str) -> Row:
        """What the update's runs say so far. `fewest_digits` waits until all are finished."""
        runs = self.runs(name)
        right = next((run for run in runs if self.keeps_rank(run)), None)
        enough = right and (right.used_digits if name == ANCHORED else right.digits)
        is_judged = self.rank is not None and self.steps >= (self.subject.promised or 0)
        is_judged &= name != ANCHORED or self.listed is None
        wrong = list(takewhile(lambda run: run is not right, runs))
        return {
            "fewest_digits": enough if self.is_finished(name) else None,
            "enough_digits": enough,
            "too_few_digits": wrong[-1].digits if wrong and is_judged else None,
        }


def plan(work: Work, experiments: Sequence[Experiment]) -> None:
    """Tell the work what these experiments cost. The last is the longest."""
    counts, last = [len(x.expected_runs()) for x in experiments], experiments[-1]
    steps = sum(count * (x.steps + 1) for count, x in zip(counts, experiments, strict=True))
    length = counted(last.steps, "step")
    if last.listed is None:
        runs, width = f"about {sum(counts)} runs of up to {length}", len(UPDATES) * len(counts)
    else:
        runs, width = f"{sum(counts)} runs of {length}", sum(counts)
    is_small = steps * (last.subject.reduction.block.size + _ENTRIES_OF_OVERHEAD) < _SMALL_WORK
    work.plan(runs, steps, lambda: sum(x.seconds() for x in experiments), 1 if is_small else width)


def order(digits: Digits) -> tuple[float, bool]:
    return decimal_digits(digits), digits == "double"
