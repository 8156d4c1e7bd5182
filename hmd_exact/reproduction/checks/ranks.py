"""The G-stable rank and ncrk: their rates, the rounding, and the formulas that link them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np
from flint import arb, fmpq

from ...descent.anchor import DOUBLE_BITS, Anchor
from ...descent.arithmetic import DOUBLES
from ...descent.dyadic import Dyadic
from ...descent.mirror import mirror_step
from ...descent.objectives import Entropy, SmoothedDistance, SoftMaximum
from ...quantities.ncrk import ncrk
from ...quantities.quantum_functional import quantum_functional
from ...quantities.stable_rank import stable_rank
from ...spelling.plurals import counted
from ...symbolic.conversions import as_block
from .. import letters
from ..instances import Instance
from ..ranges import rank_range, up_to
from ..trial import DIGITS, ENCLOSED_STEPS, MAX_STEPS, Trial, certified
from ..verdict import Claim, Comparison, Skipped, Value
from .rates import rate

Smoothed = SmoothedDistance | SoftMaximum

_EPSILON = fmpq(1, 2)
_DISTANCE_TOLERANCE = fmpq(1, 10**9)
# The steps × entries that are run unasked: on balls, and in doubles.
_ENCLOSED_WORK, _ROUNDED_WORK = 30_000, 1_000_000
STRETCH = 10

_SIZE = "n is the larger side of the concise matrices."
_DISTANCE = "ℓ₁ distance of the two marginals' spectra from uniform"


def stable_rank_rate(trial: Trial, instance: Instance) -> Iterator[Claim]:
    objective, promised = _theorem("stable-rank", instance)
    delta, order = objective.delta, instance.action.order
    inverse = 1 / certified(stable_rank(instance.tensor, tuple=instance.is_tuple))
    statement = (
        "After k steps, the marginals' largest eigenvalue, smoothed by δ, exceeds 1/(G-stable "
        "rank) by at most δ·log(N) + 2d·K/(δk). There are d modes, whose sizes sum to N. "
        f"{letters.K}"
    )
    values, reach = _long_run(trial, instance, objective, promised)
    claim = rate(
        statement,
        (value - inverse for value in values),
        2 * order * trial.rate_constant(instance) / delta,
        arb(1 - 1 / rank_range(instance).high),
        f"δ = {float(delta):.3g}",
        floor=arb(sum(instance.dims)).log() * delta * trial.constant,
    )
    yield stretched(claim, reach, rounded=len(values) > ENCLOSED_STEPS)


def ncrk_rate(trial: Trial, instance: Instance) -> Iterator[Claim]:
    objective, promised = _theorem("ncrk", instance)
    n, delta, rank = max(instance.dims), objective.delta, _rank(instance)
    statement = (
        "After k steps, the estimate n − (n/2)·φ is below ncrk by at most n²δ + 2n·K/(δk). "
        f"{_SIZE} φ is the {_DISTANCE}, smoothed by δ. {letters.K}"
    )
    values, reach = _long_run(trial, instance, objective, promised)
    claim = rate(
        statement,
        (value * n / 2 - n + rank for value in values),
        2 * n * trial.rate_constant(instance) / delta,
        rank_range(instance).width,
        f"δ = {delta}",
        floor=n * n * delta * trial.constant,
    )
    yield stretched(claim, reach, rounded=len(values) > ENCLOSED_STEPS)


def ncrk_rounding(trial: Trial, instance: Instance) -> Iterator[Claim]:
    objective, promised = _theorem("ncrk", instance)
    steps, n = int((promised * trial.constant).ceil()), max(instance.dims)
    if trial.named or steps * instance.block.size > _ROUNDED_WORK:
        entries = counted(instance.block.size, "entry", "entries")
        trial.afford(f"the theorem takes {counted(steps, 'step')} on {entries}")
    rounded = steps > cheap_steps(instance)
    (value,) = islice(_values(trial, instance, objective, steps, rounded), steps - 1, None)
    estimate = n - (value * n / 2).floor()
    comparison = Comparison(estimate, _rank(instance), rank_range(instance), steps)
    statement = (
        "After more than 8n³K steps, the estimate n − (n/2)·φ, rounded up, is ncrk. "
        f"{_SIZE} φ is the {_DISTANCE}, smoothed by 1/(2n²). {letters.K}"
    )
    yield Claim(statement, "=", [comparison], rounded=rounded)


def ncrk_distance(trial: Trial, instance: Instance) -> Iterator[Claim]:
    """Find a point that attains the lower bound on the distance given by ncrk's shrunk subspace.

    The entropy's maximiser is uniform on each block of the tuple's canonical triangular form.
    Making the longer side's marginal uniform then gives each block a best weight.
    """
    n, space, balls = max(instance.dims), trial.space(instance), trial.balls
    scaling = quantum_functional(instance.tensor, tuple=True, digits=DIGITS).scaling
    if scaling is None:
        raise Skipped("the entropy's maximum was not certified by a scaling")
    vector = trial.vector(instance.moved([as_block(g).matrix for g in scaling]))
    longer = Entropy(
        instance.action, [fmpq(int(side == instance.dims.index(n))) for side in (0, 1)]
    )
    vector = space.act(mirror_step(space.frame(vector, balls), longer, balls), vector, balls)
    distance = sum(
        sum((abs(x - fmpq(1, n)) for x in p), arb(fmpq(n - len(p), n)))
        for p in space.frame(vector, balls).spectra
    )
    difference = abs(n - fmpq(n, 2) * trial.constant * distance - _rank(instance))
    statement = (
        f"n − (n/2)·φ differs from ncrk by at most the tolerance shown. {_SIZE} "
        f"φ is the least {_DISTANCE}, over the moment polytope."
    )
    allowed = up_to(rank_range(instance).width)
    yield Claim(statement, "≤", [Comparison(difference, _DISTANCE_TOLERANCE, allowed)])


def ncrk_stable_rank(trial: Trial, instance: Instance) -> Iterator[Claim]:
    rank, one, n = _rank(instance), str(trial.constant), max(instance.dims)
    of_tuple = certified(stable_rank(instance.tensor, [one, one], tuple=True))
    statement = "The G-stable rank of the matrix tuple, with the weights (1, 1), is ncrk."
    yield Claim(statement, "=", [Comparison(of_tuple, rank, rank_range(instance))])
    of_tensor = certified(stable_rank(instance.tensor, [n, one, one]))
    statement = (
        f"The G-stable rank of the tuple as a tensor, with the weights (n, 1, 1), is ncrk. {_SIZE}"
    )
    yield Claim(statement, "=", [Comparison(of_tensor, rank, rank_range(instance))])


def _rank(instance: Instance) -> Value:
    """The certified ncrk, by the algebraic method, which is independent of the descent."""
    return certified(ncrk(instance.tensor, method="algebraic"))


def _theorem(quantity: str, instance: Instance) -> tuple[Smoothed, int]:
    """The theorem's objective and its number of steps."""
    theorem = instance.theorem(quantity, _EPSILON)
    objective = theorem.objective()
    assert isinstance(objective, Smoothed)
    return objective, theorem.guarantee.steps


def cheap_steps(instance: Instance) -> int:
    return min(ENCLOSED_STEPS, _ENCLOSED_WORK // instance.block.size)


def _long_run(
    trial: Trial, instance: Instance, objective: Smoothed, promised: int
) -> tuple[list[arb], int]:
    """These bounds are weak in a short run, so it is stretched, up to the steps returned."""
    reach = min(promised, cheap_steps(instance))
    steps = max(trial.steps, min(STRETCH * trial.steps, reach))
    return list(_values(trial, instance, objective, steps, steps > ENCLOSED_STEPS)), reach


def stretched(claim: Claim, reach: int, *, rounded: bool) -> Claim:
    """The claim about a run that is `STRETCH` times as long as asked, up to `reach` steps."""
    if (needed := claim.steps_needed) is not None and needed <= reach:
        needed = -(-needed // STRETCH)
    return replace(claim, rounded=rounded, steps_needed=needed, most_steps=MAX_STEPS)


def _values(
    trial: Trial, instance: Instance, objective: Smoothed, steps: int, rounded: bool
) -> Iterator[arb]:
    """The objective after 1, 2, …, `steps` steps."""
    if not rounded:
        yield from (iterate.value for iterate in trial.run(instance, objective, steps)[1:])
        return
    values = rounded_values(instance, objective, trial.step_size(objective))
    for value in islice(values, 1, steps + 1):
        trial.tick()
        yield arb(value)


def rounded_values(instance: Instance, objective: Smoothed, step_size: fmpq) -> Iterator[float]:
    """The objective at steps 0, 1, 2, … in doubles, for a run that is too long to enclose.

    These gradients are at most 1, so 1/η steps amplify rounding errors by a small factor only.
    After so many the tensor is rebuilt exactly, which keeps the run on its orbit.
    """
    anchor = Anchor.at_identity(instance.block, instance.action)
    while True:
        space, vector = anchor.space, anchor.rounded()
        matrices = [np.eye(n) for n in instance.dims]
        for _ in range(int((1 / step_size).ceil())):
            frame = space.frame(vector, DOUBLES)
            yield float(objective.value(frame.spectra, DOUBLES))
            steps = mirror_step(frame, objective, DOUBLES, step_size)
            vector = space.act(steps, vector, DOUBLES)
            matrices = [step @ g for step, g in zip(steps, matrices, strict=True)]
        anchor = anchor.moved([Dyadic(DOUBLES.integral(g)) for g in matrices], DOUBLE_BITS)
