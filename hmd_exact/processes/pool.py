"""Jobs, and the two places where they run: this process, or child processes."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from .child import Tick as Tick
from .child import request
from .parent import Children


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
    with attended(width, "a worker process") as (children, threads):

        def follow(line: bytes, tick: Tick) -> Any:
            return children.finish(children.begin(line), tick)

        yield lambda job, tick: threads.submit(follow, request(job.function), tick)


@contextmanager
def attended(width: int, name: str) -> Iterator[tuple[Children, ThreadPoolExecutor]]:
    """Child processes, and a thread to wait for each. All end with the block."""
    closed = threading.Event()
    children, threads = Children(closed.is_set, name), ThreadPoolExecutor(width)
    try:
        yield children, threads
    finally:
        closed.set()
        threads.shutdown(cancel_futures=True)
        children.close()
