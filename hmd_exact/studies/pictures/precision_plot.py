"""The updates at one precision above, each at all precisions in the middle, and causes below."""

from __future__ import annotations

import textwrap
from decimal import Decimal
from itertools import groupby
from typing import TYPE_CHECKING

from ...framework.working_precision import Digits
from ..data import MEANINGS, STEP, Row, StudyData, precision_name, reference_name
from ..runs.comparison import STRAY
from ..runs.trajectory import decimal_digits
from ..subject import estimate_of
from .common import COLOURS, column, exponents, head, label

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

SIZE = (11.0, 11.0)

_MARK: Row = {"markeredgecolor": "black", "markersize": 8, "zorder": 3}
_WIDTHS = {"anchored": 4.0, "group": 2.2, "manifold": 1.6, "vector": 1.2}

Curves = dict[str, list[Row]]


def draw(drawing: Figure, study: StudyData) -> None:
    summary, precisions = study.summary, [row["digits"] for row in study.rows]
    shown: Digits = "double" if "double" in precisions else precisions[-1]
    curves = _grouped([row for row in study.rows if row["digits"] == shown], "update")
    places = drawing.add_gridspec(3, height_ratios=(1.1, 1.15, 0.9))
    above, middle, below = (drawing.add_subfigure(places[k]) for k in range(3))
    values, used = above.subplots(1, 2, width_ratios=(2, 1))
    errors, conditions, fits = below.subplots(1, 3)
    limit, name = summary["smoothed_limit"], precision_name(shown)
    for update, rows in curves.items():
        steps, style = column(rows, "step"), {"color": COLOURS[update], "lw": _WIDTHS[update]}
        values.plot(steps, column(rows, "value"), label=_name(rows), **style)
        used.plot(steps, column(rows, "used_digits"), label=update, **style)
        conditions.plot(steps, column(rows, "log10_condition"), label=update, **style)
        if limit is not None:
            rows = [{"error": row["value"] and row["value"] - limit} for row in rows]
        errors.plot(steps, exponents(rows, "error"), label=update, **style)
    _mark_events(values, [run for run in summary["runs"] if run["digits"] == shown], curves)
    _mark_targets(values, study)
    formula = estimate_of(study.result.quantity).formula
    label(values, f"The value, with steps computed in {name}", "step", f"value, {formula}")
    label(used, "The digits that these runs really use", "step", "digits")
    used.set_ylim(bottom=0)
    target = "the certified value" if limit is None else "the smoothed limit"
    label(errors, f"Distance from {target}", "step", "log₁₀ distance")
    label(conditions, "The condition number of g", "step", "log₁₀ cond(g)")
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
    head(drawing, study, "The runs are not certified. φ is the objective that they minimise.")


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
            step, colour = run[key if key == "leaves" else "step"], COLOURS[run["update"]]
            rows = [row for row in curves[run["update"]] if row["step"] == step]
            axes.plot(column(rows, "step"), column(rows, "value"), marker, color=colour, **_MARK)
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
            axes.plot(column(own, "step"), exponents(own, "deviation"), c=colour, lw=1, label=text)
    label(axes, "", "step", "")
    title = textwrap.fill(f"{update}: {MEANINGS[update]}", 31)
    axes.set_title(title, fontsize=9, loc="left", color=COLOURS[update], weight="bold")
    if axes.get_legend_handles_labels()[0]:
        level = float(Decimal(STRAY).log10())
        axes.axhline(level, color="grey", linestyle=":", linewidth=1, label="strays above this")
        axes.legend(fontsize=7)
    else:
        text = "no other run to compare with" if rows else "no run was finished"
        axes.text(0.5, 0.5, text, ha="center", fontsize=9, transform=axes.transAxes)


def _fits(axes: Axes, summary: Row) -> None:
    label(axes, "The step at which each precision strays", "step", "digits")
    for fit in summary["updates"]:
        update, colour = fit["update"], COLOURS[fit["update"]]
        runs = [r for r in summary["runs"] if r["update"] == update and r["strays"] is not None]
        steps, text = column(runs, "strays"), update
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
