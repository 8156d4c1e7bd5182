"""An exact zero block from the Wong sequence modulo one prime after another."""

from __future__ import annotations

from dataclasses import replace
from itertools import product

import numpy as np

from ...certificate.rank.shrunk_subspace import ZeroBlock
from ...exact.tensor import Tensor
from ..settings import Budget
from .remainders import Remainders
from .residues import Array, Subspace
from .sampler import Sampler
from .support import Pencil
from .wong import smallest_zero_block


class TooSmall(Exception):
    """An element of the blow-up falls short of the rank."""


def lift(pencil: Pencil, size: int, sampler: Sampler, budget: Budget) -> ZeroBlock | None:
    """The zero block that gives the pencil's rank, or None if the rank is full.

    The smallest shrunk subspace is unique, so all but finitely many primes see the same one. The
    others show other pivots, and as primes are combined only with their like, they do no harm.
    """
    groups: dict[tuple[bytes, ...], _Group] = {}
    used: set[int] = set()
    while True:
        if (field := sampler.field()).prime in used:
            continue
        used.add(field.prime)
        blocks = []
        for root in (field.root, field.prime - field.root)[: len(pencil.parts)]:
            embedding = replace(field, root=root)
            block = smallest_zero_block(pencil, embedding, size, sampler.arrays, budget)
            if block is None:
                raise TooSmall
            if block[0].codim + block[1].codim == min(pencil.shape[1:]):
                return None
            blocks.append(block)
        key, *others = {tuple(side.pivots.tobytes() for side in block) for block in blocks}
        if others:
            continue
        group = groups.setdefault(key, _Group(blocks[0]))
        for side, images in zip(group.sides, zip(*blocks, strict=True), strict=True):
            side.add(list(images), field)
        if (found := group.attempt(pencil, sampler, budget)) is not None:
            return found


class _Group:
    """The primes that agree on the pivots of V and of U."""

    def __init__(self, like: tuple[Subspace, Subspace]) -> None:
        self.sides = [Remainders(side) for side in like]
        self._primes = self._due = 0

    def attempt(self, pencil: Pencil, sampler: Sampler, budget: Budget) -> ZeroBlock | None:
        """After each new prime: the zero block, if an attempt is due and passes its test."""
        self._primes += 1
        if self._primes < self._due:
            return None
        self._due = self._primes + 1 + self._primes // 16
        guesses = []
        for side in self.sides:
            if (guess := side.guess(sampler.arrays, budget.check)) is None:
                return None
            guesses.append(guess)
        left, right = guesses
        if not _seems_to_vanish(left, pencil, right, sampler.arrays):
            return None
        return ZeroBlock(as_tensor(left), as_tensor(right))


def _seems_to_vanish(
    left: Array, pencil: Pencil, right: Array, random: np.random.Generator
) -> bool:
    """Whether x·V·(Σ zᵢ·Aᵢ)·Uᵀ·y = 0 over ℤ[i], for random x, y and z.

    Whatever the input, a wrong guess passes with probability below 2⁻⁶⁰, and then the checker
    refuses it.
    """

    def drawn(count: int) -> Array:
        return random.integers(1 << 62, size=count).astype(object)

    v, u = (drawn(side.shape[1]) @ side for side in (left, right))
    # The long sums are taken first: one for each run of entries in a row of a matrix.
    starts = np.flatnonzero(np.diff(pencil.variable * pencil.shape[1] + pencil.row, prepend=-1))
    rows = v[:, pencil.row[starts]] * drawn(pencil.shape[0])[pencil.variable[starts]]
    total = [0, 0]
    for (a, values), (b, side) in product(enumerate(pencil.parts), enumerate(u)):
        sums = np.add.reduceat(values * side[pencil.col], starts)
        for power_of_i, term in enumerate(rows @ sums, start=a + b):
            total[power_of_i % 2] += (-1) ** (power_of_i // 2) * term
    return not any(total)


def as_tensor(parts: Array) -> Tensor:
    """The matrix with these real and imaginary parts, stored sparsely."""
    positions = np.flatnonzero(np.any([part != 0 for part in parts], axis=0))
    real, *imag = (part.ravel()[positions].tolist() for part in parts)
    return Tensor(parts[0].shape, real, imag[0] if imag else None, 1, positions.tolist())
