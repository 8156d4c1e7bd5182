"""The tensor of a rank decomposition, which has a factor matrix for each mode."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from itertools import repeat
from math import prod
from operator import add

from ...exact.field import GAUSSIAN
from ...exact.matrix import RingMatrix
from ...exact.tensor import Origin, Tensor
from ...spelling.exact_entries import shape_text
from ...spelling.plurals import counted
from ...symbolic.conversions import as_block, from_matrix
from .. import input_limits
from ..read_errors import PastLimitError, ReadError
from .assembly import DECOMPOSITION, INDEXED_KINDS, Input, assemble, slices
from .context import Context
from .joining import in_one_field, over_one_field
from .stacking import joint_origin, numeric_members, stacked


def combined(members: Sequence[Input], context: Context, labels: Sequence[str] = ()) -> Tensor:
    """Several arrays as one input: a tuple, or under --format factors a decomposition."""
    if not context.options.factors or all(len(x.shape) == 1 for x in members):
        return stacked(members, labels)
    return from_factors(numeric_members(members), context)


def as_decomposition(value: Input, context: Context) -> Input:
    """The value itself if its factors were combined already, and else the sum of its slices."""
    if value.origin.kind in (DECOMPOSITION, "Tensor Toolbox ktensor"):
        return value
    (array,) = numeric_members([value])
    if len(array.shape) != 3 or array.origin.kind in INDEXED_KINDS:
        raise ReadError(
            f"--format factors needs a matrix for each mode, not one {shape_text(array.shape)} "
            f"{array.origin.kind}: put blank lines between them, or give a list or several files"
        )
    return from_factors(slices(array), context)


def from_factors(factors: Sequence[Tensor], context: Context) -> Tensor:
    if any(factor.origin.kind == DECOMPOSITION for factor in factors):
        raise ReadError("of several files or lists, each must hold one factor")
    shapes = [factor.shape for factor in factors]
    if set(map(len, shapes)) != {2} or len({shape[1] for shape in shapes}) > 1:
        raise ReadError(
            "each factor is a matrix with a column for each term, but the factors are "
            + ", ".join(map(shape_text, shapes))
        )
    rank = shapes[0][1]
    text = (
        f"the {counted(len(factors), 'factor')} have a column for each of {counted(rank, 'term')}"
    )
    is_tall = all(rows > rank for rows, _ in shapes)
    context.note(text, caveat=f"{text}; if each row is a term, transpose" if is_tall else None)
    dropped = "*".join(f"({x.origin.factor})" for x in factors if x.origin.factor)
    return sum_of_products(factors, replace(joint_origin(DECOMPOSITION, factors), factor=dropped))


def check_products(rank: int, shape: Sequence[int]) -> None:
    input_limits.check_dense(shape)
    if not 0 < rank * prod(shape) <= input_limits.KRUSKAL_PRODUCTS:
        cause = f"rank times size must be from 1 to the limit of {input_limits.KRUSKAL_PRODUCTS:,}"
        raise PastLimitError(cause)


def sum_of_products(factors: Sequence[Tensor], origin: Origin) -> Tensor:
    """The sum over r of the outer product of the r-th columns of the factors."""
    shape, rank = [factor.shape[0] for factor in factors], factors[0].shape[1]
    factors = over_one_field(factors)
    # A product of irrational numbers costs as much as some hundred of integers.
    is_irrational = any(factor.field is not GAUSSIAN for factor in factors)
    check_products(rank * (128 if is_irrational else 1), shape)
    bits = sum(max(x.denominator.bit_length(), x.bits()) for x in factors)
    input_limits.check_bits(bits * prod(shape))
    columns = (as_block(x).matrix.transpose().slices(1, x.shape[0]) for x in factors)
    total = from_matrix(reduce(add, (reduce(_outer, term) for term in zip(*columns, strict=True))))
    denominator = prod(factor.denominator for factor in factors)
    values = list(zip(total.real, total.imag or repeat(0), repeat(denominator), strict=False))
    return assemble(shape, in_one_field(values), None, origin)


def _outer(left: RingMatrix, row: RingMatrix) -> RingMatrix:
    return left.reshape(left.rows * left.cols, 1) @ row
