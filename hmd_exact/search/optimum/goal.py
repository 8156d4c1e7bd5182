"""What a search aims at: when it is accurate enough, how many bits that takes, what it claims."""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar, Generic, Literal, TypeVar

from flint import fmpq

from ...certificate.point_and_cut import PointAndCutProblem
from ...encoding import Json
from ...spelling.numbers import log2_floor
from ..conclusion import Conclusion, candidate
from ..settings import Settings

if TYPE_CHECKING:
    from .ledger import Ledger

Posed = TypeVar("Posed", bound=PointAndCutProblem, covariant=True)

_SPARE_BITS = 8


class Goal(Generic[Posed]):
    program: ClassVar[Literal["entropy", "norm", "covering"]]
    """The convex program that gives the best weights of a cut."""
    least: ClassVar[fmpq | None] = None
    """A lower bound that the checker grants to any nonzero input."""

    def __init__(self, problem: Posed) -> None:
        self.problem = problem

    def claim(self, ledger: Ledger, conclusion: Conclusion) -> Json:
        return conclusion.claim()

    def witnesses(self, ledger: Ledger) -> Json:
        return ledger.witnesses()

    def error_unit(self, lower: fmpq, upper: fmpq) -> fmpq:
        """The width of an enclosure whose error is 1 in the measure of the quantity's theorem."""
        return fmpq(1)

    def is_accurate(self, ledger: Ledger, settings: Settings) -> bool:
        """Whether the ledger answers the question to the accuracy asked for."""
        conclusion, epsilon = ledger.conclusion(), settings.epsilon
        lower, upper = conclusion.lower, conclusion.upper
        if lower == upper:
            return True
        if settings.digits is not None and (upper - lower) * fmpq(10) ** settings.digits > lower:
            return False
        return epsilon is None or upper - lower <= epsilon * self.error_unit(lower, upper)

    def is_exact(self, ledger: Ledger) -> bool:
        return ledger.conclusion().exact is not None

    def is_finished(self, ledger: Ledger, settings: Settings) -> bool:
        """Whether to stop. The fast engine goes on to the exact value of a rational quantity."""
        is_enough = settings.engine == "mpmath" or ledger.rule is None
        return self.is_accurate(ledger, settings) and (is_enough or self.is_exact(ledger))

    def gap_bits(self, ledger: Ledger, settings: Settings) -> int:
        """b such that an enclosure of width 2^−b would finish the search, given the present cut."""
        if (rule := ledger.rule) is None or settings.engine == "mpmath":
            return asked_bits(settings)
        value = candidate(ledger.cut_bound, ledger.cut_bound, rule)
        return max(0, -log2_floor(rule.margin(value, value, value))) + _SPARE_BITS


def asked_bits(settings: Settings, power: int = 1) -> int:
    """The bits that resolve the digits asked for, and this power of ε."""
    bits = (settings.digits or 0) * 3322 // 1000
    if settings.epsilon is not None:
        bits = max(bits, -power * log2_floor(settings.epsilon))
    return bits + _SPARE_BITS
