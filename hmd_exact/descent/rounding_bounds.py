"""The theorem on finite precision: the error that a step may have, and the digits that ensure it.

docs/reference/finite-precision.md has the proof, and the letters are those of that page.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from math import inf, isqrt, log, prod

from flint import arb, fmpq, fmpz

from ..certificate.balls import above
from ..exact.action import Action
from ..exact.arb_precision import workprec
from ..threads import remembered
from .arithmetic import Array
from .objectives import Entropy, Norm, SmoothedDistance, SoftMaximum, SpectralObjective

# Shares of γ: for the rate, for the steps' errors, and for the error in a computed value of φ.
_RATE_SHARE, _ERROR_SHARE, _READING_SHARE = fmpq(8, 9), fmpq(1, 10), fmpq(1, 200)
_LARGEST_ERROR = 100
_BITS = 128
_DOUBLES_RANGE = 10**100
_LOG_DOUBLE_ROUNDOFF = -53 * log(2)


@dataclass(frozen=True)
class Growth:
    """Logarithms of bounds that hold along any run of τ-steps."""

    one_mode: arb
    """κ, for the product of the steps' condition numbers in one mode."""
    all_modes: arb
    """C, for that product over all modes."""
    cancellation: arb
    """A, for ‖g‖·‖T‖/‖g·T‖."""
    sensitivity: arb
    """Γ, by which a step enlarges an error in the marginals."""


@dataclass(frozen=True)
class RoundingBounds:
    """For `steps` steps on a concise tensor of this shape, to come within `gap` = γ of min φ.

    `distance` is at least K. A tensor that `is_packed` is kept as a polynomial's coefficients.
    """

    objective: SpectralObjective
    action: Action
    shape: tuple[int, ...]
    distance: fmpq
    gap: fmpq
    steps: int
    is_packed: bool = False

    @remembered
    def dims(self) -> list[int]:
        return self.action.dims(self.shape)

    @remembered
    def value_slope(self) -> fmpq:
        """Λ. An error τ in g changes φ by at most Λτ."""
        if not isinstance(self.objective, Entropy):
            return _slope_ranges(self.objective)[0]
        with workprec(_BITS):
            return fmpq(_ceiling(4000 * self._log_spread(self.objective)), 1000)

    @remembered
    def step_error(self) -> fmpq:
        """τ, which costs at most a tenth of γ."""
        reciprocal = (self.value_slope + 4 / self.objective.step_size) / (_ERROR_SHARE * self.gap)
        return fmpq(1, max(reciprocal.ceil(), fmpz(_LARGEST_ERROR)))

    def minimum_near(self, least: fmpq) -> tuple[fmpq, fmpq]:
        """Bounds on the minimum of φ, from the least value that a whole run computed."""
        slack = _RATE_SHARE + _ERROR_SHARE + _READING_SHARE
        return least - slack * self.gap, least + _READING_SHARE * self.gap

    @remembered
    def product_loss(self) -> int:
        """a. One product in every mode errs by at most so many roundings."""
        return 8 * self.action.order * max(self.dims) ** 2

    @remembered
    def step_loss(self) -> int:
        """w. So do the marginals, their eigenvalues, and the step that is made of them."""
        return 4 * prod(self.shape) + 8 * self.product_loss

    @remembered
    def growth(self) -> Growth:
        objective, steps, masses = self.objective, self.steps, self.action.masses
        with workprec(self._bits):
            starts = list(map(self.eigenvalue_bound, self.dims, masses))
            if isinstance(objective, Entropy):
                rise = self._log_spread(objective) + 4 * self.step_error
                ends = [start + steps * rise for start in starts]
                used = [(f, theta / masses[f]) for f, theta in enumerate(objective.theta) if theta]
                one = largest([ends[f] / 2 for f, _ in used])
                every = sum((masses[f] * ends[f] / 2 for f, _ in used), arb(0))
                sensitivity = largest([ends[f].min(starts[f].max(rise / x)) for f, x in used])
            else:
                total, widest = _slope_ranges(objective)
                sensitivity = arb(objective.step_size * widest / 2)
                one, every = steps * sensitivity, arb(steps * objective.step_size * total / 2)
            errors = 2 * steps * self.step_error
            one, every = one + errors, every + errors
            cancellation = every.min(every - every / self.action.order + largest(starts) / 2)
            return Growth(one, every, cancellation, sensitivity)

    @remembered
    def step_digits(self) -> int:
        """Those of the marginals and of the step."""
        return self._digits(self._step_factor, self.growth.sensitivity)

    @remembered
    def digits(self) -> dict[str, int]:
        """Those of everything that an update stores, by its name."""
        growth, loss = self.growth, self.product_loss
        stored = self._digits(2 * loss, growth.one_mode)
        squared = self._digits(2 * self.step_loss, growth.one_mode, growth.one_mode)
        applied = self._digits(200 * self._action_loss, growth.sensitivity, growth.cancellation)
        carried = self._digits(self._drift_factor(self.steps), growth.sensitivity, growth.all_modes)
        needs = {
            "anchored": [stored],
            "group": [stored, applied],
            "manifold": [squared, applied],
            "vector": [carried],
        }
        return {name: max(self.step_digits, *own) for name, own in needs.items()}

    @property
    def bits(self) -> int:
        """The length of the integers of the anchored update's g."""
        return bits_for(self.digits["anchored"])

    def allows_doubles(self, spectra: Sequence[Array], steps: int, log_condition: float) -> bool:
        """Whether the next step is a τ-step in doubles, at these computed spectra.

        Since the last exact product, `steps` steps with this log C were taken in doubles.
        """
        if isinstance(self.objective, Entropy):
            factors = zip(spectra, self.action.masses, self.objective.theta, strict=True)
            # If the test below passes, the true least eigenvalue is above half the computed one.
            sensitivity = max(log(2 * mass / p[-1]) for p, mass, theta in factors if theta)
        else:
            sensitivity = self._smooth_sensitivity
        loss = max(log(self._step_factor), log(self._drift_factor(steps)) + log_condition)
        return loss + sensitivity <= self._room_in_doubles

    @remembered
    def _smooth_sensitivity(self) -> float:
        alpha = self.objective.alpha if isinstance(self.objective, SoftMaximum) else ()
        if any(max(x, 1 / x) > _DOUBLES_RANGE for x in alpha):
            return inf
        return float(self.growth.sensitivity)

    @remembered
    def _room_in_doubles(self) -> float:
        return -log(int(self.step_error.q)) - _LOG_DOUBLE_ROUNDOFF

    @remembered
    def _step_factor(self) -> int:
        return 100 * (self.action.order + max(self.dims)) * self.step_loss

    @remembered
    def _action_loss(self) -> int:
        """a′. A polynomial keeps one of the entries that should be equal, and not their mean."""
        return self.product_loss * (isqrt(prod(self.shape) - 1) + 1 if self.is_packed else 1)

    def _drift_factor(self, steps: int) -> int:
        return 400 * (steps + 1) * self._action_loss

    @property
    def _bits(self) -> int:
        return _BITS + self.steps.bit_length()

    def _digits(self, factor: int, *logarithms: arb) -> int:
        """The least D with factor·exp(Σ logarithms)·10^−D ≤ τ."""
        with workprec(self._bits):
            return _ceiling(sum(logarithms, arb(factor / self.step_error).log()) / arb(10).log())

    def _log_spread(self, entropy: Entropy) -> arb:
        """h, the largest value of Σ θ·H."""
        pairs = zip(entropy.theta, self.dims, strict=True)
        return sum((theta * arb(dim).log() for theta, dim in pairs), arb(0))

    def eigenvalue_bound(self, dim: int, mass: int) -> arb:
        """L. A marginal of the tensor itself has no eigenvalue below exp(−L)."""
        modes = prod(size for size in self.action.spread(self.dims) if size)
        square = 2 * (self.distance - arb(modes).log()) + arb(mass).log()
        return dim * square - (dim - 1) * arb(max(dim - 1, 1)).log()


def bits_for(digits: int) -> int:
    """The length of integers that have so many digits."""
    return digits * 3322 // 1000 + 1


def _slope_ranges(objective: SpectralObjective) -> tuple[fmpq, fmpq]:
    """Λ and R, for a smooth objective: ∇φ has a range of at most R in each factor."""
    match objective:
        case SmoothedDistance():
            return fmpq(4), fmpq(2)
        case SoftMaximum(alpha=alpha):
            return 1 / min(alpha), 1 / min(alpha)
        case Norm(action=action):
            return fmpq(action.diameter_squared, 2), fmpq(max(action.masses))
    raise TypeError("the theorem on finite precision is not about this objective")


def largest(balls: Sequence[arb]) -> arb:
    """The built-in `max` is unsound on balls."""
    return reduce(arb.max, balls)


def _ceiling(ball: arb) -> int:
    return int(above(ball).ceil())
