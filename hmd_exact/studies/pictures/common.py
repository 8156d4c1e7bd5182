"""What the pictures share."""

from __future__ import annotations

import textwrap
from decimal import Decimal
from math import nan
from typing import TYPE_CHECKING

from ..data import Row, StudyData, short_statement

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Okabe and Ito's colours, which stay apart for colour-blind readers.
BLUE, GREEN, ORANGE, RED = "#0072b2", "#009e73", "#e69f00", "#d55e00"
COLOURS = {"anchored": BLUE, "group": GREEN, "manifold": ORANGE, "vector": RED}

_LETTERS_PER_INCH = 12


def column(rows: list[Row], key: str) -> list[float]:
    return [nan if row[key] is None else float(row[key]) for row in rows]


def exponents(rows: list[Row], key: str) -> list[float]:
    """log₁₀ of each size, which may be out of the range of doubles. Zeros leave gaps."""
    return [float(Decimal(row[key]).copy_abs().log10()) if row[key] else nan for row in rows]


def label(axes: Axes, title: str, across: str, up: str) -> None:
    axes.set_title(title, fontsize=10, loc="left")
    axes.set(xlabel=across, ylabel=up)
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)


def head(drawing: Figure, study: StudyData, note: str) -> None:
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
