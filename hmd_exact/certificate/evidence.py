"""Checking each witness of a certificate, and the enclosure that they prove together."""

from __future__ import annotations

from dataclasses import dataclass, field

from flint import fmpq

from ..exact.expression import ExpressionMatrix
from . import bounds
from .cuts import Cut, read_cut
from .document import Node
from .point import Point, point_of
from .problem import Problem, read_distribution
from .rank import program
from .rank.blow_up import block_bounds, read_blow_up
from .rank.linearisation import linearise
from .rank.shrunk_subspace import ZeroBlock, read_zero_block
from .reduction import Matrices, Reduction, drop_zero_slices


@dataclass
class Evidence:
    """The checked witnesses, and each bound under the name of the witness that gives it."""

    lowers: dict[str, fmpq] = field(default_factory=dict)
    uppers: dict[str, fmpq] = field(default_factory=dict)
    reduction: Reduction | None = None
    scaling: Matrices | None = None
    point: Point | None = None
    cut: Cut | None = None
    zero_block: ZeroBlock | None = None

    @property
    def lower(self) -> fmpq:
        return max(self.lowers.values())

    @property
    def upper(self) -> fmpq:
        return min(self.uppers.values())


def gather(problem: Problem, witnesses: Node) -> Evidence:
    if problem.tensor.is_zero():
        # The polytope is empty, so every cut would hold.
        witnesses.only()
        if problem.quantity not in ("ncrk", "quantum-functional"):
            Node(None, "problem.input").refuse(f"{problem.quantity} is undefined for a zero tensor")
        return Evidence({"zero tensor": fmpq(0)}, {"zero tensor": fmpq(0)})
    evidence = Evidence()
    if problem.quantity == "ncrk":
        _gather_for_ncrk(problem, witnesses, evidence)
    else:
        extra = ["theta"] * (problem.quantity == "asymptotic-slice-rank")
        _gather_point_and_cut(
            problem, witnesses.only("reduction", "point", "cut", *extra), evidence
        )
    return evidence


def _gather_for_ncrk(problem: Problem, witnesses: Node, evidence: Evidence) -> None:
    witnesses.only("reduction", "point", "cut", "shrunk_subspace", "blow_up")
    evidence.lowers["nonzero tuple"] = fmpq(1)
    evidence.uppers["format"] = bounds.trivial(problem, problem.dims)
    if witnesses["reduction"] or witnesses["point"] or witnesses["cut"]:
        _gather_point_and_cut(problem, witnesses, evidence)
    if witnesses["shrunk_subspace"]:
        evidence.zero_block = read_zero_block(witnesses["shrunk_subspace"], problem.tensor)
        evidence.uppers["shrunk subspace"] = fmpq(evidence.zero_block.bound)
    if node := witnesses["blow_up"]:
        tensor = problem.tensor
        is_complex = tensor.imag is not None
        blow_up = read_blow_up(node, tensor.shape[0], problem.dims, is_complex=is_complex)
        evidence.lowers["blow-up"] = fmpq(sum(block_bounds(tensor, blow_up).values()))


def gather_for_expressions(matrix: ExpressionMatrix, witnesses: Node) -> Evidence:
    witnesses.only("blow_up", "shrunk_subspace")
    evidence = Evidence({"format": fmpq(0)}, {"format": fmpq(min(matrix.shape))})
    if node := witnesses["blow_up"]:
        count, is_complex = len(program.variables(matrix)), program.is_complex(matrix)
        blow_up = read_blow_up(node, count, None, is_complex=is_complex)
        evidence.lowers["blow-up"] = fmpq(program.evaluated_bound(matrix, blow_up))
    elif program.has_inverses(matrix):
        node.refuse("is needed to show that every inverse exists")
    if node := witnesses["shrunk_subspace"]:
        linear = linearise(matrix)
        auxiliary = linear.shape[1] - matrix.shape[0]
        bound = read_zero_block(node, linear).bound - auxiliary
        evidence.uppers["shrunk subspace of the linearisation"] = fmpq(bound)
    return evidence


def _gather_point_and_cut(problem: Problem, witnesses: Node, evidence: Evidence) -> None:
    reduction = drop_zero_slices(problem.tensor, problem.action, packed=problem.packed)
    if node := witnesses["reduction"]:
        reduction = reduction.change_basis(node.matrices(reduction.dims), node.path)
    theta = problem.coefficients
    if problem.quantity == "asymptotic-slice-rank":
        theta = read_distribution(witnesses["theta"], problem.action.count)
    evidence.reduction = reduction
    evidence.scaling = witnesses["point"].matrices(reduction.dims)
    evidence.point = point_of(reduction, evidence.scaling)
    evidence.cut = read_cut(witnesses["cut"], reduction)
    inner, outer = evidence.lowers, evidence.uppers
    if problem.minimises:
        inner, outer = outer, inner
    inner["point"] = bounds.from_point(problem, evidence.point)
    outer[f"{evidence.cut.kind} cut"] = bounds.from_cut(problem, evidence.cut, theta)
