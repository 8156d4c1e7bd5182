"""Telling which format a text is in, and reading it."""

from __future__ import annotations

import re
from dataclasses import replace
from itertools import pairwise

from ...exact.expression import ExpressionMatrix
from ...exact.tensor import Origin, Tensor
from .. import limits
from ..common.context import Reading
from ..common.tensors import MATLAB_ARRAY
from ..errors import Unreadable, located
from ..notation.forms import from_term, read_long_sum
from ..notation.grammar import parse_value
from ..notation.terms import Items
from ..objects.arrays import from_array
from ..options import BINARY_FORMATS
from ..text import encoding, preprocessor
from . import json_arrays, matrix_market, tensor_toolbox
from .csv_tables import CELL, read_table
from .frostt import read_frostt

_BRACKETED = re.compile(r"\s*[\[{<]")
_NEVER_IN_TABLES = re.compile(r"[|⊗=]|\[\s*\[|\{\s*\{|\\(?:begin|[kK]et|otimes|l?vert)")
_GROUP = re.compile(r"\([^()]*\)|\{[^{}]*\}|\[[^\[\]]*\]")
_DISPLAY = ("$", "$$", "\\[", "\\]")
_OCTAVE_TYPE = re.compile(r"^# type: (.*)", re.MULTILINE)
_MAGIC = {b"\x93NUMPY": "npy", b"PK\x03\x04": "npz", b"PK\x05\x06": "npz"}
_MAT_VERSIONS = (b"\x00\x01IM", b"\x01\x00MI", b"\x00\x02IM")


def read_any_bytes(data: bytes, suffix: str, reading: Reading) -> Tensor | ExpressionMatrix:
    format = reading.options.format or _binary_format(data, suffix)
    if format == "mat":
        from .matlab import read_mat

        return read_mat(data, reading)
    if format in BINARY_FORMATS:
        from .npy import read_npy, read_npz

        return (read_npy if format == "npy" else read_npz)(data, reading)
    text = encoding.decoded(data, reading)
    del data
    return read_any_text(text, reading, suffix)


def _binary_format(data: bytes, suffix: str) -> str | None:
    if data[124:128] in _MAT_VERSIONS or data.startswith(b"MATLAB 7.3"):
        return "mat"
    # Version 4 has no header, and `save -ascii` writes a table under the same extension.
    if suffix == ".mat" and b"\0\0" in data[:4]:
        return "mat"
    by_suffix = suffix[1:] if suffix in (".npy", ".npz") else None
    return next((name for start, name in _MAGIC.items() if data.startswith(start)), by_suffix)


def read_any_text(text: str, reading: Reading, suffix: str = "") -> Tensor | ExpressionMatrix:
    text = encoding.unified(text)
    with located(text):
        return _read_by_format(text, reading, suffix)


def _read_by_format(text: str, reading: Reading, suffix: str) -> Tensor | ExpressionMatrix:
    format = reading.options.format
    if format == "mtx" or (
        not format and (suffix in (".mtx", ".ttx") or matrix_market.BANNER.match(text))
    ):
        return matrix_market.read_market(preprocessor.plain(text), reading)
    if text.startswith("# Created by Octave") and _OCTAVE_TYPE.findall(text) != ["matrix"]:
        raise Unreadable("of Octave's text files only a single matrix is read: use save -v7")
    text = preprocessor.without_comments(preprocessor.plain(text))
    if not text or text.isspace():
        raise Unreadable("the input is empty")
    if format == "json" or (not format and json_arrays.OBJECT.match(text)):
        return json_arrays.read_json(text, reading)
    if not tensor_toolbox.HEADER.match(text):
        text = preprocessor.without_title(text, reading)
    if format == "toolbox" or (not format and tensor_toolbox.HEADER.match(text)):
        return tensor_toolbox.read_toolbox(text, reading)
    if format == "frostt" or (not format and suffix == ".tns"):
        return read_frostt(text, reading)
    if not format and text.lstrip().startswith("sep="):
        return read_table(text, reading)
    text = preprocessor.without_program(text, reading)
    if format in ("csv", "table") or (not format and _is_table(text, suffix)):
        return read_table(text, reading)
    return _read_expression(text, reading)


def _read_expression(text: str, reading: Reading) -> Tensor | ExpressionMatrix:
    try:
        return json_arrays.read_json(text, reading)
    except json_arrays.NotJson:
        pass
    if quick := json_arrays.read_long_list(text, reading) or read_long_sum(text, reading):
        return quick
    value = parse_value(text, reading)
    if not isinstance(value, Items):
        return from_term(value, reading)
    array = from_array(value, reading)
    return replace(array, origin=Origin(MATLAB_ARRAY)) if re.search(r"\bcat\s*\(", text) else array


def _is_table(text: str, suffix: str) -> bool:
    """Whether a text is rows of cells rather than one expression."""
    if _BRACKETED.match(text) or _NEVER_IN_TABLES.search(text):
        return False
    if suffix in (".csv", ".tsv"):
        return True
    outline = text
    for _ in range(limits.NESTING):
        outline, count = _GROUP.subn("g", outline)
        if not count:
            break
    if re.search(r"[(\[{]", outline):
        return False
    lines = [line for line in map(str.strip, outline.split("\n")) if line]
    if "," in outline or ";" in outline:
        return True
    if not re.search(r"[^-+0-9./eE\s]", outline):
        return len(outline.split()) > 1 and not re.search(r"[-+/]\s", outline)
    breaks = pairwise(lines)
    if not all(
        a[-1] in "+-*/^" or b[0] in "+-*/" or a in _DISPLAY or b in _DISPLAY for a, b in breaks
    ):
        return True
    widths = {len(CELL.findall(line)) for line in lines}
    signed = all(re.match(r"[-+]\S", line) for line in lines[1:])
    if len(lines) > 1 and signed and len(widths) == 1 and widths != {1}:
        raise Unreadable(
            "this could be a table or one long sum: give --format table or --format expression",
            preprocessor.first_line(text).start(1),
        )
    return False
