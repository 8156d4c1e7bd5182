"""A point of a moment polytope as users write it: one list of eigenvalues for each factor."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Iterable, Mapping, Sequence, Set
from typing import Any

from flint import fmpq

from ..arguments import rational
from ..errors import InputError
from ..spelling.numbers import exact_text
from ..spelling.plurals import counted
from ..spelling.reprs import shown

FREE = "*"

_NUMBERS = re.compile(r'(?:[-+0-9eE./,;*"\s\[\]()]|null)*')
_BRACKETED = r"\([^()\[\]]*\)|\[[^()\[\]]*\]|\*"


def read_spectra(
    name: str, given: Any, dims: Sequence[int], masses: Sequence[int]
) -> list[list[fmpq] | None]:
    """Each spectrum in falling order, or None for a factor that is left free.

    >>> read_spectra("the target", "0.25, 3/4; *", [2, 5], [1, 1])
    [[3/4, 1/4], None]
    """
    if names_file(given) and (not isinstance(given, str) or os.path.isfile(given)):
        given = _text_of(given)
    if isinstance(given, str) and re.match(r"\s*\[.*(\"|null)", given, re.DOTALL):
        given = _from_json(name, given)
    if isinstance(given, str):
        spectra: list[Any] = _parted(name, given.strip().removesuffix(";"))
    elif not is_list(given):
        raise InputError(f"{name} must be a list of spectra, not {shown(given)}")
    elif (spectra := list(given)) and not any(map(_is_spectrum, spectra)):
        spectra = [spectra]
    if len(spectra) != len(dims):
        acted = f"{counted(len(dims), 'mode')} {'is' if len(dims) == 1 else 'are'} acted on"
        needed = "the symmetric action takes one" if max(masses) > 1 else acted
        raise InputError(
            f"{name} has {len(spectra)} spectr{'um' if len(spectra) == 1 else 'a'}, but {needed}: "
            "put commas between eigenvalues, and semicolons between spectra"
            + "; for a polynomial's one spectrum give --symmetric"
            * (len(spectra) == 1)
        )
    rows = enumerate(zip(spectra, dims, masses, strict=True), start=1)
    return [_spectrum(f"spectrum {k} of {name}", *row) for k, row in rows]


def names_file(given: object) -> bool:
    """Whether it is a path, or a text that is more than lists of numbers."""
    if isinstance(given, str):
        return not _NUMBERS.fullmatch(given) or given.isalpha()
    return isinstance(given, os.PathLike)


def _text_of(path: str | os.PathLike[str]) -> str:
    """Outside brackets, each line of a file is a spectrum."""
    from .loading import errors_in
    from .text.decoding import decoded_lines, read_bytes

    with errors_in(path):
        lines = [line.partition("#")[0].strip() for line in decoded_lines(read_bytes(path))]
    if re.search(r"[(\[]", text := " ".join(lines)):
        return text
    return ";".join(filter(None, (line.replace('"', "").rstrip(",; ") for line in lines)))


def _from_json(name: str, text: str) -> Any:
    try:
        return json.loads(text, parse_float=str, parse_int=str)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name} is not JSON: {error}") from None


def entries_of(text: str) -> list[str]:
    """Those of a list with commas, or else with spaces, which may stand in brackets."""
    text = text.strip()
    text = text[1:-1] if text[:1] + text[-1:] in ("()", "[]") else text
    return text.strip().removesuffix(",").split("," if "," in text else None)


def _parted(name: str, text: str) -> list[str]:
    """The spectra of a text, in which each stands between semicolons or in brackets."""
    if not re.search(r"[0-9*]", text) or (names_file(text) and not re.search("[,;]", text)):
        raise InputError(
            f"{name}, {shown(text)}, is not a list of eigenvalues such as '2/3,1/3; *', "
            "and no file has this name"
        )
    listed = text[1:-1] if re.match(r"[(\[]\s*[(\[*]", text) and text[-1] in ")]" else text
    if ";" not in text and not re.sub(_BRACKETED, "", listed).strip(", "):
        return re.findall(_BRACKETED, listed)
    return text.split(";")


def is_list(value: Any) -> bool:
    is_ordered = isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping | Set)
    return is_ordered and getattr(value, "ndim", 1) > 0


def _is_spectrum(value: Any) -> bool:
    is_text = isinstance(value, str) and ("," in value or value.strip() == FREE)
    return value is None or is_text or is_list(value)


def _spectrum(name: str, given: Any, dim: int, mass: int) -> list[fmpq] | None:
    if isinstance(given, str):
        given = None if (entries := entries_of(given)) == [FREE] else entries
    if given is None:
        return None
    items = enumerate(given if is_list(given) else [given], start=1)
    values = [rational(f"entry {i} of {name}", item) for i, item in items]
    if len(values) != dim:
        advice = ": write out its zeros" * (0 < len(values) < dim)
        raise InputError(
            f"{name} has length {len(values)}, but its mode has dimension {dim}{advice}"
        )
    for i, value in enumerate(values, start=1):
        if value < 0:
            raise InputError(f"entry {i} of {name} is negative: {exact_text(value)}")
    if (total := sum(values, fmpq(0))) != mass:
        advice = "; write a third as 1/3" * (abs(total - mass) < fmpq(1, 50))
        wanted = f"{mass}, the number of modes," if mass > 1 else "1,"
        raise InputError(f"{name} must sum to {wanted} not {exact_text(total)}{advice}")
    return sorted(values, reverse=True)
