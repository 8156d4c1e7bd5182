"""Arb's precision, which is global to the process, held by one thread at a time."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from threading import RLock

from flint import ctx

_HOLDER = RLock()


@contextmanager
def workprec(bits: int) -> Iterator[None]:
    """Arb works at this precision inside the block, and other threads wait to set theirs."""
    with _HOLDER, ctx.workprec(bits):
        yield


def callers_precision() -> int:
    """Arb's precision as this thread has it, and not as another has set it for a while."""
    with _HOLDER:
        return ctx.prec
