"""Replacing comments by spaces, which preserves error offsets."""

from __future__ import annotations

import re

from ..common.context import Context
from ..read_errors import ReadError, quoted
from .unsupported import FINITE_FIELD

_COMMENT = re.compile(
    r"""("[^"\n]*")|[#%]\{[ \t]*$(?s:.*?)(?:^[ \t]*[#%]\}|\Z)|#=(?!=)(?s:.*?)(?:=#|\Z)|"""
    r"""[#%][^\n]*|\(\*(?s:.*?)(?:\*\)|\Z)|/\*(?s:.*?)(?:\*/|\Z)|"""
    r"(?:^|(?<=[,;\[\]{}]))[ \t]*(?://(?!InputForm ?=)|-- |```)[^\n]*",
    re.MULTILINE,
)
_COMMENT_MARKS = ("#", "%", "(*", "/*", "//", "-- ", "```")
_SPREADSHEET_ERROR = re.compile(r"#(?:N/A|NAME\?|[A-Z/0]{3,}!|#+(?=[,;]))")
_NOT_A_COMMENT = re.compile(
    r"(?:(?<=[\w)\]}])|(?<=[\w)\]}] ))% ?[0-9]+[ \t]*(?:$|[,;)\]}])"
    r"|(?<=\S)%(?:i|pi|e)\b|%(?:i|pi|e)[ \t]*(?:$|[-+*/^,;)\]])",
    re.MULTILINE,
)
# After a closing bracket: Mathematica's postfix call, or a division or a remainder.
_OPERATION = re.compile(
    r"//\s*(?!\w*Form\b(?!.*//))(?:#|[A-Z]\w*+\s*+(?:$|[\[&;]|//|\(\*))"
    r"|(?://|%)\s*(?:[a-z]|[0-9]+|\(\S*\))[\s;]*$"
)
_LINE = re.compile(r"\s*([^\n]*)\n?")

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
    if text.isascii():
        return text
    for first, second in [("ϕ", "φ"), ("ϵ", "ε")]:
        if first in text and second in text:
            cause = f"{first} and {second} are one letter here: use two names for two variables"
            raise ReadError(cause, text.index(first))
    return text.translate(_TYPOGRAPHY)


def blanked(text: str, start: int, end: int) -> str:
    return text[:start] + spaces(text[start:end]) + text[end:]


def spaces(piece: str) -> str:
    return "\n".join(" " * len(line) for line in piece.split("\n"))


def without_comments(text: str, context: Context) -> str:
    def blank(match: re.Match[str]) -> str:
        start = match.start()
        if match[0][0] == "%" and text[start - 1 : start].isdigit():
            raise ReadError("% after a number could be a percentage or a comment", start)
        follows_bracket = text[max(0, start - 200) : start].rstrip().endswith(tuple(")]}"))
        comment = match[0].strip()
        if _NOT_A_COMMENT.match(text, start) or (follows_bracket and _OPERATION.match(comment)):
            advice = "write Maxima's %i as i" if comment.startswith("%i") else "remove it"
            raise ReadError(
                f"{quoted(comment)} could be an operation or a comment: {advice}", start
            )
        if error := _SPREADSHEET_ERROR.match(match[0]):
            raise ReadError(f"{error[0]} is a spreadsheet's error, not a number", start)
        is_block = comment[:2] in ("(*", "/*") or "\n" in match[0]
        if is_block and not comment.endswith(("*)", "*/", "=#", "%}", "#}")):
            raise ReadError("this comment is never closed", start)
        if not match[1] and (field := re.search(FINITE_FIELD, match[0][:1000])):
            text_of = (
                f"a comment has {quoted(field[0])}, but only --modulus leaves characteristic 0"
            )
            context.convention(text_of, "characteristic")
        return match[1] or spaces(match[0])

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
