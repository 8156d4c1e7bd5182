"""Running jobs in child processes, and killing those that pass their time limit.

They are plain subprocesses: a Dask worker may not start those of `multiprocessing`, and these
do not import the caller's main module again.
"""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue

from ..symbolic.encoding import Json

_START_SECONDS = 300
_POLL_SECONDS = 0.1
_LAST_WORDS = 300


class Solvers:
    """One process for each calling thread, kept from job to job.

    `abandoned` is asked now and then whether nobody waits for the running job any more.
    """

    def __init__(self, abandoned: Callable[[], bool]) -> None:
        self._abandoned = abandoned
        self._children: dict[int, _Child] = {}

    def solve(self, job: Json) -> Json:
        """The outcome of the job, also when its process dies or has to be killed."""
        request, limit = json.dumps(job).encode() + b"\n", job["time_limit"]
        thread = threading.get_ident()
        child = self._children.pop(thread, None)
        if child is not None and not child.begin(request):
            # It ended while it was idle, which is no fault of this job.
            child.end()
            child = None
        if child is None:
            child = _Child(self._abandoned)
            if not child.begin(request):
                return {"status": "failed", "message": f"the process did not start: {child.end()}"}
        start = time.monotonic()
        answer = child.answer(limit)
        outcome: Json = {"seconds": round(time.monotonic() - start, 3)}
        if answer:
            self._children[thread] = child
            return json.loads(answer) | outcome
        cause = child.end()
        if answer is None and not self._abandoned():
            return outcome | {"status": "timeout", "message": f"killed after {limit:g} seconds"}
        return outcome | {"status": "failed", "message": f"the process died: {cause}"}

    def close(self) -> None:
        while self._children:
            self._children.popitem()[1].end()


class _Child:
    def __init__(self, abandoned: Callable[[], bool]) -> None:
        self._abandoned = abandoned
        self._printed = tempfile.TemporaryFile()  # noqa: SIM115 - closed by `end`
        environment = {"OPENBLAS_NUM_THREADS": "1", **os.environ}
        environment["PYTHONPATH"] = os.pathsep.join(map(os.path.abspath, sys.path))
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", f"{__package__}.child"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._printed,
            env=environment,
            start_new_session=True,  # Ctrl-C is for the batch to handle.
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
