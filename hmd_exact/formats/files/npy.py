"""NumPy's .npy and .npz files. Nothing is ever unpickled."""

from __future__ import annotations

import io
import zipfile
from math import prod
from typing import IO, Any

import numpy
from numpy.lib import format as npy_format

from .. import input_limits
from ..common.assembly import Input
from ..common.context import Context
from ..objects.arrays import from_array
from ..read_errors import ReadError
from .binary import checked_sparse, report_damage, select_arrays


def read_npy(data: bytes, context: Context) -> Input:
    with report_damage(".npy"):
        stream = io.BytesIO(data)
        array = _array(stream)
    if stream.read(1):
        raise ReadError("more data follows the first array: save several arrays as .npz")
    return from_array(array, context)


def read_npz(data: bytes, context: Context) -> Input:
    with report_damage(".npz"):
        archive = zipfile.ZipFile(io.BytesIO(data))
        input_limits.check_bytes(sum(member.file_size for member in archive.infolist()))
    if not all(name.endswith(".npy") for name in archive.namelist()):
        raise ReadError("this zip archive is not a .npz file; save a spreadsheet as CSV")
    names = [name.removesuffix(".npy") for name in archive.namelist()]

    def fetch(name: str) -> Any:
        with report_damage(".npz"), archive.open(name + ".npy") as member:
            return _array(member)

    if {"format", "shape", "data"} <= set(names):
        import scipy.sparse

        for name in names:
            fetch(name)
        with report_damage("SciPy sparse .npz"):
            matrix = checked_sparse(scipy.sparse.load_npz(io.BytesIO(data)))
        return from_array(matrix, context)
    # numpy.savez(file, A, B, …) keeps a sequence.
    is_whole = len(names) == 1 or names == [f"arr_{k}" for k in range(len(names))]
    return select_arrays(names, fetch, names * is_whole, context)


def _array(stream: IO[bytes]) -> Any:
    """The array of a stream, whose header is checked before anything is allocated."""
    if npy_format.read_magic(stream) == (1, 0):
        shape, _, dtype = npy_format.read_array_header_1_0(stream)
    else:
        shape, _, dtype = npy_format.read_array_header_2_0(stream)
    if dtype.hasobject:
        raise ReadError(
            "the array holds Python objects, which are never unpickled: save array.astype(str)"
        )
    if shape and all(shape):
        input_limits.check_dense(shape)
    input_limits.check_bytes(prod(shape) * dtype.itemsize)
    stream.seek(0)
    return numpy.load(stream, allow_pickle=False)
