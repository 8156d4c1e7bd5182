"""The rank of a matrix with scalars: for generic values, or at the roots of one polynomial."""

from __future__ import annotations

from contextlib import suppress

import numpy as np
from flint import fmpq_mpoly

from ... import encoding
from ...budget import Budget
from ...certificate.document import Node
from ...certificate.limits import CertificateError, LimitError, require_within
from ...certificate.rank import program
from ...certificate.rank.blow_up import BlowUp
from ...certificate.rank.exceptional_factors import most_at_roots, residues
from ...certificate.rank.free_rank import ExpressionRank
from ...certificate.rank.polynomial_block import block_bound
from ...encoding import Json
from ..rank import wong
from ..rank.expressions import ExpressionSearch
from ..rank.lifting import dense_sides
from ..settings import Settings
from .cramer import kernel_block
from .low_degree import LowDegreeBlock
from .polynomial_rows import Point, Row, TimedEffort, independent_array
from .rational_form import RationalForm

# Each limit keeps a method that will not succeed to a few seconds.
_FEW_UNKNOWNS, _MOST_UNKNOWNS = 400, 2500
_CRAMER_EFFORTS = 1 << 24, 1 << 28, 1 << 32
_SMALL_FORM, _LARGEST_FORM = 64, 400
_LAST_SIZES = (2, 3, 4)


class FamilySearch(ExpressionSearch):
    """`block` is the best polynomial zero block that the checker has accepted, with its bound."""

    factor: fmpq_mpoly | None = None

    def __init__(self, problem: ExpressionRank, settings: Settings, budget: Budget | None) -> None:
        super().__init__(problem, settings, budget)
        self.family = problem.family
        self.block: tuple[int, Json | None] = min(self.shape), None
        numbers = program.variables(self.matrix)
        self._places = [numbers[name] for name in self.matrix.scalars]
        self._commutes = len(numbers) == len(self._places)
        if self._commutes:
            self.scouting_sizes = ()

    @property
    def upper(self) -> int:
        return min(super().upper, self.block[0])

    def random_point(self) -> Point:
        (field,) = self.sampler.roots(self.matrix.field, 1)
        return self.sampler.arrays.integers(1, field.prime, len(self._places)).tolist(), field

    def draw(self, size: int) -> BlowUp:
        (values, field), size = self.random_point(), 1 if self._commutes else size
        matrices = np.array(super().draw(size).matrices).reshape(-1, size, size) % field.prime
        matrices[self._places] = np.multiply.outer(values, np.eye(size, dtype=np.int64))
        return BlowUp(size, field, matrices.ravel().tolist())

    def shrink(self, size: int) -> None:
        """A zero block that does not depend on the scalars is the shortest, so it comes first."""
        super().shrink(size)
        if self.is_finished() or not self._places:
            return
        try:
            if self._by_degree(size):
                return
        except wong.TooSmall:
            return
        except LimitError:
            pass
        for larger in _LAST_SIZES:
            super().shrink(size * larger)
        raise LimitError("the polynomial zero block is too large")

    def _by_degree(self, size: int) -> bool:
        """Whether a whole block was found. A part of one gives a bound too."""
        form = RationalForm(self.family)
        if not wong.fits(form.pencil(), size):
            return False
        block = LowDegreeBlock(form, size, self.sampler, self.budget)
        is_whole = block.grow(_FEW_UNKNOWNS)
        if not is_whole and self._by_cramer():
            return True
        is_whole = is_whole or block.grow(_MOST_UNKNOWNS)
        block.lift(self._accepts, self.upper + self.family.auxiliary)
        return is_whole

    def _by_cramer(self) -> bool:
        """One kernel may be far shorter than the other, so they take turns."""
        for allowed in _CRAMER_EFFORTS if self._commutes else ():
            for transposed in (False, True):
                self.budget.tick()
                with suppress(LimitError):
                    effort, point = TimedEffort(self.budget, allowed), self._point()
                    sides = kernel_block(
                        self.family, point, effort, transposed=transposed, factor=self.factor
                    )
                    self._accepts(*sides)
                    return True
        return False

    def _point(self) -> Point:
        _, blow_up = self.best
        assert blow_up is not None
        return program.scalar_values(self.matrix, blow_up), blow_up.field

    def _accepts(self, *sides: list[Row]) -> bool:
        family, (_, blow_up) = self.family, self.best
        assert blow_up is not None
        pairs = zip(sides, family.linear.shape[1:], strict=True)
        arrays = [independent_array(rows, dim, family.ring, self._point()) for rows, dim in pairs]
        if None in arrays:
            return True  # The point is unlucky, which more primes would not mend.
        witness = encoding.polynomial_block(list(filter(None, arrays)), family.ring.count)
        node, effort = Node(witness, field=self.matrix.field), TimedEffort(self.budget)
        try:
            bound = block_bound(node, family, blow_up, effort, self.factor)
        except LimitError:
            raise
        except CertificateError:
            return False
        if bound < self.upper:
            self.block = bound, witness
        return True

    def weaken(self) -> bool:
        if self.block[1] is None:
            return super().weaken()
        self.block = min(self.shape), None
        return True

    def witnesses(self) -> Json:
        witnesses, (bound, block) = super().witnesses(), self.block
        if block is None or bound > self.upper:
            return witnesses
        return {"blow_up": witnesses["blow_up"], "polynomial_block": block}


class RootSearch(FamilySearch):
    """At the roots of an irreducible factor, where the rank is at most the generic one."""

    factor: fmpq_mpoly

    def __init__(self, factor: fmpq_mpoly, generic: FamilySearch, settings: Settings) -> None:
        super().__init__(generic.problem, settings, generic.budget)
        self.factor, self.sampler = factor, generic.sampler
        self._most = most_at_roots(self.family, generic.lower)

    @property
    def upper(self) -> int:
        return min(super().upper, self._most)

    def random_point(self) -> Point:
        while True:
            (field,) = self.sampler.roots(self.matrix.field, 1)
            image = residues(self.factor, self.family.ring, field)
            if image and (roots := image.roots()):
                return [int(roots[0][0])], field
            self.budget.check()

    def shrink(self, size: int) -> None:
        degree = self.family.ring.degree * int(self.factor.degrees()[0])
        side = degree * max(self.family.linear.shape[1:])
        if degree > 1 and side > _SMALL_FORM and self._by_cramer():
            return
        if degree > 1:
            require_within(side, _LARGEST_FORM, "the side of the rational form")
        if not wong.fits(pencil := (form := RationalForm(self.family, self.factor)).pencil(), size):
            raise LimitError("the rational form is too large")
        with suppress(wong.TooSmall):
            if sides := dense_sides(pencil, size, self.sampler, self.budget):
                self._accepts(*(form.rows(side, [()]) for side in sides))
