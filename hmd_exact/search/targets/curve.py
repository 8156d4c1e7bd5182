"""A polynomial family of bases, all of which leave a tensor no entry below a level.

Move the tensor by 1 + Σ tₖ·Eₖ along the directions that are still missing, and bring it back by a
lower unipotent u(t). That is a power series, and its Padé approximant is exact. Numbers of the
field and series alike are rational polynomials here, in γ and the parameters.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations_with_replacement, count
from math import comb, lcm, prod
from operator import mul
from typing import Any

from flint import fmpq, fmpq_mat, fmpq_mpoly_ctx

from ...budget import Budget
from ...certificate.cuts import weigher
from ...certificate.polytope.inequality import Family, Halfspace
from ...certificate.reduction import Reduction, as_sparse
from ...exact.field import NumberField, coefficients_of
from ...exact.matrix import RingMatrix
from ...exact.sparse import Gaussian, SparseBlock, SparseMatrix
from ...exact.tensor import Index
from .stabiliser import Place, uncharged, unit_tangent

Series = Any
"""An fmpq_mpoly."""
Vector = Mapping[Any, Series]
Square = list[list[Series]]

_HIGHEST_ORDER, _MOST_TERMS = 17, 130


class _Ring:
    """K[t₁, …, tₘ]. A further variable counts the degree, so that cutting off is a remainder."""

    def __init__(self, field: NumberField, parameters: int) -> None:
        self.field, self._context = field, fmpq_mpoly_ctx.get(("x", parameters + 2))
        self._gamma, self._order, *variables = self._context.gens()
        self.parameters = [self._order * t for t in variables]
        self._modulus = self.number(field.coefficients)

    def number(self, coefficients: Sequence[int]) -> Series:
        return sum((c * self._gamma**k for k, c in enumerate(coefficients)), self._gamma * 0)

    def of(self, value: Gaussian) -> Series:
        return self.number(coefficients_of(*value))

    def cut_off(self, series: Series, order: int) -> Series:
        """Without the terms beyond this degree."""
        return series % self._order ** (order + 1) % self._modulus

    def monomials(self, degree: int) -> list[Series]:
        return list(map(prod, combinations_with_replacement(self.parameters, degree)))

    def combination(
        self, columns: Sequence[Vector], right: Vector, *, is_series: bool
    ) -> list[Series] | None:
        """Series x with Σ xₖ·columns[k] = right, for constant columns. Or else numbers x."""
        powers = [self._gamma**k for k in range(self.field.degree)]
        rows: dict[Any, dict[Any, fmpq]] = defaultdict(dict)
        multiples = (
            {key: x * power % self._modulus for key, x in column.items()}
            for column in columns
            for power in powers
        )
        for k, vector in enumerate((*multiples, right)):
            for key, series in vector.items():
                for (gamma, *rest), value in series.terms():
                    own, other = (tuple(rest), ()) if is_series else ((), tuple(rest))
                    rows[key, gamma, other][own if vector is right else k] = value
        unknowns = len(columns) * len(powers)
        sides = sorted({key for row in rows.values() for key in row if isinstance(key, tuple)})
        keys = [*range(unknowns), *sides]
        entries = [row.get(key, 0) for row in rows.values() for key in keys]
        form, rank = fmpq_mat(len(rows), len(keys), entries).rref()
        solution = [self.number([])] * len(columns)
        for row in form.tolist()[:rank]:
            if (pivot := next(k for k, x in enumerate(row) if x)) >= unknowns:
                return None
            for side, value in zip(sides, row[unknowns:], strict=True):
                term = self._context.term(value, (0, *side)) if side else value
                solution[pivot // len(powers)] += term * powers[pivot % len(powers)]
        return solution


def families(
    reduction: Reduction,
    bases: list[RingMatrix],
    cut: Halfspace,
    missing: Sequence[Place],
    budget: Budget,
) -> Iterator[Family]:
    """Guesses of rising degree. The term of the powers zero holds multiples of the bases' rows."""
    ring, image = _Ring(reduction.field, len(missing)), as_sparse(reduction.image(bases))
    block = SparseBlock(
        image.shape, {at: (ring.of(x), 0) for at, x in image.entries.items()}, image.packed
    )
    weigh, places = weigher(reduction.action, cut.weights), cut.lowering(above=False)

    def below(entries: Mapping[Index, Gaussian]) -> Vector:
        return {index: x for index, (x, _) in entries.items() if weigh(index) < cut.level}

    jacobian = [below(unit_tangent(block, reduction.action, place)) for place in places]
    lower, upper = ([_identity(n, ring) for n in reduction.dims] for _ in range(2))
    for (factor, i, j), parameter in zip(missing, ring.parameters, strict=True):
        upper[factor][i][j] += parameter
    moved = block.act(reduction.action, list(map(_sparse, upper)), uncharged)
    for order in count(1):
        if order > _HIGHEST_ORDER or comb(order + len(missing), order) > _MOST_TERMS:
            return
        budget.tick()
        left = moved.act(reduction.action, list(map(_sparse, lower)), lambda _: budget.check())
        rest = {index: -ring.cut_off(x, order) for index, x in below(left.coefficients()).items()}
        if (changes := ring.combination(jacobian, rest, is_series=True)) is None:
            return
        for (factor, i, j), change in zip(places, changes, strict=True):
            lower[factor][i][j] += change
        rows = [[_pade(row, order, ring) for row in matrix] for matrix in lower]
        if order > 1 and all(map(all, rows)):
            yield _family(rows, upper, bases, ring)


def _identity(size: int, ring: _Ring) -> Square:
    return [[ring.number([int(i == j)]) for j in range(size)] for i in range(size)]


def _sparse(matrix: Square) -> SparseMatrix:
    entries = {(i, j): (x, 0) for i, row in enumerate(matrix) for j, x in enumerate(row) if x}
    return SparseMatrix(len(matrix), entries)


def _pade(row: list[Series], order: int, ring: _Ring) -> list[Series]:
    """The row times a common denominator that is 1 at t = 0, or nothing if the order shows none."""

    def tail(factor: Series, degree: int) -> Vector:
        return {
            j: ring.cut_off(factor * x, order) - ring.cut_off(factor * x, degree)
            for j, x in enumerate(row)
        }

    for degree in range(order // 2 + 1):
        # The denominator is of one degree less at first, as each series starts at 0.
        terms = [
            x for k in range(1, min(degree, order - degree - 1) + 1) for x in ring.monomials(k)
        ]
        found = ring.combination(
            [tail(x, degree) for x in terms], tail(-1, degree), is_series=False
        )
        if found is not None:
            denominator = sum((c * x for c, x in zip(found, terms, strict=True)), 1)
            return [ring.cut_off(denominator * x, degree) for x in row]
    return []


def _family(
    lower: list[Square], upper: list[Square], bases: list[RingMatrix], ring: _Ring
) -> Family:
    """The terms of lower·upper·bases, with each row made integral."""
    terms: dict[tuple[int, ...], list[RingMatrix | None]] = defaultdict(lambda: [None] * len(bases))
    for factor, (left, right, h) in enumerate(zip(lower, upper, bases, strict=True)):
        size, found = h.rows, dict[tuple[Any, ...], int]()
        for i, factors in enumerate(left):
            row: list[Series] = [
                sum(map(mul, factors, column)) for column in zip(*right, strict=True)
            ]
            unit = lcm(*(int(c.q) for x in row for c in x.coeffs()))
            for j, entry in enumerate(row):
                for (gamma, _, *powers), value in entry.terms():
                    found[tuple(map(int, powers)), int(gamma), i * size + j] = int((value * unit).p)
        for key in {key for key, _, _ in found}:
            layers = [
                [found.get((key, k, at), 0) for at in range(size**2)]
                for k in range(ring.field.degree)
            ]
            terms[key][factor] = RingMatrix.from_layers(size, size, layers, ring.field) @ h
    return dict(terms)
