"""The child's side, and the lines that the two sides exchange. Each line is a pickle.

A request comes on standard input. The child answers with an empty line when it begins the job,
with (False, news) for what its `Tick` takes, and last with (True, outcome). It ends with its
parent, or when it has long had nothing to do.
"""

from __future__ import annotations

import ctypes
import os
import pickle
import signal
import sys
import threading
import time
from base64 import b64decode, b64encode
from collections.abc import Callable
from queue import Empty, SimpleQueue
from typing import Any, NoReturn

Tick = Callable[[Any], None]
"""Takes the number of steps that a job has done, or other news. It may end the job by raising."""

_IDLE_SECONDS = 10
_REPORT_SECONDS = 0.2
_PR_SET_PDEATHSIG = 1
_STD_INPUT_HANDLE = -10


def request(function: Callable[[Tick], Any], prepare: Callable[[], None] | None = None) -> bytes:
    """`prepare` is called before the job counts as begun."""
    return _packed((function, prepare))


def _packed(value: Any) -> bytes:
    return b64encode(pickle.dumps(value)) + b"\n"


def unpacked(line: bytes) -> Any:
    return pickle.loads(b64decode(line))


def main() -> None:
    if sys.platform == "linux":
        # The kernel's signal also ends a FLINT call, during which no Python thread runs.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
    # Whatever a library prints must stay out of the answers.
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    lines: SimpleQueue[bytes] = SimpleQueue()
    threading.Thread(target=_listen, args=(_private_input(), lines), daemon=True).start()

    def answer(line: bytes) -> None:
        answers.write(line)
        answers.flush()

    while True:
        try:
            function, prepare = unpacked(lines.get(timeout=_IDLE_SECONDS))
        except Empty:
            os._exit(0)
        if prepare is not None:
            prepare()
        answer(b"\n")
        try:
            outcome = function(_reporter(answer))
        except Exception as error:
            outcome = error
        answer(_packed((True, outcome)))


def _reporter(answer: Callable[[bytes], None]) -> Tick:
    """Counts of steps are passed on now and then, and all other news at once."""
    due = 0.0

    def tick(news: Any) -> None:
        nonlocal due
        if not isinstance(news, int) or time.monotonic() >= due:
            due = time.monotonic() + _REPORT_SECONDS
            answer(_packed((False, news)))

    return tick


def _private_input() -> int:
    """Move the jobs' pipe to a descriptor of its own, and leave standard input empty.

    On Windows a library such as NumPy's inspects standard input as it loads, and that waits for
    any pending read of the same pipe. A job may import one at any time.
    """
    pipe = os.dup(0)
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    if sys.platform == "win32":
        import msvcrt

        # dup2 moves the standard handle along only in a console program.
        handle = ctypes.c_void_p(msvcrt.get_osfhandle(0))
        ctypes.WinDLL("kernel32").SetStdHandle(_STD_INPUT_HANDLE, handle)
    return pipe


def _listen(pipe: int, lines: SimpleQueue[bytes]) -> NoReturn:
    with open(pipe, "rb") as jobs:
        for line in jobs:
            lines.put(line)
    os._exit(0)


if __name__ == "__main__":
    main()
