"""The rates of the iteration against certified optima, with K = log‖T‖ + B as the constant."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from flint import arb, fmpq

from ..descent.objectives import Entropy, Norm
from ..quantities.scale_matrix import scale_matrix
from .flows import flow_values
from .instances import Instance
from .trial import DIGITS, Trial, certified, entropy, skewed_entropy
from .verdict import Claim, Comparison, Value


def decay(gaps: Iterable[Value], numerator: arb, floor: Value | int = 0) -> Iterator[Comparison]:
    """0 ≤ gap ≤ floor + numerator/k, for the gaps at k = 1, 2, …"""
    for k, gap in enumerate(gaps, start=1):
        if gap < 0:
            yield Comparison(-gap, fmpq(0), k)
        else:
            yield Comparison(gap, numerator / k + floor, k)


def norm_rate(trial: Trial, instance: Instance) -> Iterator[Claim]:
    objective = Norm(instance.action)
    numerator = trial.distance(instance) * instance.action.diameter_squared
    gaps = _gaps(trial, instance, objective)
    yield Claim("½‖μ‖² is within D²·K/k of its minimum", "≤", decay(gaps, numerator))


def entropy_rate(trial: Trial, instance: Instance) -> Iterator[Claim]:
    statement = "the weighted entropy is within 2K/k of log F_θ"
    for objective in (entropy(instance), skewed_entropy(instance))[: instance.action.count]:
        comparisons = decay(_gaps(trial, instance, objective), 2 * trial.distance(instance))
        yield Claim(statement, "≤", comparisons, f"θ = ({', '.join(map(str, objective.theta))})")


def symmetric_entropy_rate(trial: Trial, instance: Instance) -> Iterator[Claim]:
    comparisons = decay(_gaps(trial, instance, entropy(instance)), 2 * trial.distance(instance))
    yield Claim("the mean marginal's entropy is within 2K/k of log F_sym", "≤", comparisons)


def polytope_rate(trial: Trial, instance: Instance) -> Iterator[Claim]:
    objective, numerator = entropy(instance), 2 * trial.distance(instance)
    eta = fmpq(1, 2)
    comparisons = decay(_gaps(trial, instance, objective, eta), numerator / eta)
    yield Claim("φ is within 2K/(ηk) of its minimum", "≤", comparisons, f"entropy, η = {eta}")
    least = trial.minimum(instance, objective)
    yield Claim(
        "along the flow, φ is within 2K/t of its minimum",
        "≤",
        [
            Comparison(value - least, numerator / time, float(time))
            for time, value in flow_values(trial, instance, objective)
        ],
        "entropy",
        rounded=True,
        axis="time",
    )


def matrix_scaling_rate(trial: Trial, instance: Instance) -> Iterator[Claim]:
    objective = entropy(instance)
    optimum = arb(certified(scale_matrix(instance.tensor, digits=DIGITS))).log()
    weights = [weight for _, weight, _ in instance.tensor.nonzero()]
    numerator = arb(fmpq(sum(weights), min(weights))).log() * trial.constant
    gaps = (iterate.value + optimum for iterate in trial.run(instance, objective)[1:])
    statement = "the mean entropy of row and column sums is within log(κ)/k of its maximum"
    yield Claim(statement, "≤", decay(gaps, numerator))


def _gaps(
    trial: Trial, instance: Instance, objective: Entropy | Norm, eta: fmpq | None = None
) -> list[arb]:
    least = trial.minimum(instance, objective)
    run = trial.run(instance, objective, step_size=eta and eta * trial.step)
    return [iterate.value - least for iterate in run[1:]]
