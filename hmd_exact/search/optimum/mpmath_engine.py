"""The mpmath engine: the paper's own iteration and step size."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import Any

from flint import fmpq

from ...budget import Stopped
from ...descent.mirror import Iterate, iterates, tensor_update
from ...descent.objectives import SpectralObjective
from ...descent.patience import Patience
from ...encoding import json_count
from ...spelling.numbers import float_text, to_fraction
from ...symbolic.theorems import expression_text
from .run import Run
from .strategy import Strategy, Theorem

_DEFAULT_STEPS = 20_000
_REPORT_EVERY = 25


def search(run: Run, strategy: Strategy[Any]) -> None:
    run.notes["digits"] = run.settings.working_digits or 0
    if run.settings.schedule == "theorem":
        assert strategy.theorem is not None
        epsilon = run.settings.epsilon or fmpq(1)
        _follow_theorem(run, strategy.theorem(run.problem, run.reduction.block, epsilon))
    run.budget.limit_by_default(_DEFAULT_STEPS)
    run.try_cheap_exits()
    for objective, length in strategy.stages(run):
        checkpoint, patience = 0, Patience(3)
        for step, iterate in enumerate(islice(_iterates(run, objective), length)):
            if step < checkpoint:
                continue
            checkpoint = step + 1 + max(step, run.budget.steps // 2) // 4
            _offer(run, iterate)
            # Cancellation is harmless in a good basis, so it ends a run only once gains cease.
            lower, upper = run.ledger.enclosure()
            patience.note(to_fraction(upper - lower))
            if iterate.lost_digits >= iterate.digits and patience.is_spent:
                raise Stopped("precision")


def _follow_theorem(run: Run, theorem: Theorem) -> None:
    """Take exactly the theorem's number of steps, and record what the theorem then concludes."""
    promise = theorem.guarantee
    if run.latest_step > promise.steps:
        return  # A resumed run has taken them already.
    run.total = promise.steps
    delta = None if promise.delta is None else expression_text(promise.delta)
    record = run.notes["theorem"] = {
        "delta": delta,
        "eta": expression_text(promise.eta),
        "steps": json_count(run.total),
    }
    run.try_cheap_exits()
    checkpoint = 0
    for step, iterate in enumerate(_iterates(run, theorem.objective()), start=run.latest_step):
        if step == run.total:
            break
        if step >= checkpoint:
            checkpoint = 2 * step + _REPORT_EVERY
            _offer(run, iterate)
    record["objective"] = float_text(iterate.value, min(iterate.digits, 20))
    if (decision := theorem.decision(iterate)) is not None:
        record["decision"] = decision
    _offer(run, iterate)
    run.total = None
    run.report()
    run.latest, run.latest_step = None, promise.steps + 1


def _iterates(run: Run, objective: SpectralObjective) -> Iterator[Iterate]:
    """The iterates from the run's latest one on, counted against its budget."""
    fixed, reduction = run.settings.working_digits, run.reduction
    digits = fixed or run.gap_bits // 3 + 5
    start = run.latest() if run.latest else None
    update = tensor_update(
        reduction.block, reduction.action, digits, fixed=bool(fixed), start=start
    )
    for iterate in iterates(update, objective):
        run.reach(iterate.exact_matrices)
        run.note_digits(iterate.digits)
        yield iterate
        run.budget.tick()
        if run.budget.steps % _REPORT_EVERY == 0 and run.settings.progress is not None:
            run.report()
    raise Stopped("precision")


def _offer(run: Run, iterate: Iterate) -> None:
    matrices = iterate.exact_matrices()
    run.offer_iterate(matrices)
    run.offer_capacity(matrices)
