"""A prime field that a text declares, such as GF(2) or ZZ/101."""

from __future__ import annotations

import re

from ..common.context import Context
from ..read_errors import ReadError, quoted
from . import rings

_PRIME_FIELD = re.compile(
    r"\b(?:GF|FiniteField|finite_field|Zmod|Integers|IntegerModRing|fpField) ?\( ?([0-9]{1,30}) ?\)"
    r"|\bZZ ?/ ?([0-9]{1,30})\b(?![.^*])"
)
_SINGULAR_RING = re.compile(r"(?<=\bring )\w+ ?= ?([0-9]{1,30})(?= ?,)")
_TITLE = re.compile(r"\A\s*[oO]ver (?:QQ|F_?([0-9]{1,30})) *:?\n")


def without_prime_field(text: str, context: Context) -> str:
    """The text with ℚ in place of its prime field, which is recorded. Offsets are kept."""
    if not any(mark in text for mark in ("F", "Z", "ring", "Integers", "field")):
        return text
    found = [*_PRIME_FIELD.finditer(text), *_SINGULAR_RING.finditer(text), *_TITLE.finditer(text)]
    primes = {int(match[match.lastindex]): match for match in found if match.lastindex}
    if not primes.keys() - {0}:
        return text
    prime, match = max(primes.items(), key=lambda item: item[0])
    if len(primes) > 1 or re.search(rf"\b{rings.NUMBERS}(?!\w)", _PRIME_FIELD.sub("", text)):
        cause = f"{quoted(match[0].strip())} is not the only ring of numbers here: declare just one"
        raise ReadError(cause, match.start())
    try:
        context.declare_modulus(prime)
    except ReadError as error:
        raise error.moved(match.start()) from None
    text = _PRIME_FIELD.sub(lambda x: "QQ".rjust(len(x[0])), text)
    text = _TITLE.sub(lambda x: re.sub(".", " ", x[0]), text)
    return _SINGULAR_RING.sub(lambda x: x[0][: -len(x[1])] + "0".rjust(len(x[1])), text)
