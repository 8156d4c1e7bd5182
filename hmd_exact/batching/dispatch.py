"""Feeding problems to a pool, a few at a time, and collecting their rows as they finish."""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait

from ..symbolic.encoding import Json
from .pools import Pool, PoolLostError
from .problems import Problem
from .rows import failure, new_row

# One job waits behind each that runs, so no worker idles and few inputs are in memory.
_JOBS_PER_WORKER = 2
_SECONDS_BETWEEN_COUNTS = 2.0


def solved(problems: list[Problem], pool: Pool) -> Iterator[Json]:
    """A row for each problem, with its certificate as text."""
    lost = set()
    for row, is_lost in _attempts(problems, pool, lambda: _JOBS_PER_WORKER * pool.width()):
        if is_lost:
            lost.add(row["id"])
        else:
            yield row
    # Dask blames a worker's death also on the jobs that waited behind the running one. So each
    # gets a second try alone, the later ones first.
    suspects = [problem for problem in reversed(problems) if problem.id in lost]
    yield from (row for row, _ in _attempts(suspects, pool, lambda: 1))


def _attempts(
    problems: Iterable[Problem], pool: Pool, capacity: Callable[[], int]
) -> Iterator[tuple[Json, bool]]:
    """Each row, and whether it failed because the pool gave up on its job."""
    waiting, running = deque(problems), dict[Future[Json], Json]()
    room, due = 0, time.monotonic()
    while waiting or running:
        if time.monotonic() >= due:
            room, due = capacity(), time.monotonic() + _SECONDS_BETWEEN_COUNTS
        while waiting and len(running) < room:
            problem = waiting.popleft()
            row = new_row(problem.id, job := problem.job())
            if "fault" in job:
                yield row | {"status": "invalid", "message": job["fault"]}, False
            else:
                running[pool.submit(job)] = row
        finished = wait(running, _SECONDS_BETWEEN_COUNTS, FIRST_COMPLETED).done
        for future in (future for future in finished if not future.cancelled()):
            error = future.exception()
            outcome = future.result() if error is None else failure(error)
            yield running.pop(future) | outcome, error is not None
        if any(future.cancelled() for future in finished):
            raise PoolLostError
