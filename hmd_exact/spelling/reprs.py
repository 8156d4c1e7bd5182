"""Reprs of values that may hold an integer with more digits than Python will print."""

from __future__ import annotations

from dataclasses import fields
from typing import Any


def shown(value: object) -> str:
    """The value's repr, or a note in its place."""
    try:
        return repr(value)
    except ValueError:
        return f"<{type(value).__name__} too long to show>"


def fields_shown(record: Any) -> str:
    """A dataclass's usual repr, with each field as `shown` gives it."""
    items = (f"{x.name}={shown(getattr(record, x.name))}" for x in fields(record) if x.repr)
    return f"{type(record).__qualname__}({', '.join(items)})"
