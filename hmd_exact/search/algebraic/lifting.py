"""An exact zero block from the Wong sequence modulo one prime after another."""

from __future__ import annotations

from dataclasses import replace
from math import gcd

import numpy as np
from flint import fmpz_mat

from ...certificate.limits import CertificateError, LimitError
from ...certificate.rank.modular import Field
from ...certificate.rank.shrunk_subspace import ZeroBlock, zero_block
from ...exact.tensor import Tensor
from ..settings import Budget
from .residues import Array, Subspace
from .sampler import Sampler
from .support import Pencil
from .wong import smallest_zero_block

_PROBES = 8
# A shortest vector this far ahead of the next one rarely occurs by chance.
_TELLING_BITS = 10


class TooSmall(Exception):
    """An element of the blow-up falls short of the rank."""


def lift(pencil: Pencil, size: int, sampler: Sampler, budget: Budget) -> ZeroBlock | None:
    """The checked zero block that gives the pencil's rank, or None if the rank is full.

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
        if (found := group.attempt(pencil, sampler)) is not None:
            return found


class _Group:
    """The primes that agree on the pivots of V and of U."""

    def __init__(self, like: tuple[Subspace, Subspace]) -> None:
        self.sides = [Remainders(side) for side in like]
        self._primes = self._due = 0

    def attempt(self, pencil: Pencil, sampler: Sampler) -> ZeroBlock | None:
        """After each new prime: the zero block, if an attempt is due and the checker accepts it."""
        self._primes += 1
        if self._primes < self._due:
            return None
        self._due = self._primes + 1 + self._primes // 16
        guesses = []
        for side in self.sides:
            if (guess := side.guess(sampler.arrays)) is None:
                return None
            guesses.append(as_tensor(guess))
        try:
            return zero_block(guesses[0], guesses[1], pencil.tensor())
        except LimitError:
            raise
        except CertificateError:
            return None


class Remainders:
    """A basis that is the identity on its pivots, known modulo a growing product of primes."""

    def __init__(self, like: Subspace) -> None:
        self._pivots, self._free = like.pivots, like.free
        self._values: Array = np.zeros((), object)
        self._modulus = 1

    def add(self, images: list[Subspace], field: Field) -> None:
        """Take in its image with i ↦ root, and for complex input also that with i ↦ −root."""
        prime, parts = field.prime, [image.basis[:, self._free] for image in images]
        if len(parts) == 2:
            real = (parts[0] + parts[1]) % prime * pow(2, -1, prime)
            parts = [real, (parts[0] - parts[1]) % prime * pow(2 * field.root, -1, prime)]
        known = np.asarray(self._values % prime, np.int64)
        digits = (np.stack(parts) - known) % prime * pow(self._modulus, -1, prime) % prime
        self._values = self._values + digits.astype(object) * self._modulus
        self._modulus *= prime

    def guess(self, random: np.random.Generator) -> list[Array] | None:
        """The likely basis as integer rows, real and imaginary parts, if the primes suffice."""
        denominator, modulus = self._denominator(random), self._modulus
        if denominator is None:
            return None
        numerators = (self._values * denominator + modulus // 2) % modulus - modulus // 2
        if np.abs(numerators).max(initial=0) << _TELLING_BITS > modulus:
            return None
        count = len(self._pivots)
        rows = np.zeros((len(numerators), count, count + len(self._free)), object)
        rows[:, :, self._free] = numerators
        rows[0, np.arange(count), self._pivots] = denominator
        for i in range(count):
            rows[:, i] //= gcd(*rows[:, i].ravel())
        return list(rows)

    def _denominator(self, random: np.random.Generator) -> int | None:
        """The common denominator, which makes random sums of the entries small all at once.

        Lattice reduction on several sums needs little over half the primes that one fraction does.
        """
        values = self._values.ravel()
        subsets = random.integers(2, size=(_PROBES, len(values))).astype(bool)
        lattice = fmpz_mat(_PROBES + 1, _PROBES + 1)
        lattice[0, 0] = 1
        for k, subset in enumerate(subsets, start=1):
            lattice[0, k], lattice[k, k] = values[subset].sum() % self._modulus, self._modulus
        first, second, *_ = lattice.lll().tolist()
        if max(map(abs, first)) << _TELLING_BITS > max(map(abs, second)):
            return None
        return abs(int(first[0])) or None


def as_tensor(parts: list[Array]) -> Tensor:
    """The matrix with these real and imaginary parts, stored sparsely."""
    positions = np.flatnonzero(np.any([part != 0 for part in parts], axis=0))
    real, *imag = (part.ravel()[positions].tolist() for part in parts)
    return Tensor(parts[0].shape, real, imag[0] if imag else None, 1, positions.tolist())
