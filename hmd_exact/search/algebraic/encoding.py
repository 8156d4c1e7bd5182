"""The witnesses and the programs of the algebraic route as the JSON of a certificate."""

from __future__ import annotations

from ...certificate.rank.blow_up import BlowUp
from ...certificate.rank.program import operands
from ...certificate.rank.shrunk_subspace import ZeroBlock
from ...exact.expression import ExpressionMatrix, Node, Number, Variable
from ...symbolic.encoding import Json, array, integers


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


def problem(quantity: str, matrix: ExpressionMatrix) -> Json:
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
