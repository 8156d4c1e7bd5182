"""Building tensors from exact entries, and stacking, padding and compacting them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from dataclasses import replace
from itertools import chain, compress
from math import gcd, lcm, prod
from operator import itemgetter, or_
from typing import Any, TypeVar, cast

from ...errors import InputError
from ...exact.expression import ExpressionMatrix
from ...exact.field import GAUSSIAN, coefficients_of, field_of
from ...exact.tensor import Index, Origin, Tensor, position_of, tensor_of
from ...notes import Note, without
from ...spelling.exact_entries import shape_text
from ...spelling.field_names import field_text
from ...symbolic.form import Form
from .. import input_limits
from ..read_errors import ReadError
from .context import Context
from .scalars import Scalar

_SHORT_AXIS = 1024
_NUMPY_SORT_ENTRIES = 10**5
"""From this many entries on, sorting them with NumPy repays its import."""

# The values of `Origin.kind` that other code tests for.
POLYNOMIAL = "homogeneous polynomial"
LINEAR_FORMS = "matrix of linear forms"
MATLAB_ARRAY = "MATLAB array"
"""The kind of an array whose tuple index may come first or last."""
TUPLE, IDENTITY, STATE, DENSITY = "tuple", "identity", "state", "density matrix"
DECOMPOSITION = "rank decomposition"
INDEXED_KINDS = "sum of basis vectors", "multilinear form", "sum of wedge products"
"""The kinds whose axes end at the largest index that is written."""
BASIS_SUM, MULTILINEAR, WEDGE_SUM = INDEXED_KINDS
CONSTANT_TERM = "1"

Input = Tensor | ExpressionMatrix
_Input = TypeVar("_Input", bound=Input)


def assemble(
    shape: Sequence[int],
    values: Sequence[Scalar],
    positions: Sequence[int] | None = None,
    origin: Origin | None = None,
) -> Tensor:
    """The tensor with these values at distinct row-major positions, by default at all in order.

    Irrational values must share their field.
    """
    input_limits.check_shape(shape)
    is_algebraic = field_of(list(map(itemgetter(0), values))) is not GAUSSIAN
    denominators = set(map(itemgetter(2), values))
    common = common_denominator(denominators, len(values))
    factors = {denominator: common // denominator for denominator in denominators}
    real = [re * factors[denominator] for re, _, denominator in values]
    is_complex = any(map(itemgetter(1), values))
    imag = [im * factors[denominator] for _, im, denominator in values] if is_complex else []
    numbers = chain.from_iterable(map(coefficients_of, real)) if is_algebraic else real
    if common > 1 and (shared := gcd(common, *numbers, *imag)) > 1:
        common //= shared
        real, imag = [x // shared for x in real], [x // shared for x in imag]
    parts = [real, imag] if imag else [real]
    if positions is not None:
        nonzero = list(compress(range(len(real)), map(or_, real, imag) if imag else real))
        positions, parts = _sorted_by_position(nonzero, positions, parts)
    stored = tensor_of(tuple(shape), map(tuple, parts), positions)
    return replace(stored, denominator=common, origin=origin or Origin())


def _sorted_by_position(
    kept: list[int], positions: Sequence[int], parts: list[list[int]]
) -> tuple[tuple[int, ...], list[list[int]]]:
    """The positions and the parts at the indices `kept`, sorted by position."""
    if len(kept) < _NUMPY_SORT_ENTRIES or max(positions) >= 2**63:
        kept.sort(key=positions.__getitem__)
        return tuple([positions[k] for k in kept]), [[part[k] for k in kept] for part in parts]
    import numpy

    keys, order = numpy.array(positions, numpy.int64), numpy.array(kept)
    order = order[keys[order].argsort()]
    return tuple(keys[order].tolist()), [numpy.array(x, object)[order].tolist() for x in parts]


def from_indexed(
    shape: Sequence[int], entries: Mapping[Index, Scalar], origin: Origin | None = None
) -> Tensor:
    positions = [position_of(shape, index) for index in entries]
    return assemble(shape, list(entries.values()), positions, origin)


def indexed(tensor: Tensor) -> dict[Index, Scalar]:
    """The nonzero entries by index, in row-major order."""
    return {tensor.index(at): (re, im, tensor.denominator) for at, re, im in tensor.nonzero()}


def common_denominator(denominators: set[int], count: int, common: int = 1) -> int:
    """The lcm of these and `common`, refused if `count` entries over it pass the limit."""
    for denominator in denominators:
        common = lcm(common, denominator)
        input_limits.check_bits(common.bit_length() * count)
    return common


def slices(tensor: Tensor) -> list[Tensor]:
    count, rows, cols = tensor.shape
    parts: list[list[tuple[int, int, int]]] = [[] for _ in range(count)]
    for at, re, im in tensor.nonzero():
        parts[at // (rows * cols)].append((at % (rows * cols), re, im))
    columns = ([[entry[k] for entry in part] for k in range(3)] for part in parts)
    return [
        Tensor((rows, cols), re, im, tensor.denominator, at, tensor.origin)
        for at, re, im in columns
    ]


def permuted(tensor: Tensor, axes: Sequence[int]) -> Tensor:
    """The tensor whose k-th axis is `axes[k]` of this one."""
    shape = tuple(tensor.shape[axis] for axis in axes)
    if tensor.positions is not None:
        moved = {tuple(index[axis] for axis in axes): x for index, x in indexed(tensor).items()}
        return from_indexed(shape, moved, tensor.origin)
    sources = [0]
    for axis in axes:
        stride = prod(tensor.shape[axis + 1 :])
        steps = range(0, tensor.shape[axis] * stride, stride)
        sources = [at + step for at in sources for step in steps]
    imag = tensor.imag and tuple(map(tensor.imag.__getitem__, sources))
    return replace(
        tensor, shape=shape, real=tuple(map(tensor.real.__getitem__, sources)), imag=imag
    )


def padded(tensor: Tensor, shape: tuple[int, ...], option: str = "--shape") -> Tensor:
    """The same entries in a larger ambient space."""
    if shape == tensor.shape:
        return tensor
    if len(shape) != len(tensor.shape) or any(map(int.__lt__, shape, tensor.shape)):
        raise ReadError(
            f"the input needs the shape {shape_text(tensor.shape)}, "
            f"which does not fit in {option} {shape_text(shape)}"
        )
    if isinstance(tensor, Form) and len(set(shape)) == 1:
        return Form(padded(tensor.packed, shape))
    return from_indexed(shape, indexed(tensor), tensor.origin)


def compacted(tensor: Tensor, context: Context) -> Tensor:
    """The tensor without the unused indices of its long, mostly empty axes.

    One zero slice stays in each, since having one decides semistability. Axes of equal length are
    renumbered alike, which keeps a square matrix square and the symmetric action meaningful.
    """
    if tensor.positions is None or tensor.size <= input_limits.DENSE_ENTRIES:
        return tensor
    used: dict[int, set[int]] = {dim: set() for dim in tensor.shape if dim > _SHORT_AXIS}
    stride = tensor.size
    for dim in tensor.shape:
        stride //= dim
        if dim in used:
            used[dim].update(at // stride % dim for at in tensor.positions)
    renumbered = {
        dim: {i: k for k, i in enumerate(sorted(indices))}
        for dim, indices in used.items()
        if 4 * len(indices) < dim
    }
    if not renumbered:
        return tensor
    shape = tuple(len(renumbered[dim]) + 1 if dim in renumbered else dim for dim in tensor.shape)
    positions = [0] * len(tensor.positions)
    stride = tensor.size
    for dim, length in zip(tensor.shape, shape, strict=True):
        stride //= dim
        new = renumbered.get(dim, range(dim))
        pairs = zip(positions, tensor.positions, strict=True)
        positions = [done * length + new[at // stride % dim] for done, at in pairs]
    context.note(
        f"compacted from {shape_text(tensor.shape)} to {shape_text(shape)}: the indices in use "
        "are renumbered in order, and one zero slice stands for the unused ones"
    )
    axes = tuple(axis for axis, dim in enumerate(tensor.shape) if dim in renumbered)
    origin = replace(tensor.origin, compacted=axes)
    return replace(tensor, shape=shape, positions=tuple(positions), origin=origin)


def check_stackable(tensor: Tensor) -> None:
    """Refuse to put a compacted tensor in a list, whose members would be numbered differently."""
    if tensor.origin.compacted:
        raise ReadError(
            "a compacted tensor has its own numbering, so it cannot be one of several: "
            "load the files together, as load([a, b])"
        )


def is_read_as_tuple(tensor: Tensor, asked: bool) -> bool:
    """Whether the first axis is left alone: if that is asked for, and for a density matrix."""
    if asked:
        check_tuple_axis(tensor)
    return bool(asked) or tensor.origin.kind == DENSITY


def check_tuple_axis(tensor: Tensor) -> None:
    """Refuse a MATLAB array whose tuple axis the user has not stated."""
    if tensor.origin.kind == MATLAB_ARRAY and len(tensor.shape) > 2:
        raise InputError(
            f"say which axis of the {shape_text(tensor.shape)} MATLAB array indexes the tuple: "
            "--tuple-axis last for A(:,:,k), or --tuple-axis first for A(k,:,:) "
            "(in Python, tuple_axis= of load)"
        )


def with_notes(value: _Input, context: Context) -> _Input:
    """The value with the notes of this read added to its `origin`."""
    given = without(value.origin.notes, "factor", "field")
    notes = tuple(dict.fromkeys([*given, *context.notes.values(), *_derived_notes(value)]))
    caveats = tuple(dict.fromkeys([*value.origin.caveats, *context.caveats.values()]))
    rescaled = value.origin.rescaled or context.rescaled
    modulus = context.modulus or value.origin.modulus
    return with_origin(value, notes=notes, caveats=caveats, rescaled=rescaled, modulus=modulus)


def _derived_notes(value: Input) -> Iterator[str]:
    """The notes that are written afresh, since combining inputs outdates them."""
    if factor := value.origin.factor:
        dropped = (
            "common to all entries, is dropped: only stability and scale-matrix depend on it, "
            "and they put it back if it is algebraic"
        )
        yield Note(f"the irrational factor {factor}, {dropped}", "factor")
    if value.field is not GAUSSIAN:
        yield Note(f"the entries lie in the number field {field_text(value.field)}", "field")


def without_factor(tensor: Tensor, context: Context) -> Tensor:
    """The tensor that was just read, marked with the factor that was dropped from it, if any."""
    if (dropped := context.dropped) is None:
        return tensor
    context.dropped = None
    return with_origin(tensor, rescaled=True, factor=dropped[0], factor_value=dropped[1])


def with_origin(value: _Input, **changes: Any) -> _Input:
    if isinstance(value, Form):
        return cast(_Input, Form(with_origin(value.packed, **changes)))
    # Unlike `replace`, a copy keeps the field, which takes a pass over the entries to find.
    changed = copy(value)
    vars(changed)["origin"] = replace(value.origin, **changes)
    return changed
