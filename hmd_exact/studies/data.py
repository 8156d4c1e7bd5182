"""A study's data, and the words that its tables and pictures share."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import Any

from ..certificate.document import Node
from ..descent.arithmetic import Multiprecision, Real
from ..errors import InputError
from ..framework.working_precision import Digits
from ..quantities import report_of
from ..results import Result
from ..spelling.numbers import exact_text, float_text, to_fractions
from ..spelling.plurals import counted

SHOWN_DIGITS = 12
VALUE_DIGITS = 17
AXES = ("theta_1", "theta_2", "theta_3")
COLUMNS = {
    "precision": [
        "update",
        "digits",
        "step",
        "value",
        "error",
        "deviation",
        "log10_condition",
        "used_digits",
    ],
    "sizes": [
        *("size", "rank", "steps", "update", "finished"),
        *("fewest_digits", "enough_digits", "too_few_digits", "log10_condition"),
        "proved_digits",
    ],
    "convergence": [
        "step",
        "lower",
        "upper",
        "capacity_bound",
        "width",
        "value",
        "error",
        "theorem_bound",
    ],
    "theta": [*AXES, "lower", "upper", "stopped"],
}
STEP = "Each step multiplies the input by one matrix for each mode; g is their product so far."
MEANINGS = {
    "anchored": "like group, but adds digits to g before rounding can harm it",
    "group": "keeps g, and applies it to the input afresh at each step",
    "manifold": "keeps x = g†g, and applies its square root to the input at each step",
    "vector": "keeps only the current tensor, and applies each step to it",
}

Row = dict[str, Any]


@dataclass(frozen=True, repr=False)
class StudyData:
    kind: str
    result: Result
    summary: Row = field(hash=False)
    rows: list[Row] = field(hash=False)
    stopped: str | None


def measured(value: Real, arithmetic: Multiprecision, digits: int = 6) -> Decimal:
    """A double or an mpmath number, to so many significant digits."""
    return Decimal(float_text(arithmetic.context.convert(value), digits))


def entries_in(name: str, given: Any, noun: str) -> dict[str, Any]:
    """The items of a list, of text such as "8,double", or a single one, by their names."""
    if isinstance(given, str):
        parts = (part.strip() for part in given.split(","))
        given = [int(x) if x.isdecimal() and len(x) < 20 else x for x in parts]
    if not (items := list(given) if isinstance(given, Iterable) else [given]):
        raise InputError(f"{name} must list at least one {noun}")
    return {f"entry {place} of {name}": item for place, item in enumerate(items, start=1)}


def whole_digits(digits: Digits) -> int:
    return 16 if digits == "double" else digits


def precision_name(digits: Digits) -> str:
    return "doubles" if digits == "double" else counted(digits, "digit")


def reference_name(summary: Row) -> str:
    """The run from which a precision study measures deviations."""
    if summary.get("searched"):
        return "the anchored run"
    return f"an anchored run at {precision_name(summary['reference_digits'])}"


def short_statement(result: Result) -> str:
    """What is proved, with the enclosure rounded outwards to a readable length."""
    return report_of(result).statement(SHOWN_DIGITS)


def step_counts(summary: Row) -> dict[str, str]:
    """The three step counts of a convergence study."""
    beyond = "not known" if summary["reached"] is None else f"more than {summary['reached']}"
    counts = {name: summary[name] for name in ("needed", "proved", "promised")}
    return {name: beyond if count is None else exact_text(count) for name, count in counts.items()}


def least_theta(study: StudyData) -> list[Fraction]:
    """The θ at which the upper bound on the least F_θ is proved."""
    return list(to_fractions(Node(study.result.certificate)["witnesses"]["theta"].rationals()))
