"""One run of one update at one working precision, with what is observed on the way."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import islice
from math import log10

import numpy as np
from flint import acb, acb_mat, ctx, fmpq

from ..certificate.cuts import Cut
from ..descent.arithmetic import DOUBLES, Array, Real
from ..descent.dyadic import from_midpoints
from ..descent.mirror import iterates, space_of
from ..exact.action import Action
from ..framework.precision import Digits, is_finite, precision
from ..framework.updates import UPDATES
from .subject import Subject
from .violation import Violations

_SAMPLES = 200


@dataclass
class Trajectory:
    """`values` of φ and joined `spectra` for each step that the precision allowed.

    `conditions` has log₁₀ cond(g) at the sampled steps. `leaves` is the first step proved to
    violate the cut beyond the tolerance, and `violation` a lower bound on by how much.
    """

    update: str
    digits: Digits
    values: list[Real] = field(default_factory=list)
    spectra: list[Array] = field(default_factory=list)
    conditions: dict[int, float | None] = field(default_factory=dict)
    leaves: int | None = None
    violation: fmpq | None = None


@dataclass(frozen=True)
class Course:
    """What all the runs of a study share. `tick` is called at each step."""

    subject: Subject
    steps: int
    cut: Cut
    tolerance: fmpq
    tick: Callable[[], None]

    def follow(self, name: str, digits: Digits) -> Trajectory:
        block, action = self.subject.reduction.block, self.subject.problem.action
        update = UPDATES[name](space_of(block, action), block, precision(digits))
        violations = Violations(self.cut, action, round(decimal_digits(digits)))
        run, stride, last = Trajectory(name, digits), -(-self.steps // _SAMPLES), None
        sequence = islice(iterates(update, self.subject.objective), self.steps + 1)
        # Overflow in doubles is one of the ways in which a precision gives out.
        with np.errstate(all="ignore"):
            for step, iterate in enumerate(sequence):
                if not abs(iterate.value) < np.inf:
                    break
                run.values.append(iterate.value)
                run.spectra.append(np.concatenate(iterate.frame.spectra))
                if run.leaves is None and (proved := violations.exceeding(iterate, self.tolerance)):
                    run.leaves, run.violation = step, proved
                last = iterate.matrices, action, update.arithmetic.context.prec
                if step % stride == 0 or step == run.leaves:
                    run.conditions[step] = log10_condition(*last)
                self.tick()
        if last is not None:
            run.conditions[len(run.values) - 1] = log10_condition(*last)
        return run


def decimal_digits(digits: Digits) -> float:
    """The significand's length in decimal digits: mpmath adds about one to those asked for."""
    from mpmath.libmp import dps_to_prec

    return (53 if digits == "double" else dps_to_prec(digits)) * log10(2)


def log10_condition(matrices: Sequence[Array], action: Action, bits: int) -> float | None:
    """log₁₀ cond(g) on tensors, for entries of `bits` bits. None if g is singular."""
    total = 0.0
    for matrix, mass in zip(matrices, action.masses, strict=True):
        if not is_finite(matrix):
            return None
        size = len(matrix)
        with ctx.workprec(size * bits + 64):
            g = acb_mat(size, size, [acb(x.real, x.imag) for x in matrix.flat])
            identity = acb_mat(np.eye(size).tolist())
            try:
                inverse = g.solve(identity, algorithm="approx")
            except ZeroDivisionError:
                return None
        total += mass * (_log10_norm(g) + _log10_norm(inverse))
    return max(total, 0.0)


def _log10_norm(matrix: acb_mat) -> float:
    short = from_midpoints(matrix, 60)
    norm = np.linalg.norm(DOUBLES.array(short.matrix), 2)
    return log10(norm) + (short.exponent + short.matrix.bits()) * log10(2)
