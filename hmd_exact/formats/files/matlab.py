"""MATLAB's .mat files up to version 7: arrays, cells, structs and the Tensor Toolbox's tensors."""

from __future__ import annotations

import io
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from math import prod
from typing import Any

import scipy.io
import scipy.sparse

from .. import input_limits
from ..common.assembly import MATLAB_ARRAY, Input, with_origin
from ..common.context import Context
from ..objects.arrays import Coordinates
from ..read_errors import ReadError
from .binary import checked_sparse, report_damage, select_arrays
from .matlab_layout import check_variable


def read_mat(data: bytes, context: Context) -> Input:
    if data.startswith(b"MATLAB 7.3"):
        raise ReadError("a version 7.3 file is HDF5, which is not read: use save -v7")
    with report_damage(".mat"):
        listed = scipy.io.whosmat(io.BytesIO(data))
    arrays: dict[str, _Array] = {}
    others = []
    for place, (name, shape, kind) in enumerate(listed):
        load = partial(_variable, data, place, name)
        if kind in ("struct", "object"):
            found = {}
            with suppress(ReadError):
                found = dict(_fields(name, load()))
            arrays |= found
            others += [name] * (not found)
        elif kind in ("function", "opaque"):
            others.append(name)
        # MATLAB keeps an object's content in a variable with no name.
        elif kind != "char" and not name.startswith("__"):
            arrays[name] = _Array(load, prod(shape) <= 1, is_cell=kind == "cell")
    large = [name for name, array in arrays.items() if array.is_cell or not array.is_scalar]
    if others and not large:
        cause = f"{', '.join(others)} cannot be read, and the file holds no other array"
        raise ReadError(f"{cause}: save the array by itself, as double(T) for an object T")
    if listed and not arrays:
        raise ReadError("the file holds no numeric array")
    # The SuiteSparse collection keeps right-hand sides and other data beside its matrix.
    usual = ["Problem.A"] if "Problem.A" in arrays else large or list(arrays)
    fetched = []

    def fetch(name: str) -> Any:
        fetched.append(name)
        with report_damage(".mat"):
            return _without_cells(arrays[name].load())

    value = select_arrays(list(arrays), fetch, usual * (len(usual) == 1), context)
    skipped = [x for x in (*arrays, *others) if x not in fetched]
    if skipped and not context.options.array:
        context.convention(f"{fetched[0]} is read, and not {', '.join(skipped)}; see --array")
    if len(fetched) > 1 or arrays[fetched[0]].is_cell or value.origin.variables:
        return value
    return with_origin(value, kind=MATLAB_ARRAY)


@dataclass(frozen=True)
class _Array:
    load: Callable[[], Any]
    is_scalar: bool = False
    is_cell: bool = False


def _variable(data: bytes, place: int, name: str) -> Any:
    with report_damage(".mat"):
        if 0 not in data[:4]:
            check_variable(data, place)
        return scipy.io.loadmat(io.BytesIO(data), variable_names=[name])[name]


def _fields(name: str, value: Any) -> Iterator[tuple[str, _Array]]:
    """The arrays in a struct, or the one that an object of the Tensor Toolbox stands for."""
    if not (keys := value.dtype.names):
        if value.dtype.kind != "U" and (size := prod(value.shape)):
            yield name, _Array(lambda: value, size == 1, is_cell=value.dtype.kind == "O")
    elif value.size == 1:
        fields = {key: value.flat[0][key] for key in keys}
        class_name = getattr(value, "classname", None)
        if class_name in (None, "sptensor") and {"subs", "vals", "size"} <= fields.keys():
            yield name, _Array(partial(_sparse_tensor, fields))
        elif class_name == "tensor" and "data" in fields:
            yield name, _Array(partial(_dense_tensor, fields))
        elif class_name is None:
            for key, field in fields.items():
                yield from _fields(f"{name}.{key}", field)


def _dense_tensor(fields: dict[str, Any]) -> Any:
    """MATLAB drops an array's last axes of length 1, and the size restores them."""
    data, shape = fields["data"], _whole(fields["size"]).ravel().tolist()
    if [dim for dim in data.shape if dim > 1] != [dim for dim in shape if dim > 1]:
        raise ValueError("the data of a tensor do not have its size")
    return data.reshape(shape)


def _sparse_tensor(fields: dict[str, Any]) -> Any:
    if "type" in fields and fields["type"].tolist() != ["sparse"]:
        raise ReadError("in this sptensor the entries not listed are unknown, and not zero")
    shape = _whole(fields["size"]).ravel().tolist()
    input_limits.check_shape(shape)
    indices = (_whole(fields["subs"]) - 1).reshape(-1, len(shape))
    is_table = fields["subs"].shape == indices.shape or not indices.size
    if (
        not is_table
        or len(indices) != fields["vals"].size
        or ((indices < 0) | (indices >= shape)).any()
    ):
        raise ValueError("the subscripts of an sptensor do not fit its size and its values")
    return Coordinates(tuple(shape), list(indices.T), fields["vals"].ravel())


def _whole(array: Any) -> Any:
    if (array != (whole := array.astype("int64"))).any():
        raise ValueError("a size or a subscript is not an integer")
    return whole


def _without_cells(array: Any) -> Any:
    if scipy.sparse.issparse(array):
        return checked_sparse(array)
    if isinstance(array, Coordinates) or array.dtype.kind != "O":
        return array
    if array.size != max(array.shape):
        raise ReadError("a cell array must be one row or one column of arrays")
    cells = [_without_cells(cell) for cell in array.ravel()]
    if any(getattr(cell, "dtype", None) is not None and cell.dtype.kind in "UV" for cell in cells):
        raise ReadError("a cell array must hold numeric arrays")
    return cells
