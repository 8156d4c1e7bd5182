"""Counting the entries of a long text at the speed of copying it, to refuse it before parsing."""

from __future__ import annotations

from .. import input_limits
from ..read_errors import past_limit

_CHUNK = 2**22


def check_entry_count(text: str) -> None:
    """Refuse a table or a list with more entries than a dense tensor may have."""
    if len(text) < 2 * input_limits.DENSE_ENTRIES or "|" in text:
        return
    has_decimal_commas = (";" in text or "\t" in text) and "[" not in text and "{" not in text
    gaps = b" \t\n;&[]{}" + b"," * (not has_decimal_commas)
    kinds = bytes(b" "[0] if k in gaps else b"+a"[k not in b"+-*/^("] for k in range(256))
    count = 0
    for start in range(0, len(text), _CHUNK):
        before = text[start - 1] if start else " "
        outline = (
            (before + text[start : start + _CHUNK]).encode("ascii", "replace").translate(kinds)
        )
        # An entry starts after a gap, with an operand or a sign, unless an operator went before.
        count += outline.count(b" a")
        if b"+" in outline:
            count += outline.count(b" +a") - outline.count(b"+ a") - outline.count(b"+ +a")
        if count > input_limits.DENSE_ENTRIES:
            raise past_limit("the text is", input_limits.DENSE_ENTRIES, "entries")
