"""Limits on input, set above real use. Each is checked before the work it bounds."""

from __future__ import annotations

from collections.abc import Sequence
from math import prod

from flint import fmpz

from ..certificate.limits import MODULUS
from ..spelling.exact_entries import shape_text
from .read_errors import PastLimitError, ReadError, past_limit

FILE_BYTES = 2**29
"""The size of a file, before and after decompression."""
DENSE_ENTRIES = 2**24
AXES = 64
NESTING = 100
EXPONENT = 10_000
"""The exponent of a power, or of ten in scientific notation."""
EXPONENT_DIGITS = 10**7
"""The sum of the exponents of ten that lie outside the range of binary floats."""
INDEX_DIGITS = 18
EXPANSION_TERMS = 2_000_000
"""Products of terms formed while multiplying out a polynomial or a sum of kets."""
WEDGE_TERMS = 1_000_000
UNFORESEEN_TERMS = 50_000
"""Products beyond the estimate, caused by irrationals or by long numbers."""
KRUSKAL_PRODUCTS = 2**27
"""The rank of a Kruskal tensor times its number of entries."""
DENSITY_WORK = 2**25
"""The words in all the matrices formed while a density matrix is decomposed."""
DECLARED_VARIABLES = 100_000
NUMBER_BITS = 2**17
"""The size of a number made by arithmetic. A number written in full may be longer."""
TOTAL_BITS = 2**32
"""The size of all entries together, over their common denominator."""
_CHUNK = 2**22


def check_axes(count: int) -> None:
    if count > AXES:
        raise past_limit(f"a tensor with {count} axes is", AXES)


def check_shape(shape: Sequence[int]) -> None:
    check_axes(len(shape))
    if not shape:
        raise ReadError("a single number is not a tensor: write a 1×1 matrix as [[…]]")
    if min(shape) < 1:
        raise ReadError(f"the shape {shape_text(shape)} has an empty axis")


def check_dense(shape: Sequence[int]) -> None:
    check_shape(shape)
    if prod(shape) > DENSE_ENTRIES:
        raise past_limit(f"a dense {shape_text(shape)} tensor is", DENSE_ENTRIES, "entries")


def checked_modulus(modulus: int) -> int:
    if modulus > MODULUS:
        raise PastLimitError("the modulus is past the limit of 2^63")
    if not fmpz(modulus).is_prime():
        raise ReadError(f"the modulus {modulus} is not prime: of finite fields, only GF(p) is read")
    return modulus


def check_bytes(count: int) -> None:
    if count > FILE_BYTES:
        raise PastLimitError(f"the data is past the size limit of {FILE_BYTES >> 20} MiB")


def check_bits(count: int, opening: str = "over a common denominator the entries are") -> None:
    if count > TOTAL_BITS:
        raise past_limit(opening, TOTAL_BITS >> 23, "MiB")


def check_entry_count(text: str) -> None:
    """Refuse a table or a list with more entries than a dense tensor may have.

    They are counted at the speed of copying the text, before it is parsed.
    """
    if len(text) < 2 * DENSE_ENTRIES or "|" in text:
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
        if count > DENSE_ENTRIES:
            raise past_limit("the text is", DENSE_ENTRIES, "entries")
