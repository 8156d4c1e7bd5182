"""A run beside the certified value and a run at a higher precision, and the fit over such runs."""

from __future__ import annotations

from decimal import Decimal
from statistics import linear_regression

from ..descent.arithmetic import Multiprecision, Real
from ..framework.precision import rounded
from ..results import Result
from ..search.conclusion import outward
from ..symbolic.numbers import to_fraction
from .data import VALUE_DIGITS, Row, measured
from .subject import Subject, ends, excess
from .trajectory import Trajectory, decimal_digits

STRAY = 1e-3
"""A run strays when one of its eigenvalues is further than this from the reference run's."""

# With fewer digits, a single rounding comes close to straying.
_FITTED_DIGITS = 5


class Comparison:
    def __init__(self, subject: Subject, result: Result, reference: Trajectory) -> None:
        assert reference.digits != "double"
        self._subject, self._reference = subject, reference
        self._fine = Multiprecision(reference.digits)
        self._ends = ends(result, self._fine)

    def rows(self, run: Trajectory) -> list[Row]:
        """One row for each sampled step, or an empty one if the run has no step at all."""
        names = {"update": run.update, "digits": run.digits}
        samples = [self._sample(run, step) for step in sorted(run.conditions)]
        return [names | sample for sample in samples or [self._sample(run, None)]]

    def summary(self, run: Trajectory, steps: int) -> Row:
        """The run's last row, and the steps at which it went wrong."""
        count, proved = len(run.values), run.violation
        deviations = (self._deviation(run, step) or 0 for step in range(count))
        strays = next((step for step, size in enumerate(deviations) if size > STRAY), None)
        gives_out = count if count <= steps else None
        return {
            "update": run.update,
            "digits": run.digits,
            **self._sample(run, count - 1 if count else None),
            "strays": gives_out if strays is None else strays,
            "leaves": run.leaves,
            "violation": proved and to_fraction(outward(proved, proved / 10**4, up=False)),
            "gives_out": gives_out,
        }

    def _sample(self, run: Trajectory, step: int | None) -> Row:
        if step is None:
            return dict.fromkeys(("step", "value", "error", "deviation", "log10_condition"))
        fine, condition = self._fine, run.conditions[step]
        value, deviation = (
            self._subject.estimate(run.values[step], fine),
            self._deviation(run, step),
        )
        return {
            "step": step,
            "value": measured(value, fine, VALUE_DIGITS),
            "error": measured(excess(value, *self._ends), fine),
            "deviation": None if deviation is None else measured(deviation, fine),
            "log10_condition": None if condition is None else Decimal(f"{condition:.3f}"),
        }

    def _deviation(self, run: Trajectory, step: int) -> Real | None:
        """The largest difference of an eigenvalue, unless the reference run has ended."""
        if step >= len(self._reference.spectra):
            return None
        return abs(self._reference.spectra[step] - rounded(run.spectra[step], self._fine)).max()


def fit(summaries: list[Row]) -> Row:
    """digits ≈ base_digits + digits_per_step·steps, through the steps at which the runs stray."""
    points = [
        (decimal_digits(run["digits"]), run["strays"])
        for run in summaries
        if run["strays"] and decimal_digits(run["digits"]) >= _FITTED_DIGITS
    ]
    if len({digits for digits, _ in points}) > 1:
        # The step is the noisy one of the two, so it is the one that is regressed.
        slope, start = linear_regression(*zip(*points, strict=True))
        if slope > 0:
            return {
                "digits_per_step": Decimal(f"{1 / slope:.3g}"),
                "base_digits": Decimal(f"{-start / slope:.2f}"),
            }
    return {"digits_per_step": None, "base_digits": None}
