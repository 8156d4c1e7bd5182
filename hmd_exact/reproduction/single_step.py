"""One step between exact group elements, enclosed in balls whatever came before it.

The precision depends on the input alone. Only the exact g and g·T grow longer with the run.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from flint import arb, fmpq_mat

from ..descent.arithmetic import Array
from ..descent.mirror import mirror_step
from ..descent.moment import Frame
from ..descent.rounding_bounds import RoundingBounds
from ..exact.arb_precision import workprec
from ..exact.matrix import RingMatrix
from .hermitian_balls import DOUBLE_GUESS_BITS
from .instances import Instance
from .trial import Trial

_DOUBLE_DIGITS = 15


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

    def at(self, matrices: Sequence[RingMatrix]) -> EnclosedPoint:
        self.trial.tick()
        image, balls = self.instance.moved(list(matrices)).block, self.trial.balls
        with workprec(self.bits):
            vector = balls.array(image.matrix).reshape(image.shape)
            frame = self.trial.space(self.instance).frame(vector, balls)
            value = self.bounds.objective.value(frame.spectra, balls)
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


def _inverse_multiple(matrix: RingMatrix) -> RingMatrix:
    width = len(matrix.layers)
    rows = fmpq_mat(matrix.over_integers()).inv().numer_denom()[0].tolist()
    parts = ([x for row in rows[part::width] for x in row[::width]] for part in range(width))
    return RingMatrix.from_entries(matrix.rows, matrix.cols, *parts)
