"""Running jobs in child processes, and killing those that pass their time limit."""

from __future__ import annotations

import json
import time
from collections.abc import Callable
from tempfile import TemporaryDirectory

from ..encoding import Json
from ..processes.parent import Children


class Solvers(Children):
    def __init__(self, abandoned: Callable[[], bool]) -> None:
        super().__init__(f"{__package__}.job_process", abandoned)

    def solve(self, job: Json) -> Json:
        """The outcome of the job, also when its process dies or has to be killed."""
        if "files" not in job:
            return self._solve(job)
        # A process that is killed cannot remove its copies of the files.
        with TemporaryDirectory(prefix="hmd-exact-") as scratch:
            return self._solve(job | {"scratch": scratch})

    def _solve(self, job: Json) -> Json:
        try:
            child = self.begin(json.dumps(job).encode() + b"\n")
        except ChildProcessError as error:
            return {"status": "failed", "message": str(error)}
        start, limit = time.monotonic(), job["time_limit"]
        answer = child.answer(limit)
        outcome: Json = {"seconds": round(time.monotonic() - start, 3)}
        if answer:
            self.keep(child)
            return json.loads(answer) | outcome
        cause = child.end()
        if answer is None and not self._abandoned():
            return outcome | {"status": "timeout", "message": f"killed after {limit:g} seconds"}
        return outcome | {"status": "failed", "message": f"the process died: {cause}"}
