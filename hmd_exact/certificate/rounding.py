"""Rounding decisions: from an enclosure to the one value that can lie in it."""

from __future__ import annotations

from dataclasses import dataclass

from flint import fmpq, fmpz

from .document import Node


@dataclass(frozen=True)
class Rule:
    """(quantity + offset) × multiplier is a fraction with denominator at most `max_denominator`."""

    name: str
    multiplier: fmpz
    max_denominator: fmpz
    offset: fmpq

    def margin(self, lower: fmpq, upper: fmpq, value: fmpq | None) -> fmpq:
        """How far an end of the enclosure may move before the decision changes.

        The fraction rule decides for `value` when the margin is positive. The integer rule always
        tightens the enclosure, and takes None.
        """
        if value is None:
            return min(lower - lower.ceil() + 1, upper.floor() + 1 - upper)
        # Any other fraction with denominator at most Q is at least 1/(bQ) away from a/b.
        denominator = ((value + self.offset) * self.multiplier).q
        spacing = fmpq(1, denominator * self.max_denominator * self.multiplier)
        return spacing - max(value - lower, upper - value)


def check_rounding(node: Node, rule: Rule | None, lower: fmpq, upper: fmpq) -> tuple[fmpq, fmpq]:
    """Recompute a rounding record from the derived enclosure, and return the rounded one."""
    if rule is None:
        node.refuse("this quantity has no rounding rule")
    fraction = node["rule"].choice([rule.name]) == "fraction"
    node.only("rule", "multiplier", "max_denominator", "enclosure", "margin", *["value"] * fraction)
    for key, derived in (
        ("multiplier", rule.multiplier),
        ("max_denominator", rule.max_denominator),
    ):
        node[key].require(node[key].rational() == derived, "differs from what the problem gives")
    low, high = node["enclosure"].rationals(2)
    node["enclosure"].require(
        low <= lower and upper <= high, "is narrower than the witnesses prove"
    )
    value = node["value"].rational() if fraction else None
    margin = rule.margin(low, high, value)
    node["enclosure"].require(margin > 0, "is too wide to single out the value")
    node["margin"].require(
        node["margin"].rational() == margin, "differs from the recomputed margin"
    )
    return (fmpq(low.ceil()), fmpq(high.floor())) if value is None else (value, value)
