"""The process that does a pool's jobs. It reports its steps, and then the job's outcome."""

from __future__ import annotations

import pickle
import time
from base64 import b64decode, b64encode
from collections.abc import Callable
from typing import Any

from .child import connect

OUTCOME = "="
"""What the last line of an answer starts with. Each line before it is what a `Tick` took."""

_REPORT_SECONDS = 0.2


def packed(value: Any) -> str:
    return b64encode(pickle.dumps(value)).decode()


def unpacked(text: bytes) -> Any:
    return pickle.loads(b64decode(text))


def main() -> None:
    requests, answer = connect()
    for job in map(unpacked, requests):
        answer("")
        try:
            outcome = job(_reporter(answer))
        except Exception as error:
            outcome = error
        answer(OUTCOME + packed(outcome))


def _reporter(answer: Callable[[str], None]) -> Callable[[Any], None]:
    """Counts of steps are passed on now and then, and all other news at once."""
    due = 0.0

    def tick(news: Any) -> None:
        nonlocal due
        if not isinstance(news, int) or time.monotonic() >= due:
            due = time.monotonic() + _REPORT_SECONDS
            answer(packed(news))

    return tick


if __name__ == "__main__":
    main()
