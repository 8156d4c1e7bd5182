"""Exact values as the JSON of a certificate."""

from __future__ import annotations

import json
from collections.abc import Iterable, Sequence
from typing import Any

from flint import fmpq, fmpz

from ..exact.matrix import GaussianMatrix
from ..exact.tensor import Tensor
from .arrays import from_matrix

Json = dict[str, Any]

# Many JSON readers keep only doubles, so longer integers are written as strings.
_SAFE = 1 << 53


def integers(values: Sequence[int]) -> list[int | str]:
    if not values or -_SAFE < min(values) <= max(values) < _SAFE:
        return list(values)
    return [x if -_SAFE < x < _SAFE else str(fmpz(x)) for x in values]


def rationals(values: Iterable[fmpq]) -> list[str]:
    return [str(value) for value in values]


def array(tensor: Tensor) -> Json:
    encoded: Json = {"shape": list(tensor.shape)}
    if tensor.denominator != 1:
        encoded["denominator"] = integers([tensor.denominator])[0]
    for key in ("positions", "real", "imag"):
        if (values := getattr(tensor, key)) is not None:
            encoded[key] = integers(values)
    return encoded


def matrices(items: Iterable[GaussianMatrix | None]) -> list[Json | None]:
    return [
        None if m is None or m == GaussianMatrix.identity(m.rows) else array(from_matrix(m))
        for m in items
    ]


def dumps(value: Any, indent: str = "") -> str:
    """JSON with one line for each key, and for each list of plain values."""
    inner = indent + "  "
    if isinstance(value, dict) and value:
        lines = [f"{inner}{json.dumps(key)}: {dumps(item, inner)}" for key, item in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and not {dict, list}.isdisjoint(map(type, value)):
        return "[\n" + ",\n".join(inner + dumps(item, inner) for item in value) + f"\n{indent}]"
    return json.dumps(value)
