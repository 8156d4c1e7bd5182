"""What a study found, in a sentence or two."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from math import ceil

from ..framework.working_precision import Digits
from ..presentation.numerals import interval, vector
from ..spelling.numbers import exact_text
from ..spelling.plurals import counted
from .data import Row, StudyData, least_theta, step_counts, whole_digits
from .runs.comparison import STRAY
from .runs.experiment import SEARCHED
from .runs.trajectory import ANCHORED, decimal_digits
from .subject import estimate_of

_SHOWN_DIGITS = 6


def finding(study: StudyData) -> str:
    own = {"precision": _precision, "sizes": _sizes, "convergence": _convergence, "theta": _theta}
    found, summary = own[study.kind](study) if study.rows else None, study.summary
    if summary["finished"]:
        found = found or "No run gave a result."
    elif found is None and study.kind == "precision":
        found = "The study was cut short before its runs could say more."
    elif found is None:
        found = "The study was cut short before it could answer its question."
    else:
        found = f"The study was cut short, so this is not final. {found}"
    if study.kind == "sizes":
        return f"{found} {_proved_for_sizes(study)}"
    if study.kind != "precision":
        return found
    is_measured = summary["finished"] and summary["steps"] >= summary["theorem_steps"]
    return f"{whole_length(summary, summary['updates'], is_measured=is_measured)} {found}"


def whole_length(counts: Row, updates: Iterable[Row], *, is_measured: bool = False) -> str:
    """The digits for all of the theorem's steps. Runs of that length replace the estimate."""
    updates = list(updates)
    first, *others = (f"{x['proved_digits']} with the {x['update']} update" for x in updates)
    proved = _listed([first.replace(" ", " digits ", 1), *others])
    sentence = (
        f"For the whole length of the theorem, which is {counted(counts['theorem_steps'], 'step')} "
        f"({counts['proved_steps']:,} with room for rounding), {proved} are proved enough"
    )
    estimated = [update["estimated_digits"] for update in updates]
    if is_measured or None in estimated:
        return f"{sentence}."
    return f"{sentence}, and an estimated {_listed(list(map(str, estimated)))} are needed."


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
        names = updates if summary["searched"] else SEARCHED
        needs = {name: _for_rank(updates[name], summary["searched"]) for name in names}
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
    if used and ANCHORED not in needs:
        span = " to ".join(map(str, sorted({min(used), max(used)})))
        sentences.append(
            f"The anchored update, which raises its own precision, used {span} digits."
        )
    elif updates[ANCHORED]["finished"] and not used:
        sentences.append(
            "Even the anchored update fails, as its marginals and steps have so few digits."
        )
    if sentences and summary["steps"] < summary.get("promised", 0):
        sentences.append("Only a run of the theorem's length tests the rank.")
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
        least, most = whole_digits(too_few), whole_digits(enough)
        return f"{least + 1} to {most} digits" if least + 1 < most else f"{most} digits"
    if too_few:
        return f"more than {_digits(too_few)}"
    return f"at most {_digits(enough)}" if enough else None


def _digits(digits: Digits) -> str:
    text = counted(whole_digits(digits), "digit")
    return f"the {text} of doubles" if digits == "double" else text


def _listed(parts: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))


def _sizes(study: StudyData) -> str | None:
    unknown = {row["size"] for row in study.rows if not row["fewest_digits"]}
    if not (done := [n for n in study.summary["sizes"] if n not in unknown]):
        return None
    sizes, needs = _over_sizes(study, done, "fewest_digits")
    return f"{sizes}, the right {study.result.quantity} needs {needs}."


def _proved_for_sizes(study: StudyData) -> str:
    sizes, proved = _over_sizes(study, study.summary["sizes"], "proved_digits")
    return f"{sizes}, {proved} are proved enough."


def _over_sizes(study: StudyData, sizes: list[int], key: str) -> tuple[str, str]:
    """The range of these sizes, and that of each update's digits, in words."""
    digits = {(row["size"], row["update"]): row[key] for row in study.rows}
    ends = sorted({sizes[0], sizes[-1]})
    spans = (
        " to ".join(str(whole_digits(digits[n, name])) for n in ends)
        + f" digits with the {name} update"
        for name in sorted((ANCHORED, *SEARCHED))
    )
    squares = " to ".join(f"{n}×{n}" for n in ends)
    return f"{'From' if len(ends) > 1 else 'For'} {squares} matrices", _listed(list(spans))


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
