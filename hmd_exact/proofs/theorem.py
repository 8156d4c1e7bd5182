"""A theorem and its proof, put together from the steps that its certificate needs."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from hashlib import sha256
from pathlib import Path
from typing import Any

from ..certificate.checker import Verdict, check
from ..certificate.matrix_scaling.scaling import MatrixEvidence
from ..certificate.point_and_cut import PointAndCutProblem
from ..certificate.polytope.target import TargetEvidence, TargetProblem
from ..certificate.polytope.whole_polytope import PolytopeEvidence
from ..certificate.problem import ArrayProblem
from ..certificate.rank import program
from ..certificate.rank.free_rank import ExpressionRank
from ..exact.tensor import Origin
from ..files import write_atomically, write_bytes_atomically
from ..formats.common.assembly import CONSTANT_TERM, LINEAR_FORMS, POLYNOMIAL
from ..presentation.report import Report
from . import flow_steps, notation, objective_steps, target_steps, whole_polytope_steps
from .markup import END_OF_PROOF, Heading, Item, Reference, Verbatim, as_text
from .plan import Plan, plan_for
from .rank_steps import RankSteps
from .references import REFERENCES
from .small_witnesses import with_small_witnesses

_ON_POLYTOPE = ("point", "distribution", " cut")
_CERTIFICATE = (
    "The command hmd-exact verify checks it, in exact and ball arithmetic. It is the file with "
    "this SHA-256:"
)


@dataclass(frozen=True)
class Proof:
    """`file` is the content of the certificate if the proof refers to it, and else None."""

    items: list[Item]
    file: bytes | None

    @classmethod
    def of(cls, verdict: Verdict, report: Report[Any], file: bytes) -> Proof:
        given = report.result.certificate
        # Every witness that a proof shows has passed the checker, the small ones too.
        small = with_small_witnesses(verdict, given, _names(verdict, report))
        items = []
        if small is not None:
            (checked := check(small)).field.radicals = verdict.field.radicals
            items = list(_items(plan_for(checked, small, report)))
        if not items or _cites(items, "certificate"):
            items = list(_items(plan_for(verdict, given, report)))
        end = items.index(Heading("Proof"))
        items[end:end] = list(notation.conventions(items))
        if refers := _cites(items, "certificate"):
            items += [Heading("The certificate"), _CERTIFICATE, Verbatim(sha256(file).hexdigest())]
        cited = [label for label in REFERENCES if _cites(items, f"[{label}]")]
        items += [Heading("References")] * bool(cited)
        items += [Reference(label, REFERENCES[label]) for label in cited]
        return cls(items, file if refers else None)

    def text(self, *, latex: bool) -> str:
        if not latex:
            return as_text(self.items)
        from .latex import as_latex  # It loads the parser library.

        return as_latex(self.items)


def save(path: str | os.PathLike[str], proofs: Sequence[Proof]) -> None:
    """Write the proofs atomically: as a whole LaTeX document if the name ends in .tex."""
    latex = Path(path).suffix.lower() == ".tex"
    text = "\n\n".join(proof.text(latex=latex) for proof in proofs)
    if latex:
        from .latex import as_document

        text = as_document(text)
    write_atomically(path, text + "\n")


def save_certificate_beside(path: str | os.PathLike[str], proof: Proof) -> Path | None:
    """Keep the certificate that a proof refers to, under a name that no other content gets."""
    if proof.file is None:
        return None
    folder = Path(path).parent if Path(os.path.realpath(path)).is_file() else Path()
    target = folder / f"certificate-{sha256(proof.file).hexdigest()[:16]}.json"
    write_bytes_atomically(target, proof.file)
    return target


def _cites(items: list[Item], word: str) -> bool:
    return any(word in item for item in items if isinstance(item, str))


def _origin(problem: ArrayProblem, report: Report[Any]) -> Origin:
    run = report.result.certificate.get("run")
    recorded = run.get("notation") if isinstance(run, dict) else None
    return notation.usable_origin(problem.tensor, recorded, packed=problem.packed)


def _names(verdict: Verdict, report: Report[Any]) -> tuple[str, ...] | None:
    """The variables of a matrix whose rank is asked for, if it is small enough to write out."""
    problem = verdict.problem
    if isinstance(problem, ExpressionRank):
        if notation.is_short(problem.matrix):
            return tuple(program.variables(notation.renamed(problem.matrix)[0]))
    elif isinstance(problem, ArrayProblem) and problem.is_always_tuple:
        tensor, origin = problem.tensor, _origin(problem, report)
        if notation.is_small(tensor) and max(tensor.shape[1:]) <= notation.LONGEST_SIDE:
            return (
                origin.variables
                if origin.kind == LINEAR_FORMS
                else notation.numbered("x", tensor.shape[0], 1)
            )
    return None


def _items(plan: Plan) -> Iterator[Item]:
    problem, evidence, report = plan.verdict.problem, plan.verdict.evidence, plan.report
    names, ranks = _names(plan.verdict, report), None
    yield Heading("Theorem")
    if isinstance(problem, ExpressionRank):
        matrix, legend = notation.renamed(problem.matrix)
        ranks = RankSteps(plan, matrix, names)
        yield from notation.expression_items(matrix, ranks.letter(), is_equation=report.is_equation)
        yield from legend if names else ()
    elif isinstance(evidence, MatrixEvidence):
        assert isinstance(problem, ArrayProblem)
        yield from (
            "Consider a nonnegative matrix $A$.",
            notation.matrix_item("$A$", problem.tensor),
        )
    elif isinstance(problem, ArrayProblem) and problem.is_always_tuple:
        ranks = RankSteps(plan, problem.tensor, names)
        origin = replace(_origin(problem, report), variables=names or ())
        yield from notation.tuple_items(problem.tensor, origin, ranks.letter())
    else:
        assert isinstance(problem, ArrayProblem)
        yield from notation.tensor_items(
            problem.tensor, _origin(problem, report), packed=problem.packed
        )
    if isinstance(problem, TargetProblem):
        yield from target_steps.statement(problem)
    yield from report.theorem()
    if isinstance(evidence, PolytopeEvidence):
        yield from whole_polytope_steps.statement(evidence, report)
    yield from (claim for claim, _ in report.consequences() if claim)
    if isinstance(problem, TargetProblem):
        yield from target_steps.reason(report)
    yield Heading("Proof")
    if "zero tensor" in evidence.lowers:
        yield "The value at zero is $0$ by definition."
    elif isinstance(evidence, MatrixEvidence):
        yield from flow_steps.steps(plan, evidence)
    elif isinstance(evidence, TargetEvidence | PolytopeEvidence):
        assert isinstance(problem, ArrayProblem)
        kind: Any = (
            target_steps.TargetSteps
            if isinstance(evidence, TargetEvidence)
            else whole_polytope_steps.WholeSteps
        )
        yield from kind(
            plan, problem, is_polynomial=_origin(problem, report).kind == POLYNOMIAL
        ).steps()
    else:
        yield from _bounds(plan, ranks)
    yield END_OF_PROOF


def _bounds(plan: Plan, ranks: RankSteps | None) -> Iterator[Item]:
    problem, report = plan.verdict.problem, plan.report
    sides, polytope = {"Lower bound": plan.lower, "Upper bound": plan.upper}, None
    on_polytope = [x for x in sides.values() if x.witness.endswith(_ON_POLYTOPE)]
    if ranks is not None:
        if report.is_equation:
            yield f"We find the rank of the $1 × 1$ matrix ${ranks.letter()}$."
        yield "The rank is taken over the free skew field, the universal field of fractions of"
        yield "the polynomials in variables that do not commute [Cohn]."
        if ranks.modulus is not None:
            yield f"Their coefficients, and all numbers below, are taken modulo ${ranks.modulus}$."
    if on_polytope:
        assert isinstance(problem, PointAndCutProblem)
        is_polynomial = _origin(problem, report).kind == POLYNOMIAL
        polytope = objective_steps.steps_for(plan, problem, is_polynomial=is_polynomial)
        if ranks is not None:
            yield "Stack the coefficient matrices of the variables into a tensor $T$."
            if CONSTANT_TERM in (ranks.names or ()):
                yield "The constant terms count as those of one more, which keeps the rank [FR]."
        yield from polytope.definitions()
        yield report.definition()
        yield from polytope.change_of_basis()
    if (
        isinstance(problem, ExpressionRank)
        and program.has_inverses(problem.matrix)
        and plan.lower.witness != "blow-up"
    ):
        assert ranks is not None
        yield from (Heading("The inverses exist"), *ranks.substitution())
    for title, bound in sides.items():
        if bound.is_upper or bound.value > 0 or bound in on_polytope:
            author = polytope if bound in on_polytope else ranks
            assert author is not None
            yield from (Heading(title), *author.steps(bound))
    if plan.rounding is not None and plan.rounding["rule"].value == "integer":
        yield "A rank is an integer, so the bounds can be rounded inwards."
    elif plan.rounding is not None:
        assert polytope is not None
        yield Heading("The exact value")
        yield from polytope.rounding()
    if reasons := [reason for _, reason in report.consequences()]:
        yield Heading("Consequences")
        yield from reasons
