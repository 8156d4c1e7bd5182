"""The exit statuses."""

import signal

DONE = 0
REFUSED = 1
BAD_INPUT = 2
OUT_OF_BUDGET = 3
INTERRUPTED = 130
BROKEN_PIPE = 141


def interrupt_on_termination() -> None:
    """Job schedulers end a run with SIGTERM, which should keep its work as Ctrl-C does."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
