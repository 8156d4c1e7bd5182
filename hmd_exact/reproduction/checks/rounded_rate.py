"""Part 1 of the theorem on finite precision: its rates, under errors aimed against the descent."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, islice

import numpy as np
from flint import arb

from ...descent.objectives import Entropy, Norm
from ...descent.rounding_bounds import RoundingBounds
from .. import letters
from ..aimed_iteration import aimed_run
from ..instances import Instance
from ..ranges import objective_range
from ..single_step import StepGauge
from ..trial import MAX_STEPS, Trial
from ..verdict import Claim
from .ranks import STRETCH, cheap_steps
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
    for label, bounds in trial.rounding_bounds(instance, trial.steps).items():
        objective, reach = bounds.objective, 0
        if isinstance(objective, Entropy | Norm):
            least = trial.minimum(instance, objective)
        else:
            point = [np.array(list(map(arb, p))) for p in trial.nearest_point(instance)]
            least, reach = objective.value(point, trial.balls), cheap_steps(instance)
        # The bounds for the ranks are weak in a short run, so it goes on while that is cheap.
        counts = [claim.steps_needed for claim in _rates(trial, instance, bounds, [])]
        most = min(reach, STRETCH * trial.steps)
        steps = max([trial.steps, *(min(2 * k, most) for k in counts if k and k <= most)])
        gauge = StepGauge(trial, instance, replace(bounds, steps=steps), rough=True)
        gaps, is_proved = [], True
        for iterate, error in islice(aimed_run(gauge), 1, None):
            gaps.append(iterate.value - least)
            is_proved = is_proved and error <= bounds.step_error
        for claim, k in zip(_rates(trial, instance, bounds, gaps), counts, strict=True):
            needed = -(-k // STRETCH) if k and k <= reach else k
            yield replace(
                claim,
                detail=label,
                rounded=not is_proved,
                steps_needed=needed,
                most_steps=MAX_STEPS,
            )


def _rates(
    trial: Trial, instance: Instance, bounds: RoundingBounds, gaps: Sequence[arb]
) -> Iterator[Claim]:
    objective, slope, tau = bounds.objective, bounds.value_slope, bounds.step_error
    numerator = 2 * trial.rate_constant(instance) / objective.step_size
    width, floor = (
        objective_range(instance, objective).width,
        (slope + 4 / objective.step_size) * tau,
    )
    signed = not isinstance(objective, Entropy | Norm)
    best: Iterator[arb] = accumulate(gaps, arb.min)
    yield rate(_BEST, best, numerator, width, floor=floor, signed=signed)
    yield rate(_LAST, gaps, numerator, width, floor=floor, drift=slope * tau / 2, signed=signed)
