"""The mpmath engine: the paper's own iteration and step size."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count, islice

from flint import fmpq

from ...certificate.problem import Problem
from ...descent.mirror import Iterate, iterates, tensor_update
from ...descent.objectives import Entropy, Norm, Objective, SmoothedDistance, SoftMaximum
from ...exact.block import Block
from ...symbolic.numbers import to_fmpq
from ..budget import Stopped
from . import theta
from .run import Run

_DEFAULT_STEPS = 20_000
_REPORT_EVERY = 25


def search(run: Run) -> None:
    run.notes["digits"] = run.settings.working_digits or 0
    if run.settings.schedule == "theorem":
        _follow_theorem(run)
    run.budget.limit_by_default(_DEFAULT_STEPS)
    run.try_cheap_exits()
    for objective, length in _stages(run):
        checkpoint, enclosure, idle = 0, None, 0
        for step, iterate in enumerate(islice(_iterates(run, objective), length)):
            if step < checkpoint:
                continue
            checkpoint = step + 1 + max(step, run.budget.steps // 2) // 4
            _harvest(run, iterate)
            # Cancellation is harmless in a good basis, so it ends a run only once gains cease.
            idle = idle + 1 if enclosure == run.ledger.enclosure() else 0
            enclosure = run.ledger.enclosure()
            if iterate.lost_digits >= iterate.digits and idle >= 3:
                raise Stopped("precision")


def paper_objective(problem: Problem, block: Block, epsilon: fmpq) -> Objective:
    """The objective of the paper's theorem about this quantity, with that theorem's δ."""
    action = problem.action
    if problem.quantity == "min-norm":
        return Norm(action)
    if problem.quantity == "quantum-functional":
        return Entropy(action, problem.coefficients)
    if problem.quantity == "scale":
        return Entropy.uniform(action)
    from ...symbolic.theorems import guarantee

    delta = guarantee(problem.quantity, block, action, problem.coefficients, epsilon).delta
    assert delta is not None
    if problem.quantity == "ncrk":
        return SmoothedDistance(max(action.dims(block.shape)), to_fmpq(delta))
    mantissa, exponent = delta.evalf(60).num.man_exp
    return SoftMaximum(problem.coefficients, int(mantissa) * fmpq(2) ** exponent)


def _follow_theorem(run: Run) -> None:
    """Take exactly the theorem's number of steps, and record what the theorem then concludes."""
    from ...symbolic.theorems import expression_text, guarantee

    problem, block, epsilon = run.problem, run.reduction.block, run.settings.epsilon or fmpq(1)
    promise = guarantee(problem.quantity, block, problem.action, problem.coefficients, epsilon)
    if run.latest_step > promise.steps:
        return  # A resumed run has taken them already.
    run.total = promise.steps
    delta = None if promise.delta is None else expression_text(promise.delta)
    record = run.notes["theorem"] = {
        "delta": delta,
        "eta": expression_text(promise.eta),
        "steps": run.total,
    }
    run.try_cheap_exits()
    checkpoint = 0
    objective = paper_objective(problem, block, epsilon)
    for step, iterate in enumerate(_iterates(run, objective), start=run.latest_step):
        if step == run.total:
            break
        if step >= checkpoint:
            checkpoint = 2 * step + _REPORT_EVERY
            _harvest(run, iterate)
    context = iterate.arithmetic.context
    record["objective"] = context.nstr(iterate.value, min(iterate.digits, 20))
    if problem.quantity == "ncrk":
        size = max(run.reduction.dims)
        record["decision"] = size - int(context.floor(size * iterate.value / 2))
    _harvest(run, iterate)
    run.total = None
    run.report()
    run.latest, run.latest_step = None, promise.steps + 1


def _stages(run: Run) -> Iterator[tuple[Objective, int | None]]:
    """Each objective to descend on in turn, with its number of steps."""
    problem = run.problem
    if problem.quantity == "stable-rank":
        # The smoothing biases the minimum by about δ, so δ is halved whenever the descent settles.
        # The first stages, whose steps are long, also run until flags have had time to emerge.
        least, done = 40 + 2 * run.reduction.block.bits, run.latest_step if run.latest else 0
        for halvings in count():
            objective = SoftMaximum(
                problem.coefficients, 1 / (min(problem.coefficients) * 2**halvings)
            )
            length = problem.action.order * max(least, 2 * 2**halvings)
            if length > done:
                yield objective, length - done
            done = max(0, done - length)
    elif problem.quantity == "asymptotic-slice-rank":
        for effort in count():
            yield Entropy(problem.action, run.theta), 20 + run.budget.steps // 2
            assert run.best is not None
            best, _ = theta.minimise(run, run.best.layout)
            run.aim_at(theta.floored(best, effort))
    elif problem.quantity == "ncrk":
        # Entropy finds the shrunk subspaces fastest, but its maximiser need not prove the rank.
        # The paper's objective does, and gets there sooner if δ falls to the theorem's in stages.
        size = max(run.reduction.dims)
        for effort in count():
            yield Entropy.uniform(problem.action), (40 + 4 * run.reduction.block.bits) << effort
            for halvings in range(size.bit_length() + 1):
                yield SmoothedDistance(size, fmpq(1, size << halvings)), (4 * size) << effort
    else:
        yield paper_objective(problem, run.reduction.block, fmpq(1)), None


def _iterates(run: Run, objective: Objective) -> Iterator[Iterate]:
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


def _harvest(run: Run, iterate: Iterate) -> None:
    matrices = iterate.exact_matrices()
    run.offer_iterate(matrices)
    run.offer_capacity(matrices)
