"""A run beside the certified value and a reference run, and the fit over such runs."""

from __future__ import annotations

from decimal import Decimal
from statistics import linear_regression

import numpy as np

from ...descent.arithmetic import Multiprecision, Real
from ...framework.working_precision import rounded
from ...results import Result
from ...search.conclusion import outward
from ...spelling.numbers import to_fraction
from ..data import COLUMNS, VALUE_DIGITS, Row, measured
from ..subject import ends, excess
from .experiment import Experiment
from .guesses import deviations
from .trajectory import Trajectory, decimal_digits

STRAY = 1e-3
"""A run strays when one of its eigenvalues is further than this from the reference run's."""
FITTED_DIGITS = 5
"""With fewer digits, a single rounding comes close to straying."""

# The step at which a run strays varies by about a digit's worth, which must not set the slope.
_LEAST_SPREAD = 4


class UpdateComparison:
    def __init__(self, experiment: Experiment, result: Result) -> None:
        self._subject, self._reference = experiment.subject, experiment.reference
        self._fine = Multiprecision(max(40, round(decimal_digits(experiment.reference_digits))))
        self._ends = ends(result, self._fine)

    def rows(self, run: Trajectory) -> list[Row]:
        """One row for each sampled step, or an empty one if the run has no step at all."""
        return [self._row(run, step) for step in sorted(run.samples)] or [self._row(run, None)]

    def summary(self, run: Trajectory) -> Row:
        """The run's last row, and the steps at which it went wrong."""
        proved, sizes = run.violation, deviations(run, self._reference or run)
        rank = {"rounded_rank": run.rounded_rank, "loses_rank": run.loses_rank}
        return {
            **self._row(run, max(run.samples, default=None)),
            "strays": next(map(int, np.flatnonzero(sizes > STRAY)), run.gives_out),
            "leaves": run.leaves,
            "violation": proved and to_fraction(outward(proved, proved / 10**4, up=False)),
            "gives_out": run.gives_out,
            **({} if self._subject.promised is None else rank),
        }

    def _row(self, run: Trajectory, step: int | None) -> Row:
        row = dict.fromkeys(COLUMNS["precision"]) | {"update": run.update, "digits": run.digits}
        if step is None:
            return row
        fine, sample = self._fine, run.samples[step]
        value, deviation = self._subject.estimate(sample.value, fine), self._deviation(run, step)
        condition = sample.condition
        return row | {
            "step": step,
            "value": measured(value, fine, VALUE_DIGITS),
            "error": measured(excess(value, *self._ends), fine),
            "deviation": None if deviation is None else measured(deviation, fine),
            "log10_condition": None if condition is None else Decimal(f"{condition:.3f}"),
            "used_digits": sample.used_digits,
        }

    def _deviation(self, run: Trajectory, step: int) -> Real | None:
        """The largest difference of an eigenvalue, if another run is there to compare with."""
        reference = self._reference
        if reference is None or reference is run or step >= len(reference.spectra):
            return None
        own, other = run.spectra[step], reference.spectra[step]
        if other.dtype == object:
            own, other = rounded(own, self._fine), rounded(other, self._fine)
        return abs(own - other).max()


def fit(summaries: list[Row], steps: int) -> Row:
    """digits ≈ base_digits + digits_per_step·steps, through the steps at which the runs stray.

    There is no fit if those runs are too alike, or if one that lasted all `steps` refutes it.
    """
    runs = [(decimal_digits(run["digits"]), run["strays"]) for run in summaries]
    points = [(digits, step) for digits, step in runs if step and digits >= FITTED_DIGITS]
    if points and points[-1][0] - points[0][0] >= _LEAST_SPREAD:
        # The step is the noisy one of the two, so it is the one that is regressed.
        slope, start = linear_regression(*zip(*points, strict=True))
        lasted = [digits for digits, step in runs if step is None]
        if slope > 0 and all(start + slope * (digits + 1) >= steps for digits in lasted):
            return {
                "digits_per_step": Decimal(f"{1 / slope:.3g}"),
                "base_digits": Decimal(f"{-start / slope:.2f}"),
            }
    return {"digits_per_step": None, "base_digits": None}
