"""A result as lines of text."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

from ..certificate.document import Node
from ..results import (
    IdentityResult,
    MatrixScalingResult,
    MinNormResult,
    NcrkResult,
    Result,
    ScalingResult,
    SliceRankResult,
)
from ..symbolic.numbers import decimal_text, exact_text
from .numerals import bound, interval, vector

_NAMES = {
    "ncrk": "ncrk",
    "quantum-functional": "F_θ",
    "stable-rank": "G-stable rank",
    "min-norm": "min ‖p‖²",
    "asymptotic-slice-rank": "asymptotic slice rank",
    "scale": "min ‖p − uniform‖²",
    "scale-matrix": "sup exp((H(p) + H(q))/2)",
}
_STOPS = {
    "steps": "the step budget is spent; raise --max-steps",
    "seconds": "the time is up; raise --max-seconds",
    "precision": "the working digits are too few; raise --working-digits or leave it out",
    "size": "a proof would be past the checker's size limits",
    "interrupted": "interrupted",
}
_VERDICTS = {True: "yes", False: "no", None: "undecided"}
_IDENTITIES = {
    True: "the identity holds",
    False: "the identity does not hold",
    None: "the identity is undecided: the rank of LHS − RHS is 0 or 1",
}
_SCALINGS = {"exact": ", exactly", "limit": ", but only in the limit"}
_INDICES_SHOWN = 12
_ENTRIES_SHOWN = 144
_CHARACTERS_SHOWN = 2000


def statement(result: Result) -> str:
    """What is proved, in one line."""
    if isinstance(result, IdentityResult):
        return _IDENTITIES[result.holds]
    parameters = Node(result.certificate)["problem"]["parameters"]
    name = _NAMES[result.quantity]
    if parameters["symmetric"].value:
        name = "F_sym" if name == "F_θ" else f"symmetric {name}"
    if result.exact is None:
        text = f"{name} ∈ {interval(result.lower, result.upper)}"
    else:
        text = f"{name} = {exact_text(result.exact)}"
    for key, letter in (("theta", "θ"), ("alpha", "α")):
        if parameters[key]:
            text += f" at {letter} = {vector(item.rational() for item in parameters[key].items())}"
    return text + ", as a tuple" * bool(parameters["tuple"].value)


def rounding_lines(result: Result) -> list[str]:
    record = Node(result.certificate)["rounding"]
    if not record:
        return []
    rule = "the value is an integer"
    if record["rule"].value == "fraction":
        multiplier, limit = (record[key].rational() for key in ("multiplier", "max_denominator"))
        subject = "min ‖p‖²" if result.quantity == "scale" else "the value"
        most = str(limit) if limit < 10**20 else f"a number of {len(str(limit))} digits"
        times = "" if multiplier == 1 else f"{multiplier} × "
        rule = f"{times}{subject} has a denominator of at most {most}"
    lower, upper = record["enclosure"].rationals(2)
    return [
        f"enclosure: {interval(lower, upper, 40)}",
        f"rounding: {rule}; margin {bound(record['margin'].rational(), up=False, digits=3)}",
    ]


def verdict_lines(result: Result) -> list[str]:
    """The further statements that the checker has proved."""
    if isinstance(result, MinNormResult):
        point = [] if result.point is None else [f"point: {' '.join(map(vector, result.point))}"]
        return [*point, f"semistable: {_VERDICTS[result.semistable]}"]
    if isinstance(result, ScalingResult):
        error = bound(result.error, up=True, digits=3)
        return [
            f"scalable: {_VERDICTS[result.scalable]}",
            f"scaling: every marginal is within {error} of uniform in the trace norm",
        ]
    if isinstance(result, MatrixScalingResult):
        return _matrix_scaling_lines(result)
    if isinstance(result, SliceRankResult):
        return [f"upper bound at θ = {vector(result.theta)}"]
    return []


def _matrix_scaling_lines(result: MatrixScalingResult) -> list[str]:
    text = [f"scalable: {_VERDICTS[result.scalable]}{_SCALINGS.get(result.verdict or '', '')}"]
    if hall := result.hall_set:
        rows = _share(hall.rows, len(result.row_factors), "rows")
        cols = _share(hall.columns, len(result.column_factors), "columns")
        kind = "violated" if result.scalable is False else "tight"
        crossing = ", which another row meets too" * (kind == "tight")
        text.append(f"Hall's condition is {kind}: {rows} meet only {cols}{crossing}")
    error = bound(result.error, up=True, digits=3)
    if "/" in error:
        error = decimal_text(result.error, 6, up=True)
    return [*text, f"scaling: both marginals are within {error} of uniform in the ℓ¹ norm"]


def _share(indices: tuple[int, ...], count: int, name: str) -> str:
    shown = [*map(str, indices[:_INDICES_SHOWN]), *["…"] * (len(indices) > _INDICES_SHOWN)]
    return f"{len(indices)} of {count} {name} [{', '.join(shown)}]"


def lines(result: Result) -> list[str]:
    """Everything about the result of a search."""
    run = result.certificate["run"]
    text = [f"{statement(result)}  (certified)", *rounding_lines(result), *verdict_lines(result)]
    text += _blow_up_lines(result) + _witness_lines(result)
    if theorem := run.get("theorem"):
        text.append(_theorem_line(theorem, result.exact))
    text.append(_method_line(run))
    if result.stopped is not None:
        text.append(f"stopped early: {_STOPS[result.stopped]}. What is shown is still certified.")
    return text


def _method_line(run: dict[str, Any]) -> str:
    steps = f"{run['steps']} step{'s' * (run['steps'] != 1)}"
    if run["method"] == "algebraic":
        return f"method: algebraic, {steps}"
    digits = f" at up to {run['digits']} digits" if run["steps"] else ""
    return f"method: {run['method']}, {run['engine']} engine, {steps}{digits}"


def _theorem_line(theorem: dict[str, Any], exact: Fraction | None) -> str:
    line = "theorem: " + (f"δ = {theorem['delta']}, " if theorem["delta"] else "")
    line += f"η = {theorem['eta']}, {theorem['steps']} steps"
    if "objective" not in theorem:
        return f"{line}, not completed"
    line += f", objective {theorem['objective']}"
    if "decision" not in theorem:
        return line
    agreement = (
        "unconfirmed"
        if exact is None
        else "confirmed"
        if exact == theorem["decision"]
        else "refuted"
    )
    return f"{line}, which rounds to {theorem['decision']} ({agreement} by the witnesses)"


def _blow_up_lines(result: Result) -> list[str]:
    blow_up = result.certificate["witnesses"].get("blow_up")
    if blow_up is None or result.lower == 0:
        return []
    name = "counterexample" if isinstance(result, IdentityResult) else "blow-up"
    return [f"{name}: {blow_up['size']}×{blow_up['size']} matrices modulo {blow_up['modulus']}"]


def _witness_lines(result: Result) -> list[str]:
    if isinstance(result, NcrkResult) and (subspace := result.shrunk_subspace) is not None:
        dim, cols = subspace.shape
        image = dim - cols + int(result.upper)
        basis = str(subspace.tolist()).replace("'", "") if subspace.size <= _ENTRIES_SHOWN else None
        shown = (
            f"spanned by {basis}"
            if basis and len(basis) <= _CHARACTERS_SHOWN
            else "see the certificate"
        )
        return [f"shrunk subspace: dimension {dim}, image of dimension at most {image}, {shown}"]
    if isinstance(result, MinNormResult | ScalingResult) and result.destabilising_subgroup:
        exponents = " ".join(map(vector, result.destabilising_subgroup.exponents))
        return [f"destabilising subgroup: exponents {exponents}, in the bases that --json gives"]
    return []
