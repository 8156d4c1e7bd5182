"""F_θ of a 3-tensor, certified at each point of a grid on the simplex."""

from __future__ import annotations

import time
from collections import deque
from fractions import Fraction
from functools import partial
from operator import itemgetter
from typing import Any

from ..arguments import MAX_DIGITS, whole
from ..errors import InputError
from ..exact.tensor import Tensor
from ..processes.pool import Job, Tick
from ..quantities.asymptotic_slice_rank import asymptotic_slice_rank
from ..quantities.quantum_functional import quantum_functional
from .data import AXES, Row
from .record import Study, concluded
from .schedule import Work
from .subject import nonzero_tensor

DEFAULT_RESOLUTION = 12
DEFAULT_DIGITS = 8

_FINEST = 300
_TIMED_SECONDS = 2
# Below this many points times entries, starting processes takes longer than the searches.
_SMALL_WORK = 500


def study_theta(
    work: Work,
    tensor: Any,
    *,
    resolution: int = DEFAULT_RESOLUTION,
    digits: int = DEFAULT_DIGITS,
) -> Study:
    parts, source = whole("the resolution", resolution, 1, _FINEST) or 1, nonzero_tensor(tensor)
    if len(source.shape) != 3:
        raise InputError(f"the study of θ needs 3 modes, but the input has {len(source.shape)}")
    digits = whole("digits", digits, 1, MAX_DIGITS) or 1
    grid = [
        [Fraction(share, parts) for share in (first, second, parts - first - second)]
        for first in range(parts + 1)
        for second in range(parts + 1 - first)
    ]
    width = 1 if len(grid) * source.size < _SMALL_WORK else len(grid)
    runs = f"{len(grid):,} certified searches, one for each point of the grid"
    work.plan(runs, len(grid), lambda: len(grid) * _seconds(source, digits), width)
    # A coarse grid's digits would end the search for the least F_θ at a θ far from the best.
    finer = max(digits, DEFAULT_DIGITS)
    minimum = work.certified(
        lambda options: asymptotic_slice_rank(source, **(options | {"digits": finer}))
    )
    rows: list[Row] = []
    jobs = (Job(partial(_point, source, theta, digits), 1) for theta in grid)
    work.run([deque((job, rows.append) for job in jobs)], minimum)
    rows.sort(key=itemgetter(*AXES))
    short = next((row["stopped"] for row in rows if row["stopped"]), None)
    return concluded(work, "theta", minimum, {"resolution": parts, "digits": digits}, rows, short)


def _point(source: Tensor, theta: list[Fraction], digits: int, tick: Tick) -> Row:
    found = quantum_functional(source, theta, digits=digits, progress=lambda _: tick(0))
    enclosure = {"lower": found.lower, "upper": found.upper, "stopped": found.stopped}
    return dict(zip(AXES, theta, strict=True)) | enclosure


def _seconds(source: Tensor, digits: int) -> float:
    """The processor time of a point, after a first search that loads the code."""
    for seconds in (0, _TIMED_SECONDS):
        start = time.process_time()
        quantum_functional(source, "1/2,1/3,1/6", digits=digits, max_seconds=seconds)
    return time.process_time() - start
