"""The symmetric tensor of a homogeneous polynomial, whose entries are listed only on demand."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from functools import cached_property

from ..errors import InputError
from ..exact.field import NumberField
from ..exact.tensor import Index, Tensor, arrangements, position_of

SYMMETRIC_ENTRIES = 2**21


class Form(Tensor):
    """`packed` has the entries at the indices that never decrease, and zeros elsewhere."""

    packed: Tensor

    def __init__(self, packed: Tensor) -> None:
        shared = {name: getattr(packed, name) for name in ("shape", "denominator", "origin")}
        vars(self).update(shared, packed=packed)

    def count_nonzero(self) -> int:
        return sum(arrangements(self.index(at)) for at, _, _ in self.packed.nonzero())

    @cached_property
    def field(self) -> NumberField:
        return self.packed.field

    def is_zero(self) -> bool:
        return self.packed.is_zero()

    def __eq__(self, other: object) -> bool:
        return self.packed == other.packed if isinstance(other, Form) else super().__eq__(other)

    __hash__ = Tensor.__hash__

    @cached_property
    def _entries(self) -> list[tuple[int, int, int]]:
        if self.count_nonzero() > SYMMETRIC_ENTRIES:
            raise InputError(
                f"the polynomial's tensor is past the limit of {SYMMETRIC_ENTRIES:,} entries; "
                "the commands that have --symmetric take it with that option"
            )
        return sorted(
            (position_of(self.shape, index), real, imag)
            for at, real, imag in self.packed.nonzero()
            for index in _orders(Counter(self.index(at)))
        )

    @cached_property
    def positions(self) -> tuple[int, ...]:
        return tuple(at for at, _, _ in self._entries)

    @cached_property
    def real(self) -> tuple[int, ...]:
        return tuple(real for _, real, _ in self._entries)

    @cached_property
    def imag(self) -> tuple[int, ...] | None:
        return tuple(imag for _, _, imag in self._entries) if self.packed.imag else None


def unpacked(tensor: Tensor, *, packed: bool) -> Tensor:
    """The tensor that a problem's input stands for."""
    return Form(tensor) if packed else tensor


def _orders(counts: dict[int, int]) -> Iterator[Index]:
    """The distinct orders of a multiset."""
    if len(counts) == 1:
        ((item, count),) = counts.items()
        yield (item,) * count
        return
    for first in counts:
        rest = {item: left for item, k in counts.items() if (left := k - (item == first))}
        for tail in _orders(rest):
            yield (first, *tail)
