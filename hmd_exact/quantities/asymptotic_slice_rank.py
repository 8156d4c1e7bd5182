"""The asymptotic slice rank."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from itertools import count
from typing import TYPE_CHECKING, Any, Unpack, cast

from ..certificate.checker import Verdict
from ..certificate.document import Node
from ..certificate.polytope.entropy import AsymptoticSliceRank
from ..driver.outputs import writes_files
from ..driver.quantity import Keywords, Option, Quantity
from ..driver.question import ask
from ..driver.solve import by_descent
from ..encoding import Json
from ..formats.inputs import as_tensor, reads_input
from ..presentation.numerals import vector
from ..presentation.report import ENTROPY, Report
from ..results import Result
from ..search.optimum.strategy import Stages, Strategy
from ..search.settings import settle
from ..spelling.numbers import exact_text, to_fractions

if TYPE_CHECKING:
    from ..descent.anchor import Anchor
    from ..search.optimum.run import Run


@dataclass(frozen=True, kw_only=True, repr=False)
class SliceRankResult(Result):
    """F_θ is at most `upper` for this `theta`."""

    theta: tuple[Fraction, ...]


@writes_files
@reads_input
def asymptotic_slice_rank(tensor: Any, **options: Unpack[Keywords]) -> SliceRankResult:
    """The minimum of F_θ over θ, with a θ that attains it to the accuracy asked for.

    >>> asymptotic_slice_rank([[[0, 1], [1, 0]], [[1, 0], [0, 0]]]).theta
    (Fraction(1, 3), Fraction(1, 3), Fraction(1, 3))
    """
    settings = settle(options)
    return cast(SliceRankResult, by_descent(ask(QUANTITY, as_tensor(tensor)), settings))


def _result(verdict: Verdict, root: Node, common: Json) -> SliceRankResult:
    return SliceRankResult(**common, theta=to_fractions(root["witnesses"]["theta"].rationals()))


class _Strategy(Strategy[AsymptoticSliceRank]):
    program = "entropy"
    theorem = None

    def search_fast(self, run: Run, start: Anchor) -> None:
        from ..search.optimum.fast_engine import search_over_theta

        search_over_theta(run, start)

    def stages(self, run: Run) -> Stages:
        from ..descent.objectives import Entropy
        from ..search.optimum import finish, least_theta

        for effort in count():
            yield Entropy(self.problem.action, run.theta), 20 + run.budget.steps // 2
            assert run.best is not None
            best, _ = finish.best_theta(run, run.best.layout)
            run.aim_at(least_theta.floored(best, effort))


class _Report(Report[SliceRankResult]):
    author = "objective_steps:EntropySteps"
    symbol = "asymptotic slice rank"
    letter = "R"

    def row_json(self) -> Json:
        return {"theta": self.root["witnesses"]["theta"].value}

    def own_json(self) -> Json:
        return {"theta": list(map(exact_text, self.result.theta))}

    def verdict_lines(self) -> list[str]:
        return [f"upper bound at the weights θ = {vector(self.result.theta)}"]

    def name(self) -> str:
        return "its asymptotic slice rank"

    def definition(self) -> str:
        return (
            "By [CVZ], $R$ is the least, over the distributions $θ$ on the modes, of the maximum "
            f"on $Δ$ of $exp Σₗ θₗ·H(pₗ)$, where {ENTROPY}. So it is at least $exp minₗ H(pₗ)$."
        )


_NO_TUPLE = "the slice rank is defined for a tensor, not a tuple; leave out --tuple"

QUANTITY = Quantity(
    problem=AsymptoticSliceRank,
    function=asymptotic_slice_rank,
    options=(Option("tuple", is_keyword=False, refusal=_NO_TUPLE),),
    report=_Report,
    columns={"theta": 11},
    strategy=_Strategy,
    result=_result,
    entropy_weights=lambda tensor: asymptotic_slice_rank(tensor).theta,
)
