"""The iteration with an error in every step, aimed along the marginals' eigenvectors."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from flint import acb_mat, arb, fmpq

from ..descent.arithmetic import Array
from ..descent.dyadic import from_midpoints
from ..descent.mirror import step_spectra
from ..descent.moment import Frame
from ..exact.arb_precision import workprec
from ..exact.matrix import RingMatrix
from ..symbolic.approximation import shortened
from .single_step import EnclosedPoint, StepGauge

# The rest of τ is left for rounding the step and cutting g.
_AIMED_SHARE = fmpq(999, 1000)
_SPARE_BITS = 32


def aimed_run(gauge: StepGauge, sign: int = 1) -> Iterator[tuple[EnclosedPoint, arb]]:
    """The iterates from the identity on, each with the τ of the step that led to it.

    The modes share the error equally. It stretches the eigenvectors that the step shrinks most,
    and shrinks the others. With the `sign` −1 it does the opposite, and so hastens the descent.
    """
    bounds, balls = gauge.bounds, gauge.trial.balls
    size = gauge.trial.error_size(bounds.step_error) * _AIMED_SHARE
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
