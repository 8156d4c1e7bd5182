"""What the support alone decides: the balanced flow, its blocks, and the Hall set."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components, maximum_flow

from ...budget import Budget
from ...descent.arithmetic import Array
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
        reached, _ = _search(*_residual(support, self.flow), support.nodes, start)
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
            order, parents = _search(*arcs, support.nodes, roots)
            carried = np.bincount(ends, minlength=support.nodes + 1)
            for node in order[::-1].tolist():
                carried[parents[node]] += carried[node]
            nodes = order[parents[order] < support.nodes].astype(np.int64)
            low, high = np.minimum(nodes, parents[nodes]), np.maximum(nodes, parents[nodes])
            entries = np.searchsorted(keys, low.astype(np.int64) * support.nodes + high)
            flow[entries] += (np.where(nodes == high, sign, -sign) * carried[nodes]).astype(
                flow.dtype
            )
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
            graph = _graph(*_residual(support, flow), support.nodes)
            blocks = connected_components(graph, connection="strong")[1]
            return Balance(support, weights, flow, supply, demand, blocks)
        overloaded, _ = _search(*_residual(inner, found), support.nodes, short)
        parts *= 2
        parts[overloaded] += 1
        parts = np.unique(parts, return_inverse=True)[1]


def components(tails: Array, heads: Array, nodes: int) -> Array:
    """The number of each node's connected component."""
    return connected_components(_graph(tails, heads, nodes), directed=False)[1]


def _maximum_flow(support: Bipartite, amounts: Array, budget: Budget) -> tuple[Array, Array]:
    """The flow along each entry, and what is left of the amount that each node may pass.

    Long amounts take several phases, each of which adds a flow in whole multiples of a unit.
    No entry needs to change by more than `bound`.
    """
    bound, used = amounts.max(), np.zeros(0, int)
    flow = np.zeros(len(support.rows), np.int64 if bound < 2**62 else object)
    left = amounts.astype(flow.dtype)
    while bound:
        budget.check()  # A flow is no step of the iteration, so only the time limits it.
        shift = max(0, bound.bit_length() - _CAPACITY_BITS)
        limited = np.minimum(np.append(left, flow[used]), bound) >> shift
        change = _short_flow(support, bound >> shift, used, limited)
        moved = np.flatnonzero(change)
        added = change[moved].astype(flow.dtype) << shift
        flow[moved] += added
        for ends in (support.rows, support.heads):
            left -= sums(ends[moved], added, support.nodes)
        # Less than a unit is left on each arc of some cut.
        lost = (support.nodes + len(used)) * ((1 << shift) - 1)
        bound = min(bound, lost, sum(left[: support.height].tolist()))
        used = np.union1d(used, moved)
        used = used[flow[used] > 0]
    return flow, left


def _short_flow(support: Bipartite, forward: int, used: Array, limits: Array) -> Array:
    """`limits` has the capacity of each node, and then that back along each `used` entry."""
    # The total can overflow, so it is never read.
    source, sink = support.nodes, support.nodes + 1
    rows, cols = np.arange(support.height), np.arange(support.height, support.nodes)
    tails = np.concatenate([support.rows, np.full_like(rows, source), cols, support.heads[used]])
    heads = np.concatenate([support.heads, rows, np.full_like(cols, sink), support.rows[used]])
    capacities = np.append(np.full(len(support.rows), forward, np.int32), limits.astype(np.int32))
    ends = tails.astype(np.int32), heads.astype(np.int32)
    network = csr_array((capacities, ends), shape=(sink + 1, sink + 1))
    flow = csr_array(maximum_flow(network, source, sink).flow)
    flow.sum_duplicates()
    return flow[support.rows, support.heads]


def _residual(support: Bipartite, flow: Array) -> tuple[Array, Array]:
    """Arcs from row to column along every entry, and back along those that carry flow."""
    used = flow > 0
    return (
        np.concatenate([support.rows, support.heads[used]]),
        np.concatenate([support.heads, support.rows[used]]),
    )


def _graph(tails: Array, heads: Array, nodes: int) -> csr_array:
    ends = tails.astype(np.int32), heads.astype(np.int32)
    return csr_array((np.ones(len(tails)), ends), shape=(nodes, nodes))


def _search(tails: Array, heads: Array, nodes: int, starts: Array) -> tuple[Array, Array]:
    """The nodes reached, breadth first, and each node's parent, which is `nodes` for a start."""
    graph = _graph(np.append(tails, [nodes] * len(starts)), np.append(heads, starts), nodes + 1)
    order, parents = breadth_first_order(graph, nodes)
    return order[1:], parents
