"""The settings of one reproduction, and the runs and certified optima that its checks share."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from itertools import islice
from typing import Any, TypeVar

from flint import arb, fmpq

from ..descent.arithmetic import DOUBLES, Array
from ..descent.mirror import Iterate, iterates, tensor_update
from ..descent.objectives import Entropy, Norm, SpectralObjective
from ..errors import InputError
from ..exact.matrix import RingMatrix
from ..framework import Objective, State, flow
from ..quantities.min_norm import MinNormResult, min_norm
from ..quantities.quantum_functional import quantum_functional
from ..results import Result
from ..spelling.numbers import to_fmpq, to_fraction
from .ball_iteration import BallMatrices, BallTensors, ball_iterates
from .hermitian_balls import Balls
from .instances import MAX_ENTRIES, SMALL_ENTRIES, Instance
from .verdict import Skipped, Value

DEFAULT_STEPS = 100
MAX_STEPS = 100_000
ENCLOSED_STEPS = 1000
"""The longest run on balls, whose precision grows with its length. Other runs go on."""
DIGITS = 30
"""The digits to which irrational optima are certified."""
FLOW_SAMPLES_PER_UNIT = 4
SCALING_STEPS = 30

Item = TypeVar("Item")


@dataclass
class Trial:
    """`step` multiplies the paper's step sizes, and `constant` a constant of each statement.

    `digits` multiplies the numbers of digits that the theorem on finite precision asks for. All
    three are 1, except in a negative control. `tick` is called often during long work. Costly
    work is done only if the checks were `named`, and `announce` is told of it first.
    """

    steps: int = DEFAULT_STEPS
    step: fmpq = field(default_factory=lambda: fmpq(1))
    constant: fmpq = field(default_factory=lambda: fmpq(1))
    digits: fmpq = field(default_factory=lambda: fmpq(1))
    tick: Callable[[], None] = lambda: None
    named: bool = False
    announce: Callable[[str], None] = lambda _: None
    balls: Balls = field(default_factory=Balls)
    _cache: dict[Hashable, Any] = field(default_factory=dict)

    @property
    def enclosed_steps(self) -> int:
        return min(self.steps, ENCLOSED_STEPS)

    def afford(self, cost: str) -> None:
        if not self.named:
            raise Skipped(f"{cost}; name the check to run it anyway")
        self.announce(cost)

    def afford_tensor(self, what: str, entries: int) -> None:
        cost = f"it builds {what}, with {entries:,} entries"
        if entries > MAX_ENTRIES:
            raise Skipped(f"{cost}, and no tensor may have more than {MAX_ENTRIES:,}")
        if entries > SMALL_ENTRIES:
            self.afford(cost)

    def space(self, instance: Instance) -> BallTensors:
        kind = BallMatrices if instance.kind == "matrix" else BallTensors
        return kind(instance.action, self.balls)

    def vector(self, instance: Instance) -> Array:
        return self.space(instance).rounded(instance.block, self.balls)

    def step_size(self, objective: SpectralObjective) -> fmpq:
        return objective.step_size * self.step

    def run(
        self,
        instance: Instance,
        objective: SpectralObjective,
        steps: int | None = None,
        step_size: fmpq | None = None,
    ) -> list[Iterate]:
        """Balls around the exact iterates from step 0 on."""
        count, size = steps or self.enclosed_steps, step_size or self.step_size(objective)
        start = self.space(instance), instance.block, objective, size, count, self.tick, self.afford
        return self._once((instance, repr(objective), size, count), lambda: ball_iterates(*start))

    def flow(self, instance: Instance, objective: SpectralObjective, samples: int) -> list[State]:
        """The states of the mirror flow at t = 1/4, 1/2, …, in doubles and without enclosures."""

        def value(spectra: list[Array], _: object) -> float:
            self.tick()
            return objective.value(spectra, DOUBLES)

        own = Objective(value, lambda spectra, _: objective.gradient(spectra, DOUBLES))
        times = [Fraction(k, FLOW_SAMPLES_PER_UNIT) for k in range(1, samples + 1)]
        try:
            return flow(instance.representation, instance.tensor, own, times, digits="double")
        except InputError as error:
            raise Skipped(f"floating point cannot follow the flow: {error}") from None

    def scaling_path(self, instance: Instance) -> list[list[RingMatrix]]:
        """Exact group elements near those of entropic scaling, with nearly diagonal marginals."""

        def follow() -> list[list[RingMatrix]]:
            update = tensor_update(instance.block, instance.action, 5, fixed=False)
            found = []
            for iterate in islice(iterates(update, entropy(instance)), SCALING_STEPS + 1):
                self.tick()
                found.append(iterate.exact_matrices())
            return found

        return self._once((instance, "scaling_path"), follow)

    def rate_constant(self, instance: Instance) -> arb:
        """K = log‖T‖ + B, which is at least log‖T‖ − log Cap."""
        return (instance.log_norm() + instance.capacity_bound()) * self.constant

    def functional(self, instance: Instance, theta: Sequence[fmpq] | None = None) -> Value:
        """The certified F_θ or F_sym."""
        symmetric = instance.kind == "power"
        weights = None if symmetric or theta is None else tuple(map(to_fraction, theta))
        options: Any = {"symmetric": symmetric, "tuple": instance.is_tuple, "digits": DIGITS}
        compute = partial(quantum_functional, instance.tensor, weights, **options)
        return certified(self._once((instance, "functional", weights), compute))

    def nearest(self, instance: Instance) -> MinNormResult:
        options: Any = {"symmetric": instance.kind == "power", "tuple": instance.is_tuple}
        return self._once((instance, "nearest"), lambda: min_norm(instance.tensor, **options))

    def nearest_point(self, instance: Instance) -> list[list[fmpq]]:
        if (point := self.nearest(instance).point) is None:
            raise Skipped("the nearest point of the polytope was not certified")
        return [list(map(to_fmpq, p)) for p in point]

    def minimum(self, instance: Instance, objective: Entropy | Norm) -> arb:
        """The certified minimum over the moment polytope."""
        if isinstance(objective, Norm):
            return arb(certified(self.nearest(instance))) / 2
        return -arb(self.functional(instance, objective.theta)).log()

    def _once(self, key: Hashable, make: Callable[[], Item]) -> Item:
        if key not in self._cache:
            self._cache[key] = make()
        return self._cache[key]


def entropy(instance: Instance) -> Entropy:
    return Entropy.uniform(instance.action)


def skewed_entropy(instance: Instance) -> Entropy:
    """θ proportional to (1, 2, …, d)."""
    d = instance.action.count
    return Entropy(instance.action, [fmpq(2 * k, d * (d + 1)) for k in range(1, d + 1)])


def certified(result: Result) -> Value:
    """The exact value, or else a ball around the enclosure."""
    if result.exact is not None:
        return to_fmpq(result.exact)
    return arb(to_fmpq(result.lower)).union(arb(to_fmpq(result.upper)))
