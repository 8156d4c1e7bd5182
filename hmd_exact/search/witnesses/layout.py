"""The support of a tensor in the bases of some flags: all that the best weights depend on."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count

from ...certificate.reduction import Reduction
from ...symbolic.conversions import is_identity
from .flags import Flag
from .programs import Grouping


class Layout(Grouping):
    """A *row* counts how often each group occurs in an index of the support: row·w = w(ω)."""

    def __init__(self, reduction: Reduction, flags: Sequence[Flag]) -> None:
        numbers = count()
        groups = [[g for size in flag.sizes for g in [next(numbers)] * size] for flag in flags]
        super().__init__(reduction.action, groups)
        self.reduction, self.flags = reduction, flags
        self.bases = [flag.basis for flag in flags]
        self.changes = [None if is_identity(h) else h for h in self.bases]
        self.image = reduction.act(self.changes)
        self.is_trivial = all(len(flag.sizes) == 1 for flag in flags)
        self._axes = [(axis, g) for axis, g in enumerate(self.action.spread(self.groups)) if g]
        support = [[0] * len(self.image.shape)] if self.is_trivial else self.image.support()
        self.cells = sorted(set(map(self.cell, support)))
        self.rows = [[cell.count(group) for group in range(len(self.sizes))] for cell in self.cells]

    def cell(self, index: Sequence[int]) -> tuple[int, ...]:
        """The groups in which an index lies."""
        return tuple(sorted(groups[index[axis]] for axis, groups in self._axes))
