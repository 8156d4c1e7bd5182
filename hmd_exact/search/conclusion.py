"""From the enclosure that witnesses give to the claim and the rounding record."""

from __future__ import annotations

from dataclasses import dataclass

from flint import fmpq

from ..certificate.document import Node
from ..certificate.rounding import Rule
from ..encoding import Json
from ..spelling.numbers import decimal_text, exact_text, places_for, simplest_between

_SHORT_BITS = 40


@dataclass(frozen=True)
class Conclusion:
    """What a certificate will claim. The checker has the last word."""

    lower: fmpq
    upper: fmpq
    rounding: Json | None = None

    @property
    def exact(self) -> fmpq | None:
        return self.lower if self.lower == self.upper else None

    def claim(self) -> Json:
        exact = None if self.exact is None else exact_text(self.exact)
        return {"lower": exact_text(self.lower), "upper": exact_text(self.upper), "exact": exact}


def conclude(lower: fmpq, upper: fmpq, rule: Rule | None, digits: int) -> Conclusion:
    """Round the enclosure outwards to decimals, and then by the rule as far as that applies."""
    if lower != upper:
        resolution = (upper - lower) / 10**4
        if rule is None:
            resolution = max(resolution, upper / fmpq(10) ** (digits + 4))
        lower, upper = outward(lower, resolution, up=False), outward(upper, resolution, up=True)
    if rule is None or (lower == upper and rule.name == "fraction"):
        return Conclusion(lower, upper)
    value = candidate(lower, upper, rule) if rule.name == "fraction" else None
    margin = rule.margin(lower, upper, value)
    if margin <= 0:
        return Conclusion(lower, upper)
    record = {
        "rule": rule.name,
        "multiplier": str(rule.multiplier),
        "max_denominator": str(rule.max_denominator),
        "enclosure": [exact_text(lower), exact_text(upper)],
        "margin": exact_text(margin),
    }
    if value is None:
        return Conclusion(fmpq(lower.ceil()), fmpq(upper.floor()), record)
    return Conclusion(value, value, record | {"value": exact_text(value)})


def candidate(lower: fmpq, upper: fmpq, rule: Rule) -> fmpq:
    """The value in the enclosure that the fraction rule can single out soonest."""
    scaled = ((end + rule.offset) * rule.multiplier for end in (lower, upper))
    return simplest_between(*scaled) / rule.multiplier - rule.offset


def outward(bound: fmpq, resolution: fmpq, *, up: bool) -> fmpq:
    """A short fraction as it is; any other as a decimal, with room for another machine's balls."""
    if bound.height_bits() <= _SHORT_BITS:
        return bound
    room = resolution / 1000
    return Node(
        decimal_text(bound + (room if up else -room), places_for(resolution), up=up)
    ).rational()
