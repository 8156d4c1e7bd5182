"""What the support alone decides: the balanced flow, its blocks, and the Hall set."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...budget import Budget
from ...descent.arithmetic import Array
from .. import graphs
from .bipartite import Bipartite, sums

_CAPACITY_BITS = 30
"""SciPy counts in 32 bits with a sign, and adds the capacities of opposite arcs."""


@dataclass(frozen=True)
class Balance:
    """A flow in which every row uses only the least loaded of its columns.

    The load of a node is `demand`/`supply`: each row of its part sends `supply` times its weight,
    and each column receives `demand` times its own. These three hold Python integers. `blocks`
    numbers the strong components of the residual graph. Each block is exactly scalable, and the
    entries between blocks vanish at the optimum.
    """

    support: Bipartite
    weights: Array
    flow: Array
    supply: Array
    demand: Array
    blocks: Array

    @property
    def inside(self) -> Array:
        """Whether each entry lies in a block."""
        return self.blocks[self.support.rows] == self.blocks[self.support.heads]

    def tight_rows(self) -> Array:
        """Rows that fill all their columns, which another row meets. Needs an entry outside."""
        support = self.support
        start = support.heads[~self.inside][:1]
        reached, _ = graphs.reached(*_residual(support, self.flow), support.nodes, start)
        return reached[reached < support.height]

    def positive_flow(self) -> Array:
        """A balanced flow that uses every entry. Needs all entries inside blocks.

        One unit is added to each entry, and carried back through the root of its block.
        """
        support, count = self.support, len(self.flow)
        is_short = int(self.flow.max()) * 4 * count < 2**62
        flow = self.flow.astype(np.int64 if is_short else object) * (2 * count) + 1
        keys = support.rows * support.nodes + support.heads
        roots = np.unique(self.blocks, return_index=True)[1]
        tails, heads = _residual(support, self.flow)
        for arcs, ends, sign in (
            ((tails, heads), support.rows, 1),
            ((heads, tails), support.heads, -1),
        ):
            order, parents = graphs.reached(*arcs, support.nodes, roots)
            carried = np.bincount(ends, minlength=support.nodes + 1)
            for node in order[::-1].tolist():
                carried[parents[node]] += carried[node]
            nodes = order[parents[order] < support.nodes].astype(np.int64)
            low, high = np.minimum(nodes, parents[nodes]), np.maximum(nodes, parents[nodes])
            entries = np.searchsorted(keys, low.astype(np.int64) * support.nodes + high)
            changes = np.where(nodes == high, sign, -sign) * carried[nodes]
            flow[entries] += changes.astype(flow.dtype)
        return flow


def balance(support: Bipartite, weights: Array, budget: Budget) -> Balance:
    """Split the overloaded side off each part, until every part can spread its rows evenly.

    `weights` has a positive Python integer for each node.
    """
    height, parts = support.height, np.zeros(support.nodes, int)
    while True:
        count = parts.max() + 1
        rows = sums(parts[:height], weights[:height], count)
        cols = sums(parts[height:], weights[height:], count)
        supply, demand = (cols // np.gcd(rows, cols))[parts], (rows // np.gcd(rows, cols))[parts]
        within = parts[support.rows] == parts[support.heads]
        inner = support.restricted(within)
        amounts = np.append(supply[:height], demand[height:]) * weights
        found, left = _maximum_flow(inner, amounts, budget)
        flow = np.zeros(len(within), found.dtype)
        flow[within] = found
        short = np.flatnonzero(left[:height])
        if not len(short):
            blocks = graphs.components(*_residual(support, flow), support.nodes, "strong")
            return Balance(support, weights, flow, supply, demand, blocks)
        overloaded, _ = graphs.reached(*_residual(inner, found), support.nodes, short)
        parts *= 2
        parts[overloaded] += 1
        parts = np.unique(parts, return_inverse=True)[1]


def _maximum_flow(support: Bipartite, amounts: Array, budget: Budget) -> tuple[Array, Array]:
    """The flow along each entry, and what is left of the amount that each node may pass.

    Long amounts take several phases, each of which adds a flow in whole multiples of a unit.
    No entry needs to change by more than `bound`.
    """
    bound, count = amounts.max(), len(support.rows)
    flow = np.zeros(count, np.int64 if bound < 2**62 else object)
    left = amounts.astype(flow.dtype)
    while bound:
        budget.check()  # A flow is no step of the iteration, so only the time limits it.
        shift = max(0, bound.bit_length() - _CAPACITY_BITS)
        backward = np.minimum(flow[flow > 0], bound) >> shift
        capacities = np.append(np.full(count, bound >> shift), backward.astype(np.int64))
        limits = (np.minimum(left, bound) >> shift).astype(np.int64)
        change = graphs.net_flows(*_residual(support, flow), capacities, limits, support.height)
        moved = np.flatnonzero(change[:count])
        added = change[moved].astype(flow.dtype) << shift
        flow[moved] += added
        for ends in (support.rows, support.heads):
            left -= sums(ends[moved], added, support.nodes)
        # Less than a unit is left on each arc of some cut.
        lost = (support.nodes + len(backward)) * ((1 << shift) - 1)
        bound = min(bound, lost, sum(left[: support.height].tolist()))
    return flow, left


def _residual(support: Bipartite, flow: Array) -> tuple[Array, Array]:
    """Arcs from row to column along every entry, and back along those that carry flow."""
    used = flow > 0
    return (
        np.concatenate([support.rows, support.heads[used]]),
        np.concatenate([support.heads, support.rows[used]]),
    )
