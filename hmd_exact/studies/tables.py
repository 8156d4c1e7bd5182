"""A study as tables and notes for people to read."""

from __future__ import annotations

import io
import textwrap
from collections.abc import Iterable, Sequence
from decimal import Decimal

from rich import box
from rich.console import Console
from rich.table import Table

from ..budget import CUT_SHORT
from ..presentation.numerals import decimal_bound, interval, vector
from ..spelling.numbers import exact_text
from ..spelling.plurals import counted
from .data import (
    AXES,
    MEANINGS,
    SHOWN_DIGITS,
    STEP,
    Row,
    StudyData,
    least_theta,
    reference_name,
    short_statement,
    step_counts,
)
from .findings import digits_cell
from .runs.comparison import STRAY
from .subject import estimate_of

_NONE = "–"
_WIDTH = 100


def text(study: StudyData) -> str:
    body = {"precision": _precision, "sizes": _sizes, "convergence": _convergence, "theta": _theta}
    summary, lines = study.summary, [_wrapped(study.summary["finding"])]
    if summary.get("basis_hides"):
        lines.append(
            _wrapped(
                "The input's own basis hides the effect of rounding: its zero entries decide the "
                "value, and rounding leaves a zero exact. Add --disguise to study the same input "
                "in a random basis."
            )
        )
    lines.append("")
    if (seed := summary.get("disguise_seed")) is not None:
        lines.append(
            f"disguised: all below is for the input in a random integer basis (seed {seed})"
        )
    if study.kind != "sizes":
        lines.append(f"{short_statement(study.result)}  (certified)")
    lines += body[study.kind](study)
    if not summary["finished"]:
        lines.append(f"\n{CUT_SHORT[study.stopped]}: only what was finished is shown")
    elif study.stopped is not None:
        lines.append(f"a search ran out of {study.stopped}: its enclosure is wide, but certified")
    return "\n".join(lines)


def _updates() -> list[str]:
    return [
        f"{STEP}\nThe four updates are ways to store that, and agree in exact arithmetic:",
        *_glossary(MEANINGS),
    ]


def _precision(study: StudyData) -> list[str]:
    summary, estimate = study.summary, estimate_of(study.result.quantity)
    if not summary["runs"]:
        return ["", *_updates(), *_whole_length(summary)]
    columns = ["update", "digits", "used", "step", "value", "error", "deviation", "cond(g)"]
    events = {"strays": "strays", "leaves": "leaves"}
    if estimate.is_integer:
        events |= {"lost": "loses_rank", "rank": "rounded_rank"}
    runs = (
        [
            run["update"],
            run["digits"],
            _cell(run["used_digits"]),
            _cell(run["step"]) + ("*" if run["gives_out"] is not None else " "),
            _cell(run["value"], ".6f"),
            *(_size(run[key]) for key in ("error", "deviation")),
            _power(run["log10_condition"]),
            *(_cell(run[key]) for key in events.values()),
        ]
        for run in summary["runs"]
    )
    return [
        *_limit_note(summary),
        "",
        *_updates(),
        *_whole_length(summary),
        "\nEach run at its last step (not certified):",
        _table([*columns, *events], runs),
        *_glossary(_run_columns(summary, estimate.formula)),
        *_fits(summary),
    ]


def _whole_length(summary: Row) -> list[str]:
    rows = (
        [update["update"], update["proved_digits"], _cell(update["estimated_digits"])]
        for update in summary["updates"]
    )
    notes = {
        "proved": "enough for the best iterate to keep the theorem's promise, by this project's "
        f"theorem. The anchored update needs them for g alone, and {summary['step_digits']} for a "
        "step",
        "estimated": "needed in a basis without exact zeros, from the growth of cond(g) in a short "
        "run, or from the runs below where they tell. It is not proved",
    }
    table = _table(["update", "proved", "estimated"], rows)
    return ["\nDigits for the whole length of the theorem:", table, *_glossary(notes)]


def _limit_note(summary: Row) -> list[str]:
    if (limit := summary["smoothed_limit"]) is None:
        return []
    value = f"≈ {limit:.6f}" if summary["limit_settled"] else f"≥ {limit:.6f}, and still rising"
    note = (
        f"smoothed limit {value}  (not certified). The iteration minimises a smoothed objective, "
        "so even in exact arithmetic its value tends to this limit, and not to the certified "
        "value. It is where an anchored run with much longer steps ended."
    )
    return [_wrapped(note)]


def _run_columns(summary: Row, formula: str) -> dict[str, str]:
    notes = {
        "digits": "the working precision",
        "used": "the most digits that any number of the run was kept to",
        "step": "the last one",
        "value": _defined(formula),
        "error": "the value minus the certified value",
        "deviation": "the largest difference of a marginal's eigenvalue from "
        + reference_name(summary),
        "cond(g)": "the condition number of g, multiplied over the modes",
        "strays": f"the first step with a deviation above {STRAY:g}, or at which it broke down",
        "leaves": "the first step proved to be outside the input's moment polytope",
    }
    if any(run["gives_out"] is not None for run in summary["runs"]):
        notes["step"] += "; * marks a run that broke down there for lack of digits"
    if not summary["has_reference"]:
        notes["deviation"] = "unknown, as the run to compare with was not finished"
        notes["strays"] = "without deviations, only the step at which a run broke down"
    if all(len(set(row)) == 1 for row in summary["cut"]["weights"]):
        notes["leaves"] = "never, as the certificate rules out no marginals for this input"
    if "promised" in summary:
        notes["digits"] += "; for the anchored update a number is that of g" * summary["searched"]
        notes["lost"] = "the step at which the value was above the rank, or fell to a wrong one"
        notes["lost"] += "; a search ends the run there" * summary["searched"]
        notes["rank"] = (
            f"the value rounded up, after the theorem's {counted(summary['promised'], 'step')}"
        )
        notes["rank"] += ", which --steps cuts short" * (summary["steps"] < summary["promised"])
    return notes


def _fits(summary: Row) -> list[str]:
    fitted = [fit for fit in summary["updates"] if fit["digits_per_step"] is not None]
    # A search's runs are too close together for a good fit.
    if not fitted or summary.get("searched"):
        return []
    rows = ([fit["update"], fit["base_digits"], fit["digits_per_step"]] for fit in fitted)
    return [
        "\nA run needs about base + (per step × steps) digits not to stray (a fit, not certified):",
        _table(["update", "base", "per step"], rows),
        "The fit counts the guard digit that a working precision other than doubles comes with.",
    ]


def _sizes(study: StudyData) -> list[str]:
    rows = []
    for size in study.summary["sizes"]:
        own = {row["update"]: row for row in study.rows if row["size"] == size}
        first = own["anchored"]
        facts = _cell(first["rank"]), first["steps"], _power(first["log10_condition"])
        cells = (f"{digits_cell(own[x]) or _NONE} ({own[x]['proved_digits']})" for x in MEANINGS)
        rows.append([size, *facts, *cells])
    notes = {
        "n": f"five random n×n integer matrices (seed {study.summary['seed']}) that share a block "
        "of zeros, in a random basis",
        "rank": f"their {study.result.quantity}, certified",
        "steps": "after this many, the paper's theorem rounds the iteration's value up to the rank",
        "cond(g)": "the condition number of g after these steps, multiplied over both sides",
        "an update": "a run with these digits keeps the right rank, and with one fewer does not",
        "(…)": "the digits that are proved enough, by this project's theorem",
        "anchored": "the digits are those of g, and the steps are computed in doubles",
    }
    if not study.summary["finished"]:
        notes["≤, >"] = "the bounds known so far, where a search was not finished"
    return [
        *_updates(),
        "\nDigits for the right rank, measured and (proved enough):",
        _table(["n", "rank", "steps", "cond(g)", *MEANINGS], rows),
        *_glossary(notes),
    ]


def _convergence(study: StudyData) -> list[str]:
    summary, estimate = study.summary, estimate_of(study.result.quantity)
    counts = step_counts(summary)
    shown, due = [], 0
    for row in study.rows:
        if row["step"] >= due or row["step"] in (summary[k] for k in ("needed", "proved", "steps")):
            due = 2 ** row["step"].bit_length()
            ends = (
                decimal_bound(row[k], up=k == "upper", digits=SHOWN_DIGITS)
                for k in ("lower", "upper")
            )
            sizes = (_size(row[key]) for key in ("width", "error", "theorem_bound"))
            shown.append([row["step"], *ends, *sizes])
    epsilon = exact_text(summary["epsilon"])
    return [
        "",
        _table(["step", "lower", "upper", "width", "error", "theorem"], shown),
        *_glossary(
            {
                "lower, upper": "the best certified bounds that the steps so far have given",
                "width": f"the distance between them, in {estimate.measured_in}",
                "error": "how far the run's value is from the certified one, in the same measure "
                f"(not certified). The value is {_defined(estimate.formula)}",
                "theorem": "the paper's bound on that error",
            }
        ),
        f"\nSteps until the error in {estimate.measured_in} is below ε = {epsilon}:",
        f"  needed by the iterate (not certified): {counts['needed']}",
        f"  proved by the two bounds, or by the one exact value between them: {counts['proved']}",
        f"  promised by the theorem: {counts['promised']}",
    ]


def _theta(study: StudyData) -> list[str]:
    digits = min(study.summary["digits"] + 1, 40)
    rows = (
        [*(row[name] for name in AXES), interval(row["lower"], row["upper"], digits)]
        for row in study.rows
    )
    return [
        f"That is the least F_θ. Its upper bound is proved at θ = {vector(least_theta(study))}.\n",
        _table(["θ₁", "θ₂", "θ₃", "F_θ (certified)"], rows),
        "θ₁, θ₂, θ₃: the weights that F_θ gives to the three modes",
    ]


def _cell(value: object, form: str = "") -> str:
    return _NONE if value is None else format(value, form)


def _defined(formula: str) -> str:
    size = " and n the matrix size" * ("n" in formula)
    return f"{formula}, where φ is the objective that the run minimises{size}"


def _power(exponent: Decimal | None) -> str:
    return _NONE if exponent is None else f"1e{exponent:.0f}"


def _wrapped(paragraph: str, first: str = "") -> str:
    return textwrap.fill(
        paragraph,
        _WIDTH,
        initial_indent=first,
        subsequent_indent=" " * len(first),
        break_on_hyphens=False,
    )


def _glossary(meanings: dict[str, str]) -> list[str]:
    width = max(map(len, meanings))
    return [_wrapped(meaning, f"  {name:{width}}  ") for name, meaning in meanings.items()]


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
