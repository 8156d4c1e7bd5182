"""The schedules that take a theorem's steps, and record what the theorem then concludes."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator

from flint import arb, fmpq

from ...arguments import MAX_DIGITS, rational
from ...certificate import limits
from ...certificate.balls import above, below
from ...descent.integer_iteration import integer_iterates
from ...encoding import Json, json_count
from ...errors import InputError
from ...exact.arb_precision import workprec
from ...spelling.exact_entries import integer_text
from ...spelling.numbers import decimal_text, exact_text, float_text, places_for
from ...symbolic.theorems import expression_text
from . import mpmath_engine
from .run import Run, Witnessed
from .strategy import Theorem

_FIRST_OFFER = 25
# The values of φ are recorded to this fraction of γ, well within what the theorem allows.
_RESOLUTION = 10**4


def follow(run: Run, theorem: Theorem) -> None:
    """Afterwards the run has finished, or may go on adaptively from the start."""
    total = (_exactly if run.settings.schedule == "theorem" else _in_finite_precision)(run, theorem)
    if run.total is not None:
        run.total = None
        run.report()
        run.latest, run.latest_step = None, total + 1


def _exactly(run: Run, theorem: Theorem) -> int:
    """The paper's theorem, which is about the last iterate in exact arithmetic."""
    total = theorem.guarantee.steps
    if run.latest_step <= total:  # Else a resumed run has taken the steps already.
        record = _record(run, theorem, total)
        (last,) = deque(_taken(run, total, mpmath_engine.counted(run, theorem.objective())), 1)
        record["objective"] = float_text(last.value, min(last.digits, 20))
        _decide(record, theorem, rational("φ", record["objective"]))
        run.offer_all(last.exact_matrices())
    return total


def _in_finite_precision(run: Run, theorem: Theorem) -> int:
    """Our theorem, which is about the best iterate."""
    bounds, best, last = theorem.rounding_bounds, None, None
    digits, scale = bounds.digits["anchored"], 10 ** places_for(bounds.gap / _RESOLUTION)
    _require_within("a step", bounds.step_digits, MAX_DIGITS)
    _require_within("g", digits, limits.DIGITS)
    record = _record(run, theorem, bounds.steps)
    record.update(step_error=str(bounds.step_error), step_digits=bounds.step_digits, digits=digits)
    run.note_digits(digits)
    if run.latest_step <= bounds.steps:
        start, in_doubles = run.latest() if run.latest else None, run.settings.engine == "flint"
        found = integer_iterates(run.reduction.block, bounds, in_doubles=in_doubles, start=start)
        for last in _taken(run, bounds.steps, run.counted(found)):
            value = fmpq(int(last.value * scale), scale)
            if run.least_objective is None or value <= run.least_objective:
                run.least_objective, best = value, last
    if run.least_objective is not None:
        _conclude(record, theorem, run.least_objective)
    if best is not None and best is not last:
        run.offer_point(best.exact_matrices())
    if last is not None:
        run.offer_all(last.exact_matrices())
    return bounds.steps


def _require_within(what: str, digits: int, limit: int) -> None:
    if digits > limit:
        count = integer_text(digits) if digits < 10**20 else "more than 10^20"
        raise InputError(
            f"the theorem asks for {count} digits in {what}, and the limit is {limit:,}: use the "
            "adaptive schedule, or an ε for which `bounds` lists fewer"
        )


def _record(run: Run, theorem: Theorem, total: int) -> Json:
    promise = theorem.guarantee
    record = run.notes["theorem"] = {
        "delta": None if promise.delta is None else expression_text(promise.delta),
        "eta": expression_text(promise.eta),
        "steps": json_count(total),
    }
    return record


def _taken(run: Run, total: int, iterates: Iterable[Witnessed]) -> Iterator[Witnessed]:
    """The iterates up to step `total`. Some are offered on the way, in case the run is stopped."""
    run.total, due = total, 0
    run.try_cheap_exits()
    for step, iterate in enumerate(iterates, start=run.latest_step):
        yield iterate
        if step == total:
            return
        if step >= due:
            due = 2 * step + _FIRST_OFFER
            run.offer_all(iterate.exact_matrices())


def _conclude(record: Json, theorem: Theorem, least: fmpq) -> None:
    low, high = theorem.rounding_bounds.minimum_near(least)
    with workprec(128 + low.height_bits()):
        ends = theorem.enclosure(low, high)
        lower, upper = below(arb(ends[0])), above(arb(ends[1]))
    places = places_for((upper - lower or upper) / _RESOLUTION)
    record["objective"] = exact_text(least, long=1)
    record["lower"] = decimal_text(lower, places, up=False)
    record["upper"] = decimal_text(upper, places, up=True)
    _decide(record, theorem, high)


def _decide(record: Json, theorem: Theorem, objective: fmpq) -> None:
    if (decision := theorem.decision(objective)) is not None:
        record["decision"] = decision
