"""Faults in an input, and the places where they stand."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from ..errors import InputError


class Unreadable(InputError):
    """A fault at an offset `at` in a text, or at an index `path` in nested lists."""

    def __init__(self, cause: str, at: int | None = None, path: tuple[int, ...] = ()) -> None:
        place = "".join(f"[{i}]" for i in path)
        super().__init__(f"entry {place}: {cause}" if path else cause)
        self.cause, self.at, self.path = cause, at, path


@contextmanager
def located(text: str = "") -> Iterator[None]:
    """Give the faults raised inside their line and column in `text`."""
    try:
        yield
    except Unreadable as fault:
        if fault.at is None:
            raise InputError(str(fault)) from None
        line = text.count("\n", 0, fault.at) + 1
        column = fault.at - text.rfind("\n", 0, fault.at)
        raise InputError(f"line {line}, column {column}: {fault}") from None
    except RecursionError:
        raise InputError("the input is nested too deeply") from None


def quoted(text: str) -> str:
    """A piece of the input, short enough for a message."""
    return repr(text if len(text) <= 40 else text[:39] + "…")
