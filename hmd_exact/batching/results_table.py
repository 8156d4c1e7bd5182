"""The rows of a batch as a table."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable
from decimal import Context, Decimal
from itertools import count

from ..encoding import Json
from ..presentation.spreadsheet import csv_text
from .keywords import QUANTITIES

OPENING = "id,quantity,status,lower,upper,exact,approx,"
_FURTHER = ("options", "stopped", "message", "notes", "seconds", "certificate")
_PLACES = (
    dict(zip(OPENING.split(",")[:-1], count()))
    | dict(zip(_FURTHER, count(13)))
    | {name: place for each in QUANTITIES.values() for name, place in each.columns.items()}
)
_COLUMNS = sorted(_PLACES, key=_PLACES.__getitem__)
# A spreadsheet converts what looks like a number, a date or a truth value.
_CONVERTED = re.compile(
    r"'.*|[-+.($]*\d[-+\d\s.,:/%e)]*|true|false"
    r"|(\d+\W*)?(jan|feb|mar|apr|may|jun|jul|aug|sept?|oct|nov|dec)[\W\d]*",
    re.DOTALL | re.IGNORECASE,
)
# Where the separator is a semicolon or a tab, a cell may also begin inside the text.
_INNER_FORMULA = re.compile(r'(?<=[;\t\r\n])(?=[ "]*[-+=@])')


def as_csv(rows: Iterable[Json]) -> str:
    return csv_text(_COLUMNS, map(_cells, rows)).encode(errors="backslashreplace").decode()


def _cells(row: Json) -> Json:
    cells: Json = (row["parameters"] or {}) | row | {"approx": _middle(row)}
    if row.get("exceptions") is not None:
        ranks = (f"{x['value']}: rank {x['exact'] or 'undecided'}" for x in row["exceptions"])
        cells["exceptions"] = list(ranks) if row["exceptions_complete"] else "not found"
    for name in _COLUMNS:
        if isinstance(values := cells.get(name), list):
            cells[name] = f"({', '.join(values)})"
    texts = {"id": row["id"], "message": row["message"], "notes": " ".join(row["notes"])}
    texts["options"] = row["options"] and json.dumps(row["options"])
    return cells | {name: _as_text(text or "") for name, text in texts.items()}


def _as_text(text: str) -> str:
    return "'" * bool(_CONVERTED.fullmatch(text)) + _INNER_FORMULA.sub("'", text)


def _middle(row: Json) -> str | None:
    """The middle of the enclosure to 15 digits, for plotting. It is not a bound."""
    if row["lower"] is None:
        return None
    wide, total = Context(prec=30), Decimal(0)
    for end in (row["lower"], row["upper"]):
        top, _, bottom = end.partition("/")
        total = wide.add(total, wide.divide(Decimal(top), Decimal(bottom or 1)))
    return f"{float(wide.divide(total, 2)):.15g}"
