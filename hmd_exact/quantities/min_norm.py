"""The point of the moment polytope nearest to the origin, and semistability."""

from __future__ import annotations

from typing import Any, Literal, Unpack, cast

from ..arguments import Number
from ..formats.inputs import as_tensor
from ..results import MinNormResult
from ..search.settings import Options, settle
from ..solver.descent import by_descent
from ..solver.question import ask


def min_norm(
    tensor: Any,
    *,
    symmetric: bool = False,
    tuple: bool = False,
    schedule: Literal["adaptive", "theorem"] = "adaptive",
    epsilon: Number | None = None,
    **options: Unpack[Options],
) -> MinNormResult:
    """min ‖p‖² over the moment polytope, its point, and whether the tensor is semistable.

    >>> result = min_norm([[[0, 1], [1, 0]], [[1, 0], [0, 0]]])
    >>> result.exact, result.point[0], result.semistable
    (Fraction(5, 3), (Fraction(2, 3), Fraction(1, 3)), False)
    """
    settings = settle(options, schedule, epsilon)
    question = ask("min-norm", as_tensor(tensor), is_tuple=tuple, symmetric=symmetric)
    return cast(MinNormResult, by_descent(question, settings))
