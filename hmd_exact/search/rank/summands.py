"""The upper bound on a tuple's rank, improved one direct summand at a time."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np

from ...budget import Budget
from ...certificate.limits import LimitError
from ...certificate.rank.shrunk_subspace import ZeroBlock
from ...exact.tensor import Tensor
from . import wong
from .lifting import dense_sides, enlargement, lift, sparse_sides
from .pattern import NonzeroPattern, Pair, places_by_label
from .pencil import Pencil
from .pivoting import TimedAllowance, is_sparse
from .residues import Array
from .sampler import Sampler
from .sparse_wong import SparseElement

_SMALL_REST = 1 << 16


class _Lifted(NamedTuple):
    """A zero block, the rows and columns that it stands on, and its bound on the whole summand."""

    block: ZeroBlock
    lines: Pair
    bound: int


class Summands:
    """Each starts with the zero block of its support, and is `settled` once its rank is known.

    One whose zero block is past the limits is settled too, and `abandoned`.
    """

    def __init__(self, tensor: Tensor, *, is_core: bool = False) -> None:
        self.tensor, self.support, self._is_core = tensor, NonzeroPattern.of(tensor), is_core
        self.settled = self.support.matchings <= 1
        self.abandoned = np.zeros_like(self.settled)
        self._lifted: dict[int, _Lifted] = {}

    @property
    def bounds(self) -> Array:
        bounds = self.support.matchings.copy()
        for component, lifted in self._lifted.items():
            bounds[component] = lifted.bound
        return bounds

    def settle(
        self, components: Iterable[int], size: int, sampler: Sampler, budget: Budget
    ) -> bool:
        """Run the Wong sequence on those that are open. Returns whether it settled any."""
        before = self.settled.sum()
        for component in components:
            if not self.settled[component]:
                with suppress(wong.TooSmall):
                    self._settle(component, size, sampler, budget)
                    self.settled[component] = True
        return self.settled.sum() > before

    def _settle(self, component: int, size: int, sampler: Sampler, budget: Budget) -> None:
        pencil, rows, cols = self.pencil.restricted(self._entries(component))
        fits = wong.fits(pencil, size * sampler.degree * enlargement(pencil))
        if is_sparse(len(pencil.row), len(rows) * len(cols)):
            with suppress(LimitError):
                self._settle_sparse(component, pencil, (rows, cols), size, sampler, budget)
                return
            if not fits:
                self.abandoned[component] = True
                return
        if not fits:
            raise wong.TooSmall
        self._keep(component, lift(dense_sides, pencil, size, sampler, budget), (rows, cols))

    def _settle_sparse(
        self,
        component: int,
        pencil: Pencil,
        lines: Pair,
        size: int,
        sampler: Sampler,
        budget: Budget,
    ) -> None:
        """By way of its core, if that is smaller. The core may well be a direct sum."""
        part = pencil
        if not self._is_core:
            rank, (rows, cols) = _core(pencil, size, sampler, budget)
            if rank == self.support.matchings[component]:
                return
            part = pencil.submatrix(rows, cols)
        if part.shape == pencil.shape:
            self._keep(component, lift(sparse_sides, pencil, size, sampler, budget), lines)
            return
        if not len(part.row):
            raise wong.TooSmall
        inner = Summands(part.tensor(), is_core=True)
        try:
            inner.settle(range(len(inner.settled)), size, sampler, budget)
        finally:
            self._keep(component, inner.zero_block(), (lines[0][rows], lines[1][cols]))
        self.abandoned[component] = inner.abandoned.any()
        if not self.abandoned[component] and self._bound(component) > rank:
            raise wong.TooSmall

    def _bound(self, component: int) -> int:
        lifted = self._lifted.get(component)
        return int(self.support.matchings[component]) if lifted is None else lifted.bound

    def _keep(self, component: int, block: ZeroBlock | None, lines: Pair) -> None:
        if block is not None:
            rows, cols = (int(side[component]) for side in self.support.sides)
            bound = rows + cols - block.left.shape[0] - block.right.shape[0]
            if bound < self._bound(component):
                self._lifted[component] = _Lifted(block, lines, bound)

    def forget_largest(self) -> bool:
        """Go back to the support's zero block in the larger half of the lifted summands, if any."""

        def bits(component: int) -> int:
            block = self._lifted[component].block
            sides = block.left, block.right
            return sum(x.bit_length() for side in sides for x in chain(*side.layers()))

        ordered = sorted(self._lifted, key=bits)
        self._lifted = {key: self._lifted[key] for key in ordered[: len(ordered) // 2]}
        return bool(ordered)

    def zero_block(self) -> ZeroBlock | None:
        """The direct sum of the zero blocks, unless it says no more than the format does."""
        if self.bounds.sum() == min(self.tensor.shape[1:]):
            return None
        return ZeroBlock(self._side(0), self._side(1))

    def _side(self, axis: int) -> Tensor:
        dim, is_lifted = self.tensor.shape[1 + axis], np.zeros(len(self.settled), bool)
        is_lifted[list(self._lifted)] = True
        unit = self.support.uncovered[axis] & ~is_lifted[self.support.components[axis]]
        entries = [(i * dim + j, 1, 0) for i, j in enumerate(np.flatnonzero(unit).tolist())]
        count = len(entries)
        for block, indices, _ in self._lifted.values():
            side, index = (block.left, block.right)[axis], indices[axis].tolist()
            entries += [
                ((count + at // len(index)) * dim + index[at % len(index)], re, im)
                for at, re, im in side.nonzero()
            ]
            count += side.shape[0]
        positions, real, imag = zip(*entries, strict=True)
        return Tensor((count, dim), real, imag if any(imag) else None, 1, positions)

    @cached_property
    def pencil(self) -> Pencil:
        return Pencil.of(self.tensor)

    @cached_property
    def _entries(self) -> Callable[[int], Array]:
        """The places in the pencil of each component's entries."""
        return places_by_label(self.support.components[0][self.pencil.row])


def _core(pencil: Pencil, size: int, sampler: Sampler, budget: Budget) -> tuple[int, Pair]:
    """The rank of a random element, and marks on the rows and the columns in which it is lost.

    Each other line adds 1 to the rank. So a zero block of this submatrix serves the whole pencil.
    """
    budget.tick()
    (field,), whole = sampler.roots(pencil.field, 1, budget.check), size * sampler.degree
    work = TimedAllowance(len(pencil.row), whole, budget.check)
    if wong.fits(pencil, whole):
        # If more than half of each side fills in, the dense sequence is faster.
        work.dense_rest = max(_SMALL_REST, pencil.shape[1] * pencil.shape[2] * whole**2 // 4)
    element = SparseElement(pencil, field, size, sampler, work)
    rank, cols = element.rank, element.free_columns()
    if rank % whole:
        raise wong.TooSmall
    del element
    work = TimedAllowance(len(pencil.row), whole, budget.check)
    across = pencil.where(cols[pencil.col]).transposed()
    rows = SparseElement(across, field, size, sampler, work).free_columns()
    return rank // whole, (rows, cols)
