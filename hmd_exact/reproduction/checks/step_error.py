"""Part 2 of the theorem on finite precision: at the proved digits, each step is a τ-step."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice

from flint import arb, fmpq

from ...descent.arithmetic import Multiprecision, Real
from ...descent.integer_iteration import IntegerIterate, integer_iterates
from ...descent.mirror import Iterate, Tensors, iterates, mirror_step
from ...exact.matrix import RingMatrix
from ...framework.updates import UPDATES
from ...symbolic.approximation import shortened
from .. import letters
from ..instances import Instance
from ..ranges import NONNEGATIVE, objective_range, unless_scalar, up_to
from ..single_step import StepGauge, gauges
from ..trial import Trial
from ..verdict import Claim, Comparison

_IN_DOUBLES = "anchored in doubles"
_CHEAP_DIGITS = 10_000
_STEP = (
    "At the digits that the theorem proves for a run of this length, the error of each computed "
    f"step is at most the theorem's τ. A run that breaks down counts as τ = 1. {letters.TAU}"
)
_VALUE = (
    "At those digits, each computed value of the objective is right to γ/200. γ is how close to "
    "its minimum the theorem brings the objective."
)


def step_error(trial: Trial, instance: Instance) -> Iterator[Claim]:
    """The four updates in mpmath share the steps. Doubles get all, so that their bursts end."""
    shared, theorems = -(-trial.steps // len(UPDATES)), gauges(trial, instance)
    for update, steps in {_IN_DOUBLES: trial.steps, **dict.fromkeys(UPDATES, shared)}.items():
        for label, theorem in theorems.items():
            gauge = theorem.over(steps)
            if (digits := max(gauge.bounds.digits.values())) > _CHEAP_DIGITS:
                trial.afford(f"it takes {steps:,} steps at up to {digits:,} digits")
            yield from _claims(gauge, update, f"{label}, {update}")


def _claims(gauge: StepGauge, update: str, detail: str) -> Iterator[Claim]:
    bounds, sizes = gauge.bounds, unless_scalar(gauge.instance, NONNEGATIVE)
    values = up_to(objective_range(gauge.instance, bounds.objective).width)
    errors, readings, point = list[Comparison](), list[Comparison](), None
    for k, (g, value) in enumerate(islice(_stored(gauge, update), bounds.steps + 1)):
        if any(matrix.rank() < matrix.rows for matrix in g):
            break
        if point is not None:
            errors.append(Comparison(gauge.error(point, g), bounds.step_error, sizes, k))
        point = gauge.at(g)
        readings.append(Comparison(abs(point.value - arb(value)), bounds.gap / 200, values, k))
    if len(errors) < bounds.steps:
        errors.append(Comparison(fmpq(1), bounds.step_error, sizes, len(errors) + 1))
    yield Claim(_STEP, "≤", errors, detail)
    yield Claim(_VALUE, "≤", readings, detail)


def _stored(gauge: StepGauge, update: str) -> Iterator[tuple[Sequence[RingMatrix], Real]]:
    """Each g in integers, with the value that the run computed there.

    Where the theorem's g is the product of the computed steps, it would gain all their digits at
    each step. So it is cut far below the run's own rounding, and the cut counts as an error too.
    """
    bounds, block, share = gauge.bounds, gauge.instance.block, gauge.trial.digits
    wide = Multiprecision(2 * max(bounds.digits.values()) + 20)
    run: Iterator[Iterate | IntegerIterate]
    if update in ("anchored", _IN_DOUBLES):
        bits = int((bounds.bits * share).ceil())
        run = integer_iterates(block, bounds, in_doubles=update == _IN_DOUBLES, bits=bits)
    else:
        arithmetic = Multiprecision(int((bounds.digits[update] * share).ceil()))
        run = iterates(UPDATES[update](Tensors(bounds.action), block, arithmetic), bounds.objective)
    g: Sequence[RingMatrix] = ()
    last = None
    for iterate in run:
        if last and (
            iterate.pending if isinstance(iterate, IntegerIterate) else update == "vector"
        ):
            steps = map(wide.integral, mirror_step(last.frame, bounds.objective, last.arithmetic))
            g = [shortened(s @ x, wide.context.prec)[0] for s, x in zip(steps, g, strict=True)]
        elif isinstance(iterate, IntegerIterate):
            g = iterate.anchor
        else:
            g = list(map(wide.integral, iterate.matrices))
        yield g, (last := iterate).value
