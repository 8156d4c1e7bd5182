"""The fast engine for a covering value, the maximum of min α/max p: following a central path.

The minimiser of  4^t·‖g·T‖² + Σ‖g‖² − Σ α·log det(g†g)  has marginals 4^t·S⁽ˡ⁾S⁽ˡ⁾† = α − g·g†,
which are at most α. So 4^t·‖g·T‖² bounds the rank from below. It rises to the rank exponentially in
t, and the directions that g does not shrink converge to optimal flags.
"""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from flint import fmpq

from ...descent.anchor import Anchor
from ...descent.newton.damped_steps import converge
from ...descent.newton.potential import Potential
from ...exact.matrix import RingMatrix
from ...spelling.numbers import log2_floor
from ..witnesses.programs import cover_prices
from .finish import finish
from .run import Run

# How many bits of the residual a predicted point must clear to be near the path.
_NEAR_BITS = 3
_PREDICTION_BITS = 12
# Flags need a gap of some bits to show, so they are not sought after less progress in t than this.
_LEAST_INTERVAL = 8
# Flags are worth a finish once the enclosure is this narrow.
_CLOSE = fmpq(1, 256)


def search(run: Run, start: Anchor) -> None:
    reduction, alpha = run.reduction, run.problem.coefficients
    dims, least = reduction.dims, min(alpha)
    targets = [[a / least] * dim for a, dim in zip(cover_prices(alpha, dims), dims, strict=True)]
    origin = start.restarted()
    shift = -origin.image.norm_squared().bit_length() // 2 - origin.exponent
    potential = Potential(origin, start.directions, targets, shift, [[True] * dim for dim in dims])
    stride, checkpoint, tried = 1, 0, None
    while True:
        lower, upper = run.ledger.enclosure()
        depth = min(
            8 - 2 * log2_floor((upper - lower) / upper), run.gap_bits + 8 + abs(log2_floor(upper))
        )
        due = potential.shift - shift >= checkpoint
        potential = converge(potential, max(depth, 8) if due else 6, 12, run.budget)
        run.reach(partial(_iterate, start, potential, 40))
        if due:
            checkpoint = (potential.shift - shift) * 5 // 4 + _LEAST_INTERVAL
            run.note_digits(max(potential.anchor.bits) * 3 // 10)
            run.offer_iterate(_iterate(start, potential, depth))
            lower, upper = run.ledger.enclosure()
            if run.best is not None and run.best is not tried and upper - lower < _CLOSE * upper:
                finish(run, run.best, start, 0)
                tried = run.best
        potential, stride = _predict(run, potential, stride)


def _iterate(start: Anchor, potential: Potential, accuracy: int) -> list[RingMatrix]:
    return start.moved(potential.anchor.elements, max(accuracy, 56)).diagonalised(accuracy)


def _predict(run: Run, potential: Potential, stride: int) -> tuple[Potential, int]:
    """A point near the path up to `stride` further on, and the stride to try next."""
    # Raising t by one multiplies the first summand by 4 = exp(1.386…).
    depth = potential.depth
    potential = replace(potential, goal=None).resolving(depth).accurate_to(_PREDICTION_BITS)
    tangent = potential.solve(
        -potential.marginals * 13862943611198906 // 10**16, depth, run.budget.check
    )
    while True:
        run.budget.tick()
        predicted = replace(
            potential.moved(tangent * stride, _PREDICTION_BITS), shift=potential.shift + stride
        )
        if predicted.depth >= _NEAR_BITS + 2:
            return predicted, 2 * stride
        if predicted.depth >= _NEAR_BITS - 2 or stride == 1:
            return predicted, stride
        stride //= 2
