"""Rows as CSV that a spreadsheet opens without running any of it."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence

_DECIMAL = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@＝＋－＠]")


def csv_text(columns: Sequence[str], rows: Iterable[Mapping[str, object]]) -> str:
    """A header and one line for each row, which is a mapping by column.

    None and a missing key are empty cells, and truth values are spelled as in JSON. A cell that
    a spreadsheet would take for a formula is put behind an apostrophe; a decimal number is not.

    >>> print(csv_text(["name", "value"], [{"name": "=1+1", "value": -2}, {"name": True}]), end="")
    name,value
    '=1+1,-2
    true,
    """
    listed = ([row.get(name) for name in columns] for row in rows)
    return "".join(map(csv_line, [columns, *listed]))


def csv_line(cells: Sequence[object], separator: str = ",") -> str:
    # The writer quotes the characters of its terminator only, so it is given both.
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator="\r\n").writerow(map(_cell, cells))
    return text.getvalue().removesuffix("\r\n") + "\n"


def _cell(value: object) -> str:
    if value is None:
        return ""
    text = str(value).lower() if isinstance(value, bool) else str(value)
    return f"'{text}" if _FORMULA.match(text) and not _DECIMAL.fullmatch(text) else text
