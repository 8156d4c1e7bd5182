"""What a study returns, and its forms as JSON, CSV and a picture."""

from __future__ import annotations

import os
from decimal import Decimal
from fractions import Fraction
from typing import Any

from ..files import write_atomically
from ..presentation.figures import figure
from ..presentation.spreadsheet import csv_text
from ..quantities import report_of
from ..symbolic.numbers import exact_text
from .data import Row, StudyData
from .pictures import PICTURES

FORMAT = {"name": "hmd-exact-study", "version": 1}


class Study(StudyData):
    """`result` is the certified value that the study is about, and `rows` its data.

    In `summary` and `rows`, a Fraction is exact or a certified bound. A Decimal is a measurement,
    and is not certified. `stopped` is None unless a certified search fell short of its accuracy.
    """

    def as_json(self) -> Row:
        """The study as plain JSON data, with its Fractions and Decimals as strings."""
        return {
            "format": dict(FORMAT),
            "kind": self.kind,
            "result": report_of(self.result).as_json(),
            "stopped": self.stopped,
            "summary": _plain(self.summary),
            "rows": _plain(self.rows),
        }

    def save_csv(self, path: str | os.PathLike[str]) -> None:
        """Write the rows, atomically."""
        write_atomically(path, csv_text(list(self.rows[0]), _plain(self.rows)))

    def save_plot(self, path: str | os.PathLike[str]) -> None:
        """Draw the study into a .png, .svg or .pdf file, atomically. This needs Matplotlib."""
        picture = PICTURES[self.kind]
        with figure(path, picture.SIZE) as drawing:
            picture.draw(drawing, self)

    def __repr__(self) -> str:
        return f"<{self.kind} study of {self.result.quantity}, {len(self.rows)} rows>"


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(_plain, value))
    if isinstance(value, Decimal):
        return f"{value:g}"
    return exact_text(value) if isinstance(value, Fraction) else value
