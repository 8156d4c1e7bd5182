"""Matrices as CSV, TSV or cells separated by white space."""

from __future__ import annotations

import csv
import re
import shlex
from itertools import accumulate, chain, filterfalse, pairwise

from ...exact.tensor import Tensor
from .. import input_limits
from ..common.assembly import Input, from_indexed, indexed, with_origin
from ..common.context import Context
from ..common.factors import combined
from ..common.stacking import numeric_members
from ..objects.array_entries import from_flat
from ..read_errors import ReadError, quoted
from ..text.preprocessor import first_line
from . import table_checks
from .table_checks import Table

# Spaces separate cells, except around an operator: "x - y" is one cell and "x -y" two.
_CELL = re.compile(r"\S+(?:(?<=[-+*/^(])[^\S\n]+\S+|[^\S\n]+(?:[*/^)]|[-+](?=\s))\S*)*")

SEPARATOR_LINE = re.compile(r"\s*sep=(.)[ \t]*\n")
_DECIMAL_COMMA = re.compile(r"(?<=[0-9]),(?=[0-9])")
_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}(?:[.,][0-9]{3})+")
_SURELY_GROUPED = re.compile(
    r"[-+]?[1-9][0-9]{0,2}(?:(?:[ '][0-9]{3})+(?:[.,][0-9]+)?|(?:[.,][0-9]{3})+[.,][0-9]+)"
)
_SPREADSHEET = re.compile(r"\([0-9.,]+\)|n/a|N/A|NA")
_RUN_TOGETHER = re.compile(r"[-+]?[0-9.]+\s+[-+][0-9.]+|0[0-9]{2}(?:\.[0-9]*)?")
_FORTRAN = re.compile(r"[-+]?[0-9]*\.[0-9]+[dD][-+][0-9]{2,3}")
_BRACKETED = re.compile(r"\s*[\[{<]")
_NEVER_IN_TABLES = re.compile(
    r"[|⊗∧=]|\[\s*\[|\{\s*\{|\\(?:begin|[kK]et|otimes|wedge|l?vert|[,;!])"
)
_GROUP = re.compile(r"\([^()]*\)|\{[^{}]*\}|\[[^\[\]]*\]")
_DISPLAY = ("$", "$$", "\\[", "\\]")


def is_table(text: str, suffix: str) -> bool:
    """Whether a text is rows of cells rather than one expression."""
    if _BRACKETED.match(text) or _NEVER_IN_TABLES.search(text):
        return False
    if suffix in (".csv", ".tsv"):
        return True
    outline = text
    for _ in range(input_limits.NESTING):
        outline, count = _GROUP.subn("g", outline)
        if not count:
            break
    if re.search(r"[(\[{]", outline):
        return False
    lines = [line for line in map(str.strip, outline.split("\n")) if line]
    if "," in outline or ";" in outline:
        return True
    if not re.search(r"[^-+0-9./eE\s]", outline):
        return len(outline.split()) > 1 and not re.search(r"[-+/]\s", outline)
    breaks = pairwise(lines)
    if not all(
        a[-1] in "+-*/^" or b[0] in "+-*/" or a in _DISPLAY or b in _DISPLAY for a, b in breaks
    ):
        return True
    widths = {len(_CELL.findall(line)) for line in lines}
    signed = all(re.match(r"[-+]\S", line) for line in lines[1:])
    if len(lines) > 1 and signed and len(widths) == 1 and widths != {1}:
        raise ReadError(
            "this could be a table or one long sum: give --format table or --format expression",
            first_line(text).start(1),
        )
    return False


def read_table(text: str, context: Context, *, is_displayed: bool = False) -> Input:
    """`is_displayed` says that a program has shown the text as a matrix, so it has no labels."""
    stated = SEPARATOR_LINE.match(text)
    start = stated.end() if stated else 0
    lines = [x for x in re.compile(r"[^\n]+").finditer(text, start) if x[0].strip(' \t,;"')]
    if not lines:
        raise ReadError("the table is empty")
    format = "table" if is_displayed else context.options.format
    separator = stated[1] if stated else _separator(lines, format)
    input_limits.check_dense((len(lines), len(_cells(lines[0], separator))))
    table = Table(lines, [_cells(line, separator) for line in lines])
    with table_checks.naming_labels(table, context):
        return _read_cells(table, separator, context, is_displayed)


def _read_cells(table: Table, separator: str | None, context: Context, is_displayed: bool) -> Input:
    heights = table.block_heights()
    if not context.options.format and not context.options.factors:
        table_checks.check_one_matrix(table, heights)
    shape = _shape(table)
    if not is_displayed:
        table_checks.check_labels(table, context)
        table_checks.note_conventions(table, separator, context)
    cells = list(chain.from_iterable(table.rows))
    try:
        value = from_flat(shape, plain_numbers(cells, separator, shape[1], context), context)
    except ReadError as error:
        if not error.path:
            raise
        raise error.moved(table.offset(*error.path)) from None
    if context.options.factors and len(heights) > 1:
        return combined(_blocks(numeric_members([value])[0], heights), context)
    if value.origin.variables:
        if not (is_displayed or context.options.format):
            table_checks.check_variables(table, value.origin.variables, context)
        return value
    return with_origin(value, kind="table")


def _blocks(matrix: Tensor, heights: list[int]) -> list[Tensor]:
    entries, width = indexed(matrix).items(), matrix.shape[1]
    return [
        from_indexed(
            (b - a, width), {(i - a, j): x for (i, j), x in entries if a <= i < b}, matrix.origin
        )
        for a, b in pairwise(accumulate(heights, initial=0))
    ]


def _separator(lines: list[re.Match[str]], format: str | None) -> str | None:
    if format == "table":
        return None
    body = "\n".join(line[0].strip().removesuffix(";") for line in lines)
    if ";" in body:
        if len(lines) == 1 and re.search(r"[^\s;][ ,]+[^\s;]", body):
            cause = "on one line, ; could end a row or a cell: for rows, put the matrix in [ ]"
            raise ReadError(cause, lines[0].start() + lines[0][0].index(";"))
        return ";"
    if "\t" in body and not re.search(r",\s", body):
        return "\t"
    return "," if "," in body else None


def _cells(line: re.Match[str], separator: str | None) -> list[str]:
    text = line[0].rstrip(" \t,;")
    if separator is None:
        return _CELL.findall(text)
    if '"' not in text:
        return [cell.strip() for cell in text.split(separator)]
    try:
        cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True))
    except (csv.Error, ValueError) as error:
        raise ReadError(f"this line is not CSV: {error}", line.start()) from None
    return [cell.strip() for cell in cells]


def _shape(table: Table) -> tuple[int, int]:
    table.drop_margin()
    width = len(table.rows[0])
    for k, row in enumerate(table.rows):
        if "" in row:
            raise table.error("a cell is empty: write 0, or remove labels", k, row.index(""))
        if len(row) != width:
            raise table.error(f"this row has {len(row)} cells, but the first has {width}", k)
    return len(table.rows), width


def plain_numbers(
    cells: list[str], separator: str | None, width: int, context: Context
) -> list[str]:
    """The cells with decimal points, and no marks between thousands. Those are never guessed."""

    def error(cause: str, cell: str) -> ReadError:
        return ReadError(f"{quoted(cell)} {cause}", None, divmod(cells.index(cell), width))

    if given := context.options.thousands:
        grouped = re.compile(
            f"[-+]?[1-9][0-9]{{0,2}}(?:[{given}][0-9]{{3}})+(?:(?![{given}])[.,][0-9]+)?"
        )
        for cell in filterfalse(grouped.fullmatch, cells):
            if re.search(f"[0-9][{given}][0-9]", cell):
                raise error(f"is not grouped in thousands by {given!r}", cell)
        cells = [x.replace(given, "") if grouped.fullmatch(x) else x for x in cells]
    distinct = list(dict.fromkeys(cells))
    for cell in filter(_SURELY_GROUPED.fullmatch, () if given else distinct):
        raise error(f"has marks between thousands: give {_option_for(cell)}", cell)
    for cell in filter(_RUN_TOGETHER.fullmatch, distinct if separator else ()):
        raise error("looks like part of a number, or like two: check the separators", cell)
    for cell in filter(_SPREADSHEET.fullmatch, distinct):
        raise error("could be a spreadsheet's way to write a negative or a missing number", cell)
    commas = [x for x in distinct if _DECIMAL_COMMA.search(x) and not set(x) & set("([{")]
    points = [cell for cell in distinct if "." in cell]
    if commas and points:
        cause = f"has a point, but {quoted(commas[0])} a comma: use one decimal mark"
        for cell in filter(_GROUPED.fullmatch, (commas[0], points[0])):
            raise error(f"{cause}, or give {_option_for(cell)}", points[0])
        raise error(cause, points[0])
    unusual = points if separator == ";" else commas
    if unusual and not given and all(map(_GROUPED.fullmatch, unusual)):
        remedy = f"for a decimal add a final 0, and for thousands give {_option_for(unusual[0])}"
        raise error(f"could be a decimal or thousands: {remedy}", unusual[0])
    if commas:
        context.convention(f"commas are decimal marks, as in {quoted(commas[0])}")
    plain = {cell: _DECIMAL_COMMA.sub(".", cell) for cell in commas}
    plain |= {cell: cell.lower().replace("d", "e") for cell in filter(_FORTRAN.fullmatch, points)}
    return [plain.get(cell, cell) for cell in cells] if plain else cells


def _option_for(cell: str) -> str:
    mark = cell.lstrip("-+0123456789")[0]
    return f"--thousands {shlex.quote(mark)}"
