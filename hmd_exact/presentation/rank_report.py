"""What the reports of a rank and of an identity share: the scalars, and the exceptional values."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from ..encoding import Json, integers
from ..exceptional_values import ExceptionalValue
from ..results import Result
from ..spelling.plurals import counted
from .checked_input import name_text
from .report import Report

_NAMES_SHOWN = 8


@dataclass(frozen=True, kw_only=True, repr=False)
class RankResult(Result):
    """With scalars, the enclosure is of the generic rank, which no value of theirs exceeds.

    For one scalar and polynomial entries, `exceptions` has the values at which the rank is smaller
    or undecided. `exceptions_complete` says whether the rank is proved generic at every other
    value. For any other input both are None.
    """

    exceptions: tuple[ExceptionalValue, ...] | None = None
    exceptions_complete: bool | None = None

    def _with_scalars(self, summary: str) -> str:
        """The summary, with the scalars and the number of exceptions."""
        claim, comma, certified = summary.partition(", certified")
        values = self.exceptions or ()
        if count := sum(x.upper < self.upper for x in values):
            certified += f"; {counted(count, 'exception')}"
        if count < len(values):
            certified += f"; {len(values) - count} undecided"
        return claim + scalars_text(self.certificate) + comma + certified


def scalars_of(certificate: Json) -> Sequence[str]:
    return certificate["problem"]["parameters"].get("scalars") or ()


def is_ordinary(certificate: Json) -> bool:
    """Whether there are scalars, and no other variables."""
    nodes, scalars = certificate["problem"]["input"].get("nodes"), set(scalars_of(certificate))
    return bool(scalars) and all(x[1] in scalars for x in nodes if x[0] == "variable")


def scalars_text(certificate: Json) -> str:
    if not (names := scalars_of(certificate)):
        return ""
    if len(names) > 1 and is_ordinary(certificate):
        return " with all variables commuting"
    listed = ", ".join(map(name_text, names[:_NAMES_SHOWN]))
    listed += f" and {len(names) - _NAMES_SHOWN} more" * (len(names) > _NAMES_SHOWN)
    return f" with the scalar{'s' * (len(names) > 1)} {listed}"


Ranked = TypeVar("Ranked", bound=RankResult)


class RankReport(Report[Ranked]):
    @property
    def author(self) -> str:  # type: ignore[override]
        has_scalars = scalars_of(self.result.certificate)
        return "scalar_steps:ScalarSteps" if has_scalars else "rank_steps:RankSteps"

    def rank_text(self, lower: Any, upper: Any) -> str:
        """What holds at a value of the scalar."""
        return f"rank {lower}" if lower == upper else f"undecided, rank in [{lower}, {upper}]"

    def own_json(self) -> Json:
        values = self.result.exceptions
        listed = None if values is None else list(map(_exception_json, values))
        return {"exceptions": listed, "exceptions_complete": self.result.exceptions_complete}

    def row_json(self) -> Json:
        return RankReport.own_json(self) if scalars_of(self.result.certificate) else {}

    def verdict_lines(self) -> list[str]:
        result = self.result
        if result.exceptions is None:
            return []
        name = name_text(scalars_of(result.certificate)[0])
        if not result.exceptions_complete:
            return [f"the exceptions, if any value of {name} has a smaller rank, were not found"]
        lines = [
            f"{name} = {x.value}: {self.rank_text(x.lower, x.upper)}" for x in result.exceptions
        ]
        generic = self.rank_text(result.lower, result.upper)
        return [*lines, f"every {'other ' * bool(lines)}complex {name}: {generic}"]

    def witness_lines(self) -> list[str]:
        if not (block := self.root["witnesses"]["polynomial_block"]):
            return []
        monomials = (x for side in block.value for x in block[side]["monomials"].items())
        degree = max(sum(x.integers()) for x in monomials)
        return [f"zero block: between vectors of degree at most {degree} in the scalars"]


def _exception_json(value: ExceptionalValue) -> Json:
    ranks = {"lower": value.lower, "upper": value.upper, "exact": value.exact}
    texts = {key: None if rank is None else str(rank) for key, rank in ranks.items()}
    return {"value": value.value, "polynomial": integers(value.polynomial)} | texts
