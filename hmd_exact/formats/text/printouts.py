"""The printouts of NumPy, Qiskit, QuTiP, Julia and Macaulay2, rewritten as lists or tables.

Each character is replaced by one other, which preserves error offsets.
"""

from __future__ import annotations

import json
import re
from itertools import pairwise

from ..common.context import Context
from ..common.subsystems import QISKIT_KINDS, of_qiskit, of_qutip
from ..read_errors import ReadError
from .preprocessor import blanked, spaces
from .scripts import JULIA_TYPE

_QISKIT = re.compile(rf"\s*(?:\w+\.)*({'|'.join(QISKIT_KINDS)})\(")
_QISKIT_DIMS = re.compile(r",\s*dims ?= ?[(\[]((?:\s*[0-9]{1,9},?)+)[)\]](?=\s*\)\s*\Z)")
_QUTIP = re.compile(
    r"\s*Quantum object: dims ?= ?(\[(?:[\[\], ]|[0-9]{1,9}\b){1,999}\])"
    r", shape(?:.*superrep ?= ?'?(choi))?.*\n\s*Qobj data =\s*(?=\[)"
)
_JULIA = re.compile(
    rf"\s*([0-9]{{1,9}})(?:-element Vector|\*([0-9]{{1,9}}) Matrix)\{{{JULIA_TYPE}:[ \t]*(?=\n)"
)
_BARRED_ROW = re.compile(r"^[ \t]*(?:\{[-0-9, ]+\} *)?\| [^|<>\n]+ \|[ \t]*$", re.M)

_DECIMAL = r"[0-9]++\.[0-9]*+(?:e[-+][0-9]+)?"
_NUMERIC_LIST = re.compile(r"\s*\[([-+0-9.ej \n]++)\]\s*")
_COMPLEX = re.compile(rf"(?<![0-9.])[-+]?{_DECIMAL}( *)[-+]{_DECIMAL}j")
_ONLY_NUMPY = re.compile(r"[0-9]\.(?![0-9.])")
# No setting of NumPy's line width that is in use would break a shorter line.
_NARROWEST_PRINTOUT = 20


def without_state_header(text: str, context: Context) -> str:
    """The array in a printout of Qiskit or QuTiP. Its subsystems are recorded in the context."""
    if header := _QUTIP.match(text):
        try:
            context.state_subsystems(of_qutip(json.loads(header[1]), header[2]))
        except (TypeError, json.JSONDecodeError):
            raise ReadError("these are not the dims of a QuTiP object", header.start(1)) from None
        return blanked(text, 0, header.end())
    if header := _QISKIT.match(text):
        dims = _QISKIT_DIMS.search(text)
        context.state_subsystems(
            of_qiskit(header[1], re.findall("[0-9]+", dims[1] if dims else ""))
        )
        return blanked(blanked(text, *dims.span()) if dims else text, 0, header.end(1))
    return text


def displayed_table(text: str, context: Context) -> str | None:
    """The rows of a matrix as Julia or Macaulay2 displays it, and None for any other text."""
    if header := _JULIA.match(text):
        rows = text[header.end() :].strip().split("\n")
        shape = len(rows), len(re.split("  +", rows[0].strip())) if header[2] else 1
        if shape != (int(header[1]), int(header[2] or 1)):
            raise ReadError("the entries do not have the size that Julia states", header.start(1))
        return blanked(text, 0, header.end())
    if "|" not in text or _BARRED_ROW.sub("", text).strip():
        return None
    context.scope.is_compact = True
    return re.sub(r"(?m)^[^|\n]*\||\|", lambda bar: spaces(bar[0]), text)


def with_commas(text: str, context: Context) -> str:
    """A vector that NumPy has printed, with commas. To MATLAB, its line breaks would start rows."""
    if (match := _NUMERIC_LIST.fullmatch(text)) is None or "..." in text:
        return text
    body, start = match[1], match.start(1)
    numbers = list(_COMPLEX.finditer(body))
    is_complex = any(not x[1] for x in numbers) and not _COMPLEX.sub("", body).strip()
    entries = numbers if is_complex else list(re.finditer(r"\S+", body))
    options = context.options
    is_state = bool(options.dims or options.qubits) and not options.density
    if not entries or not (is_complex or "\n" in body):
        return text
    if "\n" in body and not _is_wrapped(body, entries, is_state, start):
        return text
    pieces = [body[a.start() : b.start()] for a, b in pairwise(entries)]
    joined = "".join(piece[:-1] + "," for piece in pieces)
    return text[: start + entries[0].start()] + joined + text[start + entries[-1].start() :]


def _is_wrapped(body: str, entries: list[re.Match[str]], is_state: bool, start: int) -> bool:
    """Whether the lines are one vector. NumPy gives all entries one width, and indents by one."""
    rows: dict[int, list[int]] = {}
    line = end = -1
    for entry in entries:
        line, end = max(line, body.rfind("\n", max(end, 0), entry.start())), entry.end()
        point = entry.start() + entry[0].find(".") if "." in entry[0] else entry.end()
        rows.setdefault(line, []).append(point - line - (line >= 0))
    lines = list(rows.values())
    first, last = lines[0], lines[-1]
    widths = {b - a for a, b in pairwise(first)}
    if len(widths) > 1 or any(row != first for row in lines[:-1]) or last != first[: len(last)]:
        return False
    if is_state or "j" in body or _ONLY_NUMPY.search(body):
        return True
    width = widths.pop() if widths else entries[0].end() + 1
    if (len(first) + 1) * width < _NARROWEST_PRINTOUT:
        return False
    if len(last) < len(first) or len(first) == 1:
        return True
    raise ReadError(
        "this could be NumPy's printout of one vector",
        start + body.index("\n"),
        advice=", or a matrix with a row on each line: "
        "for a state give --qubits or --dims, and for a matrix end each row with ;",
    )
