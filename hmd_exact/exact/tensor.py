"""The exact input: a tensor over a number field, dense or sparse."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from math import factorial, prod
from typing import Any

from .field import GAUSSIAN, Column, NumberField, Scalar, are_equal, field_of, layers_of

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


def order_sign(index: Sequence[int]) -> int:
    """The sign of the permutation that sorts an index, or 0 if it has an entry twice."""
    return prod((a < b) - (a > b) for a, b in combinations(index, 2))


@dataclass(frozen=True)
class Headings:
    """A table's labels, the text in the corner between them, and its mark between thousands."""

    rows: tuple[str, ...] | None = None
    columns: tuple[str, ...] | None = None
    corner: str = ""
    thousands: str | None = None


@dataclass(frozen=True)
class Origin:
    """How an input was read. The checker never sees it.

    `variables` names the matrices of a tuple read from linear forms ("1" is the constant term),
    or the variables of a polynomial. `compacted` lists the axes that lost unused indices, and
    `rescaled` says that an irrational factor was dropped. `factor` is its text and `factor_value`
    the number, where they are known. `modulus` is that of a declared prime field.
    `caveats` repeats in short the notes on which an answer may depend.
    """

    kind: str = "tensor"
    variables: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    compacted: tuple[int, ...] = ()
    rescaled: bool = False
    caveats: tuple[str, ...] = ()
    factor: str = ""
    factor_value: Scalar | None = None
    modulus: int | None = None
    headings: Headings | None = None


class _ForUsers:
    """The method of the same name in untrusted code, which is imported when it is looked up."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, tensor: object, owner: type) -> Any:
        from ..tensor_methods import TensorMethods

        return vars(TensorMethods)[self._name].__get__(tensor, owner)


@dataclass(frozen=True, eq=False, repr=False)
class Tensor:
    """An exact tensor with algebraic entries. Two tensors are equal when shapes and entries are.

    The k-th stored entry is (`real[k]` + i·`imag[k]`) / `denominator`, all Python integers. It
    sits at the row-major position `positions[k]`, and the positions increase strictly. A dense
    tensor has `positions` None and stores every entry; a real one has `imag` None. If an entry
    lies outside ℚ(i), `real` holds the whole numerators, as integers of one `field`.
    """

    shape: tuple[int, ...]
    real: Column
    imag: Sequence[int] | None = None
    denominator: int = 1
    positions: Sequence[int] | None = None
    origin: Origin = Origin()

    __array__, tolist, to_sympy, __getitem__, transpose, act = (_ForUsers() for _ in range(6))
    __add__, __radd__, __neg__, __sub__, __rsub__ = (_ForUsers() for _ in range(5))
    __mul__, __rmul__, __truediv__, __matmul__, __rmatmul__ = (_ForUsers() for _ in range(5))
    # NumPy's operators then leave the work to these, and do not round.
    __array_priority__ = 100

    @property
    def size(self) -> int:
        return prod(self.shape)

    @cached_property
    def field(self) -> NumberField:
        return field_of(self.real)

    def layers(self) -> list[Sequence[int]]:
        """For each k, the coefficients of γᵏ in the stored numerators. Just γ⁰ if rational."""
        if self.field is not GAUSSIAN:
            return [*layers_of(self.real, self.field.degree)]
        return [self.real] if self.imag is None else [self.real, self.imag]

    def bits(self) -> int:
        """The bit length of the largest of those coefficients."""
        return max((max(max(x), -min(x)) for x in self.layers() if x), default=0).bit_length()

    def is_rational(self) -> bool:
        return self.imag is None and self.field is GAUSSIAN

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

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Tensor):
            return NotImplemented
        if self.shape != other.shape:
            return False
        left, right = (
            {at: (re * b.denominator, im * b.denominator) for at, re, im in a.nonzero()}
            for a, b in ((self, other), (other, self))
        )
        if left.keys() != right.keys():
            return False
        return left == right or all(map(are_equal, left.values(), right.values()))

    def __hash__(self) -> int:
        return hash(self.shape)

    def __repr__(self) -> str:
        return f"<Tensor {'×'.join(map(str, self.shape))}, {self.count_nonzero()} nonzero>"


def tensor_of(
    shape: tuple[int, ...], parts: Iterable[Column], positions: Sequence[int] | None = None
) -> Tensor:
    """The tensor with these numerators: one list, or the real and then the imaginary parts."""
    real, *imag = parts
    return Tensor(shape, real, next(filter(any, imag), None), 1, positions)
