"""Numbers that may not be the matrix meant: indices, labels, totals, or one half of it.

Each test ends at the first number that does not fit, or looks at a few lines only.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise

from ...certificate.document import dense_parts
from ...exact.tensor import Tensor
from .. import input_limits
from ..common.context import Context
from ..read_errors import quoted
from .frostt import FROSTT

_LEADING_NUMBER = re.compile(r"[0-9]+(?:\.[0-9]+)?")
_SAMPLE = 1000
_FEW_AXES, _SORTED_LINES, _HALF_ENTRIES = 4, 6, 4
_PERCENT = 100
_BY_CHANCE = 6
"""Fewer numbers than this often rise by chance."""


def note_triplets(rows: list[list[str]], context: Context) -> bool:
    """Note lines that may each hold indices and a value. True if that is likely."""
    width, sample = len(rows[0]), rows[:_SAMPLE]
    if context.options.format or width == len(rows) or not 3 <= width <= input_limits.AXES + 1:
        return False
    *axes, values = map(_naturals, zip(*sample, strict=True))
    indices = list(zip(*axes, strict=True)) if all(axes) else []
    if 2 * len(set(indices)) <= len(sample):
        return False
    is_likely = max(width, len(rows)) > 3 and (not values or _are_indices(axes, values))
    note = (
        "each line is a row; if it is indices and a value, give --format frostt, "
        "with spaces between the numbers and one line for each position, or for labels --long"
    )
    context.note(note, caveat=note if is_likely else None)
    return is_likely


def _are_indices(axes: list[list[int]], values: list[int]) -> bool:
    """Whether columns of natural numbers are sorted, or are positions in a matrix, none twice."""
    indices, used = list(zip(*axes, strict=True)), list(map(set, axes))
    if len(axes) > _FEW_AXES or len(values) <= len(axes) + 1 or min(map(len, used)) == 1:
        return False
    orders = indices, [index[::-1] for index in indices]
    if len(values) >= _SORTED_LINES and any(x == sorted(x) for x in orders):
        return True
    if len(axes) > 2 or len(set(indices)) < len(indices):
        return False
    is_filled = all(3 * len(x) >= 2 * max(x) for x in used)
    is_graph = 3 * len(used[0] & used[1]) >= 2 * len(used[0] | used[1])
    return (is_filled or is_graph) and (all(values) or max(values) > max(map(max, used)))


def note_numeric_labels(rows: list[list[str]], context: Context) -> None:
    if min(len(rows), len(rows[0])) < 2 or context.notes.keys() & {"labels", "row numbers"}:
        return
    top, left = _naturals(rows[0][1:]), _naturals(row[0] for row in rows[1:])
    seconds = _naturals(rows[1][1:]), _naturals(row[1] for row in rows[1:])
    lines = zip(("row", "column"), (top, left), seconds, strict=True)
    found = [name for name, line, second in lines if _counts_up(line) and not _counts_up(second)]
    if min(len(top), len(left)) >= 2 and _are_codes(top) and _are_codes(left):
        rise = _naturals(rows[0][:1]) == [0] and top == sorted(top) and left == sorted(left)
        is_symmetric = all(map(tuple.__eq__, map(tuple, rows), zip(*rows, strict=True)))
        is_distances = is_symmetric and _naturals(rows[1][1:2]) == [0] and len(top) < _BY_CHANCE
        if (rise and min(top + left) >= 10 and not is_distances) or (
            top == left and not is_symmetric
        ):
            found = ["row", "column"]
    if found:
        context.convention(
            f"the numbers in the first {' and '.join(found)} look like labels, but are read as "
            f"entries: if they are labels, {'give --labels' if found[1:] else 'remove them'}"
        )


def note_codes(line: list[str], context: Context, *, leaves_square: bool) -> None:
    """Note the first row or column of a table that has labels on its other side alone."""
    numbers = [float(x[0]) for x in map(_LEADING_NUMBER.match, line) if x]
    if not 1 < len(set(numbers)) == len(line):
        return
    are_codes = all(map(float.is_integer, numbers)) or sorted(numbers) in (numbers, numbers[::-1])
    if leaves_square or (are_codes and (len(line) > 2 or min(numbers) >= 10)):
        context.convention(
            f"{quoted(line[0])}, {quoted(line[1])} and so on are read as entries: "
            "if the first row and column are both labels, give --labels",
            "codes",
        )


def _naturals(cells: Iterable[str]) -> list[int]:
    """The values if all are natural numbers, also as NumPy's 1.0e+00, and otherwise none."""
    try:
        numbers = list(map(float, cells))
    except ValueError:
        return []
    return list(map(int, numbers)) if all(x >= 0 and x.is_integer() for x in numbers) else []


def _counts_up(line: list[int]) -> bool:
    """Whether it counts in steps of one, and for long enough or from high enough, as years do."""
    is_telling = len(line) >= 4 or (len(line) >= 2 and line[0] >= 1000)
    return is_telling and all(b == a + 1 for a, b in pairwise(line))


def _are_codes(line: list[int]) -> bool:
    return len(set(line)) == len(line) and (len(line) >= 3 or min(line) >= 10)


def note_totals(matrix: Tensor, context: Context) -> None:
    """Note a first or last row or column that adds up the others."""
    if matrix.positions is not None and matrix.origin.headings is None:
        return
    if matrix.size > input_limits.DENSE_ENTRIES:
        return
    (height, width), (cells, *_) = matrix.shape, dense_parts(matrix)
    found = []
    for end, place in (0, "first"), (-1, "last"):
        if _are_totals((cells[j::width] for j in range(width)), end):
            found.append(f"{place} row")
        if _are_totals((cells[i * width : (i + 1) * width] for i in range(height)), end):
            found.append(f"{place} column")
    if found:
        remedy = "give --totals" if found == ["last row", "last column"] else "remove them"
        context.convention(
            f"the numbers in the {' and '.join(found)} look like totals, but are scaled as "
            f"entries: if they are totals, {remedy}"
        )


def _are_totals(lines: Iterable[Sequence[int]], end: int) -> bool:
    """Whether that end of each is within 1% of the sum of the rest, and twice of two or more."""
    sums = 0
    for line in lines:
        if _PERCENT * abs(sum(line) - 2 * line[end]) > line[end]:
            return False
        sums += len(line) - line.count(0) > 2
    return sums >= 2


def note_triangle(matrix: Tensor, context: Context) -> None:
    """Note a triangular matrix, unless it is small. A list of entries need not end in a square."""
    (height, width), count, sides = matrix.shape, 0, set()
    if height != width and matrix.origin.kind != FROSTT:
        return
    for at, _, _ in matrix.nonzero():
        i, j = divmod(at, width)
        if i != j:
            count += 1
            sides.add(i < j)
            if len(sides) > 1:
                return
    if count >= _HALF_ENTRIES:
        context.convention(
            "the matrix is a triangle, and is scaled as one: "
            "if it stands for a symmetric matrix, give --mirror"
        )
