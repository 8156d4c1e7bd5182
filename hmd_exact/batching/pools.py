"""Pools of workers: what a batch asks of one, the local one, and feeding problems to one."""

from __future__ import annotations

import json
import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from functools import partial
from tempfile import TemporaryDirectory

from ..encoding import Json
from ..processes.child import request
from ..processes.parent import Children, cores
from ..processes.pool import attended
from .batch_problem import BatchProblem
from .jobs import answer, prepare
from .rows import failure, new_row


@dataclass(frozen=True)
class Pool:
    """`width` is the number of jobs that can run at once.

    A pool that is lost cancels the jobs that it had, and both functions raise CancelledError.
    """

    submit: Callable[[Json], Future[Json]]
    width: Callable[[], int]


@contextmanager
def local_pool(workers: int | None) -> Iterator[Pool]:
    width = workers or cores()
    with attended(width, "the process") as (children, threads):
        yield Pool(lambda job: threads.submit(outcome_of, children, job), lambda: width)


def outcome_of(children: Children, job: Json) -> Json:
    """The outcome of the job in a child process, also when that dies or has to be killed."""
    # A process that is killed cannot remove its copies of the files.
    with TemporaryDirectory(prefix="hmd-exact-") if "files" in job else nullcontext() as scratch:
        # Only plain data is pickled, and no object of the caller's, such as a subclass of str.
        job = json.loads(json.dumps(job)) | {"scratch": scratch}
        try:
            child = children.begin(request(partial(answer, job), partial(prepare, job)))
        except ChildProcessError as error:
            return {"status": "failed", "message": str(error)}
        start = time.monotonic()
        try:
            outcome = json.loads(children.finish(child, seconds=job["time_limit"]))
        except TimeoutError as error:
            outcome = {"status": "timeout", "message": str(error)}
        except ChildProcessError as error:
            outcome = {"status": "failed", "message": str(error)}
        return outcome | {"seconds": round(time.monotonic() - start, 3)}


# One job waits behind each that runs, so no worker idles and few inputs are in memory.
_JOBS_PER_WORKER = 2
_SECONDS_BETWEEN_COUNTS = 2.0


def solved(problems: list[BatchProblem], pool: Pool, *, alone: bool = False) -> Iterator[Json]:
    """A row for each problem, with its certificate as text.

    Dask blames a worker's death also on the jobs that waited behind the running one. So each job
    that the pool gives up on gets a second try `alone`, the later ones first.
    """
    waiting, running, lost = deque(problems), dict[Future[Json], Json](), set()
    room, due = 1, time.monotonic()
    while waiting or running:
        if not alone and time.monotonic() >= due:
            room, due = _JOBS_PER_WORKER * pool.width(), time.monotonic() + _SECONDS_BETWEEN_COUNTS
        while waiting and len(running) < room:
            problem = waiting.popleft()
            row = new_row(problem.id, job := problem.job()) | {"notes": list(problem.notes)}
            if "fault" in job:
                yield row | {"status": "invalid", "message": job["fault"]}
            else:
                running[pool.submit(job)] = row
        finished = wait(running, _SECONDS_BETWEEN_COUNTS, FIRST_COMPLETED).done
        # A cancelled job raises, so those that did finish come first.
        for future in sorted((x for x in running if x in finished), key=Future.cancelled):
            row, error = running.pop(future), future.exception()
            if error is not None and not alone:
                lost.add(row["id"])
                continue
            outcome = future.result() if error is None else failure(error)
            notes = list(dict.fromkeys([*row["notes"], *outcome.get("notes", ())]))
            yield row | outcome | {"notes": notes}
    if lost:
        yield from solved([x for x in reversed(problems) if x.id in lost], pool, alone=True)
