"""The exact input with non-linear entries: a matrix of non-commutative rational expressions."""

from __future__ import annotations

from dataclasses import dataclass, field

from .field import Integral, NumberField, field_of
from .tensor import Origin


@dataclass(frozen=True)
class Number:
    """The constant (real + i·imag) / denominator, with a positive denominator. See Tensor."""

    real: Integral
    imag: int = 0
    denominator: int = 1

    def __repr__(self) -> str:
        from ..spelling.exact_entries import integer_text, scalar_text

        real = scalar_text((self.real, 0, 1))
        imag, denominator = map(integer_text, (self.imag, self.denominator))
        return f"Number(real={real}, imag={imag}, denominator={denominator})"


@dataclass(frozen=True)
class Variable:
    name: str


@dataclass(frozen=True)
class Sum:
    terms: tuple[int, ...]


@dataclass(frozen=True)
class Product:
    """The product of the factors, from left to right."""

    factors: tuple[int, ...]


@dataclass(frozen=True)
class Inverse:
    operand: int


Node = Number | Variable | Sum | Product | Inverse


@dataclass(frozen=True)
class ExpressionMatrix:
    """A matrix over the free skew field, as a straight-line program.

    A node refers to earlier nodes by their place in `nodes`. `entries` holds the place of each
    entry, row by row. The expressions stand as the user wrote them: nothing is expanded or
    cancelled, since x·x⁻¹ and 1 differ in what must be nonzero. The variables that are named
    in `scalars` commute with everything.
    """

    shape: tuple[int, int]
    nodes: tuple[Node, ...]
    entries: tuple[int, ...]
    origin: Origin = field(default_factory=Origin, compare=False)
    scalars: tuple[str, ...] = ()

    def numbers(self) -> list[Number]:
        return [node for node in self.nodes if isinstance(node, Number)]

    @property
    def field(self) -> NumberField:
        return field_of([number.real for number in self.numbers()])
