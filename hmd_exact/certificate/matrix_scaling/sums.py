"""The row and column sums that a scaling is to have."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from flint import arb, fmpq, fmpz

from .. import limits
from ..document import Node
from ..limits import require_within

SIDES = ("rows", "columns")


@dataclass(frozen=True)
class Sums:
    """The `numerators` of the rows and of the columns. Their totals are equal and positive."""

    numerators: tuple[list[int], list[int]]
    denominator: int

    @classmethod
    def uniform(cls, height: int, width: int) -> Sums:
        return cls(([width] * height, [height] * width), height * width)

    @classmethod
    def read(cls, parameters: Node, shape: Sequence[int]) -> Sums:
        sides = [parameters[side].rationals(size) for side, size in zip(SIDES, shape, strict=True)]
        for side, values in zip(SIDES, sides, strict=True):
            parameters[side].require(min(values) >= 0, "must be nonnegative")
        common, largest = fmpz(1), max(map(max, sides)).ceil()
        most = min(limits.SUM_BITS, limits.PRODUCT_BITS // sum(shape))
        for value in (*sides[0], *sides[1]):
            common = common.lcm(value.q)
            length = common.bit_length() + largest.bit_length()
            require_within(length, most, "the sums' length in bits over a common denominator")
        rows, cols = ([int((value * common).p) for value in side] for side in sides)
        parameters.require(sum(rows) == sum(cols) > 0, "must have equal, positive totals")
        return cls((rows, cols), int(common))

    @property
    def total(self) -> fmpq:
        return fmpq(sum(self.numerators[0]), self.denominator)

    def of(self, side: int, lines: Iterable[int]) -> fmpq:
        """The total of some rows (side 0) or columns (side 1)."""
        return fmpq(sum(map(self.numerators[side].__getitem__, lines)), self.denominator)

    def error(self, marginals: list[list[arb]]) -> arb:
        """The larger of the two ℓ¹ distances from the marginals."""
        rows, cols = (sum(map(abs, side), arb(0)) for side in self._gaps(marginals, arb(1)))
        return rows.max(cols) / self.denominator

    def squared_distance(self, marginals: list[list[arb]]) -> arb:
        """From the multiple of the marginals that has the same total."""
        rows, cols = self._gaps(marginals, arb(self.total) / sum(marginals[0], arb(0)))
        return sum((gap * gap for gap in rows + cols), arb(0)) / self.denominator**2

    def _gaps(self, marginals: list[list[arb]], multiple: arb) -> list[list[arb]]:
        multiple *= self.denominator
        return [
            [mass * multiple - wanted for mass, wanted in zip(*pair, strict=True)]
            for pair in zip(marginals, self.numerators, strict=True)
        ]
