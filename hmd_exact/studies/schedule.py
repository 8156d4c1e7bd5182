"""A study's work: its announcement, its budget, its progress, and the order of its jobs."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import nullcontext
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from math import ceil
from typing import Any

from ..arguments import MOST_WORKERS, whole
from ..budget import Stopped
from ..processes.parent import cores
from ..processes.pool import Job, at_once, in_processes
from ..results import Interrupted, Result
from ..search.settings import Options, Progress, settle
from ..spelling.plurals import counted

Task = Generator[Job, Any, None]
"""Yields jobs one by one, and is sent their outcomes. A job that tasks share is done once."""

_SPARE_TASKS = 64
_POLL_SECONDS = 0.1
_START_SECONDS = 1.0


@dataclass(frozen=True)
class Timing:
    """A study's `runs` in words, their steps, and a way to estimate their processor seconds.

    At most `width` of them can run at once. It is 1 if they are not worth starting processes for.
    """

    runs: str
    steps: int
    seconds: Callable[[], float]
    width: int = 1


class Work:
    def __init__(
        self,
        workers: int | None = None,
        max_seconds: float | None = None,
        progress: Callable[[Progress], None] | None = None,
        announce: Callable[[str], None] | None = None,
    ) -> None:
        self._workers = whole("workers", workers, 1, MOST_WORKERS)
        self.budget = settle(Options(max_seconds=max_seconds)).budget()
        self._progress, self._announce = progress, announce
        self._width, self._total = 1, 0

    def plan(self, cost: Timing) -> None:
        self._width, self._total = self._workers or min(cores(), cost.width), cost.steps
        if self._announce is not None:
            busy = min(self._width, cores(), cost.width)
            seconds = cost.seconds() / busy + _START_SECONDS * (self._width > 1)
            on = counted(busy, "core")
            self._announce(f"planned: {cost.runs}; roughly {duration(seconds)} on {on}")

    def announce(self, line: str) -> None:
        if self._announce is not None:
            self._announce(line)

    def certified(self, search: Callable[[Options], Result]) -> Result:
        """The result of a certified search within the budget, however wide."""
        left = None if self.budget.is_default else self.budget.seconds_left
        left = 0 if self.budget.stopped else left
        try:
            return search(Options(progress=self._progress, max_seconds=left))
        except Interrupted as interruption:
            self.budget.stop("interrupted")
            return interruption.result

    def check(self) -> None:
        """Raise Stopped if the time is up, or if an earlier part of the work was stopped."""
        if self.budget.stopped:
            raise Stopped(self.budget.stopped)
        self.budget.check()

    def report(self, steps: int, lower: Fraction, upper: Fraction) -> None:
        self._total = max(self._total, steps)
        if self._progress is not None:
            self._progress(Progress(steps, self._total, lower, upper))

    def run(self, tasks: Iterable[Task], result: Result) -> None:
        """Do the tasks, the earlier ones first, until they end or the work is stopped."""
        queue = _Queue(tasks)
        running = dict[Job, Future[Any]]()
        steps = dict[Job, int]()
        credited = 0

        def observe() -> None:
            self._total = max(self._total, credited + sum(job.steps for job in steps))
            self.report(credited + sum(steps.values()), result.lower, result.upper)
            self.check()

        def tick(job: Job, done: int) -> None:
            steps[job] = done
            if self._width == 1:
                observe()

        pool = nullcontext(at_once) if self._width == 1 else in_processes(self._width)
        with self.budget.until_stopped(), pool as submit:
            while jobs := queue.jobs(self._width + _SPARE_TASKS):
                observe()
                for job in jobs:
                    if job not in running and len(running) < self._width:
                        steps[job] = 0
                        running[job] = submit(job, partial(tick, job))
                wait(running.values(), _POLL_SECONDS, FIRST_COMPLETED)
                for job in [job for job, future in running.items() if future.done()]:
                    queue.outcomes[job], credited = running.pop(job).result(), credited + job.steps
                    del steps[job]
            self.report(max(self._total, credited), result.lower, result.upper)


class _Queue:
    """Tasks, each with the job that it waits for. They are begun as there is room for them."""

    def __init__(self, tasks: Iterable[Task]) -> None:
        self._later, self._wanted = iter(tasks), dict[Task, Job]()
        self.outcomes: dict[Job, Any] = {}

    def jobs(self, room: int) -> list[Job]:
        """Hand the tasks their outcomes, and list the jobs that they want next."""
        for task in list(self._wanted):
            self._advance(task)
        while len(self._wanted) < room and (begun := next(self._later, None)):
            self._wanted[begun] = next(begun)
            self._advance(begun)
        return list(self._wanted.values())

    def _advance(self, task: Task) -> None:
        try:
            while (job := self._wanted[task]) in self.outcomes:
                self._wanted[task] = task.send(self.outcomes[job])
        except StopIteration:
            del self._wanted[task]


def duration(seconds: float) -> str:
    unit, name = next(
        (unit, name)
        for unit, name in ((86400, "day"), (3600, "hour"), (60, "minute"), (1, "second"))
        if seconds >= 2 * unit or unit == 1
    )
    return counted(max(1, ceil(seconds / unit - 0.5)), name)
