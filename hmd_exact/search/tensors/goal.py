"""When a search is accurate enough, and how many bits that takes."""

from __future__ import annotations

from flint import fmpq

from ...symbolic.numbers import log2_floor
from ..conclusion import candidate
from ..settings import Settings
from .ledger import Ledger


def is_accurate(ledger: Ledger, settings: Settings) -> bool:
    """Whether the ledger answers the question to the accuracy asked for."""
    quantity, conclusion, epsilon = ledger.problem.quantity, ledger.conclusion(), settings.epsilon
    lower, upper = conclusion.lower, conclusion.upper
    if quantity == "scale":
        assert epsilon is not None
        return lower > 0 or ledger.scaling_error() <= epsilon
    if lower == upper or quantity == "ncrk":
        return lower == upper
    if settings.digits is not None and (upper - lower) * fmpq(10) ** settings.digits > lower:
        return False
    # Each theorem measures its error in its own way.
    units = {"quantum-functional": lower, "stable-rank": lower * upper}
    return epsilon is None or upper - lower <= epsilon * units.get(quantity, fmpq(1))


def is_finished(ledger: Ledger, settings: Settings) -> bool:
    """Whether to stop. The fast engine goes on to the exact value of a rational quantity."""
    if not is_accurate(ledger, settings):
        return False
    if settings.engine == "mpmath" or ledger.rule is None:
        return True
    conclusion = ledger.conclusion()
    return conclusion.exact is not None and ledger.claim(conclusion).get("point", []) is not None


def gap_bits(ledger: Ledger, settings: Settings) -> int:
    """b such that an enclosure of width 2^−b would finish the search, given the present cut."""
    bits = (settings.digits or 0) * 3322 // 1000
    if settings.epsilon is not None:
        bits = max(
            bits, -log2_floor(settings.epsilon) * (2 if ledger.problem.quantity == "scale" else 1)
        )
    if (rule := ledger.rule) is not None and settings.engine == "flint":
        value = candidate(ledger.cut_bound, ledger.cut_bound, rule)
        spacing = rule.margin(value, value, value)
        bits = max(bits if ledger.problem.quantity == "scale" else 0, -log2_floor(spacing))
    return max(bits, 0) + 8
