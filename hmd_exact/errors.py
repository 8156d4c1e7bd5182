"""The error for input that cannot be used."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from .certificate.limits import FIELD_DEGREE, LimitError


class InputError(ValueError):
    """An input or an option is unusable. The message names the cause and the place.

    It is `fault` and then `advice`, a way out that is open only where input options apply.
    """

    def __init__(self, fault: str = "", advice: str = "") -> None:
        super().__init__(f"{fault}{advice}")
        self.fault, self.advice = fault, advice


class DegreeError(LimitError):
    def __init__(self) -> None:
        super().__init__(f"needs a number field past the limit of degree {FIELD_DEGREE}")


@contextmanager
def within_limits(what: str = "the input", kind: type[InputError] = InputError) -> Iterator[None]:
    """An input that the checker could not handle even before any search is bad input."""
    try:
        yield
    except LimitError as error:
        raise kind(f"{what} {'' if isinstance(error, DegreeError) else 'is '}{error}") from None
