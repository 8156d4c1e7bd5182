"""The mpmath engine: the paper's own iteration and step size."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import Any

from ...budget import Stopped
from ...descent.mirror import Iterate, iterates, tensor_update
from ...descent.objectives import SpectralObjective
from ...descent.patience import Patience
from ...spelling.numbers import to_fraction
from .run import Run
from .strategy import Strategy

_DEFAULT_STEPS = 20_000


def search(run: Run, strategy: Strategy[Any]) -> None:
    run.budget.limit_by_default(_DEFAULT_STEPS)
    run.try_cheap_exits()
    for objective, length in strategy.stages(run):
        checkpoint, patience = 0, Patience(3)
        for step, iterate in enumerate(islice(counted(run, objective), length)):
            if step < checkpoint:
                continue
            checkpoint = step + 1 + max(step, run.budget.steps // 2) // 4
            run.offer_all(iterate.exact_matrices())
            # Cancellation is harmless in a good basis, so it ends a run only once gains cease.
            lower, upper = run.ledger.enclosure()
            patience.note(to_fraction(upper - lower))
            if iterate.lost_digits >= iterate.digits and patience.is_spent:
                raise Stopped("precision")


def counted(run: Run, objective: SpectralObjective) -> Iterator[Iterate]:
    """The iterates from the run's latest one on, counted against its budget."""
    fixed, reduction = run.settings.working_digits, run.reduction
    digits = fixed or run.gap_bits // 3 + 5
    start = run.latest() if run.latest else None
    update = tensor_update(
        reduction.block, reduction.action, digits, fixed=bool(fixed), start=start
    )
    for iterate in run.counted(iterates(update, objective)):
        run.note_digits(iterate.digits)
        yield iterate
    raise Stopped("precision")
