"""Dropping an irrational factor that all entries share."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from math import gcd
from typing import Any, TypeVar

from ..common import scalars
from ..common.context import Context
from ..common.scalars import Scalar
from ..common.tensors import common_denominator
from ..errors import ReadError
from .expansion import RATIONAL, Monomial, constant_text, factor_text, is_surely_nonzero

Key = TypeVar("Key", bound=Hashable)


class IrrationalError(ReadError):
    """An irrational factor that is not common to all entries. `key` is an entry that holds it."""

    def __init__(self, factor: Monomial, key: Any) -> None:
        super().__init__(
            f"{factor_text(factor)} is irrational and not a factor common to all entries; "
            "entries must be rational or Gaussian rational"
        )
        self.key = key


def rational_part(
    items: Iterable[tuple[Key, Monomial, Scalar]], context: Context
) -> dict[Key, Scalar]:
    """The entries, given as sums of (key, irrational factor, nonzero coefficient), up to scale."""
    layers: dict[tuple[object, ...], dict[Key, Scalar]] = {}
    for key, monomial, value in items:
        layers.setdefault(monomial[2:], {})[key] = value
    by_factor = {Monomial._make(((), (), *part)): layer for part, layer in layers.items()}
    if by_factor.keys() <= {RATIONAL}:
        return by_factor.get(RATIONAL, {})
    kept = _primitive(by_factor[min(by_factor)])
    first = next(iter(kept))
    common = {}
    for factor, layer in by_factor.items():
        ratio = scalars.multiply(layer.get(first, scalars.ZERO), scalars.inverse(kept[first]))
        multiple = {key: scalars.multiply(ratio, value) for key, value in kept.items()}
        if layer != multiple or (factor != RATIONAL and not is_surely_nonzero(by_factor)):
            raise IrrationalError(factor, next(iter(layer)))
        common[factor] = ratio
    context.rescaled = True
    context.note(
        f"the irrational factor {constant_text(common)}, common to all entries, is dropped: "
        "no quantity depends on scale"
    )
    return kept


def _primitive(entries: dict[Key, Scalar]) -> dict[Key, Scalar]:
    """The positive multiple whose parts are coprime integers."""
    content = gcd(*(part for real, imag, _ in entries.values() for part in (real, imag)))
    factor = common_denominator({value[2] for value in entries.values()}, len(entries)), 0, content
    return {key: scalars.multiply(value, factor) for key, value in entries.items()}
