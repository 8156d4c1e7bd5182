"""A matrix with its rows and columns multiplied by decimal factors, as doubles or in a file."""

from __future__ import annotations

import io
import json
import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import MAX_EMAX, MIN_EMIN, ROUND_HALF_EVEN, Context, Decimal
from itertools import chain
from pathlib import PurePath
from typing import Any

from flint import arb

from ...errors import InputError
from ...exact.arb_precision import workprec
from ...exact.tensor import Tensor
from ...files import check_writable, write_atomically
from ...formats import input_limits
from ...formats.prescribed_sums import labels_of
from ...presentation.spreadsheet import csv_line
from ...spelling.exact_entries import folded, shape_text
from ...spelling.reprs import shown
from ...symbolic.approximation import near_tensor

_SPARSE_FORMATS = (".mtx", ".json")
_OTHER_FORMATS = (".npz", ".mat", ".tns", ".ttx", ".gz", ".xls", ".xlsx")
"""A text under such a name would not be read as one."""
_SEPARATORS = {".csv": ",", ".tsv": "\t"}
_FEWEST_DIGITS, _NOISY_DIGITS = 10, 3
_DOUBLE_RANGE = 300
_LONG_BITS = 1000


def check_destination(path: object, matrix: Tensor) -> None:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"scaled must be the path of a file to write, not {shown(path)}")
    check_writable(path)
    if (suffix := _suffix(path)) in _OTHER_FORMATS:
        raise InputError(f"cannot write {path}: name a .csv, .npy, .mtx, .json or .txt file")
    if suffix not in _SPARSE_FORMATS and len(matrix.shape) == 2:
        _check_dense(matrix.shape, f"cannot write {path}: ", "name a .mtx or .json file")


def _check_dense(shape: tuple[int, ...], opening: str, advice: str) -> None:
    if shape[0] * shape[1] > input_limits.DENSE_ENTRIES:
        raise InputError(
            f"{opening}a dense {shape_text(shape)} matrix is past the limit of "
            f"{input_limits.DENSE_ENTRIES:,} entries; {advice}"
        )


def _suffix(path: str | os.PathLike[str]) -> str:
    return PurePath(path).suffix.lower()


@dataclass(frozen=True)
class ScaledMatrix:
    """diag(`rows`)·`matrix`·diag(`columns`), for a nonnegative matrix."""

    matrix: Tensor
    rows: Sequence[Decimal]
    columns: Sequence[Decimal]

    def doubles(self, *, sparse: bool) -> Any:
        """A NumPy array, or a SciPy array in compressed rows."""
        import numpy

        matrix = near_tensor(self.matrix, 64)
        if not sparse:
            _check_dense(matrix.shape, "", "ask for sparse=True")
        stored = range(matrix.size) if matrix.positions is None else matrix.positions
        places = numpy.divmod(numpy.asarray(stored), matrix.shape[1])
        # The factors can lie far outside the range of doubles, so exponents are added apart.
        values, exponents = _binary_integers(matrix.real)
        for side, at, unit in zip(
            (self.rows, self.columns), places, (matrix.denominator, 1), strict=True
        ):
            fractions, powers = map(numpy.array, zip(*_binary(side, unit), strict=True))
            values, exponents = values * fractions[at], exponents + powers[at]
        with numpy.errstate(over="ignore", under="ignore"):
            values = numpy.ldexp(values, exponents.clip(-5000, 5000).astype(numpy.int32))
        if not numpy.isfinite(values).all() or values.max() < 10.0**-_DOUBLE_RANGE:
            raise InputError(
                "the scaled matrix lies outside the range of doubles: write it as text"
            )
        if sparse:
            from scipy.sparse import csr_array

            (array := csr_array((values, places), shape=matrix.shape)).eliminate_zeros()
            return array
        dense = numpy.zeros(matrix.shape)
        dense[places] = values
        return dense

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write it atomically, in the format that the name's extension stands for."""
        if (suffix := _suffix(path)) != ".npy":
            write_atomically(path, "\n".join(self._lines(suffix)) + "\n")
            return
        import numpy

        numpy.save(buffer := io.BytesIO(), self.doubles(sparse=False))
        write_atomically(path, buffer.getvalue())

    def _lines(self, suffix: str) -> list[str]:
        matrix, entries = self.matrix, self._texts()
        (height, width), is_sparse = matrix.shape, matrix.positions is not None
        if suffix == ".mtx" and is_sparse:
            lines = [f"{at // width + 1} {at % width + 1} {text}" for at, text in entries]
            banner = "%%MatrixMarket matrix coordinate real general"
            return [banner, f"{height} {width} {len(lines)}", *lines]
        is_large = matrix.size > input_limits.DENSE_ENTRIES
        if suffix == ".json" and is_sparse and (is_large or 2 * len(matrix.real) < matrix.size):
            listed = ",\n".join(f"[{at // width}, {at % width}, {text}]" for at, text in entries)
            return [f'{{"shape": {json.dumps(matrix.shape)}, "entries": [', listed, "]}"]
        flat = ["0"] * matrix.size
        for at, text in entries:
            flat[at] = text
        if suffix == ".mtx":
            by_columns = chain.from_iterable(flat[j::width] for j in range(width))
            return ["%%MatrixMarket matrix array real general", f"{height} {width}", *by_columns]
        rows = folded(flat, matrix.shape)
        if suffix == ".json":
            return ["[" + ",\n ".join(f"[{', '.join(row)}]" for row in rows) + "]"]
        return _table(rows, matrix, _SEPARATORS.get(suffix, " "))

    def _texts(self) -> Iterator[tuple[int, str]]:
        """The position and the text of each entry that is not negligible.

        The factors have spare digits beyond the accuracy asked. An entry has two of them, so that
        rounding moves the sums by a small part of ε, and most noise is gone.
        """
        factors = chain(self.rows, self.columns)
        digits = max(_FEWEST_DIGITS, *(len(factor.as_tuple().digits) for factor in factors))
        matrix, context = near_tensor(self.matrix, 4 * digits + 32), _context(digits + 5)
        rows = [context.divide(factor, matrix.denominator) for factor in self.rows]
        width, times = matrix.shape[1], context.multiply
        values = {
            at: times(times(rows[at // width], numerator), self.columns[at % width])
            for at, numerator, _ in matrix.nonzero()
        }
        # The readers refuse very large exponents, which a limit can have in any number.
        least = max(map(Decimal.adjusted, values.values())) - max(_DOUBLE_RANGE, digits + 10)
        rounded = _context(digits - _NOISY_DIGITS).normalize
        return ((at, _text(rounded(x))) for at, x in values.items() if x.adjusted() >= least)


def _table(rows: list[list[str]], matrix: Tensor, separator: str) -> list[str]:
    """The lines, with the matrix's labels."""
    down, across = labels_of(matrix)
    if not all(re.search(r"[^\W\deE]", label) for label in down or across or ()):
        # Labels that could be numbers are known by the corner, so the other side is numbered.
        down, across = (
            labels or tuple(map(str, range(size)))
            for labels, size in zip((down, across), matrix.shape, strict=True)
        )
    lines = list(map(separator.join, rows))
    if down:
        labels = (csv_line([label], separator)[:-1] for label in down)
        lines = list(map(separator.join, zip(labels, lines, strict=True)))
    if across and matrix.origin.headings:
        corner = [matrix.origin.headings.corner] * bool(down)
        heading = csv_line([*corner, *across], separator)[:-1]
        lines.insert(0, '""' * heading.startswith(" ") + heading)
    return lines


def _text(number: Decimal) -> str:
    return format(number, "f" if -6 <= number.adjusted() < 18 else "e")


def _context(digits: int) -> Context:
    return Context(digits, ROUND_HALF_EVEN, MIN_EMIN, MAX_EMAX, traps=[])


def _binary_integers(integers: Sequence[Any]) -> tuple[Any, Any]:
    """Doubles below 1, and the powers of two that make them these integers."""
    import numpy

    shifts = [0]
    if max(integers).bit_length() > _LONG_BITS:
        shifts = [max(0, x.bit_length() - _LONG_BITS) for x in integers]
        integers = [x >> shift for x, shift in zip(integers, shifts, strict=True)]
    fractions, exponents = numpy.frexp(numpy.fromiter(integers, float, len(integers)))
    return fractions, exponents + numpy.array(shifts, numpy.int64)


def _binary(factors: Sequence[Decimal], unit: int) -> list[tuple[float, int]]:
    """The same for each factor over the unit."""
    with workprec(128):
        pairs = [(arb(f"{factor:e}") / unit).mid().man_exp() for factor in factors]
    return [(int(m) / (1 << m.bit_length()), int(e) + m.bit_length()) for m, e in pairs]
