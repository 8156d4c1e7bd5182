"""Tensor scaling."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, Literal, Unpack, cast

from ..arguments import Number, positive
from ..formats.inputs import as_scaling_input
from ..results import ScalingResult
from ..search.settings import Options, settle
from ..solver.descent import by_descent
from ..solver.question import ask


def scale(
    tensor: Any,
    epsilon: Number | None = None,
    *,
    tuple: bool = False,
    schedule: Literal["adaptive", "theorem"] = "adaptive",
    **options: Unpack[Options],
) -> ScalingResult:
    """Matrices that bring every marginal within ε of uniform, or the proof that not every ε can be.

    The distance is the trace norm. ε defaults to 10^−digits.

    >>> result = scale([[[1, 2], [3, 4]], [[5, 6], [7, 9]]], "1e-9")
    >>> result.scalable, result.error < 1e-9
    (True, True)
    """
    settings = settle(options, schedule, epsilon)
    if settings.epsilon is None:
        settings = replace(settings, epsilon=positive("epsilon", f"1e-{settings.digits}"))
    question = ask("scale", as_scaling_input(tensor, is_tuple=tuple), is_tuple=tuple)
    return cast(ScalingResult, by_descent(question, settings))
