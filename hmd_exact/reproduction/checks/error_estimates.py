"""The estimates (1) to (8) of docs/reference/finite-precision.md, under aimed errors."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
from flint import acb_mat, arb, ctx, fmpq

from ...descent.arithmetic import Array
from ...descent.moment import Frame, norm_squared
from ...descent.objectives import SpectralObjective
from ...descent.rounding_bounds import largest
from ...exact.arb_precision import workprec
from .. import letters
from ..hermitian_balls import entries
from ..instances import Instance
from ..ranges import NONNEGATIVE, Range, objective_range, unless_scalar, up_to
from ..single_step import EnclosedPoint, StepGauge, aimed_run, gauges, stretch
from ..trial import Trial
from ..verdict import Claim, Comparison, stepwise

_STEPS, _STRIDE = 8, 4
_TAU = fmpq(1, 100)
_ERROR = f"An error with τ = {_TAU} changes"


def error_estimates(trial: Trial, instance: Instance) -> Iterator[Claim]:
    steps, allowed = min(trial.steps, _STEPS), unless_scalar(instance, NONNEGATIVE)
    theorems = {label: gauge.over(steps) for label, gauge in gauges(trial, instance).items()}
    run = [point for point, _ in aimed_run(theorems["entropy"])]
    yield from _of_one_error(theorems, run[::_STRIDE])
    yield from _of_least_eigenvalues(theorems["entropy"], run)
    statement = (
        "(8) After k steps with errors of at most τ, log(‖g‖·‖T‖/‖g·T‖) is at most the theorem's "
        f"log A. {letters.TAU}"
    )
    for label, gauge in theorems.items():
        comparisons = [
            Comparison(
                _cancellation(gauge, point), gauge.over(k).bounds.growth.cancellation, allowed, k
            )
            for k, (point, _) in enumerate(aimed_run(gauge, sign=-1))
            if k
        ]
        yield Claim(statement, "≤", comparisons, label)


def _of_one_error(theorems: dict[str, StepGauge], points: list[EnclosedPoint]) -> Iterator[Claim]:
    """At each point, each estimate is compared with the error that comes closest to it."""
    gauge = theorems["entropy"]
    instance, anything = gauge.instance, unless_scalar(gauge.instance, NONNEGATIVE)
    distances = up_to(2 - fmpq(2, max(instance.dims)))
    estimates: list[tuple[str, fmpq | int, Range, str]] = [
        (f"(1) {_ERROR} log‖g·T‖² by at most 2τ.", 2, anything, ""),
        (f"(2) {_ERROR} a marginal's spectrum by at most 2τ in the ℓ₁ norm.", 2, distances, ""),
        (f"(3) {_ERROR} the logarithm of a marginal's eigenvalue by at most 4τ.", 4, anything, ""),
    ]
    for label, own in theorems.items():
        allowed = up_to(objective_range(instance, own.bounds.objective).width)
        statement = f"(4) {_ERROR} the objective by at most Λτ. {letters.SLOPE}"
        estimates.append((statement, own.bounds.value_slope, allowed, label))
    statement = (
        f"(5) {_ERROR} the potential log‖g·T‖² − 2·Σ p·log|bᵢᵢ| by at most 4τ, for any spectra p. "
        "g is a unitary times the lower triangular b."
    )
    estimates.append((statement, 4, anything, ""))
    objectives = [own.bounds.objective for own in theorems.values()]
    changes = [
        [_changes(gauge, objectives, point, error) for error in _errors(gauge, point)]
        for point in points
    ]
    for place, (statement, slope, allowed, label) in enumerate(estimates):
        comparisons = [
            Comparison(largest([x[place] for x in own]), slope * _TAU, allowed, k * _STRIDE)
            for k, own in enumerate(changes)
        ]
        yield Claim(f"{statement} {letters.TAU}", "≤", comparisons, label)


def _errors(gauge: StepGauge, point: EnclosedPoint) -> Iterator[list[Array]]:
    """All of τ in one matrix, which stretches the leading eigenvectors or shrinks g's last column.

    The balls hold matrices whose singular values are exactly exp(±τ/mass).
    """
    instance = gauge.instance
    ones = [np.eye(n, dtype=object) for n in instance.dims]
    for factor, (n, mass) in enumerate(zip(instance.dims, instance.action.masses, strict=True)):
        size = gauge.error_size(_TAU) / mass
        column = entries(point.matrices[factor])[:, -1:]
        along = column @ column.conj().T / norm_squared(column)
        frame = Frame([], [point.frame.vectors[factor]])
        own = [frame.matrices([stretch(n, count, size)])[0] for count in range(1, n)]
        for error in (*own, ones[factor] * size.exp() - along * (2 * size.sinh())):
            yield [*ones[:factor], error, *ones[factor + 1 :]]


def _changes(
    gauge: StepGauge, objectives: list[SpectralObjective], point: EnclosedPoint, error: list[Array]
) -> list[arb]:
    """What the estimates (1) to (5) bound, with (4) once for each objective."""
    gauge.trial.tick()
    balls, masses = gauge.trial.balls, gauge.instance.action.masses
    space = gauge.trial.space(gauge.instance)
    moved = space.act(error, point.vector, balls)
    growth = (norm_squared(moved) / norm_squared(point.vector)).log()
    old, new = point.frame.spectra, space.frame(moved, balls).spectra
    # The potential is linear in p, so it changes most if each spectrum has one nonzero entry.
    most = least = growth
    for e, g, mass in zip(error, point.matrices, masses, strict=True):
        with workprec(ctx.prec + 2 * g.rows * g.bits()):
            falls = (_log_diagonal(entries(g)) - _log_diagonal(e @ entries(g))) * mass
        most, least = most + largest(list(falls)), least - largest(list(-falls))
    return [
        abs(growth),
        largest([abs(p - q).sum() / mass for p, q, mass in zip(old, new, masses, strict=True)]),
        largest(list(abs(balls.log(np.concatenate(new) / np.concatenate(old))))),
        *(abs(phi.value(new, balls) - phi.value(old, balls)) for phi in objectives),
        most.max(-least),
    ]


def _log_diagonal(g: Array) -> Array:
    """Each log|bᵢᵢ|². The trailing minors of g†g are the products of the last ones."""
    square = g.conj().T @ g
    logs = [acb_mat(square[i:, i:].tolist()).det().real.log() for i in range(len(g))]
    return -np.diff(np.array([*logs, arb(0)]))


def _of_least_eigenvalues(gauge: StepGauge, run: Sequence[EnclosedPoint]) -> Iterator[Claim]:
    instance, action, bounds = gauge.instance, gauge.instance.action, gauge.bounds
    allowed = unless_scalar(instance, NONNEGATIVE)
    depths = [
        [(mass / p[-1]).log() for p, mass in zip(point.frame.spectra, action.masses, strict=True)]
        for point in run
    ]
    statement = (
        "(6) The least eigenvalue λ of a marginal of T has log(1/λ) at most the theorem's L."
    )
    starts = map(bounds.eigenvalue_bound, instance.dims, action.masses)
    comparisons = [
        Comparison(depth, start * gauge.trial.constant, allowed)
        for depth, start in zip(depths[0], starts, strict=True)
    ]
    yield Claim(statement, "≤", comparisons)
    statement = (
        "(7) A step of entropic scaling on d modes, with an error of at most τ, takes the least "
        "eigenvalue λ of a marginal to λ′ with log(1/λ′) − (1 − 1/d)·log(1/λ) ≤ h + 4τ. "
        f"h is the mean logarithm of the modes' sizes. {letters.TAU}"
    )
    kept = 1 - fmpq(1, action.order)
    rise = instance.capacity_bound() / action.order + 4 * bounds.step_error
    rises = (
        largest([y - x * kept for x, y in zip(*pair, strict=True)]) for pair in pairwise(depths)
    )
    yield Claim(statement, "≤", stepwise(rises, rise, allowed, start=1))


def _cancellation(gauge: StepGauge, point: EnclosedPoint) -> arb:
    instance = gauge.instance
    with workprec(gauge.bits):
        squares = gauge.trial.balls.frame([entries(g.gram()) for g in point.matrices]).spectra
    size = sum(s[0].log() for s in instance.action.spread(squares) if s is not None) / 2
    return arb(size) + instance.log_norm() - instance.moved(list(point.matrices)).log_norm()
