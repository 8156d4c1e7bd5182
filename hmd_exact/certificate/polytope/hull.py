"""The vertices of the chamber cut by half-spaces, by double description in integers."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import accumulate, pairwise, product
from math import gcd, lcm, prod
from operator import and_, mul

from flint import fmpq, fmpz_mat

from .. import limits
from ..limits import Effort, require_within
from .inequality import Halfspace

Vertex = tuple[int, ...]
"""The least common denominator of a point, and then the numerators, factor by factor."""


def vertex_of(point: Sequence[Sequence[fmpq]]) -> Vertex:
    unit = lcm(*(int(x.q) for row in point for x in row))
    return (unit, *(int((x * unit).p) for row in point for x in row))


def row_of(halfspace: Halfspace) -> list[int]:
    """Its product with a vertex is at least 0 in the half-space."""
    return [-halfspace.level, *(w for row in halfspace.weights for w in row)]


def holds_at(halfspace: Halfspace, vertices: Iterable[Vertex]) -> bool:
    row = row_of(halfspace)
    return all(sum(map(mul, row, vertex)) >= 0 for vertex in vertices)


def dimension(vertices: Iterable[Vertex]) -> int:
    """Of their convex hull. It is −1 if there are none."""
    rows = fmpz_mat(list(map(list, vertices)))
    return (rows.transpose() * rows).rank() - 1


def places(bits: int) -> Iterator[int]:
    """Those of the bits that are set."""
    while bits:
        yield (last := bits.bit_length() - 1)
        bits ^= 1 << last


def walls(dims: Sequence[int]) -> list[Halfspace]:
    """pᵢ ≥ pᵢ₊₁ in each factor, with a zero after the last entry."""
    return [
        Halfspace(
            [
                [(f == factor) * ((j == i) - (j == i + 1)) for j in range(n)]
                for f, n in enumerate(dims)
            ],
            0,
        )
        for factor, dim in enumerate(dims)
        for i in range(dim)
    ]


@dataclass(frozen=True)
class Hull:
    """Each vertex has a bit for each of the `halfspaces` on whose boundary it lies."""

    dims: list[int]
    halfspaces: list[Halfspace]
    vertices: dict[Vertex, int]

    @classmethod
    def chamber(cls, dims: list[int], masses: list[int]) -> Hull:
        """A product of simplices. In each, a vertex is uniform on the first k entries."""
        require_within(prod(dims) * sum(dims), limits.CHAMBER, "the chamber's number of entries")
        require_within(sum(dims), limits.COORDINATES, "the sum of the dimensions")
        vertices, every = {}, (1 << sum(dims)) - 1
        for ranks in product(*(range(1, n + 1) for n in dims)):
            rows = list(zip(ranks, dims, masses, strict=True))
            point = [unit := lcm(*(k // gcd(k, mass) for k, _, mass in rows))]
            for k, n, mass in rows:
                point += [mass * unit // k] * k + [0] * (n - k)
            loose = zip(accumulate(dims, initial=0), ranks, strict=False)
            vertices[tuple(point)] = every - sum(1 << start + k - 1 for start, k in loose)
        return cls(dims, walls(dims), vertices)

    def cut(self, halfspace: Halfspace, effort: Effort) -> Hull:
        """The vertices in the half-space stay, and each edge that leaves it gives a new one."""
        row, bit, listed = row_of(halfspace), 1 << len(self.halfspaces), list(self.vertices.items())
        length = max(x.bit_length() for x in row)
        require_within(length, limits.WEIGHT_BITS, "a weight's length in bits")
        words = 1 + max(self.vertices, default=(0,))[0].bit_length() // 64
        per_vertex = len(row) * (limits.INTERPRETED // 4 + words**2) + 4 * len(self.halfspaces)
        effort.spend(len(listed) * per_vertex)
        values, sets = [sum(map(mul, row, vertex)) for vertex, _ in listed], self.boundaries()
        pairs = zip(listed, values, strict=True)
        kept = {x: tight | bit * (not value) for (x, tight), value in pairs if value >= 0}
        inside = int("0" + "".join("01"[value > 0] for value in reversed(values)), 2)
        for (outer, own), below in zip(listed, values, strict=True):
            for k in self._neighbours(own, inside, listed, sets, effort) if below < 0 else ():
                effort.spend(per_vertex)
                inner, tight = listed[k]
                between = [values[k] * x - below * y for x, y in zip(outer, inner, strict=True)]
                divisor = gcd(*between)
                kept[tuple(x // divisor for x in between)] = own & tight | bit
            require_within(len(kept), limits.VERTICES, "the number of vertices")
        return Hull(self.dims, [*self.halfspaces, halfspace], kept)

    def _neighbours(
        self,
        own: int,
        among: int,
        listed: list[tuple[Vertex, int]],
        sets: list[int],
        effort: Effort,
    ) -> Iterator[int]:
        """The places of those vertices `among` some that span an edge with the one on `own`."""
        every, least = (1 << len(listed)) - 1, sum(self.dims) - len(self.dims) - 1
        step = own.bit_count() * (limits.INTERPRETED + len(listed) // 32)
        effort.spend(step * (least + 1))
        # An edge lies on at least `least` boundaries. `sharing[n]` has the vertices on n or more.
        sharing = [among] + [0] * least
        for on in map(sets.__getitem__, places(own)):
            sharing[1:] = (more | fewer & on for fewer, more in pairwise(sharing))
        effort.spend(step * sharing[-1].bit_count())
        for k in places(sharing[-1]):
            # Two vertices span an edge unless a third lies on every boundary that they share.
            shared = map(sets.__getitem__, places(own & listed[k][1]))
            if reduce(and_, shared, every).bit_count() == 2:
                yield k

    def holds(self, point: Vertex) -> bool:
        return all(holds_at(x, [point]) for x in self.halfspaces)

    def boundaries(self) -> list[int]:
        """For each half-space, a bit for each vertex on its boundary."""
        count = len(self.halfspaces)
        require_within(count * len(self.vertices), limits.INCIDENCES, "the table of boundaries")
        table = "".join(f"{tight:0{count}b}" for tight in reversed(self.vertices.values()))
        return [int("0" + table[count - 1 - k :: count], 2) for k in range(count)]

    def faces(self) -> tuple[list[int], list[int]]:
        """The places of the half-spaces that are equations, and of the first one for each facet."""
        sets, every = self.boundaries(), (1 << len(self.vertices)) - 1
        first = {on: k for k, on in reversed(list(enumerate(sets))) if 0 < on < every}
        facets = [k for on, k in first.items() if sum(on & other == on for other in first) == 1]
        return [k for k, on in enumerate(sets) if on == every], sorted(facets)
