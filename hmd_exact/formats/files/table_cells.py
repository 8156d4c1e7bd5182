"""A spreadsheet's text as rows of cells, and telling a cell that is text from a number.

No cell passes through the steps that take comments and scripts off a formula, so a label may be
any text.
"""

from __future__ import annotations

import csv
import re
from copy import deepcopy

from ..common.context import Context
from ..objects.array_entries import from_flat
from ..read_errors import ReadError, quoted
from .csv_tables import SEPARATOR_LINE
from .table_checks import Table

_NUMBER = re.compile(r"[-+−]?[0-9.][0-9.,'’\s]*(?:[eEdD][-+]?[0-9]+|/[0-9]+)?")
_NAME_OR_RANGE = re.compile(r"[^\W\d][\w ]*|[0-9]+ ?[-–] ?[0-9]+")
_SAMPLE = 200


def split_cells(text: str, context: Context) -> tuple[Table, str]:
    """The rows without titles, comments and empty margins, and the separator of their cells."""
    stated = SEPARATOR_LINE.match(text)
    lines = list(re.compile(r".*\n?").finditer(text, stated.end() if stated else 0))
    separator = stated[1] if stated else _separator([x[0] for x in lines[:_SAMPLE]], context)
    reader = csv.reader((x[0] for x in lines), delimiter=separator, skipinitialspace=True)
    table = Table([], [])
    try:
        for cells in reader:
            row = list(map(str.strip, cells))
            while row and not row[-1]:
                row.pop()
            line = lines[reader.line_num - 1]
            if row and not _is_comment(line[0], row, is_first=not table.rows):
                table.lines.append(line)
                table.rows.append(row)
    except csv.Error as error:
        raise ReadError(f"this is not CSV: {error}", lines[reader.line_num - 1].start()) from None
    table.drop_margin()
    rows, width = table.rows, max(map(len, table.rows), default=0)
    while rows[1:] and len(rows[0]) == 1 and are_text(rows[0], context):
        if width <= 2 and not are_text(rows[1][-1:], context):
            break
        context.convention(f"the line {quoted(rows[0][0])} is skipped as a title")
        del rows[0], table.lines[0]
    # R writes no cell above the row labels.
    is_short = rows[1:] and len(rows[0]) == width - 1 and not context.options.long
    if is_short and are_text(rows[0] + rows[1][:1] * (width == 2), context):
        rows[0].insert(0, "")
    return table, separator


def _is_comment(line: str, row: list[str], *, is_first: bool) -> bool:
    """A label may start with # too, so a line of several cells is one only above the table."""
    is_prose = is_first and line.startswith("# ") and not _NUMBER.fullmatch(row[-1])
    return is_prose or (len(row) == 1 and line.lstrip().startswith("#"))


def _separator(lines: list[str], context: Context) -> str:
    """The mark that most lines have outside quotes. With none, the table may be one column."""
    outlines = [re.sub(r'"[^"]*"', "x", line) for line in lines if line.strip()]
    counts = {mark: sum(mark in line for line in outlines) for mark in "\t;,"}
    for mark, count in counts.items():
        if 2 * count >= len(outlines) and count:
            return mark
    is_spaced = 2 * sum(len(line.split()) > 1 for line in outlines) > len(outlines)
    return " " if is_spaced and context.options.thousands != " " else "\t"


def has_numbers(table: Table, context: Context) -> bool:
    """Whether some row ends in a number, or has two before a word that cannot be a variable."""
    rows = ([*map(bool, map(_NUMBER.fullmatch, row))] for row in table.rows[:_SAMPLE])
    return any(row[-1] or (context.options.only_numbers and sum(row) > 1) for row in rows)


def are_text(cells: list[str], context: Context) -> bool:
    return bool(cells) and all(is_text(cell, context) for cell in cells)


def is_text(cell: str, context: Context) -> bool:
    if not cell or _NUMBER.fullmatch(cell) or cell in context.parameters:
        return False
    try:
        is_name = _NAME_OR_RANGE.fullmatch(cell)
        return bool(is_name or from_flat((1,), [cell], deepcopy(context)).origin.variables)
    except ReadError:
        return True
