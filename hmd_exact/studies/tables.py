"""A study as tables and notes for people to read."""

from __future__ import annotations

import io
from collections.abc import Iterable, Sequence
from decimal import Decimal

from rich import box
from rich.console import Console
from rich.table import Table

from ..presentation.numerals import bound, interval, vector
from ..symbolic.numbers import exact_text
from .comparison import STRAY
from .data import (
    AXES,
    SHOWN_DIGITS,
    Row,
    StudyData,
    least_theta,
    precision_name,
    short_statement,
    step_counts,
)
from .subject import estimate_of

_NONE = "–"


def text(study: StudyData) -> str:
    body = {"precision": _precision, "convergence": _convergence, "theta": _theta}[study.kind]
    lines = [f"{short_statement(study.result)}  (certified)", *body(study)]
    if study.stopped is not None:
        lines.append(f"a search ran out of {study.stopped}: its enclosure is wide, but certified")
    return "\n".join(lines)


def _precision(study: StudyData) -> list[str]:
    summary, estimate = study.summary, estimate_of(study.result.quantity).formula
    rounds = estimate_of(study.result.quantity).is_integer
    columns = ["update", "digits", "step", "value", "error", "deviation", "cond(g)"]
    events = ["strays", "leaves", *["rounded_rank"] * rounds]
    runs = (
        [
            run["update"],
            run["digits"],
            _cell(run["step"]) + ("*" if run["gives_out"] is not None else " "),
            _cell(run["value"], ".6f"),
            *(_size(run[key]) for key in ("error", "deviation")),
            _NONE if run["log10_condition"] is None else f"1e{run['log10_condition']:.0f}",
            *(_cell(run[key]) for key in events),
        ]
        for run in summary["runs"]
    )
    fits = (
        [fit["update"], _cell(fit["digits_per_step"]), _cell(fit["base_digits"])]
        + ([_cell(fit["fewest_digits"])] if rounds else [])
        for fit in summary["updates"]
    )
    return [
        "\nEach run at its last step (not certified):",
        _table([*columns, "strays", "leaves", *["rank"] * rounds], runs),
        f"value: {estimate}; error: its distance from the certified value",
        f"deviation: of the spectra from a run at {precision_name(summary['reference_digits'])}",
        f"strays: the first step with a deviation above {STRAY:g}, or without an iterate",
        _leaving_note(summary),
        *["*: the precision gave out"] * any(r["gives_out"] is not None for r in summary["runs"]),
        *([_rank_note(summary)] if rounds else []),
        "\nDigits that a run needs so as not to stray (a fit, not certified):",
        _table(["update", "per step", "base", *["fewest for the rank"] * rounds], fits),
    ]


def _leaving_note(summary: Row) -> str:
    if all(len(set(row)) == 1 for row in summary["cut"]["weights"]):
        return "leaves: never, as the certified cut for this input excludes no point"
    tolerance = bound(summary["tolerance"], up=False, digits=3)
    return (
        f"leaves: the first step proved to violate the certified cut by {tolerance} beyond rounding"
    )


def _rank_note(summary: Row) -> str:
    note = f"rank: n − ⌊(n/2)·φ⌋ after the theorem's {summary['promised']} steps"
    return note + ", which --steps cuts short" * (summary["steps"] < summary["promised"])


def _convergence(study: StudyData) -> list[str]:
    summary, estimate = study.summary, estimate_of(study.result.quantity)
    counts = step_counts(summary)
    shown, due = [], 0
    for row in study.rows:
        if row["step"] >= due or row["step"] in (summary[k] for k in ("needed", "proved", "steps")):
            due = 2 ** row["step"].bit_length()
            ends = (bound(row[k], up=k == "upper", digits=SHOWN_DIGITS) for k in ("lower", "upper"))
            sizes = (_size(row[key]) for key in ("width", "error", "theorem_bound"))
            shown.append([row["step"], *ends, *sizes])
    promise = summary["promise"].replace("ε", f"ε = {exact_text(summary['epsilon'])}")
    return [
        "",
        _table(["step", "lower", "upper", "width", "error", "theorem"], shown),
        "lower and upper are certified; "
        f"the other columns are in {estimate.measured_in}, and are not",
        f"error: of {estimate.formula}; theorem: the paper's bound on that error",
        f"\nSteps for {promise}",
        f"  needed by the iterate (not certified): {counts['needed']}",
        f"  proved by the two bounds: {counts['proved']}",
        f"  promised by the theorem: {counts['promised']}",
    ]


def _theta(study: StudyData) -> list[str]:
    digits = min(study.summary["digits"] + 1, 40)
    rows = (
        [*(row[name] for name in AXES), interval(row["lower"], row["upper"], digits)]
        for row in study.rows
    )
    return [
        f"minimising θ: {vector(least_theta(study))}\n",
        _table(["θ₁", "θ₂", "θ₃", "F_θ (certified)"], rows),
    ]


def _cell(value: object, form: str = "") -> str:
    return _NONE if value is None else format(value, form)


def _size(value: Decimal | None) -> str:
    return "0" if value == 0 else _cell(value, ".1e")


def _table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """The table at its natural width, since a number that is cut short would be a wrong one."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for name in columns:
        table.add_column(name, justify="left" if name == "update" else "right", no_wrap=True)
    for row in rows:
        table.add_row(*map(str, row))
    page = io.StringIO()
    Console(file=page, width=10_000, markup=False, color_system=None).print(table)
    return "\n".join(line.rstrip() for line in page.getvalue().splitlines())
