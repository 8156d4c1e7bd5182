"""The result of matrix scaling."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from typing import Any

from ...certificate.checker import Verdict
from ...certificate.document import Node
from ...certificate.matrix_scaling.scaling import MatrixEvidence
from ...certificate.number_field import read_number_field
from ...encoding import Json
from ...results import ConciseVerdict, Result
from ...spelling.exact_entries import integer_text
from ...spelling.numbers import to_fraction
from .scaled import ScaledMatrix

Labels = tuple[str, ...] | None


@dataclass(frozen=True)
class HallSet:
    """Some `rows` of a matrix, and the `columns` in which they have nonzero entries, from 0.

    `row_labels` and `column_labels` name them, if the matrix has labels.
    """

    rows: tuple[int, ...]
    columns: tuple[int, ...]
    row_labels: Labels = field(default=None, compare=False)
    column_labels: Labels = field(default=None, compare=False)


@dataclass(frozen=True, kw_only=True, repr=False)
class MatrixScalingResult(Result):
    """The enclosure is of the largest exp((H(p) + H(q))/2) that a scaling's marginals approach.

    `verdict` is "exact", "limit" or "unscalable", or None if undecided. Under the factors, both
    marginals are within `error` of uniform in the ℓ¹ norm. Prescribed sums take the place of
    uniform ones. The enclosure is then of their squared distance from those that can be approached.
    `row_labels` and `column_labels` are those of the input. A certificate does not keep them.
    """

    scalable: bool | None
    verdict: str | None
    hall_set: HallSet | None
    error: Fraction
    row_factors: tuple[Decimal, ...]
    column_factors: tuple[Decimal, ...]
    concise: ConciseVerdict | None = None
    row_labels: Labels = field(default=None, compare=False)
    column_labels: Labels = field(default=None, compare=False)
    _vanishing: tuple[int, int] | None = field(default=None, compare=False)

    def scaled_matrix(self, *, sparse: bool = False) -> Any:
        """The matrix under the factors, in doubles: a NumPy array, or a SciPy `csr_array`."""
        problem = Node(self.certificate)["problem"]
        given = problem["input"].over(read_number_field(problem["field"]))
        matrix = given.array("denominator", "packed")
        return ScaledMatrix(matrix, self.row_factors, self.column_factors).doubles(sparse=sparse)


def result_of(verdict: Verdict, root: Node, common: Json) -> MatrixScalingResult:
    evidence, factors = verdict.evidence, root["witnesses"]["scaling"]
    assert isinstance(evidence, MatrixEvidence)
    used = tuple(sum(not mass.is_zero() for mass in side) for side in evidence.marginals)
    is_concise = used == tuple(map(len, evidence.marginals)) or has_sums(root)
    return MatrixScalingResult(
        **common,
        concise=None if is_concise else ConciseVerdict(used, evidence.concisely_scalable),
        scalable=evidence.scalable,
        verdict=evidence.verdict,
        hall_set=evidence.hall_set and HallSet(*evidence.hall_set),
        error=to_fraction(root["claim"]["error"].rational()),
        row_factors=_decimals(factors["rows"]),
        column_factors=_decimals(factors["columns"]),
        _vanishing=evidence.vanishing,
    )


def with_labels(result: MatrixScalingResult, rows: Labels, columns: Labels) -> MatrixScalingResult:
    if hall := result.hall_set:
        sides = (rows, hall.rows), (columns, hall.columns)
        named = (labels and tuple(labels[k] for k in lines) for labels, lines in sides)
        hall = HallSet(hall.rows, hall.columns, *named)
    return replace(result, hall_set=hall, row_labels=rows, column_labels=columns)


def has_sums(root: Node) -> bool:
    return bool(root["problem"]["parameters"]["rows"])


def _decimals(node: Node) -> tuple[Decimal, ...]:
    pairs = zip(node["mantissas"].integers(), node["exponents"].integers(), strict=True)
    return tuple(Decimal(f"{integer_text(m)}e{e}") for m, e in pairs)
