"""A well-conditioned point of the orbit, from which the searches start."""

from __future__ import annotations

from collections.abc import Callable

from .anchor import Anchor
from .arithmetic import DOUBLES, Array
from .dyadic import Dyadic
from .moment import Frame


def evening(frame: Frame, order: int) -> list[Array]:
    """A step of entropic scaling towards uniform marginals."""
    return frame.matrices([(p / p[0]) ** (-0.5 / order) for p in frame.spectra])


def conditioned(
    anchor: Anchor, least: float, tick: Callable[[], None], *, is_real: bool = False
) -> Anchor:
    """The anchor moved until no marginal has an eigenvalue below `least`/n, if that is soon done.

    The matrices stay short, and real if asked.
    """
    for _ in range(10 + anchor.block.bits):
        frame = anchor.space.frame(anchor.rounded(), DOUBLES)
        if min(p[-1] * len(p) for p in frame.spectra) > least:
            break
        tick()
        steps = evening(frame, anchor.action.order)
        anchor = anchor.moved([Dyadic.nearest(x.real if is_real else x) for x in steps], 0)
    return anchor
