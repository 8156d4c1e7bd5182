"""The certified bounds against the step, and their width against the theorem's bound."""

from __future__ import annotations

from math import log10
from typing import TYPE_CHECKING

from ...presentation.numerals import bound
from ..data import StudyData
from ..subject import estimate_of
from .common import BLUE, GREEN, ORANGE, RED, column, exponents, head, label

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

SIZE = (10.0, 4.8)

_DEEPEST = -22


def draw(drawing: Figure, study: StudyData) -> None:
    bounds, errors = drawing.subplots(1, 2, sharex=True)
    rows, summary = study.rows, study.summary
    steps = column(rows, "step")
    for key, colour, text, width in (
        ("upper", RED, "upper bound", 3.5),
        ("lower", BLUE, "lower bound", 1.5),
        ("capacity_bound", GREEN, "the bound from the capacity alone", 1.2),
    ):
        bounds.step(steps, column(rows, key), where="post", color=colour, lw=width, label=text)
    bounds.ticklabel_format(axis="y", useOffset=False)
    label(bounds, "Certified bounds", "step", "value")

    errors.plot(steps, exponents(rows, "theorem_bound"), "k", label="the theorem's bound")
    errors.step(
        steps,
        exponents(rows, "width"),
        where="post",
        color=RED,
        label="distance between the bounds",
    )
    errors.plot(
        steps, exponents(rows, "error"), color=ORANGE, label="the run's error, not certified"
    )
    epsilon = log10(summary["epsilon"].numerator) - log10(summary["epsilon"].denominator)
    asked = bound(summary["epsilon"], up=True)
    errors.axhline(
        epsilon,
        color="grey",
        linewidth=0.8,
        label=f"the error asked for, {asked}",
    )
    errors.set_ylim(bottom=max(errors.get_ylim()[0], min(_DEEPEST, epsilon - 1)))
    measure = estimate_of(study.result.quantity).measured_in
    label(errors, f"The error in {measure}", "step", "log₁₀ error")
    for axes in (bounds, errors):
        _finish(axes, steps[-1])
    head(drawing, study, "")


def _finish(axes: Axes, last: float) -> None:
    axes.set_xscale("symlog", linthresh=1, linscale=0.3)
    axes.set_xlim(0, max(last, 1))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.legend(fontsize=8)
