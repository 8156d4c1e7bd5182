"""Nested lists and the arrays of other libraries, as a shape and entries."""

from __future__ import annotations

from itertools import chain
from typing import Any

from ...exact.expression import ExpressionMatrix
from ...exact.tensor import Tensor
from .. import limits
from ..common import scalars
from ..common.context import Reading
from ..common.tensors import assemble, check_member, index_at, stacked
from ..errors import Unreadable
from .entries import from_flat, library, value_of

_LISTS = (list, tuple, range)
_FLINT_MATRICES = ("fmpz_mat", "fmpq_mat")


def from_array(source: Any, reading: Reading) -> Tensor | ExpressionMatrix:
    """The input held by nested lists, or by a NumPy, SciPy, SymPy or FLINT array."""
    if isinstance(source, Tensor):
        return source
    if library(source) == "numpy":
        return _from_numpy(source, reading)
    if library(source) == "scipy" and hasattr(source, "tocoo"):
        return _from_sparse(source, reading)
    if library(source) == "sympy" and hasattr(source, "todok"):
        limits.check_shape(source.shape)
        stored = source.todok()
        places = [i * source.cols + j for i, j in stored]
        return from_flat(source.shape, list(stored.values()), reading, places)
    if isinstance(source, list | tuple) and source and all(map(_is_numeric_array, source)):
        return stacked([from_array(part, reading) for part in source])
    if not _is_array(source):
        raise Unreadable(f"a {type(source).__name__} cannot be read as a tensor")
    return from_flat(*_flattened(source), reading)


def _is_array(value: Any) -> bool:
    if isinstance(value, _LISTS) or type(value).__name__ in _FLINT_MATRICES:
        return True
    if library(value) == "sympy":
        return hasattr(value, "tolist")
    return isinstance(value, Tensor) or (library(value) != "" and getattr(value, "ndim", 0) > 0)


def _is_numeric_array(value: Any) -> bool:
    if library(value) in ("numpy", "scipy"):
        return _is_array(value) and value.dtype.kind in "biufc"
    return isinstance(value, Tensor)


def _listed(array: Any) -> Any:
    if isinstance(array, _LISTS):
        return array
    if isinstance(array, Tensor):
        check_member(array)
    if hasattr(array, "shape"):
        limits.check_dense(array.shape)
    if library(array) in ("numpy", "scipy"):
        import numpy

        # Not tolist, which would widen a float32 and so lengthen its shortest decimal.
        return list(numpy.asarray(array.toarray() if hasattr(array, "toarray") else array))
    return array.tolist()


def _first_sizes(source: Any) -> list[int]:
    """The shape, if every list is like the first at its depth."""
    shape: list[int] = []
    while _is_array(source):
        source = _listed(source)
        if not source:
            raise Unreadable("a list is empty", None, (0,) * len(shape))
        shape.append(len(source))
        limits.check_dense(shape)
        source = source[0]
    return shape


def _flattened(source: Any) -> tuple[list[int], list[Any]]:
    shape = _first_sizes(source)
    level = [source]
    for depth, width in enumerate(shape):
        if set(map(type, level)) != {list}:
            for k, item in enumerate(level):
                if not _is_array(item):
                    cause = "a list is expected here, as in the first entry"
                    raise _ragged(cause, item, shape[:depth], k)
            level = [_listed(item) for item in level]
        if set(map(len, level)) != {width}:
            k = next(k for k, item in enumerate(level) if len(item) != width)
            cause = f"this list has length {len(level[k])}, but the first has length {width}"
            raise _ragged(cause, level[k], shape[:depth], k)
        level = list(chain.from_iterable(level))
    return shape, level


def _ragged(cause: str, item: object, shape: list[int], k: int) -> Unreadable:
    return Unreadable(cause, getattr(item, "at", None), index_at(shape, k))


def _from_numpy(array: Any, reading: Reading) -> Tensor | ExpressionMatrix:
    import numpy

    if numpy.any(getattr(array, "mask", False)):
        raise Unreadable("the array has masked entries: fill them first")
    array = numpy.asarray(array)
    limits.check_dense(array.shape)
    if array.dtype.kind in "iu":
        return Tensor(array.shape, tuple(array.ravel().tolist()))
    if array.dtype.kind == "O":
        return from_flat(*_flattened(array), reading)
    return from_flat(array.shape, _numpy_entries(array.ravel()), reading)


def _numpy_entries(flat: Any) -> list[Any]:
    import numpy

    kind = flat.dtype.kind
    if kind not in "biufcU":
        raise Unreadable(f"an array of type {flat.dtype} does not hold numbers")
    if kind == "f" and numpy.isfinite(flat).all():
        # Below 2^(mantissa bits), a whole float is its own shortest decimal.
        small = abs(flat) < 2 ** min(numpy.finfo(flat.dtype).nmant, 52)
        if not (small.all() and (flat == numpy.rint(flat)).all()):
            return list(map(str, flat.tolist() if flat.dtype == float else flat))
    elif kind in "fc":
        return list(flat)
    return list((flat.astype(numpy.int64) if kind in "bf" else flat).tolist())


def _from_sparse(matrix: Any, reading: Reading) -> Tensor | ExpressionMatrix:
    limits.check_shape(matrix.shape)
    stored = matrix.tocoo()
    places = [0] * stored.nnz
    for dim, axis in zip(matrix.shape, stored.coords, strict=True):
        places = [at * dim + i for at, i in zip(places, axis.tolist(), strict=True)]
    # SciPy adds the entries stored at one place. Its own sum would round or wrap.
    totals: dict[int, Any] = {}
    for at, entry in zip(places, _numpy_entries(stored.data), strict=True):
        value: Any = value_of(entry, reading)
        totals[at] = scalars.add(totals[at], value) if at in totals else value
    return assemble(matrix.shape, list(totals.values()), list(totals))
