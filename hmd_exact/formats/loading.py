"""Reading a file or a text."""

from __future__ import annotations

import gc
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import PurePath
from typing import BinaryIO

from ..errors import InputError
from ..exact.expression import ExpressionMatrix
from ..exact.tensor import Tensor
from . import limits
from .common.context import Reading
from .common.tensors import (
    MATLAB_ARRAY,
    POLYNOMIAL,
    compacted,
    last_axis_first,
    noted,
    padded,
    stacked,
)
from .errors import Unreadable, located
from .files.detection import read_any_bytes, read_any_text
from .options import BINARY_FORMATS, Options, Tolerance, validated
from .text import encoding

Path = str | os.PathLike[str]


def load(
    path: Path | Sequence[Path],
    *,
    format: str | None = None,
    shape: Sequence[int] | None = None,
    variables: Sequence[str] | str | int | None = None,
    rationalize: Tolerance | None = None,
    tuple_axis: str | None = None,
    index_base: int | None = None,
    array: str | None = None,
) -> Tensor | ExpressionMatrix:
    """Read a file exactly, or several as a tuple. `origin` in the result says how it was read.

    Args:
        format: "json", "expression", "polynomial", "csv", "table", "frostt", "toolbox", "mtx",
            "npy", "npz" or "mat", instead of detecting it.
        shape: an ambient space larger than the one used.
        variables: all the variables in order, or for a polynomial their number.
        rationalize: read each decimal or float as the simplest fraction within this distance.
        tuple_axis: "first" or "last", the axis that indexes a tuple. It becomes the first.
        index_base: 0 or 1, the first index in .tns files, basis sums and multilinear forms.
        array: the name of the array in a .npz or .mat file, or several joined by commas.

    Raises:
        InputError: naming the cause and the place.
    """
    paths = list(path) if isinstance(path, list | tuple) else [path]
    sources = [x for x in paths if isinstance(x, str | os.PathLike)]
    if not sources or len(sources) < len(paths):
        raise InputError("load takes a path, or a list of paths")
    options = validated(format, shape, variables, rationalize, tuple_axis, index_base, array)
    return read_files(sources, options)


def parse(
    text: str,
    *,
    format: str | None = None,
    shape: Sequence[int] | None = None,
    variables: Sequence[str] | str | int | None = None,
    rationalize: Tolerance | None = None,
    tuple_axis: str | None = None,
    index_base: int | None = None,
) -> Tensor | ExpressionMatrix:
    """Read a text exactly, as `load` reads a file. The text is never evaluated.

    >>> parse("|01> - 1/2 |10>").tolist()
    [[0, 1], ['-1/2', 0]]
    """
    if not isinstance(text, str):
        raise InputError(f"parse takes a string, not a {type(text).__name__}")
    return read_text(text, validated(format, shape, variables, rationalize, tuple_axis, index_base))


@contextmanager
def _uncollected() -> Iterator[None]:
    """Pause the cycle collector, which would search millions of new entries again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@_uncollected()
def read_text(text: str, options: Options) -> Tensor | ExpressionMatrix:
    if options.format in BINARY_FORMATS:
        raise InputError(f"{options.format} is a format of files, not of text")
    reading = Reading(options)
    with located():
        limits.check_bytes(len(text))
        return finished(read_any_text(text, reading), reading)


@_uncollected()
def read_files(sources: Sequence[Path | BinaryIO], options: Options) -> Tensor | ExpressionMatrix:
    if len(sources) == 1:
        return _from_file(sources[0], options, whole=True)
    reading = Reading(replace(options, tuple_axis=None))
    parts = [_from_file(source, options, whole=False) for source in sources]
    with located():
        if options.shape is not None:
            each = options.shape[-len(parts[0].shape) :]
            parts = [padded(x, each) if isinstance(x, Tensor) else x for x in parts]
            if each == options.shape:
                reading.options = replace(reading.options, shape=None)
        return finished(stacked(parts, [_name(source) for source in sources]), reading)


def _name(source: Path | BinaryIO) -> str:
    return os.fspath(source) if isinstance(source, str | os.PathLike) else "standard input"


def _from_file(
    source: Path | BinaryIO, options: Options, *, whole: bool
) -> Tensor | ExpressionMatrix:
    """The content of a file: the `whole` input, or a part to be shaped with the others."""
    reading = Reading(options)
    suffix = PurePath(_name(source).lower().removesuffix(".gz")).suffix
    try:
        with located():
            value = read_any_bytes(encoding.content(source), suffix, reading)
            return finished(value, reading) if whole else noted(value, reading)
    except InputError as error:
        raise InputError(f"{_name(source)}: {error}") from None


def finished(value: Tensor | ExpressionMatrix, reading: Reading) -> Tensor | ExpressionMatrix:
    options = reading.options
    if options.variable_count and value.origin.kind != POLYNOMIAL:
        raise Unreadable("a number of --variables applies only to a polynomial")
    if isinstance(value, ExpressionMatrix):
        if options.shape not in (None, value.shape):
            raise Unreadable("--shape does not apply to a matrix of non-linear expressions")
        return noted(value, reading)
    if options.tuple_axis == "last" and value.origin.variables:
        raise Unreadable(f"--tuple-axis does not apply to a {value.origin.kind}")
    if options.tuple_axis and value.origin.kind == MATLAB_ARRAY:
        value = replace(value, origin=replace(value.origin, kind="tuple"))
    if options.tuple_axis == "last" and len(value.shape) > 2:
        value = last_axis_first(value)
        reading.note("the last axis, which indexes the tuple, is moved to the front")
    if (shape := options.shape) is not None:
        if value.origin.kind == POLYNOMIAL and len(shape) == 1:
            shape *= len(value.shape)
        elif value.origin.kind != POLYNOMIAL and value.origin.variables and len(shape) == 2:
            shape = (value.shape[0], *shape)
        value = padded(value, shape)
    if not value.origin.variables:
        value = compacted(value, reading)
    return noted(value, reading)
