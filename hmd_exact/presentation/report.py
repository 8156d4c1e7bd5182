"""A result as lines of text, as JSON and as HTML. Each quantity adds what is its own."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, ClassVar, Generic, TypeVar

from ..certificate.document import Node
from ..certificate.problem import Problem
from ..exact.tensor import Tensor
from ..results import Result, Subgroup
from ..symbolic.encoding import Json, integers
from ..symbolic.numbers import exact_text
from .checked_input import describe
from .numerals import bound, interval, vector

Reported = TypeVar("Reported", bound=Result)

YES_OR_NO = {True: "yes", False: "no", None: "undecided"}

ENTROPY_BOUND = "$H(ρ) ≥ H(σ) − log tr(ρ²/σ)$ for the diagonal $σ$"
WEYL = "Weyl's inequality $max p ≤ max σ + ‖ρ − σ‖$ for the diagonal $σ$"
GIBBS = "Gibbs' inequality $log F ≤ Σ θ·log Σᵢ exp(μ·wᵢ/θ) − c$, or the format,"
COVERING = "the covering bound $Σ α·Σᵢ max(wᵢ, 0)/c$"
SCHWARZ = "the Cauchy-Schwarz inequality $‖p‖² ≥ c²/‖w‖²$"

_STOPS = {
    "steps": "the step budget is spent; raise --max-steps",
    "seconds": "the time is up; raise --max-seconds",
    "precision": "the working digits are too few; raise --working-digits or leave it out",
    "size": "a proof would be past the checker's size limits",
    "interrupted": "interrupted",
}
_DENSE_ENTRIES = 1 << 20


@dataclass(frozen=True)
class Wording:
    """The inequalities by which a point and a cut bound a quantity, for a written proof.

    `from_weak_cut` is for a level that is not positive. `fraction` is what the rounding rule knows
    to have a small denominator.
    """

    from_point: str
    from_cut: str
    from_weak_cut: str = "the format alone"
    fraction: str = ""


class Report(Generic[Reported]):
    symbol: ClassVar[str]
    wording: ClassVar[Wording]
    rounded: ClassVar[str] = "the value"
    blow_up_name: ClassVar[str] = "blow-up"

    def __init__(self, result: Reported) -> None:
        self.result, self.root = result, Node(result.certificate)

    def own_json(self) -> Json:
        return {}

    def verdict_lines(self) -> list[str]:
        """The further statements that the checker has proved."""
        return []

    def witness_lines(self) -> list[str]:
        return []

    def cut_remarks(self) -> list[str]:
        """What a written proof must say between a cut and its bound."""
        return []

    def symmetric_symbol(self) -> str:
        return f"symmetric {self.symbol}"

    def describe_input(self, problem: Problem) -> str:
        return describe(problem)

    def expressions_name(self, rows: int, cols: int) -> str:
        return f"${rows} × {cols}$ matrix"

    def conclusion(self) -> str:
        """The statement as the end of a theorem."""
        return f"Then ${self.statement()}$."

    def statement(self, most_digits: int | None = None) -> str:
        """What is proved, in one line."""
        result, parameters = self.result, self.root["problem"]["parameters"]
        name = self.symmetric_symbol() if parameters["symmetric"].value else self.symbol
        if result.exact is None:
            text = f"{name} ∈ {interval(result.lower, result.upper, most_digits)}"
        else:
            text = f"{name} = {exact_text(result.exact)}"
        for key, letter in (("theta", "θ"), ("alpha", "α")):
            if parameters[key]:
                text += f" at {letter} = {vector(parameters[key].rationals())}"
        return text + ", as a tuple" * bool(parameters["tuple"].value)

    def rounding_lines(self) -> list[str]:
        if not (record := self.root["rounding"]):
            return []
        rule = "the value is an integer"
        if record["rule"].value == "fraction":
            multiplier, limit = (record[k].rational() for k in ("multiplier", "max_denominator"))
            most = str(limit) if limit < 10**20 else f"a number of {len(str(limit))} digits"
            times = "" if multiplier == 1 else f"{multiplier} × "
            rule = f"{times}{self.rounded} has a denominator of at most {most}"
        lower, upper = record["enclosure"].rationals(2)
        return [
            f"enclosure: {interval(lower, upper, 40)}",
            f"rounding: {rule}; margin {bound(record['margin'].rational(), up=False, digits=3)}",
        ]

    def lines(self) -> list[str]:
        """Everything about the result of a search."""
        result, run = self.result, self.result.certificate["run"]
        text = [f"{self.statement()}  (certified)", *self.rounding_lines(), *self.verdict_lines()]
        if (blow_up := self.root["witnesses"]["blow_up"].value) and result.lower != 0:
            size, modulus = blow_up["size"], blow_up["modulus"]
            text.append(f"{self.blow_up_name}: {size}×{size} matrices modulo {modulus}")
        text += self.witness_lines()
        if theorem := run.get("theorem"):
            text.append(_theorem_line(theorem, result.exact))
        text.append(_method_line(run))
        if (reason := result.stopped) is not None:
            text.append(f"stopped early: {_STOPS[reason]}. What is shown is still certified.")
        return text

    def as_json(self) -> Json:
        result = self.result
        return {
            "quantity": result.quantity,
            "lower": exact_text(result.lower),
            "upper": exact_text(result.upper),
            "exact": None if result.exact is None else exact_text(result.exact),
            **self.own_json(),
            "parameters": result.certificate["problem"]["parameters"],
            "rounding": result.certificate.get("rounding"),
        }

    def as_html(self) -> str:
        from html import escape

        details = [*self.rounding_lines(), *self.verdict_lines()]
        if self.result.stopped is not None:
            details.append(f"stopped early: {self.result.stopped}")
        items = "".join(f"<li>{escape(line)}</li>" for line in details)
        body = f"<strong>{escape(self.statement())}</strong> (certified)"
        return f'<div style="overflow-wrap: anywhere">{body}{items and f"<ul>{items}</ul>"}</div>'


def matrix_json(matrix: Tensor) -> Any:
    """Nested lists, or for a very large matrix its shape and nonzero entries."""
    if matrix.size <= _DENSE_ENTRIES:
        return matrix.tolist()
    from ..formats.writing import entry_list

    return {"shape": list(matrix.shape), "entries": entry_list(matrix)}


def subgroup_json(subgroup: Subgroup | None) -> Json | None:
    if subgroup is None:
        return None
    return {
        "bases": list(map(matrix_json, subgroup.bases)),
        "exponents": list(map(integers, subgroup.exponents)),
    }


def subgroup_lines(subgroup: Subgroup | None) -> list[str]:
    if subgroup is None:
        return []
    exponents = " ".join(map(vector, subgroup.exponents))
    return [f"destabilising subgroup: exponents {exponents}, in the bases that --json gives"]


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
    agreement = {None: "unconfirmed", theorem["decision"]: "confirmed"}.get(exact, "refuted")
    return f"{line}, which rounds to {theorem['decision']} ({agreement} by the witnesses)"
