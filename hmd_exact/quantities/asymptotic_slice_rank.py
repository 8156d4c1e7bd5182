"""The asymptotic slice rank."""

from __future__ import annotations

from typing import Any, Unpack, cast

from ..formats.inputs import as_tensor
from ..results import SliceRankResult
from ..search.settings import Options, settle
from ..solver.descent import by_descent
from ..solver.question import ask


def asymptotic_slice_rank(tensor: Any, **options: Unpack[Options]) -> SliceRankResult:
    """The minimum of F_θ over θ, with a θ that attains it to the accuracy asked for.

    >>> asymptotic_slice_rank([[[0, 1], [1, 0]], [[1, 0], [0, 0]]]).theta
    (Fraction(1, 3), Fraction(1, 3), Fraction(1, 3))
    """
    settings = settle(options)
    return cast(
        SliceRankResult, by_descent(ask("asymptotic-slice-rank", as_tensor(tensor)), settings)
    )
