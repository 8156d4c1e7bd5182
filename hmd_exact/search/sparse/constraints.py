"""The constraints that a support puts on weights, with the indices that look alike in one group.

Colour refinement finds the groups. Averaging a solution over them keeps it feasible, and does not
raise a convex objective. So a symmetric support, however large, has a small program.
"""

from __future__ import annotations

from math import gcd

import numpy as np
from scipy import sparse

from ...descent.arithmetic import Array
from ...exact.sparse import SparseBlock
from ...exact.tensor import Tensor
from ..witnesses.programs import Grouping
from .support import Support, scrambled

_MOST_ROUNDS = 24


class SparseLayout(Grouping):
    """A row of `matrix` counts how often each group occurs in some entries, so that row·w = w(ω).

    `group_of` is for each index, and `row_of` for each entry. `counts` are the rows' entries.
    """

    def __init__(self, support: Support) -> None:
        self.support, table = support, support.table[:, support.modes]
        self.group_of = _stable_colours(table, support.factors)
        super().__init__(support.action, [x.tolist() for x in support.by_factor(self.group_of)])
        groups = self.group_of[table]
        _, firsts, self.row_of, self.counts = np.unique(
            scrambled(groups).sum(axis=1),
            return_index=True,
            return_inverse=True,
            return_counts=True,
        )
        indices = np.arange(support.count)
        grouping = sparse.csr_array((np.ones(support.count), (indices, self.group_of)))
        self.matrix = support.restricted(firsts).incidence() @ grouping

    def shares(self, per_row: Array, block: SparseBlock) -> Tensor:
        """The tensor with its row's integer at each entry of the block, in lowest terms."""
        pairs = sorted(x for x in zip(block.entries, per_row[self.row_of], strict=True) if x[1])
        common = gcd(*(share for _, share in pairs))
        positions, shares = [at for at, _ in pairs], [share // common for _, share in pairs]
        return Tensor(block.shape, shares, positions=positions)


def _stable_colours(table: Array, colours: Array) -> Array:
    """Colours such that indices of one colour lie in equally many entries of each kind."""
    for _ in range(_MOST_ROUNDS):
        keys, kinds = scrambled(~colours), scrambled(scrambled(colours)[table].sum(axis=1))
        for column in table.T:
            np.add.at(keys, column, kinds)
        finer = np.unique(keys, return_inverse=True)[1]
        if finer.max() == colours.max():
            return colours
        colours = finer
    return np.arange(len(colours))
