"""Using other libraries' process-wide state from several threads.

Arb's precision has its own lock, in exact/arb_precision.py. Code that holds a lock of this module
does not ask for that one.
"""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from threading import RLock, get_ident
from typing import Any, Generic, Literal, TypeVar

Value = TypeVar("Value")

SYMPY = RLock()
"""Held while SymPy computes. Even for a number's sign, it sets and restores mpmath's precision."""
MATPLOTLIB = RLock()
"""Held while a figure is drawn under settings of its own."""


class remembered(Generic[Value]):
    """A `cached_property` without the lock that Python 3.11 takes, so that it may use Arb."""

    def __init__(self, compute: Callable[[Any], Value]) -> None:
        self._compute = compute

    def __get__(self, instance: object, owner: type | None = None) -> Value:
        if instance is None:
            raise AttributeError(self._compute.__name__)
        value = vars(instance)[self._compute.__name__] = self._compute(instance)
        return value


@contextmanager
def warning_filter(
    action: Literal["error", "ignore"], category: type[Warning] = Warning, message: str = ""
) -> Iterator[None]:
    """A filter for this thread alone. `warnings.catch_warnings` would change every thread's."""
    threads = {get_ident()}

    class InThisThread(type):
        def __subclasscheck__(cls, other: type) -> bool:
            return get_ident() in threads and issubclass(other, category)

    kind: Any = InThisThread("InThisThread", (Warning,), {})
    filters: Any = warnings.filters
    try:
        warnings.filterwarnings(action, message, kind)
        yield
    finally:
        # Another thread may have copied the filters in the meantime. Its copy then matches nothing.
        threads.clear()
        with suppress(ValueError):
            filters.remove((action, re.compile(message, re.I) if message else None, kind, None, 0))
