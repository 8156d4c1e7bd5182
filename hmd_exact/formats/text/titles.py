"""Telling a title from the first line of the data."""

from __future__ import annotations

import re

from ..common.context import Context
from ..names import GREEK
from ..read_errors import ReadError, quoted
from .preprocessor import blanked, first_line
from .scripts import LABEL
from .unsupported import FINITE_FIELD

_WORD = re.compile(r"(?<![\w\\.])[^\W\d_]{3,}(?![\w(\[{])")
_NOT_PROSE = re.compile(r"[\[\]{}|\\^*+<>@]|^-|[-/(]$|\w\(.*\(|=.*\(|^(?:ring|poly|ideal|int) .*=")
_ROW = re.compile(r"[-+]?[0-9.]+[\s,;]+[-+]?[0-9.]+(?![\w-])")
_SIGNED_TERM = re.compile(r"[-+] ?[0-9/*]*[a-df-hk-z][^|,;\t]*$")
_NOT_WORDS = GREEK | {"nan", "NaN", "inf", "Inf"}


def without_title(text: str, context: Context) -> str:
    """The text without its first line, if that is a title rather than data."""
    line = first_line(text)
    title, rest = line[1].rstrip(" \t,;"), line.end()
    following = first_line(text, rest)[1]
    if not following or len(title) > 200 or _NOT_PROSE.search(title) or LABEL.match(title):
        return text
    found = set(_WORD.findall(title)) - _NOT_WORDS - context.declared
    words = [word for word in found if not context.declared.issuperset(word)]
    if not title.endswith(":") and (not words or _could_be_data(title, following)):
        return text
    if re.search(FINITE_FIELD, title):
        cause = "this title names a finite field, over which the answer may differ"
        raise ReadError(f"{cause}: remove it, and for a rank give ncrk --modulus", line.start(1))
    context.convention(f"the line {quoted(title)} is skipped as a title")
    return blanked(text, 0, rest)


def _could_be_data(title: str, following: str) -> bool:
    """Whether a line with words may be a row of the table, or a term of the sum, that follows."""
    if _ROW.match(title) or _SIGNED_TERM.match(following):
        return True
    if following[0] in "[{<\\$" or LABEL.match(following) or following.strip().endswith("tensor"):
        return False
    if len(title.split()) == 1 and following[0] in "+-*" and len(following.split()) > 1:
        return following[0] != "-" or following[1] == " "
    separator = next((mark for mark in ";\t," if mark in following), None)
    cells = [line.rstrip(" \t,;").split(separator) for line in (title, following)]
    if len(cells[0]) != len(cells[1]):
        return False
    return len(cells[0]) > 1 or (separator is None and not re.search(r"[|^*(]", following))
