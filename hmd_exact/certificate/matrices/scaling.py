"""Scaling a nonnegative matrix: its value F, the verdict, and the error of given factors.

F is the supremum of exp((H(p) + H(q))/2) over the marginals p, q of the matrix's scalings.
docs/matrix-scaling.md proves each rule.
"""

from __future__ import annotations

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import compress, count, groupby, islice
from typing import Self

from flint import arb, arb_mat, ctx, fmpq

from ...exact.field import GAUSSIAN, Integral, ball_of
from ...exact.precision import workprec
from ...exact.tensor import Tensor
from .. import limits
from ..balls import above, below
from ..document import Node
from ..limits import Effort, require_within
from ..number_field import require_precision
from ..problem import GUARD_BITS, ArrayProblem, Evidence
from ..reduction import Reduction

VERDICTS = {"exact": True, "limit": True, "unscalable": False}
"""Each verdict, and whether every ε can then be reached."""
SIDES = ("rows", "columns")


@dataclass
class MatrixEvidence(Evidence):
    """`verdict` is the one that the witnesses prove. `hall_set` has rows and their columns.

    `concisely_scalable` is about the matrix without its zero rows and columns.
    """

    verdict: str | None = None
    concisely_scalable: bool | None = None
    hall_set: tuple[tuple[int, ...], tuple[int, ...]] | None = None
    marginals: list[list[arb]] = field(default_factory=list)

    @property
    def scalable(self) -> bool | None:
        return VERDICTS.get(self.verdict or "")

    def error(self) -> arb:
        """The larger of the two ℓ¹ distances from uniform."""
        rows, cols = (
            sum((abs(mass * len(side) - 1) for mass in side), arb(0)) / len(side)
            for side in self.marginals
        )
        return rows.max(cols)


def require_affordable(matrix: Tensor, precision: int) -> None:
    require_within(precision, limits.PRECISION_BITS, "the precision in bits")
    products = 2 * matrix.field.degree * len(matrix.real) + 128 * sum(matrix.shape)
    Effort().spend(products * (limits.INTERPRETED + (precision // 64) ** 2))


def numerators_of(matrix: Tensor, bits: int) -> Sequence[Integral | arb]:
    """The stored numerators of a real matrix: integers, or balls of this relative accuracy."""
    if (field := matrix.field) is GAUSSIAN:
        return matrix.real
    length, size = bits + 32, matrix.bits() + field.growth
    while True:
        require_precision(field, (length := 2 * length) + size)
        require_affordable(matrix, length + size)
        with workprec(length + size):
            balls = [ball_of(x, length).real if x else 0 for x in matrix.real]
        if all(x.rel_accuracy_bits() > bits + 1 for x in _nonzero(balls)):
            return balls


def _nonzero(numbers: Sequence[Integral | arb]) -> Iterator[Integral | arb]:
    return (x for x in numbers if isinstance(x, arb) or x)


class MatrixScaling(ArrayProblem):
    quantity = "scale-matrix"
    statement_keys = ("scalable", "verdict", "error")

    @classmethod
    def pose(cls, tensor: Tensor, parameters: Node, *, packed: bool = False) -> Self:
        problem = super().pose(tensor, parameters, packed=packed)
        Node(None, "problem.input.shape").require(len(tensor.shape) == 2, "a matrix has two axes")
        Node(None, "problem.input.entries").require(not tensor.is_zero(), "must not all be zero")
        is_real = tensor.field is GAUSSIAN or tensor.field.is_real
        Node(None, "problem.input.entries").require(
            is_real, "are complex; scaling needs entries ≥ 0"
        )
        numerators = numerators_of(tensor, 0)
        if tensor.imag is not None or not all(x >= 0 for x in numerators):
            for k, real in enumerate(numerators):
                if (imag := tensor.imag and tensor.imag[k]) or not real >= 0:
                    at = k if tensor.positions is None else tensor.positions[k]
                    place = Node(None, "problem.input.entry [{}][{}]".format(*tensor.index(at)))
                    fault = "complex" if imag else "negative"
                    place.refuse(f"is {fault}; scaling needs entries ≥ 0")
        return problem

    def precision(self, claim: Node) -> int:
        numbers = (claim[key].rational() for key in ("lower", "upper", "error"))
        return max(number.height_bits() for number in numbers) + GUARD_BITS

    def gather(self, witnesses: Node) -> MatrixEvidence:
        witnesses = witnesses.only("scaling", "flow", "hall_set").over(GAUSSIAN)
        matrix = self.tensor
        require_affordable(matrix, ctx.prec)
        evidence = MatrixEvidence(marginals=_marginals(matrix, witnesses["scaling"]))
        uniform = False
        if witnesses["flow"]:
            loads, positive = read_flow(matrix, witnesses["flow"])
            evidence.lowers["flow"], evidence.uppers["flow"] = sum_of_roots(loads)
            uniform = loads == {fmpq(*matrix.shape): matrix.shape[1]}
            evidence.concisely_scalable = sum(load > 0 for load in loads) == 1
            evidence.verdict = "exact" if uniform and positive else None
        else:
            evidence.lowers["scaling"] = max(fmpq(1), _entropy_bound(evidence.marginals))
            rows, cols = (sum(not mass.is_zero() for mass in side) for side in evidence.marginals)
            evidence.uppers["format"] = sum_of_roots({fmpq(rows, cols): cols})[1]
        if witnesses["hall_set"]:
            _read_hall_set(matrix, witnesses["hall_set"], evidence, uniform)
        return evidence

    def rounding_rule(self, reduction: Reduction | None) -> None:
        return None

    def check_statements(self, claim: Node, lower: fmpq, upper: fmpq, evidence: Evidence) -> None:
        assert isinstance(evidence, MatrixEvidence)
        if node := claim["verdict"]:
            node.require(node.choice(VERDICTS) == evidence.verdict, "is not proved")
        claim["scalable"].require_null_or(evidence.scalable)
        node = claim["error"]
        node.require(evidence.error() <= arb(node.rational()), "is less than the scaling gives")


PROBLEMS = (MatrixScaling,)


def read_flow(matrix: Tensor, node: Node) -> tuple[Counter[fmpq], bool]:
    """How many columns have each load, and whether the flow uses every nonzero entry."""
    flow = node.array()
    node.require(flow.shape == matrix.shape, "must have the shape of the input")
    node.require(flow.imag is None and min(flow.real, default=0) >= 0, "must be nonnegative")
    require_within(max(flow.real, default=0).bit_length(), limits.FLOW_BITS, "a flow's length")
    support, used = _columns(matrix), _columns(flow)
    node.require(used.keys() == support.keys(), "must use the nonzero rows, and only those")
    amounts, sent, received = filter(None, flow.real), {}, [0] * flow.shape[1]
    for i, cols in used.items():
        node.require(set(cols) <= set(support[i]), "uses a zero entry")
        sent[i] = sum(row := list(islice(amounts, len(cols))))
        for j, amount in zip(cols, row, strict=True):
            received[j] += amount
    unit = {j: sent[i] for i, cols in used.items() for j in cols}
    loads = [fmpq(amount, unit.get(j, 1)) for j, amount in enumerate(received)]
    # Loads are compared once for each entry, so they are replaced by their ranks.
    # Sorting finds those in bounded time, which hashing untrusted numbers does not.
    ordered = sorted(loads)
    rank = [bisect_left(ordered, load) for load in loads].__getitem__
    for i, cols in used.items():
        equal = set(map(unit.get, cols)) == {sent[i]}
        node.require(equal, "rows that share a column must send equal totals")
        least = max(map(rank, cols)) == min(map(rank, support[i]))
        node.require(least, "a row must use only the least loaded of its columns")
    return Counter(loads), used == support


def sum_of_roots(counts: Mapping[fmpq, int]) -> tuple[fmpq, fmpq]:
    """Bounds on Σ count·√number, which are equal if every number is a square."""
    if all(number.p.is_square() and number.q.is_square() for number in counts):
        value = sum((k * fmpq(x.p.isqrt(), x.q.isqrt()) for x, k in counts.items()), fmpq(0))
        return value, value
    ball = sum((k * arb(x).sqrt() for x, k in counts.items()), arb(0))
    return below(ball), above(ball)


def _read_hall_set(matrix: Tensor, node: Node, evidence: MatrixEvidence, uniform: bool) -> None:
    height, width = matrix.shape
    rows = {item.integer(0, height - 1) for item in node.items()}
    support = _columns(matrix)
    cols = set().union(*(support.get(i, ()) for i in rows))
    evidence.hall_set = tuple(sorted(rows)), tuple(sorted(cols))
    if len(cols) * height < len(rows) * width:
        evidence.verdict = "unscalable"
        return
    node.require(len(cols) * height == len(rows) * width, "is neither violated nor tight")
    crossed = any(cols.intersection(support[i]) for i in support.keys() - rows)
    node.require(crossed, "is tight, but no other row meets its columns")
    node.require(uniform, "is tight, which proves nothing without a uniform flow")
    evidence.verdict = "limit"


def _marginals(matrix: Tensor, node: Node) -> list[list[arb]]:
    """The row sums and the column sums of X·A·Y."""
    node.only(*SIDES)
    x, y = (_factors(node[side], size) for side, size in zip(SIDES, matrix.shape, strict=True))
    numerators = numerators_of(matrix, ctx.prec)
    if matrix.positions is None:
        dense = arb_mat(len(x), len(y), numerators)
        rows, cols = (dense * arb_mat(len(y), 1, y)).entries(), (arb_mat([x]) * dense).entries()
    else:
        rows, cols = [arb(0)] * len(x), [arb(0)] * len(y)
        for position, numerator in zip(matrix.positions, numerators, strict=True):
            i, j = divmod(position, len(y))
            rows[i] += y[j] * numerator
            cols[j] += x[i] * numerator
    unit = 1 / arb(matrix.denominator)
    return [[a * b * unit for a, b in zip(*pair, strict=True)] for pair in ((x, rows), (y, cols))]


def _factors(node: Node, size: int) -> list[arb]:
    node.only("mantissas", "exponents")
    mantissas, exponents = node["mantissas"].integers(size), node["exponents"].integers(size)
    node["mantissas"].require(min(mantissas) > 0, "must be positive")
    require_within(max(map(abs, exponents)), limits.DECIMAL_EXPONENT, "a factor's exponent")
    return [arb(10) ** e * m for m, e in zip(mantissas, exponents, strict=True)]


def _entropy_bound(marginals: list[list[arb]]) -> fmpq:
    total = sum(marginals[0], arb(0))
    shares = [mass / total for side in marginals for mass in side if not mass.is_zero()]
    return below((sum((p * p.log() for p in shares), arb(0)) / -2).exp())


def _columns(matrix: Tensor) -> dict[int, list[int]]:
    """The columns of the nonzero entries of each nonzero row, in order."""
    width, positions = matrix.shape[1], compress(matrix.positions or count(), matrix.real)
    return {i: [at % width for at in row] for i, row in groupby(positions, width.__rfloordiv__)}
