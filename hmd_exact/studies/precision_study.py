"""The four updates at several working precisions, against the certified value."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from math import ceil, inf
from typing import Any

from ..arguments import Number, rational, whole
from ..certificate.cuts import Cut
from ..errors import InputError
from ..exact.sparse import dense
from ..framework.updates import UPDATES
from ..framework.working_precision import Digits
from ..processes.pool import Job
from ..spelling.numbers import to_fraction
from .data import Row, entries_in, whole_digits
from .findings import whole_length
from .record import Study, concluded
from .runs.comparison import FITTED_DIGITS, UpdateComparison, fit
from .runs.experiment import Experiment, order, plan
from .runs.growth import estimates
from .runs.limit import smoothed_limit
from .runs.trajectory import ANCHORED, decimal_digits
from .schedule import Work
from .subject import MOST_STEPS, Subject, subject_of

DEFAULT_PRECISIONS = "10,double,20"
DEFAULT_STEPS = 400
DEFAULT_TOLERANCE = "1e-6"

_MOST_DIGITS = 5000
_CERTIFIED_MARGIN = 5


def study_precision(
    work: Work,
    tensor: Any,
    *,
    working_digits: Iterable[Digits] | Digits | str | None = None,
    steps: int | None = None,
    tolerance: Number = DEFAULT_TOLERANCE,
    **question: Any,
) -> Study:
    listed = _precisions(DEFAULT_PRECISIONS if working_digits is None else working_digits)
    steps = whole("steps", steps, 1, MOST_STEPS)
    if not 0 <= (allowed := rational("the tolerance", tolerance)) < 1:
        raise InputError(f"the tolerance must be at least 0 and below 1, not {allowed}")
    subject = subject_of(tensor, **question, expand=True)
    promised = subject.promised
    steps = steps or promised or DEFAULT_STEPS
    searches = promised is not None and working_digits is None and steps >= promised
    experiment = Experiment(subject, steps, None if searches else listed)
    plan(work, [experiment])
    length, updates = _foreseen(subject, work)
    work.announce(whole_length(length, updates.values()))

    digits = round(decimal_digits(listed[-1])) + _CERTIFIED_MARGIN
    result = work.certified(partial(subject.certify, digits))
    limit: Row = {"smoothed_limit": None, "limit_settled": None}
    experiment.begin(result, allowed)
    if subject.theorem.delta is not None:
        experiment.queue.insert(1, (Job(partial(smoothed_limit, subject), 0), limit.update))
    work.run([experiment.queue], result)

    comparison, summaries = UpdateComparison(experiment, result), []
    for name, update in updates.items():
        ended = [comparison.summary(run) for run in experiment.runs(name)]
        update |= {"finished": experiment.is_finished(name), **fit(ended, steps)}
        if promised is not None:
            update |= experiment.digits_for_rank(name)
        update["estimated_digits"] = _refined(update, ended, subject, searches)
        summaries += ended
    cut, reference = experiment.cut, experiment.reference_digits
    overview = {
        "steps": steps,
        **length,
        "reference_digits": int(decimal_digits(reference)) if reference == "double" else reference,
        "has_reference": experiment.reference is not None,
        "tolerance": to_fraction(allowed),
        "cut": {
            "weights": [sorted(map(to_fraction, row), reverse=True) for row in cut.weights],
            "level": to_fraction(cut.level),
        },
        **({} if promised is None else {"promised": promised, "searched": searches}),
        **limit,
        "disguise_seed": subject.seed,
        "basis_hides": subject.seed is None and _shows_zeros(cut) and _none_strays(summaries),
        "runs": summaries,
        "updates": list(updates.values()),
    }
    runs = (run for name in UPDATES for run in experiment.runs(name))
    rows = [row for run in runs for row in comparison.rows(run)]
    return concluded(work, "precision", result, overview, rows)


def _foreseen(subject: Subject, work: Work) -> tuple[Row, dict[str, Row]]:
    """The answer for the theorem's whole length, and its row for each update, before any run."""
    bounds, estimated = subject.rounding_bounds, dict[str, int]()
    with work.budget.until_stopped():
        for better in estimates(subject, work.check):
            estimated = better
    length = {
        "theorem_steps": subject.theorem.steps,
        "proved_steps": bounds.steps,
        "step_digits": bounds.step_digits,
    }
    return length, {
        name: {
            "update": name,
            "proved_digits": proved,
            "estimated_digits": min(estimated[name], proved) if estimated else None,
        }
        for name, proved in bounds.digits.items()
    }


def _refined(update: Row, runs: list[Row], subject: Subject, is_search: bool) -> int | None:
    """The estimate of the digits that the whole length needs, in the light of the runs."""
    estimate: int | None = update["estimated_digits"]
    if is_search:
        return whole_digits(update["fewest_digits"]) if update["fewest_digits"] else estimate
    if update["digits_per_step"] is not None:
        estimate = ceil(update["base_digits"] + subject.theorem.steps * update["digits_per_step"])
    if estimate is None or update["update"] == ANCHORED:
        return estimate
    failed = (run for run in runs if (run["strays"] or inf) <= subject.theorem.steps)
    least = max((whole_digits(run["digits"]) + 1 for run in failed), default=1)
    return min(max(estimate, least), int(update["proved_digits"]))


def _shows_zeros(cut: Cut) -> bool:
    """Whether the cut excludes something, and its flags are spanned by the input's own basis."""
    if cut.kind != "flag" or all(len(set(row)) == 1 for row in cut.weights):
        return False
    for basis, weights in zip(cut.bases, cut.weights, strict=True):
        parts = [] if basis is None else dense(basis).parts()
        places = [divmod(at, len(weights)) for part in parts for at, x in enumerate(part) if x]
        for level in set(weights):
            rows = [i for i, weight in enumerate(weights) if weight <= level]
            if len({j for i, j in places if i in rows}) > len(rows):
                return False
    return True


def _none_strays(runs: list[Row]) -> bool:
    fixed = (run for run in runs if run["update"] != ANCHORED)
    telling = [run for run in fixed if decimal_digits(run["digits"]) >= FITTED_DIGITS]
    return bool(telling) and all(run["strays"] is run["leaves"] is None for run in telling)


def _precisions(given: Any) -> list[Digits]:
    """The distinct precisions in rising order, from a list or from text such as "8,double"."""
    found: set[Digits] = set()
    for name, item in entries_in("the working digits", given, "precision").items():
        if isinstance(item, str) and item == "double":
            found.add("double")
        elif item is None or isinstance(item, str):
            raise InputError(f"{name} must be a whole number or double, not {item!r}")
        else:
            found.add(whole(name, item, 1, _MOST_DIGITS) or 1)
    return sorted(found, key=order)
