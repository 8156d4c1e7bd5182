"""What the two engines must be told about a quantity. Importing this loads neither of them."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar

from flint import arb, fmpq

from ...certificate.point_and_cut import PointAndCutProblem
from ...exact.block import Block
from ...exact.sparse import SparseBlock
from ...spelling.numbers import to_fraction
from ...symbolic.theorems import (
    Expression,
    Guarantee,
    ProvedDigits,
    ceiling,
    distance_bound,
    rational,
    whole_value,
)
from ...threads import SYMPY
from .goal import Goal, Posed

if TYPE_CHECKING:
    from ...descent.anchor import Anchor
    from ...descent.objectives import SpectralObjective
    from ...descent.rounding_bounds import RoundingBounds
    from .run import Run

Stages = Iterator[tuple["SpectralObjective", int | None]]
"""Objectives to descend on in turn, each with its number of steps."""

_FINE = 10**20


@dataclass(frozen=True)
class Theorem(ABC):
    """The paper's theorem about a quantity, for a concise block and the error `epsilon`."""

    problem: PointAndCutProblem
    block: Block | SparseBlock
    epsilon: fmpq

    @property
    def dims(self) -> list[int]:
        return self.problem.action.dims(self.block.shape)

    @abstractmethod
    def objective(self) -> SpectralObjective:
        """The function of the spectra that the theorem's iteration minimises."""

    @abstractmethod
    def promise(self, distance: Expression, error: Expression) -> Guarantee:
        """The step size and the step count, given K and ε."""

    @abstractmethod
    def gap(self) -> fmpq:
        """γ. The promise is kept by any iterate whose φ is less than γ above the minimum."""

    @abstractmethod
    def enclosure(self, low: fmpq, high: fmpq) -> tuple[arb | fmpq, arb | fmpq]:
        """Bounds on the quantity, if the minimum of φ lies between these two."""

    def decision(self, objective: fmpq) -> int | None:
        """The integer to which the theorem rounds this value of φ, if it rounds."""
        return None

    @cached_property
    def _distance(self) -> Expression:
        return distance_bound(self.block, self.problem.action)

    @cached_property
    def guarantee(self) -> Guarantee:
        distance = self._distance
        with SYMPY:
            return self.promise(distance, rational(self.epsilon))

    @cached_property
    def rounding_bounds(self) -> RoundingBounds:
        """An eighth more steps than the paper's leave room for the errors."""
        from ...descent.rounding_bounds import RoundingBounds

        distance, eta, gap = self._distance, self.guarantee.eta, self.gap()
        with SYMPY:
            counts = 9 * distance / (4 * eta * rational(gap)), distance * _FINE
            steps, above = (whole_value(ceiling(count)) for count in counts)
        posed = self.objective(), self.problem.action, self.block.shape
        return RoundingBounds(*posed, fmpq(above, _FINE), gap, max(steps, 1), self.problem.packed)

    @property
    def proved_digits(self) -> ProvedDigits:
        bounds = self.rounding_bounds
        error = to_fraction(bounds.step_error)
        return ProvedDigits(bounds.steps, error, bounds.step_digits, dict(bounds.digits))


class Strategy(Goal[Posed]):
    theorem: ClassVar[type[Theorem] | None]
    tries_alternating_scaling: ClassVar[bool] = False

    def search_fast(self, run: Run, start: Anchor) -> None:
        """The fast engine's search. It ends when the run raises Finished or Stopped."""
        from .fast_engine import search_faces

        search_faces(run, start)

    def stages(self, run: Run) -> Stages:
        """The mpmath engine's adaptive schedule: by default the theorem's objective throughout."""
        assert self.theorem is not None
        yield self.theorem(self.problem, run.reduction.block, fmpq(1)).objective(), None
