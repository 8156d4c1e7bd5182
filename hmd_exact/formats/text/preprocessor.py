"""Replacing comments, titles and script statements by spaces, which preserves error offsets."""

from __future__ import annotations

import re

from ..common.context import Context
from ..errors import ReadError, quoted
from ..names import GREEK

_COMMENT = re.compile(
    r"""("[^"\n]*")|[#%][^\n]*|\(\*(?s:.*?)(?:\*\)|\Z)|/\*(?s:.*?)(?:\*/|\Z)|"""
    r"(?:^|(?<=[,;\[\]{}]))[ \t]*(?://|-- |```)[^\n]*",
    re.MULTILINE,
)
_COMMENT_MARKS = ("#", "%", "(*", "/*", "//", "-- ", "```")
_SPREADSHEET_ERROR = re.compile(r"#(?:N/A|NAME\?|[A-Z/0]{3,}!|#+(?=[,;]))")
_NOT_A_COMMENT = re.compile(
    r"(?<=[\]}])[ \t]*//[ \t]*(?!\w*Form\s*$)[A-Z]\w*(?:\[.*\]|[ \t]*//.*)?[ \t;]*$"
    r"|(?:(?<=[\w)\]}])|(?<=[\w)\]}] ))% ?[0-9]+[ \t]*(?:$|[,;)\]}])",
    re.MULTILINE,
)
_UNIT = re.compile(r"\b[iI]\b")
_CONTINUATION = re.compile(r"(?<=\S)[ ]?\.\.\.[ \t]*\n|(?<!\\)\\\n")
_DATA_TYPE = re.compile(r""",\s*d(?:ata)?type\s*=\s*[\w.'"]+|,\s*storage\s*=\s*rectangular""")
_LINE = re.compile(r"\s*([^\n]*)\n?")
_DECLARATION = re.compile(
    r"(?:import [\w., ]+|from [\w.]+ import [\w*, ]+|syms [\w ]+|restart|with\(\w+\)"
    r"|(?:[\w, ]+= ?)?(?:\w+\.)?(?:symbols|var)\([^()]*\)"
    r"|\w+(?:\.<[\w, ]+>)? ?= ?(?:(?:QQ|ZZ)\[[^\[\]]*\]|PolynomialRing\((?:QQ|ZZ)[^()]*\)))[;:]?"
)
_LABEL = re.compile(
    r"(?:\s|\$|\\\[|\\begin\{equation\*?\})*"
    r"(?:\|[^|>=\n]{1,40}(?:>|\\rangle)|(?:\\?[^\W\d]\w{0,40}(?:\{[^{}=\n]{1,40}\})?)"
    r"(?:_\{[\w,]+\})?(?:\([\w, ]*\)|\[[\w, ]*\])?)\s*:?=(?!=)"
)
_WORD = re.compile(r"(?<![\w\\.])[^\W\d_]{3,}(?![\w(\[{])")
_NOT_PROSE = re.compile(r"[\[\]{}|\\^*+<>]|^-|[-/(]$|\w\(.*\(")
_NOT_WORDS = GREEK | {"nan", "NaN", "inf", "Inf"}

# Each replaces one character by one, so that columns stay as the user sees them.
_TYPOGRAPHY = str.maketrans(
    dict.fromkeys("−–‐‑", "-")
    | dict.fromkeys("·⋅∙×∗", "*")
    | dict.fromkeys("⟩〉〉", ">")
    | dict.fromkeys("“”„", '"')
    | dict.fromkeys("‘’", "'")
    | dict.fromkeys("\u00a0\u2009\u202f\u200b\u2062", " ")
    | {"∣": "|", "÷": "/", "⁄": "/", "ⅈ": "i", "，": ",", "µ": "μ", "ϕ": "φ", "ϵ": "ε"}
)


def normalize_typography(text: str) -> str:
    """The text with typographic characters, such as − and ×, replaced by plain ones."""
    return text if text.isascii() else text.translate(_TYPOGRAPHY)


def blanked(text: str, start: int, end: int) -> str:
    return text[:start] + _spaces(text[start:end]) + text[end:]


def _spaces(piece: str) -> str:
    return "\n".join(" " * len(line) for line in piece.split("\n"))


def without_comments(text: str) -> str:
    def blank(match: re.Match[str]) -> str:
        start = match.start()
        if match[0][0] == "%" and text[start - 1 : start].isdigit():
            raise ReadError("% after a number could be a percentage or a comment", start)
        if _NOT_A_COMMENT.match(text, start):
            cause = f"{quoted(match[0].strip())} could be an operation or a comment: remove it"
            raise ReadError(cause, start)
        if error := _SPREADSHEET_ERROR.match(match[0]):
            raise ReadError(f"{error[0]} is a spreadsheet's error, not a number", start)
        if match[0][:2] in ("(*", "/*") and not match[0].endswith(("*)", "*/")):
            raise ReadError("this comment is never closed", start)
        return match[1] or _spaces(match[0])

    # Most comments head a file, and the search through the rest is the slow part.
    last = max(text.rfind(mark) if mark[0] in text else -1 for mark in _COMMENT_MARKS)
    if last < 0:
        return text
    end = len(text) if "*" in text or (end := text.find("\n", last)) < 0 else end
    return _COMMENT.sub(blank, text[:end]) + text[end:]


def first_line(text: str, start: int = 0) -> re.Match[str]:
    """The next line that is not blank, as group 1."""
    line = _LINE.match(text, start)
    assert line is not None
    return line


def without_title(text: str, context: Context) -> str:
    """The text without its first line, if that is a title rather than data."""
    line = first_line(text)
    title, rest = line[1].rstrip(" \t,;"), line.end()
    following = first_line(text, rest)[1]
    if not following or len(title) > 200 or _NOT_PROSE.search(title) or _LABEL.match(title):
        return text
    if _DECLARATION.fullmatch(title):
        return text
    words = set(_WORD.findall(title)) - _NOT_WORDS - set(context.options.variables)
    if not title.endswith(":") and (not words or _could_be_data(title, following)):
        return text
    context.note(f"the line {quoted(title)} is skipped as a title")
    return blanked(text, 0, rest)


def _could_be_data(title: str, following: str) -> bool:
    """Whether a line with words may be a row of the table, or a term of the sum, that follows."""
    if following[0] in "[{<\\$" or _LABEL.match(following) or following.strip().endswith("tensor"):
        return False
    if len(title.split()) == 1 and following[0] in "+-*" and len(following.split()) > 1:
        return following[0] != "-" or following[1] == " "
    separator = next((mark for mark in ";\t," if mark in following), None)
    cells = [line.rstrip(" \t,;").split(separator) for line in (title, following)]
    if len(cells[0]) != len(cells[1]):
        return False
    return len(cells[0]) > 1 or (separator is None and not re.search(r"[|^*(]", following))


def _skip_declaration(line: re.Match[str], context: Context) -> None:
    if line[1].startswith(("import", "from", "with", "restart")):
        context.note("the imports before the data are skipped")
        return
    if "=>" in line[1]:
        raise ReadError("the options of a ring are not read", line.start(1))
    for unit in _UNIT.finditer(line[1]):
        if unit[0] not in context.options.variables:
            cause = f"{unit[0]} is declared, but is the imaginary unit unless --variables lists it"
            raise ReadError(cause, line.start(1) + unit.start())
    context.note(
        "declarations are skipped: unused variables count only if --variables lists them, "
        "and variables in a matrix do not commute"
    )


def without_script(text: str, context: Context) -> str:
    """The text without what a script has around a matrix: imports, `A =`, a final semicolon."""
    end = 0
    while len((line := first_line(text, end))[1]) < 1000 and _DECLARATION.fullmatch(
        line[1].strip()
    ):
        _skip_declaration(line, context)
        end = line.end()
    if label := _LABEL.match(text, first_line(text, end).start(1)):
        end = label.end()
    if end:
        text = blanked(text, 0, end)
    if "=" in text:
        text = _DATA_TYPE.sub(lambda match: _spaces(match[0]), text)
    if "\\\n" in text or ("..." in text and "[[" not in text):
        text = _CONTINUATION.sub(lambda match: " " * len(match[0]), text)
    closing = re.search(r"(?<!\.)[,;:.](?=(?:\s|\$|\\\]|\\end\{equation\*?\})*\Z)", text[-200:])
    if closing and not closing.string[: closing.start()].endswith("\\"):
        at = len(text) - len(closing.string) + closing.start()
        text = blanked(text, at, at + 1)
    return text
