"""An expression of a proof as LaTeX, which is built from its structure.

The grammar takes what the package writes, and fails on anything else.

>>> print(typeset("2^(2/3)*x1 - 1/2*sqrt(1 + sqrt(2))").replace(BREAK, ""))
2^{2/3}x_{1} - \\tfrac{1}{2}\\sqrt{1 + \\sqrt{2}}
"""

from __future__ import annotations

import re
from functools import cache
from typing import Any

from lark import Lark, Transformer, v_args

from ..formats.names import GREEK
from .markup import subscripted

BREAK = r"\allowbreak "

_GRAMMAR = r"""
?start: items | items "=" items -> equation
items: sum ("," sum)*
sum: SIGN? product (SIGN product)*
?product: power | product "*" power -> times | product "/" power -> over
?power: atom | atom EXPONENT
?atom: NUMBER -> number
     | NAME -> name
     | KET -> ket
     | "(" items ")" -> group
     | FUNCTION items ")" -> call

SIGN: /[-+]/
EXPONENT: /\^(-?\d+|\(-?\d+(\/\d+)?\))/
NUMBER: /\d+(\.\d+)?i?/
FUNCTION.2: /(sqrt|exp|cos|sin|root)\(/
NAME: /[A-Za-z]\w*/
KET: /\|[\d,]*>/
%ignore " "
"""
# LaTeX has no command for a Greek letter that looks like a Latin one.
_CAPITALS = ("Gamma", "Delta", "Theta", "Lambda", "Xi", "Sigma", "Upsilon", "Phi", "Psi", "Omega")
_LETTERS = {x for x in GREEK if x.islower() or x in _CAPITALS} - {"omicron", "lamda"}
# A line cannot break within a stacked fraction or under a root sign.
_STACKED_DIGITS, _UNDER_ROOT = 20, 60


def typeset(expression: str) -> str:
    latex: Any = _parser().parse(expression)
    return with_breaks(latex)


def with_breaks(latex: str) -> str:
    """Let a line break within a long number."""
    return re.sub(r"\d{24}(?=\d)", lambda digits: digits[0] + BREAK, latex)


class _Quotient(str):
    """Written with a slash, so that a factor after it would join the denominator."""


@v_args(inline=True)
class _Setter(Transformer[Any, str]):
    def equation(self, left: str, right: str) -> str:
        return f"{left} = {right}"

    def items(self, *parts: str) -> str:
        return f",{BREAK}".join(parts)

    def sum(self, *parts: str) -> str:
        return " ".join(parts).replace("- ", "-", parts[0] == "-")

    def times(self, left: str, right: str) -> str:
        left = f"({left})" if isinstance(left, _Quotient) else left
        joint = r"\cdot " if right[0].isdigit() else "" if left.isdigit() else BREAK
        return left + joint + right

    def over(self, left: str, right: str) -> str:
        if all(x.isdigit() and len(x) <= _STACKED_DIGITS for x in (left, right)):
            return rf"\tfrac{{{left}}}{{{right}}}"
        return _Quotient(f"{left}/{right}")

    def power(self, base: str, exponent: str) -> str:
        return f"{base}^{{{exponent.strip('^()')}}}"

    def number(self, digits: str) -> str:
        return str(digits)

    def name(self, name: str) -> str:
        stem, *indices = subscripted(name).split("_")
        word = stem if len(stem) == 1 else rf"\mathrm{{{stem}}}"
        letter = f"\\{stem} " if stem in _LETTERS else word
        return f"{letter}_{{{','.join(indices)}}}" if indices else letter

    def ket(self, ket: str) -> str:
        return rf"\lvert {self.items(*ket[1:-1].split(','))}\rangle "

    def group(self, inside: str) -> str:
        return f"({inside})"

    def call(self, opening: str, inside: str) -> str:
        if opening == "root(":
            return rf"\operatorname{{root}}({inside})"
        if opening != "sqrt(":
            return f"\\{opening}{inside})"
        is_short = len(bare := inside.replace(BREAK, " ")) <= _UNDER_ROOT
        return rf"\sqrt{{{bare}}}" if is_short else f"(({inside})^{{1/2}})"


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr", transformer=_Setter())
