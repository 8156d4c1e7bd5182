"""The kernel of a matrix whose variables are all scalars, by elimination without fractions."""

from __future__ import annotations

from functools import reduce

from flint import fmpq_mpoly

from ...certificate.limits import Effort
from ...certificate.rank.polynomial_block import Family
from ...certificate.rank.scalar_polynomials import PolynomialRing
from ..rank.residues import Subspace
from .polynomial_rows import Point, Row, residues_at


def kernel_block(
    family: Family,
    point: Point,
    effort: Effort,
    *,
    transposed: bool,
    factor: fmpq_mpoly | None = None,
) -> tuple[list[Row], list[Row]]:
    """V and U: one is the identity, and the other the kernel of rows that span L at the point.

    By Cramer's rule its entries are minors. They stay independent at the point, which may be a root
    of the factor.
    """
    ring, prime = family.ring, point[1].prime
    (values,) = residues_at(family.linear, point)
    values = values.T if transposed else values
    rows: dict[int, Row] = {i: {} for i in Subspace.spanned_by(values.T, prime).pivots.tolist()}
    pivots = set(Subspace.spanned_by(values, prime).pivots.tolist())
    for (_, *index), entry in family.entries.items():
        i, j = reversed(index) if transposed else index
        rows.get(i, {})[j] = entry
    length = family.linear.coefficients.bits() + len(pivots).bit_length()
    solved, determinant = _eliminated(list(rows.values()), pivots, ring, length, effort)
    kernel = []
    for j in sorted(set(range(values.shape[1])) - pivots):
        vector = {j: determinant} | {pivot: -row[j] for pivot, row in solved.items() if j in row}
        common = reduce(fmpq_mpoly.gcd, vector.values())
        vector = {k: x / common for k, x in vector.items()}
        if factor is not None:
            vector = {k: x % factor for k, x in vector.items()}
        kernel.append({k: y for k, x in vector.items() if (y := x % ring.modulus)})
    identity = [{i: ring.context.constant(1)} for i in range(len(values))]
    return (kernel, identity) if transposed else (identity, kernel)


def _eliminated(
    rows: list[Row], pivots: set[int], ring: PolynomialRing, length: int, effort: Effort
) -> tuple[dict[int, Row], fmpq_mpoly]:
    """Bareiss's form of Gauss–Jordan: the rows by their pivots, which all equal the determinant.

    γ counts as a variable, so that every division is exact.
    """
    solved, last = dict[int, Row](), ring.context.constant(1)
    while rows:
        sizes = (
            (len(x), i, j) for i, row in enumerate(rows) for j, x in row.items() if j in pivots
        )
        _, number, column = min(sizes)
        own = rows.pop(number)
        pivot, bits = own.pop(column), 2 * length * (len(solved) + 1)
        for row in (*rows, *solved.values()):
            multiple = -row.pop(column, ring.zero)
            for j in row.keys() | (own.keys() if multiple else ()):
                pairs = (pivot, row.pop(j, ring.zero)), (multiple, own.get(j, ring.zero))
                if entry := ring.dot(pairs, bits, effort):
                    row[j] = entry / last
        solved[column], last = own, pivot
    return solved, last
