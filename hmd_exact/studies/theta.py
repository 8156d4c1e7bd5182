"""F_θ of a 3-tensor, certified at each point of a grid on the simplex."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

from ..arguments import whole
from ..errors import InputError
from ..quantities.asymptotic_slice_rank import asymptotic_slice_rank
from ..quantities.quantum_functional import quantum_functional
from ..search.settings import Progress
from .data import AXES, Row
from .record import Study
from .subject import Watcher, nonzero_tensor

DEFAULT_RESOLUTION = 12
DEFAULT_DIGITS = 8

_FINEST = 300


def study_theta(
    tensor: Any,
    *,
    resolution: int = DEFAULT_RESOLUTION,
    digits: int = DEFAULT_DIGITS,
    progress: Watcher = None,
) -> Study:
    parts, source = whole("the resolution", resolution, 1, _FINEST) or 1, nonzero_tensor(tensor)
    if len(source.shape) != 3:
        raise InputError(f"the study of θ needs 3 modes, but the input has {len(source.shape)}")
    minimum = asymptotic_slice_rank(source, digits=digits, progress=progress)
    grid = [
        [Fraction(share, parts) for share in (first, second, parts - first - second)]
        for first in range(parts + 1)
        for second in range(parts + 1 - first)
    ]
    rows: list[Row] = []
    for theta in grid:
        found = quantum_functional(source, theta, digits=digits)
        enclosure = {"lower": found.lower, "upper": found.upper, "stopped": found.stopped}
        rows.append(dict(zip(AXES, theta, strict=True)) | enclosure)
        if progress is not None:
            progress(Progress(len(rows), len(grid), minimum.lower, minimum.upper))
    stopped = next((row["stopped"] for row in rows if row["stopped"]), minimum.stopped)
    return Study("theta", minimum, {"resolution": parts, "digits": digits}, rows, stopped)
