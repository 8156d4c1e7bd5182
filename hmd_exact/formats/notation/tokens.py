"""Tokens: classifying words, numbers and kets as operands or functions."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from .. import input_limits, names
from ..common import scalars
from ..common.context import Context
from ..read_errors import ReadError, quoted
from . import terms
from .functions import FUNCTIONS, ROOTS
from .terms import Term

CLOSER = {"LPAR": "RPAR", "LSQB": "RSQB", "LBRACE": "RBRACE", "LANGLE": "RANGLE", "BEGIN": "END"}
STARTS_OPERAND = frozenset(CLOSER) | {"TERM", "FUNCTION", "FRAC"}
ENDS_OPERAND = frozenset(CLOSER.values()) | {"TERM"}

_SUPERSCRIPTS = str.maketrans("⁺⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "+-0123456789")
_LATEX = re.compile(r"\\[a-zA-Z]|[_^]\{")
_DECORATION = re.compile(r"^\w+\.|\\(?:mathrm|mathbf|text)\s*")
_FONT = re.compile(r"\\(?:mathrm|mathbf|text)")
_LATEX_SPACE = re.compile(r"~|\\ |\$")
_CALLED = re.compile(r"\(|\[|\{")
_INDICES = re.compile(r"\s*\(\s*[0-9]+\s*[,)]")
_ONE_NAME = re.compile(r"\(([^\W\d]\w*)\)")
_ARGUMENT = re.compile(r"\s*(?:\\left\s*)?[(\[{]")
_THOUSANDS = re.compile(r"(?<=[0-9],)0[0-9]{2}")
_LETTER = re.compile("[a-hk-zA-HJ-Z]")
_OTHER_BASE = re.compile(r"0[xob][0-9]")
_AMBIGUITIES = {
    r"/ ?[0-9]+ ?//|// ?[0-9]+ ?//": "systems differ on this fraction: write parentheses",
    r"/ ?[0-9.]+im\b": "Julia divides by the im too: write *im for an imaginary fraction",
    r"\+\+": "++ could be a direct sum, which is not read",
    r"(?<=[,{])\s*--[a-zA-Z]": "-- could be two signs or a comment, which needs a space after it",
    r"\\sqrt\s*\[(?![0-9]{1,4}\])": "write this root as a power, such as 2^{1/3}",
    r"\\(?:cos|sin|tan)(?![a-zA-Z])(?!\s*(?:[(\[{]|\\(?:left|[dt]?frac)))": (
        "it is unclear where this function's argument ends: use parentheses"
    ),
    r"\^\{\([0-9]+\)\}": "this could be a power or a label: write x^2 or x_2",
    r"(?<=[0-9])(?<![_^][0-9]) ?\\[dt]?frac ?(?:\{[0-9]+\}|[0-9]){2}": (
        "this could be a mixed number or a product: write + or \\cdot"
    ),
}
_AMBIGUOUS = re.compile("|".join(f"({pattern})" for pattern in _AMBIGUITIES))
_NOT_NUMBERS = frozenset(
    ["nan", "inf", "infinity", "infty", "oo", "zoo", "null", "none", "true", "false"]
) | {"indeterminate", "complexinfinity", "undefined", "missing", "nothing"}
_CONSTANTS = frozenset(
    ["GoldenRatio", "golden_ratio", "EulerGamma", "euler_gamma", "Catalan", "Degree"]
)
_SUFFIX = re.compile(r"(?<=[0-9.])(?:[bdDf][-+]?[0-9]|p[0-9]{2})")
LONGEST_PRODUCT = 4
"""Any longer run of letters is more likely to be a word than a product."""
_OPERATIONS = frozenset(
    "transpose adjoint conj conjugate det trace tr log ln abs eye ones zeros".split()  # noqa: SIM905
)


class Lexeme(NamedTuple):
    """A terminal of the grammar, with its span in the text and, for an operand, its meaning."""

    kind: str
    text: str
    start: int
    end: int
    term: Term | None = None


def classify_tokens(raw: Iterable[Lexeme], text: str, context: Context) -> Iterator[Lexeme]:
    """The lexer's tokens, with each word, number and ket turned into an operand or a function."""
    if suspect := _AMBIGUOUS.search(text):
        causes = zip(_AMBIGUITIES.values(), suspect.groups(), strict=True)
        raise ReadError(next(cause for cause, found in causes if found), suspect.start())
    latex = context.scope.is_latex or _LATEX.search(text) is not None
    quote = before = ""
    end, has_point, arguments = 0, False, _RootArguments(context)
    for token in raw:
        context = arguments.context_of(token)
        if token.start > end:
            _check_gap(text, end, token, latex)
        end = token.end
        glued = before == "NUMBER" and text[token.start - 1].isdigit()
        context.has_star |= token.kind == "STAR"
        if token.kind == "NUMBER":
            has_point = "." in token.text
        elif before == "NUMBER" and _SUFFIX.match(text, token.start):
            context.suffixes.update([token.text] if has_point or token.text[0] == "p" else [])
        if token.text == "//":
            context.convention("// is read as Julia's fraction bar, not as division with rounding")
        if glued and token.text in ("i", "I") and token.text not in context.declared:
            context.name_offsets.setdefault("2" + token.text, token.start)
            yield token._replace(kind="TERM", term=terms.Constant(scalars.UNIT, token.start))
        elif token.kind == "WORD":
            yield from _word(token, text, latex, context)
        elif token.kind == "NUMBER":
            _check_number(token, text, before == "SLASH", context)
            yield from _number(token, before == "FRAC", context)
        elif token.kind == "RADICAL":
            order = terms.Constant((int(re.sub("[^0-9]", "", token.text)), 0, 1), token.start)
            yield token._replace(kind="FUNCTION", text="root", term=order)
        elif token.kind == "KET":
            yield token._replace(kind="TERM", term=_ket(token))
        elif token.kind == "SUPERSCRIPT":
            exponent = scalars.integer(token.text.translate(_SUPERSCRIPTS)), 0, 1
            yield token._replace(kind="CARET")
            yield token._replace(kind="TERM", term=terms.Constant(exponent, token.start))
        elif token.kind == "QUOTE":
            if not quote and before in ("WORD", "RSQB", "RPAR") and text[token.start - 1].strip():
                raise ReadError("a transpose or a prime (') is not read", token.start)
            quote = "" if quote else token.text
            yield token._replace(kind="LPAR" if quote else "RPAR")
        else:
            yield token
        before = token.kind


class _RootArguments:
    """The approximation in root(x^2 - 2, 1.414) is no entry, to be noted or rationalized."""

    def __init__(self, context: Context) -> None:
        self._context, self._before = context, ""
        self._open: list[str] = []

    def context_of(self, token: Lexeme) -> Context:
        if token.kind in CLOSER:
            self._open.append("first" if self._before in ROOTS else "")
        elif token.kind in CLOSER.values():
            self._open[-1:] = []
        elif token.kind == "_COMMA" and self._open[-1:] == ["first"]:
            self._open[-1] = "second"
        self._before = token.text.rpartition(".")[2]
        is_apart = token.kind == "NUMBER" and "second" in self._open
        return Context() if is_apart else self._context


def _check_gap(text: str, start: int, token: Lexeme, latex: bool) -> None:
    """Refuse what the lexer skipped as LaTeX's layout, where it may be an operator."""
    for mark in _LATEX_SPACE.finditer(text, start, token.start):
        if text.startswith("~=", mark.start()):
            raise ReadError("~= is an inequality, which is not read", mark.start())
        if not latex and (start or mark[0] != "$"):
            cause = f"{mark[0].strip()} is read only as layout in LaTeX, not as an operator"
            hint = ": write an inverse as x^-1" * (mark[0] != "$")
            raise ReadError(cause + hint, mark.start())


def _check_number(token: Lexeme, text: str, divides: bool, context: Context) -> None:
    if _THOUSANDS.match(text, token.start) or _OTHER_BASE.match(text, token.start):
        cause = "a number is written in base ten, with no separator for thousands"
        raise ReadError(cause, token.start)
    if "e" in token.text and (letter := _LETTER.match(text, token.end)):
        context.convention(f"in {token.text}{letter[0]}, e starts the exponent of a number", "2e")
    if divides and token.text[-1] in "jJ":
        cause = f"write 1/({token.text}) to divide by it, or *i for an imaginary fraction"
        raise ReadError(cause, token.start)
    if divides and text[token.end : token.end + 1].isalpha():
        context.convention("a fraction is a coefficient: 1/2x is x/2, and 1/2i is i/2")


def _number(token: Lexeme, after_frac: bool, context: Context) -> Iterator[Lexeme]:
    if after_frac and len(token.text) > 1:
        # \frac12 is a half.
        if len(token.text) > 2:
            raise ReadError("it is unclear where this fraction ends: use braces", token.start)
        yield from _number(token._replace(text=token.text[0]), False, context)
        yield from _number(token._replace(text=token.text[1:]), False, context)
        return
    written = token.text
    if not written.isdigit():
        written = re.sub(r"`[0-9.]*|p53", "", written).replace("*^", "e").lower().replace("d", "e")
        for letter in re.findall(r"[dDeEjJp]", token.text):
            context.name_offsets.setdefault("2" + letter, token.start)
    try:
        real = written.rstrip("jJ")
        value = context.decimal(real) if real == written else context.complex("0", real)
    except ReadError as error:
        raise error.moved(token.start) from None
    if value is None:
        raise ReadError(f"{quoted(token.text)} is not a number", token.start)
    yield Lexeme("TERM", token.text, token.start, token.end, terms.Constant(value, token.start))


def _ket(token: Lexeme) -> terms.Basis:
    label = re.sub(r"[^0-9,\s]", "", token.text).strip()
    parts = re.split(r"\s*,\s*|\s+", label.removesuffix(","))
    if len(parts) == 1 and "," not in label:
        parts = list(label)
    if not parts or not all(0 < len(part) <= input_limits.INDEX_DIGITS for part in parts):
        raise ReadError(f"{quoted(token.text)} is not a ket such as |01> or |0,12>", token.start)
    return terms.Basis(tuple(map(int, parts)), token.start)


def _word(token: Lexeme, text: str, latex: bool, context: Context) -> Iterator[Lexeme]:
    word = _DECORATION.sub("", token.text)
    if not (name := names.canonical(word)):
        raise ReadError(f"{token.text} is read only on one letter: write 0, 1 or x", token.start)
    stem = names.stem(name)
    if stem in names.GREEK and word.startswith(stem) and name not in context.declared:
        if latex and len(stem) == 2:
            cause = (
                f"{stem} could be a Greek letter or a product: write \\{stem} or {' '.join(stem)}"
            )
            raise ReadError(cause, token.start)
        context.spelled_out.add(name)
    if name in context.declared and "." not in token.text:
        yield _operand(token, name, context)
    elif name in FUNCTIONS and _is_call(name, token, text, context):
        yield token._replace(kind="FUNCTION", text=name)
    elif stem == "√" or (stem == "sqrt" and name != stem):
        # \sqrt2 and √2 are lexed as one word.
        yield token._replace(kind="FUNCTION", text="sqrt")
        yield from _number(token._replace(text=name.removeprefix(stem)), False, context)
    elif word[0] == "\\" and stem not in names.GREEK:
        raise ReadError(f"the LaTeX command {word} is not understood", token.start)
    elif latex and re.search(r"_[a-zA-Z]{2}", word):
        cause = f"it is unclear where the subscript of {word} ends: use braces"
        raise ReadError(cause, token.start)
    elif name in _OPERATIONS or (name in FUNCTIONS and names.is_word(name)):
        cause = (
            "needs its argument in parentheses" if name in FUNCTIONS else "is not a known function"
        )
        raise ReadError(f"{name} {cause}; to make it a variable, use --variables", token.start)
    elif name.lower() in _NOT_NUMBERS:
        raise ReadError(f"{name} is not a finite number", token.start)
    elif names.is_word(stem) and (pieces := _letters(name, latex, context)):
        for k, piece in enumerate(pieces):
            end = token.end if k == len(pieces) - 1 else token.start + k + 1
            yield _operand(Lexeme("TERM", piece, token.start + k, end), piece, context)
    elif names.is_word(stem) and _CALLED.match(text, token.end):
        is_product = len(name) <= LONGEST_PRODUCT and text.startswith(
            f"{name.lower()}(", token.start
        )
        advice = "for a product, write *" if is_product else "give what it evaluates to"
        raise ReadError(f"{token.text}(…) is not a known function; {advice}", token.start)
    elif name in _CONSTANTS or ("." in token.text and not _is_library_constant(name, token, text)):
        cause = f"{token.text} is not a known number; entries are algebraic numbers"
        raise ReadError(cause, token.start)
    else:
        if text[token.end : token.end + 1] == "(" and _INDICES.match(text, token.end):
            cause = f"{name}(…) could be a product or an indexed variable: write * or {name}_1"
            raise ReadError(cause, token.start)
        if name in ("f", "g", "h") and text[token.end : token.end + 1] == "(":
            context.convention(f"{name}(…) is a product, not a function", "calls")
        yield _operand(token, name, context)


def _is_library_constant(name: str, token: Lexeme, text: str) -> bool:
    is_exponential = name in ("e", "E") and text.startswith("**", token.end)
    return is_exponential or name in (*names.UNITS, *names.PI)


def _is_call(name: str, token: Lexeme, text: str, context: Context) -> bool:
    if name == "E" and (argument := _ONE_NAME.match(text, token.end)):
        return names.canonical(argument[1]) in context.parameters
    if name in ("e", "E"):
        return text[token.end : token.end + 1] == "(" and bool(_INDICES.match(text, token.end))
    return token.text[0] in "\\√∛" or bool(_ARGUMENT.match(text, token.end))


def _letters(name: str, latex: bool, context: Context) -> list[str]:
    """The factors of xy, where it is known to be a product."""
    stem, declared = names.stem(name), context.declared
    # Macaulay2 prints its imaginary unit ii before the variables.
    *pieces, last = re.findall("." if latex or "i" in declared else "^ii|.", stem)
    pieces.append(name[len(stem) - len(last) :])
    if stem.lower() == "id" and "d" not in declared:
        return []
    if latex or all(x in declared or x in ("i", "ii") or _short_power(x, context) for x in pieces):
        return pieces
    is_short = len(pieces) <= LONGEST_PRODUCT or pieces == sorted(pieces)
    multiplies = context.options.format == "polynomial" or context.scope.is_compact
    if not multiplies or name == "im" or not is_short:
        return []
    context.convention(f"single letters multiply: {name} is {'*'.join(pieces)}", "letters")
    return pieces


def _short_power(name: str, context: Context) -> int:
    """The exponent in x3, if a ring or --variables has x and not x3. Otherwise 0."""
    letter, declared = name[0], context.declared
    is_listed = letter in declared and letter not in context.scope.symbols
    is_short = is_listed and name not in declared and letter not in context.parameters
    return int(name[1:]) if is_short and names.has_exponent(name) else 0


def named(name: str, at: int | None, context: Context) -> Term:
    """The variable of this name, or the value that --set gives to it."""
    if (value := context.parameters.get(name)) is None:
        return terms.Name(name, at)
    context.used_parameters.add(name)
    return terms.Constant(value, at) if isinstance(value, tuple) else terms.Add([value], at)


def _operand(token: Lexeme, name: str, context: Context) -> Lexeme:
    if exponent := _short_power(name, context):
        note = f"a name such as {name} is a power: {name[0]}^{exponent}"
        context.note(note, "powers", caveat=None if context.scope.rings else note)
        base = _operand(token, name[0], context).term
        assert base is not None
        power = terms.Power(base, terms.Constant((exponent, 0, 1)), token.start)
        return Lexeme("TERM", token.text, token.start, token.end, power)
    term = named(name, token.start, context)
    if name not in context.declared:
        if name in names.UNITS:
            term = terms.Constant(scalars.UNIT, token.start)
        elif name in names.PI:
            term = terms.Irrational("pi", token.start)
    font = match[0] if (match := _FONT.match(token.text)) else ""
    if context.fonts.setdefault(name, font) != font:
        cause = f"{name} occurs in two fonts: use one, or two names for two variables"
        raise ReadError(cause, token.start)
    context.name_offsets.setdefault(name, token.start)
    return Lexeme("TERM", token.text, token.start, token.end, term)
