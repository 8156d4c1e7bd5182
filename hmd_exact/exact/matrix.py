"""Matrices over the Gaussian integers, as pairs of FLINT integer matrices."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from flint import fmpz, fmpz_mat

Integers = Sequence[int] | Sequence[fmpz] | Sequence[int | fmpz]


@dataclass(frozen=True)
class RingMatrix:
    """The matrix `real + i·imag`. An `imag` of None stands for zero."""

    real: fmpz_mat
    imag: fmpz_mat | None = None

    @classmethod
    def from_entries(
        cls, rows: int, cols: int, real: Integers, imag: Integers | None = None
    ) -> RingMatrix:
        """The matrix with these entries, listed row by row."""
        parts = [real] if imag is None or not any(imag) else [real, imag]
        return cls(*(fmpz_mat(rows, cols, p if isinstance(p, list) else list(p)) for p in parts))

    @classmethod
    def diagonal(cls, entries: Integers) -> RingMatrix:
        matrix = fmpz_mat(len(entries), len(entries))
        for i, entry in enumerate(entries):
            matrix[i, i] = entry
        return cls(matrix)

    @classmethod
    def identity(cls, size: int) -> RingMatrix:
        return cls.diagonal([1] * size)

    @property
    def rows(self) -> int:
        return self.real.nrows()

    @property
    def cols(self) -> int:
        return self.real.ncols()

    def parts(self) -> list[list[fmpz]]:
        """The real parts row by row, then the imaginary parts if the matrix has any."""
        return [part.entries() for part in (self.real, self.imag) if part is not None]

    def bits(self) -> int:
        """The bit length of the largest real or imaginary part."""
        return max(max(map(fmpz.bit_length, part), default=0) for part in self.parts())

    def is_zero(self) -> bool:
        return self.real.is_zero() and (self.imag is None or self.imag.is_zero())

    def reshape(self, rows: int, cols: int) -> RingMatrix:
        if rows == self.rows:
            return self
        return RingMatrix.from_entries(rows, cols, *self.parts())

    def slices(self, rows: int, cols: int) -> Iterator[RingMatrix]:
        """The matrices S[:, :, k] of the rows×cols×n tensor S that has these entries."""
        parts, count = self.parts(), self.rows * self.cols // (rows * cols)
        for k in range(count):
            yield RingMatrix.from_entries(rows, cols, *(part[k::count] for part in parts))

    def transpose(self) -> RingMatrix:
        imag = None if self.imag is None else self.imag.transpose()
        return RingMatrix(self.real.transpose(), imag)

    def conjugate(self) -> RingMatrix:
        return self if self.imag is None else RingMatrix(self.real, -self.imag)

    def adjoint(self) -> RingMatrix:
        return self.conjugate().transpose()

    def __add__(self, other: RingMatrix) -> RingMatrix:
        if self.imag is None or other.imag is None:
            imag = other.imag if self.imag is None else self.imag
        else:
            imag = self.imag + other.imag
        return RingMatrix(self.real + other.real, imag)

    def __matmul__(self, other: RingMatrix) -> RingMatrix:
        real = self.real * other.real
        if self.imag is None:
            return RingMatrix(real, None if other.imag is None else self.real * other.imag)
        if other.imag is None:
            return RingMatrix(real, self.imag * other.real)
        return RingMatrix(
            real - self.imag * other.imag, self.real * other.imag + self.imag * other.real
        )

    def gram(self) -> RingMatrix:
        """M·M†. For M = A + iB that is AAᵀ + BBᵀ + i(BAᵀ − ABᵀ), which takes two products."""
        if self.imag is None:
            return self @ self.transpose()
        total, mixed = self.real + self.imag, self.imag * self.real.transpose()
        real = total * total.transpose() - mixed - mixed.transpose()
        return RingMatrix(real, mixed - mixed.transpose())

    def realified(self) -> fmpz_mat:
        """The real matrix in which each entry a + bi becomes the block [[a, −b], [b, a]]."""
        imag = fmpz_mat(self.rows, self.cols) if self.imag is None else self.imag
        entries: list[fmpz] = []
        for real_row, imag_row in zip(self.real.tolist(), imag.tolist(), strict=True):
            pairs = list(zip(real_row, imag_row, strict=True))
            entries += [x for a, b in pairs for x in (a, -b)]
            entries += [x for a, b in pairs for x in (b, a)]
        return fmpz_mat(2 * self.rows, 2 * self.cols, entries)

    def rank(self) -> int:
        """The rank over ℂ."""
        return self.real.rank() if self.imag is None else self.realified().rank() // 2
