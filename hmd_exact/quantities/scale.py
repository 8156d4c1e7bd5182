"""Tensor scaling."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Literal, Unpack, cast

from flint import fmpq

from ..arguments import Number, positive
from ..certificate.document import Node
from ..certificate.polytope.norm import Scale
from ..certificate.verify import Verdict
from ..formats.inputs import as_scaling_input, reads_input
from ..presentation.numerals import bound
from ..presentation.report import (
    YES_OR_NO,
    Report,
    concise_json,
    matrix_json,
    subgroup_json,
    subgroup_lines,
)
from ..results import ConciseVerdict, Result, Subgroup, concise_verdict, destabilising_subgroup
from ..search.conclusion import Conclusion, outward
from ..search.settings import Settings, settle
from ..search.tensors.goal import asked_bits
from ..search.tensors.strategy import Strategy, Theorem
from ..solver.descent import by_descent
from ..solver.proof_files import writes_proof
from ..solver.quantity import SCHEDULE, TUPLE, Keywords, Option, Quantity, epsilon_option
from ..solver.question import ask
from ..symbolic.encoding import Json
from ..symbolic.numbers import exact_text, to_fraction
from ..symbolic.theorems import Expression, Guarantee, ceiling, rational

if TYPE_CHECKING:
    from ..descent.objectives import Objective
    from ..search.tensors.ledger import Ledger


@dataclass(frozen=True, kw_only=True, repr=False)
class ScalingResult(Result):
    """The enclosure is of min ‖p − uniform‖², which is zero exactly when the input is `scalable`.

    Under `scaling`, every marginal is within `error` of uniform in the trace norm.
    """

    scalable: bool | None
    error: Fraction
    destabilising_subgroup: Subgroup | None
    concise: ConciseVerdict | None = None


@writes_proof
@reads_input
def scale(
    tensor: Any,
    epsilon: Number | None = None,
    *,
    tuple: bool = False,
    no_verdict: bool = False,
    schedule: Literal["adaptive", "theorem"] = "adaptive",
    **options: Unpack[Keywords],
) -> ScalingResult:
    """Matrices that bring every marginal within ε of uniform, or the proof that not every ε can be.

    The distance is the trace norm. ε defaults to 10^−digits. With `no_verdict` the search ends
    once the matrices are within ε, which is sooner, and `scalable` may be left as None.

    >>> result = scale([[[1, 2], [3, 4]], [[5, 6], [7, 9]]], "1e-9")
    >>> result.scalable, result.error < 1e-9
    (True, True)
    """
    settings = settle(options, schedule, epsilon)
    if settings.epsilon is None:
        settings = replace(settings, epsilon=positive("epsilon", f"1e-{settings.digits}"))
    quantity = replace(QUANTITY, strategy=_MatricesAlone) if no_verdict else QUANTITY
    question = ask(quantity, as_scaling_input(tensor, is_tuple=tuple), is_tuple=tuple)
    return cast(ScalingResult, by_descent(question, settings))


def _result(verdict: Verdict, root: Node, common: Json) -> ScalingResult:
    claim = root["claim"]
    return ScalingResult(
        **common,
        concise=concise_verdict(verdict),
        scalable=claim["scalable"].value,
        # Two density matrices are never further apart than 2.
        error=to_fraction(claim["error"].rational()) if claim["error"] else Fraction(2),
        destabilising_subgroup=destabilising_subgroup(verdict),
    )


class _Theorem(Theorem):
    def objective(self) -> Objective:
        from ..descent.objectives import Entropy

        return Entropy.uniform(self.problem.action)

    def promise(self, distance: Expression, error: Expression) -> Guarantee:
        # Pinsker's inequality turns the entropy's gap 2K/k at uniform θ into a trace distance.
        steps = ceiling(4 * self.problem.action.order * distance / error**2)
        return Guarantee("marginals within ε of uniform, if scalable", rational(1), steps)


class _Strategy(Strategy[Scale]):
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


class _MatricesAlone(_Strategy):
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


class _Report(Report[ScalingResult]):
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
        polytope = f"its moment polytope{self.as_tuple}"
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


QUANTITY = Quantity(
    problem=Scale,
    function=scale,
    options=(
        epsilon_option("the trace distance allowed from uniform, by default 10^-digits"),
        Option("output", "write the matrices and the verdict as JSON", "FILE", is_keyword=False),
        Option("no_verdict", "the matrices alone: stop at ε, with scalability perhaps undecided"),
        TUPLE,
        SCHEDULE,
    ),
    report=_Report,
    strategy=_Strategy,
    result=_result,
    check_input=lambda tensor, is_tuple: as_scaling_input(tensor, is_tuple=is_tuple),
    entropy_weights=lambda tensor: None,
)
