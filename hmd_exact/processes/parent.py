"""Starting child processes, handing them jobs, and ending them.

They are plain subprocesses: a daemon process may not start those of `multiprocessing`, and these
do not import the caller's main module again.
"""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from math import inf
from queue import Empty, SimpleQueue
from typing import Any

from .child import Tick, unpacked

_START_SECONDS = 300
_POLL_SECONDS = 0.1
_LAST_WORDS = 300
_CHILD = "HMD_EXACT_CHILD"


def cores() -> int:
    """Those that this process may fill. A child process has one."""
    if os.environ.get(_CHILD):
        return 1
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class Children:
    """One process for each calling thread, kept from job to job.

    `abandoned` is asked now and then whether nobody waits for the running job any more.
    `name` is what an error calls a process that has died.
    """

    def __init__(self, abandoned: Callable[[], bool], name: str) -> None:
        self._abandoned, self._name = abandoned, name
        self._idle: dict[int, Child] = {}

    def begin(self, request: bytes) -> Child:
        """A process that has begun the job. The caller must `finish` it."""
        if (child := self._idle.pop(threading.get_ident(), None)) is not None:
            if child.begin(request):
                return child
            # It ended while it was idle, which is no fault of this job.
            child.end()
        child = Child(self._abandoned)
        if not child.begin(request):
            raise ChildProcessError(f"the process did not start: {child.end()}")
        return child

    def finish(self, child: Child, tick: Tick = lambda news: None, seconds: float = inf) -> Any:
        """Return or raise as the job does, unless its process is killed as late, or dies.

        Those raise TimeoutError and ChildProcessError.
        """
        deadline = time.monotonic() + seconds
        while line := child.answer(deadline - time.monotonic()):
            is_outcome, value = unpacked(line)
            if is_outcome:
                self._idle[threading.get_ident()] = child
                if isinstance(value, Exception):
                    raise value
                return value
            tick(value)
        cause = child.end()
        if line is None and not self._abandoned():
            raise TimeoutError(f"killed after {seconds:g} seconds")
        raise ChildProcessError(f"{self._name} died: {cause}")

    def close(self) -> None:
        while self._idle:
            self._idle.popitem()[1].end()


class Child:
    def __init__(self, abandoned: Callable[[], bool]) -> None:
        self._abandoned = abandoned
        self._printed = tempfile.TemporaryFile()  # noqa: SIM115 - closed by `end`
        environment = {"OPENBLAS_NUM_THREADS": "1", **os.environ, _CHILD: "1"}
        environment["PYTHONPATH"] = os.pathsep.join(map(os.path.abspath, sys.path))
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", f"{__package__}.child"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._printed,
            env=environment,
            start_new_session=True,  # Ctrl-C is for the parent to handle.
        )
        self._lines: SimpleQueue[bytes] = SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        assert self._process.stdout is not None
        with self._process.stdout as answers:
            while (line := answers.readline()).endswith(b"\n"):
                self._lines.put(line)
        self._process.wait()
        self._lines.put(b"")

    def begin(self, request: bytes) -> bool:
        """Hand over a job, and say whether the process has begun it."""
        assert self._process.stdin is not None
        with suppress(OSError):
            self._process.stdin.write(request)
            self._process.stdin.flush()
        return bool(self.answer(_START_SECONDS))

    def answer(self, seconds: float) -> bytes | None:
        """The next line: empty if the process has ended, and None if the wait is given up."""
        deadline = time.monotonic() + seconds
        while not self._abandoned() and (left := deadline - time.monotonic()) > 0:
            with suppress(Empty):
                return self._lines.get(timeout=min(left, _POLL_SECONDS))
        return None

    def end(self) -> str:
        """Kill the process if it still runs, and say how it ended."""
        assert self._process.stdin is not None
        self._process.kill()
        code = self._process.wait()
        with suppress(OSError):
            self._process.stdin.close()
        with self._printed as printed:
            printed.seek(max(0, printed.seek(0, os.SEEK_END) - _LAST_WORDS))
            words = printed.read().decode(errors="replace").strip().splitlines()[-1:]
        return ", ".join([f"signal {-code}" if code < 0 else f"exit status {code}", *words])
