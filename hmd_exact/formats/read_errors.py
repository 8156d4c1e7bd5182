"""Input errors, with line and column."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from ..errors import InputError, within_limits

LIST_VARIABLES = ", or list the variables with --variables"
OR_A_GRID = ", or several in a batch's grid"


class ReadError(InputError):
    """An error at an offset `at` in a text, or at an index `path` in nested lists."""

    def __init__(
        self, cause: str, at: int | None = None, path: tuple[int, ...] = (), advice: str = ""
    ) -> None:
        place = "".join(f"[{i}]" for i in path)
        super().__init__(f"entry {place}: {cause}" if path else cause, advice)
        self.cause, self.at, self.path = cause, at, path

    def moved(self, at: int | None, path: tuple[int, ...] = (), opening: str = "") -> ReadError:
        """The same cause and advice at another place."""
        kind = PastLimitError if isinstance(self, PastLimitError) else ReadError
        return kind(opening + self.cause, at, path, self.advice)


class PastLimitError(ReadError):
    """The input is too large, so it is no use to guess at what else it may have meant."""


naming_limits = partial(within_limits, kind=PastLimitError)


def past_limit(opening: str, limit: int, unit: str = "", at: int | None = None) -> ReadError:
    return PastLimitError(f"{opening} past the limit of {limit:,} {unit}".rstrip(), at)


@contextmanager
def locate_errors(text: str = "") -> Iterator[None]:
    """Turn a ReadError into an InputError that states its line and column in `text`."""
    try:
        yield
    except ReadError as error:
        if error.at is None:
            raise InputError(error.fault, error.advice) from None
        line = text.count("\n", 0, error.at) + 1
        column = error.at - text.rfind("\n", 0, error.at)
        raise InputError(f"line {line}, column {column}: {error.fault}", error.advice) from None
    except RecursionError:
        raise InputError("the input is nested too deeply") from None


def quoted(text: str) -> str:
    """A piece of the input, short enough for a message."""
    return repr(text if len(text) <= 40 else text[:39] + "…")
