"""The outer polytope: the chamber, and the cuts found so far."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import combinations, islice

from ...certificate.limits import Effort
from ...certificate.polytope.hull import Hull, holds_at
from ...certificate.polytope.inequality import Halfspace
from ...certificate.reduction import Reduction
from ...encoding import Json

Cut = tuple[Halfspace, Json | None]
"""With its witness, if it is proved."""

_MOST_IMAGES = 5040


@dataclass(frozen=True)
class Outer:
    """`witnesses` go with the hull's half-spaces after the walls."""

    hull: Hull
    witnesses: list[Json | None]

    @classmethod
    def of(cls, reduction: Reduction, cuts: Iterable[Cut] = ()) -> Outer:
        outer = cls(Hull.chamber(reduction.dims, reduction.action.masses), [])
        for cut in cuts:
            outer = outer.with_cut(*cut)
        return outer

    @property
    def cuts(self) -> list[Cut]:
        return list(zip(self.hull.halfspaces[sum(self.hull.dims) :], self.witnesses, strict=True))

    def with_cut(self, cut: Halfspace, witness: Json | None) -> Outer:
        return Outer(self.hull.cut(cut, Effort()), [*self.witnesses, witness])

    def is_cut_by(self, cut: Halfspace) -> bool:
        return not holds_at(cut, self.hull.vertices)

    def needed(self) -> list[Cut]:
        """The cuts that are equations or facets."""
        equations, facets = self.hull.faces()
        places = {*equations, *facets}
        return [cut for k, cut in enumerate(self.cuts, start=sum(self.hull.dims)) if k in places]


def is_generic(witness: Json | None) -> bool:
    return witness is not None and witness["kind"] == "generic"


def images(cut: Halfspace, witness: Json | None) -> Iterator[Halfspace]:
    """Those of a generic cut under permutations of the modes, which are generic cuts too."""
    return islice(_permuted(cut), _MOST_IMAGES * is_generic(witness))


def _permuted(cut: Halfspace) -> Iterator[Halfspace]:
    start = tuple(map(tuple, cut.weights))
    swaps = [
        (f, g) for f, g in combinations(range(len(start)), 2) if len(start[f]) == len(start[g])
    ]
    seen, waiting = {start}, [start]
    for rows in waiting:
        for f, g in swaps:
            image = tuple(rows[g if k == f else f if k == g else k] for k in range(len(rows)))
            if image not in seen:
                seen.add(image)
                waiting.append(image)
                yield Halfspace(list(map(list, image)), cut.level)
