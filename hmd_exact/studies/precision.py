"""The four updates at several working precisions, against the certified value."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import count
from typing import Any

from ..arguments import Number, rational, whole
from ..certificate.verify import check
from ..errors import InputError
from ..framework.precision import Digits
from ..framework.updates import UPDATES
from ..search.settings import Progress
from ..symbolic.numbers import to_fraction
from .comparison import Comparison, fit
from .rank_rounding import closing_in, fewest_digits, rounded_rank
from .record import Study
from .subject import MOST_STEPS, Watcher, subject_of
from .trajectory import Course, decimal_digits

DEFAULT_PRECISIONS = "10,double,20"
DEFAULT_STEPS = 400
DEFAULT_TOLERANCE = "1e-6"

_MOST_DIGITS = 5000
_REFERENCE_MARGIN = 20
_CERTIFIED_MARGIN = 5


def study_precision(
    tensor: Any,
    *,
    working_digits: Iterable[Digits] | Digits | str | None = None,
    steps: int | None = None,
    tolerance: Number = DEFAULT_TOLERANCE,
    progress: Watcher = None,
    **question: Any,
) -> Study:
    listed = _precisions(DEFAULT_PRECISIONS if working_digits is None else working_digits)
    steps = whole("steps", steps, 1, MOST_STEPS)
    if not 0 <= (allowed := rational("the tolerance", tolerance)) < 1:
        raise InputError(f"the tolerance must be at least 0 and below 1, not {allowed}")
    subject = subject_of(tensor, **question, expand=True)
    promised = subject.theorem.steps if subject.reading.is_integer else None
    steps = steps or promised or DEFAULT_STEPS
    result = subject.certify(round(decimal_digits(listed[-1])) + _CERTIFIED_MARGIN, progress)
    cut = check(result.certificate).evidence.cut
    assert cut is not None

    rank = None if promised is None or result.exact is None else int(result.exact)
    searches = rank is not None and working_digits is None and steps >= (promised or 0)
    total, ticks = None if searches else (len(UPDATES) * len(listed) + 1) * (steps + 1), count(1)

    def tick() -> None:
        if progress is not None:
            progress(Progress(next(ticks), total, result.lower, result.upper))

    course, runs = Course(subject, steps, cut, allowed, tick), {}
    for name in UPDATES:
        if searches and rank is not None:
            found = closing_in(course, name, rank)
        else:
            found = (course.follow(name, digits) for digits in listed)
        runs[name] = sorted(found, key=lambda run: decimal_digits(run.digits))
    highest = round(max(decimal_digits(own[-1].digits) for own in runs.values()))
    reference = course.follow("anchored", highest + _REFERENCE_MARGIN)

    comparison, summaries, updates = Comparison(subject, result, reference), [], []
    for name, own in runs.items():
        ended = [comparison.summary(run, steps) for run in own]
        updates.append({"update": name, **fit(ended)})
        if promised is not None:
            updates[-1]["fewest_digits"] = fewest_digits(subject, own, rank)
            for summary, run in zip(ended, own, strict=True):
                summary["rounded_rank"] = rounded_rank(subject, run)
        summaries += ended
    overview = {
        "steps": steps,
        "reference_digits": reference.digits,
        "tolerance": to_fraction(allowed),
        "cut": {
            "weights": [sorted(map(to_fraction, row), reverse=True) for row in cut.weights],
            "level": to_fraction(cut.level),
        },
        **({} if promised is None else {"promised": promised}),
        "runs": summaries,
        "updates": updates,
    }
    rows = [row for own in runs.values() for run in own for row in comparison.rows(run)]
    return Study("precision", result, overview, rows, result.stopped)


def _precisions(given: Any) -> list[Digits]:
    """The distinct precisions in rising order, from a list or from text such as "8,double"."""
    if isinstance(given, str):
        parts = (part.strip() for part in given.split(","))
        given = [int(x) if x.isdecimal() and len(x) < 20 else x for x in parts]
    found: set[Digits] = set()
    for place, item in enumerate(given if isinstance(given, Iterable) else [given], start=1):
        name = f"entry {place} of the working digits"
        if isinstance(item, str) and item == "double":
            found.add("double")
        elif item is None or isinstance(item, str):
            raise InputError(f"{name} must be a whole number or double, not {item!r}")
        else:
            found.add(whole(name, item, 1, _MOST_DIGITS) or 1)
    if not found:
        raise InputError("the working digits must list at least one precision")
    return sorted(found, key=lambda digits: (decimal_digits(digits), digits == "double"))
