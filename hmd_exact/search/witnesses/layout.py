"""The support of a tensor in the bases of some flags: all that the best weights depend on."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeVar

from ...certificate.reduction import Reduction
from ...exact.matrix import RingMatrix
from .flags import Flag

Item = TypeVar("Item")


class Layout:
    """Each *group* of a flag's rows shares one unknown weight. The groups are numbered through.

    A *row* counts how often each group occurs in an index of the support, so that row·w = w(ω).
    """

    def __init__(self, reduction: Reduction, flags: Sequence[Flag]) -> None:
        self.reduction, self.action, self.flags = reduction, reduction.action, flags
        self.bases = [flag.basis for flag in flags]
        self.changes = [None if h == RingMatrix.identity(h.rows) else h for h in self.bases]
        self.image = reduction.act(self.changes)
        self.is_trivial = all(len(flag.sizes) == 1 for flag in flags)
        self.sizes = [size for flag in flags for size in flag.sizes]
        self.factors = [factor for factor, flag in enumerate(flags) for _ in flag.sizes]
        self.groups: list[list[int]] = [[] for _ in flags]
        for group, (factor, size) in enumerate(zip(self.factors, self.sizes, strict=True)):
            self.groups[factor] += [group] * size
        self._axes = [(axis, g) for axis, g in enumerate(self.action.spread(self.groups)) if g]
        support = [[0] * len(self.image.shape)] if self.is_trivial else self.image.support()
        self.cells = sorted(set(map(self.cell, support)))
        self.rows = [[cell.count(group) for group in range(len(self.sizes))] for cell in self.cells]

    def cell(self, index: Sequence[int]) -> tuple[int, ...]:
        """The groups in which an index lies."""
        return tuple(sorted(groups[index[axis]] for axis, groups in self._axes))

    def expand(self, per_group: Sequence[Item]) -> list[list[Item]]:
        """One item for each index of each factor."""
        return [[per_group[group] for group in groups] for groups in self.groups]
