"""`load` and `parse`: reading files or text, and applying the options to the result."""

from __future__ import annotations

import gc
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cache, partial
from pathlib import PurePath
from typing import Any, BinaryIO, cast

from ..errors import InputError
from ..exact.expression import ExpressionMatrix
from ..exact.tensor import Tensor
from . import input_limits
from .common import assembly
from .common.assembly import Input, with_notes
from .common.common_factor import with_common_factor
from .common.context import Context
from .common.factors import combined
from .common.shaping import shaped
from .common.table_options import as_asked
from .files.detection import detect_and_read_bytes, detect_and_read_text
from .files.labelled_tables import from_frame, from_matrix
from .load_options import BINARY_FORMATS, NAMES, LoadOptions, Tolerance, Values, validated
from .notation.commuting import with_scalars
from .notation.parameters import check_parameters_used, context_for
from .objects.arrays import from_object
from .read_errors import locate_errors
from .text import decoding

Path = str | os.PathLike[str]
Source = Path | BinaryIO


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
    dims: Sequence[int] | None = None,
    qubits: bool = False,
    density: bool = False,
    set: Values | None = None,
    binary_floats: bool = False,
    scalars: Sequence[str] | str | None = None,
    labels: bool = False,
    totals: bool = False,
    thousands: str | None = None,
    long: bool = False,
    mirror: bool = False,
) -> Tensor | ExpressionMatrix:
    """Read a file exactly, or several as a tuple. `origin` in the result says how it was read.

    Args:
        format: "json", "expression", "polynomial", "csv", "table", "frostt", "toolbox", "mtx",
            "npy", "npz" or "mat", instead of detecting it. "factors" reads a rank decomposition:
            a matrix for each mode, with a column for each term.
        shape: an ambient space larger than the one used.
        variables: all the variables in order, or for a polynomial their number.
        rationalize: read each decimal or float as the simplest fraction within this distance,
            or all of them as small integers times a common factor.
        tuple_axis: "first" or "last", the axis that indexes a tuple. It becomes the first.
        index_base: 0 or 1, the first index in .tns files, basis sums and multilinear forms.
        array: the name of the array in a .npz or .mat file, or several joined by commas.
        dims: the dimensions of a state vector's subsystems, the first being the most significant.
        qubits: as `dims`, with all dimensions 2.
        density: with those, a density or Choi matrix ρ, read as a tuple of v with Σ v·v† ∝ ρ.
        set: exact values for parameters, as "t=2, u=1/3" or as a mapping.
        binary_floats: read a float as the binary fraction that it is, not as its shortest decimal.
        scalars: the variables that commute with everything, or "all". Only `ncrk` takes the result.
        labels: a table's first row and column are labels.
        totals: its last row and column are totals, which are checked and left out.
        thousands: the mark between its thousands, such as ",".
        long: each line has a row label, a column label and a value.
        mirror: complete a triangle to a symmetric matrix.

    Raises:
        InputError: naming the cause and the place.
    """
    options = _options_among(locals())
    paths = list(path) if isinstance(path, list | tuple) else [path]
    sources = [x for x in paths if isinstance(x, str | os.PathLike)]
    if not sources or len(sources) < len(paths):
        raise InputError("load takes a path, or a list of paths")
    return read_files(sources, options)


def parse(
    text: Any,
    *,
    format: str | None = None,
    shape: Sequence[int] | None = None,
    variables: Sequence[str] | str | int | None = None,
    rationalize: Tolerance | None = None,
    tuple_axis: str | None = None,
    index_base: int | None = None,
    dims: Sequence[int] | None = None,
    qubits: bool = False,
    density: bool = False,
    set: Values | None = None,
    binary_floats: bool = False,
    scalars: Sequence[str] | str | None = None,
    labels: bool = False,
    totals: bool = False,
    thousands: str | None = None,
    long: bool = False,
    mirror: bool = False,
) -> Tensor | ExpressionMatrix:
    """Read a text or a Python object exactly, as `load` reads a file. Nothing is evaluated.

    >>> parse("|01> - 1/2 |10>").tolist()
    [[0, 1], ['-1/2', 0]]
    >>> parse([3, 0, 0, 4], qubits=True).tolist()
    [[3, 0], [0, 4]]
    """
    options = _options_among(locals())
    return read_text(text, options) if isinstance(text, str) else read_object(text, options)


def _options_among(arguments: dict[str, Any]) -> LoadOptions:
    return validated(**{name: arguments[name] for name in NAMES if name in arguments})


@contextmanager
def _gc_paused() -> Iterator[None]:
    """Pause the cycle collector, which would search millions of new entries again and again."""
    if not gc.isenabled():
        # Whoever paused it, perhaps another thread, resumes it.
        yield
        return
    try:
        gc.disable()
        yield
    finally:
        gc.enable()


def read_text(text: str, options: LoadOptions) -> Input:
    if options.format in BINARY_FORMATS:
        raise InputError(f"{options.format} is a format of files, not of text")
    with locate_errors():
        input_limits.check_bytes(len(text))
        return _compacted(_read(partial(detect_and_read_text, text), options))


def read_object(source: object, options: LoadOptions) -> Input:
    with locate_errors():
        is_new = not isinstance(source, ExpressionMatrix)
        is_frame = hasattr(source, "columns") and hasattr(source, "notna")
        reader = from_frame if is_frame else from_object
        return _read(partial(reader, source), options, is_new=is_new)


def read_files(sources: Sequence[Source], options: LoadOptions) -> Input:
    # A pipe can be read only once, and rationalizing may read twice.
    content = cast(Callable[[Source], bytes], cache(decoding.read_bytes))
    content = content if options.rationalize else decoding.read_bytes

    def read_file(source: Source, context: Context) -> Input:
        suffix = PurePath(source_name(source).lower().removesuffix(".gz")).suffix
        return detect_and_read_bytes(content(source), suffix, context)

    def read_all(context: Context) -> Input:
        parts = []
        for source in sources:
            with errors_in(source):
                parts.append(read_file(source, context))
        if options.shape is not None and not (options.factors or options.dims or options.qubits):
            each = options.shape[-len(parts[0].shape) :]
            parts = [assembly.padded(x, each) if isinstance(x, Tensor) else x for x in parts]
            if each == options.shape:
                context.options = replace(context.options, shape=None)
        return combined(parts, context, list(map(source_name, sources)))

    if len(sources) == 1:
        with errors_in(sources[0]):
            return _compacted(_read(partial(read_file, sources[0]), options))
    with locate_errors():
        return _compacted(_read(read_all, replace(options, tuple_axis=None)))


def source_name(source: Source) -> str:
    return os.fspath(source) if isinstance(source, str | os.PathLike) else "standard input"


@contextmanager
def errors_in(source: Source) -> Iterator[None]:
    """Put the name of the file before any error."""
    try:
        with locate_errors():
            yield
    except InputError as error:
        raise InputError(f"{source_name(source)}: {error.fault}", error.advice) from None


@_gc_paused()
def _read(
    reader: Callable[[Context], Input], options: LoadOptions, *, is_new: bool = True
) -> Input:
    value = reader(context := context_for(options))
    check_parameters_used(context)
    if (options.labels or options.long) and value.origin.headings is None:
        value = from_matrix(value, context)
    value = as_asked(value, context)
    if "chance" in context.notes and isinstance(value, Tensor):
        with suppress(InputError):
            written = reader(context_for(replace(options, rationalize=None)))
            assert isinstance(written, Tensor)
            value = with_common_factor(written, value, context)
    if options.binary_floats and not context.has_binary_floats:
        context.note(
            "--binary-floats changes nothing here: decimals in a text are exact as written"
        )
    return with_notes(with_scalars(shaped(value, context), context, is_new=is_new), context)


def _compacted(value: Input) -> Input:
    if isinstance(value, ExpressionMatrix) or value.origin.variables:
        return value
    return with_notes(assembly.compacted(value, context := Context()), context)
