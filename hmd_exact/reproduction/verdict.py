"""Claims, their comparisons of two numbers, and the row with a verdict that each gives."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Literal

from flint import arb, fmpq

from ..spelling.reprs import fields_shown
from .ranges import Range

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
    """`allowed` is the range that the dimensions give `observed`. `step` is a step or a time."""

    observed: Value
    bound: Value
    allowed: Range
    step: float | None = None


def stepwise(
    observed: Iterable[Value], bound: Value, allowed: Range, start: int = 0
) -> list[Comparison]:
    """One bound against what is observed at each step of a run."""
    return [Comparison(value, bound, allowed, k) for k, value in enumerate(observed, start)]


@dataclass(frozen=True)
class Claim:
    """observed `relation` bound, in each comparison. `rounded` marks floating-point data.

    If the bound tightens along a run, `steps_needed` is the least setting of `steps` that makes
    it informative, and `most_steps` the longest run that the check can make. If no setting does,
    `why_empty` is the reason.
    """

    statement: str
    relation: Relation
    comparisons: Iterable[Comparison]
    detail: str = ""
    rounded: bool = False
    axis: str = "step"
    steps_needed: int | None = None
    most_steps: int = 0
    why_empty: str = "the bound excludes no value that the dimensions allow"


@dataclass(frozen=True)
class Check:
    """One statement on one instance, shown at one of its comparisons.

    That is a failing one, or else the informative one with the least margin relative to its
    bound. `holds` is None if the enclosures were too wide to tell. The verdict is `rigorous` if
    ball or exact arithmetic on exact data proves it. The three numbers are rounded to 12 digits.

    The row is `informative` if a bound excludes something that the dimensions allow.
    `steps_needed` is the least `steps` at which it is, if any; an empty row's `note` says so.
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
    informative: bool
    steps_needed: int | None
    note: str | None
    source: str
    _curve: tuple[tuple[float, float, float, bool], ...] = field(default=(), repr=False)
    _axis: str = field(default="step", repr=False)

    __repr__ = fields_shown


@dataclass(frozen=True)
class _Decision:
    comparison: Comparison
    margin: arb
    holds: bool | None
    proved: bool
    informative: bool

    @property
    def closeness(self) -> tuple[int, float]:
        """Failures sort first, and then the least margin relative to the bound."""
        scale = abs(float(self.comparison.bound)) or 1.0
        rank = {False: 0, None: 2, True: 4}[self.holds] + (self.proved == bool(self.holds))
        return rank, float(self.margin) / scale if self.margin.is_finite() else 0.0


def judge(name: str, source: str, instance: str, claim: Claim) -> Check:
    decisions = [_decide(claim, comparison) for comparison in claim.comparisons]
    worst = min(decisions, key=lambda decision: decision.closeness)
    chosen = min(decisions, key=lambda decision: (not decision.informative, decision.closeness))
    shown = chosen.comparison
    return Check(
        name=name,
        statement=claim.statement,
        instance="; ".join(filter(None, [instance, claim.detail])),
        observed=_decimal(arb(shown.observed)),
        relation=claim.relation,
        bound=_decimal(arb(shown.bound)),
        margin=_decimal(chosen.margin),
        step=shown.step,
        comparisons=len(decisions),
        holds=worst.holds,
        rigorous=worst.proved,
        informative=chosen.informative,
        steps_needed=claim.steps_needed or (1 if chosen.informative else None),
        note=None if chosen.informative else _advice(name, claim),
        source=source,
        _curve=tuple(
            (c.step, float(c.observed), float(c.bound), informative)
            for c, informative in ((d.comparison, d.informative) for d in decisions)
            if c.step is not None and claim.relation != "="
        ),
        _axis=claim.axis,
    )


def _advice(name: str, claim: Claim) -> str:
    if claim.steps_needed is None:
        return f"not informative at any number of steps: {claim.why_empty}"
    if claim.steps_needed > claim.most_steps:
        needed = f"{Decimal(claim.steps_needed):,}"
        return (
            f"informative only from {needed} steps, "
            f"but this check's runs are limited to {claim.most_steps:,}"
        )
    return f"informative if {name} is run with --steps {claim.steps_needed}"


def _decide(claim: Claim, comparison: Comparison) -> _Decision:
    margin: Value = comparison.observed - comparison.bound
    if claim.relation == "≤" or (claim.relation == "=" and margin > 0):
        margin = -margin
    holds, proved = _verdict(claim, margin)
    informative = holds is False or _excludes_something(claim.relation, comparison)
    return _Decision(comparison, arb(margin), holds, proved, informative)


def _excludes_something(relation: Relation, comparison: Comparison) -> bool:
    """Whether an allowed value provably breaks the bound."""
    allowed = comparison.allowed
    if relation == "=":
        return allowed.low < allowed.high
    return comparison.bound < allowed.high if relation == "≤" else comparison.bound > allowed.low


def _verdict(claim: Claim, margin: Value) -> tuple[bool | None, bool]:
    """Whether a comparison with this margin holds, and whether that is proved."""
    # A comparison of balls is true only if it is proved, so neither of these need be true.
    met, missed = (margin > 0, margin <= 0) if claim.relation == ">" else (margin >= 0, margin < 0)
    ball = arb(margin)
    met = met and (claim.relation != "=" or ball.is_zero())
    if (met or missed) and not claim.rounded:
        return met, True
    tie = _ROUNDED_TIE if claim.rounded else _BALL_TIE
    if claim.relation != ">" and abs(ball) < tie:
        return True, False
    return met if met or missed else None, False


def _decimal(ball: arb) -> Decimal:
    if ball.contains(0) and ball.rad() < _BALL_TIE:
        return Decimal(0)
    number = Decimal(ball.mid().str(_DIGITS, radius=False) if ball.is_finite() else 0)
    return Decimal(int(number)) if abs(number) < 10**_DIGITS and number == int(number) else number
