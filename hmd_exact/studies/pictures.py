"""A study as a picture."""

from __future__ import annotations

import os
import textwrap
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import groupby
from math import log10, nan, sqrt
from typing import TYPE_CHECKING

import numpy as np

from ..framework.working_precision import Digits
from ..presentation.figures import figure
from ..presentation.numerals import bound
from .data import (
    AXES,
    MEANINGS,
    STEP,
    Row,
    StudyData,
    least_theta,
    precision_name,
    reference_name,
    short_statement,
)
from .runs.comparison import STRAY
from .runs.trajectory import decimal_digits
from .subject import estimate_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Okabe and Ito's colours, which stay apart for colour-blind readers.
_BLUE, _GREEN, _ORANGE, _RED = "#0072b2", "#009e73", "#e69f00", "#d55e00"
_COLOURS = {"anchored": _BLUE, "group": _GREEN, "manifold": _ORANGE, "vector": _RED}
_WIDTHS = {"anchored": 4.0, "group": 2.2, "manifold": 1.6, "vector": 1.2}
_MARKERS = {"anchored": "s", "group": "o", "manifold": "D", "vector": "x"}
_MARK: Row = {"markeredgecolor": "black", "markersize": 8, "zorder": 3}
_LETTERS_PER_INCH = 12
_DEEPEST = -22
_CORNERS = np.array([[0, 0], [1, 0], [0.5, sqrt(3) / 2]])
_LEVELS = 16
_MOST_DOTS = 500
_LEAST_RANGE = 0.01

Curves = dict[str, list[Row]]


def draw(study: StudyData, path: str | os.PathLike[str]) -> None:
    """Each kind's function fills the figure, and returns a note for its head."""
    fill, size = {
        "precision": (_precision, (11.0, 11.0)),
        "sizes": (_sizes, (10.0, 6.0)),
        "convergence": (_convergence, (10.0, 4.8)),
        "theta": (_theta, (7.6, 6.0)),
    }[study.kind]
    with figure(path, size) as drawing:
        _head(drawing, study, fill(drawing, study) if study.rows else "")


def _precision(drawing: Figure, study: StudyData) -> str:
    """The updates at one precision above, each at all precisions in the middle, causes below."""
    summary, precisions = study.summary, [row["digits"] for row in study.rows]
    shown: Digits = "double" if "double" in precisions else precisions[-1]
    curves = _grouped([row for row in study.rows if row["digits"] == shown], "update")
    places = drawing.add_gridspec(3, height_ratios=(1.1, 1.15, 0.9))
    above, middle, below = (drawing.add_subfigure(places[k]) for k in range(3))
    values, used = above.subplots(1, 2, width_ratios=(2, 1))
    errors, conditions, fits = below.subplots(1, 3)
    limit, name = summary["smoothed_limit"], precision_name(shown)
    for update, rows in curves.items():
        steps, style = _column(rows, "step"), {"color": _COLOURS[update], "lw": _WIDTHS[update]}
        values.plot(steps, _column(rows, "value"), label=_name(rows), **style)
        used.plot(steps, _column(rows, "used_digits"), label=update, **style)
        conditions.plot(steps, _column(rows, "log10_condition"), label=update, **style)
        if limit is not None:
            rows = [{"error": row["value"] and row["value"] - limit} for row in rows]
        errors.plot(steps, _exponents(rows, "error"), label=update, **style)
    _mark_events(values, [run for run in summary["runs"] if run["digits"] == shown], curves)
    _mark_targets(values, study)
    formula = estimate_of(study.result.quantity).formula
    _label(values, f"The value, with steps computed in {name}", "step", f"value, {formula}")
    _label(used, "The digits that these runs really use", "step", "digits")
    used.set_ylim(bottom=0)
    target = "the certified value" if limit is None else "the smoothed limit"
    _label(errors, f"Distance from {target}", "step", "log₁₀ distance")
    _label(conditions, "The condition number of g", "step", "log₁₀ cond(g)")
    values.legend(fontsize=8, ncols=2, loc="lower left", bbox_to_anchor=(0.1, 0))
    for axes, place in ((used, "lower right"), (errors, "best"), (conditions, "best")):
        axes.legend(fontsize=8, loc=place, ncols=1 + (axes is used))
    _fits(fits, summary)

    about = f"Below: how far the marginals' eigenvalues deviate from {reference_name(summary)}."
    middle.suptitle(f"{STEP}\n{about}", fontsize=10)
    panels = middle.subplots(1, len(MEANINGS), sharex=True, sharey=True)
    for axes, update in zip(panels, MEANINGS, strict=True):
        _deviations(axes, update, [row for row in study.rows if row["update"] == update])
    panels[0].set_ylabel("log₁₀ deviation")
    return "The runs are not certified. φ is the objective that they minimise."


def _grouped(rows: list[Row], key: str) -> Curves:
    return {name: list(own) for name, own in groupby(rows, lambda row: row[key])}


def _name(rows: list[Row]) -> str:
    update, used = rows[0]["update"], rows[-1]["used_digits"]
    return f"{update}, with g at up to {used} digits" if update == "anchored" and used else update


def _mark_events(axes: Axes, runs: list[Row], curves: Curves) -> None:
    for key, marker, text in (
        ("leaves", "o", "provably leaves the moment polytope"),
        ("gives_out", "X", "breaks down"),
    ):
        for run in (marked := [run for run in runs if run[key] is not None]):
            step, colour = run[key if key == "leaves" else "step"], _COLOURS[run["update"]]
            rows = [row for row in curves[run["update"]] if row["step"] == step]
            axes.plot(_column(rows, "step"), _column(rows, "value"), marker, color=colour, **_MARK)
        if marked:
            axes.plot([], [], marker, color="white", label=text, **_MARK)


def _mark_targets(axes: Axes, study: StudyData) -> None:
    result, summary = study.result, study.summary
    for end, text in ((result.lower, "certified value"), (result.upper, "")):
        axes.axhline(float(end), color="black", linestyle=":", linewidth=1, label=text)
    if (limit := summary["smoothed_limit"]) is not None:
        sign = "≈" if summary["limit_settled"] else "≥"
        text = f"smoothed limit {sign} {round(limit, 4)}, not certified"
        axes.axhline(float(limit), color="black", linestyle="--", linewidth=1, label=text)
    if "promised" in summary and result.exact is not None:
        rank, text = float(result.exact), "rounds up to the right rank"
        axes.axhspan(rank - 1, rank, color="grey", alpha=0.15, linewidth=0, label=text)
    axes.ticklabel_format(useOffset=False)
    bottom, top = axes.get_ylim()
    axes.set_ylim(bottom - (top - bottom) / 4, top)


def _deviations(axes: Axes, update: str, rows: list[Row]) -> None:
    from matplotlib import colormaps

    runs = list(_grouped(rows, "digits").values())
    for place, own in enumerate(runs):
        text = precision_name(own[0]["digits"])
        if update == "anchored" and own[-1]["used_digits"] != own[0]["digits"]:
            text += f" (g: up to {own[-1]['used_digits']})"
        if any(row["deviation"] for row in own):
            colour = colormaps["plasma"](0.85 * place / max(1, len(runs) - 1))
            axes.plot(
                _column(own, "step"), _exponents(own, "deviation"), c=colour, lw=1, label=text
            )
    _label(axes, "", "step", "")
    title = textwrap.fill(f"{update}: {MEANINGS[update]}", 31)
    axes.set_title(title, fontsize=9, loc="left", color=_COLOURS[update], weight="bold")
    if axes.get_legend_handles_labels()[0]:
        level = float(Decimal(STRAY).log10())
        axes.axhline(level, color="grey", linestyle=":", linewidth=1, label="strays above this")
        axes.legend(fontsize=7)
    else:
        text = "no other run to compare with" if rows else "no run was finished"
        axes.text(0.5, 0.5, text, ha="center", fontsize=9, transform=axes.transAxes)


def _fits(axes: Axes, summary: Row) -> None:
    _label(axes, "The step at which each precision strays", "step", "digits")
    for fit in summary["updates"]:
        update, colour = fit["update"], _COLOURS[fit["update"]]
        runs = [r for r in summary["runs"] if r["update"] == update and r["strays"] is not None]
        steps, text = _column(runs, "strays"), update
        if fit["digits_per_step"] is not None and not summary.get("searched"):
            slope, base = float(fit["digits_per_step"]), float(fit["base_digits"])
            text, span = f"{update}: {slope:g} digits a step", [0, 1.1 * max(steps)]
            axes.plot(span, [base + slope * step for step in span], color=colour, lw=1)
        if runs:
            digits = [decimal_digits(run["digits"]) for run in runs]
            axes.plot(steps, digits, "o", color=colour, ms=4, label=text)
    if axes.get_legend_handles_labels()[0]:
        axes.set_ylim(0, 1.45 * axes.get_ylim()[1])
        axes.legend(fontsize=8, loc="upper left")
    else:
        axes.text(0.5, 0.5, "no run strays", ha="center", transform=axes.transAxes)
        axes.set(xticks=[], yticks=[])


def _sizes(drawing: Figure, study: StudyData) -> str:
    """The digits for the right rank, against the size of the matrices and against the steps."""
    by_size, by_steps = drawing.subplots(1, 2, sharey=True)
    doubles = decimal_digits("double")
    for axes, key in ((by_size, "size"), (by_steps, "steps")):
        for update, meaning in MEANINGS.items():
            own, colour = [row for row in study.rows if row["update"] == update], _COLOURS[update]
            axes.plot(_column(own, key), _column(own, "proved_digits"), "_--", color=colour)
            rows = [row for row in own if row["fewest_digits"]]
            digits = [doubles if (d := row["fewest_digits"]) == "double" else d for row in rows]
            text = f"{update} (digits needed): {meaning}"
            axes.plot(_column(rows, key), digits, _MARKERS[update], color=colour, label=text)
        axes.plot([], [], "--", color="grey", label="proved enough, in the update's colour")
        axes.axhline(doubles, color="black", linestyle=":", lw=1, label="the digits of doubles")
    _label(by_size, "Against the size", "n, for five n×n matrices", "decimal digits")
    _label(by_steps, "Against the length of a run", "the theorem's number of steps", "")
    by_size.set_xticks(study.summary["sizes"])
    by_size.set_ylim(bottom=0)
    by_steps.set_xlim(left=0)
    entries = by_size.get_legend_handles_labels()
    drawing.legend(*entries, loc="outside lower center", fontsize=9, title=STEP, title_fontsize=9)
    seed = study.summary["seed"]
    return f"One random tuple of each size (seed {seed}). The points are measured."


def _convergence(drawing: Figure, study: StudyData) -> str:
    """The certified bounds against the step, and their width against the theorem's bound."""
    bounds, errors = drawing.subplots(1, 2, sharex=True)
    rows, summary = study.rows, study.summary
    steps = _column(rows, "step")
    for key, colour, text, width in (
        ("upper", _RED, "upper bound", 3.5),
        ("lower", _BLUE, "lower bound", 1.5),
        ("capacity_bound", _GREEN, "the bound from the capacity alone", 1.2),
    ):
        bounds.step(steps, _column(rows, key), where="post", color=colour, lw=width, label=text)
    bounds.ticklabel_format(axis="y", useOffset=False)
    _label(bounds, "Certified bounds", "step", "value")

    errors.plot(steps, _exponents(rows, "theorem_bound"), "k", label="the theorem's bound")
    widths = _exponents(rows, "width")
    errors.step(steps, widths, where="post", color=_RED, label="distance between the bounds")
    errors.plot(
        steps, _exponents(rows, "error"), color=_ORANGE, label="the run's error, not certified"
    )
    epsilon = log10(summary["epsilon"].numerator) - log10(summary["epsilon"].denominator)
    asked = f"the error asked for, {bound(summary['epsilon'], up=True)}"
    errors.axhline(epsilon, color="grey", linewidth=0.8, label=asked)
    errors.set_ylim(bottom=max(errors.get_ylim()[0], min(_DEEPEST, epsilon - 1)))
    measure = estimate_of(study.result.quantity).measured_in
    _label(errors, f"The error in {measure}", "step", "log₁₀ error")
    for axes in (bounds, errors):
        axes.set_xscale("symlog", linthresh=1, linscale=0.3)
        axes.set_xlim(0, max(steps[-1], 1))
        axes.xaxis.set_major_formatter("{x:g}")
        axes.legend(fontsize=8)
    return ""


def _theta(drawing: Figure, study: StudyData) -> str:
    """F_θ over the simplex, drawn as an equilateral triangle."""
    axes, rows = drawing.subplots(), study.rows
    x, y = np.array([_place([row[name] for name in AXES]) for row in rows]).T
    lower, upper = np.array(_column(rows, "lower")), np.array(_column(rows, "upper"))
    values = (lower + upper) / 2
    # Where one number lies in every enclosure, contours would show only their widths.
    if not study.summary["finished"]:
        axes.fill(*_CORNERS.T, fill=False, color="lightgrey")
        least, most = float(study.result.lower), max(upper.max(), lower.min() + _LEAST_RANGE)
        dots = axes.scatter(x, y, c=values, vmin=least, vmax=most)
        drawing.colorbar(dots, label="F_θ", shrink=0.8, format="%.5g")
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
    axes.plot(*best, "*", color=_RED, mec="white", markersize=15, label="the best θ found")
    for corner, text, rise in zip(_CORNERS, "₁₂₃", (-0.05, -0.05, 0.03), strict=True):
        axes.text(corner[0], corner[1] + rise, f"θ{text} = 1", ha="center")
    axes.set(aspect="equal", xlim=(-0.08, 1.08), ylim=(-0.08, 0.95))
    axes.set_axis_off()
    axes.legend(fontsize=9, loc="upper left", frameon=False)
    return note


def _place(theta: Sequence[Fraction]) -> list[float]:
    return (np.array(list(map(float, theta))) @ _CORNERS).tolist()


def _column(rows: list[Row], key: str) -> list[float]:
    return [nan if row[key] is None else float(row[key]) for row in rows]


def _exponents(rows: list[Row], key: str) -> list[float]:
    """log₁₀ of each size, which may be out of the range of doubles. Zeros leave gaps."""
    return [float(Decimal(row[key]).copy_abs().log10()) if row[key] else nan for row in rows]


def _label(axes: Axes, title: str, across: str, up: str) -> None:
    axes.set_title(title, fontsize=10, loc="left")
    axes.set(xlabel=across, ylabel=up)
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)


def _head(drawing: Figure, study: StudyData, note: str) -> None:
    """The finding, the certified statement, and a note on what else is shown."""
    width = int(drawing.get_figwidth() * _LETTERS_PER_INCH)
    summary, lines = study.summary, textwrap.wrap(study.summary["finding"], width)
    if summary.get("basis_hides"):
        lines.append("The input's own basis hides the effect of rounding: try --disguise.")
    if study.kind != "sizes":
        statement = f"{short_statement(study.result)}  (certified)"
        if (seed := summary.get("disguise_seed")) is not None:
            statement += f", in a random integer basis (seed {seed})"
        lines += textwrap.wrap(statement, width, max_lines=2)
    drawing.suptitle("\n".join([*lines, note]).strip(), fontsize=10)
