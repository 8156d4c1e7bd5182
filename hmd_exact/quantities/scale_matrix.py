"""Matrix scaling."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from typing import Any, Unpack

from flint import fmpq

from ..arguments import Number
from ..certificate.document import Node
from ..certificate.limits import LimitError
from ..certificate.matrices.scaling import MatrixEvidence, MatrixScaling, require_affordable
from ..certificate.verify import Verdict
from ..errors import InputError, within_limits
from ..exact.precision import workprec
from ..exact.spelling import integer_text
from ..exact.tensor import Tensor
from ..formats.inputs import as_nonnegative_input, reads_input
from ..presentation.numerals import bound
from ..presentation.report import ENTROPY, YES_OR_NO, Report, concise_json
from ..results import ConciseVerdict, Result
from ..search.settings import DEFAULT_DIGITS, STOPS, reason_for, settle
from ..solver.proof_files import writes_proof
from ..solver.quantity import Keywords, Option, Quantity
from ..solver.question import ask
from ..symbolic.encoding import Json
from ..symbolic.numbers import decimal_text, exact_text, log2_floor, to_fraction

_GUARD_BITS = 192
_FEWEST_BITS = 64
_SCALINGS = {"exact": ", exactly", "limit": ", but only in the limit"}
_CLAIMS = {
    "exact": "Some scaling has uniform row and column sums.",
    "limit": "Scalings come arbitrarily close to uniform row and column sums, but none has them.",
    "unscalable": "No sequence of scalings tends to uniform row and column sums.",
}
_INDICES_SHOWN = 12


@dataclass(frozen=True)
class HallSet:
    """Some `rows` of a matrix, and the `columns` in which they have nonzero entries, from 0."""

    rows: tuple[int, ...]
    columns: tuple[int, ...]


@dataclass(frozen=True, kw_only=True, repr=False)
class MatrixScalingResult(Result):
    """The enclosure is of the largest exp((H(p) + H(q))/2) that a scaling's marginals approach.

    `verdict` is "exact", "limit" or "unscalable", or None if undecided. Under the factors, both
    marginals are within `error` of uniform in the ℓ¹ norm.
    """

    scalable: bool | None
    verdict: str | None
    hall_set: HallSet | None
    error: Fraction
    row_factors: tuple[Decimal, ...]
    column_factors: tuple[Decimal, ...]
    concise: ConciseVerdict | None = None


@writes_proof
@reads_input
def scale_matrix(
    matrix: Any, epsilon: Number | None = None, **options: Unpack[Keywords]
) -> MatrixScalingResult:
    """Factors that bring a nonnegative matrix's marginals within ε of uniform, if any do.

    The distance is the ℓ¹ norm, and ε defaults to 10^−digits. The enclosure is of the largest
    exp((H(p) + H(q))/2) that the marginals p and q of a scaling can approach.

    >>> result = scale_matrix([[1, 1], [0, 1]], "1e-9")
    >>> result.verdict, result.error < 1e-9, result.exact
    ('limit', True, Fraction(2, 1))
    """
    from ..search.matrices.search import Search

    if options.get("checkpoint") is not None or options.get("resume"):
        raise InputError("matrix scaling keeps no checkpoints")
    settings = settle(options, epsilon=epsilon)
    digits = settings.digits or DEFAULT_DIGITS
    goal = min(settings.epsilon or fmpq(1, 10**digits), fmpq(2))
    question = ask(QUANTITY, as_nonnegative_input(matrix))
    wanted = max(-log2_floor(goal), digits * 10 // 3)
    bits = _affordable(question.problem.tensor, wanted)
    aim, stopped = goal, None
    if bits < wanted:
        aim, digits = max(goal, fmpq(1, 2**bits)), min(digits, bits * 3 // 10)
        stopped = "size"
    search = Search(question.problem, aim, digits, settings)
    with workprec(bits + _GUARD_BITS):
        try:
            search.run()
        except STOPS as stop:
            stopped = reason_for(stop)
        result = QUANTITY.concluded(
            lambda: search.certificate(question.encoded()), question.problem.tensor, stopped
        )
    assert isinstance(result, MatrixScalingResult)
    if not result.scalable:
        return result
    reached = result.error <= to_fraction(goal)
    return replace(result, stopped=None if reached else stopped or "precision")


def _affordable(matrix: Tensor, bits: int) -> int:
    """These bits of accuracy, halved until the checker's limits allow them."""
    while bits > _FEWEST_BITS:
        with suppress(LimitError):
            require_affordable(matrix, bits + 2 * _GUARD_BITS)
            return bits
        bits //= 2
    with within_limits():
        require_affordable(matrix, bits + 2 * _GUARD_BITS)
    return bits


def _result(verdict: Verdict, root: Node, common: Json) -> MatrixScalingResult:
    evidence, factors = verdict.evidence, root["witnesses"]["scaling"]
    assert isinstance(evidence, MatrixEvidence)
    used = tuple(sum(not mass.is_zero() for mass in side) for side in evidence.marginals)
    is_concise = used == tuple(map(len, evidence.marginals))
    return MatrixScalingResult(
        **common,
        concise=None if is_concise else ConciseVerdict(used, evidence.concisely_scalable),
        scalable=evidence.scalable,
        verdict=evidence.verdict,
        hall_set=evidence.hall_set and HallSet(*evidence.hall_set),
        error=to_fraction(root["claim"]["error"].rational()),
        row_factors=_decimals(factors["rows"]),
        column_factors=_decimals(factors["columns"]),
    )


def _decimals(node: Node) -> tuple[Decimal, ...]:
    pairs = zip(node["mantissas"].integers(), node["exponents"].integers(), strict=True)
    return tuple(Decimal(f"{integer_text(m)}e{e}") for m, e in pairs)


class _Report(Report[MatrixScalingResult]):
    symbol = "sup exp((H(p) + H(q))/2)"
    letter = "F"
    legend = "p and q are the row and column sums of a scaling of total 1, and H is the entropy"

    def own_json(self) -> Json:
        result, hall = self.result, self.result.hall_set
        return {
            "scalable": result.scalable,
            "verdict": result.verdict,
            "concise": concise_json(result.concise),
            "hall_set": hall and {"rows": list(hall.rows), "columns": list(hall.columns)},
            "error": exact_text(result.error),
            "row_factors": [f"{factor:e}" for factor in result.row_factors],
            "column_factors": [f"{factor:e}" for factor in result.column_factors],
        }

    def verdict_lines(self) -> list[str]:
        result = self.result
        text = [f"scalable: {YES_OR_NO[result.scalable]}{_SCALINGS.get(result.verdict or '', '')}"]
        text += self.concise_lines()
        if hall := result.hall_set:
            rows = _share(hall.rows, len(result.row_factors), "rows")
            cols = _share(hall.columns, len(result.column_factors), "columns")
            kind = "violated" if result.scalable is False else "tight"
            crossing = ", which another row meets too" * (kind == "tight")
            text.append(f"Hall's condition is {kind}: {rows} meet only {cols}{crossing}")
        error = bound(result.error, up=True, digits=3)
        if "/" in error:
            error = decimal_text(result.error, 6, up=True)
        return [*text, f"scaling: both marginals are within {error} of uniform in the ℓ¹ norm"]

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
        return [(_CLAIMS[self.result.verdict], "")] if is_claimed and self.result.verdict else []


def _share(indices: tuple[int, ...], count: int, name: str) -> str:
    shown = [*map(str, indices[:_INDICES_SHOWN]), *["…"] * (len(indices) > _INDICES_SHOWN)]
    return f"{len(indices)} of {count} {name} [{', '.join(shown)}]"


_EPSILON = "the ℓ¹ distance allowed from uniform marginals (default: 10^-digits)"

QUANTITY = Quantity(
    problem=MatrixScaling,
    function=scale_matrix,
    options=(
        Option("epsilon", _EPSILON, "E"),
        Option("output", "write the factors and the verdict as JSON", "FILE", is_keyword=False),
    ),
    report=_Report,
    strategy=None,
    result=_result,
    read=as_nonnegative_input,
)
