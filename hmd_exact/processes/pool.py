"""Jobs, and the two places where they run: this process, or child processes."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from math import inf
from typing import Any

from .parent import Children

Tick = Callable[[Any], None]
"""Takes the number of steps that a job has done, or other news. It may end the job by raising."""


@dataclass(frozen=True, eq=False)
class Job:
    """A function of a `Tick` that can be pickled, and the most steps that it takes."""

    function: Callable[[Tick], Any]
    steps: int


Submit = Callable[[Job, Tick], Future[Any]]


def at_once(job: Job, tick: Tick) -> Future[Any]:
    future = Future[Any]()
    future.set_result(job.function(tick))
    return future


@contextmanager
def in_processes(width: int) -> Iterator[Submit]:
    """Processes and not threads, as Arb's precision is global. They end with the block."""
    from .worker import OUTCOME, packed, unpacked

    closed = threading.Event()
    children, threads = Children(f"{__package__}.worker", closed.is_set), ThreadPoolExecutor(width)

    def follow(request: bytes, tick: Tick) -> Any:
        child = children.begin(request)
        while (line := child.answer(inf)) and not line.startswith(OUTCOME.encode()):
            tick(unpacked(line))
        if not line:
            raise ChildProcessError(f"a worker process died: {child.end()}")
        children.keep(child)
        if isinstance(outcome := unpacked(line[len(OUTCOME) :]), Exception):
            raise outcome
        return outcome

    try:
        yield lambda job, tick: threads.submit(follow, f"{packed(job.function)}\n".encode(), tick)
    finally:
        closed.set()
        threads.shutdown(cancel_futures=True)
        children.close()
