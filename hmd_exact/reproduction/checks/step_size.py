"""Statements on one step: the step-size condition, monotonicity and the entropy inequality."""

from __future__ import annotations

import random
from collections.abc import Iterator
from itertools import pairwise

from flint import arb, fmpq

from ...descent.mirror import mirror_step
from ...descent.moment import norm_squared
from ...descent.objectives import Entropy, Norm, SmoothedDistance, SoftMaximum, SpectralObjective
from ...framework.mirror_descent import step_margin
from .. import letters
from ..instances import Instance, orbit_samples
from ..ranges import UNBOUNDED, objective_range, unless_scalar, up_to
from ..trial import Trial, entropy
from ..verdict import Claim, Comparison, stepwise

_SAMPLES = 12
_DELTA = fmpq(1, 8)


def step_size(trial: Trial, instance: Instance) -> Iterator[Claim]:
    space, allowed = trial.space(instance), unless_scalar(instance, UNBOUNDED)
    statement = (
        "At the paper's step size, each step lowers the objective by as much as the proof of "
        f"convergence needs: the surplus is not negative. {letters.ANY_OBJECTIVE}"
    )
    for label, objective in _objectives(instance):
        eta, comparisons = trial.step_size(objective), []
        for k, iterate in enumerate(trial.run(instance, objective)[:-1]):
            trial.tick()
            slack = step_margin(space, objective, iterate, eta)
            comparisons.append(Comparison(slack, fmpq(0), allowed, k))
        yield Claim(statement, "≥", comparisons, label)


def monotonicity(trial: Trial, instance: Instance) -> Iterator[Claim]:
    allowed = unless_scalar(instance, UNBOUNDED)
    statement = f"The fall of the objective in one step is not negative. {letters.ANY_OBJECTIVE}"
    for label, objective in _objectives(instance):
        run = trial.run(instance, objective)
        falls = (before.value - after.value for before, after in pairwise(run))
        yield Claim(statement, "≥", stepwise(falls, fmpq(0), allowed), label)


def entropy_inequality(trial: Trial, instance: Instance) -> Iterator[Claim]:
    """By Hölder's inequality, the observed side is at most η times the largest entropy."""
    rng, space, balls = random.Random(0), trial.space(instance), trial.balls
    comparisons = []
    for sample in orbit_samples(instance, rng, _SAMPLES):
        trial.tick()
        shares = [rng.randint(1, 9) for _ in instance.dims]
        objective = Entropy(instance.action, [fmpq(share, sum(shares)) for share in shares])
        vector = trial.vector(sample)
        frame = space.frame(vector, balls)
        for eta in (trial.step, trial.step / 2):
            moved = space.act(mirror_step(frame, objective, balls, eta), vector, balls)
            growth: arb = norm_squared(moved) / norm_squared(vector)
            mean = -objective.value(space.frame(moved, balls).spectra, balls)
            allowed = up_to(objective_range(instance, objective).width * eta)
            comparisons.append(Comparison(growth.log(), mean * eta, allowed))
    statement = (
        "A step of entropic scaling, of size η = 1 or 1/2, raises the logarithm of the squared "
        "norm by at most η times the weighted entropy of the new marginals."
    )
    yield Claim(statement, "≤", comparisons, "random points and weights")


def _objectives(instance: Instance) -> list[tuple[str, SpectralObjective]]:
    if instance.kind == "pencil":
        return [
            ("smoothed distance", SmoothedDistance(max(instance.dims), _DELTA)),
            ("smoothed maximum", SoftMaximum([fmpq(1)] * 2, _DELTA)),
        ]
    return [("entropy", entropy(instance)), ("norm", Norm(instance.action))]
