"""What a quantity must supply for its written proof, and the two bounds that the proof states."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Generic, TypeVar, cast

from flint import fmpq

from ..certificate.checker import Verdict
from ..certificate.document import Node
from ..certificate.limits import CertificateError
from ..certificate.problem import ArrayProblem, Problem
from ..certificate.rounding import check_rounding
from ..encoding import Json
from ..exact.arb_precision import workprec
from ..exact.tensor import Origin
from ..presentation.report import Report
from . import notation
from .markup import END_OF_PROOF, PROOF, THEOREM, Heading, Item

Posed = TypeVar("Posed", bound=Problem, covariant=True)

# Of several witnesses that suffice, the one that is easiest to check is used.
_EASIEST_FIRST = ("zero tensor", "format", "nonzero tuple", "blow-up", "shrunk subspace")


@dataclass(frozen=True)
class Bound:
    """A bound on the value that is called `letter`. The `witness` gives it, or a better one."""

    letter: str
    is_upper: bool
    witness: str
    value: fmpq

    def __str__(self) -> str:
        return f"${self.letter} {'≤' if self.is_upper else '≥'} {notation.number(self.value)}$"

    @property
    def heading(self) -> Heading:
        return Heading("Upper bound" if self.is_upper else "Lower bound")

    def is_met_by(self, other: fmpq) -> bool:
        return bool(other <= self.value if self.is_upper else other >= self.value)


class Author(ABC, Generic[Posed]):
    """Writes one theorem. A quantity's report names its subclass, as `author`.

    `rounding` is the certificate's record, if `lower` and `upper` need it to reach the claim.
    """

    def __init__(self, verdict: Verdict, certificate: Json, report: Report[Any]) -> None:
        self.verdict, self.certificate, self.report = verdict, certificate, report
        self.problem, self.evidence = cast(Posed, verdict.problem), verdict.evidence
        root = Node(certificate)
        self.witnesses = root["witnesses"].over(verdict.field)
        record, ends = root["rounding"], list(_wanted(verdict, root))
        is_short = self.evidence.lower < ends[0], self.evidence.upper > ends[1]
        self.rounding = record if any(is_short) else None
        for side, end in enumerate(record["enclosure"].rationals(2) if any(is_short) else ()):
            # A fraction is singled out by both ends together.
            if is_short[side] or record["rule"].value == "fraction":
                ends[side] = end
        self.lower = self._easiest(ends[0], is_upper=False)
        self.upper = self._easiest(ends[1], is_upper=True)

    def _easiest(self, needed: fmpq, *, is_upper: bool) -> Bound:
        given = self.evidence.uppers if is_upper else self.evidence.lowers
        enough = [name for name, x in given.items() if (x <= needed if is_upper else x >= needed)]
        witness = next((x for x in _EASIEST_FIRST if x in enough), enough[0])
        return Bound(self.report.letter, is_upper, witness, needed)

    def items(self) -> list[Item]:
        is_zero = "zero tensor" in self.evidence.lowers
        steps = ["The value at zero is $0$ by definition."] if is_zero else self.steps()
        theorem = f"The base field is {self.base_field()}.", *self.setting(), *self.statement()
        return [THEOREM, *theorem, PROOF, *steps, END_OF_PROOF]

    def base_field(self) -> str:
        return "$ℂ$"

    @abstractmethod
    def setting(self) -> Iterator[Item]:
        """The theorem's first sentences, which introduce the input."""

    def statement(self) -> Iterator[Item]:
        yield from self.report.theorem()
        yield from (claim for claim, _ in self.report.consequences() if claim)

    @abstractmethod
    def steps(self) -> Iterator[Item]:
        """The proof."""

    def small_certificate(self) -> Json | None:
        """One of the same claim with witnesses that a reader can check, if one is found."""
        return None

    def reasons(self) -> Iterator[Item]:
        """Why the theorem's further sentences follow from the bounds."""
        if reasons := [reason for _, reason in self.report.consequences()]:
            yield Heading("Consequences")
            yield from reasons

    def origin(self, problem: ArrayProblem) -> Origin:
        """The notation that the input was written in."""
        run = self.certificate.get("run")
        recorded = run.get("notation") if isinstance(run, dict) else None
        return notation.usable_origin(problem.tensor, recorded, packed=problem.packed)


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
