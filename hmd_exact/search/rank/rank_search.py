"""What the searches on tuples and on expressions share: the best witnesses, and how they end."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterable
from fractions import Fraction

from flint import fmpq

from ... import encoding
from ...budget import Budget, Stopped
from ...certificate.rank.blow_up import BlowUp
from ...certificate.rank.free_rank import Identity
from ...encoding import Json, Posed, Statement
from ...exact.field import NumberField
from ...notes import without
from ..conclusion import Conclusion
from ..protocol import Search
from ..settings import Progress, Settings
from .sampler import Sampler
from .summands import Summands

# Rough times: to handle an entry in Python, and for a multiplication in FLINT's elimination.
_ENTRY_SECONDS, _PRODUCT_SECONDS = 2e-7, 2e-10


class RankSearch(Search[Posed]):
    def __init__(
        self, statement: Statement[Posed], settings: Settings, budget: Budget | None = None
    ) -> None:
        super().__init__(statement, settings, budget)
        self.shape = statement.given.shape[-2:]
        self.sampler = Sampler(settings.seed, statement.given.field, self.problem.modulus)
        self.field: NumberField | None = None
        """That of the entries, unless they are rational."""
        self.best: tuple[int, BlowUp | None] = 0, None
        self.summands: Summands | None = None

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

    def start_rank(self, entries: int, size: int, blocks: Iterable[tuple[int, int]]) -> None:
        """Count the step of blowing up this many entries, and ranking blocks of these shapes."""
        self.require_time(entries, size * self.sampler.degree, blocks)
        self.budget.tick()

    def require_time(self, entries: int, size: int, blocks: Iterable[tuple[int, int]]) -> None:
        """Nothing can stop a dense rank, so it is not begun if it would end well too late."""
        seconds = entries * size**2 * _ENTRY_SECONDS
        for rows, cols in blocks:
            each = _ENTRY_SECONDS + size * min(rows, cols) * _PRODUCT_SECONDS
            seconds += rows * cols * size**2 * each
        if not self.budget.has_time_for(seconds):
            raise Stopped("seconds")

    def run(self) -> None:
        self.close_gap()
        if not self.is_answered():
            raise Stopped("size")

    def is_answered(self) -> bool:
        return self.lower == self.upper

    def weaken(self) -> bool:
        if self.summands is None:
            return False
        if not self.summands.forget_largest():
            self.summands = None
        return True

    def caveats(self) -> tuple[str, ...]:
        """That the variables do not commute is of no account if numbers reach the same rank.

        Letting variables commute never raises a rank, and numbers are the extreme of that.
        """
        lower, blow_up = self.best
        matters = lower > 0 and blow_up is not None and blow_up.size > 1
        return super().caveats() if matters else without(super().caveats(), "order")

    def is_finished(self) -> bool:
        """Whether the bounds have met. If not, the caller is told how far the search has come."""
        if not (is_answered := self.is_answered()):
            self.report()
        return is_answered

    def progress(self) -> Progress:
        return Progress(self.budget.steps, None, Fraction(self.lower), Fraction(self.upper))

    def witnesses(self) -> Json:
        witnesses, (_, blow_up) = {}, self.best
        if blow_up is not None:
            witnesses["blow_up"] = encoding.blow_up(blow_up, self.field)
            if blow_up.pivots:
                witnesses["pivots"] = encoding.pivots(blow_up)
        if self.summands is not None and (block := self.summands.zero_block()) is not None:
            witnesses["shrunk_subspace"] = encoding.zero_block(block)
        return witnesses

    def certificate(self) -> Json:
        lower, upper, steps = fmpq(self.lower), fmpq(self.upper), self.budget.steps
        claim = Conclusion(lower, upper).claim()
        if isinstance(self.problem, Identity):
            claim["holds"] = Identity.holds(lower, upper)
        return self.document(claim, self.witnesses(), None, method="algebraic", steps=steps)
