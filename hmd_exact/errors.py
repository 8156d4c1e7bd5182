"""The error for input that cannot be used."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from .certificate.limits import LimitError


class InputError(ValueError):
    """An input or an option is unusable. The message names the cause and the place.

    It is `fault` and then `advice`, a way out that is open only where input options apply.
    """

    def __init__(self, fault: str = "", advice: str = "") -> None:
        super().__init__(f"{fault}{advice}")
        self.fault, self.advice = fault, advice


@contextmanager
def within_limits() -> Iterator[None]:
    """An input that the checker could not handle even before any search is bad input."""
    try:
        yield
    except LimitError as error:
        raise InputError(f"the input is {error}") from None
