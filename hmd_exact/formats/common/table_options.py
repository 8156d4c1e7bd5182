"""--mirror and --totals, which apply to a matrix in any format."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

from ...exact.tensor import Tensor
from ...spelling.exact_entries import scalar_text, shape_text
from ...spelling.numbers import exact_text
from ..read_errors import ReadError, quoted
from .assembly import Input, from_indexed, indexed
from .context import Context

_FLOAT_ERROR = Fraction(1, 10**13)


def as_asked(value: Input, context: Context) -> Input:
    options = context.options
    if not (options.mirror or options.totals):
        return value
    if not isinstance(value, Tensor) or len(value.shape) != 2:
        raise ReadError("--mirror and --totals apply to one matrix of numbers")
    matrix = _mirrored(value) if options.mirror else value
    return _without_totals(matrix, context) if options.totals else matrix


def _mirrored(matrix: Tensor) -> Tensor:
    """A list of entries need not end in a square."""
    entries, headings = indexed(matrix), matrix.origin.headings
    if len(set(matrix.shape)) > 1 and matrix.positions is None:
        raise ReadError(f"--mirror needs a square matrix, not {shape_text(matrix.shape)}")
    if headings and headings.rows and headings.columns and headings.rows != headings.columns:
        raise ReadError("--mirror needs the same labels for the rows and the columns, in one order")
    for (i, j), value in list(entries.items()):
        if (other := entries.setdefault((j, i), value)) != value:
            texts = f"{scalar_text(value)} and {scalar_text(other)}"
            raise ReadError(f"--mirror needs a triangle, but [{i}][{j}] and [{j}][{i}] are {texts}")
    return from_indexed((max(matrix.shape),) * 2, entries, matrix.origin)


def _without_totals(matrix: Tensor, context: Context) -> Tensor:
    """Integers must add up exactly, and decimals up to rounding. A 0 in the corner is a blank."""
    shape, origin, entries = [dim - 1 for dim in matrix.shape], matrix.origin, indexed(matrix)
    if not matrix.is_rational() or not min(shape):
        raise ReadError("--totals needs rational entries, in at least two rows and two columns")
    places = next((k for k in range(400) if 10**k % matrix.denominator == 0), 0)
    rounding = Fraction(1, 2 * 10**places) if places else 0
    labels = (origin.headings.rows, origin.headings.columns) if origin.headings else (None, None)
    for axis, name in enumerate(("row", "column")):
        lines: dict[int, list[int]] = {}
        for index, (numerator, _, _) in entries.items():
            lines.setdefault(index[axis], [0, 0])[index[1 - axis] == shape[1 - axis]] += numerator
        for k, numerators in lines.items():
            found, stated = (Fraction(x, matrix.denominator) for x in numerators)
            allowed = places and matrix.shape[1 - axis] * rounding + _FLOAT_ERROR * abs(found)
            if abs(found - stated) > allowed and (stated or k < shape[axis]):
                line = quoted(names[k]) if (names := labels[axis]) else f"[{k}]"
                raise ReadError(
                    f"{name} {line} adds up to {exact_text(found, long=1)}, but its total is "
                    f"{exact_text(stated, long=1)}: correct it, or remove the totals"
                )
    context.note("the last row and column are totals: they add up, and are left out")
    if origin.headings:
        rows, columns = (names and names[:-1] for names in labels)
        origin = replace(origin, headings=replace(origin.headings, rows=rows, columns=columns))
    inside = {at: x for at, x in entries.items() if at[0] < shape[0] and at[1] < shape[1]}
    return from_indexed(shape, inside, origin)
