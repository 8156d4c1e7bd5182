"""Exact values as the JSON of a certificate."""

from __future__ import annotations

import json
from collections.abc import Iterable, Sequence
from typing import Any

from flint import fmpq, fmpz

from ..certificate.rank.blow_up import BlowUp
from ..certificate.rank.program import operands
from ..certificate.rank.shrunk_subspace import ZeroBlock
from ..exact.expression import ExpressionMatrix, Node, Number, Variable
from ..exact.sparse import Matrix
from ..exact.spelling import NATIVE_DIGITS, integer_text
from ..exact.tensor import Tensor
from .arrays import from_matrix, is_identity

Json = dict[str, Any]

# Many JSON readers keep only doubles, so longer integers are written as strings.
_SAFE = 1 << 53


def integers(values: Sequence[int]) -> list[int | str]:
    if not values or -_SAFE < min(values) <= max(values) < _SAFE:
        return list(values)
    return [x if -_SAFE < x < _SAFE else str(fmpz(x)) for x in values]


def json_count(value: int) -> int | str:
    """A count stays a JSON number unless Python might refuse to write or read it."""
    return value if abs(value) < 10**NATIVE_DIGITS else integer_text(value)


def rationals(values: Iterable[fmpq]) -> list[str]:
    return [str(value) for value in values]


def array(tensor: Tensor) -> Json:
    encoded: Json = {"shape": list(tensor.shape)}
    if tensor.denominator != 1:
        encoded["denominator"] = integers([tensor.denominator])[0]
    for key in ("positions", "real", "imag"):
        if (values := getattr(tensor, key)) is not None:
            encoded[key] = integers(values)
    return encoded


def matrices(items: Iterable[Matrix | None]) -> list[Json | None]:
    return [None if m is None or is_identity(m) else array(from_matrix(m)) for m in items]


def dumps(value: Any, indent: str = "") -> str:
    """JSON with one line for each key, and for each list of plain values."""
    inner = indent + "  "
    if isinstance(value, dict) and value:
        lines = [f"{inner}{json.dumps(key)}: {dumps(item, inner)}" for key, item in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and not {dict, list}.isdisjoint(map(type, value)):
        return "[\n" + ",\n".join(inner + dumps(item, inner) for item in value) + f"\n{indent}]"
    return json.dumps(value)


def blow_up(witness: BlowUp, *, is_complex: bool) -> Json:
    encoded: Json = {"size": witness.size, "modulus": witness.field.prime}
    if is_complex:
        encoded["sqrt_minus_one"] = witness.field.root
    encoded["matrices"] = list(witness.matrices)
    if witness.blocks is not None:
        encoded["blocks"] = {"rows": witness.blocks[0], "columns": witness.blocks[1]}
    return encoded


def zero_block(witness: ZeroBlock) -> Json:
    return {"left": array(witness.left), "right": array(witness.right)}


def program_problem(quantity: str, matrix: ExpressionMatrix) -> Json:
    program = {
        "shape": list(matrix.shape),
        "nodes": list(map(_node, matrix.nodes)),
        "entries": list(matrix.entries),
    }
    return {"quantity": quantity, "parameters": {}, "input": program}


def _node(node: Node) -> list[int | str]:
    if isinstance(node, Number):
        return ["number", *integers([node.real, node.imag, node.denominator])]
    if isinstance(node, Variable):
        return ["variable", node.name]
    return [type(node).__name__.lower(), *operands(node)]
