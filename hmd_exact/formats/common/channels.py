"""Which index of a Choi matrix is its input, and which its output."""

from __future__ import annotations

from itertools import accumulate
from math import prod
from operator import mul

from ...exact.tensor import Tensor
from ...symbolic.approximation import near_tensor
from ..read_errors import ReadError
from .context import Context
from .subsystems import Subsystems

_ROUNDING = 1000
"""A partial trace counts as a multiple of the identity if it is so to one part in this many."""


def input_and_output(choi: Tensor, stated: Subsystems, context: Context) -> Subsystems | None:
    """The two as subsystems, or None if the options divide the matrix, and do so between them."""
    options, dims = context.options, stated.dims
    orders = [dims, dims[::-1]] if stated.may_be_swapped else [dims]
    if options.dims or options.qubits:
        ends = {1, *accumulate(options.dims or (2,) * prod(dims).bit_length(), mul)}
        if not any(order[0] in ends for order in orders):
            cause = f"the channel goes from {dims[0]} to {dims[1]} dimensions, the input first"
            raise ReadError(f"{cause}: leave out --dims and --qubits")
        return None
    if stated.may_be_swapped and choi.shape == (prod(dims),) * 2:
        orders = [order for order in orders if _preserves_trace(choi, *order)]
        dims = orders[0] if orders else dims
    text = f"the channel goes from {dims[0]} to {dims[1]} dimensions"
    context.note(f"{text}, and each vector is a transposed Kraus operator")
    if orders != [stated.dims]:
        reason = "as QuTiP states" if dims == stated.dims else "since it then preserves the trace"
        context.convention(
            f"{text}, {reason}; QuTiP's to_choi states the two in the right order, and its "
            "kraus_to_choi in the wrong one: --dims INPUT,OUTPUT decides"
        )
    return Subsystems("choi", dims)


def _preserves_trace(choi: Tensor, inputs: int, outputs: int) -> bool:
    """Whether the trace over the output is nearly a multiple of the identity."""
    traced: dict[tuple[int, int], tuple[int, int]] = {}
    for at, real, imag in near_tensor(choi, 32).nonzero():
        (i, a), (j, b) = (divmod(k, outputs) for k in divmod(at, inputs * outputs))
        if a == b:
            x, y = traced.get((i, j), (0, 0))
            traced[i, j] = x + real, y + imag
    unit = traced.get((0, 0), (0, 0))[0]
    errors = (abs(x - unit * (i == j)) + abs(y) for (i, j), (x, y) in traced.items())
    is_full = sum(i == j for i, j in traced) == inputs
    return is_full and _ROUNDING * max(errors) <= unit
