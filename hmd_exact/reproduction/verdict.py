"""Claims, their comparisons of two numbers, and the row with a verdict that each gives."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Literal

from flint import arb, fmpq

Relation = Literal["≤", "≥", ">", "="]
Value = arb | fmpq

# Sides that differ by less than this count as numerically equal, for balls and for doubles.
_BALL_TIE = fmpq(1, 10**20)
_ROUNDED_TIE = fmpq(1, 10**9)
_DIGITS = 12


class Skipped(Exception):
    """A check cannot be run on an instance, for the reason given."""


@dataclass(frozen=True)
class Comparison:
    """`step` is the step or the time, in a run."""

    observed: Value
    bound: Value
    step: float | None = None


@dataclass(frozen=True)
class Claim:
    """observed `relation` bound, in each comparison. `rounded` marks floating-point data."""

    statement: str
    relation: Relation
    comparisons: Iterable[Comparison]
    detail: str = ""
    rounded: bool = False
    axis: str = "step"


@dataclass(frozen=True)
class Check:
    """One statement on one instance, shown at the comparison that comes closest to failing.

    `holds` is None if the enclosures were too wide to tell. The verdict is `rigorous` if ball or
    exact arithmetic on exact data proves it. The three numbers are rounded to 12 digits.
    """

    name: str
    statement: str
    instance: str
    observed: Decimal
    relation: str
    bound: Decimal
    margin: Decimal
    step: float | None
    comparisons: int
    holds: bool | None
    rigorous: bool
    _curve: tuple[tuple[float, float, float], ...] = field(default=(), repr=False)
    _axis: str = field(default="step", repr=False)


@dataclass(frozen=True)
class _Decision:
    comparison: Comparison
    margin: arb
    holds: bool | None
    proved: bool

    @property
    def closeness(self) -> tuple[int, float]:
        """Failures sort first, and then the least margin relative to the bound."""
        scale = abs(float(self.comparison.bound)) or 1.0
        rank = {False: 0, None: 2, True: 4}[self.holds] + (self.proved == bool(self.holds))
        return rank, float(self.margin) / scale if self.margin.is_finite() else 0.0


def judge(name: str, instance: str, claim: Claim) -> Check:
    decisions = [_decide(claim, comparison) for comparison in claim.comparisons]
    worst = min(decisions, key=lambda decision: decision.closeness)
    shown = worst.comparison
    return Check(
        name=name,
        statement=claim.statement,
        instance="; ".join(filter(None, [instance, claim.detail])),
        observed=_decimal(arb(shown.observed)),
        relation=claim.relation,
        bound=_decimal(arb(shown.bound)),
        margin=_decimal(worst.margin),
        step=shown.step,
        comparisons=len(decisions),
        holds=worst.holds,
        rigorous=worst.proved,
        _curve=tuple(
            (c.step, float(c.observed), float(c.bound))
            for c in (decision.comparison for decision in decisions)
            if c.step is not None and claim.relation != "="
        ),
        _axis=claim.axis,
    )


def _decide(claim: Claim, comparison: Comparison) -> _Decision:
    margin: Value = comparison.observed - comparison.bound
    if claim.relation == "≤" or (claim.relation == "=" and margin > 0):
        margin = -margin
    # A comparison of balls is true only if it is proved, so neither of these need be true.
    met, missed = (margin > 0, margin <= 0) if claim.relation == ">" else (margin >= 0, margin < 0)
    ball = arb(margin)
    met = met and (claim.relation != "=" or ball.is_zero())
    if (met or missed) and not claim.rounded:
        return _Decision(comparison, ball, met, proved=True)
    tie = _ROUNDED_TIE if claim.rounded else _BALL_TIE
    if claim.relation != ">" and abs(ball) < tie:
        return _Decision(comparison, ball, True, proved=False)
    return _Decision(comparison, ball, met if met or missed else None, proved=False)


def _decimal(ball: arb) -> Decimal:
    if ball.contains(0) and ball.rad() < _BALL_TIE:
        return Decimal(0)
    number = Decimal(ball.mid().str(_DIGITS, radius=False) if ball.is_finite() else 0)
    return Decimal(int(number)) if abs(number) < 10**_DIGITS and number == int(number) else number
