"""Derksen's G-stable rank."""

from __future__ import annotations

from typing import Any, Literal, Unpack

from ..arguments import Number
from ..formats.inputs import as_tensor
from ..results import Result
from ..search.settings import Options, settle
from ..solver.descent import by_descent
from ..solver.question import PerMode, ask


def stable_rank(
    tensor: Any,
    alpha: PerMode = None,
    *,
    tuple: bool = False,
    schedule: Literal["adaptive", "theorem"] = "adaptive",
    epsilon: Number | None = None,
    **options: Unpack[Options],
) -> Result:
    """The G-stable rank: the maximum of min α/max p over the moment polytope. α defaults to ones.

    >>> stable_rank([[[0, 1], [1, 0]], [[1, 0], [0, 0]]])
    <stable-rank = 3/2, certified>
    """
    settings = settle(options, schedule, epsilon)
    return by_descent(
        ask("stable-rank", as_tensor(tensor), is_tuple=tuple, coefficients=alpha), settings
    )
