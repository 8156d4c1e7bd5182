"""Lines of indices and numbers, as in the FROSTT, Matrix Market and Tensor Toolbox formats."""

from __future__ import annotations

import re
from array import array
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from math import prod

from ...exact.tensor import Origin, Tensor
from .. import input_limits
from ..common.assembly import assemble, common_denominator, permuted
from ..common.context import Context
from ..common.scalars import Scalar, from_parts
from ..read_errors import ReadError, quoted
from .preprocessor import first_line

_CHUNK = 2**16
_BATCH = 2**12
_FIELD = re.compile(r"\S+")
_FILLED_LINE = re.compile(r"\S[^\n]*")
_NATURALS = re.compile(rf"(?:[0-9]{{1,{input_limits.INDEX_DIGITS}}}+ )*+")
_FORTRAN = str.maketrans("dD", "ee")

Columns = Sequence[Sequence[int]]
Records = tuple[Columns, list[Scalar]]


class Fields:
    """A cursor in a text whose fields are separated by white space."""

    def __init__(self, text: str, context: Context, start: int = 0) -> None:
        self.text, self.context, self.at = text, context, start

    def peek(self) -> list[str]:
        """The fields of the next line that is not blank."""
        return first_line(self.text, self.at)[1].split()

    def line(self) -> list[str]:
        fields = self.peek()
        self.at = first_line(self.text, self.at).end()
        return fields

    def naturals(self, what: str, count: int | None = None) -> list[int]:
        """The next line, which holds nonnegative integers."""
        offset = self.offset(0)
        fields = self.line()
        if not fields or count not in (None, len(fields)) or not _are_naturals(fields):
            raise ReadError(f"this line should hold {what}", offset)
        return list(map(int, fields))

    def offset(self, row: int, field: int = 0) -> int:
        """The offset of a field in a later line, counting non-blank lines from the cursor."""
        line = next(islice(_FILLED_LINE.finditer(self.text, self.at), row, None), None)
        if line is None:
            return len(self.text.rstrip())
        return [x.start() for x in islice(_FIELD.finditer(self.text, *line.span()), field + 1)][-1]

    def numbers(self, count: int) -> list[Scalar]:
        """The next numbers, however they are spread over lines."""
        values: list[Scalar] = []
        ahead = islice(_FIELD.finditer(self.text, self.at), count)
        while batch := list(islice(ahead, _BATCH)):
            values += self._values([field[0] for field in batch], lambda k: batch[k].start())
            self.at = batch[-1].end()
        if len(values) < count:
            cause = f"the file ends after {len(values)} of {count} numbers"
            raise ReadError(cause, len(self.text.rstrip()))
        return values

    def check_end(self) -> None:
        if self.peek():
            raise ReadError("the file goes on after the entries that it announces", self.offset(0))

    def records(self, indices: int, numbers: int, count: int | None) -> Records:
        """The remaining `count` lines: indices, and a value of 0, 1 or 2 (complex) numbers."""
        columns = [array("q") for _ in range(indices)]
        values: list[Scalar] = []
        width, common = indices + numbers, 1
        well_formed = re.compile(
            rf"\s*+(?:\S++(?:[^\S\n]++\S++){{{width - 1}}}[^\S\n]*+(?:\n\s*+|\Z))*+"
        )
        for chunk in self._chunks():
            done, flat = len(values), chunk.split()
            if not well_formed.fullmatch(chunk):
                rows = [line.split() for line in _FILLED_LINE.findall(chunk)]
                k = next(k for k, row in enumerate(rows) if len(row) != width)
                cause = f"this line has {len(rows[k])} fields, where {width} are expected"
                raise ReadError(cause, self.offset(done + k))
            fields = [flat[k::width] for k in range(width)]
            for axis, column in enumerate(columns):
                column.fromlist(self._indices(fields[axis], done, axis))
            parts = [self._column(fields[k], done, k) for k in range(indices, width)]
            values += complex_values(parts) if parts else [(1, 0, 1)] * len(fields[0])
            if "/" in chunk:
                # Too many denominators show long before all entries are read.
                common = common_denominator({x[2] for x in values[done:]}, len(values), common)
        if count is not None and len(values) != count:
            cause = f"the file announces {count} entries, but has {len(values)}"
            raise ReadError(cause, self.offset(min(len(values), count)))
        return columns, values

    def positions(self, shape: Sequence[int], columns: Columns, bases: Sequence[int]) -> list[int]:
        """The row-major position of each remaining line, checked to be in range and new."""
        import numpy

        input_limits.check_shape(shape)
        positions = numpy.zeros(len(columns[0]), numpy.int64 if prod(shape) < 2**63 else object)
        for axis, (dim, column, base) in enumerate(zip(shape, columns, bases, strict=True)):
            indices = numpy.asarray(column) - base
            for k in numpy.flatnonzero((indices < 0) | (indices >= dim))[:1].tolist():
                cause = f"the index {column[k]} is not between {base} and {base + dim - 1}"
                raise ReadError(cause, self.offset(k, axis))
            positions = positions * dim + indices.astype(positions.dtype)
        listed: list[int] = positions.tolist()
        positions.sort()
        if (positions[1:] == positions[:-1]).any():
            self.check_distinct(listed, "this entry is given twice: a sum, or a correction?")
        return listed

    def check_distinct(self, positions: Sequence[int], cause: str) -> None:
        first: dict[int, int] = {}
        for k, at in enumerate(positions):
            if first.setdefault(at, k) != k:
                raise ReadError(cause, self.offset(k))

    def _chunks(self) -> Iterator[str]:
        start = self.at
        while start < len(self.text):
            end = self.text.find("\n", start + _CHUNK) + 1 or len(self.text)
            if not (chunk := self.text[start:end]).isspace():
                yield chunk
            start = end

    def _indices(self, fields: Sequence[str], done: int, axis: int) -> list[int]:
        if _are_naturals(fields):
            return list(map(int, fields))
        # numpy.savetxt writes an index as 1.000e+00.
        values = [Context().decimal(x) if len(x) < 40 else None for x in fields]
        most = 10**input_limits.INDEX_DIGITS
        for k, value in enumerate(values):
            if not value or value[0] % value[2] or not 0 <= value[0] < most:
                cause = f"an index is an integer from 0 to 10^18, not {quoted(fields[k])}"
                raise ReadError(cause, self.offset(done + k, axis))
        return [value[0] // value[2] for value in values if value]

    def _column(self, fields: Sequence[str], done: int, field: int) -> list[Scalar]:
        return self._values(fields, lambda k: self.offset(done + k, field))

    def _values(self, fields: Sequence[str], offset: Callable[[int], int]) -> list[Scalar]:
        if (values := self.context.decimals(fields)) is not None:
            return values
        values = []
        for k, text in enumerate(fields):
            try:
                value = self.context.number(text) or self.context.decimal(text.translate(_FORTRAN))
            except ReadError as error:
                raise error.moved(offset(k)) from None
            if value is None:
                hint = ": this format has decimal points and no commas" if "," in text else ""
                raise ReadError(f"{quoted(text)} is not a finite number{hint}", offset(k))
            values.append(value)
        return values


def complex_values(parts: list[list[Scalar]]) -> list[Scalar]:
    """The numbers with these real parts and, if there is a second list, imaginary parts."""
    return parts[0] if len(parts) == 1 else list(map(from_parts, *parts))


def _are_naturals(fields: Sequence[str]) -> bool:
    return _NATURALS.fullmatch(" ".join(fields) + " ") is not None


def column_major(shape: Sequence[int], values: list[Scalar], origin: Origin) -> Tensor:
    """The tensor whose entries are listed with the first index running fastest."""
    return permuted(assemble(shape[::-1], values, None, origin), range(len(shape))[::-1])
