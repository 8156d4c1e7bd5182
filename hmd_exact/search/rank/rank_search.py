"""What the searches on tuples and on expressions share: the best witnesses, and how they end."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from fractions import Fraction

from flint import fmpq

from ... import encoding
from ...certificate.checker import PROBLEMS
from ...certificate.limits import LimitError
from ...certificate.rank.blow_up import BlowUp
from ...certificate.rank.free_rank import Identity
from ...certificate.rank.shrunk_subspace import zero_block
from ...encoding import Json
from ...exact.field import NumberField
from ..conclusion import Conclusion, document
from ..settings import Budget, Progress, Stopped, reason_for
from .sampler import Sampler
from .summands import Summands

# Rough times: to handle an entry in Python, and for a multiplication in FLINT's elimination.
_ENTRY_SECONDS, _PRODUCT_SECONDS = 2e-7, 2e-10


class RankSearch(ABC):
    """The best blow-up is replaced in one assignment, so an interruption leaves a search whole."""

    def __init__(
        self, shape: tuple[int, ...], sampler: Sampler, budget: Budget, field: NumberField | None
    ) -> None:
        """`field` is that of the entries, or None if they are rational."""
        self.shape, self.sampler, self.budget, self.field = shape, sampler, budget, field
        self.best: tuple[int, BlowUp | None] = 0, None
        self.summands: Summands | None = None
        self.progress: Callable[[Progress], None] | None = None
        self._checked_upper = min(shape)

    @property
    def lower(self) -> int:
        return self.best[0]

    @property
    def upper(self) -> int:
        if self.summands is None:
            return min(self.shape)
        auxiliary = self.summands.tensor.shape[1] - self.shape[0]
        return int(self.summands.bounds.sum()) - auxiliary

    @abstractmethod
    def close_gap(self) -> None:
        """Search until the bounds meet, or no larger blow-up can be tried."""

    def hopeful(self) -> RankSearch | None:
        """A copy that presumes full rank, where that is likely and the input is large.

        If the checker agrees, the one rank is computed once instead of twice.
        """
        return None

    def start_rank(self, entries: int, size: int, blocks: Iterable[tuple[int, int]]) -> None:
        """Count the step of blowing up this many entries, and ranking blocks of these shapes.

        Nothing can stop that step, so it is not begun if it would end well after the deadline.
        """
        size *= self.sampler.degree
        seconds = entries * size**2 * _ENTRY_SECONDS
        for rows, cols in blocks:
            each = _ENTRY_SECONDS + size * min(rows, cols) * _PRODUCT_SECONDS
            seconds += rows * cols * size**2 * each
        if not self.budget.has_time_for(seconds):
            raise Stopped("seconds")
        self.budget.tick()

    def complete(self) -> str | None:
        """Run the search. Returns why it stopped before the bounds met, if it did."""
        reason = "size"
        try:
            self.close_gap()
        except (Stopped, LimitError) as stop:
            reason = reason_for(stop)
        return None if self.lower == self.upper else reason

    def weaken(self) -> bool:
        """Give up a part of the upper bound, for a smaller witness. Returns whether it could."""
        if self.summands is None:
            return False
        if not self.summands.forget_largest():
            self.summands = None
        return True

    def is_finished(self) -> bool:
        """Whether the bounds have met. If not, the caller is told how far the search has come."""
        upper = self.upper
        if self.lower < upper and self.progress is not None:
            if upper < self._checked_upper and self.summands is not None:
                block = self.summands.zero_block()
                assert block is not None
                zero_block(block.left, block.right, self.summands.tensor, self.sampler.modulus)
                self._checked_upper = upper
            self.progress(Progress(self.budget.steps, None, Fraction(self.lower), Fraction(upper)))
        return self.lower == upper

    def certificate(self, problem: Json) -> Json:
        lower, upper, (_, blow_up) = fmpq(self.lower), fmpq(self.upper), self.best
        claim, witnesses = Conclusion(lower, upper).claim(), {}
        if "holds" in PROBLEMS[problem["quantity"]].statement_keys:
            claim["holds"] = Identity.holds(lower, upper)
        if blow_up is not None:
            witnesses["blow_up"] = encoding.blow_up(blow_up, self.field)
        if self.summands is not None and (block := self.summands.zero_block()) is not None:
            witnesses["shrunk_subspace"] = encoding.zero_block(block)
        return document(
            problem, claim, witnesses, None, method="algebraic", steps=self.budget.steps
        )
