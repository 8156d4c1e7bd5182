"""Part 1 of the theorem on finite precision: its rates, under errors aimed against the descent."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, islice

import numpy as np
from flint import arb

from ...descent.objectives import Entropy, Norm
from .. import letters
from ..instances import Instance
from ..ranges import objective_range
from ..single_step import StepGauge, aimed_run, gauges
from ..trial import Trial
from ..verdict import Claim
from .ranks import STRETCH, cheap_steps, stretched
from .rates import rate

_RUN = "In k steps of size η, each with an error of almost τ against the descent,"
_LETTERS = (
    "For the two ranks the objective is smoothed, and its value at the polytope's point of least "
    f"norm stands for the minimum. {letters.TAU} {letters.SLOPE} {letters.K}"
)
_BEST = f"{_RUN} some iterate is within 2K/(ηk) + (Λ + 4/η)·τ of the minimum. {_LETTERS}"
_LAST = f"{_RUN} the last is within 2K/(ηk) + ((k + 1)·Λ/2 + 4/η)·τ of the minimum. {_LETTERS}"


def rounded_rate(trial: Trial, instance: Instance) -> Iterator[Claim]:
    """A row is rigorous only if each step of its run is proved to be a τ-step."""
    for label, gauge in gauges(trial, instance).items():
        objective, reach = gauge.bounds.objective, 0
        if isinstance(objective, Entropy | Norm):
            least = trial.minimum(instance, objective)
        else:
            nearest = [np.array(list(map(arb, p))) for p in trial.nearest_point(instance)]
            least, reach = objective.value(nearest, trial.balls), cheap_steps(instance)
        # The bounds for the ranks are weak in a short run, so it goes on while that is cheap.
        counts = [claim.steps_needed for claim in _rates(gauge, [], label)]
        most = min(reach, STRETCH * trial.steps)
        steps = max([trial.steps, *(min(2 * k, most) for k in counts if k and k <= most)])
        gaps, is_proved = [], True
        for point, error in islice(aimed_run(replace(gauge.over(steps), rough=True)), 1, None):
            gaps.append(point.value - least)
            is_proved = is_proved and error <= gauge.bounds.step_error
        for claim in _rates(gauge, gaps, label):
            yield stretched(claim, reach, rounded=not is_proved)


def _rates(gauge: StepGauge, gaps: Sequence[arb], label: str) -> Iterator[Claim]:
    bounds = gauge.bounds
    objective, slope, tau = bounds.objective, bounds.value_slope, bounds.step_error
    numerator = 2 * gauge.trial.rate_constant(gauge.instance) / objective.step_size
    width = objective_range(gauge.instance, objective).width
    floor, drift = (slope + 4 / objective.step_size) * tau, slope * tau / 2
    signed = not isinstance(objective, Entropy | Norm)
    best: Iterator[arb] = accumulate(gaps, arb.min)
    yield rate(_BEST, best, numerator, width, label, floor=floor, signed=signed)
    yield rate(_LAST, gaps, numerator, width, label, floor=floor, drift=drift, signed=signed)
