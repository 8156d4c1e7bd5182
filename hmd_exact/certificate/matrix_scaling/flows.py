"""Flows: integer matrices that are zero where the input is."""

from __future__ import annotations

from bisect import bisect_left
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import compress, groupby

from flint import arb, fmpq

from ...exact.tensor import Tensor
from .. import limits
from ..balls import above, below
from ..document import Node
from ..limits import require_within
from .sums import Sums

Columns = dict[int, list[int]]
"""The columns of the nonzero entries of each nonzero row, in order."""


def columns_of(matrix: Tensor) -> Columns:
    (height, width), entries = matrix.shape, matrix.real
    if matrix.positions is None:
        every = list(range(width))
        rows = (entries[i * width : (i + 1) * width] for i in range(height))
        return {
            i: every if all(row) else list(compress(every, row))
            for i, row in enumerate(rows)
            if any(row)
        }
    positions = compress(matrix.positions, entries)
    return {i: [at % width for at in row] for i, row in groupby(positions, width.__rfloordiv__)}


@dataclass(frozen=True)
class Flow:
    """A nonnegative matrix that is zero where the input is: its nonzero places, and its sums."""

    node: Node
    used: Columns
    sent: list[int]
    received: list[int]

    @classmethod
    def read(cls, node: Node, shape: tuple[int, ...], support: Columns, more_bits: int = 0) -> Flow:
        flow, (height, width) = node.array(), shape
        node.require(flow.shape == shape, "must have the shape of the input")
        node.require(flow.imag is None and min(flow.real, default=0) >= 0, "must be nonnegative")
        longest = max(flow.real, default=0).bit_length()
        require_within(longest, limits.FLOW_BITS + more_bits, "a flow's length")
        if flow.positions is None:
            sent = [sum(flow.real[i * width : (i + 1) * width]) for i in range(height)]
            received = [sum(flow.real[j::width]) for j in range(width)]
        else:
            sent, received = [0] * height, [0] * width
            for position, amount in zip(flow.positions, flow.real, strict=True):
                sent[position // width] += amount
                received[position % width] += amount
        used = columns_of(flow)
        node.require(used.keys() <= support.keys(), "must use only the nonzero rows")
        for i, cols in used.items():
            node.require(cols == support[i] or set(cols) <= set(support[i]), "uses a zero entry")
        return cls(node, used, sent, received)

    def require_sums(self, sums: Sums) -> None:
        """Refuse unless a multiple of the flow has these sums."""
        (rows, cols), total = sums.numerators, sum(self.sent)
        pairs, wanted = zip(self.sent + self.received, rows + cols, strict=True), sum(rows)
        proportional = total > 0 and all(have * wanted == want * total for have, want in pairs)
        self.node.require(proportional, "must have a positive multiple of the wanted sums")

    def balanced_loads(self, support: Columns) -> Counter[fmpq]:
        """How many columns have each load. Refuses unless the flow is balanced."""
        node, used, sent = self.node, self.used, self.sent
        node.require(used.keys() == support.keys(), "must use all the nonzero rows")
        if len(totals := {sent[i] for i in used}) == 1:
            unit = dict.fromkeys(range(len(self.received)), *totals)
        else:
            unit = {j: sent[i] for i, cols in used.items() for j in cols}
            equal = all(set(map(unit.get, cols)) == {sent[i]} for i, cols in used.items())
            node.require(equal, "rows that share a column must send equal totals")
        loads = [fmpq(amount, unit.get(j, 1)) for j, amount in enumerate(self.received)]
        # Loads are compared once for each entry, so they are replaced by their ranks.
        # Sorting finds those in bounded time, which hashing untrusted numbers does not.
        ordered = sorted(loads)
        if ordered[0] < ordered[-1]:
            rank = [bisect_left(ordered, load) for load in loads].__getitem__
            least = all(max(map(rank, used[i])) == min(map(rank, support[i])) for i in used)
            node.require(least, "a row must use only the least loaded of its columns")
        return Counter(loads)


def sum_of_roots(counts: Mapping[fmpq, int]) -> tuple[fmpq, fmpq]:
    """Bounds on Σ count·√number, which are equal if every number is a square."""
    if all(number.p.is_square() and number.q.is_square() for number in counts):
        value = sum((k * fmpq(x.p.isqrt(), x.q.isqrt()) for x, k in counts.items()), fmpq(0))
        return value, value
    ball = sum((k * arb(x).sqrt() for x, k in counts.items()), arb(0))
    return below(ball), above(ball)
