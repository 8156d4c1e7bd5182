"""The values of a scalar at which a rank is less than the generic one, as a result holds them."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

from .certificate.checker import Verdict
from .certificate.document import Node
from .certificate.rank import program
from .certificate.rank.exceptional_factors import read_factor
from .certificate.rank.free_rank import ExpressionRank
from .encoding import Json
from .spelling.reprs import fields_shown
from .symbolic.factor_roots import roots_of_factor


@dataclass(frozen=True)
class ExceptionalValue:
    """A value of the scalar, with a certified enclosure of the rank there.

    `value` is a text that `set` takes. `polynomial` is its minimal polynomial over ℚ, as coprime
    integers with the constant first. `exact` is None if the rank there is undecided.
    """

    value: str
    polynomial: tuple[int, ...]
    lower: Fraction
    upper: Fraction
    exact: Fraction | None

    __repr__ = fields_shown


def exception_fields(verdict: Verdict, root: Node) -> Json:
    """`exceptions` and `exceptions_complete`, if they are sought for this problem."""
    problem, claimed = verdict.problem, root["claim"]["exceptional_factors"].over(verdict.field)
    if not (isinstance(problem, ExpressionRank) and program.has_one_parameter(problem.matrix)):
        return {}
    found, rank = [], verdict.exact
    for item in claimed.items() if claimed else ():
        lower, upper = (Fraction(item[end].integer()) for end in ("lower", "upper"))
        if item["lower"].rational() != rank:
            ring = problem.family.ring
            polynomial, roots = roots_of_factor(read_factor(item["polynomial"], ring), ring)
            bounds = lower, upper, lower if lower == upper else None
            found += [(place, ExceptionalValue(text, polynomial, *bounds)) for place, text in roots]
    values = tuple(value for _, value in sorted(found, key=lambda pair: pair[0]))
    return {"exceptions": values, "exceptions_complete": bool(claimed)}
