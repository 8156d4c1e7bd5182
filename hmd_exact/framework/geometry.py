"""The Q-gradient, the Bregman divergence and the descent, on any Hadamard manifold.

A differential is given by the Riemannian gradient, the vector that the metric pairs with it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from flint import fmpq

from ..arguments import Number, positive
from ..descent.arithmetic import Real
from ..descent.mirror import Precision
from ..errors import InputError
from .manifolds import Euclidean, Manifold, PositiveDefinite, Product
from .objective import Checked, Objective
from .precision import rounded

Field = Callable[[Any], Any]


def q_gradient(manifold: Manifold, gradient: Field, objective: Objective | Field, x: Any) -> Any:
    """The Q-gradient at x of the function with this Riemannian `gradient`.

    Q is an Objective, with one spectrum for each factor of a built-in manifold. On any manifold it
    may be the gradient of a holonomy-invariant function on the tangent space at the origin.
    """
    origin = manifold.origin
    slope = manifold.transport(x, origin, gradient(x))
    if callable(objective):
        return manifold.transport(origin, x, objective(slope))
    arithmetic = _arithmetic(manifold)
    spectra, vector_with = manifold._decompose(slope)  # type: ignore[attr-defined]
    spectra = [rounded(p, arithmetic) for p in spectra]
    slopes = Checked(objective, fmpq(1)).gradient(spectra, arithmetic)
    return manifold.transport(origin, x, vector_with(slopes))


def bregman_divergence(manifold: Manifold, f: Field, gradient: Field, x: Any, y: Any) -> Real:
    """f(x) − f(y) − ⟨grad f(y), log_y(x)⟩, which geodesic convexity makes nonnegative."""
    return f(x) - f(y) - manifold.inner(y, gradient(y), manifold.log(y, x))


def manifold_descent(
    manifold: Manifold,
    gradient: Field,
    objective: Objective | Field,
    step: Number,
    start: Any = None,
) -> Iterator[Any]:
    """The points x ← exp_x(−η·∇^Q f(x)) from `start` or the origin, without end. Not certified."""
    size = positive("the step", step)

    def points(x: Any) -> Iterator[Any]:
        while True:
            yield x
            x = manifold.exp(x, _scaled(q_gradient(manifold, gradient, objective, x), -size))

    return points(manifold.origin if start is None else start)


def _scaled(vector: Any, factor: fmpq) -> Any:
    if isinstance(vector, tuple):
        return tuple(_scaled(part, factor) for part in vector)
    array = np.asarray(vector)
    return array * int(factor.p) / int(factor.q) if array.dtype == object else array * float(factor)


def _arithmetic(manifold: Manifold) -> Precision:
    if isinstance(manifold, Product):
        return max(map(_arithmetic, manifold.factors), key=lambda own: own.context.prec)
    if isinstance(manifold, Euclidean | PositiveDefinite):
        return manifold._arithmetic
    raise InputError(
        "an Objective needs spectra, which only the built-in manifolds have: "
        "give Q's gradient at the origin as a function"
    )
