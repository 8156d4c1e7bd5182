"""Scaling a nonnegative matrix: a value, the verdict, and the error of given factors.

The value is F, the supremum of exp((H(p) + H(q))/2) over the marginals p, q of the scalings. With
prescribed sums it is their squared distance from the marginals of the scalings with their total.
docs/specification/ proves each rule.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Self

from flint import arb, fmpq

from ...exact.field import GAUSSIAN
from ...exact.tensor import Tensor
from ..balls import above, below
from ..document import Node
from ..problem import GUARD_BITS, ArrayProblem, Evidence
from ..reduction import Reduction
from .flows import Columns, Flow, columns_of, sum_of_roots
from .marginals import numerators_of, read_marginals
from .sums import SIDES, Sums

VERDICTS = {"exact": True, "limit": True, "unscalable": False}
"""Each verdict, and whether every ε can then be reached."""


@dataclass(kw_only=True)
class MatrixEvidence(Evidence):
    """`verdict` is the one that the witnesses prove. `hall_set` has rows and their columns.

    `concisely_scalable` is about the matrix without its zero rows and columns.
    `vanishing` is the side and the index of a nonzero line whose sum is to be 0.
    """

    sums: Sums
    marginals: list[list[arb]]
    verdict: str | None = None
    concisely_scalable: bool | None = None
    hall_set: tuple[tuple[int, ...], tuple[int, ...]] | None = None
    vanishing: tuple[int, int] | None = None

    @property
    def scalable(self) -> bool | None:
        return VERDICTS.get(self.verdict or "")

    def error(self) -> arb:
        return self.sums.error(self.marginals)


@dataclass(frozen=True)
class MatrixScaling(ArrayProblem):
    quantity = "scale-matrix"
    parameter_keys = SIDES
    later_keys = (("rows", 4), ("columns", 4))
    statement_keys = ("scalable", "verdict", "error")

    prescribed: Sums | None = None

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
        if not tensor.is_rational() or min(tensor.real) < 0:
            for k, real in enumerate(numerators):
                if (imag := tensor.imag and tensor.imag[k]) or not real >= 0:
                    at = k if tensor.positions is None else tensor.positions[k]
                    place = Node(None, "problem.input.entry [{}][{}]".format(*tensor.index(at)))
                    fault = "complex" if imag else "negative"
                    place.refuse(f"is {fault}; scaling needs entries ≥ 0")
        return problem.with_sums(parameters) if parameters.value else problem

    def with_sums(self, parameters: Node) -> Self:
        return replace(self, prescribed=Sums.read(parameters, self.tensor.shape))

    @property
    def sums(self) -> Sums:
        return self.prescribed or Sums.uniform(*self.tensor.shape)

    def precision(self, claim: Node) -> int:
        if self.prescribed:
            return (claim["error"].rational() / self.prescribed.total).height_bits() + GUARD_BITS
        numbers = (claim[key].rational() for key in ("lower", "upper", "error"))
        return max(number.height_bits() for number in numbers) + GUARD_BITS

    def gather(self, witnesses: Node) -> MatrixEvidence:
        witnesses = witnesses.only("scaling", "flow", "hall_set").over(GAUSSIAN)
        marginals = read_marginals(self.tensor, witnesses["scaling"])
        evidence = MatrixEvidence(sums=self.sums, marginals=marginals)
        support, flow = columns_of(self.tensor), None
        if witnesses["flow"]:
            more_bits = sum(self.prescribed.numerators[0]).bit_length() if self.prescribed else 0
            flow = Flow.read(witnesses["flow"], self.tensor.shape, support, more_bits)
        if self.prescribed:
            feasible = _enclose_distance(evidence, flow)
        else:
            feasible = _enclose_entropy(evidence, flow, support)
        if flow and feasible:
            evidence.vanishing = _vanishing(evidence.sums, support)
            if flow.used == support:
                evidence.verdict = "exact"
            elif evidence.vanishing:
                evidence.verdict = "limit"
        if witnesses["hall_set"]:
            self._read_hall_set(witnesses["hall_set"], support, evidence, feasible)
        return evidence

    def _read_hall_set(
        self, node: Node, support: Columns, evidence: MatrixEvidence, feasible: bool
    ) -> None:
        rows = {item.integer(0, self.tensor.shape[0] - 1) for item in node.items()}
        cols = set().union(*(support.get(i, ()) for i in rows))
        evidence.hall_set = tuple(sorted(rows)), tuple(sorted(cols))
        if (excess := evidence.sums.of(0, rows) - evidence.sums.of(1, cols)) > 0:
            evidence.verdict = "unscalable"
            if self.prescribed:
                evidence.lowers["Hall set"] = excess**2 / self.hall_norm(len(rows), len(cols))
            return
        node.require(excess == 0, "is neither violated nor tight")
        crossed = any(cols.intersection(support[i]) for i in support.keys() - rows)
        node.require(crossed, "is tight, but no other row meets its columns")
        flow = "flow" if self.prescribed else "uniform flow"
        node.require(feasible, f"is tight, which proves nothing without a {flow}")
        evidence.verdict = "limit"

    def hall_norm(self, rows: int, cols: int) -> fmpq:
        """The squared norm of the indicators of so many rows and columns, less their means."""
        height, width = self.tensor.shape
        return fmpq(rows * (height - rows), height) + fmpq(cols * (width - cols), width)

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


def _enclose_entropy(evidence: MatrixEvidence, flow: Flow | None, support: Columns) -> bool:
    """Enter the bounds on F. Returns whether there is a flow with uniform sums."""
    if flow is None:
        evidence.lowers["scaling"] = max(fmpq(1), _entropy_bound(evidence.marginals))
        rows, cols = (sum(not mass.is_zero() for mass in side) for side in evidence.marginals)
        evidence.uppers["format"] = sum_of_roots({fmpq(rows, cols): cols})[1]
        return False
    loads, (height, width) = flow.balanced_loads(support), map(len, evidence.marginals)
    evidence.lowers["flow"], evidence.uppers["flow"] = sum_of_roots(loads)
    evidence.concisely_scalable = sum(load > 0 for load in loads) == 1
    return loads == {fmpq(height, width): width}


def _entropy_bound(marginals: list[list[arb]]) -> fmpq:
    total = sum(marginals[0], arb(0))
    shares = [mass / total for side in marginals for mass in side if not mass.is_zero()]
    return below((sum((p * p.log() for p in shares), arb(0)) / -2).exp())


def _enclose_distance(evidence: MatrixEvidence, flow: Flow | None) -> bool:
    """Enter the bounds on the squared distance. Returns whether there is a flow with the sums."""
    evidence.lowers["definition"] = fmpq(0)
    if flow is None:
        evidence.uppers["scaling"] = above(evidence.sums.squared_distance(evidence.marginals))
        return False
    flow.require_sums(evidence.sums)
    evidence.uppers["flow"] = fmpq(0)
    return True


def _vanishing(sums: Sums, support: Columns) -> tuple[int, int] | None:
    rows, cols = ({k for k, wanted in enumerate(side) if not wanted} for side in sums.numerators)
    if found := rows & support.keys():
        return 0, min(found)
    found = cols and cols & set().union(*support.values())
    return (1, min(found)) if found else None
