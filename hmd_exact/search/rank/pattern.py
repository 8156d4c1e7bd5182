"""What the pattern of a matrix tuple's nonzero entries alone shows."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from graphlib import TopologicalSorter

import numpy as np

from ...certificate.rank.blow_up import LEFT_OUT
from ...exact.tensor import Tensor
from .. import graphs
from .pencil import Pencil
from .residues import Array

Pair = tuple[Array, Array]
"""One array over the rows and one over the columns."""


@dataclass(frozen=True)
class NonzeroPattern:
    """The tuple is the direct sum of its `components`, whose rank is at most their `matchings`.

    `uncovered` marks the rows and the columns of a largest zero block (König's theorem). `blocks`
    is the block-triangular form of the square submatrix that a maximum matching selects. If that
    matching meets only some of the variables, `thin` marks them and gives the finer form they have.
    """

    components: Pair
    matchings: Array
    uncovered: Pair
    blocks: Pair
    thin: tuple[Array, Pair] | None = None

    @classmethod
    def of(cls, tensor: Tensor) -> NonzeroPattern:
        _, rows, cols = tensor.shape
        if _is_nearly_full(tensor):
            zeros = np.zeros(rows, int), np.zeros(cols, int)
            uncovered = np.full(rows, rows >= cols), np.full(cols, rows < cols)
            return cls(zeros, np.array([min(rows, cols)]), uncovered, zeros)
        pencil = Pencil.of(tensor)
        row, col = np.divmod(np.unique(pencil.row * cols + pencil.col), cols)
        part = graphs.components(row, rows + col, rows + cols)
        mate = _matching(row, col, rows, cols)
        if rows == cols and np.array_equal(np.sort(col * cols + row), row * cols + col):
            mate = _with_short_cycles(row, col, mate)
        met = np.zeros(tensor.shape[0], bool)
        met[pencil.variable[mate[pencil.row] == pencil.col]] = True
        kept, thin = met[pencil.variable], None
        if not kept.all():
            thin = met, _triangular_blocks(pencil.row[kept], pencil.col[kept], mate, cols)
        return cls(
            (part[:rows], part[rows:]),
            np.bincount(part[:rows][mate >= 0], minlength=part.max() + 1),
            _uncovered(row, col, mate, cols),
            _triangular_blocks(row, col, mate, cols),
            thin,
        )

    def merged(self, whole: Array) -> Pair:
        """The blocks, but a single one for each component marked `whole`."""
        first = 1 + self.blocks[0].max()
        rows, cols = (
            np.where(whole[part], first + part, block)
            for part, block in zip(self.components, self.blocks, strict=True)
        )
        return rows, cols

    @property
    def is_split(self) -> Array:
        """For each component, whether it is other than a single block."""
        part, block = np.concatenate(self.components), np.concatenate(self.blocks)
        some = np.zeros(len(self.matchings), int)
        some[part] = block
        return np.bincount(part[block != some[part]], minlength=len(some)) > 0

    @cached_property
    def sides(self) -> Pair:
        """The number of rows and of columns in each component."""
        rows, cols = (np.bincount(part, minlength=len(self.matchings)) for part in self.components)
        return rows, cols


def reached_columns(row: Array, col: Array, rows: int, cols: int) -> Array:
    """Marks the columns that some maximum matching of these entries leaves out."""
    row, col = np.divmod(np.unique(row * cols + col), cols)
    return _uncovered(row, col, _matching(row, col, rows, cols), cols)[1]


def pieces(row: Array, col: Array) -> Array:
    """A number for each entry, which is equal if a path along rows and columns joins two."""
    (rows, row), (cols, col) = (np.unique(index, return_inverse=True) for index in (row, col))
    return graphs.components(row, len(rows) + col, len(rows) + len(cols))[row].astype(np.int64)


def places_by_label(labels: Array) -> Callable[[int], Array]:
    """The function that gives the places of a label, in rising order."""
    order = labels.argsort(kind="stable")
    ordered = labels[order]
    return lambda label: order[slice(*ordered.searchsorted((label, label + 1)))]


def _is_nearly_full(tensor: Tensor) -> bool:
    """Whether a densely stored real part has too few common zeros for any structure."""
    count, rows, cols = tensor.shape
    if len(tensor.real) < tensor.size:
        return False
    slices = [tensor.real[k * rows * cols : (k + 1) * rows * cols] for k in range(count)]
    return rows * cols - sum(map(any, zip(*slices, strict=True))) < min(rows, cols) - 1


def _matching(row: Array, col: Array, rows: int, cols: int) -> Array:
    """The column of each row in a maximum matching, or −1.

    SciPy's own function for this takes exponential time on chains of small blocks.
    """
    used = graphs.net_flows(row, rows + col, np.ones(len(row)), np.ones(rows + cols), rows) > 0
    mate = np.full(rows, -1)
    mate[row[used]] = col[used]
    return mate


def _with_short_cycles(row: Array, col: Array, mate: Array) -> Array:
    """A matching of the same rows and columns of a symmetric pattern, with shorter cycles.

    In a Tutte matrix each cycle of the matching is a block whose rank must be taken. An even cycle
    falls into pairs. So does an odd one, apart from its shortest odd arc that an edge closes.
    """
    successors, cycles = mate.tolist(), []
    for start in range(len(mate)):
        path, vertex = [], start
        while vertex >= 0 and successors[vertex] >= 0:
            path.append(vertex)
            successors[vertex], vertex = -1, successors[vertex]
        if vertex == start and len(path) > 3:
            cycles.append(np.array(path))
    owner, place, length = np.full(len(mate), -1), np.zeros_like(mate), np.ones_like(mate)
    for k, cycle in enumerate(cycles):
        owner[cycle], place[cycle], length[cycle] = k, np.arange(len(cycle)), len(cycle)
    arcs = (place[col] - place[row]) % length[row] + 1
    closes = (owner[row] == owner[col]) & (owner[row] >= 0) & (length[row] * arcs % 2 == 1)
    # The shortest arc of each cycle comes last, and is the one that stays.
    chords = np.flatnonzero(closes)[np.argsort(-arcs[closes], kind="stable")]
    odd = {owner[row[e]]: (place[row[e]], arcs[e]) for e in chords}
    mate = mate.copy()
    for k, cycle in enumerate(cycles):
        first, size = odd.get(k, (0, 0))
        kept, rest = np.split(np.roll(cycle, -first), [size])
        mate[kept], mate[rest[::2]], mate[rest[1::2]] = np.roll(kept, -1), rest[1::2], rest[::2]
    return mate


def _uncovered(row: Array, col: Array, mate: Array, cols: int) -> Pair:
    """The columns on alternating paths from unmatched ones, and the rows that meet none of them."""
    unmatched, matched = np.setdiff1d(np.arange(cols), mate), mate[row] >= 0
    order, _ = graphs.reached(col[matched], mate[row[matched]], cols, unmatched)
    reached = np.isin(np.arange(cols), order)
    return ~np.isin(np.arange(len(mate)), row[reached[col]]), reached


def _triangular_blocks(row: Array, col: Array, mate: Array, cols: int) -> Pair:
    is_matched = np.isin(np.arange(cols), mate)
    inside = (mate[row] >= 0) & is_matched[col]
    tails, heads = mate[row[inside]], col[inside]
    strong = graphs.components(tails, heads, cols, "strong")
    # SciPy promises no order of the strong components.
    order = TopologicalSorter[int](dict.fromkeys(strong[is_matched].tolist(), ()))
    apart = strong[tails] != strong[heads]
    for head, tail in np.column_stack([strong[heads], strong[tails]])[apart].tolist():
        order.add(head, tail)
    ordered, place = list(order.static_order()), np.full(cols, LEFT_OUT)
    place[ordered] = np.arange(len(ordered))
    return np.where(mate >= 0, place[strong[mate]], LEFT_OUT), place[strong]
