"""Recognising numbers of a field other than ℚ(i) from their digits, by lattice reduction.

A number x is sought as a/b, with a and b short in the lattice that the tensor's entries span. For a
field of degree r, that takes about 2r times their length in bits. Rational coefficients of x in the
powers of γ would take r² times.
"""

from __future__ import annotations

from collections.abc import Iterable

from flint import acb_poly, fmpq_poly, fmpz_mat

from ...budget import Check
from ...descent.dyadic import fixed_point
from ...exact.arb_precision import workprec
from ...exact.block import Block
from ...exact.field import GAUSSIAN, Column, NumberField, layers_of, roots_of
from ...exact.matrix import RingMatrix
from ...exact.sparse import SparseBlock
from ...symbolic.approximation import approximated
from ...symbolic.conversions import select
from ...symbolic.dependence import independent_rows
from ...symbolic.fields import as_polynomial, inverse, over_denominator

# A relation that holds to so many more bits than it was sought at rarely does so by chance.
_TELLING_BITS = 14
_FIRST_SCALE, _MOST_ENTRIES = 12, 4096


class Lattice:
    def __init__(self, field: NumberField, entries: Column) -> None:
        self.field, self._basis = field, _short_basis(field, _spanning(field, entries))

    @classmethod
    def of(cls, block: Block | SparseBlock) -> Lattice | None:
        """None over ℚ(i), where continued fractions do this job."""
        if block.field is GAUSSIAN:
            return None
        if isinstance(block, Block):
            return cls(block.field, block.matrix.parts()[0])
        return cls(block.field, [x for x, _ in block.entries.values()])

    def numerators(
        self, values: Iterable[tuple[int, int]], bits: int, check: Check
    ) -> Column | None:
        """Numbers given by their parts over 2^bits, times a common denominator, if all show."""
        row = RingMatrix.from_entries(1, len(self._basis), self._basis)
        real, *imag = approximated(row, bits)[0].parts()
        basis = list(zip(real, imag[0] if imag else [0] * len(real), strict=True))
        found = []
        for value in values:
            if (number := self._ratio(value, basis, bits, check)) is None:
                return None
            found.append(number)
        return over_denominator(self.field, found)[0]

    def _ratio(
        self, value: tuple[int, int], basis: list[tuple[int, int]], bits: int, check: Check
    ) -> fmpq_poly | None:
        """The a/b that fits best beyond the precision at which it shows."""
        (x, y), count = value, len(basis)
        if not y and x in (0, 1 << bits):
            return fmpq_poly([x >> bits])
        products = [((b * y - a * x) >> bits, -(a * y + b * x) >> bits) for a, b in basis]
        terms = fmpz_mat(basis + products)
        relations = RingMatrix.identity(2 * count).layers[0]
        scale, best, record = _FIRST_SCALE, None, _TELLING_BITS
        while scale + record < bits:
            check()
            pairs = zip(relations.tolist(), (relations * terms).tolist(), strict=True)
            rows = [[*row, *(z >> bits - scale for z in errors)] for row, errors in pairs]
            relations = fmpz_mat([row[:-2] for row in fmpz_mat(rows).lll().tolist()])
            first = relations.tolist()[0]
            error = max(map(abs, (fmpz_mat([first]) * terms).entries())).bit_length()
            margin = bits - scale - max(0, error - max(map(abs, first)).bit_length())
            if margin > record and any(first[count:]):
                best, record = first, margin
            scale += max(margin, 4 + scale // 6)
        if best is None:
            return None
        top, bottom = (
            as_polynomial(sum(c * z for c, z in zip(part, self._basis, strict=True)))
            for part in (best[:count], best[count:])
        )
        return top * inverse(bottom, self.field) % self.field.polynomial


def _spanning(field: NumberField, entries: Column) -> Column:
    """Products of equally many entries, as few as span the field of their ratios."""
    distinct = sorted(set(entries) - {0}, key=lambda x: x.bit_length())[:_MOST_ENTRIES]
    first = span = _independent(field, distinct)
    while len(span) < field.degree:
        wider = _independent(field, [a * b for a in span for b in first])
        if len(wider) == len(span):
            break
        span = wider
    return span


def _independent(field: NumberField, numbers: Column) -> Column:
    """A basis of the lattice of enough of these numbers to have their rank, and of a few more."""
    matrix = RingMatrix((fmpz_mat(layers_of(numbers, field.degree)).transpose(),))
    chosen = {*independent_rows(matrix), *range(min(len(numbers), field.degree + 4))}
    reduced = select(matrix, sorted(chosen)).layers[0].lll()
    return [field.number(row) for row in reduced.tolist() if any(row)]


def _short_basis(field: NumberField, basis: Column) -> Column:
    """A basis of the same lattice whose numbers are small in all embeddings at once."""
    bits = 64 + 2 * (max(x.bit_length() for x in basis) + field.growth)
    if not (roots := roots_of(field.polynomial, bits)):
        return basis
    with workprec(2 * bits):
        values = [[acb_poly(as_polynomial(x))(root) for root in roots] for x in basis]
        rows = [
            [fixed_point(p, bits // 2) for z in row for p in (z.real, z.imag)] for row in values
        ]
    _, change = fmpz_mat(rows).lll(True)
    return [sum(c * x for c, x in zip(row, basis, strict=True)) for row in change.tolist()]
