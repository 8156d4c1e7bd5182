"""Both certified bounds along the paper's iteration, beside what its theorem promises."""

from __future__ import annotations

import time
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import islice
from math import log
from typing import Any

import sympy

from ..arguments import whole
from ..budget import Budget
from ..descent.arithmetic import Multiprecision, Real
from ..descent.mirror import Iterate, iterates, tensor_update
from ..errors import within_limits
from ..search.conclusion import conclude
from ..search.optimum.run import Element, Run
from ..search.settings import Options, settle
from ..spelling.numbers import to_fraction
from ..spelling.plurals import counted
from .data import VALUE_DIGITS, Row, measured
from .record import Study, concluded
from .schedule import Work
from .subject import BOUND_DIGITS, MOST_STEPS, Subject, ends, excess, subject_of

DEFAULT_MOST_STEPS = 2000

_WORKING_DIGITS = 30
# Every step is sampled up to this one, and from then on they thin out geometrically.
_DENSE_STEPS = 16


def study_convergence(
    work: Work, tensor: Any, *, steps: int | None = None, **question: Any
) -> Study:
    steps = whole("steps", steps, 1, MOST_STEPS)
    subject = subject_of(tensor, **question)
    steps = steps or min(subject.theorem.steps, DEFAULT_MOST_STEPS)
    work.plan(f"1 run of {counted(steps, 'step')}", steps, partial(_seconds, subject, steps))
    result = work.certified(partial(subject.certify, _WORKING_DIGITS))
    fine = Multiprecision(2 * _WORKING_DIGITS)
    optimum = [subject.measure(end, fine) for end in ends(result, fine)]
    epsilon, sign = fine.number(subject.epsilon), 1 if subject.problem.minimises else -1
    bounds, rows, needed, proved, due = _Bounds(subject, steps), [], None, None, 0
    reached = None
    with work.budget.until_stopped():
        for step, iterate in enumerate(islice(_iterates(subject), steps + 1)):
            work.check()
            value = subject.estimate(iterate.value, fine)
            error = sign * excess(subject.measure(value, fine), *optimum)
            # The whole enclosure must be near, which matters if its search stopped short.
            if needed is None and error + optimum[1] - optimum[0] < epsilon:
                needed = step
            if step >= due or step in (needed, steps):
                due = step + 1 + step // _DENSE_STEPS
                bounds.harvest(iterate.exact_matrices())
                if proved is None and bounds.are_within_epsilon():
                    proved = step
                observed = {
                    "value": measured(value, fine, VALUE_DIGITS),
                    "error": measured(error, fine),
                }
                promise = measured(_promise(subject, step, fine), fine) if step else None
                rows.append(
                    {"step": step, **bounds.row(fine), **observed, "theorem_bound": promise}
                )
            reached = step
            work.report(step, rows[-1]["lower"], rows[-1]["upper"])
    summary = {
        "steps": steps,
        "epsilon": to_fraction(subject.epsilon),
        "promise": subject.theorem.promised,
        "promised": subject.theorem.steps,
        "needed": needed,
        "proved": proved,
        "reached": reached,
        "disguise_seed": subject.seed,
    }
    return concluded(work, "convergence", result, summary, rows)


def _iterates(subject: Subject) -> Iterator[Iterate]:
    block, action = subject.reduction.block, subject.reduction.action
    return iterates(tensor_update(block, action, _WORKING_DIGITS, fixed=False), subject.objective)


def _seconds(subject: Subject, steps: int) -> float:
    """The processor time of the run, from one step and one sample."""
    bounds, sequence = _Bounds(subject, steps), _iterates(subject)
    bounds.harvest(next(sequence).exact_matrices())
    start = time.process_time()
    iterate, middle = next(sequence), time.process_time()
    bounds.harvest(iterate.exact_matrices())
    samples = min(steps, _DENSE_STEPS * (1 + log(1 + steps / _DENSE_STEPS)))
    return steps * (middle - start) + samples * (time.process_time() - middle)


class _Bounds:
    """The best bounds that the sampled iterates have given: by any cut, and by capacity cuts."""

    def __init__(self, subject: Subject, steps: int) -> None:
        self._subject, settings = subject, settle(Options(digits=BOUND_DIGITS, engine="mpmath"))
        strategy = subject.question.quantity.strategy
        assert strategy is not None
        with within_limits():
            self._best, self._capacity = (
                Run(strategy(subject.problem), subject.reduction, settings, Budget())
                for _ in range(2)
            )
        # A run with a step count of its own does not finish when its witnesses meet.
        self._best.total = self._capacity.total = steps

    def harvest(self, matrices: Element) -> None:
        self._best.offer_iterate(matrices)
        self._best.offer_capacity(matrices)
        self._capacity.offer_capacity(matrices)

    def are_within_epsilon(self) -> bool:
        settings = replace(self._best.settings, digits=None, epsilon=self._subject.epsilon)
        return self._best.goal.is_accurate(self._best.ledger, settings)

    def row(self, fine: Multiprecision) -> Row:
        best, capacity = (
            conclude(*run.ledger.enclosure(), None, BOUND_DIGITS)
            for run in (self._best, self._capacity)
        )
        low, high = (self._subject.measure(fine.number(x), fine) for x in (best.lower, best.upper))
        outer = capacity.lower if self._subject.problem.minimises else capacity.upper
        return {
            "lower": to_fraction(best.lower),
            "upper": to_fraction(best.upper),
            "capacity_bound": to_fraction(outer),
            "width": measured(high - low, fine),
        }


def _promise(subject: Subject, step: int, fine: Multiprecision) -> Real:
    """The theorem's bound on the error at a step. It falls like 1/step, and is ε at its count.

    Where φ is smoothed, half of ε is the bias of the smoothing, which does not fall.
    """
    theorem, epsilon = subject.theorem, fine.number(subject.epsilon)
    (count,) = theorem.formula.atoms(sympy.floor, sympy.ceiling)
    bias = 0 if theorem.delta is None else epsilon / 2
    return bias + (epsilon - bias) * fine.context.convert(count.args[0].evalf(20)) / step
