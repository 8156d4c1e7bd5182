"""The figure of a reproduction: a panel for each check that follows a run."""

from __future__ import annotations

import os
from collections.abc import Sequence
from itertools import cycle
from math import ceil, nan
from typing import TYPE_CHECKING, Any

from ..presentation.figures import figure
from .verdict import Check

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_COLUMNS = 4
_PANEL = (3.0, 2.3)
_DECADES = 9
_COLOURS = [*(f"C{k}" for k in range(10)), "navy", "gold"]
_OBSERVED: dict[str, Any] = {"linestyle": "-", "linewidth": 1}
_BOUND: dict[str, Any] = {"linestyle": "--", "linewidth": 1.2, "marker": ".", "markevery": [0]}
_EMPTY: dict[str, Any] = {"linestyle": ":", "linewidth": 1, "alpha": 0.6}
_STYLES = {
    "observed": _OBSERVED,
    "bound, informative from the dot on": _BOUND,
    "empty bound: the dimensions say as much": _EMPTY,
}


def draw(checks: Sequence[Check], path: str | os.PathLike[str]) -> None:
    """If no check follows a run, each row's two sides are drawn instead."""
    panels: dict[str, list[Check]] = {}
    for check in checks:
        if len(check._curve) > 1 and any(point[1] > 0 for point in check._curve):
            panels.setdefault(check.name, []).append(check)
    # This check's sides are logarithms of either sign, which logarithmic axes cannot show.
    panels.pop("capacity-bound", None)
    # This one's rows are about unlike things, at a few steps each.
    panels.pop("error-estimates", None)
    if not panels:
        with figure(path, (10, 1.6 + 0.22 * len(checks))) as drawing:
            _sides(drawing.subplots(), checks)
            drawing.legend(loc="outside lower center", ncols=3, fontsize=8, frameon=False)
        return

    is_sparse = len(panels) == 1 and sum(map(len, panels.values())) <= len(_COLOURS)

    def label(check: Check) -> str:
        """With several panels or too few colours, the rows about one tensor share a colour."""
        return check.instance if is_sparse else check.instance.partition("; ")[0]

    labels = dict.fromkeys(label(check) for own in panels.values() for check in own)
    colours = dict(zip(labels, cycle(_COLOURS)))
    columns, rows = min(len(panels), _COLUMNS), ceil(len(panels) / _COLUMNS)
    with figure(path, (max(7.5, _PANEL[0] * columns), max(5, _PANEL[1] * rows + 1.2))) as drawing:
        for place, (name, own) in enumerate(panels.items(), start=1):
            axes = drawing.add_subplot(rows, columns, place)
            _curves(axes, name, own, [colours[label(check)] for check in own])
        _legend(drawing, colours, max(2, columns))
        drawing.suptitle("Observed (solid) and bound (dashed; dotted where it is empty)")


def _legend(drawing: Figure, colours: dict[str, str], columns: int) -> None:
    from matplotlib.lines import Line2D

    lines = [Line2D([], [], color="black", label=text, **style) for text, style in _STYLES.items()]
    lines += [Line2D([], [], color=c, linewidth=4, label=text) for text, c in colours.items()]
    drawing.legend(
        handles=lines, loc="outside lower center", ncols=columns, fontsize=8, frameon=False
    )


def _curves(axes: Axes, name: str, checks: list[Check], colours: list[str]) -> None:
    top, bottom = 0.0, float("inf")
    for check, colour in zip(checks, colours, strict=True):
        observed = [(at, value) for at, value, _, _ in check._curve]
        empty, bound = (
            [(at, value) for at, _, value, informative in check._curve if informative == wanted]
            for wanted in (False, True)
        )
        for line, style in ((observed, _OBSERVED), (empty, _EMPTY), (bound, _BOUND)):
            if points := [(at, value) for at, value in line if at > 0 and value > 0]:
                times, values = zip(*points, strict=True)
                axes.loglog(times, values, color=colour, **style)
                top, bottom = max(top, *values), min(bottom, *values)
    if top > bottom * 10**_DECADES:
        axes.set_ylim(top / 10**_DECADES, top * 2)
    failed = any(check.holds is False for check in checks)
    note = " (bound: ≥ 0)" if checks[0].relation == "≥" else ""
    axes.set_title(
        name + note + ": fails" * failed, fontsize=10, color="red" if failed else "black"
    )
    axes.set_xlabel(" or ".join(dict.fromkeys(check._axis for check in checks)), fontsize=8)
    axes.set_ylabel("error" if checks[0].relation == "≤" else "room to spare", fontsize=8)
    axes.tick_params(which="both", labelsize=8)
    axes.minorticks_off()


def _sides(axes: Axes, checks: Sequence[Check]) -> None:
    places = range(len(checks))
    for informative, label, style in ((True, "bound", "k|"), (False, "empty bound", "kx")):
        bounds = [float(c.bound) if c.informative == informative else nan for c in checks]
        axes.plot(bounds, places, style, markersize=9, label=label)
    axes.plot([float(c.observed) for c in checks], places, "o", markersize=4, label="observed")
    labels = [f"{c.name}: {c.instance}{' (fails)' * (c.holds is False)}" for c in checks]
    axes.set_yticks(places, labels, fontsize=8)
    axes.set_xscale("symlog")
    axes.invert_yaxis()
