"""Hyperplanes through the weights of a tensor's largest entries, in small integers."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise

import numpy as np
from flint import fmpz_mat

from ...certificate.polytope.inequality import Halfspace
from ...descent.arithmetic import Array
from ...exact.action import Action
from ...exact.tensor import Index


class WeightVectors:
    """For each of some indices of a block, how often it has each i in each factor."""

    def __init__(self, listed: Iterable[Index], dims: list[int], action: Action) -> None:
        indices = np.array(list(listed))
        self._spans = list(pairwise([0, *accumulate(dims)]))
        self.vectors = np.zeros((len(indices), sum(dims)), int)
        for axis, span in enumerate(action.spread(self._spans)):
            if span is not None:
                self.vectors[np.arange(len(indices)), span[0] + indices[:, axis]] += 1

    def by_factor(self, vector: list[int]) -> list[list[int]]:
        return [vector[start:end] for start, end in self._spans]

    def spanning(self, sizes: Array, most: int | None = None, least: float = 0) -> list[int]:
        """Entries larger than `least` whose weights are affinely independent, the largest first."""
        order = np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes > least)]
        rest, chosen = (self.vectors[order] - self.vectors[order[0]]).astype(float), [0]
        while len(chosen) != most and (new := np.abs(rest).max(1) > 1e-7).any():
            chosen.append(int(new.argmax()))
            row = rest[chosen[-1]]
            rest = rest - np.outer(rest @ row / (row @ row), row)
        return order[chosen].tolist()

    def hyperplanes(self, entries: Sequence[int]) -> list[Halfspace]:
        """A short basis of the equations of these entries' weights, but for the factors' sums."""
        # Adding a constant to a factor's weights changes nothing, so its last one is kept at 0.
        free = [k for start, end in self._spans for k in range(start, end - 1)]
        base = self.vectors[entries[0]]
        values = (self.vectors[entries] - base)[:, free].T.astype(object) << 2 * len(free) + 16
        rows = np.hstack([np.eye(len(free), dtype=int), values]).tolist()
        found = []
        for row in fmpz_mat(rows).lll().tolist() if rows else ():
            if not any(row[len(free) :]):
                normal = np.zeros(len(base), object)
                normal[free] = list(map(int, row[: len(free)]))
                found.append(Halfspace(self.by_factor(normal.tolist()), int(normal @ base)))
        return found
