"""A checked certificate written out as a proof: the statement, each witness, and the rounding."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ..certificate.document import Node
from ..certificate.problem import ArrayProblem
from ..certificate.rank.problems import ExpressionRank
from ..certificate.verify import Verdict
from ..exact.expression import ExpressionMatrix
from ..exact.spelling import scalar_text
from ..symbolic.numbers import exact_text
from . import witness_steps
from .checked_input import entry_text
from .markup import Heading, Item, Verbatim, as_latex, as_text
from .numerals import bound, interval
from .report import Report

_ENTRIES_SHOWN = 64


def explanation(verdict: Verdict, report: Report[Any], *, latex: bool) -> str:
    return (as_latex if latex else as_text)(_items(verdict, report))


def _items(verdict: Verdict, report: Report[Any]) -> Iterator[Item]:
    root, evidence = report.root, verdict.evidence
    yield Heading("Statement")
    if isinstance(verdict.problem, ExpressionRank):
        yield from _expressions(verdict.problem.matrix, report)
    else:
        assert isinstance(verdict.problem, ArrayProblem)
        yield from _tensor(verdict.problem)
    yield report.conclusion()
    yield from witness_steps.steps(verdict, report)
    yield Heading("Conclusion")
    yield (
        "Together the bounds give the enclosure "
        f"${interval(evidence.lower, evidence.upper, 1000)}$."
    )
    if record := root["rounding"]:
        yield from _rounding(record, report)
    if claimed := report.verdict_lines():
        yield "The same witnesses prove the following."
        yield from map(Verbatim, claimed)
    yield "The manual's pages on certificates and on proofs justify each step."


def _tensor(problem: ArrayProblem) -> Iterator[Item]:
    tensor = problem.tensor
    kind = "symmetric tensor" if problem.packed else "tensor"
    shape = " × ".join(map(str, tensor.shape))
    role = ", whose first index numbers a tuple," * (problem.action.factors[0] is None)
    if tensor.is_zero() or tensor.count_nonzero() > _ENTRIES_SHOWN:
        which = "is zero" if tensor.is_zero() else "the certificate lists"
        yield f"Let $T$ be the ${shape}$ {kind}{role} that {which}."
        return
    order = ", up to the order of the indices," * problem.packed
    yield f"Let $T$ be the ${shape}$ {kind}{role} whose nonzero entries{order} are"
    entries = (
        f"$T{list(tensor.index(at))} = {scalar_text((re, im, tensor.denominator))}$"
        for at, re, im in tensor.nonzero()
    )
    yield ", ".join(entries).replace("*", "·") + "."


def _expressions(matrix: ExpressionMatrix, report: Report[Any]) -> Iterator[Item]:
    (rows, cols), subject = matrix.shape, report.expressions_name(*matrix.shape)
    if rows * cols > _ENTRIES_SHOWN:
        yield f"Let $M$ be the {subject} over the free skew field that the certificate lists."
        return
    yield f"Let $M$ be this {subject} over the free skew field:"
    for i in range(rows):
        yield Verbatim(",  ".join(entry_text(matrix, i * cols + j) for j in range(cols)))


def _rounding(record: Node, report: Report[Any]) -> Iterator[Item]:
    margin = bound(record["margin"].rational(), up=False, digits=3)
    if record["rule"].value == "integer":
        ends = f"{exact_text(report.result.lower)}, {exact_text(report.result.upper)}"
        yield f"The value is an integer, so it lies in $[{ends}]$, with a margin of ${margin}$."
        return
    multiplier, limit, value = (
        record[key].rational() for key in ("multiplier", "max_denominator", "value")
    )
    subject = report.wording.fraction.format(multiplier=multiplier)
    yield (
        f"By Hadamard's inequality, ${subject}$ has a denominator of at most $Q = {limit}$. Two "
        "such fractions differ by at least $1/(b·Q)$, where $b$ is the denominator of one. So the "
        f"enclosure leaves only the value ${exact_text(value)}$, with a margin of ${margin}$."
    )
