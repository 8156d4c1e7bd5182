"""The digits for the right rank, against the size of the matrices and against the steps."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..data import MEANINGS, STEP, StudyData
from ..runs.trajectory import decimal_digits
from .common import COLOURS, column, head, label

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SIZE = (10.0, 6.0)

_MARKERS = {"anchored": "s", "group": "o", "manifold": "D", "vector": "x"}


def draw(drawing: Figure, study: StudyData) -> None:
    by_size, by_steps = drawing.subplots(1, 2, sharey=True)
    doubles = decimal_digits("double")
    for axes, key in ((by_size, "size"), (by_steps, "steps")):
        for update, meaning in MEANINGS.items():
            own, colour = [row for row in study.rows if row["update"] == update], COLOURS[update]
            axes.plot(column(own, key), column(own, "proved_digits"), "_--", color=colour)
            rows = [row for row in own if row["fewest_digits"]]
            digits = [doubles if (d := row["fewest_digits"]) == "double" else d for row in rows]
            text = f"{update} (digits needed): {meaning}"
            axes.plot(column(rows, key), digits, _MARKERS[update], color=colour, label=text)
        axes.plot([], [], "--", color="grey", label="proved enough, in the update's colour")
        axes.axhline(doubles, color="black", linestyle=":", lw=1, label="the digits of doubles")
    label(by_size, "Against the size", "n, for five n×n matrices", "decimal digits")
    label(by_steps, "Against the length of a run", "the theorem's number of steps", "")
    by_size.set_xticks(study.summary["sizes"])
    by_size.set_ylim(bottom=0)
    by_steps.set_xlim(left=0)
    entries = by_size.get_legend_handles_labels()
    drawing.legend(*entries, loc="outside lower center", fontsize=9, title=STEP, title_fontsize=9)
    seed = study.summary["seed"]
    head(drawing, study, f"One random tuple of each size (seed {seed}). The points are measured.")
