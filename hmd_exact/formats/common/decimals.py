"""Telling rounded decimals from exact ones, and a true fraction from one that fits by chance."""

from __future__ import annotations

import re
from fractions import Fraction
from operator import mul

from ...exact.field import GAUSSIAN
from ...exact.tensor import Tensor

MAY_BE_ROUNDED = re.compile(r"\.[0-9]{2,}[1-9]|[1-9][0-9.]{11,}[1-9]")
"""Matches somewhere in every decimal that `looks_rounded`."""

_PARTS = re.compile(r"[-+]?([0-9]*)\.?([0-9]*)(?:[eE]([-+]?[0-9]{1,9}))?")
# MATLAB and PyTorch print four digits. Nobody types more than twelve.
_FEW_DIGITS, _MANY_DIGITS = 4, 13


def looks_rounded(text: str) -> bool:
    """Whether a decimal has as many digits as a program prints for an inexact number.

    >>> [looks_rounded(x) for x in ["0.7071", "1.0737418e+09", "0.03125", "1.234000e+03", "12.75"]]
    [True, True, False, False, False]
    """
    if not MAY_BE_ROUNDED.search(text) or (parts := _PARTS.fullmatch(text)) is None:
        return False
    whole, fraction, exponent = parts[1], parts[2], int(parts[3] or 0)
    digits, places = (whole + fraction).strip("0"), len(fraction.rstrip("0")) - exponent
    if places <= 0:
        # A whole number, which is exact if a double holds it and each of its digits is written.
        is_short = len(whole.lstrip("0")) + exponent < 16
        is_written = exponent <= len(fraction) and (is_short or len(digits) < _MANY_DIGITS)
        return len(digits) >= _FEW_DIGITS and bool(fraction or exponent) and not is_written
    if len(digits) >= _MANY_DIGITS:
        return True
    return len(digits) >= _FEW_DIGITS and int(digits) % 5 ** min(places, 20) != 0


def is_convincing(denominator_squared: int, tolerance: Fraction) -> bool:
    """Whether few numbers lie within the tolerance of a fraction with so small a denominator."""
    return 16 * denominator_squared * tolerance <= 1


def is_nearly_normalised(tensor: Tensor, total: int = 1) -> bool:
    """Whether the squared norm misses the total, but by no more than short decimals explain."""
    if not (scale := _rounding_scale(tensor)):
        return False
    parts, unit = tensor.layers(), tensor.denominator
    if any(max(part) > unit or min(part) < -unit for part in parts):
        return False
    excess = abs(sum(sum(map(mul, part, part)) for part in parts) - total * unit**2)
    # Rounding x by up to half a step moves x² by about |x| steps.
    return 0 < excess * scale <= unit * sum(sum(map(abs, part)) for part in parts)


def is_rounded_density(matrix: Tensor) -> bool:
    """Whether it has three places, or with two is nearly of trace 1 or nearly a pure state."""
    if not (scale := _rounding_scale(matrix)):
        return False
    # Rounding often keeps the trace. Halves of two places, such as 0.175, are usually meant.
    if matrix.denominator % 125 == 0:
        return True
    diagonal = [x for at, x, _ in matrix.nonzero() if at % (matrix.shape[0] + 1) == 0]
    excess = 2 * scale * abs(sum(diagonal) - matrix.denominator)
    return 0 < excess <= len(diagonal) * matrix.denominator or is_nearly_normalised(matrix)


def _rounding_scale(tensor: Tensor) -> int:
    """100 for decimals of two places and 1000 for more, unless they are binary fractions, or 0."""
    unit = tensor.denominator
    if unit % 5 or unit <= 10 or 10**_MANY_DIGITS % unit or tensor.field is not GAUSSIAN:
        return 0
    return 1000 if 100 % unit else 100
