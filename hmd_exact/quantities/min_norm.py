"""The point of the moment polytope nearest to the origin, and semistability."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Unpack, cast

from flint import fmpq

from .. import encoding
from ..arguments import Number
from ..certificate.checker import Verdict
from ..certificate.document import Node
from ..certificate.polytope.norm import MinNorm
from ..driver.outputs import writes_files
from ..driver.quantity import (
    SCHEDULE,
    SYMMETRIC,
    TUPLE,
    Keywords,
    Quantity,
    Readout,
    epsilon_option,
)
from ..driver.question import ask
from ..driver.solve import by_descent
from ..encoding import Json
from ..formats.inputs import as_tensor, reads_input
from ..presentation.numerals import vector
from ..presentation.report import YES_OR_NO, Report, concise_json, subgroup_json, subgroup_lines
from ..results import ConciseVerdict, Result, Subgroup, concise_verdict, destabilising_subgroup
from ..search.conclusion import Conclusion
from ..search.optimum.strategy import Strategy, Theorem
from ..search.settings import Schedule, settle
from ..spelling.numbers import exact_text, to_fractions
from ..symbolic.theorems import Expression, Guarantee, ceiling, rational

if TYPE_CHECKING:
    from ..descent.objectives import SpectralObjective
    from ..search.optimum.ledger import Ledger

_LONGEST_POINT = 256


@dataclass(frozen=True, kw_only=True, repr=False)
class MinNormResult(Result):
    """`point` is the minimiser and `semistable` the verdict. Each is None if it is not proved.

    `destabilising_subgroup` drives an unstable input to 0. `concise` has the verdict for the
    concise form, or is None if the input is concise.
    """

    point: tuple[tuple[Fraction, ...], ...] | None
    semistable: bool | None
    destabilising_subgroup: Subgroup | None
    concise: ConciseVerdict | None = None


@writes_files
@reads_input
def min_norm(
    tensor: Any,
    *,
    symmetric: bool = False,
    tuple: bool = False,
    schedule: Schedule = "adaptive",
    epsilon: Number | None = None,
    **options: Unpack[Keywords],
) -> MinNormResult:
    """min ‖p‖² over the moment polytope, its point, and whether the tensor is semistable.

    >>> result = min_norm([[[0, 1], [1, 0]], [[1, 0], [0, 0]]])
    >>> result.exact, result.point[0], result.semistable
    (Fraction(5, 3), (Fraction(2, 3), Fraction(1, 3)), False)
    """
    settings = settle(options, schedule, epsilon)
    question = ask(QUANTITY, as_tensor(tensor), is_tuple=tuple, symmetric=symmetric)
    return cast(MinNormResult, by_descent(question, settings))


def _result(verdict: Verdict, root: Node, common: Json) -> MinNormResult:
    node = root["claim"]["point"]
    return MinNormResult(
        **common,
        concise=concise_verdict(verdict),
        point=tuple(to_fractions(row.rationals()) for row in node.items()) if node else None,
        semistable=root["claim"]["semistable"].value,
        destabilising_subgroup=destabilising_subgroup(verdict) if node else None,
    )


class _Theorem(Theorem):
    def objective(self) -> SpectralObjective:
        from ..descent.objectives import Norm

        return Norm(self.problem.action)

    def promise(self, distance: Expression, error: Expression) -> Guarantee:
        square = rational(self.problem.action.diameter_squared)
        return Guarantee("‖p‖² within ε", 2 / square, ceiling(2 * square * distance / error))

    def gap(self) -> fmpq:
        return self.epsilon / 2

    def enclosure(self, low: fmpq, high: fmpq) -> tuple[fmpq, fmpq]:
        return max(2 * low, fmpq(0)), 2 * high


class _Strategy(Strategy[MinNorm]):
    program = "norm"
    theorem = _Theorem
    tries_alternating_scaling = True

    def claim(self, ledger: Ledger, conclusion: Conclusion) -> Json:
        point = self.problem.nearest_point(conclusion.upper, ledger.cut)
        return conclusion.claim() | {
            "point": None if point is None else list(map(encoding.rationals, point)),
            "semistable": self.problem.semistable(conclusion.lower, conclusion.upper),
        }

    def is_exact(self, ledger: Ledger) -> bool:
        value = ledger.conclusion().exact
        return value is not None and self.problem.nearest_point(value, ledger.cut) is not None


class _Report(Report[MinNormResult]):
    author = "objective_steps:NormSteps"
    symbol = "min ‖p‖²"
    letter = symbol
    adjective = "semistable"
    legend = "p ranges over the moment polytope"

    def own_json(self) -> Json:
        result = self.result
        return {
            "point": result.point and [list(map(exact_text, row)) for row in result.point],
            "semistable": result.semistable,
            "concise": concise_json(self.result.concise),
            "destabilising_subgroup": subgroup_json(result.destabilising_subgroup),
        }

    def verdict_lines(self) -> list[str]:
        point = self.result.point
        shown = [] if point is None else [f"point: {' '.join(map(vector, point))}"]
        shown.append(f"semistable: {YES_OR_NO[self.result.semistable]}")
        return shown + self.concise_lines()

    def witness_lines(self) -> list[str]:
        return subgroup_lines(self.result.destabilising_subgroup)

    def name(self) -> str:
        return f"the least squared norm of a point $p$ of {self.polytope_name()}"

    def definition(self) -> str:
        return "The tensor is semistable if $u ∈ Δ$."

    def consequences(self) -> list[tuple[str, str]]:
        point, semistable, found = self.result.point, self.result.semistable, []
        if point is not None and sum(map(len, point)) <= _LONGEST_POINT:
            where = ", ".join(map(vector, point))
            reason = "The lower bound holds with equality only at the point stated."
            found.append(
                (f"It is attained only at $p = {f'({where})' if point[1:] else where}$.", reason)
            )
        if semistable is not None:
            claim = f"The tensor is {'' if semistable else 'not '}semistable."
            least = "equals" if semistable else "is above"
            reason = f"Every $p ≠ u$ is longer than $u$, and the minimum {least} $‖u‖²$."
            found.append((claim, f"{reason} So $u$ is {'' if semistable else 'not '}in $Δ$."))
        return found


QUANTITY = Quantity(
    problem=MinNorm,
    function=min_norm,
    options=(SYMMETRIC, TUPLE, SCHEDULE, epsilon_option("the error allowed in ‖p‖²")),
    report=_Report,
    columns={"semistable": 8},
    strategy=_Strategy,
    result=_result,
    estimate=Readout("2φ", lambda phi, *_: 2 * phi, "‖p‖²"),
)
