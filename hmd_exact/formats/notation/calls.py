"""Telling a function's value, such as u(t), from a product, such as x(y + z)."""

from __future__ import annotations

import re
from collections import Counter

from ..common.context import Context
from ..read_errors import ReadError
from . import terms
from .tokens import Lexeme

# The patterns are over one character for each token: a for a letter, 1 for a number, and a space
# for a product that has no sign. LaTeX's braces print nothing, so x{y} is a product.
_MARKS = {
    **dict.fromkeys(["LPAR", "LSQB"], "("),
    **dict.fromkeys(["RPAR", "RSQB"], ")"),
    **dict.fromkeys(["SIGN", "STAR", "SLASH"], "+"),
    **{"BESIDE": " ", "CARET": "^", "FRAC": "^", "_COMMA": ","},
}
_HEAD = r"(?<!\^)a(?:\^(?:\+?1|[({]\+?1[)}]))? \{?\("
_CALL = re.compile(rf"{_HEAD}(?=a(?:,[a1])*\))")
_OF_ONE_LETTER = re.compile(rf"{_HEAD}(?=[1+ ^]*(a)[1+ ^]*\))")


def check_calls(tokens: list[Lexeme], context: Context) -> None:
    """Refuse u(t), and note u(t + 1) if the u never stands otherwise. Products are explicit."""
    marks = "".join(map(_mark, tokens))
    numbers = (*context.parameters, "i", "I")
    for call in _CALL.finditer(marks):
        name, argument = tokens[call.start()], tokens[call.end()].text
        if name.text in numbers:
            continue
        raise ReadError(
            f"{name.text}({argument}) is the notation for a function, which is not read: write "
            f"{name.text} alone to make its value a variable, or * for a product",
            name.start,
        )
    heads = Counter(tokens[call.start()].text for call in _OF_ONE_LETTER.finditer(marks))
    uses = Counter(token.text for token in tokens if token.kind == "TERM") if heads else heads
    for head in heads:
        if heads[head] == uses[head] and head not in numbers:
            context.convention(f"{head}(…) is a product, not a function", "calls")


def _mark(token: Lexeme) -> str:
    if token.kind != "TERM":
        is_brace = token.kind in ("LPAR", "RPAR") and token.text in "{}"
        return token.text if is_brace else _MARKS.get(token.kind, "?")
    if isinstance(token.term, terms.Basis | terms.Power):
        return "?"
    return "a" if token.text[0].isalpha() or token.text[0] == "\\" else "1"
