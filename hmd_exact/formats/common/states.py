"""Quantum states: a flat vector as a tensor of subsystems, and a density matrix as a tuple."""

from __future__ import annotations

from dataclasses import replace
from itertools import accumulate
from math import prod
from operator import mul

from ...exact.tensor import Tensor
from ...spelling.exact_entries import shape_text
from ...symbolic.approximation import near_tensor
from ..read_errors import ReadError
from . import assembly
from .assembly import DENSITY, INDEXED_KINDS, STATE, TUPLE, Input, with_origin
from .context import Context
from .decimals import is_nearly_normalised, is_rounded_density
from .density import vectors_of
from .joining import conjugated
from .subsystems import Subsystems

_OPTIONS = "--qubits or --dims"
_ROUNDING = 1000
"""A partial trace counts as a multiple of the identity if it is so to one part in this many."""


def with_subsystems(value: Input, context: Context) -> Input:
    """The value in the subsystems that the options or the input itself state, if any."""
    options, stated = context.options, context.subsystems
    is_asked, kind = bool(options.dims or options.qubits), stated and stated.kind
    is_density = options.density or kind in ("density", "choi")
    if stated and kind == "choi" and isinstance(value, Tensor):
        stated = context.subsystems = _input_and_output(value, stated, context)
    if kind == "operator" and not is_density and is_asked:
        raise ReadError("an operator is not a state vector; for a density matrix, add --density")
    if stated and len(stated.dims) == 1 and (is_asked or not is_density):
        # One subsystem is what these libraries assume when they are told nothing.
        stated = context.subsystems = None
    if isinstance(value, Tensor) and not value.origin.variables:
        _note_short_decimals(value, context, is_density=is_density, has_states=is_asked)
    if not is_asked and (stated is None or (kind == "operator" and not is_density)):
        if is_density:
            raise ReadError("--density needs the subsystems: give --dims or --qubits")
        _advise(value, context)
        return value
    if not isinstance(value, Tensor) or value.origin.variables:
        raise ReadError(f"a {value.origin.kind} is not a state: --set gives parameters a value")
    if kind == "bra":
        value = conjugated(value)
    if is_density:
        if value.origin.kind in INDEXED_KINDS:
            raise ReadError(f"a {value.origin.kind} is a pure state: leave out --density")
        if len(value.shape) != 2 or value.shape[0] != value.shape[1]:
            raise ReadError(f"--density takes one square matrix, not {shape_text(value.shape)}")
        return with_origin(_split(vectors_of(value, context), 1, context), kind=DENSITY)
    if value.origin.kind in INDEXED_KINDS:
        value = _padded(value, context)
    elif value.shape == (2, 2) and value.origin.kind != TUPLE:
        context.convention("the 2×2 matrix holds amplitudes; for a density matrix, add --density")
    if value.origin.kind == TUPLE:
        return _split(value, 1, context)
    return with_origin(_split(value, 0, context), kind=STATE)


def _input_and_output(choi: Tensor, stated: Subsystems, context: Context) -> Subsystems | None:
    """A Choi matrix's two as subsystems, or None if the options divide it between them."""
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


def _note_short_decimals(
    tensor: Tensor, context: Context, *, is_density: bool, has_states: bool
) -> None:
    """Note decimals that are too short to look rounded one by one, but do so together."""
    if context.notes.keys() & {"rounded", "rationalized", "chance"}:
        return
    count = tensor.shape[0] if has_states and tensor.origin.kind == TUPLE else 1
    if is_rounded_density(tensor) if is_density else is_nearly_normalised(tensor, count):
        context.convention(
            "these decimals look rounded from a state, but are taken as exact, and a tiny change "
            "can alter the answer: write the exact values, such as 1/sqrt(3), or if their ratios "
            "are simple fractions give --rationalize TOLERANCE",
            "rounded",
        )


def _dims(length: int, context: Context) -> tuple[int, ...]:
    options, stated = context.options, context.subsystems
    if stated is not None and stated.dims:
        dims = stated.dims
        if options.dims not in (None, dims) or (options.qubits and set(dims) != {2}):
            cause = f"the input states the subsystems {shape_text(dims)}"
            raise ReadError(f"{cause}: leave out --dims and --qubits")
    elif options.dims:
        dims = options.dims
    elif length < 2 or length.bit_count() > 1:
        raise ReadError(f"a state of qubits has 2, 4, 8, … amplitudes, not {length}: give --dims")
    else:
        dims = (2,) * (length.bit_length() - 1)
    if prod(dims) != length:
        cause = f"subsystems of dimensions {shape_text(dims)} have {prod(dims)} amplitudes"
        raise ReadError(f"{cause}, not {length}")
    return dims


def _padded(tensor: Tensor, context: Context) -> Tensor:
    """A sum of kets with the indices that it does not use."""
    order, dims = len(tensor.shape), context.options.dims
    if order == 1:
        qubits = max(2, 1 << (tensor.size - 1).bit_length())
        return assembly.padded(tensor, (prod(dims) if dims else qubits,), "--dims")
    return assembly.padded(tensor, dims or (2,) * order, "--dims" if dims else "--qubits")


def _split(tensor: Tensor, skipped: int, context: Context) -> Tensor:
    """The tensor with one axis for each subsystem, after its first `skipped` axes."""
    lead, given = tensor.shape[:skipped], tensor.shape[skipped:]
    if max(given) < prod(given):
        if given != (context.options.dims or (2,) * len(given)):
            hint = "; for a density matrix, add --density" * (given == (given[0],) * 2)
            hint += "; for a tuple of vectors, give --tuple-axis" * (len(given) == 2)
            cause = f"a state is a vector, a row or a column, not {shape_text(given)}"
            raise ReadError(cause + hint)
        return tensor
    dims = _dims(prod(given), context)
    if context.subsystems is None or not context.subsystems.is_reversed:
        return replace(tensor, shape=lead + dims)
    if len(dims) > 1:
        context.convention(
            "mode k is Qiskit's subsystem k, which its labels put k-th from the right"
        )
    axes = [*range(skipped), *reversed(range(skipped, skipped + len(dims)))]
    return assembly.permuted(replace(tensor, shape=lead + dims[::-1]), axes)


def _advise(value: Input, context: Context) -> None:
    """Note what looks like a state, or like a density matrix, but is not read as one."""
    if not isinstance(value, Tensor) or value.origin.variables or context.options.shape:
        return
    shape, length = value.shape, max(value.shape)
    if value.origin.kind in INDEXED_KINDS and len(shape) > 1:
        if 1 in shape:
            cause = "a mode that uses only the index 0 has dimension 1"
            context.convention(f"{cause}; {_OPTIONS} sets the dimensions", "state")
    elif length == value.size and (len(shape) == 1 or _is_composite(length)):
        context.convention(f"the input has a single axis; for a state, give {_OPTIONS}", "state")
    elif (
        shape == (length, length)
        and _is_composite(length)
        and (context.subsystems or _has_unit_trace(value))
    ):
        advice = f"for a density matrix, give --density with {_OPTIONS}"
        context.convention(f"the matrix is read as it stands; {advice}", "state")


def _is_composite(length: int) -> bool:
    """Whether it is a product of dimensions of a likely size."""
    return any(length % dim == 0 for dim in range(2, min(length, 100)))


def _has_unit_trace(matrix: Tensor) -> bool:
    step, matrix = matrix.shape[0] + 1, near_tensor(matrix, 16)
    if matrix.positions is None:
        diagonal = matrix.real[::step]
    else:
        diagonal = [x for at, x in zip(matrix.positions, matrix.real, strict=True) if not at % step]
    is_near = 100 * abs(sum(diagonal) - matrix.denominator) <= matrix.denominator
    return is_near and min(diagonal) >= 0
