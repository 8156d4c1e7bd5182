"""The fast engine for a covering value, the maximum of min α/max p: following a central path.

The minimiser of  4^t·‖g·T‖² + Σ‖g‖² − Σ α·log det(g†g)  has marginals 4^t·S⁽ˡ⁾S⁽ˡ⁾† = α − g·g†,
which are at most α. So 4^t·‖g·T‖² bounds the rank from below. It rises to the rank exponentially in
t, and the directions that g does not shrink converge to optimal flags.
"""

from __future__ import annotations

from dataclasses import replace

from ...descent.anchor import Anchor
from ...descent.directions import Directions
from ...descent.newton import Potential, converge
from ...symbolic.numbers import log2_floor
from .run import Run

# How many bits of the residual a predicted point must clear to be near the path.
_NEAR_BITS = 3


def search(run: Run, start: Anchor) -> None:
    reduction, alpha = run.reduction, run.problem.coefficients
    dims, least = reduction.dims, min(alpha)
    # An α above the trivial bound on the rank never binds, so it may as well be that small.
    ceiling = 2 * min(a * dim for a, dim in zip(alpha, dims, strict=True))
    targets = [[min(a, ceiling) / least] * dim for a, dim in zip(alpha, dims, strict=True)]
    is_complex = reduction.block.matrix.imag is not None
    directions = Directions(dims, [[0] * dim for dim in dims], is_complex=is_complex)
    origin = Anchor.at_identity(start.image, reduction.action)
    shift = -start.image.norm_squared().bit_length() // 2
    potential = Potential(origin, directions, targets, shift, [[True] * dim for dim in dims])
    stride, checkpoint = 1, 0
    while True:
        lower, upper = run.ledger.enclosure()
        depth = min(
            8 - 2 * log2_floor((upper - lower) / upper), run.gap_bits + 8 + abs(log2_floor(upper))
        )
        due = potential.shift - shift >= checkpoint
        potential = converge(potential, max(depth, 8) if due else 6, 12, run.budget)
        run.note_digits(max(potential.anchor.bits) * 3 // 10)
        anchor = start.moved(potential.anchor.elements, max(depth, 56))
        run.reach(anchor.diagonalised)
        if due:
            checkpoint = (potential.shift - shift) * 9 // 8
            run.offer_iterate(anchor.diagonalised(depth))
        potential, stride = _predict(run, potential, stride)


def _predict(run: Run, potential: Potential, stride: int) -> tuple[Potential, int]:
    """A point near the path up to `stride` further on, and the stride to try next."""
    # Raising t by one multiplies the first summand by 4 = exp(1.386…).
    potential = replace(potential, goal=None).resolving(potential.depth)
    tangent = potential.solve(
        -potential.marginals * 13862943611198906 // 10**16, potential.depth, run.budget.check
    )
    while True:
        run.budget.tick()
        predicted = replace(potential.moved(tangent * stride, 12), shift=potential.shift + stride)
        if predicted.depth >= _NEAR_BITS + 2:
            return predicted, 2 * stride
        if predicted.depth >= _NEAR_BITS - 2 or stride == 1:
            return predicted, stride
        stride //= 2
