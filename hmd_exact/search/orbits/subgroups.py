"""One-parameter subgroups that take a tensor to a smaller orbit, from flags."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from math import lcm
from operator import mul

import numpy as np
from flint import fmpq

from ... import encoding
from ...budget import Check
from ...certificate.reduction import Reduction
from ...descent.anchor import Anchor
from ...descent.dyadic import Dyadic
from ...encoding import Json
from ...exact.matrix import RingMatrix
from ...symbolic.approximation import approximated, magnitude
from ...symbolic.conversions import primitive_rows, rows_of, stack
from ..targets.normals import WeightVectors
from ..witnesses.flags import Flag
from ..witnesses.quadratic_program import Infeasible, Polyhedron


@dataclass(frozen=True)
class Degeneration:
    """diag(t^`weights`)·h, for upper triangular `bases` h that are constant on their diagonals."""

    bases: list[RingMatrix]
    weights: list[list[int]]

    @classmethod
    def trivial(cls, dims: list[int]) -> Degeneration:
        return cls(list(map(RingMatrix.identity, dims)), [[0] * dim for dim in dims])

    def encoded(self) -> Json:
        weights = list(map(encoding.integers, self.weights))
        return {"bases": encoding.matrices(self.bases), "weights": weights}

    def refined(self, given: Reduction, flags: Sequence[Flag], check: Check) -> Degeneration | None:
        """The one that goes furthest in the bases of some flags of its limit, if any leads on.

        The flags must mix only indices of equal weight. Their subgroup then commutes with this one.
        """
        pairs = zip(flags, self.bases, strict=True)
        bases = [_primitive(_unipotent(flag, check) @ h) for flag, h in pairs]
        weights = _weights(given, bases, check)
        return None if weights is None else Degeneration(bases, weights)

    def towards(self, given: Reduction, scaled: Anchor, accuracy: int) -> Anchor:
        """Matrices that take the tensor within about 2^−accuracy of its `scaled` limit."""
        image = given.act(self.bases).matrix
        time = accuracy + scaled.cancellation + magnitude(image) - magnitude(scaled.block.matrix)
        steps = [
            g @ Dyadic(RingMatrix.diagonal([1 << time * (max(row) - w) for w in row]))
            for g, row in zip(scaled.elements, self.weights, strict=True)
        ]
        lengths = (g.matrix.bits() + h.bits() for g, h in zip(steps, self.bases, strict=True))
        bits = given.action.order * max(lengths) + accuracy
        start = Anchor(
            given.block, given.action, [Dyadic(approximated(h, bits)[0]) for h in self.bases]
        )
        return start.moved(steps, accuracy)


def _unipotent(flag: Flag, check: Check) -> RingMatrix:
    """The flag's echelon basis in the order of the pivots, all of which are made equal."""
    rows = rows_of(flag.reduced(check).basis)
    rows.sort(key=lambda row: next(j for j, x in enumerate(row[0]) if x))
    pivots = [int(real[j]) for j, (real, _) in enumerate(rows)]
    return RingMatrix.diagonal([lcm(*pivots) // x for x in pivots]) @ stack(rows, len(rows))


def _primitive(matrix: RingMatrix) -> RingMatrix:
    return primitive_rows(matrix.reshape(1, matrix.rows**2)).reshape(matrix.rows, matrix.rows)


def _weights(given: Reduction, bases: list[RingMatrix], check: Check) -> list[list[int]] | None:
    """Short weights of sum 0 that are positive on as much of h·T as can be, and 0 on the rest."""
    image, dims = given.act(bases), given.dims
    if len(support := list(image.support())) == image.size:
        return None
    vectors, size = WeightVectors(support, dims, given.action), sum(dims)
    rows = np.unique(vectors.vectors, axis=0).tolist()
    factors = np.eye(len(dims), dtype=int).repeat(dims, axis=1)
    sums = [*factors.tolist(), *(-factors).tolist()]

    def shortest(extra: list[list[int]], levels: list[int]) -> list[fmpq]:
        levels = levels + [0] * len(sums) + [1] * len(extra)
        polyhedron = Polyhedron(rows + sums + extra, levels, check)
        return polyhedron.nearest([fmpq(0)] * size, [fmpq(1)] * size)

    tight = rows
    with suppress(Infeasible):
        while tight:
            weights = shortest([list(map(sum, zip(*tight, strict=True)))], [0] * len(rows))
            tight = [row for row in tight if not sum(map(mul, row, weights))]
    if len(tight) in (0, len(rows)):
        return None
    on_face = set(map(tuple, tight))
    weights = shortest([], [int(tuple(row) not in on_face) for row in rows])
    unit = lcm(*(int(w.q) for w in weights))
    return vectors.by_factor([int((w * unit).p) for w in weights])
