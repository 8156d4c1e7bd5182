"""The Tensor Toolbox's text files: dense, sparse and Kruskal tensors, and matrices."""

from __future__ import annotations

import re
from dataclasses import replace
from math import prod

from ...exact.tensor import Origin, Tensor
from .. import input_limits
from ..common.assembly import assemble
from ..common.context import Context
from ..common.factors import check_products, sum_of_products
from ..read_errors import ReadError
from ..text.index_lines import Fields, column_major

HEADER = re.compile(r"\s*(?:(?:sp|k)?tensor|matrix)[ \t]*\n\s*[0-9]+[ \t]*\n", re.IGNORECASE)


def read_tensor_toolbox(text: str, context: Context) -> Tensor:
    fields = Fields(text, context)
    kind, shape = _header(fields, ("tensor", "sptensor", "ktensor", "matrix"))
    origin = Origin(f"Tensor Toolbox {kind}")
    if kind == "sptensor":
        (count,) = fields.naturals("the number of entries", 1)
        columns, values = fields.records(len(shape), 1, count)
        base = 1 if context.options.index_base is None else context.options.index_base
        positions = fields.positions(shape, columns, [base] * len(shape))
        return assemble(shape, values, positions, origin)
    input_limits.check_dense(shape)
    if kind == "tensor":
        tensor = column_major(shape, fields.numbers(prod(shape)), origin)
    else:
        tensor = (_kruskal if kind == "ktensor" else _matrix)(fields, shape, origin)
    fields.check_end()
    return tensor


def _header(fields: Fields, kinds: tuple[str, ...]) -> tuple[str, list[int]]:
    offset = fields.offset(0)
    if (kind := " ".join(fields.line()).lower()) not in kinds:
        raise ReadError(f"this line should be {' or '.join(kinds)}", offset)
    (order,) = fields.naturals("the number of modes", 1)
    shape = fields.naturals(f"{order} sizes", order)
    input_limits.check_shape(shape)
    return kind, shape


def _matrix(fields: Fields, shape: list[int], origin: Origin) -> Tensor:
    offset, in_rows = fields.offset(0), len(fields.peek()) == shape[-1]
    values = fields.numbers(prod(shape))
    by_rows = assemble(shape, values, None, origin)
    if not in_rows and by_rows != column_major(shape, values, origin):
        raise ReadError(
            "MATLAB lists such a matrix by columns and pyttb by rows: for columns, change the "
            "first line to 'tensor'; for rows, write each row on a line",
            offset,
        )
    return by_rows


def _kruskal(fields: Fields, shape: list[int], origin: Origin) -> Tensor:
    """The sum over r of weight r times the outer product of the r-th columns of the factors."""
    (rank,) = fields.naturals("the rank", 1)
    check_products(rank, shape)
    factors = [assemble([1, rank], fields.numbers(rank))]
    for dim in shape:
        offset = fields.offset(0)
        if _header(fields, ("matrix",))[1] != [dim, rank]:
            raise ReadError(f"this factor should be {dim}×{rank}", offset)
        # Unlike a dense tensor, a factor is listed by rows.
        factors.append(assemble([dim, rank], fields.numbers(dim * rank)))
    # The weights are a factor with one row.
    return replace(sum_of_products(factors, origin), shape=tuple(shape))
