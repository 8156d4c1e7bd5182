"""Whether a run keeps the rank to which a theorem rounds its value."""

from __future__ import annotations

from ...descent.arithmetic import Multiprecision, Real
from ..subject import Subject

# A value that wavers while it crosses into the right interval has lost nothing.
_FALL = 0.25


class RankWatch:
    """In exact arithmetic the value never falls, and never exceeds the rank.

    So a run has `lost` the rank when its value is above it, or falls back to a wrong rounding.
    Whatever it has `rounded` to at the theorem's step is then luck.
    """

    def __init__(self, subject: Subject, promised: int | None, rank: int | None) -> None:
        self._subject, self._promised, self._rank = subject, promised, rank
        self._fine = Multiprecision(30)
        self._best = self._fine.context.ninf
        self.lost: int | None = None
        self.rounded: int | None = None

    def see(self, step: int, objective: Real) -> None:
        if self._promised is None or step > self._promised:
            return
        value = self._subject.estimate(objective, self._fine)
        if step == self._promised:
            self.rounded = int(self._fine.context.ceil(value))
        if self._rank is not None and self.lost is None:
            has_fallen = value <= self._rank - 1 < self._best and value < self._best - _FALL
            if value > self._rank or has_fallen:
                self.lost = step
        self._best = max(self._best, value)
