"""The Moreau envelope, which makes any convex function smooth."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from flint import fmpq

from ..arguments import Number, positive
from ..descent.arithmetic import Array, Real
from ..descent.mirror import Precision
from ..errors import InputError
from ..symbolic.numbers import to_fraction
from .objective import CheckedObjective, Objective
from .precision import given_real, per_factor, precision, rounded


def moreau_envelope(
    objective: Objective,
    smoothing: Number,
    *,
    prox: Callable[[list[Array], Real, Any], Any] | None = None,
) -> Objective:
    """min over q of φ(q) + ‖p − q‖²/(2λ), for λ = `smoothing`. Its smoothness is 1/λ.

    `prox(p, λ, ctx)` returns the minimising q. Without it φ must be finite everywhere, its
    `gradient` may be any subgradient, and q is searched for, to about half the working digits.
    """
    parameter, checked = positive("the smoothing", smoothing), CheckedObjective(objective, fmpq(1))
    if prox is not None and not callable(prox):
        raise InputError("prox must be a function of p, λ and ctx")
    latest: dict[Any, tuple[Real, list[Array]]] = {}

    def envelope(p: list[Array], context: Any) -> tuple[Real, list[Array]]:
        """The value and the gradient. The last point is cached, as the iteration needs both."""
        key = context, tuple(tuple(row) for row in p)
        if key not in latest:
            arithmetic = precision("double" if isinstance(context.one, float) else context.dps)
            scale, p = arithmetic.number(parameter), [rounded(row, arithmetic) for row in p]
            if prox is None:
                nearest = _proximal_point(checked, p, scale, arithmetic)
            else:
                rows = prox([row.copy() for row in p], scale, arithmetic.context)
                pairs = zip(per_factor("prox", rows, len(p)), p, strict=True)
                nearest = [given_real("a row of prox", q, x.shape, arithmetic) for q, x in pairs]
            slopes = [(x - q) / scale for x, q in zip(p, nearest, strict=True)]
            penalty = sum(np.dot(slope, slope) for slope in slopes) * scale / 2
            latest.clear()
            latest[key] = checked.value(nearest, arithmetic) + penalty, slopes
        return latest[key]

    return Objective(
        lambda p, context: envelope(p, context)[0],
        lambda p, context: [slope.copy() for slope in envelope(p, context)[1]],
        smoothness=to_fraction(1 / parameter),
    )


def _proximal_point(
    objective: CheckedObjective, spectra: list[Array], scale: Real, arithmetic: Precision
) -> list[Array]:
    """The ellipsoid method, which converges linearly however many kinks φ has."""
    start, cuts = np.concatenate(spectra), np.cumsum([len(p) for p in spectra])[:-1]

    def subgradient(q: Array) -> Array:
        slopes = objective.gradient(np.split(q, cuts), arithmetic)
        return np.concatenate(slopes) + (q - start) / scale

    # The ellipsoid is centre + axes·(unit ball). The formulas for a plane also serve on a line.
    n, first = max(2, len(start)), subgradient(start)
    radius = scale * arithmetic.sqrt(np.dot(first, first))
    centre, axes = start, rounded(np.eye(len(start)), arithmetic) * radius
    across = n / arithmetic.context.sqrt(n * n - 1)
    along, tolerance = arithmetic.number(fmpq(n, n + 1)), arithmetic.epsilon * radius**2 / scale
    for _ in range(2 * n * (n + 1) * (arithmetic.context.prec + 8)):
        direction = subgradient(centre) @ axes
        # By convexity no point of the ellipsoid improves on the centre by more than this.
        gap = arithmetic.sqrt(np.dot(direction, direction))
        if gap <= tolerance:
            break
        direction = direction / gap
        shift = axes @ direction
        centre = centre - shift / (n + 1)
        axes = axes * across + np.outer(shift * (along - across), direction)
    return np.split(centre, cuts)
