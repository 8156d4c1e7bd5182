"""How fast cond(g) grows, and the digits that the theorem's whole length needs at that rate."""

from __future__ import annotations

import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import ceil, inf, log10

import numpy as np
from flint import acb, acb_mat, fmpq

from ...arguments import MAX_DIGITS
from ...budget import Check
from ...descent.anchor import Anchor
from ...descent.arithmetic import DOUBLES, Array
from ...descent.dyadic import Dyadic, from_midpoints, midpoints
from ...descent.integer_iteration import integer_iterates
from ...exact.arb_precision import workprec
from ...exact.matrix import RingMatrix
from ...framework.working_precision import is_finite
from ..subject import Subject

_FIRST_STEP, _LAST_STEP, _SECONDS = 16, 1 << 15, 4
# Two estimates agree if they are within this share, or within a digit.
_AGREEMENT = 0.03
# A bad basis makes g grow too, until the proved growth of log C is a few times K.
_BASIS_GROWTH = 4
_LEAST_SHARE = 1 / 16
# The digits that a run has left when it goes wrong.
_BASE_DIGITS = 2


def estimates(subject: Subject, check: Check) -> Iterator[dict[str, int]]:
    """Better and better estimates of the digits that each update needs, from a few seconds' run.

    There are none if the steps are too small for this run to show anything, or too large to take.
    """
    bounds, total = subject.rounding_bounds, subject.theorem.steps
    share = _BASIS_GROWTH * float(bounds.distance) / float(bounds.growth.all_modes)
    settled, deadline = min(total, share * bounds.steps), time.monotonic() + _SECONDS
    # With so wide a gap, the steps are taken in doubles wherever any theorem allows it.
    loose = replace(bounds, gap=max(bounds.gap, fmpq(100)), steps=min(total, _LAST_STEP))
    if settled * _LEAST_SHARE > _LAST_STEP or loose.step_digits > MAX_DIGITS:
        return
    sequence = integer_iterates(subject.reduction.block, loose, in_doubles=True)
    due, seen = min(_FIRST_STEP, total), 0
    losses, last = np.zeros(2), np.full(2, inf)
    for step, iterate in enumerate(sequence):
        check()
        is_late = time.monotonic() > deadline
        if step < due and not is_late:
            continue
        if step < due and 2 * step <= 3 * seen:
            return  # A slope over so few steps would be noise.
        before, losses = losses, _losses(subject, iterate.matrices)
        final = losses + np.maximum(losses - before, 0) * ((total - step) / max(step - seen, 1))
        if step >= settled * _LEAST_SHARE:
            one, cancelled = (ceil(x) for x in final)
            lost = {"anchored": one, "group": max(one, cancelled), "vector": cancelled}
            lost["manifold"] = max(2 * one, cancelled)
            yield {name: _BASE_DIGITS + digits for name, digits in lost.items()}
        agrees = step >= settled and np.allclose(final, last, _AGREEMENT, 1)
        if agrees or is_late or step >= loose.steps:
            return
        due, seen, last = min(2 * step, total), step, final


def _losses(subject: Subject, matrices: Sequence[RingMatrix]) -> Array:
    """log₁₀ of the largest cond(g) of one mode, and of the cancellation ‖g‖·‖T‖/‖g·T‖."""
    anchor = Anchor(subject.reduction.block, subject.problem.action, list(map(Dyadic, matrices)))
    conditions = log10_conditions(matrices, max(anchor.bits)) or [0.0]
    return np.array([max(conditions), anchor.cancellation * log10(2)])


def log10_conditions(matrices: Sequence[Array | RingMatrix], bits: int) -> list[float] | None:
    """log₁₀ cond of each matrix, for entries of `bits` bits. None if one is singular."""
    found = []
    for matrix in matrices:
        if isinstance(matrix, RingMatrix):
            g = acb_mat(midpoints(matrix))
        elif is_finite(matrix):
            g = acb_mat([[acb(x.real, x.imag) for x in row] for row in matrix])
        else:
            return None
        with workprec(g.nrows() * bits + 64):
            try:
                inverse = g.solve(acb_mat(np.eye(g.nrows()).tolist()), algorithm="approx")
            except ZeroDivisionError:
                return None
        found.append(max(_log10_norm(g) + _log10_norm(inverse), 0.0))
    return found


def _log10_norm(matrix: acb_mat) -> float:
    short = from_midpoints(matrix, 60)
    norm = np.linalg.norm(DOUBLES.array(short.matrix), 2)
    return log10(norm) + (short.exponent + short.matrix.bits()) * log10(2)
