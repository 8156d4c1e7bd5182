"""A checked certificate written out as a proof: the statement, each witness, and the rounding."""

from __future__ import annotations

from collections.abc import Iterator

from ..certificate.document import Node
from ..certificate.problem import ExpressionProblem, Problem
from ..certificate.verify import Verdict
from ..exact.spelling import scalar_text
from ..results import IdentityResult, Result
from ..symbolic.numbers import exact_text
from . import report, witness_steps
from .checked_input import entry_text
from .markup import Heading, Item, Verbatim, as_latex, as_text
from .numerals import bound, interval

_ENTRIES_SHOWN = 64


def explanation(verdict: Verdict, result: Result, *, latex: bool) -> str:
    return (as_latex if latex else as_text)(_items(verdict, result))


def _items(verdict: Verdict, result: Result) -> Iterator[Item]:
    root, evidence = Node(result.certificate), verdict.evidence
    yield Heading("Statement")
    if isinstance(verdict.problem, Problem):
        yield from _tensor(verdict.problem)
    else:
        yield from _expressions(verdict.problem)
    if isinstance(result, IdentityResult):
        claim = {True: "is zero", False: "is not zero", None: "has rank 0 or 1"}[result.holds]
        yield f"Then each inverse in it exists, and it {claim}."
    else:
        yield f"Then ${report.statement(result)}$."
    yield from witness_steps.steps(verdict, root["witnesses"])
    yield Heading("Conclusion")
    yield (
        "Together the bounds give the enclosure "
        f"${interval(evidence.lower, evidence.upper, 1000)}$."
    )
    if record := root["rounding"]:
        yield from _rounding(record, result)
    if claimed := report.verdict_lines(result):
        yield "The same witnesses prove the following."
        yield from map(Verbatim, claimed)
    yield "The manual's pages on certificates and on proofs justify each step."


def _tensor(problem: Problem) -> Iterator[Item]:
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
    yield (
        ", ".join(
            f"$T[{', '.join(map(str, tensor.index(at)))}] = "
            f"{scalar_text((re, im, tensor.denominator))}$"
            for at, re, im in tensor.nonzero()
        ).replace("*", "·")
        + "."
    )


def _expressions(problem: ExpressionProblem) -> Iterator[Item]:
    matrix, (rows, cols) = problem.matrix, problem.matrix.shape
    subject = "expression" if problem.quantity == "identity" else f"${rows} × {cols}$ matrix"
    if rows * cols > _ENTRIES_SHOWN:
        yield f"Let $M$ be the {subject} over the free skew field that the certificate lists."
        return
    yield f"Let $M$ be this {subject} over the free skew field:"
    for i in range(rows):
        yield Verbatim(",  ".join(entry_text(matrix, i * cols + j) for j in range(cols)))


def _rounding(record: Node, result: Result) -> Iterator[Item]:
    margin = bound(record["margin"].rational(), up=False, digits=3)
    if record["rule"].value == "integer":
        ends = f"{exact_text(result.lower)}, {exact_text(result.upper)}"
        yield f"The value is an integer, so it lies in $[{ends}]$, with a margin of ${margin}$."
        return
    multiplier, limit, value = (
        record[key].rational() for key in ("multiplier", "max_denominator", "value")
    )
    subject = "min ‖p‖²" if result.quantity != "stable-rank" else f"{multiplier} × rank"
    yield (
        f"By Hadamard's inequality, ${subject}$ has a denominator of at most $Q = {limit}$. Two "
        "such fractions "
        "differ by at least $1/(b·Q)$, where $b$ is the denominator of one. So the enclosure "
        "leaves only "
        f"the value ${exact_text(value)}$, with a margin of ${margin}$."
    )
