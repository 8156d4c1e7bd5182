"""`load` and `parse`: reading files or text, and applying the options to the result."""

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
from .common import tensors
from .common.context import Context
from .common.tensors import MATLAB_ARRAY, POLYNOMIAL, with_notes
from .errors import ReadError, locate_errors
from .files.detection import detect_and_read_bytes, detect_and_read_text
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
def _gc_paused() -> Iterator[None]:
    """Pause the cycle collector, which would search millions of new entries again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@_gc_paused()
def read_text(text: str, options: Options) -> Tensor | ExpressionMatrix:
    if options.format in BINARY_FORMATS:
        raise InputError(f"{options.format} is a format of files, not of text")
    context = Context(options)
    with locate_errors():
        limits.check_bytes(len(text))
        return _apply_options(detect_and_read_text(text, context), context)


@_gc_paused()
def read_files(sources: Sequence[Path | BinaryIO], options: Options) -> Tensor | ExpressionMatrix:
    if len(sources) == 1:
        return _read_file(sources[0], options, whole=True)
    context = Context(replace(options, tuple_axis=None))
    parts = [_read_file(source, options, whole=False) for source in sources]
    with locate_errors():
        if options.shape is not None:
            each = options.shape[-len(parts[0].shape) :]
            parts = [tensors.padded(x, each) if isinstance(x, Tensor) else x for x in parts]
            if each == options.shape:
                context.options = replace(context.options, shape=None)
        return _apply_options(tensors.stacked(parts, list(map(_source_name, sources))), context)


def _source_name(source: Path | BinaryIO) -> str:
    return os.fspath(source) if isinstance(source, str | os.PathLike) else "standard input"


def _read_file(
    source: Path | BinaryIO, options: Options, *, whole: bool
) -> Tensor | ExpressionMatrix:
    """Read one file. Unless it is the `whole` input, the options are applied after stacking."""
    context = Context(options)
    suffix = PurePath(_source_name(source).lower().removesuffix(".gz")).suffix
    try:
        with locate_errors():
            value = detect_and_read_bytes(encoding.read_bytes(source), suffix, context)
            return _apply_options(value, context) if whole else with_notes(value, context)
    except InputError as error:
        raise InputError(f"{_source_name(source)}: {error}") from None


def _apply_options(value: Tensor | ExpressionMatrix, context: Context) -> Tensor | ExpressionMatrix:
    options = context.options
    if options.variable_count and value.origin.kind != POLYNOMIAL:
        raise ReadError("a number of --variables applies only to a polynomial")
    if isinstance(value, ExpressionMatrix):
        if options.shape not in (None, value.shape):
            raise ReadError("--shape does not apply to a matrix of non-linear expressions")
        return with_notes(value, context)
    if options.tuple_axis == "last" and value.origin.variables:
        raise ReadError(f"--tuple-axis does not apply to a {value.origin.kind}")
    if options.tuple_axis and value.origin.kind == MATLAB_ARRAY:
        value = replace(value, origin=replace(value.origin, kind="tuple"))
    if options.tuple_axis == "last" and len(value.shape) > 2:
        value = tensors.last_axis_first(value)
        context.note("the last axis, which indexes the tuple, is moved to the front")
    if (shape := options.shape) is not None:
        if value.origin.kind == POLYNOMIAL and len(shape) == 1:
            shape *= len(value.shape)
        elif value.origin.kind != POLYNOMIAL and value.origin.variables and len(shape) == 2:
            shape = (value.shape[0], *shape)
        value = tensors.padded(value, shape)
    if not value.origin.variables:
        value = tensors.compacted(value, context)
    return with_notes(value, context)
