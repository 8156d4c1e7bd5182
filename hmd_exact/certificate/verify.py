"""The checker's entry point."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from flint import ctx, fmpq

from . import limits
from .claim import EXTRA_KEYS, check_enclosure, check_extras, holds
from .document import Node
from .evidence import Evidence, gather, gather_for_expressions
from .limits import require_within
from .matrices import scaling
from .problem import ExpressionProblem, Problem, read_problem
from .rounding import check_rounding, rule_for

FORMAT_NAME = "hmd-exact-certificate"
FORMAT_VERSION = 1

_GUARD_BITS = 128


@dataclass(frozen=True)
class Verdict:
    """A claim that has been proved, and the evidence for it."""

    problem: Problem | ExpressionProblem
    lower: fmpq
    upper: fmpq
    exact: fmpq | None
    evidence: Evidence


def check(document: Any) -> Verdict:
    """Prove the certificate's claim from its witnesses, or raise CertificateError."""
    root = Node(document)
    root.require(isinstance(document, dict) and "format" in document, "is not a certificate")
    root["format"].only("name", "version")["name"].choice([FORMAT_NAME])
    version = root["format"]["version"]
    version.require(version.integer(1) == FORMAT_VERSION, "is newer than this hmd-exact can read")
    root.only("format", "problem", "claim", "witnesses", "rounding", "run")
    problem = read_problem(root["problem"])
    claim = root["claim"].only("lower", "upper", "exact", *EXTRA_KEYS.get(problem.quantity, ()))
    claimed = claim["lower"].rational(), claim["upper"].rational()
    if isinstance(problem, ExpressionProblem):
        root["rounding"].require(not root["rounding"], "these bounds are integers already")
        evidence = gather_for_expressions(problem.matrix, root["witnesses"])
        check_enclosure(claim, evidence.lower, evidence.upper)
        if node := claim["holds"]:
            node.require(node.boolean() is holds(evidence.lower, evidence.upper), "is not proved")
        return Verdict(problem, *claimed, evidence.lower if claim["exact"] else None, evidence)

    if problem.quantity == "scale-matrix":
        root["rounding"].require(not root["rounding"], "this quantity has no rounding rule")
        numbers = (*claimed, claim["error"].rational())
        with ctx.workprec(max(x.height_bits() for x in numbers) + _GUARD_BITS):
            evidence = scaling.gather(problem.tensor, root["witnesses"])
            scaling.check_extras(claim, evidence)
        check_enclosure(claim, evidence.lower, evidence.upper)
        return Verdict(problem, *claimed, evidence.lower if claim["exact"] else None, evidence)

    # Balls are rigorous at any precision. The claim only says how much it takes to confirm it.
    precision = max(bound.height_bits() for bound in claimed) + _GUARD_BITS
    require_within(precision, limits.PRECISION_BITS, "the claim's length in bits")
    with ctx.workprec(precision):
        evidence = gather(problem, root["witnesses"])

    lower, upper = evidence.lower, evidence.upper
    if root["rounding"]:
        dims = problem.dims if evidence.reduction is None else evidence.reduction.dims
        lower, upper = check_rounding(root["rounding"], rule_for(problem, dims), lower, upper)
    check_enclosure(claim, lower, upper)
    if problem.minimises:
        assert evidence.point is not None and evidence.cut is not None
        check_extras(claim, problem, lower, upper, evidence.point, evidence.cut)
    return Verdict(problem, *claimed, lower if claim["exact"] else None, evidence)
