"""The upper bound on a tuple's rank, improved one direct summand at a time."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from itertools import chain

import numpy as np

from ...budget import Budget
from ...certificate.rank.shrunk_subspace import ZeroBlock
from ...exact.tensor import Tensor
from . import wong
from .lifting import TooSmall, lift
from .pattern import NonzeroPattern
from .pencil import Pencil
from .residues import Array
from .sampler import Sampler


class Summands:
    """Each starts with the zero block of its support, and is `settled` once its rank is known."""

    def __init__(self, tensor: Tensor) -> None:
        self.tensor, self.support = tensor, NonzeroPattern.of(tensor)
        self.settled = self.support.matchings <= 1
        self._lifted: dict[int, tuple[ZeroBlock, tuple[Array, Array]]] = {}

    @property
    def bounds(self) -> Array:
        bounds = self.support.matchings.copy()
        for component, (block, _) in self._lifted.items():
            bounds[component] = block.bound
        return bounds

    def settle(
        self, components: Iterable[int], size: int, sampler: Sampler, budget: Budget
    ) -> bool:
        """Run the Wong sequence on those that are open. Returns whether it settled any."""
        before = self.settled.sum()
        for component in components:
            if self.settled[component]:
                continue
            pencil, rows, cols = self._pencil.restricted(self._entries[component])
            if not wong.fits(pencil, size * sampler.degree):
                continue
            try:
                block = lift(pencil, size, sampler, budget)
            except TooSmall:
                continue
            if block is not None and block.bound < self.support.matchings[component]:
                self._lifted[component] = block, (rows, cols)
            self.settled[component] = True
        return self.settled.sum() > before

    def forget_largest(self) -> bool:
        """Go back to the support's zero block in the larger half of the lifted summands, if any."""

        def bits(component: int) -> int:
            block, _ = self._lifted[component]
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
        for block, indices in self._lifted.values():
            side, index = (block.left, block.right)[axis], indices[axis].tolist()
            entries += [
                ((count + at // len(index)) * dim + index[at % len(index)], re, im)
                for at, re, im in side.nonzero()
            ]
            count += side.shape[0]
        positions, real, imag = zip(*entries, strict=True)
        return Tensor((count, dim), real, imag if any(imag) else None, 1, positions)

    @cached_property
    def _pencil(self) -> Pencil:
        return Pencil.of(self.tensor)

    @cached_property
    def _entries(self) -> list[Array]:
        """The places in the pencil of each component's entries."""
        owner = self.support.components[0][self._pencil.row]
        ends = np.bincount(owner, minlength=len(self.settled)).cumsum()
        return np.split(owner.argsort(kind="stable"), ends[:-1])
