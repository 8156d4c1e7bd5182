"""The rank over the free skew field, of a matrix tuple or of a matrix of expressions."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NoReturn, Self

from flint import fmpq, fmpz

from ...exact.expression import ExpressionMatrix
from ...exact.tensor import Tensor
from ..document import Node
from ..point import Point
from ..point_and_cut import POLYTOPE_WITNESSES, CoveringProblem
from ..problem import GUARD_BITS, Evidence, Problem
from ..reduction import Reduction
from ..rounding import Rule
from . import program
from .blow_up import block_bounds, read_blow_up
from .linearisation import linearise
from .shrunk_subspace import ZeroBlock, read_zero_block


@dataclass
class TupleEvidence(Evidence):
    zero_block: ZeroBlock | None = None


class Ncrk(CoveringProblem):
    """The non-commutative rank of a matrix tuple, which is the covering value at α = (1, 1)."""

    quantity = "ncrk"
    is_always_tuple = True
    vanishes_at_zero = True
    witness_keys = ("shrunk_subspace", "blow_up")

    @classmethod
    def read(cls, given: Node, parameters: Node) -> Problem:
        if given["nodes"]:
            return ExpressionRank.read(given, parameters)
        return super().read(given, parameters)

    @classmethod
    def pose(cls, tensor: Tensor, parameters: Node, *, packed: bool = False) -> Self:
        problem, shape = super().pose(tensor, parameters, packed=packed), "problem.input.shape"
        Node(None, shape).require(len(tensor.shape) == 3, "ncrk needs a tuple of matrices")
        return problem

    def from_point(self, point: Point) -> fmpq:
        size = max(len(rho.diagonal) for rho in point)
        distance = sum((rho.distance_to_uniform_above(size) for rho in point), fmpq(0))
        # The second is Hirai's bound.
        return max(super().from_point(point), size - size * distance / 2)

    def gather_nonzero(self, witnesses: Node) -> Evidence:
        tensor, evidence = self.tensor, TupleEvidence()
        if any(witnesses[key] for key in POLYTOPE_WITNESSES):
            evidence = TupleEvidence(**vars(super().gather_nonzero(witnesses)))
        evidence.lowers = {"nonzero tuple": fmpq(1)} | evidence.lowers
        evidence.uppers = {"format": self.from_format(self.dims)} | evidence.uppers
        if node := witnesses["shrunk_subspace"]:
            evidence.zero_block = read_zero_block(node, tensor)
            evidence.uppers["shrunk subspace"] = fmpq(evidence.zero_block.bound)
        if node := witnesses["blow_up"]:
            is_complex = tensor.imag is not None
            blow_up = read_blow_up(node, tensor.shape[0], self.dims, is_complex=is_complex)
            evidence.lowers["blow-up"] = fmpq(sum(block_bounds(tensor, blow_up).values()))
        return evidence

    def rounding_rule(self, reduction: Reduction | None) -> Rule:
        return Rule("integer", fmpz(1), fmpz(1), fmpq(0))


@dataclass(frozen=True)
class ExpressionRank(Problem):
    """The non-commutative rank of a matrix of rational expressions."""

    quantity = "ncrk"

    matrix: ExpressionMatrix

    @classmethod
    def read(cls, given: Node, parameters: Node) -> Problem:
        parameters.only()
        return cls(program.read_program(given))

    def precision(self, claim: Node) -> int:
        return GUARD_BITS

    def gather(self, witnesses: Node) -> Evidence:
        witnesses.only("blow_up", "shrunk_subspace")
        matrix = self.matrix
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

    def rounding_rule(self, reduction: Reduction | None) -> NoReturn:
        Node(None, "rounding").refuse("these bounds are integers already")


@dataclass(frozen=True)
class Identity(ExpressionRank):
    """The rank of the 1×1 matrix LHS − RHS."""

    quantity = "identity"
    statement_keys = ("holds",)

    def __post_init__(self) -> None:
        Node(None, "problem.input.shape").require(self.matrix.shape == (1, 1), "an identity is 1×1")

    @staticmethod
    def holds(lower: fmpq, upper: fmpq) -> bool | None:
        """Whether LHS − RHS is zero, if the bounds on its rank tell."""
        return upper == 0 if lower == upper else None

    def check_statements(self, claim: Node, lower: fmpq, upper: fmpq, evidence: Evidence) -> None:
        claim["holds"].require_null_or(self.holds(lower, upper))


PROBLEMS = (Ncrk, Identity)
