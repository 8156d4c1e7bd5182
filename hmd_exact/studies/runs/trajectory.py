"""One run of one update at one working precision, with what is observed on the way."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import islice
from math import ceil, log10
from typing import Any

import numpy as np
from flint import acb, acb_mat, fmpq

from ...certificate.cuts import Cut
from ...descent.arithmetic import DOUBLES, Array, Real
from ...descent.dyadic import from_midpoints
from ...descent.mirror import GroupUpdate, Iterate, iterates, space_of
from ...descent.objectives import SpectralObjective
from ...exact.action import Action
from ...exact.arb_precision import workprec
from ...framework.updates import UPDATES
from ...framework.working_precision import Digits, is_finite, precision
from ...processes.pool import Tick
from ..subject import Subject
from .rank_rounding import RankWatch
from .violation import Violations

_SAMPLES = 200
_DOUBLE_DIGITS = 16


@dataclass(frozen=True)
class Sample:
    """φ, log₁₀ cond(g), and the digits to which g is kept."""

    value: Real
    condition: float | None
    used_digits: int


@dataclass
class Trajectory:
    """The joined `spectra` at each step, and `samples` at some steps and at the last.

    `leaves` is the first step proved to violate the cut beyond the tolerance, and `violation` a
    lower bound on by how much. `gives_out` is the first step without an iterate.
    """

    update: str
    digits: Digits
    spectra: list[Array] = field(default_factory=list)
    samples: dict[int, Sample] = field(default_factory=dict)
    leaves: int | None = None
    violation: fmpq | None = None
    gives_out: int | None = None
    rounded_rank: int | None = None
    loses_rank: int | None = None

    @property
    def used_digits(self) -> int | None:
        return max((sample.used_digits for sample in self.samples.values()), default=None)


@dataclass(frozen=True)
class Course:
    """What all the runs of a study share. A theorem may promise the `rank` at step `promised`.

    A search for digits keeps spectra as doubles, and looks at the sampled steps only.
    """

    subject: Subject
    steps: int
    cut: Cut
    tolerance: fmpq
    promised: int | None
    rank: int | None
    is_search: bool

    def follow(self, name: str, digits: Digits, ends_if_lost: bool, tick: Tick) -> Trajectory:
        subject, action = self.subject, self.subject.problem.action
        update, run = started(subject, name, digits), Trajectory(name, digits)
        violations = Violations(self.cut, action, round(decimal_digits(digits)))
        watch, stride = RankWatch(subject, self.promised, self.rank), ceil(self.steps / _SAMPLES)
        objective = Unevaluated(subject.objective) if self.is_search else subject.objective
        last: Any = None

        def sample(step: int, iterate: Iterate, kept: Any) -> None:
            value = subject.objective.value(iterate.frame.spectra, iterate.arithmetic)
            condition = log10_condition(iterate.matrices, action, kept.prec)
            used = _DOUBLE_DIGITS if isinstance(kept.one, float) else kept.dps
            run.samples[step] = Sample(_portable(value), condition, used)

        # Overflow in doubles is one of the ways in which a precision gives out.
        with np.errstate(all="ignore"):
            for step, iterate in enumerate(islice(iterates(update, objective), self.steps + 1)):
                if not abs(iterate.value) < np.inf:
                    break
                spectra = np.concatenate(iterate.frame.spectra)
                run.spectra.append(spectra.astype(float) if self.is_search else _portable(spectra))
                last = step, iterate, update.arithmetic.context
                is_due = step % stride == 0 or step == self.promised
                is_tested = run.leaves is None and (is_due or not self.is_search)
                if is_tested and (proved := violations.exceeding(iterate, self.tolerance)):
                    run.leaves, run.violation = step, proved
                if is_due or step == run.leaves:
                    sample(*last)
                if is_due:
                    watch.see(step, run.samples[step].value)
                if ends_if_lost and watch.lost is not None:
                    break
                tick(step + 1)
            if last is not None:
                sample(*last)
        run.rounded_rank, run.loses_rank = watch.rounded, watch.lost
        if len(run.spectra) <= self.steps and not (ends_if_lost and watch.lost is not None):
            run.gives_out = len(run.spectra)
        return run


class Unevaluated:
    """An objective with the same steps, whose value is not computed."""

    def __init__(self, objective: SpectralObjective) -> None:
        self.step_size, self.gradient = objective.step_size, objective.gradient

    def value(self, spectra: Any, arithmetic: Any) -> Real:
        return 0


def started(subject: Subject, name: str, digits: Digits) -> GroupUpdate:
    block = subject.reduction.block
    return UPDATES[name](space_of(block, subject.problem.action), block, precision(digits))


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
        with workprec(size * bits + 64):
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


def _portable(numbers: Any) -> Any:
    """The same numbers, unrounded, in the one mpmath context whose numbers can be pickled."""
    from mpmath import mp

    if np.asarray(numbers).dtype != object:
        return numbers
    return np.frompyfunc(mp.convert, 1, 1)(numbers)
