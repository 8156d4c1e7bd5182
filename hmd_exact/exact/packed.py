"""Symmetric tensors over ℤ[γ], stored by one entry for each monomial."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import combinations_with_replacement

from flint import fmpz

from .action import Action
from .block import Block
from .field import GAUSSIAN
from .matrix import RingMatrix
from .tensor import arrangements


@lru_cache(maxsize=256)
def monomials(dim: int, degree: int) -> list[tuple[int, ...]]:
    """The indices that never decrease, in row-major order."""
    return list(combinations_with_replacement(range(dim), degree))


@lru_cache(maxsize=256)
def raised(dim: int, degree: int) -> list[list[int]]:
    """For each j, the place of xⱼ·xᵇ among the next degree's monomials, for each xᵇ of this one."""
    place = {index: k for k, index in enumerate(monomials(dim, degree + 1))}
    return [[place[tuple(sorted((*b, j)))] for b in monomials(dim, degree)] for j in range(dim)]


@lru_cache(maxsize=8)
def passes(dim: int, degree: int) -> list[tuple[list[int], list[int]]]:
    """For each axis in turn, the entries to gather before g is applied, and those to keep after.

    After k axes the tensor is symmetric in those and in the others, so it is a table with a row for
    each monomial of degree k and a column for each of degree d − k.
    """
    steps = []
    for done in range(degree):
        rows, rest = monomials(dim, done), degree - done - 1
        before, after = len(monomials(dim, rest + 1)), len(monomials(dim, rest))
        gather = [
            a * before + b for places in raised(dim, rest) for a in range(len(rows)) for b in places
        ]
        starts = (
            (i * len(rows) + a) * after
            for a, index in enumerate(rows)
            for i in range(max(index, default=0), dim)
        )
        steps.append((gather, [start + b for start in starts for b in range(after)]))
    return steps


class PackedBlock(Block):
    """A block under the tensor power action. `matrix` is a column with a row for each monomial."""

    def indices(self) -> Iterator[tuple[int, ...]]:
        return iter(monomials(self.shape[0], len(self.shape)))

    def act(self, action: Action, matrices: Sequence[RingMatrix | None]) -> Block:
        (matrix,) = matrices
        if matrix is None:
            return self
        dim, layers, field = self.shape[0], self.matrix.coefficients(), self.field
        for gather, keep in passes(dim, len(self.shape)):
            gathered = [[layer[k] for k in gather] for layer in layers]
            moved = matrix @ RingMatrix.from_layers(dim, len(gather) // dim, gathered, field)
            layers, field = [[x[k] for k in keep] for x in moved.coefficients()], moved.field
        return PackedBlock(self.shape, RingMatrix.from_layers(self.size, 1, layers, field))

    def grams(self, action: Action) -> list[RingMatrix]:
        # Each of the d flattenings has the column of xᵇ once for each arrangement of b.
        dim, degree, parts = self.shape[0], len(self.shape), self.matrix.parts()
        counts = [degree * arrangements(b) for b in monomials(dim, degree - 1)]

        def flattening(factors: list[int]) -> RingMatrix:
            pairs = [
                pair for row in raised(dim, degree - 1) for pair in zip(row, factors, strict=True)
            ]
            return RingMatrix.from_entries(
                dim, len(factors), *([p[k] * n for k, n in pairs] for p in parts)
            )

        return [flattening(counts) @ flattening([1] * len(counts)).adjoint()]

    def norm_squared(self) -> fmpz:
        assert self.field is GAUSSIAN
        counts = list(map(arrangements, self.indices()))
        pairs = (pair for part in self.matrix.parts() for pair in zip(counts, part, strict=True))
        return sum((count * x * x for count, x in pairs), fmpz(0))
