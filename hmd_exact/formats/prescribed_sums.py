"""The row and column sums that a user prescribes: a text, a sequence or a file."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from unicodedata import normalize

from flint import fmpq

from ..arguments import Number, rational
from ..certificate.document import dense_parts
from ..certificate.matrix_scaling.sums import SIDES
from ..errors import InputError
from ..exact.tensor import Headings, Tensor
from ..notes import without
from ..spelling.exact_entries import shape_text
from ..spelling.numbers import exact_text
from ..spelling.plurals import counted
from ..spelling.reprs import shown
from .common.assembly import Input, with_origin
from .inputs import as_input
from .load_options import LoadOptions
from .spectra import entries_of, is_list, names_file

Wanted = Iterable[Number] | Mapping[Any, Number] | str | os.PathLike[str] | Tensor

_THOUSANDS = re.compile(r"0[0-9]{2}(?![0-9/]).*")
_IDLE = ("rounded", "state", "codes")
"""The topics of caveats that mean nothing for sums."""


def read_sums(
    matrix: Tensor, rows: Wanted | None, columns: Wanted | None, rescale: str | None = None
) -> tuple[Tensor, dict[str, list[fmpq]]]:
    """The matrix with the caveats about its sums, and both sides. A missing side is uniform."""
    sides, caveats = dict[str, list[fmpq]](), list(matrix.origin.caveats)
    sizes = dict(zip(SIDES, matrix.shape, strict=True))
    for name, given, labels in zip(SIDES, (rows, columns), labels_of(matrix), strict=True):
        if given is not None:
            side = _Side(name, sizes[name], labels, matrix.origin.headings or Headings(), caveats)
            sides[name] = _checked(name, side.numbers(given))
    totals = {name: sum(side, fmpq(0)) for name, side in sides.items()}
    if len(set(totals.values())) > 1:
        texts = {name: exact_text(total, long=1) for name, total in totals.items()}
        if rescale is None:
            raise InputError(
                f"the totals must be equal, but the row sums add up to {texts['rows']} and the "
                f"column sums to {texts['columns']}. Decimals are read exactly. To bring one side "
                "to the other's total, give --rescale rows or --rescale columns"
            )
        own, (other,) = totals.pop(rescale), totals
        sides[rescale] = [x * totals[other] / own for x in sides[rescale]]
        caveats.append(
            f"the sums of the {rescale} are rescaled from the total {texts[rescale]} "
            f"to {texts[other]}"
        )
    total = max(totals.values())
    sides = {name: sides.get(name) or [total / size] * size for name, size in sizes.items()}
    return with_origin(matrix, caveats=tuple(caveats)), sides


def labels_of(matrix: Tensor) -> list[tuple[str, ...] | None]:
    """Those of the rows and of the columns. A side that was padded has lost them."""
    headings = matrix.origin.headings or Headings()
    pairs = zip((headings.rows, headings.columns), matrix.shape, strict=True)
    return [labels if labels and len(labels) == size else None for labels, size in pairs]


def with_names(sums: Any) -> Any:
    """The dictionary or the pandas series that holds them, if one does, and else None."""
    if hasattr(sums, "notna") and sums.shape[1:] == (1,):
        return sums.iloc[:, 0]
    is_series = hasattr(sums, "notna") and sums.ndim == 1
    return sums if is_series or isinstance(sums, Mapping) else None


def in_order(name: str, sums: Any, labels: Sequence[str]) -> list[Any]:
    """The values of `sums.items()`, in the order of the matrix's labels."""
    by_label, known = {normalize("NFC", str(key)): x for key, x in sums.items()}, set(labels)
    if _only_counts(sums) and by_label.keys() != known:
        return list(by_label.values())
    for label in (x for x in by_label if x not in known):
        raise InputError(f"{name} has a sum for {shown(label)}, but the matrix has no such label")
    for label in (x for x in labels if x not in by_label):
        raise InputError(f"{name} has no sum for {shown(label)}")
    _check_count(name, len(sums), len(labels))
    return [by_label[label] for label in labels]


def _only_counts(sums: Any) -> bool:
    """Whether the names are 0, 1, 2, …, as in a series that was given none."""
    return all(str(key) == str(k) for k, (key, _) in enumerate(sums.items()))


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


@dataclass(frozen=True)
class _Side:
    """The rows or the columns of the matrix. Reading their sums adds to `caveats`."""

    name: str
    size: int
    labels: tuple[str, ...] | None
    headings: Headings
    caveats: list[str]

    def numbers(self, given: Any) -> list[fmpq]:
        name = self.name
        if isinstance(given, str) and names_file(given) and not os.path.exists(given):
            if "," not in given:
                cause = "is neither a file nor a list such as 1,2,1/2"
                raise InputError(f"{name}: {shown(given)} {cause}")
        elif names_file(given):
            return self._vector(Path(given))
        if isinstance(given, str):
            items: list[Any] = entries_of(given)
            for item in filter(_THOUSANDS.fullmatch, items[1:]):
                cause = "looks like part of a number: put no mark between thousands"
                raise InputError(f"{name}: {shown(item)} {cause}")
        elif (named := with_names(given)) is not None:
            items = self._matched(named)
        elif isinstance(given, Tensor) or getattr(given, "ndim", 1) > 1 or hasattr(given, "tocoo"):
            return self._vector(given)
        elif not is_list(given):
            raise InputError(f"{name} must be a list of sums or a file, not {shown(given)}")
        elif not {list, tuple}.isdisjoint(map(type, items := list(given))):
            return self._vector(items)
        values = [rational(f"entry [{k}] of {name}", item) for k, item in enumerate(items)]
        _check_count(name, len(values), self.size)
        return values

    def _matched(self, sums: Any) -> list[Any]:
        if self.labels:
            return in_order(self.name, sums, self.labels)
        if not _only_counts(sums):
            self.caveats.append(f"the {self.name} have no labels, so their sums are taken in order")
        return [value for _, value in sums.items()]

    def _vector(self, source: object) -> list[fmpq]:
        """The entries of an array that has one row or one column, besides any labels."""
        name = self.name
        where = f"{name}: {source}" if isinstance(source, Path) else name
        vector = self._array(source)
        if not isinstance(vector, Tensor) or not _holds_rationals(vector):
            raise InputError(f"{where}: the sums must be a list of integers, fractions or decimals")
        own = vector.origin.headings or Headings()
        has_codes = self.labels and vector.shape == (self.size, 2) and not own.rows
        if max(vector.shape) != vector.size and not has_codes:
            shape = shape_text(vector.shape)
            raise InputError(f"{where}: the sums must be one row or one column, not {shape}")
        if not (labels := own.columns if vector.shape[-1] > 1 else own.rows) and not has_codes:
            _check_count(name, vector.size, self.size)
        values = [fmpq(x, vector.denominator) for x in dense_parts(vector)[0]]
        if has_codes:
            labels, values = tuple(map(str, values[::2])), values[1::2]
        else:
            self.caveats.extend(f"in {name}, {x}" for x in without(vector.origin.caveats, *_IDLE))
        if labels:
            values = self._matched(dict(zip(labels, values, strict=True)))
        _check_count(name, len(values), self.size)
        return values

    def _array(self, source: object) -> Input:
        try:
            return as_input(
                source, LoadOptions(only_numbers=True, thousands=self.headings.thousands)
            )
        except InputError as error:
            # Other input options apply to the matrix alone, so the error's own advice is left out.
            is_file = isinstance(source, Path) and source.is_file()
            advice = ". Sums are plain numbers in one row or one column" * is_file
            raise InputError(f"{self.name}: {error.fault}{advice}") from None


def _holds_rationals(vector: Tensor) -> bool:
    origin = vector.origin
    is_changed = origin.variables or origin.compacted or origin.rescaled or origin.modulus
    return vector.is_rational() and not is_changed
