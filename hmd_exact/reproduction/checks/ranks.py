"""The G-stable rank and ncrk: their rates, the rounding, and the formulas that link them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice

from flint import arb, fmpq

from ...descent.mirror import mirror_step
from ...descent.objectives import Entropy, SmoothedDistance, SoftMaximum
from ...quantities.quantum_functional import quantum_functional
from ...quantities.stable_rank import stable_rank
from ...spelling.plurals import counted
from ...symbolic.conversions import as_block
from .. import letters
from ..instances import Instance
from ..ranges import rank_range, up_to
from ..rounded_iteration import rounded_values
from ..trial import DIGITS, ENCLOSED_STEPS, MAX_STEPS, Trial, certified
from ..verdict import Claim, Comparison, Skipped
from .rates import rate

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

    def claim(values: Iterator[arb]) -> Claim:
        return rate(
            statement,
            (value - inverse for value in values),
            2 * order * trial.rate_constant(instance) / delta,
            arb(1 - 1 / rank_range(instance).high),
            f"δ = {float(delta):.3g}",
            floor=arb(sum(instance.dims)).log() * delta * trial.constant,
        )

    yield _over_long_run(claim, trial, instance, objective, promised)


def ncrk_rate(trial: Trial, instance: Instance) -> Iterator[Claim]:
    objective, promised = _theorem("ncrk", instance)
    n, delta, rank = max(instance.dims), objective.delta, trial.rank(instance)
    statement = (
        "After k steps, the estimate n − (n/2)·φ is below ncrk by at most n²δ + 2n·K/(δk). "
        f"{_SIZE} φ is the {_DISTANCE}, smoothed by δ. {letters.K}"
    )

    def claim(values: Iterator[arb]) -> Claim:
        return rate(
            statement,
            (value * n / 2 - n + rank for value in values),
            2 * n * trial.rate_constant(instance) / delta,
            rank_range(instance).width,
            f"δ = {delta}",
            floor=n * n * delta * trial.constant,
        )

    yield _over_long_run(claim, trial, instance, objective, promised)


def ncrk_rounding(trial: Trial, instance: Instance) -> Iterator[Claim]:
    objective, promised = _theorem("ncrk", instance)
    steps, n = int((promised * trial.constant).ceil()), max(instance.dims)
    if trial.named or steps * instance.block.size > _ROUNDED_WORK:
        entries = counted(instance.block.size, "entry", "entries")
        trial.afford(f"the theorem takes {counted(steps, 'step')} on {entries}")
    rounded = steps > cheap_steps(instance)
    (value,) = islice(_values(trial, instance, objective, steps, rounded), steps - 1, None)
    estimate = n - (value * n / 2).floor()
    comparison = Comparison(estimate, trial.rank(instance), rank_range(instance), steps)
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
    statement = (
        f"n − (n/2)·φ differs from ncrk by at most the tolerance shown. {_SIZE} "
        f"φ is the least {_DISTANCE}, over the moment polytope."
    )
    allowed = up_to(rank_range(instance).width)
    yield Claim(statement, "≤", [Comparison(difference, _DISTANCE_TOLERANCE, allowed)])


def ncrk_stable_rank(trial: Trial, instance: Instance) -> Iterator[Claim]:
    rank, one, n = trial.rank(instance), str(trial.constant), max(instance.dims)
    of_tuple = certified(stable_rank(instance.tensor, [one, one], tuple=True))
    statement = "The G-stable rank of the matrix tuple, with the weights (1, 1), is ncrk."
    yield Claim(statement, "=", [Comparison(of_tuple, rank, rank_range(instance))])
    of_tensor = certified(stable_rank(instance.tensor, [n, one, one]))
    statement = (
        f"The G-stable rank of the tuple as a tensor, with the weights (n, 1, 1), is ncrk. {_SIZE}"
    )
    yield Claim(statement, "=", [Comparison(of_tensor, rank, rank_range(instance))])


def _theorem(quantity: str, instance: Instance) -> tuple[SmoothedDistance | SoftMaximum, int]:
    """The theorem's objective and its number of steps."""
    theorem = instance.question(quantity).theorem(instance.block, _EPSILON)
    objective = theorem.objective()
    assert isinstance(objective, SmoothedDistance | SoftMaximum)
    return objective, theorem.guarantee.steps


def cheap_steps(instance: Instance) -> int:
    return min(ENCLOSED_STEPS, _ENCLOSED_WORK // instance.block.size)


def _over_long_run(
    claim: Callable[[Iterator[arb]], Claim],
    trial: Trial,
    instance: Instance,
    objective: SmoothedDistance | SoftMaximum,
    promised: int,
) -> Claim:
    """These bounds are weak in a short run, so it is stretched while that is cheap."""
    reach = min(promised, cheap_steps(instance))
    steps = max(trial.steps, min(STRETCH * trial.steps, reach))
    rounded = steps > ENCLOSED_STEPS
    found = claim(_values(trial, instance, objective, steps, rounded))
    if (needed := found.steps_needed) is not None and needed <= reach:
        needed = -(-needed // STRETCH)
    return replace(found, rounded=rounded, steps_needed=needed, most_steps=MAX_STEPS)


def _values(
    trial: Trial,
    instance: Instance,
    objective: SmoothedDistance | SoftMaximum,
    steps: int,
    rounded: bool,
) -> Iterator[arb]:
    """The objective after 1, 2, …, `steps` steps."""
    if not rounded:
        yield from (iterate.value for iterate in trial.run(instance, objective, steps)[1:])
        return
    values = rounded_values(instance, objective, trial.step_size(objective))
    for value in islice(values, 1, steps + 1):
        trial.tick()
        yield arb(value)
