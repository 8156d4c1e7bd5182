"""Scaling to uniform marginals: the result, the strategies and the report."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from math import prod
from typing import TYPE_CHECKING

from flint import arb, fmpq

from ...certificate.checker import Verdict
from ...certificate.document import Node
from ...certificate.polytope.norm import Scale
from ...encoding import Json
from ...presentation.numerals import bound
from ...presentation.report import (
    YES_OR_NO,
    Report,
    concise_json,
    matrix_json,
    subgroup_json,
    subgroup_lines,
)
from ...results import ConciseVerdict, Result, Subgroup, concise_verdict, destabilising_subgroup
from ...search.conclusion import Conclusion, outward
from ...search.optimum.goal import asked_bits
from ...search.optimum.strategy import Strategy, Theorem
from ...search.settings import Settings
from ...spelling.numbers import exact_text, to_fraction
from ...symbolic.theorems import Expression, Guarantee, ceiling, rational

if TYPE_CHECKING:
    from ...descent.objectives import SpectralObjective
    from ...search.optimum.ledger import Ledger


@dataclass(frozen=True, kw_only=True, repr=False)
class ScalingResult(Result):
    """The enclosure is of min ‖p − uniform‖², which is zero exactly when the input is `scalable`.

    Under `scaling`, every marginal is within `error` of uniform in the trace norm.
    `destabilising_subgroup` and `concise` are as for `min_norm`.
    """

    scalable: bool | None
    error: Fraction
    destabilising_subgroup: Subgroup | None
    concise: ConciseVerdict | None = None


def result_of(verdict: Verdict, root: Node, common: Json) -> ScalingResult:
    return ScalingResult(
        **common,
        concise=concise_verdict(verdict),
        scalable=root["claim"]["scalable"].value,
        error=error_of(root),
        destabilising_subgroup=destabilising_subgroup(verdict),
    )


def error_of(root: Node, mass: int = 1) -> Fraction:
    # Two density matrices are never further apart than 2.
    node = root["claim"]["error"]
    return to_fraction(node.rational()) if node else Fraction(2 * mass)


class _Theorem(Theorem):
    def objective(self) -> SpectralObjective:
        from ...descent.objectives import Entropy

        return Entropy.uniform(self.problem.action)

    def promise(self, distance: Expression, error: Expression) -> Guarantee:
        # Pinsker's inequality turns the entropy's gap 2K/k at uniform θ into a trace distance.
        steps = ceiling(4 * self.problem.action.order * distance / error**2)
        return Guarantee("marginals within ε of uniform, if scalable", rational(1), steps)

    def gap(self) -> fmpq:
        return self.epsilon**2 / (2 * self.problem.action.order)

    def enclosure(self, low: fmpq, high: fmpq) -> tuple[arb, arb]:
        # A mode's log n − H is at least its ‖p − uniform‖² by Pinsker, and at most n times that.
        dims = self.problem.dims
        least, most = (arb(prod(dims)).log() + len(dims) * end for end in (low, high))
        return least.max(arb(0)) / max(dims), most


class Uniform(Strategy[Scale]):
    program = "norm"
    theorem = _Theorem
    tries_alternating_scaling = True

    def claim(self, ledger: Ledger, conclusion: Conclusion) -> Json:
        return conclusion.claim() | {
            "scalable": self.problem.semistable(conclusion.lower, conclusion.upper),
            "error": exact_text(self._error(ledger)),
        }

    def _error(self, ledger: Ledger) -> fmpq:
        error = self.problem.error(ledger.point)
        return outward(error, error / 1000, up=True)

    def is_accurate(self, ledger: Ledger, settings: Settings) -> bool:
        assert settings.epsilon is not None
        return ledger.conclusion().lower > 0 or self._error(ledger) <= settings.epsilon

    def gap_bits(self, ledger: Ledger, settings: Settings) -> int:
        # The enclosure is of a squared distance, and an exact value does not end the search.
        return max(asked_bits(settings, power=2), super().gap_bits(ledger, settings))


class MatricesAlone(Uniform):
    def is_finished(self, ledger: Ledger, settings: Settings) -> bool:
        """Whether the matrices are within ε, or the search cannot bring them there."""
        assert settings.epsilon is not None
        lower, upper = ledger.enclosure()
        # A traceless matrix's squared trace norm is at least twice its squared Frobenius norm.
        is_out_of_reach = 2 * lower > self.problem.action.count * settings.epsilon**2
        is_nearest = lower > 0 and upper - lower < lower / 1000
        return is_out_of_reach or is_nearest or self._error(ledger) <= settings.epsilon

    def gap_bits(self, ledger: Ledger, settings: Settings) -> int:
        return asked_bits(settings, power=2) + max(self.problem.dims).bit_length()


class UniformReport(Report[ScalingResult]):
    author = "objective_steps:NormSteps"
    symbol = "min ‖p − uniform‖²"
    rounded = "min ‖p‖²"
    letter = "min ‖p − u‖²"
    legend = "p ranges over the moment polytope"

    def own_json(self) -> Json:
        return {
            "scalable": self.result.scalable,
            "error": exact_text(self.result.error),
            "matrices": list(map(matrix_json, self.result.scaling or ())),
            "concise": concise_json(self.result.concise),
            "destabilising_subgroup": subgroup_json(self.result.destabilising_subgroup),
        }

    def verdict_lines(self) -> list[str]:
        error = bound(self.result.error, up=True, digits=3)
        return [
            f"scalable: {YES_OR_NO[self.result.scalable]}",
            *self.concise_lines(),
            f"scaling: every marginal is within {error} of uniform in the trace norm",
        ]

    def witness_lines(self) -> list[str]:
        return subgroup_lines(self.result.destabilising_subgroup)

    def name(self) -> str:
        polytope = self.polytope_name()
        return f"the squared distance of {polytope} from the point $u$ of uniform marginals"

    def definition(self) -> str:
        return "So it is enough to bound $‖p‖²$."

    def consequences(self) -> list[tuple[str, str]]:
        if (scalable := self.result.scalable) is None:
            return []
        can = "can" if scalable else "cannot"
        claim = f"Invertible matrices {can} bring all its marginals arbitrarily close to uniform."
        distance = "$0$" if scalable else "positive"
        reason = "The marginals can approach uniform ones exactly if $u ∈ Δ$."
        return [(claim, f"{reason} The distance is {distance}, so they {can}.")]
