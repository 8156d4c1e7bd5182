"""What a study returns, and its forms as JSON, CSV and a picture."""

from __future__ import annotations

import os
from decimal import Decimal
from fractions import Fraction
from typing import Any

from ..files import write_atomically
from ..presentation.spreadsheet import csv_text
from ..quantities import report_of
from ..results import Interrupted, Result
from ..spelling.numbers import exact_text
from .data import COLUMNS, Row, StudyData
from .findings import finding
from .pictures import draw
from .schedule import Work

FORMAT = {"name": "hmd-exact-study", "version": 1}


class Study(StudyData):
    """`result` is the certified value that the study is about, and `rows` its data.

    In `summary` and `rows`, a Fraction is exact or a certified bound. A Decimal is a measurement,
    and is not certified. `stopped` is "seconds" or "interrupted" if the study was cut short, and
    otherwise None unless a certified search fell short of its accuracy.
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
        write_atomically(path, csv_text(COLUMNS[self.kind], _plain(self.rows)))

    def save_plot(self, path: str | os.PathLike[str]) -> None:
        """Draw the study into a .png, .svg or .pdf file, atomically. This needs Matplotlib."""
        draw(self, path)

    def __repr__(self) -> str:
        return f"<{self.kind} study of {self.result.quantity}, {len(self.rows)} rows>"


class StudyInterrupted(Interrupted):
    """Ctrl-C during a study. `study` holds what was finished by then."""

    def __init__(self, study: Study) -> None:
        super().__init__(study.result)
        self.study, self.args = study, (study,)


def concluded(
    work: Work, kind: str, result: Result, summary: Row, rows: list[Row], short: str | None = None
) -> Study:
    """The study with its finding. `short` says why a search other than `result`'s fell short."""
    stopped, summary = work.budget.stopped or short or result.stopped, dict(summary)
    summary["finished"] = work.budget.stopped is None
    study = Study(kind, result, summary, rows, stopped)
    summary["finding"] = finding(study)
    if stopped == "interrupted":
        raise StudyInterrupted(study)
    return study


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(_plain, value))
    if isinstance(value, Decimal):
        return f"{value:g}"
    return exact_text(value) if isinstance(value, Fraction) else value
