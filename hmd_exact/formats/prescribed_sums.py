"""The row and column sums that a user prescribes: a text, a sequence or a file."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from flint import fmpq

from ..arguments import Number, rational
from ..errors import InputError
from ..exact.tensor import Tensor
from ..spelling.exact_entries import shape_text
from ..spelling.numbers import exact_text
from ..spelling.plurals import counted
from ..spelling.reprs import shown
from .common.assembly import with_origin
from .inputs import as_input, as_nonnegative_input
from .spectra import entries_of, is_list, names_file

Wanted = Iterable[Number] | str | os.PathLike[str] | Tensor

_THOUSANDS = re.compile(r"0[0-9]{2}(?![0-9/]).*")
_ROUNDING = fmpq(1, 10**6)


def read_sums(
    matrix: Tensor, rows: Wanted | None, columns: Wanted | None
) -> tuple[Tensor, dict[str, list[fmpq]]]:
    """The matrix with the caveats of any files, and both sides. A missing side is uniform."""
    sides, caveats = dict[str, list[fmpq]](), list(matrix.origin.caveats)
    sizes = dict(zip(("rows", "columns"), matrix.shape, strict=True))
    for (name, size), given in zip(sizes.items(), (rows, columns), strict=True):
        if given is not None:
            sides[name] = _checked(name, _numbers(name, given, size, caveats))
    totals = [sum(side, fmpq(0)) for side in sides.values()]
    if totals[0] != totals[-1]:
        is_rounded = abs(totals[0] - totals[1]) < _ROUNDING * totals[0]
        raise InputError(
            f"the totals must be equal, but the row sums add up to {exact_text(totals[0], long=1)} "
            f"and the column sums to {exact_text(totals[1], long=1)}"
            + ". Decimals are read exactly: write fractions such as 1/3, or adjust one sum"
            * is_rounded
        )
    sides = {name: sides.get(name) or [totals[0] / size] * size for name, size in sizes.items()}
    return with_origin(matrix, caveats=tuple(caveats)), sides


def _check_count(name: str, count: int, size: int) -> None:
    if count != size:
        lines = counted(size, name.removesuffix("s"))
        raise InputError(f"{name} has {counted(count, 'sum')}, but the matrix has {lines}")


def _checked(name: str, values: list[fmpq]) -> list[fmpq]:
    for k, value in enumerate(values):
        if value < 0:
            raise InputError(f"entry [{k}] of {name} is {exact_text(value)}; a sum must be ≥ 0")
    if not any(values):
        raise InputError(f"the sums in {name} must not all be zero")
    return values


def _numbers(name: str, given: Any, size: int, caveats: list[str]) -> list[fmpq]:
    if isinstance(given, str) and names_file(given) and not os.path.exists(given):
        if "," not in given:
            raise InputError(f"{name}: {shown(given)} is neither a file nor a list such as 1,2,1/2")
    elif names_file(given):
        return _vector(name, Path(given), size, caveats)
    if isinstance(given, str):
        items: list[Any] = entries_of(given)
        for item in filter(_THOUSANDS.fullmatch, items[1:]):
            raise InputError(
                f"{name}: {shown(item)} looks like part of a number: put no mark between thousands"
            )
    elif isinstance(given, Tensor) or getattr(given, "ndim", 1) > 1 or hasattr(given, "tocoo"):
        return _vector(name, given, size, caveats)
    elif not is_list(given):
        raise InputError(f"{name} must be a list of sums or a file, not {shown(given)}")
    elif not {list, tuple}.isdisjoint(map(type, items := list(given))):
        return _vector(name, items, size, caveats)
    values = [rational(f"entry [{k}] of {name}", item) for k, item in enumerate(items)]
    _check_count(name, len(values), size)
    return values


def _vector(name: str, source: object, size: int, caveats: list[str]) -> list[fmpq]:
    """The entries of an array that has one row or one column."""
    where = f"{name}: {source}" if isinstance(source, Path) else name
    is_file = isinstance(source, Path) and source.is_file()
    try:
        vector = as_input(source)
    except InputError as error:
        # Input options apply to the matrix alone, so the error's own advice is left out.
        advice = ". Sums are plain numbers in one row or one column" * is_file
        raise InputError(f"{name}: {error.fault}{advice}") from None
    if isinstance(vector, Tensor) and not (vector.origin.variables or vector.origin.compacted):
        if max(vector.shape) != vector.size:
            shape = shape_text(vector.shape)
            raise InputError(f"{where}: the sums must be one row or one column, not {shape}")
        _check_count(name, vector.size, size)
        if not vector.origin.rescaled and not vector.origin.modulus and vector.is_rational():
            caveats += (f"in {name}, {x}" for x in as_nonnegative_input(vector).origin.caveats)
            values = [fmpq(0)] * vector.size
            for position, numerator, _ in vector.nonzero():
                values[position] = fmpq(numerator, vector.denominator)
            return values
    raise InputError(f"{where}: the sums must be a list of integers, fractions or decimals")
