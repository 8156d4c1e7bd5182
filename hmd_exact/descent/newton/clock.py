"""How a budget bounds the steps."""

from typing import Protocol


class Clock(Protocol):
    """Either method may raise, to end the work."""

    def tick(self) -> None:
        """Called before each step."""

    def check(self) -> None:
        """Called between the parts of a step."""
