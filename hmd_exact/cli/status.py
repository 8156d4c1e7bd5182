"""The exit statuses."""

DONE = 0
REFUSED = 1
BAD_INPUT = 2
OUT_OF_BUDGET = 3
INTERRUPTED = 130
BROKEN_PIPE = 141


def after(stopped: str | None) -> int:
    return {None: DONE, "interrupted": INTERRUPTED}.get(stopped, OUT_OF_BUDGET)
