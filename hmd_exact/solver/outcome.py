"""From a certificate to a result, by way of the checker. There is no other way to make one."""

from __future__ import annotations

from decimal import Decimal
from fractions import Fraction
from typing import Any

from ..certificate.document import Node
from ..certificate.matrices.scaling import VERDICTS, MatrixEvidence
from ..certificate.problem import ExpressionProblem, Problem
from ..certificate.verify import Verdict, check
from ..exact.spelling import integer_text
from ..exact.tensor import Tensor
from ..results import (
    HallSet,
    IdentityResult,
    Interrupted,
    MatrixScalingResult,
    MinNormResult,
    NcrkResult,
    Result,
    ScalingResult,
    SliceRankResult,
    Subgroup,
)
from ..symbolic import lift
from ..symbolic.encoding import Json
from ..symbolic.numbers import to_fraction

# A few bytes can state a zero tuple of any width, whose shrunk subspace is the whole space.
_LISTED_COLUMNS = 1 << 16


def certified(certificate: Json, stopped: str | None = None) -> Result:
    """The result of a search that made this certificate. Raises Interrupted if it was."""
    result = result_of(check(certificate), certificate, stopped)
    if stopped == "interrupted":
        raise Interrupted(result)
    return result


def result_of(verdict: Verdict, certificate: Json, stopped: str | None = None) -> Result:
    problem, evidence, root = verdict.problem, verdict.evidence, Node(certificate)
    common: dict[str, Any] = {
        "quantity": problem.quantity,
        "lower": to_fraction(verdict.lower),
        "upper": to_fraction(verdict.upper),
        "exact": None if verdict.exact is None else to_fraction(verdict.exact),
        "certificate": certificate,
        "stopped": stopped,
    }
    if isinstance(problem, ExpressionProblem):
        if problem.quantity == "ncrk":
            return NcrkResult(**common)
        return IdentityResult(**common, holds=root["claim"]["holds"].value)
    if evidence.reduction is not None and evidence.scaling is not None:
        common["scaling"] = tuple(
            lift.lifted(evidence.reduction, factor, matrix, dim)
            for factor, (matrix, dim) in enumerate(zip(evidence.scaling, problem.dims, strict=True))
        )
    claim = root["claim"]
    if isinstance(evidence, MatrixEvidence):
        return MatrixScalingResult(
            **common,
            scalable=VERDICTS.get(evidence.verdict or ""),
            verdict=evidence.verdict,
            hall_set=evidence.hall_set and HallSet(*evidence.hall_set),
            error=to_fraction(claim["error"].rational()),
            row_factors=_decimals(root["witnesses"]["scaling"]["rows"]),
            column_factors=_decimals(root["witnesses"]["scaling"]["columns"]),
        )
    match problem.quantity:
        case "ncrk":
            return NcrkResult(**common, shrunk_subspace=_shrunk_subspace(problem, verdict))
        case "asymptotic-slice-rank":
            return SliceRankResult(**common, theta=_fractions(root["witnesses"]["theta"]))
        case "min-norm":
            point = tuple(map(_fractions, claim["point"].items())) if claim["point"] else None
            subgroup = _subgroup(verdict) if point else None
            semistable = claim["semistable"].value
            return MinNormResult(
                **common, point=point, semistable=semistable, destabilising_subgroup=subgroup
            )
        case "scale":
            # Two density matrices are never further apart than 2.
            error = to_fraction(claim["error"].rational()) if claim["error"] else Fraction(2)
            return ScalingResult(
                **common,
                scalable=claim["scalable"].value,
                error=error,
                destabilising_subgroup=_subgroup(verdict),
            )
    return Result(**common)


def _shrunk_subspace(problem: Problem, verdict: Verdict) -> Tensor | None:
    if problem.tensor.is_zero():
        if (cols := problem.dims[1]) > _LISTED_COLUMNS:
            return None
        return Tensor((cols, cols), (1,) * cols, positions=range(0, cols * cols, cols + 1))
    block = verdict.evidence.zero_block
    return block.right if block is not None and block.bound <= verdict.upper else None


def _decimals(node: Node) -> tuple[Decimal, ...]:
    pairs = zip(node["mantissas"].integers(), node["exponents"].integers(), strict=True)
    return tuple(Decimal(f"{integer_text(m)}e{e}") for m, e in pairs)


def _fractions(node: Node) -> tuple[Fraction, ...]:
    return tuple(to_fraction(item.rational()) for item in node.items())


def _subgroup(verdict: Verdict) -> Subgroup | None:
    evidence = verdict.evidence
    assert isinstance(verdict.problem, Problem)
    assert evidence.reduction is not None and evidence.cut is not None
    found = lift.subgroup(verdict.problem, evidence.reduction, evidence.cut)
    return found and Subgroup(tuple(found[0]), tuple(map(tuple, found[1])))
