"""Detecting the format of a file or a text, and calling its reader."""

from __future__ import annotations

import re
from contextlib import suppress
from copy import deepcopy

from ..common.assembly import MATLAB_ARRAY, Input, with_origin
from ..common.context import Context
from ..input_limits import check_entry_count
from ..load_options import BINARY_FORMATS
from ..notation.forms import read_long_sum, tensor_from_term
from ..notation.grammar import parse_value
from ..notation.terms import Array
from ..objects.arrays import from_array
from ..read_errors import ReadError, locate_errors
from ..text import decoding, preprocessor, printouts, scripts, unsupported
from ..text.alignment import without_alignment
from ..text.declarations import without_declarations, without_prime_field
from ..text.titles import without_title
from . import json_arrays, matrix_market, tensor_toolbox
from .csv_tables import is_table, read_table
from .frostt import read_frostt
from .labelled_tables import read_labelled

_OCTAVE_TYPE = re.compile(r"^# type: (.*)", re.MULTILINE)
_NO_TABLE = re.compile(r"\s*+(?:[\[{<\\]|%%|(?:sp|k)?tensor\s*\n|[\w. ]++:?= ?\S*[(\[{])")
_MAGIC = {b"\x93NUMPY": "npy", b"PK\x03\x04": "npz", b"PK\x05\x06": "npz"}
_MAT_VERSIONS = (b"\x00\x01IM", b"\x01\x00MI", b"\x00\x02IM")


def detect_and_read_bytes(data: bytes, suffix: str, context: Context) -> Input:
    format = context.options.format or _binary_format(data, suffix)
    if format == "mat":
        from .matlab import read_mat

        return read_mat(data, context)
    if format in BINARY_FORMATS:
        from .npy import read_npy, read_npz

        return {"npy": read_npy, "npz": read_npz}[format](data, context)
    text = decoding.decode(data, context)
    del data
    return detect_and_read_text(text, context, suffix)


def _binary_format(data: bytes, suffix: str) -> str | None:
    if data[124:128] in _MAT_VERSIONS or data.startswith(b"MATLAB 7.3"):
        return "mat"
    # Version 4 has no header, and `save -ascii` writes a table under the same extension.
    if suffix == ".mat" and b"\0\0" in data[:4]:
        return "mat"
    by_suffix = suffix[1:] if suffix in (".npy", ".npz") else None
    return next((name for start, name in _MAGIC.items() if data.startswith(start)), by_suffix)


def detect_and_read_text(text: str, context: Context, suffix: str = "") -> Input:
    text = decoding.normalize_newlines(text)
    with locate_errors(text):
        if context.options.seeks_labels and _may_be_table(text, context.options.format, suffix):
            return _read_with_labels(text, context, suffix)
        return _dispatch_text(text, context, suffix)


def _may_be_table(text: str, format: str | None, suffix: str) -> bool:
    if format:
        return format in ("csv", "table")
    return suffix not in (".mtx", ".ttx", ".tns") and not _NO_TABLE.match(text)


def _read_with_labels(text: str, context: Context, suffix: str) -> Input:
    """Unless an option calls for labels, they are sought only in a text that is not all numbers."""
    fresh = deepcopy(context)
    if not context.options.needs_cells:
        with suppress(ReadError):
            if not (value := _dispatch_text(text, context, suffix)).origin.variables:
                return value
        vars(context).update(vars(deepcopy(fresh)))
    if (labelled := read_labelled(text, context)) is not None:
        return labelled
    vars(context).update(vars(fresh))
    return _dispatch_text(text, context, suffix)


def _dispatch_text(text: str, context: Context, suffix: str) -> Input:
    format = context.options.format
    if format == "mtx" or (
        not format and (suffix in (".mtx", ".ttx") or matrix_market.BANNER.match(text))
    ):
        return matrix_market.read_matrix_market(preprocessor.normalize_typography(text), context)
    if text.startswith("# Created by Octave") and _OCTAVE_TYPE.findall(text) != ["matrix"]:
        raise ReadError("of Octave's text files only a single matrix is read: use save -v7")
    text = preprocessor.without_comments(preprocessor.normalize_typography(text), context)
    if not text or text.isspace():
        raise ReadError("the input is empty")
    if format == "json" or (not format and json_arrays.OBJECT.match(text)):
        return json_arrays.read_json(text, context)
    unsupported.check_not_misleading(text)
    text = without_prime_field(without_alignment(text, context), context)
    text = without_declarations(text, context)
    if not tensor_toolbox.HEADER.match(text):
        text = without_declarations(without_title(text, context), context)
    if format == "toolbox" or (not format and tensor_toolbox.HEADER.match(text)):
        return tensor_toolbox.read_tensor_toolbox(text, context)
    if format == "frostt" or (not format and suffix == ".tns"):
        return read_frostt(text, context)
    check_entry_count(text)
    if not format and text.lstrip().startswith("sep="):
        return read_table(text, context)
    text = printouts.without_state_header(scripts.without_script(text, context), context)
    rows = printouts.displayed_table(text, context)
    with unsupported.naming_the_notation(rows or text):
        if rows is not None:
            return read_table(rows, context, is_displayed=True)
        is_open = not (format or context.scope.is_latex)
        if format in ("csv", "table") or (is_open and is_table(text, suffix)):
            return read_table(text, context)
        return _read_expression(printouts.with_commas(text, context), context)


def _read_expression(text: str, context: Context) -> Input:
    try:
        return json_arrays.read_json(text, context)
    except json_arrays.NotJsonError:
        pass
    if quick := json_arrays.read_long_list(text, context) or read_long_sum(text, context):
        return quick
    value = parse_value(text, context)
    if not isinstance(value, Array):
        return tensor_from_term(value, context)
    array = from_array(value, context)
    return (
        with_origin(array, kind=MATLAB_ARRAY, variables=())
        if re.search(r"\bcat\s*\(", text)
        else array
    )
