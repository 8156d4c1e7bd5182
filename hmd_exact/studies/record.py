"""What a study returns, and its forms as JSON, CSV and a picture."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from importlib import import_module
from typing import Any

from ..descent.arithmetic import Multiprecision, Real
from ..files import write_atomically
from ..presentation.figures import figure
from ..presentation.record import as_json
from ..presentation.spreadsheet import csv_text
from ..results import Result
from ..symbolic.numbers import exact_text

FORMAT = {"name": "hmd-exact-study", "version": 1}
VALUE_DIGITS = 17

Row = dict[str, Any]


@dataclass(frozen=True, repr=False)
class Study:
    """`result` is the certified value that the study is about, and `rows` its data.

    In `summary` and `rows`, a Fraction is exact or a certified bound. A Decimal is a measurement,
    and is not certified. `stopped` is None unless a certified search fell short of its accuracy.
    """

    kind: str
    result: Result
    summary: Row = field(hash=False)
    rows: list[Row] = field(hash=False)
    stopped: str | None

    def as_json(self) -> Row:
        """The study as plain JSON data, with its Fractions and Decimals as strings."""
        return {
            "format": dict(FORMAT),
            "kind": self.kind,
            "result": as_json(self.result),
            "stopped": self.stopped,
            "summary": _plain(self.summary),
            "rows": _plain(self.rows),
        }

    def save_csv(self, path: str | os.PathLike[str]) -> None:
        """Write the rows, atomically."""
        write_atomically(path, csv_text(list(self.rows[0]), _plain(self.rows)))

    def save_plot(self, path: str | os.PathLike[str]) -> None:
        """Draw the study into a .png, .svg or .pdf file, atomically. This needs Matplotlib."""
        picture = import_module(f".pictures.{self.kind}", __package__)
        with figure(path, picture.SIZE) as drawing:
            picture.draw(drawing, self)

    def __repr__(self) -> str:
        return f"<{self.kind} study of {self.result.quantity}, {len(self.rows)} rows>"


def measured(value: Real, arithmetic: Multiprecision, digits: int = 6) -> Decimal:
    """A double or an mpmath number, to so many significant digits."""
    return Decimal(arithmetic.context.nstr(arithmetic.context.convert(value), digits))


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(_plain, value))
    if isinstance(value, Decimal):
        return f"{value:g}"
    return exact_text(value) if isinstance(value, Fraction) else value
