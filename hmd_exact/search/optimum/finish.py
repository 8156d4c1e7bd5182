"""The fast engine's finish: from flags that look optimal to a point that meets their cut."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from flint import fmpq

from ...certificate.limits import CertificateError
from ...descent.anchor import Anchor
from ...descent.directions import Directions
from ...descent.dyadic import Dyadic
from ...descent.newton.damped_steps import converge
from ...descent.newton.potential import Potential
from ...spelling.numbers import log2_floor
from ..witnesses.face import TightFace
from ..witnesses.layout import Layout
from ..witnesses.programs import Optimum
from ..witnesses.quadratic_program import Infeasible
from ..witnesses.weights import EntropyWeights
from . import least_theta
from .run import Run

# A scaling that runs away is searched for finer flags whenever this many steps gain nothing.
_IDLE_STEPS = 8


def finish(run: Run, optimum: Optimum[Layout], anchor: Anchor, effort: int) -> None:
    """Scale the face, and go on with finer flags for as long as they improve the cut."""
    while finer := scale_face(run, optimum, anchor, run.theta, _bits(run), effort):
        run.offer_optimum(finer)
        if run.best is None or run.best.value <= optimum.value:
            return
        optimum = run.best


def _bits(run: Run) -> int:
    if run.goal.program != "covering":
        return run.gap_bits
    # The largest eigenvalue is not stationary at the optimum, so the point needs twice the bits.
    return 2 * max(8, run.gap_bits + log2_floor(run.ledger.cut_bound * max(run.reduction.dims)))


def finish_over_theta(run: Run, layout: Layout, anchor: Anchor, effort: int) -> list[fmpq]:
    """As `finish`, at the best θ for each set of flags. Returns the last such θ."""
    for retries in range(sum(run.reduction.dims)):
        best, optimum = best_theta(run, layout)
        # The least entropy is not stationary at the optimum, so the point needs twice the bits.
        finer = scale_face(run, optimum, anchor, best, 2 * run.gap_bits, effort + retries)
        if finer is None:
            break
        layout = finer.layout
    return best


def best_theta(run: Run, layout: Layout) -> tuple[list[fmpq], Optimum[Layout]]:
    """The best positive θ for some flags, and its weights. The cut for a simple θ is offered."""
    solver, bits = EntropyWeights(layout, run.budget.check), run.gap_bits + 4

    def entropies(shares: list[fmpq], accuracy: int) -> list[fmpq]:
        return solver.solve(shares, accuracy).entropies(accuracy)

    best = least_theta.minimise(entropies, layout.action.count, bits, run.budget.tick)
    optimum, simple = solver.solve(best, bits + 64), least_theta.simplest(entropies, best, bits)
    run.offer_weights(solver.solve(simple, bits + 32), simple)
    return best, optimum


def scale_face(
    run: Run, optimum: Optimum[Layout], anchor: Anchor, shares: list[fmpq], bits: int, effort: int
) -> Optimum[Layout] | None:
    """Offer a point within 2^−bits of the optimum's value, or else weigh finer flags if any show.

    Only factors with a positive share move. The descent's `anchor` is the start if the flags are
    trivial, since the face is then the whole tensor.
    """
    reduction, tolerance = run.reduction, fmpq(0)
    if run.goal.program == "entropy":
        tolerance = min(share for share in shares if share) * fmpq(1, 2) ** (bits // 2 + 12)
    try:
        face = TightFace(optimum, [share > 0 for share in shares], tolerance, run.budget.check)
    except Infeasible:
        return None
    potential = _potential(run, face, anchor)
    smallest = max(fmpq(1, 2) ** bits, min(t for row in face.targets for t in row if t > 0))
    wanted = (bits + sum(reduction.dims).bit_length() - log2_floor(smallest)) // 2 + 5
    patience = (12 + face.block.bits // 2) * (1 + effort)
    for depth in (wanted, wanted + 16):
        while (potential := converge(potential, depth, _IDLE_STEPS, run.budget)).depth < depth:
            finer = _finer(run, face, potential, shares)
            if finer and finer.value > optimum.value + run.noise:
                return finer
            if (patience := patience - _IDLE_STEPS) <= 0:
                _offer(run, face, potential, max(potential.depth, 8), is_needed=False)
                return finer
        _offer(run, face, potential, depth, is_needed=True)
    return None


def _potential(run: Run, face: TightFace, anchor: Anchor) -> Potential:
    reduction, slack = run.reduction, []
    if run.goal.program == "covering" and 0 in face.weights:
        slack = face.layout.expand([weight == 0 for weight in face.weights])
    if slack or not face.layout.is_trivial:
        anchor = Anchor.at_identity(face.block, reduction.action)
    is_complex = not reduction.block.matrix.is_real
    directions = Directions(reduction.dims, face.labels, is_complex=is_complex)
    return Potential.aimed(anchor, directions, face.targets, slack)


def _finer(
    run: Run, face: TightFace, potential: Potential, shares: list[fmpq]
) -> Optimum[Layout] | None:
    with suppress(CertificateError):
        if flags := face.refined(potential.anchor, run.lattice):
            return run.weigh(Layout(run.reduction, flags), shares)
    return None


def _offer(run: Run, face: TightFace, potential: Potential, depth: int, *, is_needed: bool) -> None:
    run.budget.check()
    run.note_digits(max(potential.anchor.bits) * 3 // 10)
    scaled = potential.anchor
    if potential.slack:
        # The checker's bound on the largest eigenvalue is tight only for a diagonal marginal.
        scaled = replace(scaled, elements=list(map(Dyadic, scaled.diagonalised(depth + 4))))
    run.offer_point(face.point(scaled, depth + 4), is_needed=is_needed)
