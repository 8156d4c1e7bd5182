"""Nested lists, and NumPy, SciPy, SymPy and FLINT arrays."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

from ...exact.expression import ExpressionMatrix
from ...exact.tensor import Tensor, index_of, tensor_of
from .. import input_limits
from ..common import scalars
from ..common.assembly import Input, assemble, check_stackable
from ..common.context import Context
from ..common.factors import combined
from ..common.joining import LOST_FACTORS, as_written
from ..notation.forms import tensor_from_term
from ..read_errors import ReadError
from .array_entries import from_flat, library_of, value_of
from .quantum import quantum_array, quantum_class
from .sympy_expressions import symbol_name, term_of

_LONG = 2**12
_LISTS = (list, tuple, range)
_FLINT_MATRICES = ("fmpz_mat", "fmpq_mat")
_CONVERSIONS = ("to_numpy()", "numpy()", "todense()", "to_matrix()")


@dataclass(frozen=True)
class Coordinates:
    """A sparse array of any order, as NumPy arrays of each axis's indices and of the values."""

    shape: tuple[int, ...]
    coords: Sequence[Any]
    data: Any


def from_object(source: Any, context: Context) -> Input:
    """An array, a SymPy polynomial, or an input that has been read already."""
    if isinstance(source, Tensor | ExpressionMatrix):
        if context.options.rationalize or context.options.variables:
            context.convention(
                "rationalize and variables do nothing to an input that is read already"
            )
        return source
    if hasattr(source, "to_Matrix") and library_of(source) == "sympy":
        if source.domain.is_FiniteField:
            context.declare_modulus(int(source.domain.characteristic()))
        if ring := tuple(map(symbol_name, getattr(source.domain, "symbols", ()))):
            context.scope.rings[str(source.domain)] = ring
        source = source.to_Matrix()
    if library_of(source) != "sympy" or hasattr(source, "tolist"):
        return from_array(source, context)
    symbols = (x for x in source.free_symbols if symbol_name(x) not in context.parameters)
    if not all(symbol.is_commutative for symbol in symbols):
        raise ReadError("non-commutative symbols belong in a matrix: write a 1×1 matrix as [[…]]")
    if source.is_Poly and not context.options.variables:
        variables = tuple(x for x in map(symbol_name, source.gens) if x not in context.parameters)
        context.options = replace(context.options, variables=variables)
    return tensor_from_term(term_of(source, context), context)


def from_array(source: Any, context: Context) -> Input:
    """The tensor or matrix held by nested lists, or by a NumPy, SciPy, SymPy or FLINT array."""
    if isinstance(source, Tensor):
        return source
    if quantum_class(source):
        return from_array(quantum_array(source, context), context)
    if library_of(source) == "numpy":
        return _from_numpy(source, context)
    if library_of(source) == "scipy" and hasattr(source, "tocoo"):
        stored = source.tocoo()
        source = Coordinates(source.shape, stored.coords, stored.data)
    if type(source).__name__ == "nmod_mat":
        context.declare_modulus(source.modulus())
        return Tensor((source.nrows(), source.ncols()), tuple(map(int, source.entries())))
    if isinstance(source, Coordinates):
        return _from_sparse(source, context)
    if library_of(source) == "sympy" and hasattr(source, "todok"):
        input_limits.check_shape(source.shape)
        stored = source.todok()
        places = [i * source.cols + j for i, j in stored]
        return from_flat(source.shape, list(stored.values()), context, places)
    is_member = _is_matrix if context.options.factors else _is_numeric_array
    if isinstance(source, list | tuple) and source and all(map(is_member, source)):
        source = [quantum_array(x, context) if quantum_class(x) else x for x in source]
        if not context.options.factors and all(library_of(x) == "numpy" for x in source):
            # One array may stand in the list many times, or be a view of a single number.
            input_limits.check_dense((len(source), *max(source, key=lambda x: x.size).shape))
        return combined([from_array(part, context) for part in source], context)
    if not _is_array(source):
        ways = (f": give its .{x}" for x in _CONVERSIONS if hasattr(source, x.removesuffix("()")))
        raise ReadError(f"a {type(source).__name__} cannot be read as a tensor{next(ways, '')}")
    return from_flat(*_flattened(source, context), context)


def _is_array(value: Any) -> bool:
    if isinstance(value, _LISTS) or type(value).__name__ in _FLINT_MATRICES:
        return True
    if library_of(value) == "sympy":
        return hasattr(value, "tolist")
    return isinstance(value, Tensor) or (library_of(value) != "" and getattr(value, "ndim", 0) > 0)


def _is_numeric_array(value: Any) -> bool:
    if library_of(value) in ("numpy", "scipy"):
        return _is_array(value) and value.dtype.kind in "biufc"
    return (
        isinstance(value, Tensor)
        or bool(quantum_class(value))
        or type(value).__name__ == "nmod_mat"
    )


def _is_matrix(value: Any) -> bool:
    if isinstance(value, _LISTS):
        return bool(value) and _is_array(value[0])
    return _is_array(value)


def _as_list(array: Any, context: Context) -> Any:
    if isinstance(array, _LISTS):
        return array
    if isinstance(array, Tensor):
        check_stackable(array)
        if (array := as_written(array)).origin.rescaled:
            context.convention(LOST_FACTORS)
        if array.origin.modulus is not None:
            context.declare_modulus(array.origin.modulus)
    if hasattr(array, "shape"):
        input_limits.check_dense(array.shape)
    if library_of(array) in ("numpy", "scipy"):
        import numpy

        # Not tolist, which would widen a float32 and so lengthen its shortest decimal.
        return list(numpy.asarray(array.toarray() if hasattr(array, "toarray") else array))
    return array.tolist()


def _leading_shape(source: Any, context: Context) -> list[int]:
    """The shape, if every list is like the first at its depth."""
    shape: list[int] = []
    while _is_array(source):
        source = _as_list(source, context)
        if not source:
            raise ReadError("a list is empty", None, (0,) * len(shape))
        shape.append(len(source))
        input_limits.check_dense(shape)
        source = source[0]
    return shape


def _flattened(source: Any, context: Context) -> tuple[list[int], list[Any]]:
    shape = _leading_shape(source, context)
    level = [source]
    for depth, width in enumerate(shape):
        if set(map(type, level)) != {list}:
            for k, item in enumerate(level):
                if not _is_array(item):
                    cause = "a list is expected here, as in the first entry"
                    raise _ragged(cause, item, shape[:depth], k)
                input_limits.check_dense((len(level), *getattr(item, "shape", ())))
            level = [_as_list(item, context) for item in level]
        if set(map(len, level)) != {width}:
            k = next(k for k, item in enumerate(level) if len(item) != width)
            cause = f"this list has length {len(level[k])}, but the first has length {width}"
            raise _ragged(cause, level[k], shape[:depth], k)
        level = list(chain.from_iterable(level))
    return shape, level


def _ragged(cause: str, item: object, shape: list[int], k: int) -> ReadError:
    return ReadError(cause, getattr(item, "at", None), index_of(shape, k))


def _from_numpy(array: Any, context: Context) -> Input:
    import numpy

    if numpy.any(getattr(array, "mask", False)):
        raise ReadError("the array has masked entries: fill them first")
    array = numpy.asarray(array)
    input_limits.check_dense(array.shape)
    if array.dtype.kind in "iu":
        return Tensor(array.shape, tuple(array.ravel().tolist()))
    if array.dtype.kind == "O":
        return from_flat(*_flattened(array, context), context)
    is_plain = not (context.options.rationalize or context.options.binary_floats)
    is_long = array.dtype in (float, complex) and array.size > _LONG
    if is_long and is_plain and numpy.isfinite(array).all():
        from .doubles import from_doubles

        # A complex entry is two doubles, the real part first.
        doubles, step = array.ravel().view(float), array.itemsize // 8
        if _are_small_integers(doubles):
            found: tuple[list[int], int] | None = _numpy_entries(doubles, context), 1
        else:
            found = from_doubles(doubles, context)
        if found:
            parts = (tuple(found[0][k::step]) for k in range(step))
            return replace(tensor_of(array.shape, parts), denominator=found[1])
    return from_flat(array.shape, _numpy_entries(array.ravel(), context), context)


def _numpy_entries(flat: Any, context: Context) -> list[Any]:
    import numpy

    kind = flat.dtype.kind
    if kind not in "biufcU":
        raise ReadError(f"an array of type {flat.dtype} does not hold numbers")
    context.has_binary_floats |= kind in "fc"
    if kind == "f" and numpy.isfinite(flat).all() and not context.options.binary_floats:
        if not _are_small_integers(flat):
            return list(map(str, flat.tolist() if flat.dtype == float else flat))
    elif kind in "fc":
        return list(flat)
    return list((flat.astype(numpy.int64) if kind in "bf" else flat).tolist())


def _are_small_integers(floats: Any) -> bool:
    """Below 2^(mantissa bits), a whole float is its own shortest decimal."""
    import numpy

    small = abs(floats) < 2 ** min(numpy.finfo(floats.dtype).nmant, 52)
    return bool(small.all() and (floats == numpy.rint(floats)).all())


def _from_sparse(stored: Coordinates, context: Context) -> Input:
    input_limits.check_shape(stored.shape)
    places = [0] * len(stored.data)
    for dim, axis in zip(stored.shape, stored.coords, strict=True):
        places = [at * dim + i for at, i in zip(places, axis.tolist(), strict=True)]
    # SciPy adds the entries stored at one place, and True + True is True. Its own sum of numbers
    # would round or wrap.
    add = max if stored.data.dtype.kind == "b" else scalars.add
    totals: dict[int, Any] = {}
    for at, entry in zip(places, _numpy_entries(stored.data, context), strict=True):
        value: Any = value_of(entry, context)
        totals[at] = add(totals[at], value) if at in totals else value
    return assemble(stored.shape, list(totals.values()), list(totals))
