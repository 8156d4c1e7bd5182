"""The rows of a reproduction, and their forms as JSON and CSV."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import asdict, dataclass, fields
from decimal import Decimal
from typing import Any

from ..encoding import json_count
from ..files import write_atomically
from ..presentation.spreadsheet import csv_text
from .plot import draw
from .verdict import Check

_COLUMNS = [field.name for field in fields(Check) if not field.name.startswith("_")]


@dataclass(frozen=True)
class Omission:
    """A check that was not run on an instance, or not in full."""

    name: str
    instance: str
    reason: str


@dataclass(frozen=True, repr=False)
class Reproduction:
    """`stopped` is "seconds" or "interrupted" if it was cut short, and "worker" if one died."""

    checks: tuple[Check, ...]
    skipped: tuple[Omission, ...]
    stopped: str | None = None

    @property
    def holds(self) -> bool | None:
        """False if any check fails, and None if one is undecided, none was run, or it stopped."""
        verdicts = {check.holds for check in self.checks}
        if False in verdicts:
            return False
        return True if verdicts == {True} and not self.stopped else None

    def as_json(self) -> dict[str, Any]:
        return {
            "holds": self.holds,
            "checks": [
                {name: _json_value(getattr(check, name)) for name in _COLUMNS}
                for check in self.checks
            ],
            "skipped": list(map(asdict, self.skipped)),
            "stopped": self.stopped,
        }

    def save_csv(self, path: str | os.PathLike[str]) -> None:
        """Write one line for each check, atomically."""
        write_atomically(path, csv_text(_COLUMNS, self.as_json()["checks"]))

    def save_plot(self, path: str | os.PathLike[str]) -> None:
        """Draw the checks into a .png, .svg or .pdf file, atomically. This needs Matplotlib."""
        draw(self.checks, path)

    def __str__(self) -> str:
        verdicts = [check.holds for check in self.checks]
        passes = informative_passes(self.checks)
        total, held, failed = len(verdicts), len(passes), verdicts.count(False)
        proved, empty = sum(check.rigorous for check in passes), verdicts.count(True) - held
        parts = [
            f"{held} hold{'s' * (held == 1)} ({proved} rigorously)",
            f"{failed} fail{'s' * (failed == 1)}",
            *[f"{empty} empty"] * bool(empty),
            *[f"{verdicts.count(None)} undecided"] * (None in verdicts),
            *[f"{len(self.skipped)} skipped"] * bool(self.skipped),
        ]
        return f"{total} check{'s' * (total != 1)}: {', '.join(parts)}" + (
            "; the run is unfinished" if self.stopped else ""
        )

    def __repr__(self) -> str:
        return f"<{self}>"


def informative_passes(checks: Iterable[Check]) -> list[Check]:
    return [check for check in checks if check.holds and check.informative]


def _json_value(value: object) -> object:
    if type(value) is int:
        return json_count(value)
    return format(value, "g") if isinstance(value, Decimal) else value
