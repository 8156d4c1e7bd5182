"""The capacity: the infimum of ‖b·v‖ / Π b_ii^p_i over triangular b with a positive diagonal."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from flint import fmpq

from ..arguments import whole
from ..descent.arithmetic import Array, Real
from ..descent.mirror import Iterate, Space, iterates
from ..descent.moment import norm_squared
from ..spelling.numbers import to_fmpq
from .objective import CheckedObjective, Objective
from .representations.representation import Representation, exact_vector
from .updates import Anchored
from .working_precision import (
    WORKING_DIGITS,
    Digits,
    cholesky,
    given_real,
    per_factor,
    precision,
    spectral,
)

_ZERO_OBJECTIVE = CheckedObjective(Objective(lambda p, context: 0, lambda p, context: p), fmpq(1))


@dataclass(frozen=True, repr=False)
class Estimate:
    """An upper estimate of an infimum, and the gradient's norm there. It is not certified."""

    certified: ClassVar[bool] = False

    value: Real
    residual: Real
    converged: bool

    def __repr__(self) -> str:
        falling = "" if self.converged else " and falling"
        return f"<about {float(self.value):.12g}{falling}, not certified>"


def log_capacity(
    representation: Representation,
    vector: Any,
    p: Any,
    *,
    max_steps: int = 1000,
    digits: Digits = WORKING_DIGITS,
) -> Estimate:
    """log cap_p(v): half the infimum of the Kempf–Ness function plus diag(p)'s Busemann function.

    p has one list for each factor, in any order. Where the capacity is zero, the value keeps
    falling and the residual stays away from zero.
    """
    arithmetic, (block, _) = precision(digits), exact_vector(representation, vector)
    budget, dims = whole("max steps", max_steps, 0) or 0, representation.dims
    rows = enumerate(zip(per_factor("p", p, len(dims)), dims, strict=True))
    target = [given_real(f"p[{factor}]", row, (dim,), arithmetic) for factor, (row, dim) in rows]
    # The Kempf–Ness function is D²/4-smooth, and the Busemann function half of p's spread.
    smoothness = arithmetic.number(to_fmpq(representation.weight_diameter_squared) / 4)
    smoothness += max(row.max() - row.min() for row in target) / 2
    space, value = representation._space, representation.kempf_ness(vector, digits=digits) / 2
    step = _TriangularStep(space, target, 1 / (smoothness or arithmetic.number(fmpq(1))))
    for index, iterate in enumerate(
        iterates(Anchored(space, block, arithmetic), _ZERO_OBJECTIVE, step)
    ):
        residual = arithmetic.sqrt(sum(map(norm_squared, step.gradient(iterate))))
        converged = bool(residual**2 <= arithmetic.epsilon)
        if converged or index == budget:
            break
    return Estimate(value + step.change, residual, converged)


@dataclass
class _TriangularStep:
    """Riemannian gradient descent. A triangular step keeps diag(p) the direction of the ray."""

    space: Space
    target: list[Array]
    size: Real
    change: Real = 0

    def gradient(self, iterate: Iterate) -> list[Array]:
        moments = iterate.frame.matrices(iterate.frame.spectra)
        return [mu - np.diag(p) for mu, p in zip(moments, self.target, strict=True)]

    def __call__(self, iterate: Iterate) -> list[Array]:
        arithmetic, steps = iterate.arithmetic, []
        for slope, p in zip(self.gradient(iterate), self.target, strict=True):
            rising = np.ix_(*[np.argsort(p, kind="stable")] * 2)
            point = spectral(arithmetic.exp, slope * -self.size, arithmetic)
            factor = cholesky(point[rising], arithmetic).conj().T
            step = np.empty_like(factor)
            step[rising] = factor
            self.change -= np.dot(p, arithmetic.log(np.abs(step.diagonal())))
            steps.append(step)
        moved = self.space.act(steps, iterate.vector, arithmetic)
        self.change += arithmetic.log(norm_squared(moved) / norm_squared(iterate.vector)) / 2
        return steps
