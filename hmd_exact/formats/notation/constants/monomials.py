"""Polynomials whose irrational factors are known by name, and what those names stand for."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from ....exact.field import NumberField
from ....exact.tensor import Index
from ....spelling.exact_entries import integer_text, power_text, scalar_text
from ...common.scalars import Scalar
from ..printer import multiple_text, sum_text

Powers = tuple[tuple[str, int], ...]


class Monomial(NamedTuple):
    """A basis vector, times variables, times √radicand (square-free), times other irrationals."""

    ket: Index = ()
    variables: Powers = ()
    radicand: int = 1
    irrationals: Powers = ()


Polynomial = dict[Monomial, Scalar]
"""The nonzero coefficients."""

RATIONAL = Monomial()


class Turn(NamedTuple):
    """exp(2πi·step/order), or its real part. The step and the order are coprime."""

    step: int
    order: int
    is_cosine: bool


class Radical(NamedTuple):
    """The principal root of this order of a nonzero algebraic number, or for −1 its inverse."""

    base: Polynomial
    order: int


class Root(NamedTuple):
    """γ/scale, which was given by its polynomial."""

    field: NumberField
    scale: int


Definition = Turn | Radical | Root


def factor_text(monomial: Monomial) -> str:
    """The irrational part of a monomial, and "" if it has none."""
    root = [f"sqrt({integer_text(monomial.radicand)})"] if monomial.radicand > 1 else []
    return "*".join(root + [power_text(name, k) for name, k in monomial.irrationals])


def constant_text(constant: Polynomial) -> str:
    factors = ((factor_text(m), value) for m, value in sorted(constant.items()))
    return sum_text(multiple_text(value, x) if x else scalar_text(value) for x, value in factors)


def is_surely_nonzero(monomials: Iterable[Monomial]) -> bool:
    """Whether every nonzero combination of these distinct irrational factors is nonzero."""
    factors = list(monomials)
    # Roots of square-free integers times powers of π are linearly independent over ℚ(i).
    return len(factors) == 1 or all(name == "pi" for m in factors for name, _ in m.irrationals)
