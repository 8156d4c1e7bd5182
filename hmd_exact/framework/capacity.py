"""The capacity: the infimum of ‖b·v‖ / Π b_ii^p_i over triangular b with a positive diagonal."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from flint import fmpq

from ..arguments import whole
from ..descent.arithmetic import Array, Real
from ..descent.mirror import Precision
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

_ZERO_OBJECTIVE = CheckedObjective(Objective(lambda p, context: 0, lambda p, context: p))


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
    size = 1 / (smoothness or arithmetic.number(fmpq(1)))
    space, start = representation._space, representation.kempf_ness(vector, digits=digits) / 2
    update, change = Anchored(space, block, arithmetic), 0
    for index in range(budget + 1):
        if (iterate := update.iterate(_ZERO_OBJECTIVE)) is None:
            break
        moments = iterate.frame.matrices(iterate.frame.spectra)
        gradient = [mu - np.diag(p) for mu, p in zip(moments, target, strict=True)]
        residual = arithmetic.sqrt(sum(map(norm_squared, gradient)))
        if (converged := bool(residual**2 <= arithmetic.epsilon)) or index == budget:
            break
        steps = []
        for slope, p in zip(gradient, target, strict=True):
            steps.append(step := _triangular_step(slope * -size, p, arithmetic))
            change -= np.dot(p, arithmetic.log(np.abs(step.diagonal())))
        moved = space.act(steps, iterate.vector, arithmetic)
        change += arithmetic.log(norm_squared(moved) / norm_squared(iterate.vector)) / 2
        update.advance(steps)
    return Estimate(start + change, residual, converged)


def _triangular_step(tangent: Array, p: Array, arithmetic: Precision) -> Array:
    """A b with b†·b = exp(tangent). A triangular one keeps diag(p) the direction of the ray."""
    rising = np.ix_(*[np.argsort(p, kind="stable")] * 2)
    factor = cholesky(spectral(tangent, arithmetic)(arithmetic.exp)[rising], arithmetic).conj().T
    step = np.empty_like(factor)
    step[rising] = factor
    return step
