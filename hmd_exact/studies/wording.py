"""The words that the tables and the pictures of a study share."""

from __future__ import annotations

from ..framework.precision import Digits
from ..presentation.numerals import interval
from ..presentation.report import statement
from ..results import Result
from ..symbolic.numbers import exact_text
from .record import Row

SHOWN_DIGITS = 12

ESTIMATES = {
    "quantum-functional": "exp(−φ)",
    "min-norm": "2φ",
    "stable-rank": "1/φ",
    "ncrk": "n − (n/2)·φ",
}
"""How each quantity is read from the objective."""

MEASURES = {
    "quantum-functional": "log F",
    "min-norm": "‖p‖²",
    "stable-rank": "1/rank",
    "ncrk": "the rank",
}
"""What each theorem states the error of."""


def precision_name(digits: Digits) -> str:
    return "doubles" if digits == "double" else f"{digits} digit{'s' * (digits > 1)}"


def short_statement(result: Result) -> str:
    """What is proved, with the enclosure rounded outwards to a readable length."""
    ends = result.lower, result.upper
    return statement(result).replace(interval(*ends), interval(*ends, SHOWN_DIGITS))


def step_counts(summary: Row) -> dict[str, str]:
    """The three step counts of a convergence study."""
    beyond = f"more than {summary['steps']}"
    counts = {name: summary[name] for name in ("needed", "proved", "promised")}
    return {name: beyond if count is None else exact_text(count) for name, count in counts.items()}
