"""The convergence rates of the descent and the flow.

The general rates hold for every direction ξ at infinity, and do not use our capacity bound. Here ξ
is the gradient of the Kempf–Ness function f at an exact point g†·g. The shifted function f + b^ξ is
least at that point, so its infimum has a closed form.

The other rates are measured against certified optima, with K = log‖T‖ + B as the constant.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np
from flint import acb_mat, arb, ctx, fmpq

from ...descent.objectives import Entropy, Norm, Objective
from ...exact.matrix import GaussianMatrix
from ...quantities.scale_matrix import scale_matrix
from ...symbolic.numbers import to_fmpq
from ..balls import entries
from ..instances import Instance
from ..trial import DIGITS, Trial, certified, entropy, skewed_entropy
from ..verdict import Claim, Comparison, Value


def decay(gaps: Iterable[Value], numerator: arb, floor: Value | int = 0) -> Iterator[Comparison]:
    """0 ≤ gap ≤ floor + numerator/k, for the gaps at k = 1, 2, …"""
    for k, gap in enumerate(gaps, start=1):
        if gap < 0:
            yield Comparison(-gap, fmpq(0), k)
        else:
            yield Comparison(gap, numerator / k + floor, k)


def descent_rate(trial: Trial, instance: Instance) -> Iterator[Claim]:
    for label, objective in (("entropy", entropy(instance)), ("norm", Norm(instance.action))):
        target, drop = _direction(trial, instance, objective)
        comparisons = [
            Comparison(iterate.value - target, drop / (objective.step_size * k), k)
            for k, iterate in enumerate(trial.run(instance, objective)[1:], start=1)
        ]
        statement = "Q exceeds Q(ξ) by at most (f^ξ(x₀) − inf f^ξ)/(ηk)"
        yield Claim(statement, "≤", comparisons, label)


def flow_rate(trial: Trial, instance: Instance) -> Iterator[Claim]:
    objective = Norm(instance.action)
    target, drop = _direction(trial, instance, objective)
    comparisons = _flow_decay(trial, instance, objective, target, drop)
    statement = "along the flow, Q exceeds Q(ξ) by at most (f^ξ(x₀) − inf f^ξ)/t"
    yield Claim(statement, "≤", comparisons, "norm", rounded=True, axis="time")


def norm_rate(trial: Trial, instance: Instance) -> Iterator[Claim]:
    objective = Norm(instance.action)
    numerator = trial.rate_constant(instance) * instance.action.diameter_squared
    gaps = _gaps(trial, instance, objective)
    yield Claim("½‖μ‖² is within D²·K/k of its minimum", "≤", decay(gaps, numerator))


def entropy_rate(trial: Trial, instance: Instance) -> Iterator[Claim]:
    statement = "the weighted entropy is within 2K/k of log F_θ"
    for objective in (entropy(instance), skewed_entropy(instance))[: instance.action.count]:
        comparisons = decay(_gaps(trial, instance, objective), 2 * trial.rate_constant(instance))
        yield Claim(statement, "≤", comparisons, f"θ = ({', '.join(map(str, objective.theta))})")


def symmetric_entropy_rate(trial: Trial, instance: Instance) -> Iterator[Claim]:
    comparisons = decay(
        _gaps(trial, instance, entropy(instance)), 2 * trial.rate_constant(instance)
    )
    yield Claim("the mean marginal's entropy is within 2K/k of log F_sym", "≤", comparisons)


def polytope_rate(trial: Trial, instance: Instance) -> Iterator[Claim]:
    objective, numerator = entropy(instance), 2 * trial.rate_constant(instance)
    eta = fmpq(1, 2)
    comparisons = decay(_gaps(trial, instance, objective, eta), numerator / eta)
    yield Claim("φ is within 2K/(ηk) of its minimum", "≤", comparisons, f"entropy, η = {eta}")
    least = trial.minimum(instance, objective)
    along_flow = _flow_decay(trial, instance, objective, least, numerator)
    statement = "along the flow, φ is within 2K/t of its minimum"
    yield Claim(statement, "≤", along_flow, "entropy", rounded=True, axis="time")


def matrix_scaling_rate(trial: Trial, instance: Instance) -> Iterator[Claim]:
    objective = entropy(instance)
    optimum = arb(certified(scale_matrix(instance.tensor, digits=DIGITS))).log()
    weights = [weight for _, weight, _ in instance.tensor.nonzero()]
    numerator = arb(fmpq(sum(weights), min(weights))).log() * trial.constant
    gaps = (iterate.value + optimum for iterate in trial.run(instance, objective)[1:])
    statement = "the mean entropy of row and column sums is within log(κ)/k of its maximum"
    yield Claim(statement, "≤", decay(gaps, numerator))


def shifted_gap(trial: Trial, instance: Instance, element: list[GaussianMatrix]) -> arb:
    """f^ξ(I) − inf f^ξ, for the direction ξ of the gradient at g†·g.

    Let u diagonalise μ(g·T) to p, and u·g = b·u′ with b lower triangular. The infimum is
    2·log(‖g·T‖/Π|b_ii|^p_i), and Π_{j≤i}|b_jj|² is the minor of g·g† on the top i eigenvectors.
    """
    space, image = trial.space(instance), instance.moved(element)
    moments = space.moment_map(space.rounded(image.block, trial.balls))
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


def _direction(trial: Trial, instance: Instance, objective: Objective) -> tuple[arb, arb]:
    """Q(ξ) and f^ξ(I) − inf f^ξ, for a ξ that is close to optimal."""
    # A slight tilt separates equal eigenvalues, whose eigenvectors could not be enclosed.
    element = [
        GaussianMatrix.diagonal([1024 - i for i in range(g.rows)]) @ g
        for g in trial.scaling_path(instance)[-1]
    ]
    space, image = trial.space(instance), instance.moved(element)
    with ctx.workprec(ctx.prec + 2 * max(g.rows * g.bits() for g in element)):
        frame = space.frame(space.rounded(image.block, trial.balls), trial.balls)
        drop = shifted_gap(trial, instance, element)
    return objective.value(frame.spectra, trial.balls), drop * trial.constant


def _gaps(
    trial: Trial, instance: Instance, objective: Entropy | Norm, eta: fmpq | None = None
) -> list[arb]:
    least = trial.minimum(instance, objective)
    run = trial.run(instance, objective, step_size=eta and eta * trial.step)
    return [iterate.value - least for iterate in run[1:]]


def _flow_decay(
    trial: Trial, instance: Instance, objective: Objective, target: arb, numerator: arb
) -> Iterator[Comparison]:
    """φ − target ≤ numerator/t along the flow."""
    for state in trial.flow(instance, objective, trial.steps):
        time = to_fmpq(state.time)
        yield Comparison(arb(float(state.value)) - target, numerator / time, float(time))
