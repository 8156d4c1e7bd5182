"""The input of a certificate, as the checker understood it."""

from __future__ import annotations

from dataclasses import replace

from ..certificate.problem import ArrayProblem, Problem
from ..certificate.rank.free_rank import ExpressionRank
from ..exact.expression import ExpressionMatrix, Variable
from ..exact.field import GAUSSIAN, NumberField
from ..spelling.exact_entries import shape_text
from ..spelling.field_names import field_text
from ..symbolic.form import unpacked


def describe(problem: Problem) -> str:
    if isinstance(problem, ArrayProblem):
        tensor = unpacked(problem.tensor, packed=problem.packed)
        count = tensor.count_nonzero()
        return f"shape {shape_text(tensor.shape)}, {count} nonzero{_over(tensor.field)}"
    assert isinstance(problem, ExpressionRank)
    matrix = problem.matrix
    kind = "expressions" if matrix.scalars else "non-commutative expressions"
    return f"shape {shape_text(matrix.shape)}, {kind}{_over(matrix.field)}"


def _over(field: NumberField) -> str:
    return "" if field is GAUSSIAN else f", over {field_text(field)}"


def entry_text(matrix: ExpressionMatrix, position: int) -> str:
    from ..formats.notation.printer import expression_text

    nodes = (Variable(name_text(x.name)) if isinstance(x, Variable) else x for x in matrix.nodes)
    return expression_text(replace(matrix, nodes=tuple(nodes)), matrix.entries[position])


def name_text(name: str) -> str:
    """A certificate may call a variable `x*y`, `I` or a Cyrillic x: none may pass for another."""
    from ..formats.names import GREEK, reads_back

    return name if reads_back(name) and (name[0] not in "lO" or name in GREEK) else ascii(name)
