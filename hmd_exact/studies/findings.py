"""What a study found, in a sentence or two."""

from __future__ import annotations

from fractions import Fraction
from math import ceil

from ..framework.working_precision import Digits
from ..presentation.numerals import interval, vector
from ..spelling.numbers import exact_text
from ..spelling.plurals import counted
from .data import Row, StudyData, least_theta, step_counts
from .runs.comparison import STRAY
from .runs.experiment import ANCHORED, SEARCHED
from .runs.trajectory import decimal_digits
from .subject import estimate_of

_SHOWN_DIGITS = 6


def finding(study: StudyData) -> str:
    own = {"precision": _precision, "sizes": _sizes, "convergence": _convergence, "theta": _theta}
    found = own[study.kind](study) if study.rows else None
    if study.summary["finished"]:
        return found or "No run gave a result."
    if found is None:
        return "The study was cut short before it could answer its question."
    return f"The study was cut short, so this is not final. {found}"


def digits_cell(update: Row) -> str | None:
    """The fewest digits for the rank, or what is known of them."""
    if update["fewest_digits"] is not None:
        return str(update["fewest_digits"])
    bounds = ((">", update["too_few_digits"]), ("≤", update["enough_digits"]))
    return ", ".join(f"{sign} {digits}" for sign, digits in bounds if digits) or None


def _precision(study: StudyData) -> str | None:
    summary, rank = study.summary, study.result.exact
    updates = {update["update"]: update for update in summary["updates"]}
    runs = {name: [run for run in summary["runs"] if run["update"] == name] for name in updates}
    if rank is not None and summary["steps"] >= summary.get("promised", summary["steps"] + 1):
        steps = counted(summary["promised"], "step")
        aim = f"To reach the right rank, {rank}, in the theorem's {steps}"
        needs = {name: _for_rank(updates[name], summary["searched"]) for name in SEARCHED}
        used = list(filter(None, [updates[ANCHORED]["enough_digits"]]))
    elif summary["has_reference"]:
        steps = counted(summary["steps"], "step")
        aim = f"To keep its marginals' eigenvalues right to {STRAY:g} for {steps}"
        needs = {name: _for_steps(updates[name], runs[name], summary["steps"]) for name in SEARCHED}
        used = [run["used_digits"] for run in runs[ANCHORED] if run["strays"] is None]
    else:
        return None
    known = {name: needs[name] for name in sorted(needs) if needs[name]}
    parts = [f"{need} with the {name} update" for name, need in known.items()]
    if len(known) == len(needs) and len(set(known.values())) == 1:
        parts = [f"{needs[SEARCHED[0]]} with each of the {_listed(list(known))} updates"]
    sentences = [f"{aim}, this input needs {_listed(parts)}."] if parts else []
    if used:
        span = " to ".join(map(str, sorted({min(used), max(used)})))
        sentences.append(
            f"The anchored update, which raises its own precision, used {span} digits."
        )
    elif updates[ANCHORED]["finished"]:
        sentences.append(
            "Even the anchored update fails, as its marginals and steps have so few digits."
        )
    if sentences and summary["steps"] < summary["theorem_steps"]:
        count = exact_text(summary["theorem_steps"])
        sentences.append(f"The {count} steps of the paper's theorem can need more.")
        if "promised" in summary:
            sentences.append("Only a run of that length tests the rank.")
    return " ".join(sentences) or None


def _for_rank(update: Row, is_search: bool) -> str | None:
    if is_search and update["fewest_digits"] is not None:
        return _digits(update["fewest_digits"])
    return _between(update["too_few_digits"], update["enough_digits"])


def _for_steps(update: Row, runs: list[Row], steps: int) -> str | None:
    """From the runs if one of them lasted, and otherwise from the fit."""
    strayed = [place for place, run in enumerate(runs) if run["strays"] is not None]
    too_few = runs[strayed[-1]]["digits"] if strayed else None
    if lasted := runs[strayed[-1] + 1 if strayed else 0 :]:
        return _between(too_few, lasted[0]["digits"])
    if update["digits_per_step"] is None:
        return _between(too_few, None)
    fitted = update["base_digits"] + steps * update["digits_per_step"]
    return f"about {max(ceil(fitted), int(decimal_digits(too_few or 1)))} digits"


def _between(too_few: Digits | None, enough: Digits | None) -> str | None:
    if too_few and enough:
        least, most = _as_number(too_few), _as_number(enough)
        return f"{least + 1} to {most} digits" if least + 1 < most else f"{most} digits"
    if too_few:
        return f"more than {_digits(too_few)}"
    return f"at most {_digits(enough)}" if enough else None


def _as_number(digits: Digits) -> int:
    return 16 if digits == "double" else digits


def _digits(digits: Digits) -> str:
    text = counted(_as_number(digits), "digit")
    return f"the {text} of doubles" if digits == "double" else text


def _listed(parts: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))


def _sizes(study: StudyData) -> str | None:
    digits = {(row["size"], row["update"]): row["fewest_digits"] for row in study.rows}
    names = (*sorted(SEARCHED), ANCHORED)
    done = [n for n in study.summary["sizes"] if all(digits[n, name] for name in names)]
    if not done:
        return None
    ends = sorted({done[0], done[-1]})

    def span(name: str) -> str:
        return " to ".join(str(_as_number(digits[n, name])) for n in ends)

    sizes = " to ".join(f"{n}×{n}" for n in ends)
    needs = [f"{span(name)} digits with the {name} update" for name in names[:-1]]
    return (
        f"{'From' if len(ends) > 1 else 'For'} {sizes} matrices, the right {study.result.quantity} "
        f"needs {_listed(needs)}. The anchored update, which raises its own precision, used "
        f"{span(ANCHORED)} digits."
    )


def _convergence(study: StudyData) -> str:
    summary, counts = study.summary, step_counts(study.summary)
    measure = estimate_of(study.result.quantity).measured_in
    needed, proved = (
        f"{counts[name]} step{'s' * (counts[name].split()[-1] != '1')}"
        for name in ("needed", "proved")
    )
    return (
        f"The iteration needs {needed} to bring its error in {measure} below "
        f"{exact_text(summary['epsilon'])}, and the paper's theorem promises that after "
        f"{counts['promised']}. The certified bounds give the value that closely after {proved}."
    )


def _theta(study: StudyData) -> str:
    result, top = study.result, max(study.rows, key=lambda row: row["lower"])
    most = max(row["upper"] for row in study.rows)
    if top["lower"] <= result.upper:
        return f"F_θ is {_about(result.lower, most)} at every point of the grid."
    least = f"The least F_θ is {_about(result.lower, result.upper)}"
    if _is_narrow(result.lower, result.upper):
        least += f", at the weights θ = {vector(least_theta(study))}"
    return f"{least}. The greatest on the grid is {_about(top['lower'], most)}."


def _is_narrow(lower: Fraction, upper: Fraction) -> bool:
    return (upper - lower) * 10**_SHOWN_DIGITS <= upper


def _about(lower: Fraction, upper: Fraction) -> str:
    if _is_narrow(lower, upper):
        return f"about {float(upper):.{_SHOWN_DIGITS}g}"
    return f"in {interval(lower, upper, _SHOWN_DIGITS)}"
