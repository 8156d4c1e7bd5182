"""The process that solves jobs one after another.

It reads a job from each line of standard input. It writes an empty line when it begins the job,
and then a line with the outcome. It ends with its parent, or when it has long had nothing to do.
"""

from __future__ import annotations

import ctypes
import json
import os
import signal
import sys
import threading
from queue import Empty, SimpleQueue
from typing import NoReturn

_IDLE_SECONDS = 10
_PR_SET_PDEATHSIG = 1


def main() -> NoReturn:
    if sys.platform == "linux":
        # The kernel's signal also ends a FLINT call, during which no Python thread runs.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
    # Whatever a library prints must stay out of the answers.
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    lines: SimpleQueue[bytes] = SimpleQueue()
    threading.Thread(target=_listen, args=(lines,), daemon=True).start()
    from .jobs import prepare, solve
    from .rows import failure

    while True:
        try:
            job = json.loads(lines.get(timeout=_IDLE_SECONDS))
        except Empty:
            os._exit(0)
        prepare(job)
        print(file=answers, flush=True)
        try:
            outcome = solve(job)
        except Exception as error:
            outcome = failure(error)
        print(json.dumps(outcome), file=answers, flush=True)


def _listen(lines: SimpleQueue[bytes]) -> NoReturn:
    with open(0, "rb") as jobs:
        for line in jobs:
            lines.put(line)
    os._exit(0)


if __name__ == "__main__":
    main()
