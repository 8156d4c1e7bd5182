"""From the matrix to the part that the engines work on, and from their results to witnesses."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from math import floor, gcd

import numpy as np
from flint import arb, fmpq

from ... import encoding
from ...certificate.matrix_scaling.flows import sum_of_roots
from ...certificate.matrix_scaling.scaling import MatrixScaling
from ...certificate.matrix_scaling.sums import SIDES
from ...descent.arithmetic import Array
from ...descent.dyadic import magnitude
from ...encoding import Json
from ...exact.tensor import Tensor
from .balanced_flow import Balance
from .bipartite import Bipartite

_VANISHING = 1000
"""The entries in the rows, or in the columns, whose sums are to be 0 add up to ε over this."""


@dataclass(frozen=True)
class Findings:
    """The flow and the Hall set, and an enclosure that they prove without the factors."""

    witnesses: Json
    enclosure: tuple[fmpq, fmpq]


class Core:
    """The nonzero entries whose row and column are both to have a positive sum.

    `matrix` has rational entries, which are near those of the problem. `weights` has the wanted
    sum of each node of the `support`, in a unit for the rows and another for the columns.
    """

    def __init__(self, problem: MatrixScaling, matrix: Tensor) -> None:
        self._problem, self._matrix, self._sums = problem, matrix, problem.sums
        self._whole, nonzero = Bipartite.of(matrix)
        wanted = [np.array(side, object) for side in self._sums.numerators]
        kept = [side[lines] > 0 for side, lines in zip(wanted, nonzero, strict=True)]
        self.support, places = self._whole.among(*kept)
        self._lines = [nonzero[side][places[side]] for side in (0, 1)]
        self._vanishing = [nonzero[side][~kept[side]] for side in (0, 1)]
        self._units = [gcd(*side) for side in self._sums.numerators]
        self.weights = np.concatenate(
            [wanted[side][self._lines[side]] // self._units[side] for side in (0, 1)]
        )

    def findings(self, balance: Balance | None) -> Findings:
        """There is no balance if the support is empty."""
        # The rows that send nothing or are overloaded violate Hall's condition the most.
        hall_set = np.flatnonzero(np.array(self._sums.numerators[0], object))
        if balance is not None:
            content = balance.demand * self._units[0] <= balance.supply * self._units[1]
            hall_set = np.setdiff1d(hall_set, self._lines[0][content[: self.support.height]])
        if balance is None or (len(hall_set) and self._problem.prescribed):
            # No point of the polytope is further from another than this.
            return Findings({"hall_set": hall_set.tolist()}, (fmpq(0), 4 * self._sums.total**2))
        flow = balance.flow
        if not len(hall_set) and not balance.inside.all():
            hall_set = np.sort(self._lines[0][balance.tight_rows()])
        elif not len(hall_set) and self.support is self._whole:
            flow = balance.positive_flow()
        witnesses = {"flow": self._flow(flow), "hall_set": hall_set.tolist() or None}
        if self._problem.prescribed:
            return Findings(witnesses, (fmpq(0), fmpq(0)))
        loads = map(fmpq, *(x[self.support.height :] for x in (balance.demand, balance.supply)))
        return Findings(witnesses, sum_of_roots(Counter(loads)))

    def _flow(self, flow: Array) -> Json:
        (rows, cols), used, shape = self._lines, flow > 0, self._matrix.shape
        positions = None
        if used.sum() < self._matrix.size:
            places = rows[self.support.rows[used]] * shape[1] + cols[self.support.cols[used]]
            positions = places.tolist()
        return encoding.array(Tensor(shape, flow[used].tolist(), positions=positions))

    def scaling(self, factors: tuple[Array, Array], epsilon: fmpq, digits: int) -> Json:
        """The witness for the matrix as given. A zero line gets the factor 1.

        `factors` bring the numerators of the support to the total 1.
        """
        unit = arb(self._sums.total * self._matrix.denominator)
        sides, lines = [factors[0] * unit, factors[1]], list(self._lines)
        if self._is_symmetric():
            # The transpose of a solution is one too, and so is their geometric mean.
            sides = [np.array([x.sqrt() for x in sides[0] * sides[1]], object)] * 2
        elif self.support.nodes:
            # Only the products matter, so the two sides are centred on each other.
            centres = [np.mean([_magnitude(x) for x in side]) for side in sides]
            shift = arb(10) ** round((centres[1] - centres[0]) / 2)
            sides = [sides[0] * shift, sides[1] / shift]
        for side, vanishing in enumerate(self._vanishing):
            if len(vanishing):
                largest = max([arb(1), *(factor.mid() for factor in sides[1 - side])])
                small = unit * epsilon / (_VANISHING * self._whole.numerators.sum()) / largest
                power = arb(10) ** min(0, floor(_magnitude(small)))
                sides[side] = np.append(sides[side], np.full(len(vanishing), power))
                lines[side] = np.append(lines[side], vanishing)
        parts = zip(SIDES, sides, lines, self._matrix.shape, strict=True)
        return {name: _decimals(side, places, size, digits) for name, side, places, size in parts}

    def _is_symmetric(self) -> bool:
        """Whether the problem stays the same when the rows and the columns change places."""
        if self._sums.numerators[0] != self._sums.numerators[1]:
            return False
        support = self.support
        if not all(np.array_equal(rows, cols) for rows, cols in (self._lines, self._vanishing)):
            return False
        # Sorting is the slow part, and the first row mostly settles it.
        if not np.array_equal(*(support.numerators[x == 0] for x in (support.rows, support.cols))):
            return False
        order = np.argsort(support.cols, kind="stable")
        is_mirrored = np.array_equal(support.rows[order], support.cols)
        return is_mirrored and np.array_equal(support.numerators[order], support.numerators)


def _decimals(factors: Iterable[arb], places: Array, size: int, digits: int) -> Json:
    mantissas, exponents = [1] * size, [0] * size
    for place, factor in zip(places.tolist(), factors, strict=True):
        exponents[place] = floor(_magnitude(factor)) - digits + 1
        scaled = factor / arb(10) ** exponents[place] + 0.5
        mantissas[place] = int(scaled.mid().floor().unique_fmpz())
    return {"mantissas": encoding.integers(mantissas), "exponents": exponents}


def _magnitude(factor: arb) -> float:
    """log₁₀ of the factor, less at most 0.31."""
    return (magnitude(factor) - 1) * 0.3010299956639812
