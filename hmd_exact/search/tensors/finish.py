"""The fast engine's finish: from flags that look optimal to a point that meets their cut."""

from __future__ import annotations

from flint import fmpq

from ...descent.anchor import Anchor
from ...descent.directions import Directions
from ...descent.dyadic import shifted
from ...descent.newton import Potential, converge
from ...symbolic.numbers import log2_floor
from ..witnesses.face import Face
from ..witnesses.flags import Flag
from ..witnesses.layout import Layout
from ..witnesses.quadratic_program import Infeasible
from ..witnesses.weights import Optimum
from . import theta
from .run import Run


def finish(run: Run, optimum: Optimum, anchor: Anchor, effort: int) -> None:
    """Scale the face, and go on with finer flags for as long as they improve the cut."""
    while flags := scale_face(run, optimum, anchor, run.theta, run.gap_bits, effort):
        run.offer_flags(flags)
        if run.best is None or run.best.value <= optimum.value:
            return
        optimum = run.best


def finish_over_theta(run: Run, layout: Layout, anchor: Anchor, effort: int) -> list[fmpq]:
    """As `finish`, at the best θ for each set of flags. Returns the last such θ."""
    for retries in range(sum(run.reduction.dims)):
        best, optimum = theta.minimise(run, layout)
        # The least entropy is not stationary at the optimum, so the point needs twice the bits.
        flags = scale_face(run, optimum, anchor, best, 2 * run.gap_bits, effort + retries)
        if flags is None:
            break
        layout = Layout(run.reduction, flags)
    return best


def scale_face(
    run: Run, optimum: Optimum, anchor: Anchor, shares: list[fmpq], bits: int, effort: int
) -> list[Flag] | None:
    """Offer a point within 2^−bits of the optimum's value, or else return finer flags if any show.

    Only factors with a positive share move. The descent's `anchor` is the start if the flags are
    trivial, since the face is then the whole tensor.
    """
    reduction, tolerance = run.reduction, fmpq(0)
    if not run.problem.minimises:
        tolerance = min(share for share in shares if share) * fmpq(1, 2) ** (bits // 2 + 12)
    try:
        face = Face(optimum, [share > 0 for share in shares], tolerance)
    except Infeasible:
        return None
    if not optimum.layout.is_trivial:
        anchor = Anchor.at_identity(face.block, reduction.action)
    directions = Directions(
        reduction.dims, face.labels, is_complex=reduction.block.matrix.imag is not None
    )
    # The target's size is free, so it is made that of the start.
    norm = anchor.image.norm_squared()
    half = norm.bit_length() // 2
    mass = fmpq(shifted(norm, 64 - 2 * half), 1 << 64)
    targets = [[mass * share for share in row] for row in face.targets]
    potential = Potential(anchor, directions, targets, -anchor.exponent - half)
    smallest = max(fmpq(1, 2) ** bits, min(t for row in face.targets for t in row if t > 0))
    wanted = (bits + sum(reduction.dims).bit_length() - log2_floor(smallest)) // 2 + 5
    patience = (12 + face.block.bits // 2) * (1 + effort)
    for depth in (wanted, wanted + 16):
        potential = converge(potential, depth, patience, run.budget)
        run.note_digits(max(potential.anchor.bits) * 3 // 10)
        reached = min(depth, max(potential.depth, 8))
        run.offer_point(face.point(reduction, potential.anchor, reached + 4))
        if reached < depth:
            return face.refined(potential.anchor)
    return None
