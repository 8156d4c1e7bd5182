"""Standard streams that may be closed, full, or unable to show mathematics."""

from __future__ import annotations

import codecs
import io
import os
import sys
import unicodedata
from contextlib import suppress

_SPELLINGS = {
    **{"∈": "in", "×": "x", "−": "-", "≥": ">=", "≤": "<=", "≈": "~", "‖": "||", "·": "*"},
    **{"²": "^2", "√": "sqrt", "†": "^H", "⟨": "<", "⟩": ">", "⌊": "floor(", "⌋": ")"},
    **{"Σ": "sum", "─": "-", "→": "->", "ᵃ": "^a", "∎": "QED", "′": "'", "ᵀ": "^T"},
}


def prepare() -> None:
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:
            setattr(sys, name, open(os.devnull, mode))  # noqa: SIM115
    codecs.register_error("spelled", _spelled)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="spelled")


def remark(line: str) -> None:
    """Write a line to standard error. Losing it must not cost the answer."""
    try:
        print(line, file=sys.stderr, flush=True)
    except OSError:
        abandon(sys.stderr.fileno())


def abandon(descriptor: int) -> None:
    """Send a failed stream nowhere, so that Python's last flush does not fail too."""
    with suppress(OSError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)


def _spelled(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    character = error.object[error.start]
    greek = unicodedata.name(character, "").partition("GREEK SMALL LETTER ")[2].lower()
    plain = _SPELLINGS.get(character) or greek or unicodedata.normalize("NFKC", character)
    return plain.encode("ascii", "backslashreplace").decode(), error.start + 1
