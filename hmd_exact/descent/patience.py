"""When an iteration has stalled."""

from dataclasses import dataclass
from math import inf
from typing import Any


@dataclass
class Patience:
    """Is spent after so many `steps` without a new `record`: an error `gain` times smaller."""

    steps: int
    record: Any = inf
    gain: float = 1
    idle: int = 0

    def note(self, error: Any, steps: int = 1) -> None:
        """The error after so many more steps. It may be any real number, such as minus a depth."""
        is_record = error * self.gain < self.record
        self.record, self.idle = (error, 0) if is_record else (self.record, self.idle + steps)

    @property
    def is_spent(self) -> bool:
        return self.idle >= self.steps
