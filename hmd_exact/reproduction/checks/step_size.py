"""Statements on one step: the step-size condition, monotonicity and the entropy inequality."""

from __future__ import annotations

import random
from collections.abc import Iterator
from itertools import pairwise

from flint import arb, fmpq

from ...descent.mirror import mirror_step
from ...descent.moment import norm_squared
from ...descent.objectives import Entropy, Norm, Objective, SmoothedDistance, SoftMaximum
from ...framework.mirror_descent import step_margin
from ..instances import Instance, orbit_samples
from ..trial import Trial, entropy
from ..verdict import Claim, Comparison

_SAMPLES = 12
_DELTA = fmpq(1, 8)


def step_size(trial: Trial, instance: Instance) -> Iterator[Claim]:
    space = trial.space(instance)
    for label, objective in _objectives(instance):
        eta, comparisons = trial.step_size(objective), []
        for k, iterate in enumerate(trial.run(instance, objective)[:-1]):
            trial.tick()
            comparisons.append(Comparison(step_margin(space, objective, iterate, eta), fmpq(0), k))
        yield Claim("the slack in the step-size condition is not negative", "≥", comparisons, label)


def monotonicity(trial: Trial, instance: Instance) -> Iterator[Claim]:
    for label, objective in _objectives(instance):
        comparisons = [
            Comparison(before.value - after.value, fmpq(0), k)
            for k, (before, after) in enumerate(pairwise(trial.run(instance, objective)))
        ]
        yield Claim("the fall of φ in one step is not negative", "≥", comparisons, label)


def entropy_inequality(trial: Trial, instance: Instance) -> Iterator[Claim]:
    """A tuple is a mixed state ρ. σ is ρ after one step, not normalised."""
    rng, space, balls = random.Random(0), trial.space(instance), trial.balls
    comparisons = []
    for sample in orbit_samples(instance, rng, _SAMPLES):
        trial.tick()
        shares = [rng.randint(1, 9) for _ in instance.dims]
        objective = Entropy(instance.action, [fmpq(share, sum(shares)) for share in shares])
        vector = space.rounded(sample.block, balls)
        frame = space.frame(vector, balls)
        for eta in (trial.step, trial.step / 2):
            moved = space.act(mirror_step(frame, objective, balls, eta), vector, balls)
            growth: arb = norm_squared(moved) / norm_squared(vector)
            mean = -objective.value(space.frame(moved, balls).spectra, balls)
            comparisons.append(Comparison(growth.log(), mean * eta))
    statement = "log tr σ is at most η times the weighted entropy of σ's marginals"
    yield Claim(statement, "≤", comparisons, "random points and θ")


def _objectives(instance: Instance) -> list[tuple[str, Objective]]:
    if instance.kind == "pencil":
        return [
            ("smoothed distance", SmoothedDistance(max(instance.dims), _DELTA)),
            ("smoothed maximum", SoftMaximum([fmpq(1)] * 2, _DELTA)),
        ]
    return [("entropy", entropy(instance)), ("norm", Norm(instance.action))]
