"""What a batch asks of the place where its jobs run, and this machine as such a place."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass

from ..symbolic.encoding import Json
from .processes import Solvers


class PoolLostError(Exception):
    """The pool takes no more jobs, and has cancelled those that it had."""


@dataclass(frozen=True)
class Pool:
    """`width` is the number of jobs that can run at once."""

    submit: Callable[[Json], Future[Json]]
    width: Callable[[], int]


@contextmanager
def local_pool(workers: int | None) -> Iterator[Pool]:
    width = workers or _cores()
    closed = threading.Event()
    solvers, threads = Solvers(closed.is_set), ThreadPoolExecutor(width)
    try:
        yield Pool(lambda job: threads.submit(solvers.solve, job), lambda: width)
    finally:
        closed.set()
        threads.shutdown(cancel_futures=True)
        solvers.close()


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
