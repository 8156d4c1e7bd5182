"""Equality in the free skew field."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Unpack, cast

from ..certificate.problem import Problem
from ..certificate.rank.free_rank import Identity
from ..driver.outputs import writes_files
from ..driver.quantity import Quantity
from ..driver.solve import by_evaluation
from ..encoding import Json
from ..errors import InputError
from ..exact.expression import ExpressionMatrix
from ..exceptional_values import exception_fields
from ..formats.load_options import Values
from ..presentation.checked_input import entry_text
from ..presentation.rank_report import RankReport, RankResult, scalars_text
from ..search.settings import Options, descent_option, settle

_STATEMENTS = {
    True: "the identity holds",
    False: "the identity does not hold",
    None: "the identity is undecided: the rank of LHS − RHS is 0 or 1",
}
_CONCLUSIONS = {
    True: "the equation holds",
    False: "the equation does not hold",
    None: "the difference has rank $0$ or $1$. This does not decide the equation",
}


@dataclass(frozen=True, kw_only=True, repr=False)
class IdentityResult(RankResult):
    """The enclosure is of the rank of LHS − RHS: 0 if the identity `holds`, and 1 if it does not.

    `holds` is None if the search stopped before either was proved.
    """

    holds: bool | None

    def __bool__(self) -> bool:
        raise TypeError("an identity may hold, fail or be undecided: test result.holds")

    def _summary(self) -> str:
        if self.holds is None:
            return self._with_scalars("identity undecided")
        return self._with_scalars(
            f"identity {'holds' if self.holds else 'does not hold'}, certified"
        )


@writes_files
def identity(
    statement: Any,
    *,
    set: Values | None = None,
    variables: Sequence[str] | str | None = None,
    scalars: Sequence[str] | str | None = None,
    **options: Unpack[Options],
) -> IdentityResult:
    """Whether two non-commutative rational expressions are equal. Either answer is certified.

    The statement is the text 'LHS = RHS', a SymPy Eq, a pair of sides, or the path of a text file.
    `set` gives exact values to parameters, `variables` lists the variables, and `scalars` those
    that commute with everything, as for `load`.

    >>> identity("(x*y)^-1 = y^-1 * x^-1")
    <identity holds, certified>
    >>> identity("x*y = y*x").holds
    False
    >>> identity("t*x = x*t", scalars="t").holds
    True
    """
    settings = settle(options)
    if option := descent_option(options):
        raise InputError(f"{option} needs the descent, but an identity is decided algebraically")
    matrix = _read(statement, set=set, variables=variables, scalars=scalars)
    return cast(IdentityResult, by_evaluation(Identity(matrix), settings))


def _read(statement: Any, **options: Any) -> ExpressionMatrix:
    from ..formats.equations import as_equation

    return as_equation(statement, **options)


class _Report(RankReport[IdentityResult]):
    letter = "rank"

    def own_json(self) -> Json:
        return {"holds": self.result.holds} | super().own_json()

    def statement(self, most_digits: int | None = None) -> str:
        claim, colon, reason = _STATEMENTS[self.result.holds].partition(":")
        return claim + scalars_text(self.result.certificate) + colon + reason

    def rank_text(self, lower: Any, upper: Any) -> str:
        return "undecided" if lower < upper else "it does not hold" if lower else "it holds"

    def witness_lines(self) -> list[str]:
        return [*self.blow_up_lines("counterexample"), *super().witness_lines()]

    def describe_input(self, problem: Problem) -> str:
        assert isinstance(problem, Identity)
        return f"{entry_text(problem.matrix, 0)} = 0"

    def name(self) -> str:
        return "the equation"

    def theorem(self) -> list[str]:
        nodes = self.result.certificate["problem"]["input"]["nodes"]
        exists = "each inverse in it exists, and " * any(node[0] == "inverse" for node in nodes)
        return [f"Then {exists}{_CONCLUSIONS[self.result.holds]}."]

    def consequences(self) -> list[tuple[str, str]]:
        if (holds := self.result.holds) is None:
            return []
        reason = "An element of a skew field is zero exactly if its rank is $0$."
        return [("", f"{reason} So the equation {'holds' if holds else 'does not hold'}.")]


QUANTITY = Quantity(
    problem=Identity,
    function=identity,
    options=(),
    report=_Report,
    strategy=None,
    result=lambda verdict, root, common: IdentityResult(
        **common, **exception_fields(verdict, root), holds=root["claim"]["holds"].value
    ),
    read=_read,
    columns={"holds": 7, "scalars": 21, "exceptions": 22},
    is_equation=True,
    takes_scalars=True,
    has_engines=False,
)
