"""Exact flags, read from an iterate. A wrong guess only gives a weak cut.

Elimination with pivoting on g†g finds the directions that g stretches most. Along the descent
these converge to the optimal flags, as the ratio of g†g's eigenvalues falls.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

from ...budget import Check, unlimited
from ...descent.dyadic import Midpoints, fixed_point, magnitude, midpoints
from ...exact.arb_precision import workprec
from ...exact.matrix import RingMatrix
from ...symbolic.approximation import nearest_quotient
from ...symbolic.conversions import Row, echelon_rows, primitive_rows, rows_of, stack, unit_row
from .lattice import Lattice

_LEAST_GAP_BITS = 6
_NOISE_BITS = 4
# A partial quotient this large rarely occurs by chance, so it marks the end of the true fraction.
_TELLING_QUOTIENT = 1 << 9

_Pivoting = Callable[[Midpoints, list[int]], tuple[int, int] | None]
"""The next pivot's row and column, given what is left of the matrix and its free columns."""


@dataclass(frozen=True)
class Flag:
    """An invertible `basis` whose rows come in groups of these `sizes`, by falling weight.

    The rows after any number of groups span one subspace of the flag.
    """

    basis: RingMatrix
    sizes: tuple[int, ...]

    @classmethod
    def trivial(cls, size: int) -> Flag:
        return cls(RingMatrix.identity(size), (size,))

    @classmethod
    def standard(cls, size: int) -> Flag:
        """The given basis, with a weight of its own for each vector."""
        return cls(RingMatrix.identity(size), (1,) * size)

    def reduced(self, check: Check = unlimited) -> Flag:
        """The same flag in its echelon basis, whose entries are as short as its subspaces'."""
        given, size = rows_of(self.basis), self.basis.cols
        by_pivot: dict[int, Row] = {}
        for dim in accumulate(reversed(self.sizes)):
            check()
            for row in reversed(echelon_rows(stack(given[-dim:], size))):
                by_pivot.setdefault(next(j for j, x in enumerate(row[0]) if x), row)
        return Flag(primitive_rows(stack(reversed(by_pivot.values()), size)), self.sizes)


def read_flag(matrix: RingMatrix, lattice: Lattice | None = None, check: Check = unlimited) -> Flag:
    """The flag of those subspaces stretched by g that reconstruct and are nested.

    It lies over the field of the `lattice`, or over ℚ(i) if there is none.
    """
    stages, bits = eliminate(matrix, check), precision_for(matrix) // 2
    gaps = {j: a.size - b.size for j, (a, b) in enumerate(pairwise(stages), start=1)}
    dims = sorted((j for j in gaps if gaps[j] >= _LEAST_GAP_BITS), key=lambda j: -gaps[j])
    return _flag(stages, matrix.cols, {dim: bits + gaps[dim] for dim in dims}, lattice, check)


def round_flag(
    matrix: RingMatrix, sizes: Sequence[int], lattice: Lattice | None, check: Check
) -> Flag:
    """The exact flag close to that of an approximate basis, as far as it reconstructs."""
    size, precision = matrix.cols, precision_for(matrix)

    def largest(rest: Midpoints, free: list[int]) -> tuple[int, int] | None:
        row = len(free) - 1
        column = max(free, key=lambda j: abs(rest[row, j]).mid())
        return (row, column) if abs(rest[row, column]).mid() > 0 else None

    stages = _stages(matrix, precision, largest, check)
    dims = (dim for dim in accumulate(sizes[:0:-1]) if dim <= len(stages))
    return _flag(stages, size, dict.fromkeys(dims, precision // 2), lattice, check)


def _flag(
    stages: list[Stage], size: int, wanted: dict[int, int], lattice: Lattice | None, check: Check
) -> Flag:
    """The flag of the stages' first rows, tried for each dimension `wanted` at its own bits."""
    chain: dict[int, RingMatrix] = {}
    for dim, bits in wanted.items():
        check()
        subspace = _reconstruct(stages[:dim], size, bits, lattice, check)
        if subspace is not None and all(_nested(subspace, other) for other in chain.values()):
            chain[dim] = subspace
    if not chain:
        return Flag.trivial(size)
    # The pivots are nested, so each subspace's last rows extend a basis of the one before.
    dims = [0, *sorted(chain)]
    rows = [row for low, high in pairwise(dims) for row in rows_of(chain[high])[low:]]
    pivots = {stage.pivot for stage in stages[: len(rows)]}
    rows += [unit_row(j, size) for j in range(size) if j not in pivots]
    sizes = [high - low for low, high in pairwise([*dims, size])]
    return Flag(primitive_rows(stack(rows[::-1], size)), tuple(sizes[::-1]))


def _reconstruct(
    stages: list[Stage], size: int, bits: int, lattice: Lattice | None, check: Check
) -> RingMatrix | None:
    entries = stages[-1].echelon.entries()[: len(stages) * size]
    real, imag = (
        [fixed_point(getattr(x, part), bits) for x in entries] for part in ("real", "imag")
    )
    if lattice is not None:
        numbers = lattice.numerators(zip(real, imag, strict=True), bits, check)
        return None if numbers is None else RingMatrix.from_entries(len(stages), size, numbers)
    denominator = common_denominator(filter(None, real + imag), bits)
    if denominator is None:
        return None
    parts = ([nearest_quotient(x * denominator, bits) for x in part] for part in (real, imag))
    return RingMatrix.from_entries(len(stages), size, *parts)


def _nested(first: RingMatrix, second: RingMatrix) -> bool:
    both = stack(rows_of(first) + rows_of(second), first.cols)
    return both.rank() == max(first.rows, second.rows)


def common_denominator(values: Iterable[int], bits: int) -> int | None:
    """The likely common denominator of numbers given as integers over 2^bits, if there is one."""
    denominator, unit, noise = 1, 1 << bits, 0
    for value in values:
        # A value that fits about as well as the earlier ones needs no continued fraction.
        if abs((value * denominator + unit // 2) % unit - unit // 2) < noise * denominator:
            continue
        factor = _denominator(value * denominator, unit, bits - 16 - denominator.bit_length())
        if factor is None:
            return None
        denominator *= factor
        error = abs((value * denominator + unit // 2) % unit - unit // 2)
        noise = max(noise, (error // denominator + 1) << _NOISE_BITS)
    return denominator


def _denominator(numerator: int, unit: int, accuracy: int) -> int | None:
    """The denominator of the convergent that precedes the largest partial quotient."""
    best, largest = None, _TELLING_QUOTIENT
    previous, current, remainder = 0, 1, numerator % unit
    # Only quotients that the accuracy can resolve are evidence.
    while (room := accuracy - 2 * current.bit_length()) > largest.bit_length():
        quotient = min(unit // remainder, 1 << room) if remainder else 1 << room
        if quotient > largest:
            best, largest = current, quotient
        if quotient == 1 << room:
            break
        previous, current = current, quotient * current + previous
        unit, remainder = remainder, unit % remainder
    return best


@dataclass(frozen=True)
class Stage:
    """One step of the elimination, which splits off about 2^`size`·row†·row from g†g.

    `row` has a 1 in the column `pivot`. `echelon` is the reduced echelon form of the rows so far,
    padded with zero rows to a square.
    """

    pivot: int
    size: int
    row: Midpoints
    echelon: Midpoints


def precision_for(matrix: RingMatrix) -> int:
    return 2 * matrix.bits() + 128


def eliminate(matrix: RingMatrix, check: Check = unlimited) -> list[Stage]:
    """The stages of g†g in order of falling size. There are fewer than n if g is singular."""
    precision, gram = precision_for(matrix), matrix.adjoint() @ matrix
    least = gram.bits() - precision + 32

    def largest(rest: Midpoints, free: list[int]) -> tuple[int, int] | None:
        pivot = max(free, key=lambda i: rest[i, i].real.mid())
        top = rest[pivot, pivot].real.mid()
        return (pivot, pivot) if top > 0 and magnitude(top) >= least else None

    return _stages(gram, precision, largest, check)


def _stages(matrix: RingMatrix, precision: int, choose: _Pivoting, check: Check) -> list[Stage]:
    size = matrix.cols
    stages: list[Stage] = []
    with workprec(precision):
        rest = midpoints(matrix)
        kind, free = type(rest), list(range(size))
        echelon = kind(size, size)
        while free and (place := choose(rest, free)):
            check()
            top, (source, pivot) = rest[place], place
            row = (kind(1, size, [rest[source, j] for j in range(size)]) / top).mid()
            rest = (rest - kind(size, 1, [rest[i, pivot] for i in range(size)]) * row).mid()
            column = [echelon[i, pivot] - (i == len(stages)) for i in range(size)]
            echelon = (echelon - kind(size, 1, column) * row).mid()
            free.remove(pivot)
            stages.append(Stage(pivot, magnitude(abs(top)), row, echelon))
    return stages
