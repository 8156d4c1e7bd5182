"""What Ctrl-C and SIGTERM do to a command. Job schedulers end a run with the latter."""

from __future__ import annotations

import signal
import threading
from _thread import interrupt_main
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from types import FrameType
from typing import Any

Handler = Callable[[int, FrameType | None], Any]

_RETRY_SECONDS = 0.002


@contextmanager
def handled_by(handler: Handler) -> Iterator[None]:
    """Handle both signals so within the block. One that the caller ignores stays ignored."""
    with ExitStack() as stack:
        is_main = threading.current_thread() is threading.main_thread()
        for number in (signal.SIGINT, signal.SIGTERM) * is_main:
            if signal.getsignal(number) not in (signal.SIG_IGN, None):
                stack.callback(signal.signal, number, signal.signal(number, handler))
        yield


def interrupt(number: int, frame: FrameType | None) -> None:
    """Raise KeyboardInterrupt, but within an `@` try again a moment later.

    NumPy's product of arrays of Python objects frees an entry twice if a multiplication raises.
    """
    import dis
    import traceback

    for caller, _ in traceback.walk_stack(frame):
        running = (x for x in dis.get_instructions(caller.f_code) if x.offset == caller.f_lasti)
        if any(instruction.argrepr in ("@", "@=") for instruction in running):
            threading.Timer(_RETRY_SECONDS, interrupt_main, [number]).start()
            return
    raise KeyboardInterrupt


def second_interrupts() -> Handler:
    """A handler that lets the first signal pass, for work that is about to end anyway."""
    is_first = True

    def handle(number: int, frame: FrameType | None) -> None:
        nonlocal is_first
        if not is_first:
            interrupt(number, frame)
        is_first = False

    return handle
