"""Steps with errors, between exact group elements: measuring the error, and aiming it.

Each step is enclosed in balls, whatever came before it. The precision depends on the input alone.
Only the exact g and g·T grow longer with the run.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from flint import acb_mat, arb, fmpq, fmpq_mat

from ..descent.arithmetic import Array
from ..descent.dyadic import from_midpoints
from ..descent.mirror import mirror_step, step_spectra
from ..descent.moment import Frame
from ..descent.rounding_bounds import RoundingBounds
from ..exact.arb_precision import workprec
from ..exact.matrix import RingMatrix
from ..symbolic.approximation import shortened
from .hermitian_balls import DOUBLE_GUESS_BITS
from .instances import Instance
from .trial import Trial

_DOUBLE_DIGITS = 15
# The rest of τ is left for rounding the step and cutting g.
_AIMED_SHARE = fmpq(999, 1000)
_SPARE_BITS = 32
# By objective: the quantity whose theorem has it, that theorem's ε, and the kinds of instance.
_THEOREMS = {
    "entropy": ("quantum-functional", fmpq(1, 4), ("tensor", "power", "pencil")),
    "norm": ("min-norm", fmpq(1, 4), ("tensor", "power")),
    "G-stable rank": ("stable-rank", fmpq(2, 5), ("tensor",)),
    "ncrk": ("ncrk", fmpq(1), ("pencil",)),
}


@dataclass(frozen=True)
class EnclosedPoint:
    """An exact g, with balls around a multiple of g·T, its marginals and the objective."""

    matrices: Sequence[RingMatrix]
    vector: Array
    frame: Frame
    value: arb


@dataclass(frozen=True)
class StepGauge:
    """A `rough` gauge need only resolve errors of about τ, and not a run's own rounding."""

    trial: Trial
    instance: Instance
    bounds: RoundingBounds
    rough: bool = False

    @property
    def bits(self) -> int:
        """The step's digits cover the least eigenvalue that any run of τ-steps can reach."""
        digits = self.bounds.step_digits
        return DOUBLE_GUESS_BITS if self.rough and digits <= _DOUBLE_DIGITS else 64 + 4 * digits

    def over(self, steps: int) -> StepGauge:
        """The gauge for a run of this length."""
        return replace(self, bounds=replace(self.bounds, steps=steps))

    def error_size(self, allowed: fmpq) -> arb:
        """The error to make where τ is allowed, which stands for log(1/τ) correct digits."""
        return arb(allowed) ** self.trial.digits

    def at(self, matrices: Sequence[RingMatrix]) -> EnclosedPoint:
        self.trial.tick()
        trial, image = self.trial, self.instance.moved(list(matrices))
        with workprec(self.bits):
            vector = trial.vector(image)
            frame = trial.space(image).frame(vector, trial.balls)
            value = self.bounds.objective.value(frame.spectra, trial.balls)
        return EnclosedPoint(matrices, vector, frame, value)

    def error(self, point: EnclosedPoint, after: Sequence[RingMatrix]) -> arb:
        """τ = Σ ½·log cond(E) over the modes, for E = g′·g⁻¹·S⁻¹ and the exact step S at g."""
        balls, objective, total = self.trial.balls, self.bounds.objective, arb(0)
        with workprec(self.bits):
            undone = mirror_step(point.frame, objective, balls, -objective.step_size)
            factors = zip(point.matrices, after, undone, self.instance.action.masses, strict=True)
            for old, new, back, mass in factors:
                error = balls.array(new @ _inverse_multiple(old)) @ back
                square = error.conj().T @ error
                # Without its multiple of the identity, doubles suffice to guess the eigenvectors.
                shift = square[0, 0].real.mid()
                rest = square / shift - np.eye(old.rows, dtype=object)
                with workprec(DOUBLE_GUESS_BITS):
                    (values,) = balls.frame([rest]).spectra
                total += (values[0].log1p() - values[-1].log1p()) * mass / 4
        return total


def gauges(trial: Trial, instance: Instance) -> dict[str, StepGauge]:
    """The theorem on finite precision for the trial's steps, by the name of the objective."""
    found = {}
    for label, (quantity, epsilon, kinds) in _THEOREMS.items():
        if instance.kind in kinds:
            bounds = instance.theorem(quantity, epsilon).rounding_bounds
            found[label] = StepGauge(trial, instance, bounds).over(trial.steps)
    return found


def aimed_run(gauge: StepGauge, sign: int = 1) -> Iterator[tuple[EnclosedPoint, arb]]:
    """The iterates from the identity on, each with the τ of the step that led to it.

    The modes share the error equally. It stretches the eigenvectors that the step shrinks most,
    and shrinks the others. With the `sign` −1 it does the opposite, and so hastens the descent.
    """
    bounds, balls = gauge.bounds, gauge.trial.balls
    size = gauge.error_size(bounds.step_error) * _AIMED_SHARE
    bits = bounds.bits + int(3 * bounds.steps * float(size)) + _SPARE_BITS
    share = size * sign / max(1, sum(n > 1 for n in bounds.action.spread(bounds.dims) if n))
    point = gauge.at([RingMatrix.identity(n) for n in bounds.dims])
    yield point, arb(0)
    for _ in range(bounds.steps):
        frame = point.frame
        with workprec(gauge.bits):
            pairs = zip(frame.spectra, step_spectra(frame, bounds.objective, balls), strict=True)
            spoilt = [s * stretch(len(p), _shrunk(p, s), share) for p, s in pairs]
            steps = [acb_mat(step.tolist()) for step in Frame.matrices(frame, spoilt)]
        after = [
            shortened(from_midpoints(step, gauge.bits).matrix @ g, bits)[0]
            for step, g in zip(steps, point.matrices, strict=True)
        ]
        error, point = gauge.error(point, after), gauge.at(after)
        yield point, error


def stretch(n: int, count: int, size: arb) -> Array:
    """The eigenvalues of an error: exp(size) `count` times, and then exp(−size)."""
    return np.array([size.exp()] * count + [(-size).exp()] * (n - count))


def _shrunk(spectrum: Array, step: Array) -> int:
    """How many eigenvalues of the step are below their mean. Even at a tie, one is stretched."""
    mean = np.dot(spectrum, step) / spectrum.sum()
    return max(1, sum(x < mean for x in step))


def _inverse_multiple(matrix: RingMatrix) -> RingMatrix:
    width = len(matrix.layers)
    rows = fmpq_mat(matrix.over_integers()).inv().numer_denom()[0].tolist()
    parts = ([x for row in rows[part::width] for x in row[::width]] for part in range(width))
    return RingMatrix.from_entries(matrix.rows, matrix.cols, *parts)
