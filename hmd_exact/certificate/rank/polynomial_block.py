"""A zero block whose sides are polynomial in the scalars: an upper bound on the rank."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from flint import fmpq_mpoly

from ...exact.expression import ExpressionMatrix
from ...exact.tensor import Index
from ..document import Node
from ..limits import Effort
from . import program
from .blow_up import BlowUp
from .linearisation import with_coefficients
from .scalar_polynomials import PolynomialArray, PolynomialRing


@dataclass(frozen=True)
class Family:
    """A matrix M with scalars, and its linearisation L. What is derived from them is kept."""

    matrix: ExpressionMatrix

    @cached_property
    def ring(self) -> PolynomialRing:
        field = None if program.is_rational(self.matrix) else self.matrix.field
        return PolynomialRing(len(self.matrix.scalars), field)

    @cached_property
    def linear(self) -> PolynomialArray:
        """L₀, L₁, …: the constant term, and a matrix for each variable that is no scalar."""
        return with_coefficients(self.matrix)

    @cached_property
    def entries(self) -> dict[Index, fmpq_mpoly]:
        return self.ring.entries(self.linear)

    @property
    def auxiliary(self) -> int:
        """By how much the rank of L exceeds that of M."""
        return self.linear.shape[1] - self.matrix.shape[0]


def block_bound(
    node: Node, family: Family, blow_up: BlowUp, effort: Effort, factor: fmpq_mpoly | None = None
) -> int:
    """The bound on the rank of M: for all values of the scalars, or at the roots of a factor.

    The blow-up has the point at which the sides are independent. With a factor, it is a root.
    """
    ring, (_, *dims), keys = family.ring, family.linear.shape, ("left", "right")
    node.only(*keys)
    sides = [ring.read_matrix(node[key], dim) for key, dim in zip(keys, dims, strict=True)]
    point, field = program.scalar_values(family.matrix, blow_up), blow_up.field
    for key, side in zip(keys, sides, strict=True):
        rows, cols = side.shape
        effort.spend_on_rank(rows, cols)
        is_independent = field.matrix(rows, cols, side.at(point, field)).rank() == rows
        node[key].require(is_independent, "its rows are dependent at the blow-up's scalars")
    node.require(_vanishes(sides, family, effort, factor), "V·L·Uᵀ is not zero")
    return sum(dims) - sum(side.shape[0] for side in sides) - family.auxiliary


def _vanishes(
    sides: Sequence[PolynomialArray], family: Family, effort: Effort, factor: fmpq_mpoly | None
) -> bool:
    """Whether each V·Lₖ·Uᵀ is zero in K[t], or is a multiple of the factor.

    With the spare variables y and z, it is tested as the one polynomial Σ yᵃ·zᵇ·(V·Lₖ·Uᵀ)[a, b].
    """
    ring = family.ring
    left, right = (ring.entries(side, spare) for spare, side in enumerate(sides))
    bits = sum(x.coefficients.bits() for x in (*sides, family.linear)) + 32
    matrices: dict[int, dict[int, list[tuple[fmpq_mpoly, fmpq_mpoly]]]] = {}
    for (k, i, j), entry in family.entries.items():
        if (i,) in left and (j,) in right:
            matrices.setdefault(k, defaultdict(list))[i].append((entry, right[j,]))
    for rows in matrices.values():
        products = ((left[i,], ring.dot(pairs, bits, effort)) for i, pairs in rows.items())
        total = ring.reduced(ring.dot(products, bits, effort), bits, effort)
        if not total.is_zero() and (factor is None or ring.divided(total, factor, effort) is None):
            return False
    return True
