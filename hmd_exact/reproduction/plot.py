"""The figure of a reproduction: a panel for each check that follows a run."""

from __future__ import annotations

import os
from collections.abc import Sequence
from math import ceil
from typing import TYPE_CHECKING

from ..presentation.figures import figure
from .verdict import Check

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_COLUMNS = 4
_PANEL = (3.0, 2.3)
_DECADES = 9


def draw(checks: Sequence[Check], path: str | os.PathLike[str]) -> None:
    """If no check follows a run, each row's two sides are drawn instead."""
    panels: dict[str, list[Check]] = {}
    for check in checks:
        if len(check._curve) > 1 and any(observed > 0 for _, observed, _ in check._curve):
            panels.setdefault(check.name, []).append(check)
    # This check's sides are logarithms of either sign, which logarithmic axes cannot show.
    panels.pop("capacity-bound", None)
    if not panels:
        with figure(path, (10, 1.2 + 0.22 * len(checks))) as drawing:
            _sides(drawing.subplots(), checks)
        return
    columns, rows = min(len(panels), _COLUMNS), ceil(len(panels) / _COLUMNS)
    with figure(path, (max(7.5, _PANEL[0] * columns), max(5, _PANEL[1] * rows + 0.4))) as drawing:
        for place, (name, own) in enumerate(panels.items(), start=1):
            _curves(drawing.add_subplot(rows, columns, place), name, own)
        if len(panels) == 1:
            drawing.legend(loc="outside lower center", ncols=2, fontsize=7, frameon=False)
        drawing.suptitle("Observed (solid) and bound (dashed), one colour for each row")


def _curves(axes: Axes, name: str, checks: list[Check]) -> None:
    top, bottom = 0.0, float("inf")
    for index, check in enumerate(checks):
        colour = f"C{index % 10}"
        for side, style in ((1, "-"), (2, "--")):
            points = [(at[0], at[side]) for at in check._curve if at[0] > 0 and at[side] > 0]
            if points:
                times, values = zip(*points, strict=True)
                label = check.instance if side == 1 else None
                axes.loglog(times, values, style, color=colour, linewidth=1, label=label)
                top, bottom = max(top, *values), min(bottom, *values)
    if top > bottom * 10**_DECADES:
        axes.set_ylim(top / 10**_DECADES, top * 2)
    failed = any(check.holds is False for check in checks)
    note = " (bound: ≥ 0)" if checks[0].relation == "≥" else ""
    axes.set_title(
        name + note + ": fails" * failed, fontsize=10, color="red" if failed else "black"
    )
    axes.set_xlabel(" or ".join(dict.fromkeys(check._axis for check in checks)), fontsize=8)
    axes.tick_params(which="both", labelsize=8)
    axes.minorticks_off()


def _sides(axes: Axes, checks: Sequence[Check]) -> None:
    places = range(len(checks))
    axes.plot([float(c.bound) for c in checks], places, "k|", markersize=10, label="bound")
    axes.plot([float(c.observed) for c in checks], places, "o", markersize=4, label="observed")
    labels = [f"{c.name}: {c.instance}{' (fails)' * (c.holds is False)}" for c in checks]
    axes.set_yticks(places, labels, fontsize=8)
    axes.set_xscale("symlog")
    axes.invert_yaxis()
    axes.legend()
