"""The two sides of a zero block over a number field, from their images modulo several primes."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from math import isqrt
from typing import Any

import numpy as np
from flint import fmpz_mat, nmod_mat

from ...budget import Check
from ...certificate import limits
from ...certificate.modular import PrimeField
from ...exact.field import NumberField
from .pencil import Pencil, residues_of, times_gamma
from .residues import Array, Subspace, product

Sides = list[Pencil]
"""Bases of V and U, each as a pencil of one matrix whose entries are in row-major order."""

_PROBES = 10
_GROUP = 16
# Short vectors this far ahead of the next one rarely occur by chance.
_TELLING_BITS = 10


class Joiner:
    """All but finitely many primes see the same bases.

    The others show zeros in other places, and as primes are combined only with their like, they do
    no harm.
    """

    def __init__(self, numbers: NumberField, random: np.random.Generator, check: Check) -> None:
        self._numbers, self._random, self._check = numbers, random, check
        self._groups: dict[tuple[bytes, ...], list[Remainders]] = {}
        self._primes: set[int] = set()
        self.bits = 0
        """The memory that the longer of the latest sides takes."""

    def guess(self, blocks: list[Sides], fields: list[PrimeField]) -> Sides | None:
        """Take in the images at each root modulo one prime. Returns likely sides, if it can."""
        key, *others = {
            tuple(index.tobytes() for side in block for index in (side.row, side.col))
            for block in blocks
        }
        if others or fields[0].prime in self._primes:
            return None
        self._primes.add(fields[0].prime)
        fresh = [Remainders(replace(side, field=self._numbers)) for side in blocks[0]]
        left, right = group = self._groups.setdefault(key, fresh)
        for side, images in zip(group, zip(*blocks, strict=True), strict=True):
            side.add([image.parts[0] for image in images], fields)
        self.bits = max(left.bits, right.bits)
        if (
            left.is_due()
            and (v := left.guess(self._random, self._check))
            and (u := right.guess(self._random, self._check))
        ):
            return [v, u]
        return None


class Remainders:
    """The nonzero entries of a basis `like` the given one, modulo a growing product of primes.

    They are an array for each power of γ. Each row has a pivot: an entry 1, alone in its column.
    """

    def __init__(self, like: Pencil) -> None:
        self._like = like
        self._values: Array = np.zeros((), object)
        self._modulus, self._primes, self._due = 1, 0, 0

    @property
    def bits(self) -> int:
        return self._values.size * self._modulus.bit_length()

    def add(self, images: list[Array], fields: list[PrimeField]) -> None:
        """Take in their image at each root modulo one prime. Rational numbers have just one."""
        field, prime = fields[0], fields[0].prime
        powers = nmod_mat(
            [[pow(x.root, k, prime) for k in range(len(fields))] for x in fields], prime
        )
        change = np.array([list(map(int, row)) for row in powers.inv().tolist()], np.int64)
        parts = product(change, np.stack(images), prime)
        known = np.asarray(self._values % prime, np.int64)
        digits = (parts - known) % prime * pow(self._modulus, -1, prime) % prime
        self._values = self._values + digits.astype(object) * self._modulus
        self._modulus, self._field, self._primes = self._modulus * prime, field, self._primes + 1

    def is_due(self) -> bool:
        """Whether enough primes have come since this was last true for another guess to pay."""
        if is_due := self._primes >= self._due:
            self._due = self._primes + 1 + self._primes // 16
        return is_due

    def guess(self, random: np.random.Generator, check: Check) -> Pencil | None:
        """A likely basis of integer rows, if the primes suffice."""
        return self._over_denominator(random) or self._short(random, check) or self._row_by_row()

    def _over_denominator(self, random: np.random.Generator) -> Pencil | None:
        """The basis times its common denominator, which makes all entries small at once."""
        found = self._multipliers(self._values.reshape(1, -1), random)
        if found is None or not (denominator := abs(found[0, 0])):
            return None
        if (numerators := self._small(self._values * denominator)) is None:
            return None
        row = self._like.row
        starts = np.flatnonzero(np.diff(row, prepend=-1))
        divisors = np.gcd.reduce(np.gcd.reduceat(numerators, starts, axis=1))
        return replace(self._like, parts=list(numerators // divisors[row]))

    def _row_by_row(self) -> Pencil | None:
        """Each row times its own denominator. In a sparse basis they may have little in common."""
        row, values, bound = self._like.row, self._least(self._values), isqrt(self._modulus // 4)
        for i in np.unique(row[(np.abs(values) > bound).any(axis=0)]):
            start, end = row.searchsorted((i, i + 1))
            entries, denominator = values[:, start:end], 1
            for x in entries.ravel():
                if abs(x := self._least(x * denominator)) > bound:
                    fraction = Fraction(x, self._modulus).limit_denominator(bound // denominator)
                    denominator *= fraction.denominator
                    if abs(self._least(x * fraction.denominator)) > bound:
                        return None
            entries[:] = self._least(entries * denominator)
        return replace(self._like, parts=list(values))

    def _short(self, random: np.random.Generator, check: Check) -> Pencil | None:
        """For a large dense basis, integer vectors that each combine a group of k rows.

        They are k times shorter than the denominator, so they take fewer primes and check faster.
        """
        like, parts, (_, count, width) = self._like, len(self._values), self._like.shape
        is_dense = 2 * (len(like.row) - count) > count * (width - count)
        if not is_dense or min(count, width - count) < _GROUP:
            return None
        if count * width > limits.DENSE_ENTRIES:
            return None
        basis = np.zeros((parts, count, width), object)
        basis[:, like.row, like.col] = self._values
        for group in np.array_split(np.arange(count), min(count, parts * count // _GROUP)):
            check()
            # Over ℤ, a row stands for its multiples by the powers of γ.
            multiples = [basis[:, group]]
            while len(multiples) < parts:
                multiples.append(times_gamma(multiples[-1], like.field))
            values = np.block(list(map(list, multiples)))
            if (multipliers := self._multipliers(values, random)) is None:
                return None
            residues = residues_of(np.hsplit(multipliers, parts), self._field)
            independent = Subspace.spanned_by(residues.T, self._field.prime).pivots
            rows = self._small(multipliers[independent] @ values)
            if rows is None or len(rows) < len(group):
                return None
            basis[:, group] = np.hsplit(rows, parts)
        return Pencil.of_matrix(basis, like.field)

    def _multipliers(self, values: Array, random: np.random.Generator) -> Array | None:
        """A basis of the integer vectors c that make c·values small, by lattice reduction.

        It looks at random sums of the columns. Several of them need little over half the primes
        that one fraction does.
        """
        count, subsets = len(values), random.integers(2, size=(_PROBES, values.shape[1])) > 0
        lattice = np.diag(np.array([1] * count + [self._modulus] * _PROBES, object))
        for k, subset in enumerate(subsets, start=count):
            lattice[:count, k] = values[:, subset].sum(axis=1) % self._modulus
        reduced = fmpz_mat(lattice.tolist()).lll(False, 0.9).tolist()[: count + 1]
        rows = np.array([list(map(int, row)) for row in reduced], object)
        if np.abs(rows[:count]).max() << _TELLING_BITS > np.abs(rows[count]).max():
            return None
        return rows[:count, :count]

    def _small(self, values: Array) -> Array | None:
        """The least residues, if they are all far less than the modulus."""
        least = self._least(values)
        return None if np.abs(least).max() << _TELLING_BITS > self._modulus else least

    def _least(self, values: Any) -> Any:
        half = self._modulus // 2
        return (values + half) % self._modulus - half
