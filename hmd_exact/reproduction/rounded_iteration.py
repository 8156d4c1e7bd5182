"""The iteration in doubles, for runs that are too long to enclose."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from flint import fmpq

from ..descent.anchor import DOUBLE_BITS, Anchor
from ..descent.arithmetic import DOUBLES
from ..descent.dyadic import Dyadic
from ..descent.mirror import mirror_step
from ..descent.objectives import SmoothedDistance, SoftMaximum
from .instances import Instance


def rounded_values(
    instance: Instance, objective: SmoothedDistance | SoftMaximum, step_size: fmpq
) -> Iterator[float]:
    """The objective at steps 0, 1, 2, …

    These gradients are at most 1, so 1/η steps amplify rounding errors by a small factor only.
    After so many the tensor is rebuilt exactly, which keeps the run on its orbit.
    """
    anchor = Anchor.at_identity(instance.block, instance.action)
    while True:
        space, vector = anchor.space, anchor.rounded()
        matrices = [np.eye(n) for n in instance.dims]
        for _ in range(int((1 / step_size).ceil())):
            frame = space.frame(vector, DOUBLES)
            yield float(objective.value(frame.spectra, DOUBLES))
            steps = mirror_step(frame, objective, DOUBLES, step_size)
            vector = space.act(steps, vector, DOUBLES)
            matrices = [step @ g for step, g in zip(steps, matrices, strict=True)]
        anchor = anchor.moved([Dyadic(DOUBLES.integral(g)) for g in matrices], DOUBLE_BITS)
