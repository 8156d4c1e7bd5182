"""The G-stable rank and ncrk: their rates, the rounding, and the formulas that link them."""

from __future__ import annotations

from collections.abc import Iterator

from flint import arb, fmpq

from ...descent.mirror import Tensors, iterates, mirror_step
from ...descent.objectives import Entropy, Objective, SmoothedDistance, SoftMaximum
from ...framework.precision import precision
from ...framework.updates import Anchored
from ...quantities.quantum_functional import quantum_functional
from ...quantities.stable_rank import stable_rank
from ..instances import Instance, as_block
from ..trial import DIGITS, Trial, certified
from ..verdict import Claim, Comparison, Skipped
from .rates import decay

_EPSILON = fmpq(1, 2)
_DISTANCE_TOLERANCE = fmpq(1, 10**9)
# The longest run on balls, in steps and in steps × entries.
_ENCLOSED_STEPS, _ENCLOSED_WORK = 1000, 30_000
_ROUNDED_WORK = 1_000_000


def stable_rank_rate(trial: Trial, instance: Instance) -> Iterator[Claim]:
    objective, promised = _theorem("stable-rank", instance)
    assert isinstance(objective, SoftMaximum)
    delta, order = objective.delta, instance.action.order
    inverse = 1 / certified(stable_rank(instance.tensor, tuple=instance.is_tuple))
    run = trial.run(instance, objective, _run_length(trial, instance, promised))
    comparisons = decay(
        (iterate.value - inverse for iterate in run[1:]),
        2 * order * trial.rate_constant(instance) / delta,
        arb(sum(instance.dims)).log() * delta * trial.constant,
    )
    statement = "φ_δ is within δ·log Σn + 2d·K/(δk) of 1/rank"
    yield Claim(statement, "≤", comparisons, f"δ for ε = {_EPSILON}")


def ncrk_rate(trial: Trial, instance: Instance) -> Iterator[Claim]:
    objective, promised = _theorem("ncrk", instance)
    assert isinstance(objective, SmoothedDistance)
    n, delta, rank = objective.size, objective.delta, trial.rank(instance)
    run = trial.run(instance, objective, _run_length(trial, instance, promised))
    comparisons = decay(
        (iterate.value * n / 2 - n + rank for iterate in run[1:]),
        2 * n * trial.rate_constant(instance) / delta,
        n * n * delta * trial.constant,
    )
    statement = "n − (n/2)·φ_δ is within n²δ + 2n·K/(δk) of ncrk"
    yield Claim(statement, "≤", comparisons, f"δ = {delta}")


def ncrk_rounding(trial: Trial, instance: Instance) -> Iterator[Claim]:
    objective, promised = _theorem("ncrk", instance)
    steps, n = int((promised * trial.constant).ceil()), max(instance.dims)
    if enclosed := _can_enclose(instance, steps):
        value = trial.run(instance, objective, steps)[-1].value
    else:
        value = _rounded_value(trial, instance, objective, steps)
    comparison = Comparison(n - (value * n / 2).floor(), trial.rank(instance), steps)
    statement = "after ⌊8n³K⌋ + 1 steps, n − ⌊(n/2)·φ_δ⌋ is ncrk"
    yield Claim(statement, "=", [comparison], rounded=not enclosed)


def ncrk_distance(trial: Trial, instance: Instance) -> Iterator[Claim]:
    """Find a point that attains the lower bound on the distance given by ncrk's shrunk subspace.

    The entropy's maximiser is uniform on each block of the tuple's canonical triangular form.
    Making the longer side's marginal uniform then gives each block a best weight.
    """
    n, space, balls = max(instance.dims), trial.space(instance), trial.balls
    scaling = quantum_functional(instance.tensor, tuple=True, digits=DIGITS).scaling
    if scaling is None:
        raise Skipped("the entropy's maximum was not certified by a scaling")
    vector = space.rounded(instance.moved([as_block(g).matrix for g in scaling]).block, balls)
    longer = Entropy(
        instance.action, [fmpq(int(side == instance.dims.index(n))) for side in (0, 1)]
    )
    vector = space.act(mirror_step(space.frame(vector, balls), longer, balls), vector, balls)
    distance = sum(
        sum((abs(x - fmpq(1, n)) for x in p), arb(fmpq(n - len(p), n)))
        for p in space.frame(vector, balls).spectra
    )
    difference = abs(n - fmpq(n, 2) * trial.constant * distance - trial.rank(instance))
    statement = "n − (n/2)·(least ℓ₁ distance from uniform) is ncrk, up to the bound"
    yield Claim(statement, "≤", [Comparison(difference, _DISTANCE_TOLERANCE)])


def ncrk_stable_rank(trial: Trial, instance: Instance) -> Iterator[Claim]:
    rank, one, n = trial.rank(instance), str(trial.constant), max(instance.dims)
    of_tuple = certified(stable_rank(instance.tensor, [one, one], tuple=True))
    yield Claim("the tuple's G-stable rank at (1, 1) is ncrk", "=", [Comparison(of_tuple, rank)])
    of_tensor = certified(stable_rank(instance.tensor, [n, one, one]))
    statement = "the 3-tensor's G-stable rank at (n, 1, 1) is ncrk"
    yield Claim(statement, "=", [Comparison(of_tensor, rank)])


def _theorem(quantity: str, instance: Instance) -> tuple[Objective, int]:
    """The theorem's objective and its number of steps."""
    theorem = instance.question(quantity).theorem(instance.block, _EPSILON)
    return theorem.objective(), theorem.guarantee.steps


def _can_enclose(instance: Instance, steps: int) -> bool:
    return steps <= _ENCLOSED_STEPS and steps * instance.block.size <= _ENCLOSED_WORK


def _run_length(trial: Trial, instance: Instance, promised: int) -> int:
    """These bounds are weak in a short run, so run up to ten times as long."""
    steps = min(promised, 10 * trial.steps)
    return max(trial.steps, steps if _can_enclose(instance, steps) else 0)


def _rounded_value(trial: Trial, instance: Instance, objective: Objective, steps: int) -> arb:
    """φ after `steps` anchored steps in doubles."""
    if steps * instance.block.size > _ROUNDED_WORK:
        raise Skipped(f"the theorem takes {steps:,} steps, too many at this size")
    update = Anchored(Tensors(instance.action), instance.block, precision("double"))
    for k, iterate in enumerate(iterates(update, objective)):
        trial.tick()
        if k == steps:
            return arb(float(iterate.value))
    raise Skipped("the precision gives out before the theorem's last step")
