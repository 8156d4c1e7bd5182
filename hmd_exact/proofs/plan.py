"""Which of a certificate's bounds its claim needs, and how precisely each must be stated."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from flint import fmpq

from ..certificate.checker import Verdict
from ..certificate.document import Node
from ..certificate.limits import CertificateError
from ..certificate.rounding import check_rounding
from ..exact.arb_precision import workprec
from ..presentation.report import Report
from .notation import number

# Of several witnesses that suffice, the one that is easiest to check is used.
_EASIEST_FIRST = ("zero tensor", "format", "nonzero tuple", "blow-up", "shrunk subspace")


@dataclass(frozen=True)
class Bound:
    """The `witness` gives the bound `derived`, and the proof states the weaker or equal `value`."""

    is_upper: bool
    witness: str
    derived: fmpq
    value: fmpq

    def of(self, letter: str) -> str:
        return f"${letter} {'≤' if self.is_upper else '≥'} {number(self.value)}$"

    def is_met_by(self, other: fmpq) -> bool:
        return bool(other <= self.value if self.is_upper else other >= self.value)


@dataclass(frozen=True)
class Plan:
    """`rounding` is the certificate's record, if the two bounds need it to reach the claim."""

    verdict: Verdict
    report: Report[Any]
    witnesses: Node
    lower: Bound
    upper: Bound
    rounding: Node | None

    @property
    def sides(self) -> dict[str, Bound]:
        """The two bounds, under their headings."""
        return {"Lower bound": self.lower, "Upper bound": self.upper}


def plan_for(verdict: Verdict, certificate: Any, report: Report[Any]) -> Plan:
    root, evidence = Node(certificate), verdict.evidence
    record, wanted = root["rounding"], _wanted(verdict, root)
    ends = [wanted[0], wanted[1]]
    is_short = evidence.lower < wanted[0], evidence.upper > wanted[1]
    for side, end in enumerate(record["enclosure"].rationals(2) if any(is_short) else ()):
        # A fraction is singled out by both ends together.
        if is_short[side] or record["rule"].value == "fraction":
            ends[side] = end
    lower = _easiest(evidence.lowers, ends[0], False)
    upper = _easiest(evidence.uppers, ends[1], True)
    return Plan(
        verdict,
        report,
        root["witnesses"].over(verdict.field),
        lower,
        upper,
        record if any(is_short) else None,
    )


def _wanted(verdict: Verdict, root: Node) -> tuple[fmpq, fmpq]:
    """The claimed enclosure, or the proved one if the claim's further statements need that."""
    problem, evidence, claim = verdict.problem, verdict.evidence, root["claim"]
    if not root["rounding"] and (verdict.lower, verdict.upper) == (evidence.lower, evidence.upper):
        return verdict.lower, verdict.upper
    with suppress(CertificateError), workprec(problem.precision(claim)):
        problem.check_statements(claim, verdict.lower, verdict.upper, evidence)
        # The nearest point rests on the cut, whatever lower bound is claimed.
        if not claim["point"]:
            return verdict.lower, verdict.upper
    if not root["rounding"]:
        return evidence.lower, evidence.upper
    rule = problem.rounding_rule(evidence.reduction)
    return check_rounding(root["rounding"], rule, evidence.lower, evidence.upper)


def _easiest(bounds: dict[str, fmpq], needed: fmpq, is_upper: bool) -> Bound:
    enough = [name for name, x in bounds.items() if (x <= needed if is_upper else x >= needed)]
    name = next((x for x in _EASIEST_FIRST if x in enough), enough[0])
    return Bound(is_upper, name, bounds[name], needed)
