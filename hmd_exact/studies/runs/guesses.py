"""The digits to try next. Each run is as long as a theorem says, so they are not just halved."""

from __future__ import annotations

from math import ceil, floor, log10

import numpy as np

from .trajectory import Trajectory, decimal_digits

MOST_DIGITS = 1000

_FEWEST_TRIED, _AFTER_DOUBLES = 2, 32
# Between these deviations, rounding errors grow steadily.
_GROWING = (1e-13, 1e-3)
_FEWEST_POINTS = 20
_NEAR = 0.15
# A run loses the rank at about this error.
_FATAL_ERROR = 0.3


class Bracket:
    """Closes in on digits that are `right`, where one digit fewer is `wrong`."""

    def __init__(self, in_doubles: Trajectory, reference: Trajectory, steps: int) -> None:
        self.wrong, self.right, self._steps, self._fall = 0, MOST_DIGITS + 1, steps, 1
        self._reference = reference
        self.guess, self._rate = _forecast(in_doubles, reference, steps)

    def next_digits(self) -> int | None:
        if self.right - self.wrong <= 1:
            return None
        if self.wrong < self.guess < self.right:
            return self.guess
        return (self.wrong + self.right + 1) // 2

    def record(self, run: Trajectory, is_right: bool) -> None:
        digits, lasted = int(run.digits), len(run.spectra)
        if is_right:
            fall = max(self._fall, _spare_digits(run, self._reference))
            self.right, self.guess = digits, max(digits - fall, 1)
            self._fall = max(self._fall + 1, 2 * self._fall - 2)
            return
        rate = self._rate or digits / max(lasted, 1)
        missing = ceil((self._steps - lasted) * rate) if lasted < self._steps else digits // 8
        self.wrong, self._fall = digits, 1
        self.guess = min(digits + max(1, min(missing, 3 * digits)), self.right - 1)


def _forecast(run: Trajectory, reference: Trajectory, steps: int) -> tuple[int, float | None]:
    """The digits that would last to the end, and the digits lost in a step, from a run's errors."""
    sizes = deviations(run, reference)
    before_straying = np.maximum.accumulate(sizes) < _GROWING[1]
    (growing,) = np.nonzero(before_straying & (sizes > _GROWING[0]))
    known = [
        (step, x.condition) for step, x in reference.samples.items() if x.condition is not None
    ]
    if len(growing) < _FEWEST_POINTS or not known:
        return _FEWEST_TRIED if before_straying.all() else _AFTER_DOUBLES, None
    errors, power = np.log10(sizes[growing]), 0.0
    *conditions, last = np.interp([*growing, steps], *np.array(known).T)
    if np.ptp(conditions) > 1:
        # Errors grow like a power of cond(g), which is most often exactly 1/2 or 1.
        power = max(0.0, float(np.polyfit(conditions, errors, 1)[0]))
        power = next((p for p in (0.5, 1.0) if abs(power / p - 1) < _NEAR), power)
    order, growth = _order(run), power * (last - np.mean(conditions))
    excess = (np.mean(errors) + growth) / order - log10(_FATAL_ERROR)
    digits = round(decimal_digits("double") + float(excess)) - 1
    return min(max(digits, _FEWEST_TRIED), MOST_DIGITS), float(power * last / steps / order) or None


def _spare_digits(run: Trajectory, reference: Trajectory) -> int:
    """About how many fewer digits would have made the run's largest error fatal."""
    largest = deviations(run, reference).max(initial=_GROWING[0])
    return floor(log10(_FATAL_ERROR) - log10(largest) / _order(run))


def _order(run: Trajectory) -> int:
    """The vector update's error is orthogonal to the orbit, so the spectra feel only its square."""
    return 2 if run.update == "vector" else 1


def deviations(run: Trajectory, reference: Trajectory) -> np.ndarray:
    """In doubles, the largest difference of an eigenvalue at each step that both runs have."""
    if not (count := min(len(run.spectra), len(reference.spectra))):
        return np.zeros(0)
    own, other = (np.array(x.spectra[:count]).astype(float) for x in (run, reference))
    return np.abs(own - other).max(axis=1)
