"""The exact input: a tensor over ℚ(i), dense or sparse."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from math import factorial, prod
from typing import Any

from .spelling import folded, json_entry, shape_text

Index = tuple[int, ...]


def position_of(shape: Sequence[int], index: Sequence[int]) -> int:
    """The row-major position of an index."""
    total = 0
    for dim, i in zip(shape, index, strict=True):
        total = total * dim + i
    return total


def index_of(shape: Sequence[int], position: int) -> Index:
    """The index at a row-major position."""
    index = []
    for dim in reversed(shape):
        position, i = divmod(position, dim)
        index.append(i)
    return tuple(reversed(index))


def arrangements(index: Sequence[int]) -> int:
    """The number of distinct orders of an index: d!/a! for the monomial xᵃ."""
    return factorial(len(index)) // prod(map(factorial, Counter(index).values()))


@dataclass(frozen=True)
class Origin:
    """How an input was read. For people only: no result depends on it.

    `variables` names the matrices of a tuple read from linear forms ("1" is the constant term),
    or the variables of a polynomial. `compacted` lists the axes that lost unused indices, and
    `rescaled` says that an irrational factor was dropped, so that a scaling can refuse.
    `caveats` repeats in short the notes on which an answer may depend.
    """

    kind: str = "tensor"
    variables: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    compacted: tuple[int, ...] = ()
    rescaled: bool = False
    caveats: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False, repr=False)
class Tensor:
    """An exact tensor with entries in ℚ(i). Two tensors are equal when shapes and entries are.

    The k-th stored entry is (`real[k]` + i·`imag[k]`) / `denominator`, all Python integers. It
    sits at the row-major position `positions[k]`, and the positions increase strictly. A dense
    tensor has `positions` None and stores every entry; a real one has `imag` None.
    """

    shape: tuple[int, ...]
    real: Sequence[int]
    imag: Sequence[int] | None = None
    denominator: int = 1
    positions: Sequence[int] | None = None
    origin: Origin = field(default_factory=Origin)

    @property
    def size(self) -> int:
        return prod(self.shape)

    def is_zero(self) -> bool:
        return not any(self.real) and not any(self.imag or ())

    def count_nonzero(self) -> int:
        if self.imag is None:
            return len(self.real) - self.real.count(0)
        return sum(1 for _ in self.nonzero())

    def nonzero(self) -> Iterator[tuple[int, int, int]]:
        """(position, real numerator, imaginary numerator) of each nonzero entry, in order."""
        positions = range(len(self.real)) if self.positions is None else self.positions
        imag = [0] * len(self.real) if self.imag is None else self.imag
        return (e for e in zip(positions, self.real, imag, strict=True) if e[1] or e[2])

    def index(self, position: int) -> Index:
        """The index of the entry at a row-major position."""
        return index_of(self.shape, position)

    def tolist(self) -> list[Any]:
        """Nested lists of the entries: integers up to 2⁵³, and strings such as "1/3" or "2-3i"."""
        flat: list[Any] = [0] * self.size
        for position, real, imag in self.nonzero():
            flat[position] = json_entry((real, imag, self.denominator))
        return folded(flat, self.shape)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Tensor):
            return NotImplemented
        return self.shape == other.shape and [
            (at, re * other.denominator, im * other.denominator) for at, re, im in self.nonzero()
        ] == [(at, re * self.denominator, im * self.denominator) for at, re, im in other.nonzero()]

    def __hash__(self) -> int:
        return hash(self.shape)

    def __repr__(self) -> str:
        return f"<Tensor {shape_text(self.shape)}, {self.count_nonzero()} nonzero>"
