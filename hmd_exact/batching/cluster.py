"""A Dask Distributed cluster as the place where jobs run."""

from __future__ import annotations

import logging
import threading
from collections.abc import Iterator
from concurrent.futures import CancelledError, Future
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ..encoding import Json
from ..errors import InputError
from ..processes.parent import Children
from ..spelling.reprs import shown
from .pools import Pool, outcome_of

if TYPE_CHECKING:
    from distributed import Client

_DASK_LOGGERS = ("distributed", "tornado", "asyncio", "concurrent")


@dataclass(frozen=True)
class _Parcel:
    """Dask searches lists and dictionaries for keys of other tasks, and leaves this closed."""

    job: Json


@contextmanager
def cluster_pool(address: str) -> Iterator[Pool]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "a scheduler needs Dask Distributed: install hmd-exact with the extra 'cluster'"
        ) from None
    if not isinstance(address, str) or not address.strip():
        raise InputError(
            f"a scheduler is an address such as tcp://127.0.0.1:8786, not {shown(address)}"
        )
    try:
        client = Client(address, set_as_default=False)
    except (OSError, RuntimeError, TypeError, ValueError) as error:
        raise InputError(f"cannot reach the scheduler at {address}: {error}") from None
    executor = client.get_executor(pure=False)

    def submit(job: Json) -> Future[Json]:
        with _connected(client.status):
            return executor.submit(_solve, _Parcel(job))

    def width() -> int:
        with _connected(client.status):
            return max(1, sum(client.nthreads().values()))

    try:
        with _closed_quietly(client):
            yield Pool(submit, width)
    except CancelledError:
        raise InputError(
            f"lost the scheduler at {address}; the finished rows are kept, so run the batch again"
        ) from None


@contextmanager
def _closed_quietly(client: Client) -> Iterator[None]:
    """Drop what the client logs until it is closed, such as tracebacks for a lost scheduler.

    It works in a thread of its own, so the caller's other clients are still heard.
    """

    async def own_thread() -> int:
        return threading.get_ident()

    def is_foreign(record: logging.LogRecord) -> bool:
        # Filters run in the thread that logs, and a record may be set not to name it.
        return threading.get_ident() != thread

    thread = client.sync(own_thread)
    # A logger's filter does not apply to the loggers below it.
    loggers = [
        logger
        for name, logger in logging.root.manager.loggerDict.copy().items()
        if isinstance(logger, logging.Logger) and name.partition(".")[0] in _DASK_LOGGERS
    ]
    with ExitStack() as stack:
        for logger in loggers:
            logger.addFilter(is_foreign)
            stack.callback(logger.removeFilter, is_foreign)
        stack.callback(client.close)
        yield


@contextmanager
def _connected(status: str) -> Iterator[None]:
    if status != "running":
        raise CancelledError
    try:
        yield
    except (OSError, RuntimeError) as error:
        raise CancelledError from error


def _solve(parcel: _Parcel) -> Json:
    return outcome_of(_CHILDREN, parcel.job)


def _abandoned() -> bool:
    """Dask cannot stop a running task. It marks the task when its client has gone."""
    from distributed import get_worker

    worker = get_worker()
    task = worker.state.tasks.get(worker.get_current_task())
    return task is None or task.state == "cancelled"


_CHILDREN = Children(_abandoned, "the process")
