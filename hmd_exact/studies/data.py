"""A study's data, and the words that its tables and pictures share."""

from __future__ import annotations

from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import Any

from ..certificate.document import Node
from ..descent.arithmetic import Multiprecision, Real
from ..framework.precision import Digits
from ..quantities import report_of
from ..results import Result
from ..symbolic.numbers import exact_text, to_fractions

SHOWN_DIGITS = 12
VALUE_DIGITS = 17
AXES = ("theta_1", "theta_2", "theta_3")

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
    return Decimal(arithmetic.context.nstr(arithmetic.context.convert(value), digits))


def precision_name(digits: Digits) -> str:
    return "doubles" if digits == "double" else f"{digits} digit{'s' * (digits > 1)}"


def short_statement(result: Result) -> str:
    """What is proved, with the enclosure rounded outwards to a readable length."""
    return report_of(result).statement(SHOWN_DIGITS)


def step_counts(summary: Row) -> dict[str, str]:
    """The three step counts of a convergence study."""
    beyond = f"more than {summary['steps']}"
    counts = {name: summary[name] for name in ("needed", "proved", "promised")}
    return {name: beyond if count is None else exact_text(count) for name, count in counts.items()}


def least_theta(study: StudyData) -> list[Fraction]:
    """The θ at which a study of θ has its certified minimum."""
    return list(to_fractions(Node(study.result.certificate)["witnesses"]["theta"].rationals()))
