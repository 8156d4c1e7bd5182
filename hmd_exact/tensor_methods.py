"""What users can do with a `Tensor`. The trusted class forwards here, and no checker does."""

from __future__ import annotations

import operator
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from math import prod
from typing import Any

from .errors import InputError
from .exact.field import GAUSSIAN, Scalar, field_of
from .exact.tensor import Origin, Tensor, position_of
from .formats.common import scalars
from .formats.common.assembly import (
    DENSITY,
    LINEAR_FORMS,
    MATLAB_ARRAY,
    TUPLE,
    from_indexed,
    indexed,
    permuted,
    with_origin,
)
from .formats.common.joining import (
    as_written,
    in_one_field,
    multiplied,
    over_one_field,
)
from .formats.common.stacking import joint_origin
from .formats.input_limits import DENSE_ENTRIES
from .formats.inputs import as_input
from .formats.read_errors import locate_errors
from .spelling.exact_entries import nested_entries, shape_text
from .spelling.reprs import shown
from .symbolic.exports import SCALING, doubles, sympy_entries, with_numerators
from .symbolic.form import Form

_KINDS_OF_TUPLES = (DENSITY, LINEAR_FORMS, MATLAB_ARRAY, TUPLE)
_MOST_PRODUCTS = 2**26


class TensorMethods(Tensor):
    """Arithmetic is exact. Another operand may be any input, such as a NumPy array or a text."""

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        if copy is False:
            raise ValueError("a Tensor is exact, so its doubles are always a copy")
        array = doubles(as_written(_dense_enough(self)))
        return array if dtype is None else array.astype(dtype)

    def tolist(self) -> list[Any]:
        """Nested lists of the entries: integers up to 2⁵³, and strings such as "1/3" or "2-3i"."""
        return nested_entries(self, _Irrational)

    def to_sympy(self) -> Any:
        """The exact entries: a SymPy `Matrix` for two axes, and else an `Array`."""
        import sympy

        flat, shape = sympy_entries(as_written(_dense_enough(self))), self.shape
        return sympy.Matrix(*shape, flat) if len(shape) == 2 else sympy.Array(flat, shape)

    def __getitem__(self, key: Any) -> Any:
        picks = _picks(self.shape, key if isinstance(key, tuple) else (key,))
        if all(isinstance(pick, int) for pick in picks):
            return _entry(self, position_of(self.shape, picks))
        ranges = [(axis, pick) for axis, pick in enumerate(picks) if isinstance(pick, range)]
        allowed = [[pick] if isinstance(pick, int) else pick for pick in picks]
        entries = {
            tuple(pick.index(index[axis]) for axis, pick in ranges): value
            for index, value in indexed(_in_one_column(self)).items()
            if all(map(operator.contains, allowed, index))
        }
        origin = _origin([self], keeps_first_axis=picks[0] == range(self.shape[0]))
        return _built([len(pick) for _, pick in ranges], entries, origin)

    def transpose(self, *axes: Any) -> Tensor:
        """The tensor whose k-th axis is `axes[k]` of this one. By default they are reversed."""
        count = len(self.shape)
        listed = axes[0] if len(axes) == 1 and isinstance(axes[0], Iterable) else axes
        order = [int(k) + count * (k < 0) for k in listed] or list(reversed(range(count)))
        if sorted(order) != list(range(count)):
            raise InputError(
                f"the axes must be an order of {(*range(count),)}, not {shown(listed)}"
            )
        origin = _origin([self], keeps_first_axis=order[0] == 0, keeps_scaling=True)
        return replace(permuted(_in_one_column(self), order), origin=origin)

    def act(self, *matrices: Any) -> Tensor:
        """g·T, for a matrix on each axis: its entry [i, j, …] is Σ g₁[i, a]·g₂[j, b]…·T[a, b, …].

        None leaves an axis alone. A matrix need not be square.
        """
        if len(matrices) != len(self.shape):
            raise InputError(
                f"give a matrix or None for each of the {len(self.shape)} axes, "
                "as in tensor.act(*result.scaling)"
            )
        given = {axis: _operand(g) for axis, g in enumerate(matrices) if g is not None}
        parts = [_operand(self), *given.values()]
        origin = _origin(parts, keeps_first_axis=0 not in given, keeps_scaling=True)
        if any(g.origin.rescaled for g in given.values()):
            origin = replace(origin, factor="")
        moved, *factors = over_one_field(parts)
        shape, entries = list(self.shape), indexed(moved)
        for axis, matrix in zip(given, factors, strict=True):
            if matrix.shape[1:] != (shape[axis],):
                raise InputError(
                    f"axis {axis} needs a matrix with {shape[axis]} columns, "
                    f"not the shape {shape_text(matrix.shape)}"
                )
            shape[axis] = matrix.shape[0]
            entries = _on_axis(matrix, entries, axis, prod(shape))
        return _built(shape, entries, origin)

    def __matmul__(self, other: Any) -> Tensor:
        right = _operand(other)
        if len(self.shape) != 2 or len(right.shape) > 2:
            raise InputError("@ multiplies a matrix by a matrix or a vector: for a tensor use act")
        return right.act(self, *[None] * (len(right.shape) - 1))

    def __rmatmul__(self, other: Any) -> Tensor:
        return _operand(other) @ self

    def __add__(self, other: Any) -> Tensor:
        # A term that has variables goes first, and gives them to the sum.
        parts = sorted(map(_operand, (self, other)), key=lambda part: not part.origin.variables)
        first, second = (part.origin for part in parts)
        if parts[0].shape != parts[1].shape:
            shapes = " and ".join(shape_text(part.shape) for part in parts)
            raise InputError(f"tensors of the shapes {shapes} cannot be added")
        if second.variables not in ((), first.variables):
            raise InputError("the terms have different variables: read both with variables=")
        if (first.rescaled or second.rescaled) and not first.factor == second.factor != "":
            raise InputError("a term has lost a factor such as π on reading, so the sum is unknown")
        packed = [part.packed for part in parts if isinstance(part, Form)]
        entries, others = map(indexed, over_one_field(packed if packed[1:] else parts))
        for index, value in others.items():
            entries[index] = scalars.add(entries.get(index, scalars.ZERO), value)
        total = _built(self.shape, entries, _origin(parts))
        return _as_form(total, first) if packed[1:] else total

    def __radd__(self, other: Any) -> Tensor:
        is_start_of_sum = isinstance(other, int) and other == 0
        return self if is_start_of_sum else self + other

    def __neg__(self) -> Tensor:
        return self * -1

    def __sub__(self, other: Any) -> Tensor:
        return self + -_operand(other)

    def __rsub__(self, other: Any) -> Tensor:
        return -self + other

    def __mul__(self, number: Any) -> Tensor:
        return _times(self, number, inverted=False)

    __rmul__ = __mul__

    def __truediv__(self, number: Any) -> Tensor:
        return _times(self, number, inverted=True)


class _Irrational(str):
    """An entry's text, which gives SymPy its value. SymPy itself would take i for a symbol."""

    __slots__ = ()

    def _sympy_(self) -> Any:
        return _operand([[self]]).to_sympy()[0]

    def __reduce__(self) -> Any:
        return str, (str(self),)


def _dense_enough(tensor: Tensor) -> Tensor:
    if tensor.size > DENSE_ENTRIES:
        limit = f"the limit of {DENSE_ENTRIES:,} entries"
        raise InputError(f"a dense {shape_text(tensor.shape)} array is past {limit}: take a slice")
    return tensor


def _operand(source: Any) -> Tensor:
    if not isinstance(tensor := as_input(source), Tensor):
        raise InputError("a matrix with non-linear entries or with scalars is not a tensor")
    return as_written(_in_one_column(tensor))


def _as_form(packed: Tensor, like: Origin) -> Tensor:
    return Form(with_origin(packed, kind=like.kind, variables=like.variables))


def _in_one_column(tensor: Tensor) -> Tensor:
    """A scaling over a number field can hold a + b·i with irrational a and b. This joins them."""
    if tensor.imag is None or field_of([*tensor.real, *tensor.imag]) is GAUSSIAN:
        return tensor
    real, imag = (with_numerators(tensor, x) for x in (tensor.real, tensor.imag))
    return replace(real + imag * "i", origin=tensor.origin)


def _origin(
    parts: Sequence[Tensor], *, keeps_first_axis: bool = True, keeps_scaling: bool = False
) -> Origin:
    """That of a tensor computed from these. It lacks the same factor as the first does.

    A tuple stays one, with its variables, as long as its first axis does.
    """
    if any(part.origin.compacted for part in parts):
        raise InputError("a compacted tensor has its own numbering, so it cannot be combined")
    first, kind = parts[0].origin, "tensor"
    if keeps_scaling and any(part.origin.kind == SCALING for part in parts):
        kind = SCALING
    if keeps_first_axis and first.kind in _KINDS_OF_TUPLES:
        kind = first.kind
    variables = first.variables if kind == LINEAR_FORMS else ()
    with locate_errors():
        joint = joint_origin(kind, parts)
    return replace(joint, factor=first.factor, factor_value=first.factor_value, variables=variables)


def _built(shape: Sequence[int], entries: dict[tuple[int, ...], Scalar], origin: Origin) -> Tensor:
    """The tensor, over the smallest field that holds its entries, or modulo a declared prime."""
    if (prime := origin.modulus) and all(type(a) is int and not b for a, b, _ in entries.values()):
        if any(below % prime == 0 for _, _, below in entries.values()):
            raise InputError(f"an entry has a denominator that is zero modulo {prime}")
        entries = {at: (a * pow(q, -1, prime) % prime, 0, 1) for at, (a, _, q) in entries.items()}
    with locate_errors():
        return over_one_field([from_indexed(shape, entries, origin)])[0]


def _picks(shape: tuple[int, ...], keys: tuple[Any, ...]) -> list[Any]:
    """For each axis, an index or a range of them."""
    for k in [k for k, key in enumerate(keys) if key is ...][:1]:
        keys = (*keys[:k], *[slice(None)] * (len(shape) - len(keys) + 1), *keys[k + 1 :])
    if len(keys) > len(shape):
        raise IndexError(f"{len(keys)} indices are too many for the shape {shape_text(shape)}")
    picks: list[Any] = [range(dim) for dim in shape]
    for axis, key in enumerate(keys):
        if not isinstance(key, slice) and not -shape[axis] <= operator.index(key) < shape[axis]:
            raise IndexError(f"axis {axis} has the length {shape[axis]}, and so no index {key}")
        picks[axis] = picks[axis][key]
    return picks


def _entry(tensor: Tensor, position: int) -> Any:
    stored = range(tensor.size) if tensor.positions is None else tensor.positions
    if (k := bisect_left(stored, position)) == len(stored) or stored[k] != position:
        return 0
    imag = tensor.imag and tensor.imag[k : k + 1]
    one = Tensor((1,), tensor.real[k : k + 1], imag, tensor.denominator, origin=tensor.origin)
    value = one.to_sympy()[0]
    if not value.is_Rational:
        return value
    return int(value) if value.is_Integer else Fraction(int(value.p), int(value.q))


def _on_axis(
    matrix: Tensor, entries: dict[tuple[int, ...], Scalar], axis: int, size: int
) -> dict[tuple[int, ...], Scalar]:
    """The entries after the matrix has acted on one axis. They have `size` places."""
    columns: dict[int, list[tuple[int, int, int]]] = {}
    for (i, j), (a, b, _) in indexed(matrix).items():
        columns.setdefault(j, []).append((i, a, b))
    products = sum(len(columns.get(index[axis], ())) for index in entries)
    if products > _MOST_PRODUCTS or min(products, size) > DENSE_ENTRIES:
        raise InputError(
            f"the product is past the limit of {_MOST_PRODUCTS:,} multiplications on one axis, "
            f"or of {DENSE_ENTRIES:,} entries"
        )
    sums: dict[tuple[int, ...], Scalar] = {}
    for index, (c, d, denominator) in entries.items():
        before, after, below = index[:axis], index[axis + 1 :], denominator * matrix.denominator
        for i, a, b in columns.get(index[axis], ()):
            x, y, _ = sums.get(place := (*before, i, *after), scalars.ZERO)
            sums[place] = x + a * c - b * d, y + a * d + b * c, below
    return sums


def _times(source: Tensor, number: Any, *, inverted: bool) -> Tensor:
    tensor, given = _operand(source), _operand([[number]])
    if given.shape != (1, 1) or given.origin.rescaled:
        raise InputError(f"the factor must be an exact algebraic number, not {shown(number)}")
    factor = indexed(given).get((0, 0), scalars.ZERO)
    if inverted and given.is_zero():
        raise ZeroDivisionError("a tensor cannot be divided by zero")
    with locate_errors():
        factor = in_one_field([scalars.ONE], factor)[0] if inverted else factor
        product = multiplied(tensor.packed if isinstance(tensor, Form) else tensor, factor)
    product = _built(tensor.shape, indexed(product), _origin([tensor, given]))
    return _as_form(product, tensor.origin) if isinstance(tensor, Form) else product
