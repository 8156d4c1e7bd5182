"""Implicit operators: adjacent operands are a product, two entries or two rows."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from ..read_errors import ReadError, quoted
from .terms import Basis, Name
from .tokens import CLOSER, ENDS_OPERAND, STARTS_OPERAND, Lexeme


@dataclass
class _Bracket:
    """A pair of brackets. `kind` is LPAR for all that only group."""

    opener: Lexeme
    kind: str
    parent: _Bracket | None
    commas: bool = False
    semicolons: bool = False
    lists: int = 0
    variables: bool = False
    kets: bool = False
    signs: bool = False


def insert_separators(tokens: list[Lexeme], text: str) -> Iterator[Lexeme]:
    """The tokens with every separator and every product made explicit."""
    brackets = _brackets(tokens)
    inside = None
    for k, token in enumerate(tokens):
        if k and tokens[k - 1].kind in ENDS_OPERAND and (kind := _between(tokens, k, text, inside)):
            yield Lexeme(kind, token.text, token.start, token.start)
        if k and tokens[k - 1].text == "&" and token.kind in ("_SEMICOLON", "END"):
            raise ReadError("an entry is missing: write 0", token.start)
        if token.text == "," and inside and inside.kind == "BEGIN":
            raise ReadError("entries are separated by &, and a decimal takes a point", token.start)
        if token.kind in CLOSER:
            _check_nesting(inside := brackets[k])
            yield token._replace(kind=inside.kind)
        elif inside and token.kind == CLOSER[inside.opener.kind]:
            lone = inside.kind == "LPAR" and tokens[k - 1].kind == "_COMMA"
            yield token._replace(kind="_COMMA_RPAR" if lone else CLOSER[inside.kind])
            inside = inside.parent
        else:
            yield token


def _check_nesting(bracket: _Bracket) -> None:
    parent = bracket.parent
    if bracket.kind == "LSQB" and bracket.semicolons and parent and parent.kind == "LSQB":
        cause = "matrices in [ ] could be blocks or a tuple: for a tuple, put them in { }"
        raise ReadError(cause, bracket.opener.start)


def _brackets(tokens: list[Lexeme]) -> dict[int, _Bracket]:
    """The brackets by the index of their opening token, checked to match."""
    found = {}
    stack: list[_Bracket] = []
    for k, token in enumerate(tokens):
        if token.kind in CLOSER:
            kind = "LPAR" if _only_groups(tokens, k, stack) else token.kind
            found[k] = _Bracket(token, kind, stack[-1] if stack else None)
            if stack and kind == "LSQB":
                stack[-1].lists += 1
            stack.append(found[k])
        elif token.kind != "TERM" and token.kind in ENDS_OPERAND:
            if not stack:
                raise ReadError(f"{quoted(token.text)} closes nothing", token.start)
            if CLOSER[(opener := (closed := stack.pop()).opener).kind] != token.kind:
                cause = f"{quoted(token.text)} does not match {quoted(opener.text)}"
                raise ReadError(cause, token.start)
            if closed.kets and closed.signs and not (closed.commas or closed.semicolons):
                closed.kind = "LPAR" if closed.kind != "BEGIN" else closed.kind
            if stack:
                stack[-1].variables |= closed.variables
                stack[-1].kets |= closed.kets
                stack[-1].signs |= closed.signs
        elif stack:
            stack[-1].variables |= isinstance(token.term, Name)
            stack[-1].kets |= isinstance(token.term, Basis)
            stack[-1].signs |= token.kind == "SIGN"
            stack[-1].commas |= token.kind == "_COMMA"
            stack[-1].semicolons |= token.kind == "_SEMICOLON"
    if stack:
        raise ReadError(f"{quoted(stack[-1].opener.text)} is never closed", stack[-1].opener.start)
    return found


def _only_groups(tokens: list[Lexeme], k: int, stack: list[_Bracket]) -> bool:
    """Whether a square bracket or a brace is LaTeX's grouping or Mathematica's call, not a list."""
    token, before = tokens[k], tokens[k - 1] if k else None
    if token.kind not in ("LSQB", "LBRACE"):
        return False
    if any(bracket.kind == "BEGIN" for bracket in stack):
        return True
    if k + 1 < len(tokens) and tokens[k + 1].kind == "BEGIN":
        return True
    if before is None:
        return False
    if token.kind == "LSQB":
        return (
            before.kind == "FUNCTION"
            and (before.text[0].isupper() or before.text == "inv")
            and before.text != "Matrix"
        )
    if before.kind == "FUNCTION":
        return before.text != "matrix"
    return before.kind in ("CARET", "FRAC") or before.kind in ENDS_OPERAND


def _between(tokens: list[Lexeme], k: int, text: str, inside: _Bracket | None) -> str | None:
    """The terminal that belongs between an operand and the token at k."""
    before, token = tokens[k - 1], tokens[k]
    gap = text[before.end : token.start]
    operand = token.kind in STARTS_OPERAND
    # MATLAB's rule: "1 -2" is two entries, while "1 - 2" and "1-2" are one.
    signed = token.kind == "SIGN" and k + 1 < len(tokens) and tokens[k + 1].start == token.end
    if gap and (operand or signed):
        if inside and inside.kind == "LSQB":
            if signed and inside.parent and _is_padded_complex(before, tokens[k + 1]):
                return None
            if separator := _separator(inside, gap, token):
                return separator
        elif operand and before.kind == "RSQB" and token.kind == "LSQB" and "\n" in gap:
            return "_COMMA"
    if not operand:
        return None
    in_fraction = k > 1 and tokens[k - 2].kind == "FRAC"
    is_number = token.text[0] in "0123456789." and not in_fraction
    wrapped = "\n" in gap and before.kind == "TERM" and not (inside and inside.kind == "BEGIN")
    if "\n" in gap and inside is None and not _continues(tokens, k):
        cause = "this line could start a new term or go on with a product: write + or *"
        raise ReadError(f"an operator is missing: {cause}", token.start)
    if token.kind == "TERM" and (is_number or wrapped):
        raise ReadError(f"an operator or a comma is missing before {token.text}", token.start)
    return "BESIDE"


def _continues(tokens: list[Lexeme], k: int) -> bool:
    """Whether all before token k is a coefficient, of kets or of a matrix in LaTeX."""
    if tokens[k].kind == "BEGIN":
        return True
    is_scalar = not any(isinstance(x.term, Name | Basis) or x.kind == "END" for x in tokens[:k])
    return is_scalar and any(isinstance(x.term, Basis) or x.kind == "BEGIN" for x in tokens[k:])


def _is_padded_complex(real: Lexeme, imag: Lexeme) -> bool:
    """Whether these are the parts of a complex number that NumPy prints as "1. +2.5j"."""
    return "." in real.text and real.text[-1] != "j" and "." in imag.text and imag.text[-1] == "j"


def _separator(inside: _Bracket, gap: str, token: Lexeme) -> str | None:
    outermost = inside.parent is None or inside.parent.kind == "LPAR"
    if "\n" in gap and outermost:
        return "_SEMICOLON"
    parent = inside.parent
    among_commas = parent and parent.kind == "LSQB" and parent.commas and not inside.semicolons
    if inside.commas and not inside.semicolons:
        return None
    if inside.commas or among_commas:
        raise ReadError(
            "entries are separated by commas here, so this space is ambiguous: "
            "write a comma for a new entry, * for a product, or a space after a sign",
            token.start,
        )
    only_row = parent and parent.kind == "LSQB" and parent.lists == 1 and not inside.semicolons
    if only_row and inside.variables:
        cause = "this space could separate entries or factors: write a comma or *"
        raise ReadError(cause, token.start)
    return "_COMMA"
