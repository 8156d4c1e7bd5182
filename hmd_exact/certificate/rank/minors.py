"""A minor of a blow-up of the linearisation, computed exactly as a polynomial in one scalar."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise, product
from typing import Any

from flint import fmpq_mpoly, fmpz_mat

from .. import limits
from ..document import Node
from ..limits import Effort, require_within
from .polynomial_block import Family
from .program import ONLY_SCALARS

Layers = dict[tuple[int, int], dict[tuple[int, int], int]]
"""For each (a, b), the entries of the integer matrix that multiplies tᵃ·γᵇ, by their places."""


def read_minor(node: Node, family: Family, rank: int, effort: Effort) -> fmpq_mpoly:
    """Wherever it is not zero, M has at least this rank."""
    node.only("size", "matrices", "rows", "columns")
    size, (count, *dims) = node["size"].integer(1, limits.BLOW_UP_SIZE), family.linear.shape
    node["size"].require(size == 1 or count > 1, ONLY_SCALARS)
    matrices, chosen = node["matrices"].integers((count - 1) * size * size), []
    for key, dim in zip(("rows", "columns"), dims, strict=True):
        chosen.append(indices := node[key].integers(size * (rank + family.auxiliary)))
        is_rising = all(a < b for a, b in pairwise([-1, *indices, size * dim]))
        node[key].require(is_rising, "must increase and lie inside the blow-up")
    layers = _submatrix(family, size, matrices, *chosen, effort=effort)
    minor = _determinant(layers, len(chosen[0]), family, effort)
    node.require(not minor.is_zero(), "the minor is zero")
    return minor


def _submatrix(
    family: Family, size: int, matrices: Sequence[int], *chosen: Sequence[int], effort: Effort
) -> Layers:
    """These rows and columns of Σ Lₖ ⊗ Xₖ, where X₀ is the identity and the others are given."""
    rows, cols = ({index: place for place, index in enumerate(x)} for x in chosen)
    cells = list(product(range(size), repeat=2))
    values, linear = [*(int(a == b) for a, b in cells), *matrices], family.linear
    terms = len(linear.coefficients.real) * family.ring.degree * len(cells)
    require_within(terms, limits.DENSE_ENTRIES, "a minor's number of terms")
    bits = linear.coefficients.bits() + max(map(int.bit_length, values))
    require_within(terms * bits, limits.PRODUCT_BITS, "a minor's matrix in bits")
    effort.spend(terms * (limits.INTERPRETED + (bits // 64) ** 2))
    layers: Layers = defaultdict(lambda: defaultdict(int))
    for monomial, (k, i, j), coefficients in linear.terms():
        for cell, (a, b) in enumerate(cells, start=k * len(cells)):
            if values[cell] and i * size + a in rows and j * size + b in cols:
                place, exponent = (rows[i * size + a], cols[j * size + b]), dict(monomial).get(0, 0)
                for power, coefficient in enumerate(coefficients):
                    if coefficient:
                        layers[exponent, power][place] += coefficient * values[cell]
    return layers


def _determinant(layers: Layers, side: int, family: Family, effort: Effort) -> fmpq_mpoly:
    """By interpolation in t and in γ, which is taken as a variable until the end."""
    ring, (degree, highest) = family.ring, (_degree(layers, axis) for axis in (0, 1))
    require_within(degree, limits.MINOR_DEGREE, "the degree of a minor")
    require_within(len(layers) * side**2, limits.DENSE_ENTRIES, "a minor's number of entries")
    longest = max((x.bit_length() for layer in layers.values() for x in layer.values()), default=0)
    bits = side * (longest + (side * len(layers)).bit_length())
    bits += sum(x * x.bit_length() for x in (degree, highest))
    words, points = 1 + (bits + side * ring.growth) // 64, (degree + 1) * (highest + 1)
    require_within(words * 64 * (points + side**2), 4 * limits.PRODUCT_BITS, "a minor in bits")
    elimination = side**2 * (len(layers) + side + words // max(side, 1)) + words
    effort.spend(points * (words * elimination + (degree + highest) * (limits.INTERPRETED + words)))
    matrices = {}
    for powers, layer in layers.items():
        matrices[powers] = matrix = fmpz_mat(side, side)
        for place, value in layer.items():
            matrix[place] = value

    def at(t: int, gamma: int) -> Any:
        return sum((x * (t**a * gamma**b) for (a, b), x in matrices.items()), fmpz_mat(side, side))

    values = (
        _interpolated([at(t, gamma).det() for gamma in range(highest + 1)], ring.gamma)
        for t in range(degree + 1)
    )
    return _interpolated([value % ring.modulus for value in values], ring.scalar)


def _degree(layers: Layers, axis: int) -> int:
    """A bound on the determinant's: the sum of the rows' degrees, or of the columns'."""
    lines: tuple[dict[int, int], ...] = defaultdict(int), defaultdict(int)
    for powers, layer in layers.items():
        for place in layer:
            for degrees, index in zip(lines, place, strict=True):
                degrees[index] = max(degrees[index], powers[axis])
    return min(sum(degrees.values()) for degrees in lines)


def _interpolated(values: list[Any], variable: fmpq_mpoly) -> fmpq_mpoly:
    """The polynomial with these values at 0, 1, 2, …, by Newton's forward differences."""
    differences, total = [], variable * 0
    while values:
        differences.append(values[0])
        values = [b - a for a, b in pairwise(values)]
    for k in reversed(range(len(differences))):
        total = total * (variable - k) / (k + 1) + differences[k]
    return total
