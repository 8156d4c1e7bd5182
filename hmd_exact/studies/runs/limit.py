"""The value to which the iteration on a smoothed objective tends. It is not certified."""

from __future__ import annotations

from contextlib import suppress
from itertools import islice

import numpy as np

from ...descent.arithmetic import Multiprecision
from ...descent.mirror import iterates
from ...errors import InputError
from ...framework.mirror_descent import Backtracking
from ...processes.pool import Tick
from ..data import Row, measured
from ..subject import Subject
from .trajectory import started

_MOST_STEPS = 400
_WINDOW = 20
_SETTLED = 1e-9
_DIGITS = 10


def smoothed_limit(subject: Subject, tick: Tick) -> Row:
    """The last value of an anchored run with the longest safe steps, and if it had settled."""
    update, objective = started(subject, "anchored", "double"), subject.objective
    sequence, values = iterates(update, objective, Backtracking(update.space, objective)), []
    fine, is_settled = Multiprecision(20), False
    with suppress(InputError), np.errstate(all="ignore"):
        for iterate in islice(sequence, _MOST_STEPS):
            if not np.isfinite(iterate.value):
                break
            values.append(float(iterate.value))
            is_settled = len(values) > _WINDOW and values[-1 - _WINDOW] - values[-1] < _SETTLED
            if is_settled:
                break
            tick(0)
    if not values:
        return {}
    limit = measured(subject.estimate(values[-1], fine), fine, _DIGITS)
    return {"smoothed_limit": limit, "limit_settled": is_settled}
