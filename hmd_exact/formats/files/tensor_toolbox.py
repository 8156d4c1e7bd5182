"""The Tensor Toolbox's text files: dense, sparse and Kruskal tensors, and matrices."""

from __future__ import annotations

import re
from math import prod

from ...exact.tensor import Origin, Tensor
from .. import limits
from ..common.context import Reading
from ..common.tensors import assemble
from ..errors import Unreadable
from ..text.fields import Fields, check_count, column_major, positions_of

HEADER = re.compile(r"\s*(?:(?:sp|k)?tensor|matrix)[ \t]*\n\s*[0-9]+[ \t]*\n", re.IGNORECASE)


def read_toolbox(text: str, reading: Reading) -> Tensor:
    fields = Fields(text, reading)
    kind, shape = _heading(fields, ("tensor", "sptensor", "ktensor", "matrix"))
    origin = Origin(f"Tensor Toolbox {kind}")
    if kind == "sptensor":
        (count,) = fields.naturals("the number of entries", 1)
        columns, values = fields.records(len(shape), 1)
        check_count(len(values), count, fields)
        base = 1 if reading.options.index_base is None else reading.options.index_base
        positions = positions_of(shape, columns, [base] * len(shape), fields)
        return assemble(shape, values, positions, origin)
    limits.check_dense(shape)
    read = {"tensor": _dense, "ktensor": _kruskal, "matrix": _matrix}[kind]
    tensor = read(fields, shape, origin)
    fields.check_end()
    return tensor


def _heading(fields: Fields, kinds: tuple[str, ...]) -> tuple[str, list[int]]:
    place = fields.place(0)
    if (kind := " ".join(fields.line()).lower()) not in kinds:
        raise Unreadable(f"this line should be {' or '.join(kinds)}", place)
    (order,) = fields.naturals("the number of modes", 1)
    shape = fields.naturals(f"{order} sizes", order)
    limits.check_shape(shape)
    return kind, shape


def _dense(fields: Fields, shape: list[int], origin: Origin) -> Tensor:
    return column_major(shape, fields.numbers(prod(shape)), origin)


def _matrix(fields: Fields, shape: list[int], origin: Origin) -> Tensor:
    place, in_rows = fields.place(0), len(fields.peek()) == shape[-1]
    values = fields.numbers(prod(shape))
    by_rows = assemble(shape, values, None, origin)
    if not in_rows and by_rows != column_major(shape, values, origin):
        raise Unreadable(
            "MATLAB lists such a matrix by columns and pyttb by rows: for columns, change the "
            "first line to 'tensor'; for rows, write each row on a line",
            place,
        )
    return by_rows


def _kruskal(fields: Fields, shape: list[int], origin: Origin) -> Tensor:
    """The sum over r of weight r times the outer product of the r-th columns of the factors."""
    (rank,) = fields.naturals("the rank", 1)
    if not 0 < rank * prod(shape) <= limits.KRUSKAL_PRODUCTS:
        raise Unreadable(
            f"rank times size must be from 1 to the limit of {limits.KRUSKAL_PRODUCTS:,}"
        )
    factors = [assemble([rank], fields.numbers(rank))]
    for dim in shape:
        place = fields.place(0)
        if _heading(fields, ("matrix",))[1] != [dim, rank]:
            raise Unreadable(f"this factor should be {dim}×{rank}", place)
        # Unlike a dense tensor, a factor is listed by rows.
        factors.append(assemble([dim, rank], fields.numbers(dim * rank)))
    if any(factor.imag for factor in factors):
        raise Unreadable("the factors of a Kruskal tensor must be real")
    bits = sum(max(map(abs, [x.denominator, *x.real])).bit_length() for x in factors)
    limits.check_bits(bits * prod(shape))
    total = [0] * prod(shape)
    for r in range(rank):
        term = [1]
        for factor in factors:
            column = factor.real[r::rank]
            term = [x * y for x in term for y in column]
        total = list(map(int.__add__, total, term))
    denominator = prod(factor.denominator for factor in factors)
    return assemble(shape, [(x, 0, denominator) for x in total], None, origin)
