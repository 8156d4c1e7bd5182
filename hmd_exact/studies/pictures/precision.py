"""The updates at one precision above, and at all precisions below."""

from __future__ import annotations

from itertools import groupby
from typing import TYPE_CHECKING

from ...framework.precision import Digits
from ..data import Row, StudyData, precision_name
from ..subject import estimate_of
from ..trajectory import decimal_digits
from .common import BLUE, GREEN, ORANGE, RED, column, exponents, head, label

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

SIZE = (10.0, 6.6)

_COLOURS = {"anchored": BLUE, "group": GREEN, "manifold": ORANGE, "vector": RED}
_MARK: Row = {"markeredgecolor": "black", "markersize": 8, "zorder": 3}

Curves = dict[tuple[str, Digits], list[Row]]


def draw(drawing: Figure, study: StudyData) -> None:
    panels = drawing.subplot_mosaic("VVE;DCF", height_ratios=(5, 4))
    curves = {
        key: list(rows)
        for key, rows in groupby(study.rows, lambda row: (row["update"], row["digits"]))
    }
    precisions = [digits for _, digits in curves]
    shown: Digits = "double" if "double" in precisions else precisions[-1]
    for (update, digits), rows in curves.items():
        steps, colour = column(rows, "step"), _COLOURS[update]
        width, alpha = (1.8, 1.0) if digits == shown else (0.8, 0.45)
        style: Row = {"color": colour, "linewidth": width, "alpha": alpha}
        panels["D"].plot(steps, exponents(rows, "deviation"), **style)
        panels["C"].plot(steps, column(rows, "log10_condition"), **style)
        if digits == shown:
            panels["E"].plot(steps, exponents(rows, "error"), **style)
    _values(panels["V"], study, curves, shown)
    _fits(panels["F"], study.summary)
    name, estimate = precision_name(shown), estimate_of(study.result.quantity).formula
    label(panels["V"], f"The value in {name}", "step", estimate)
    label(panels["E"], f"Its error in {name}", "step", "log₁₀ |error|")
    reference = precision_name(study.summary["reference_digits"])
    label(panels["D"], f"Deviation from a run at {reference}", "step", "log₁₀ deviation")
    label(panels["C"], "Condition number of g", "step", "log₁₀ cond(g)")
    label(panels["F"], "Where each precision strays", "step", "working digits")
    head(drawing, study, "The runs are not certified. Thin lines are the other precisions.")


def _values(axes: Axes, study: StudyData, curves: Curves, shown: Digits) -> None:
    runs = [run for run in study.summary["runs"] if run["digits"] == shown]
    for run in runs:
        update, rows = run["update"], curves[run["update"], shown]
        steps, values, colour = column(rows, "step"), column(rows, "value"), _COLOURS[update]
        axes.plot(
            steps, values, color=colour, lw=3.5 if update == "anchored" else 1.6, label=update
        )
        for marker, step in (("o", run["leaves"]), ("X", run["gives_out"] and run["step"])):
            if step in steps:
                axes.plot(step, values[steps.index(step)], marker, color=colour, **_MARK)
    for key, marker, text in (
        ("leaves", "o", "provably leaves the polytope"),
        ("gives_out", "X", "the precision gives out"),
    ):
        if any(run[key] is not None for run in runs):
            axes.plot([], [], marker, color="white", label=text, **_MARK)
    for end, text in ((study.result.lower, "certified value"), (study.result.upper, "")):
        axes.axhline(float(end), color="black", linestyle=":", linewidth=1, label=text)
    axes.ticklabel_format(useOffset=False)
    axes.legend(fontsize=8, ncols=2)


def _fits(axes: Axes, summary: Row) -> None:
    for fit in summary["updates"]:
        update, colour = fit["update"], _COLOURS[fit["update"]]
        runs = [r for r in summary["runs"] if r["update"] == update and r["strays"] is not None]
        steps = column(runs, "strays")
        axes.plot(steps, [decimal_digits(run["digits"]) for run in runs], "o", color=colour, ms=4)
        if fit["digits_per_step"] is not None:
            slope, base = float(fit["digits_per_step"]), float(fit["base_digits"])
            text, span = f"{update}: {slope:g} digits a step", [0, 1.1 * max(steps)]
            axes.plot(span, [base + slope * step for step in span], color=colour, lw=1, label=text)
    if axes.get_legend_handles_labels()[0]:
        axes.set_ylim(0, 1.35 * axes.get_ylim()[1])
        axes.legend(fontsize=8, loc="upper left")
    elif all(run["strays"] is None for run in summary["runs"]):
        axes.text(0.5, 0.5, "no run strays", ha="center", transform=axes.transAxes)
        axes.set(xticks=[], yticks=[])
