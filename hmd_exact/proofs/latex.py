"""A document as LaTeX that needs only amsmath, and stays within the margins of an article."""

from __future__ import annotations

import re
from collections.abc import Iterable
from itertools import groupby

from .markup import END_OF_PROOF, SUBSCRIPTS, Equation, Heading, Item, Reference, Verbatim
from .typesetting import BREAK, typeset, with_breaks

_COMMANDS = {
    **{"≥": "geq", "≤": "leq", "∈": "in", "≠": "neq", "×": "times", "·": "cdot", "…": "dots"},
    **{"⟨": "langle", "⟩": "rangle", "‖": "Vert", "Σ": "sum", "√": "surd", "ℓ": "ell"},
    **{"α": "alpha", "θ": "theta", "λ": "lambda", "π": "pi", "ρ": "rho", "Δ": "Delta"},
}
_SIGNS = {"−": "-", "†": r"^\dagger ", "′": "'", ",": f",{BREAK}"}
_SYMBOLS = str.maketrans(_SIGNS | {c: f"\\{name} " for c, name in _COMMANDS.items()})
_LETTERS = str.maketrans({"–": "--", "ü": r"\"u", "ğ": r"\u{g}"})
_LOW, _HIGH = SUBSCRIPTS + "ᵢⱼₖₗ", "⁻¹²ᵐᵀ"
_LEVEL = str.maketrans(_LOW + _HIGH, "0123456789ijkl" + "-12mT")
_IN_FORMULA = re.compile(
    rf"_(?P<index>\w+)|(?P<low>[{_LOW}]+)|(?P<high>[{_HIGH}]+)|(?<=\d)e(?P<power>-\d+)"
    r"|(?P<word>[A-Za-z]{2,})"
)
_FORMS = {
    "index": r"_{{\mathrm{{{}}}}}",
    "low": "_{{{}}}",
    "high": "{{}}^{{{}}}",
    "power": r"\cdot 10^{{{}}}",
    "word": r"\operatorname{{{}}}",
}

# In points, for the narrowest standard text: an article at 10pt has 345, and at 12pt 325 of these.
_TEXT_WIDTH, _BRACKETS_AND_NAME = 325, 55
_STYLES = (("", 1.0, 10), (r"\scriptstyle ", 0.85, 6))
"""How to set a cell, by how much that shrinks it, and the gap between columns."""


def as_latex(items: Iterable[Item]) -> str:
    lines = [r"\begingroup\sloppy"]
    for kind, run in groupby(items, type):
        group = list(run)
        if kind is Equation:
            equations = " \\hspace{1.5em}\n".join(
                _equation(x) for x in group if isinstance(x, Equation)
            )
            lines.append(
                f"\\begin{{center}}\\lineskip=6pt\\lineskiplimit=6pt\n{equations}\n\\end{{center}}"
            )
        for item in group:
            if isinstance(item, Heading):
                lines.append(f"\n\\paragraph{{{item.text}.}}")
            elif isinstance(item, Verbatim):
                style = r"\footnotesize\ttfamily " + _escaped(item.text)
                lines.append(f"\\begin{{flushleft}}{style}\\end{{flushleft}}")
            elif isinstance(item, Reference):
                lines.append(f"\\mbox{{}}\\par\\noindent[{item.label}] {_sentence(item.text)}")
            elif item == END_OF_PROOF:
                lines.append(r"\hspace*{\fill}\rule{1.2ex}{1.2ex}")
            elif isinstance(item, str):
                lines.append(_sentence(item))
    return "\n".join([*lines, r"\par\endgroup"])


def as_document(body: str) -> str:
    opening = "\\documentclass{article}\n\\usepackage{amsmath}\n\\begin{document}\n"
    return f"{opening}{body}\n\\end{{document}}"


def _sentence(text: str) -> str:
    def formula(match: re.Match[str]) -> str:
        return f"${(_formula if match[1] == '$' else typeset)(match[2])}$"

    return re.sub(r"([$`])(.*?)\1", formula, text).translate(_LETTERS)


def _equation(equation: Equation) -> str:
    name, rows = _sentence(equation.name)[1:-1], equation.value
    if isinstance(rows, str):
        return f"${name} = {typeset(rows)}$"
    width = sum(max(map(_width, column)) for column in zip(*rows, strict=True))
    for style, shrinking, gap in _STYLES:
        if width * shrinking + gap * len(rows[0]) + _BRACKETS_AND_NAME <= _TEXT_WIDTH:
            lines = (" & ".join(style + typeset(cell) for cell in row) for row in rows)
            start = f"\\arraycolsep={gap // 2}pt\\begin{{array}}{{{'c' * len(rows[0])}}}"
            skip = "[3pt]" * any("/" in cell for row in rows for cell in row)
            cells = f" \\\\{skip} ".join(lines).replace(BREAK, " ")
            return f"\\mbox{{${name} = \\left({start} {cells} \\end{{array}}\\right)$}}"
    listed = ",$\\\\ $".join(f"[{typeset(', '.join(row))}]" for row in rows)
    return f"\\mbox{{}}\\\\ ${name} = [{listed}]$\\\\"


def _width(cell: str) -> float:
    """At least the width of an expression in points."""
    widths = {" ": 2.3, "+": 7.8, "-": 7.8, "*": 0, "^": 0, "_": 0, "m": 8.8, "w": 7.5, "/": 5}
    letters = sum(
        widths.get(c) or (0 if c in widths else 5 if c.isdigit() else 6 if c.islower() else 10.8)
        for c in cell
    )
    return letters + 7.3 * len(re.findall(r"\*\d", cell))


def _token(match: re.Match[str]) -> str:
    kind = str(match.lastgroup)
    if kind == "index" and not match[kind].isascii():
        return _FORMS["low"].format(match[kind])
    return _FORMS[kind].format(match[kind].translate(_LEVEL))


def _formula(text: str) -> str:
    return with_breaks(_IN_FORMULA.sub(_token, text).translate(_SYMBOLS))


def _escaped(text: str) -> str:
    codes = text.encode("ascii", "backslashreplace")
    spelled = [chr(c) if chr(c).isalnum() or c == 32 else f"\\symbol{{{c}}}" for c in codes]
    return BREAK.join("".join(spelled[k : k + 64]) for k in range(0, len(spelled), 64))
