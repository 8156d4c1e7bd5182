"""SciPy's algorithms on a graph that has an arc from each of the `tails` to its head.

SciPy is imported only when one is called, as that takes longer than a dense tuple's rank does.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def components(tails: Array, heads: Array, nodes: int, connection: str = "weak") -> Array:
    """The number of each node's component, which may be asked to be "strong"."""
    from scipy.sparse.csgraph import connected_components

    return connected_components(_graph(tails, heads, nodes), connection=connection)[1]


def reached(tails: Array, heads: Array, nodes: int, starts: Array) -> tuple[Array, Array]:
    """The nodes reached, breadth first, and each node's parent, which is `nodes` for a start."""
    from scipy.sparse.csgraph import breadth_first_order

    graph = _graph(np.append(tails, [nodes] * len(starts)), np.append(heads, starts), nodes + 1)
    order, parents = breadth_first_order(graph, nodes)
    return order[1:], parents


def net_flows(tails: Array, heads: Array, capacities: Array, limits: Array, senders: int) -> Array:
    """Along each arc, in a maximum flow from the first nodes, the `senders`, to the others.

    Each node sends or receives at most its limit. No arc may be listed twice.
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import maximum_flow

    source, sink, nodes = len(limits), len(limits) + 1, np.arange(len(limits))
    network = _graph(
        np.append(tails, np.where(nodes < senders, source, nodes)),
        np.append(heads, np.where(nodes < senders, nodes, sink)),
        sink + 1,
        np.append(capacities, limits).astype(np.int32),
    )
    # The total can overflow, so it is never read.
    flow = csr_array(maximum_flow(network, source, sink).flow)
    flow.sum_duplicates()
    return flow[tails, heads] if len(tails) else np.zeros(0, int)


def _graph(tails: Array, heads: Array, nodes: int, values: Array | None = None) -> Any:
    from scipy.sparse import csr_array

    ends = tails.astype(np.int32), heads.astype(np.int32)
    return csr_array((np.ones(len(tails)) if values is None else values, ends), (nodes, nodes))
