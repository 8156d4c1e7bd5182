"""The convergence rates of the descent and the flow.

The general rates hold for every direction ξ at infinity, and do not use our capacity bound. Here ξ
is the gradient of the Kempf–Ness function f at an exact point g†·g. The shifted function f + b^ξ is
least at that point, so its infimum has a closed form.

The other rates are measured against certified optima, with K = log‖T‖ + B as the constant.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
from flint import acb_mat, arb, ctx, fmpq

from ...descent.objectives import Entropy, Norm, SpectralObjective
from ...exact.arb_precision import workprec
from ...exact.matrix import RingMatrix
from ...quantities.scale_matrix import scale_matrix
from .. import letters
from ..hermitian_balls import entries
from ..instances import Instance
from ..ranges import objective_range, up_to
from ..trial import (
    DIGITS,
    ENCLOSED_STEPS,
    FLOW_SAMPLES_PER_UNIT,
    SCALING_STEPS,
    Trial,
    certified,
    entropy,
    skewed_entropy,
)
from ..verdict import Claim, Comparison, Value

_REFERENCE = (
    f"The reference point is reached by {SCALING_STEPS} steps of entropic scaling. C is how far "
    "above its minimum a function of g starts: log‖g·T‖² for the tensor T, plus the Busemann "
    "function (the analogue of a linear one) that puts the minimum at that point."
)


def rate(
    statement: str,
    gaps: Iterable[Value],
    numerator: arb,
    width: arb,
    detail: str = "",
    *,
    floor: Value | int = 0,
    drift: fmpq | int = 0,
    signed: bool = False,
) -> Claim:
    """gap ≤ floor + numerator/k + drift·(k − 1) at k = 1, 2, …, and gap ≥ 0 unless it is `signed`.

    A gap is the error in a quantity that the dimensions confine to an interval of this `width`.
    """
    allowed, room = up_to(width), width - floor + drift

    def bound(k: int) -> arb:
        return numerator / k + floor + drift * (k - 1)

    comparisons = [
        Comparison(-gap, fmpq(0), allowed, k)
        if gap < 0 and not signed
        else Comparison(gap, bound(k), allowed, k)
        for k, gap in enumerate(gaps, start=1)
    ]
    needed = None
    # The bound is below the width between the roots of drift·k² − room·k + numerator.
    root = 2 * numerator / (room + (room * room - 4 * drift * numerator).sqrt())
    if room > 0 and root.is_finite():
        first = max(0, int(root.upper().fmpq().floor())) + 1
        needed = first if not drift or bound(first) < width else None
    return Claim(
        statement, "≤", comparisons, detail, steps_needed=needed, most_steps=ENCLOSED_STEPS
    )


def descent_rate(trial: Trial, instance: Instance) -> Iterator[Claim]:
    statement = (
        "After k steps of size η, the objective exceeds its value at a reference point by at most "
        f"C/(ηk). {letters.OBJECTIVE} {_REFERENCE}"
    )
    for label, objective in (("entropy", entropy(instance)), ("norm", Norm(instance.action))):
        target, drop = _direction(trial, instance, objective)
        gaps = (iterate.value - target for iterate in trial.run(instance, objective)[1:])
        width = objective_range(instance, objective).width
        yield rate(statement, gaps, drop / objective.step_size, width, label, signed=True)


def flow_rate(trial: Trial, instance: Instance) -> Iterator[Claim]:
    objective = Norm(instance.action)
    statement = (
        "At time t of the flow, which is the limit of small steps, half the marginals' squared "
        f"norm exceeds its value at a reference point by at most C/t. {_REFERENCE}"
    )
    target, drop = _direction(trial, instance, objective)
    yield _along_flow(statement, trial, instance, objective, target, drop, "norm")


def norm_rate(trial: Trial, instance: Instance) -> Iterator[Claim]:
    statement = (
        "After k steps, half the marginals' squared norm is within D²·K/k of its minimum over the "
        f"moment polytope. {letters.DIAMETER} {letters.K}"
    )
    numerator = trial.rate_constant(instance) * instance.action.diameter_squared
    yield _to_minimum(statement, trial, instance, Norm(instance.action), numerator)


def entropy_rate(trial: Trial, instance: Instance) -> Iterator[Claim]:
    statement = (
        "After k steps, the marginals' entropy, averaged with the weights θ, is within 2K/k of its "
        f"maximum, the logarithm of the quantum functional. {letters.K}"
    )
    numerator = 2 * trial.rate_constant(instance)
    for objective in (entropy(instance), skewed_entropy(instance))[: instance.action.count]:
        detail = f"θ = ({', '.join(map(str, objective.theta))})"
        yield _to_minimum(statement, trial, instance, objective, numerator, detail)


def symmetric_entropy_rate(trial: Trial, instance: Instance) -> Iterator[Claim]:
    statement = (
        "After k steps, the entropy of the mean marginal is within 2K/k of its maximum, the "
        f"logarithm of the symmetric quantum functional. {letters.K}"
    )
    numerator = 2 * trial.rate_constant(instance)
    yield _to_minimum(statement, trial, instance, entropy(instance), numerator)


def polytope_rate(trial: Trial, instance: Instance) -> Iterator[Claim]:
    objective, numerator = entropy(instance), 2 * trial.rate_constant(instance)
    eta, maximum = fmpq(1, 2), f"of its maximum over the moment polytope. {letters.K}"
    statement = f"After k steps of size η, the marginals' mean entropy is within 2K/(ηk) {maximum}"
    detail = f"entropy, η = {eta}"
    yield _to_minimum(statement, trial, instance, objective, numerator / eta, detail, eta)
    statement = (
        "At time t of the flow, which is the limit of small steps, the marginals' mean entropy is "
        f"within 2K/t {maximum}"
    )
    least = trial.minimum(instance, objective)
    yield _along_flow(statement, trial, instance, objective, least, numerator, "entropy")


def matrix_scaling_rate(trial: Trial, instance: Instance) -> Iterator[Claim]:
    objective = entropy(instance)
    optimum = arb(certified(scale_matrix(instance.tensor, digits=DIGITS))).log()
    weights = [weight for _, weight, _ in instance.tensor.nonzero()]
    numerator = arb(fmpq(sum(weights), min(weights))).log() * trial.constant
    gaps = (iterate.value + optimum for iterate in trial.run(instance, objective)[1:])
    statement = (
        "After k steps, the mean entropy of the row sums and the column sums is within log(κ)/k of "
        "its maximum. κ is the sum of the entries over the least positive one."
    )
    yield rate(statement, gaps, numerator, objective_range(instance, objective).width)


def shifted_gap(trial: Trial, instance: Instance, element: list[RingMatrix]) -> arb:
    """f^ξ(I) − inf f^ξ, for the direction ξ of the gradient at g†·g.

    Let u diagonalise μ(g·T) to p, and u·g = b·u′ with b lower triangular. The infimum is
    2·log(‖g·T‖/Π|b_ii|^p_i), and Π_{j≤i}|b_jj|² is the minor of g·g† on the top i eigenvectors.
    """
    image = instance.moved(element)
    moments = trial.space(image).moment_map(trial.vector(image))
    drop = 2 * (instance.log_norm() - image.log_norm())
    for g, mu in zip(element, moments, strict=True):
        frame, gram = trial.balls.frame([mu]), entries(g @ g.adjoint())
        (p,), (logs,) = frame.spectra, map(trial.balls.log, trial.balls.frame([gram]).spectra)
        for top, fall in enumerate(p - np.append(p[1:], 0), start=1):
            (projector,) = frame.matrices([np.array([arb(int(i < top)) for i in range(len(p))])])
            compressed = projector @ gram @ projector + np.eye(len(p), dtype=object) - projector
            log_minor = acb_mat(compressed.tolist()).det().real.log()
            if not log_minor.is_finite():
                # Equal eigenvalues do not determine the projector, but then `fall` is nearly zero.
                log_minor = logs[0].union(logs[-1]) * top
            drop += fall * log_minor
    return drop


def _direction(trial: Trial, instance: Instance, objective: SpectralObjective) -> tuple[arb, arb]:
    """Q(ξ) and f^ξ(I) − inf f^ξ, for a ξ that is close to optimal."""
    # A slight tilt separates equal eigenvalues, whose eigenvectors could not be enclosed.
    element = [
        RingMatrix.diagonal([1024 - i for i in range(g.rows)]) @ g
        for g in trial.scaling_path(instance)[-1]
    ]
    with workprec(ctx.prec + 2 * max(g.rows * g.bits() for g in element)):
        frame = trial.space(instance).frame(trial.vector(instance.moved(element)), trial.balls)
        drop = shifted_gap(trial, instance, element)
    return objective.value(frame.spectra, trial.balls), drop * trial.constant


def _to_minimum(
    statement: str,
    trial: Trial,
    instance: Instance,
    objective: Entropy | Norm,
    numerator: arb,
    detail: str = "",
    eta: fmpq | None = None,
) -> Claim:
    least = trial.minimum(instance, objective)
    run = trial.run(instance, objective, step_size=eta and eta * trial.step)
    gaps = (iterate.value - least for iterate in run[1:])
    return rate(statement, gaps, numerator, objective_range(instance, objective).width, detail)


def _along_flow(
    statement: str,
    trial: Trial,
    instance: Instance,
    objective: Entropy | Norm,
    target: arb,
    numerator: arb,
    detail: str,
) -> Claim:
    """objective − target ≤ numerator/t. Each sample of the flow counts as a step."""
    states = trial.flow(instance, objective, trial.enclosed_steps)
    gaps = (arb(float(state.value)) - target for state in states)
    width = objective_range(instance, objective).width
    claim = rate(statement, gaps, numerator * FLOW_SAMPLES_PER_UNIT, width, detail, signed=True)
    pairs = zip(claim.comparisons, states, strict=True)
    timed = [replace(comparison, step=float(state.time)) for comparison, state in pairs]
    return replace(claim, comparisons=timed, rounded=True, axis="time")
