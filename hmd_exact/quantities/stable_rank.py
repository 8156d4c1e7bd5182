"""Derksen's G-stable rank."""

from __future__ import annotations

from itertools import count
from typing import TYPE_CHECKING, Any, Unpack

from flint import fmpq

from ..arguments import Number
from ..certificate.polytope.covering import StableRank
from ..driver.found_spectra import result_with_spectra
from ..driver.outputs import writes_files
from ..driver.quantity import SCHEDULE, TUPLE, Keywords, Option, Quantity, Readout, epsilon_option
from ..driver.question import PerMode, ask
from ..driver.solve import by_descent
from ..formats.inputs import as_tensor, reads_input
from ..presentation.report import SpectraReport
from ..results import Result
from ..search.optimum.strategy import Stages, Strategy, Theorem
from ..search.settings import Schedule, settle
from ..symbolic.theorems import Expression, Guarantee, ceiling, rational

if TYPE_CHECKING:
    from ..descent.anchor import Anchor
    from ..descent.objectives import SpectralObjective
    from ..search.optimum.run import Run


@writes_files
@reads_input
def stable_rank(
    tensor: Any,
    alpha: PerMode = None,
    *,
    tuple: bool = False,
    schedule: Schedule = "adaptive",
    epsilon: Number | None = None,
    **options: Unpack[Keywords],
) -> Result:
    """The G-stable rank: the maximum of min α/max p over the moment polytope.

    That is the least ratio of a mode's weight α to its largest eigenvalue. `alpha` has the weights,
    by default all 1. `epsilon` is the error allowed in 1/rank.

    >>> stable_rank([[[0, 1], [1, 0]], [[1, 0], [0, 0]]])
    <stable-rank = 3/2, certified>
    """
    settings = settle(options, schedule, epsilon)
    return by_descent(
        ask(QUANTITY, as_tensor(tensor), is_tuple=tuple, coefficients=alpha), settings
    )


class _Theorem(Theorem):
    def objective(self) -> SpectralObjective:
        from ..descent.objectives import SoftMaximum

        assert self.guarantee.delta is not None
        # A Float's `num` would be rounded to the caller's mpmath precision.
        _, mantissa, exponent, _ = self.guarantee.delta.evalf(60)._mpf_
        return SoftMaximum(self.problem.coefficients, int(mantissa) * fmpq(2) ** exponent)

    def promise(self, distance: Expression, error: Expression) -> Guarantee:
        from sympy import log

        # With a single coordinate, the smoothed maximum does not depend on δ.
        spread, least = log(max(2, sum(self.dims))), rational(min(self.problem.coefficients))
        delta, order = error / (2 * spread), self.problem.action.order
        steps = ceiling(8 * order * spread * distance / (least * error) ** 2)
        return Guarantee("1/rank within ε", delta * least**2 / order, steps, delta)

    def gap(self) -> fmpq:
        return self.epsilon / 2

    def enclosure(self, low: fmpq, high: fmpq) -> tuple[fmpq, fmpq]:
        # The smoothing adds at most ε/2 to 1/rank, and no rank is above α·n.
        most = min(
            alpha * dim for alpha, dim in zip(self.problem.coefficients, self.dims, strict=True)
        )
        return 1 / max(high, 1 / most), 1 / max(low - self.epsilon / 2, 1 / most)


class _Strategy(Strategy[StableRank]):
    program = "covering"
    theorem = _Theorem
    tries_alternating_scaling = True

    def error_unit(self, lower: fmpq, upper: fmpq) -> fmpq:
        return lower * upper

    def search_fast(self, run: Run, start: Anchor) -> None:
        from ..search.optimum import central_path, fast_engine

        fast_engine.try_entropy_face(run, start)
        central_path.search(run, start)

    def stages(self, run: Run) -> Stages:
        from ..descent.objectives import SoftMaximum

        # The smoothing biases the minimum by about δ, so δ is halved whenever the descent settles.
        # The first stages, whose steps are long, also run until flags have had time to emerge.
        least, done = 40 + 2 * run.reduction.block.bits, run.latest_step if run.latest else 0
        alpha = self.problem.coefficients
        for halvings in count():
            length = self.problem.action.order * max(least, 2 * 2**halvings)
            if length > done:
                yield SoftMaximum(alpha, 1 / (min(alpha) * 2**halvings)), length - done
            done = max(0, done - length)


class _Report(SpectraReport):
    author = "objective_steps:CoveringSteps"
    symbol = "G-stable rank"
    letter = "R"

    def name(self) -> str:
        return f"its $G$-stable rank{self.as_tuple} at $α = {self.parameter('alpha')}$"

    def definition(self) -> str:
        return "By [Derksen, Theorem 5.2], $R$ is the maximum on $Δ$ of $minₗ αₗ/max pₗ$."


_ALPHA = Option("alpha", "the G-stable rank's weight for each mode (default: ones)", "A,A,…")

QUANTITY = Quantity(
    problem=StableRank,
    function=stable_rank,
    options=(_ALPHA, TUPLE, SCHEDULE, epsilon_option("the error allowed in 1/rank")),
    report=_Report,
    columns={"alpha": 12},
    strategy=_Strategy,
    result=result_with_spectra,
    # The step size is proportional to ε, and a study at 1/100 would hardly move.
    estimate=Readout("1/φ", lambda phi, *_: 1 / phi, "1/rank", lambda rank, _: -1 / rank, "1/10"),
)
