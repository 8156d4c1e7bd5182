"""Tables as spreadsheets and pandas hold them: with labels, as a triangle, or in long form."""

from __future__ import annotations

import re
from collections import Counter
from itertools import chain
from typing import Any
from unicodedata import normalize

from ...exact.tensor import Headings, Tensor
from ...spelling.exact_entries import nested_entries
from .. import input_limits
from ..common.assembly import Input, with_origin
from ..common.context import Context
from ..common.joining import as_written
from ..objects.array_entries import from_flat
from ..read_errors import ReadError, quoted
from ..text.preprocessor import normalize_typography
from .csv_tables import plain_numbers
from .table_cells import are_text, has_numbers, is_text, split_cells
from .table_patterns import note_codes, note_triplets

Rows = list[list[str]]

MANY_AXES = "a table of three or more axes cannot be scaled: sum it over all axes but two"
_GUARD = re.compile(r"^'(?=\s*[=+\-@＝＋－＠])")


def read_labelled(text: str, context: Context) -> Input | None:
    """None if the text has no labels, and no option calls for this reader."""
    input_limits.check_entry_count(text)
    table, separator = split_cells(text, context)
    if not table.rows or not (has_numbers(table, context) or context.options.needs_cells):
        return None
    try:
        return _from_cells(table.rows, context, separator=separator)
    except ReadError as error:
        if not error.path:
            raise
        raise error.moved(table.offset(*error.path)) from None


def from_frame(frame: Any, context: Context) -> Input:
    """A pandas frame. Its index and its columns are labels, unless they just count from 0."""
    if max(frame.index.nlevels, frame.columns.nlevels) > 1:
        raise ReadError(f"the frame has a MultiIndex, and {MANY_AXES}")
    input_limits.check_dense(frame.shape)
    kinds = {dtype.kind for dtype in frame.dtypes}
    if context.options.thousands == "." and "f" in kinds:
        raise ReadError("pandas has read the points as decimal ones: give thousands to read_csv")
    frame = frame.astype(int) if kinds == {"b"} else frame
    rows = frame.astype(str).where(frame.notna(), "").to_numpy().tolist()
    top, left = (_has_labels(axis) for axis in (frame.columns, frame.index))
    if context.options.long:
        return _from_long(rows, context, None)
    if left:
        rows = [[str(label), *row] for label, row in zip(frame.index, rows, strict=True)]
    if top:
        rows.insert(0, [str(frame.index.name or "")] * left + list(map(str, frame.columns)))
    if not (top or left) and context.options.labels:
        top = left = True
    elif not left and context.options.seeks_labels:
        left = context.options.labels or are_text([row[0] for row in rows[top:]], context)
    return _from_wide(rows, top, left, context, None)


def from_matrix(value: Input, context: Context) -> Input:
    """A matrix of any other format, to which --labels or --long applies."""
    if not isinstance(value, Tensor) or len(value.shape) != 2:
        raise ReadError("--labels and --long apply to one table")
    input_limits.check_dense(value.shape)
    rows = [list(map(str, row)) for row in nested_entries(as_written(value))]
    return _from_cells(rows, context) or value


def _has_labels(index: Any) -> bool:
    return index.name is not None or list(index) != list(range(len(index)))


def _from_cells(rows: Rows, context: Context, separator: str | None = None) -> Input | None:
    """An error's path is that of a cell in `rows`."""
    options = context.options
    if options.long:
        return _from_long(rows, context, separator)
    top, left = (True, True) if options.labels else _labelled_sides(rows, context)
    if not (top or left or options.mirror or options.thousands):
        return None
    return _from_wide(rows, top, left, context, separator)


def _labelled_sides(rows: Rows, context: Context) -> tuple[bool, bool]:
    """Whether the first row holds labels, and whether the first column does."""
    (corner, *across), down = rows[0], [row[0] for row in rows[1:]]
    top, left = are_text(across, context), are_text(down, context)
    if top and left:
        return True, True
    if not corner and across and down:
        if not (top or left):
            context.convention("the corner is empty, so the first row and column are labels")
        return True, True
    if not are_text([corner], context):
        return False, False
    if top or left or not (across and down):
        return (top or not across) and bool(down), (left or not down) and bool(across)
    cause = f"{quoted(corner)} is not a number: if its row and column are labels, give --labels"
    raise ReadError(cause, None, (0, 0))


def _from_wide(rows: Rows, top: bool, left: bool, context: Context, separator: str | None) -> Input:
    options, body = context.options, [row[left:] for row in rows[top:]]
    width = len(rows[0]) - left if top else max(map(len, body))
    if not body or not width:
        raise ReadError("the table has labels, but no numbers")
    if options.seeks_labels and left and all(are_text(row[:1], context) for row in body):
        cause = "each line looks like two labels and a value: give --long"
        raise ReadError(cause if width == 2 else MANY_AXES, None, (int(top), 1))
    input_limits.check_dense((len(body), width))
    for i, row in enumerate(body):
        if len(row) > width:
            cause = f"this row has {len(row) + left} cells, but the heading has {width + left}"
            raise ReadError(cause, None, (i + top, 0))
    for i, row in enumerate(body):
        row += [""] * (width - len(row))
        for j in [j for j, cell in enumerate(row) if not cell]:
            is_mirrored = options.mirror and j < len(body) and any(body[j][i : i + 1])
            if not is_mirrored and not (options.totals and (i + 1, j + 1) == (len(body), width)):
                raise ReadError("a cell is empty: write 0", None, (i + top, j + left))
            row[j] = "0"
    headings = Headings(
        _labels(rows, [(i, 0) for i in range(top, len(rows))]) if left else None,
        _labels(rows, [(0, j) for j in range(left, len(rows[0]))]) if top else None,
        _label(rows[0][0]) * (top and left),
        options.thousands,
    )
    if top != left:
        line = [row[0] for row in body] if top else body[0]
        note_codes(line, context, leaves_square=len(body) + top == width + left)
        note_triplets(body, context)
    if sides := ["row"] * top + ["column"] * left:
        context.note(f"the first {' and '.join(sides)} {'hold' if sides[1:] else 'holds'} labels")
    try:
        value = _read((len(body), width), list(chain(*body)), width, None, context, separator)
    except ReadError as error:
        if not options.totals and left and re.search("(?i)total", rows[-1][0]):
            error.advice += " (and --totals leaves out the last row and column)"
        place = error.path and (error.path[0] + top, error.path[1] + left)
        raise error.moved(None, place) from None
    return with_origin(value, headings=headings)


def _label(cell: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from running it. Accents are composed."""
    return normalize("NFC", _GUARD.sub("", cell))


def _labels(rows: Rows, places: list[tuple[int, int]]) -> tuple[str, ...]:
    labels = [_label(rows[i][j]) for i, j in places]
    counts = Counter(labels)
    for label, place in zip(labels, places, strict=True):
        if not label or counts[label] > 1:
            cause = f"the label {quoted(label)} occurs twice" if label else "a label is empty"
            advice = "; for lines of two labels and a value, give --long" * (len(rows[-1]) == 3)
            raise ReadError(cause + advice, None, place)
    return tuple(labels)


def _from_long(rows: Rows, context: Context, separator: str | None) -> Input:
    """Labels are numbered as they first occur. A pair that has no line is 0."""
    is_apart = not any(x == y for row in rows[1:] for x, y in zip(row[:2], rows[0], strict=False))
    if top := int(len(rows) > 1 and is_apart and are_text(rows[0][-1:], context)):
        context.note("the first line is skipped as a heading")
    elif is_apart and len(rows) > 3:
        context.convention(
            "the first line is read as an entry, though no other has its labels: "
            "if it is a heading, remove it"
        )
    numbers: list[dict[str, int]] = [{}] * 2 if context.options.mirror else [{}, {}]
    pairs: dict[tuple[int, ...], str] = {}
    for k, row in enumerate(rows[top:], start=top):
        if len(row) != 3 or "" in row:
            cause = "--long needs a row label, a column label and a value on each line"
            raise ReadError(f"{cause}, and {MANY_AXES}" if len(row) > 3 else cause, None, (k, 0))
        pair = tuple(x.setdefault(_label(row[at]), len(x)) for at, x in enumerate(numbers))
        if pair in pairs:
            cause = f"{quoted(row[0])} and {quoted(row[1])} have a line already: add them up first"
            raise ReadError(cause, None, (k, 0))
        pairs[pair] = row[2]
    height, width = map(len, numbers)
    positions = [i * width + j for i, j in pairs]
    try:
        value = _read((height, width), list(pairs.values()), 1, positions, context, separator)
    except ReadError as error:
        raise error.moved(None, error.path and (error.path[0] + top, 2)) from None
    down, across = map(tuple, numbers)
    for side in down, across:
        plain: dict[str, str] = {}
        for label in side:
            first = plain.setdefault(normalize("NFKC", label).casefold().rstrip("."), label)
            if first != label:
                context.convention(f"{quoted(first)} and {quoted(label)} are two labels", "alike")
    return with_origin(value, headings=Headings(down, across, "", context.options.thousands))


def _read(
    shape: tuple[int, int],
    cells: list[str],
    width: int,
    positions: list[int] | None,
    context: Context,
    separator: str | None,
) -> Input:
    """An error's path is that of the cell, if `width` of them stand in a row."""
    cells = [x if x.isascii() else normalize_typography(x) for x in cells]
    numbers = plain_numbers(cells, separator, width, context)
    try:
        value = from_flat(shape, numbers, context, positions)
    except ReadError as error:
        if positions is None or not error.path:
            raise
        line = positions.index(error.path[0] * shape[1] + error.path[1])
        raise error.moved(None, (line, 0)) from None
    if not value.origin.variables:
        return with_origin(value, kind="table")
    if context.options.only_numbers:
        for k in (k for k, cell in enumerate(numbers) if is_text(cell, context)):
            raise ReadError(f"{quoted(cells[k])} is not a number", None, divmod(k, width))
    return value
