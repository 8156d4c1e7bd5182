"""What the two engines must be told about a quantity. Importing this loads neither of them."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar

from flint import fmpq

from ...certificate.point_and_cut import PointAndCutProblem
from ...exact.block import Block
from ...exact.sparse import SparseBlock
from ...symbolic.theorems import Expression, Guarantee, distance_bound, rational
from ...threads import SYMPY
from .goal import Goal, Posed

if TYPE_CHECKING:
    from ...descent.anchor import Anchor
    from ...descent.mirror import Iterate
    from ...descent.objectives import SpectralObjective
    from .run import Run

Stages = Iterator[tuple["SpectralObjective", int | None]]
"""Objectives to descend on in turn, each with its number of steps."""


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

    def decision(self, last: Iterate) -> int | None:
        """The integer to which the theorem rounds its last iterate, if it rounds."""
        return None

    @cached_property
    def guarantee(self) -> Guarantee:
        distance = distance_bound(self.block, self.problem.action)
        with SYMPY:
            return self.promise(distance, rational(self.epsilon))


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
