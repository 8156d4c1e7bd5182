"""A point of the moment polytope: the marginals of g·T, bounded without an eigensolver."""

from __future__ import annotations

from dataclasses import dataclass

from flint import arb, fmpq, fmpz

from ..exact.sparse import Matrix, SparseMatrix
from .balls import root_above
from .limits import CertificateError
from .reduction import Matrices, Reduction


@dataclass(frozen=True)
class Marginal:
    """A density matrix ρ, by its diagonal and the sums Σ_{j≠i} |ρ_ij|² over each row i."""

    diagonal: list[fmpq]
    off_diagonal: list[fmpq]

    @classmethod
    def from_gram(cls, gram: Matrix) -> Marginal:
        diagonal, rows = [fmpz(0)] * gram.rows, [fmpz(0)] * gram.rows
        for (i, j), (re, im) in SparseMatrix.of(gram).entries.items():
            if i == j:
                diagonal[i] = fmpz(re)
            else:
                rows[i] += re * re + im * im
        trace = sum(diagonal, fmpz(0))
        if trace == 0:
            raise CertificateError("witnesses.point: g·T is zero")
        square = trace * trace
        return cls([fmpq(x, trace) for x in diagonal], [fmpq(x, square) for x in rows])

    def purity(self) -> fmpq:
        """tr ρ², the squared norm of the spectrum, exactly."""
        return sum((p * p for p in self.diagonal), sum(self.off_diagonal, fmpq(0)))

    def largest_eigenvalue_above(self) -> fmpq:
        # Weyl's inequality, with the operator norm bounded by the Frobenius norm.
        return min(fmpq(1), max(self.diagonal) + root_above(sum(self.off_diagonal, fmpq(0))))

    def distance_to_uniform_above(self, size: int) -> fmpq:
        """A bound on the trace norm ‖ρ − I/size‖₁, with ρ padded by zeros to that size."""
        rank = len(self.diagonal)
        diagonal = sum((abs(p - fmpq(1, size)) for p in self.diagonal), fmpq(size - rank, size))
        return diagonal + root_above(rank * sum(self.off_diagonal, fmpq(0)))

    def entropy_below(self) -> arb:
        """A ball around H(σ) − log tr(ρ²σ⁻¹), σ the diagonal of ρ. That is at most H(ρ)."""
        entropy, leak = arb(0), arb(0)
        for p, off in zip(self.diagonal, self.off_diagonal, strict=True):
            if p > 0:  # Otherwise the whole row is zero, ρ being positive semidefinite.
                entropy -= arb(p) * arb(p).log()
                leak += arb(off) / arb(p)
        return entropy - leak.log1p()


Point = list[Marginal]
"""For each factor, its part of the moment map divided by its mass."""


def point_of(reduction: Reduction, matrices: Matrices) -> Point:
    """The point given by any matrices g, singular ones included, with g·T ≠ 0."""
    return [Marginal.from_gram(gram) for gram in reduction.grams(matrices)]
