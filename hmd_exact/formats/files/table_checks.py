"""The other things that a table may be: several matrices, a sum, or data with labels."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain, pairwise

from .. import names
from ..common.assembly import CONSTANT_TERM
from ..common.context import Context
from ..read_errors import LIST_VARIABLES, PastLimitError, ReadError, quoted
from .table_patterns import note_numeric_labels, note_triplets

_LABEL = re.compile(r"[^\W\d][\w ]*:?")
_NUMERIC, _LABELLED = re.compile(r"[-+0-9.,eE/ ]*"), re.compile("a+1+")
_SAMPLE = 20
_OPERAND = re.compile(r"[-+]?[\w./]+")


@dataclass
class Table:
    """Rows of cells, each with the line it comes from."""

    lines: list[re.Match[str]]
    rows: list[list[str]]

    def error(self, cause: str, row: int, column: int = 0, advice: str = "") -> ReadError:
        return ReadError(cause, self.offset(row, column), advice=advice)

    def offset(self, row: int, column: int = 0) -> int:
        line, at = self.lines[row], 0
        cells = self.rows[row][: column + 1]
        for cell in cells:
            at = max(at, line[0].find(cell, at)) + len(cell)
        return line.start() + at - len(cells[-1])

    def drop_margin(self) -> None:
        """Drop the columns on the left that are empty throughout."""
        starts = (next((k for k, cell in enumerate(row) if cell), 0) for row in self.rows)
        if margin := min(starts, default=0):
            self.rows = [row[margin:] for row in self.rows]

    def block_heights(self) -> list[int]:
        """The numbers of rows between the blank lines and comments that stand out."""
        text = self.lines[0].string
        gaps = [text.count("\n", a.end(), b.start()) for a, b in pairwise(self.lines)]
        usual = min(gaps, default=0)
        ends = [k for k, gap in enumerate(gaps, start=1) if gap > usual]
        return [b - a for a, b in pairwise([0, *ends, len(self.lines)])]


def check_one_matrix(table: Table, heights: list[int]) -> None:
    if sum(height > 1 for height in heights) > 1:
        raise table.error(
            "a comment or a blank line before this row divides the table into blocks: give "
            "--format factors for a rank decomposition, --format csv or table for one matrix, "
            "or for a tuple a file for each matrix",
            heights[0],
        )


def check_variables(table: Table, variables: Iterable[str], context: Context) -> None:
    """Refuse a column that may be the terms of a sum, and a stray word among numbers."""
    rows = table.rows
    is_column = len(rows) > 1 == len(rows[0]) and not table.lines[0][0].rstrip().endswith(",")
    if is_column and not all(_OPERAND.fullmatch(cell) for (cell,) in rows):
        raise table.error(
            "each line could be a term of a sum or a row of a matrix: for a sum put + between "
            "the lines, and for a matrix give --format table",
            1,
        )
    guessed = set(variables) - context.declared - {CONSTANT_TERM}
    if all(names.is_word(name) and name.isalpha() for name in guessed):
        for k, row in enumerate(rows):
            for cell in guessed.intersection(row):
                cause = f"{quoted(cell)} is not a number; to make it a variable, use --variables"
                raise table.error(cause, k, row.index(cell))


def check_labels(table: Table, context: Context) -> None:
    """Refuse a first row or column that may hold labels rather than variables."""
    first, *rest = table.rows
    if not rest or context.declared - context.parameters.keys():
        return
    column = [row[0] for row in table.rows]
    beside = chain.from_iterable(row[1:] for row in table.rows)
    is_from_r = first == [f"V{k}" for k in range(1, len(first) + 1)]
    if is_from_r or _are_labels(first, chain.from_iterable(rest)):
        cause = "the first line could be a heading or a row of variables: start a heading with #"
    elif len(first) > 1 and _are_labels(column, beside):
        if min(map(len, column)) == 1:
            context.convention("the first column is read as variables, not as labels")
            return
        cause = "the first column could hold labels or variables: remove labels"
    else:
        return
    raise table.error(cause, 0, advice=LIST_VARIABLES)


@contextmanager
def naming_labels(table: Table, context: Context) -> Iterator[None]:
    """If reading fails, and the rows are words followed by numbers, say that instead."""
    try:
        yield
    except ReadError as error:
        first, *body = table.rows[:_SAMPLE]
        is_numeric = all(map(_NUMERIC.fullmatch, first))
        if isinstance(error, PastLimitError) or context.declared or is_numeric:
            raise
        forms = {"".join("1" if _NUMERIC.fullmatch(x) else "a" for x in row) for row in body}
        is_labelled = _has_word(row[0] for row in body if not set(row[0]) & set("(*^\\"))
        if not is_labelled or not all(map(_LABELLED.fullmatch, forms)):
            raise
        cause = (
            "each line looks like two labels and a value: give --long"
            if forms == {"aa1"}
            else "the first column looks like labels: give --labels if the first row has them too"
        )
        advice = ", or list the words with --variables if they are variables"
        raise table.error(cause, 1, advice=advice) from None


def _has_word(cells: Iterable[str]) -> bool:
    return any(re.search(r"[^\W\d_]{3}", x) and names.stem(x) not in names.GREEK for x in cells)


def _are_labels(cells: list[str], others: Iterable[str]) -> bool:
    """Whether the cells look like labels: names beside numbers, or words used nowhere else."""
    labels = {cell for cell in cells if _LABEL.fullmatch(cell)} - {"i", "I", "im"}
    all_named = len(labels) == len(cells)
    has_word = _has_word(labels)
    if not all_named and not has_word:
        return False
    rest = set(others)
    only_numbers = not any(re.search(r"[^\W\deEijI]", cell) for cell in rest)
    return only_numbers or (all_named and has_word and rest.isdisjoint(labels))


def note_conventions(table: Table, separator: str | None, context: Context) -> None:
    rows, width = table.rows, len(table.rows[0])
    # pandas numbers its rows and columns, but 0 1 over 1 0 is more likely to be a matrix.
    if len(rows) > 1 and (separator or len(rows) * width > 4):
        sizes = len(rows) > 2 and rows[0] == [str(len(rows) - 1), str(width)]
        if sizes or (_counts(rows[0]) and (width > 1 or all("." in x for (x,) in rows[1:]))):
            note = "the first line is read as a row, though it looks like a heading: see --labels"
            context.convention(note, "labels")
        if width > 1 and _counts(row[0] for row in rows):
            note = "the first column is read as entries, though it numbers the rows"
            context.convention(note, "row numbers")
    ends = (line[0].rstrip()[-1] for line in table.lines[: len(rows) - 1 or 1])
    if set(ends) <= set(",;") and not context.scope.rings:
        context.convention("a separator at the end of a line is not read as a column of zeros")
    if not context.options.factors and not note_triplets(rows, context):
        note_numeric_labels(rows, context)


def _counts(cells: Iterable[str]) -> bool:
    return all(cell == str(k) for k, cell in enumerate(cells))
