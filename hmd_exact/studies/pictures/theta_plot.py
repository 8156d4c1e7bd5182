"""F_θ over the simplex, drawn as an equilateral triangle."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from math import sqrt
from typing import TYPE_CHECKING

import numpy as np

from ..data import AXES, StudyData, least_theta
from .common import RED, column, head

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SIZE = (7.6, 6.0)

_CORNERS = np.array([[0, 0], [1, 0], [0.5, sqrt(3) / 2]])
_LEVELS = 16
_MOST_DOTS = 500
_LEAST_RANGE = 0.01


def draw(drawing: Figure, study: StudyData) -> None:
    axes, rows = drawing.subplots(), study.rows
    x, y = np.array([_place([row[name] for name in AXES]) for row in rows]).T
    lower, upper = np.array(column(rows, "lower")), np.array(column(rows, "upper"))
    values = (lower + upper) / 2
    # Where one number lies in every enclosure, contours would show only their widths.
    if not study.summary["finished"]:
        axes.fill(*_CORNERS.T, fill=False, color="lightgrey")
        least, most = float(study.result.lower), max(upper.max(), lower.min() + _LEAST_RANGE)
        drawing.colorbar(
            axes.scatter(x, y, c=values, vmin=least, vmax=most),
            label="F_θ",
            shrink=0.8,
            format="%.5g",
        )
        note = "F_θ is certified at the points shown."
    elif lower.max() <= upper.min():
        axes.fill(*_CORNERS.T, color="lightgrey")
        note = ""
    else:
        filled = axes.tricontourf(x, y, values, np.linspace(values.min(), values.max(), _LEVELS))
        drawing.colorbar(filled, label="F_θ", shrink=0.8, format="%.5g")
        note = "F_θ is certified on the grid. The shading between is interpolated."
    if len(rows) <= _MOST_DOTS:
        axes.plot(x, y, "k.", markersize=2, label="the grid")
    best = _place(least_theta(study))
    axes.plot(*best, "*", color=RED, mec="white", markersize=15, label="the best θ found")
    for corner, text, rise in zip(_CORNERS, "₁₂₃", (-0.05, -0.05, 0.03), strict=True):
        axes.text(corner[0], corner[1] + rise, f"θ{text} = 1", ha="center")
    axes.set(aspect="equal", xlim=(-0.08, 1.08), ylim=(-0.08, 0.95))
    axes.set_axis_off()
    axes.legend(fontsize=9, loc="upper left", frameon=False)
    head(drawing, study, note)


def _place(theta: Sequence[Fraction]) -> list[float]:
    return (np.array(list(map(float, theta))) @ _CORNERS).tolist()
