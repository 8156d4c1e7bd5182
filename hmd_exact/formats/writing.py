"""Writing a tensor or a matrix as JSON that reads back unchanged."""

from __future__ import annotations

import json

from ..exact.expression import ExpressionMatrix
from ..exact.spelling import folded, json_entry, scalar_text
from ..exact.tensor import Tensor
from . import limits
from .common.tensors import CONSTANT_TERM, indexed
from .notation.printer import multiple_text, node_texts, sum_text


def expression_rows(matrix: ExpressionMatrix) -> list[list[str]]:
    texts = node_texts(matrix.nodes)
    return folded([texts[place] for place in matrix.entries], matrix.shape)


def linear_rows(tensor: Tensor) -> list[list[str]]:
    """The matrix of linear forms that a tuple was read from."""
    _, rows, cols = tensor.shape
    forms: list[list[str]] = [[] for _ in range(rows * cols)]
    for (k, i, j), value in indexed(tensor).items():
        name = tensor.origin.variables[k]
        text = scalar_text(value) if name == CONSTANT_TERM else multiple_text(value, name)
        forms[i * cols + j].append(text)
    return folded(list(map(sum_text, forms)), (rows, cols))


def entry_list(tensor: Tensor) -> list[list[int | str]]:
    """[i, j, …, value] for each nonzero entry, counted from 0."""
    return [[*index, json_entry(entry)] for index, entry in indexed(tensor).items()]


def canonical_json(value: Tensor | ExpressionMatrix, *, sparse: bool = False) -> str:
    """One text for all equal inputs: nested lists, or past the dense limit a list of entries."""
    if isinstance(value, ExpressionMatrix):
        content: object = expression_rows(value)
    elif sparse or value.size > limits.DENSE_ENTRIES:
        content = {"shape": value.shape, "entries": entry_list(value)}
    else:
        limits.check_shape(value.shape)
        content = value.tolist()
    return json.dumps(content) + "\n"
