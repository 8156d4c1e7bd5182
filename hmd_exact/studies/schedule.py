"""A study's work: its announcement, its budget, its progress, and the order of its jobs."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import nullcontext
from fractions import Fraction
from functools import partial
from typing import Any

from ..arguments import MOST_WORKERS, whole
from ..budget import Stopped
from ..processes.parent import cores
from ..processes.pool import Job, at_once, in_processes
from ..results import Interrupted, Result
from ..search.settings import Options, Progress, settle
from ..spelling.plurals import counted

Errand = tuple[Job, Callable[[Any], None]]
"""A job, and what takes its outcome. That may queue further errands."""

_POLL_SECONDS = 0.1
_START_SECONDS = 1.0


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

    def plan(self, runs: str, steps: int, seconds: Callable[[], float], width: int = 1) -> None:
        """Take the `runs` in words, their steps, and a way to estimate their processor seconds.

        At most `width` of them can run at once. It is 1 if they are not worth starting processes.
        """
        self._width, self._total = self._workers or min(cores(), width), steps
        if self._announce is not None:
            busy = min(self._width, cores(), width)
            time = _duration(seconds() / busy + _START_SECONDS * (self._width > 1))
            self._announce(f"planned: {runs}; roughly {time} on {counted(busy, 'core')}")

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

    def run(self, queues: Sequence[deque[Errand]], result: Result) -> None:
        """Empty the queues, the earlier ones first, unless the work is stopped."""
        running = dict[Future[Any], Errand]()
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
            while running or any(queues):
                observe()
                for queue in queues:
                    while queue and len(running) < self._width:
                        job, keep = queue.popleft()
                        steps[job] = 0
                        running[submit(job, partial(tick, job))] = job, keep
                for future in wait(running, _POLL_SECONDS, FIRST_COMPLETED).done:
                    job, keep = running.pop(future)
                    keep(future.result())
                    credited += job.steps
                    del steps[job]
            self.report(max(self._total, credited), result.lower, result.upper)


def _duration(seconds: float) -> str:
    for unit, name in ((86400, "day"), (3600, "hour"), (60, "minute")):
        if seconds >= 2 * unit:
            return counted(round(seconds / unit), name)
    return counted(max(1, round(seconds)), "second")
