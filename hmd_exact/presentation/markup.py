"""A document written once, and set as plain text or as LaTeX.

A plain string is a sentence of ours, with its formulas in Unicode between dollar signs. Anything
that came from a user is a Verbatim, which stays text in every output.
"""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Verbatim:
    text: str


@dataclass(frozen=True)
class Grid:
    """The formula `name` = a matrix of numerals."""

    name: str
    rows: list[list[str]]


Item = str | Heading | Verbatim | Grid

_COMMANDS = {
    **{"≥": "geq", "≤": "leq", "∈": "in", "≠": "neq", "×": "times", "·": "cdot", "⊗": "otimes"},
    **{"⟨": "langle", "⟩": "rangle", "⌈": "lceil", "⌉": "rceil", "‖": "Vert", "Σ": "sum"},
    **{"α": "alpha", "θ": "theta", "λ": "lambda", "μ": "mu", "ρ": "rho", "σ": "sigma"},
    **{"ω": "omega", "Δ": "Delta", "ε": "varepsilon", "ℓ": "ell", "…": "dots", "√": "surd"},
}
_SIGNS = {"−": "-", "†": r"^\dagger ", "↓": r"^\downarrow "}
_SYMBOLS = str.maketrans(_SIGNS | {c: f"\\{name} " for c, name in _COMMANDS.items()})
_LOW, _HIGH = "₀₁₂₃₄₅₆₇₈₉ᵢⱼₖ", "⁻¹²ᵐᵀ"
_LEVEL = str.maketrans(_LOW + _HIGH, "0123456789ijk" + "-12mT")
_TOKEN = re.compile(
    rf"_(?P<index>\w+)|(?P<low>[{_LOW}]+)|(?P<high>[{_HIGH}]+)|(?<=\d)e(?P<power>-\d+)"
    r"|(?P<digits>\d{10}(?=\d))|(?P<words> ?(?:G-)?[A-Za-z]{2,}(?: [A-Za-z]+)*(?:[ :] ?)?)"
)


def subscript(number: int) -> str:
    return "".join(_LOW[int(digit)] for digit in str(number))


def as_text(items: Iterable[Item]) -> str:
    lines: list[str] = []
    for item in items:
        if isinstance(item, Heading):
            lines += [""] * bool(lines) + [item.text]
        elif isinstance(item, Verbatim):
            lines.append(f"    {item.text}")
        elif isinstance(item, Grid):
            widths = [max(map(len, column)) for column in zip(*item.rows, strict=True)]
            for k, row in enumerate(item.rows):
                label = " " * (len(item.name) + 2) if k else f"{item.name} ="
                lines.append(f"    {label} [{'  '.join(map(str.rjust, row, widths))}]")
        else:
            # A formula stays on one line.
            glued = re.sub(r"\$(.*?)\$", lambda match: match[1].replace(" ", "\0"), item)
            wrapped = textwrap.wrap(glued, 96, break_long_words=False, break_on_hyphens=False)
            lines += ["  " + line.replace("\0", " ") for line in wrapped]
    return "\n".join(lines)


def as_latex(items: Iterable[Item]) -> str:
    """The body of a document that loads amsmath."""
    lines = []
    for item in items:
        if isinstance(item, Heading):
            lines.append(f"\\paragraph{{{item.text}.}}")
        elif isinstance(item, Verbatim):
            lines.append(
                f"\\begin{{quote}}\\raggedright\\ttfamily {_escaped(item.text)}\\end{{quote}}"
            )
        elif isinstance(item, Grid):
            rows = " \\\\ ".join(" & ".join(row).replace("*", "") for row in item.rows)
            lines.append(
                f"\\[ {_formula(item.name)} = \\begin{{pmatrix}} {rows} \\end{{pmatrix}} \\]"
            )
        else:
            lines.append(re.sub(r"\$(.*?)\$", lambda match: f"${_formula(match[1])}$", item))
    return "\n".join(lines)


def _formula(text: str) -> str:
    def token(match: re.Match[str]) -> str:
        value = match[match.lastgroup or 0].translate(_LEVEL)
        return {
            "index": f"_{{\\mathrm{{{value}}}}}" if value.isascii() else f"_{{{value}}}",
            "low": f"_{{{value}}}",
            "high": f"{{}}^{{{value}}}",
            "power": f"\\cdot 10^{{{value}}}",
            "digits": f"{value}\\allowbreak ",
            "words": f"\\text{{{value}}}",
        }[match.lastgroup or ""]

    return _TOKEN.sub(token, text).translate(_SYMBOLS)


def _escaped(text: str) -> str:
    def spelled(character: str) -> str:
        if character in _COMMANDS or character in _HIGH:
            return f"${_formula(character)}$"
        codes = character.encode("ascii", "backslashreplace")
        return "".join(chr(c) if chr(c).isalnum() or c == 32 else f"\\symbol{{{c}}}" for c in codes)

    return "".join(map(spelled, text))
