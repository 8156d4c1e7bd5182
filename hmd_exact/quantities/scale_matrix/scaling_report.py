"""A matrix scaling as text and as JSON."""

from __future__ import annotations

from typing import ClassVar

from flint import fmpq

from ...certificate.matrix_scaling.sums import SIDES
from ...encoding import Json
from ...presentation.numerals import bound, vector
from ...presentation.report import (
    ENTROPY,
    INDICES_SHOWN,
    YES_OR_NO,
    Report,
    concise_json,
    share_text,
)
from ...spelling.numbers import decimal_text, exact_text
from .scaling_result import Labels, MatrixScalingResult

_SCALINGS = {"exact": ", exactly", "limit": ", but only in the limit"}
_CLAIMS = {
    "exact": "Some scaling has {} row and column sums.",
    "limit": "Scalings come arbitrarily close to {} row and column sums, but none has them.",
    "unscalable": "No sequence of scalings tends to {} row and column sums.",
}


def _named(lines: tuple[int, ...], labels: Labels) -> tuple[object, ...]:
    return tuple(repr(labels[k]) for k in lines) if labels else lines


class MatrixReport(Report[MatrixScalingResult]):
    author = "flow_steps:FlowSteps"
    symbol = "sup exp((H(p) + H(q))/2)"
    letter = "F"
    legend = "p and q are the row and column sums of a scaling of total 1, and H is the entropy"
    wanted: ClassVar[str] = "uniform"
    """The adjective for the sums, in a theorem."""
    goal: ClassVar[str] = "uniform"

    def own_json(self) -> Json:
        result, hall = self.result, self.result.hall_set
        return {
            "scalable": result.scalable,
            "verdict": result.verdict,
            "concise": concise_json(result.concise),
            "hall_set": hall and {key: list(x) for key, x in vars(hall).items() if x is not None},
            "row_labels": result.row_labels and list(result.row_labels),
            "column_labels": result.column_labels and list(result.column_labels),
            "error": exact_text(result.error),
            "row_factors": [f"{factor:e}" for factor in result.row_factors],
            "column_factors": [f"{factor:e}" for factor in result.column_factors],
        }

    def verdict_lines(self) -> list[str]:
        result = self.result
        text = [f"scalable: {YES_OR_NO[result.scalable]}{_SCALINGS.get(result.verdict or '', '')}"]
        text += self.concise_lines()
        if hall := result.hall_set:
            rows = share_text(_named(hall.rows, result.row_labels), len(result.row_factors), "rows")
            cols = share_text(
                _named(hall.columns, result.column_labels), len(result.column_factors), "columns"
            )
            kind = "violated" if result.scalable is False else "tight"
            crossing = ", which another row meets too" * (kind == "tight")
            rows, cols = rows + self._total(0, hall.rows), cols + self._total(1, hall.columns)
            text.append(f"Hall's condition is {kind}: {rows} meet only {cols}{crossing}")
        if result._vanishing:
            side, index = result._vanishing
            (name,) = _named((index,), (result.row_labels, result.column_labels)[side])
            line = f"{SIDES[side].removesuffix('s')} [{name}]"
            text.append(f"{line} is to have the sum 0, but is not zero, and factors are positive")
        error = bound(result.error, up=True, digits=3)
        if "/" in error:
            error = decimal_text(result.error, 6, up=True)
        return [*text, f"scaling: both marginals are within {error} of {self.goal} in the ℓ¹ norm"]

    def _total(self, side: int, lines: tuple[int, ...]) -> str:
        return ""

    def name(self) -> str:
        return "the supremum of $exp((H(p) + H(q))/2)$ over its scalings"

    def theorem(self) -> list[str]:
        return [
            "A scaling multiplies its rows and columns by positive numbers, so that the entries "
            f"sum to $1$. Let $p$ and $q$ be its row and column sums. Below, {ENTROPY}.",
            *super().theorem(),
        ]

    def consequences(self) -> list[tuple[str, str]]:
        is_claimed = self.root["claim"]["verdict"] or self.root["claim"]["scalable"]
        verdict = self.result.verdict
        return [(_CLAIMS[verdict].format(self.wanted), "")] if is_claimed and verdict else []


class SumsReport(MatrixReport):
    symbol = "squared distance"
    letter = "D"
    legend = "the distance is from the wanted sums to the nearest that scalings can approach"
    wanted, goal = "these", "the wanted sums"

    def _sums(self, side: int) -> list[fmpq]:
        return self.root["problem"]["parameters"][SIDES[side]].rationals()

    def _total(self, side: int, lines: tuple[int, ...]) -> str:
        total = sum(map(self._sums(side).__getitem__, lines), fmpq(0))
        return f" with the total {exact_text(total, long=1)}"

    def statement(self, most_digits: int | None = None) -> str:
        sides = [self._sums(side) for side in (0, 1)]
        rows, cols = (
            vector(side) if len(side) <= INDICES_SHOWN else f"{vector(side[:3])[:-1]}, …)"
            for side in sides
        )
        text = super().statement(most_digits)
        return f"{text} for the row sums {rows} and the column sums {cols}"

    def name(self) -> str:
        return "the squared Euclidean distance of $(r, c)$ from the closure of these pairs"

    def theorem(self) -> list[str]:
        sides = [self._sums(side) for side in (0, 1)]
        sums = "the row sums $r$ and the column sums $c$ in the certificate"
        if max(map(len, sides)) <= INDICES_SHOWN:
            sums = "the row sums $r = {}$ and the column sums $c = {}$".format(*map(vector, sides))
        return [
            f"We ask for {sums}, of total $T = {exact_text(sum(sides[0], fmpq(0)))}$.",
            "A scaling multiplies the rows and columns of $A$ by positive numbers, so that the "
            "entries sum to $T$. Its row and column sums form a pair $(p, q)$.",
            *Report.theorem(self),
        ]
