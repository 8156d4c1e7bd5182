"""A result as lines of text, as JSON and as HTML. Each quantity adds what is its own."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any, ClassVar, Generic, TypeVar

from ..certificate.document import Node
from ..certificate.problem import Problem
from ..encoding import Json, integers
from ..exact.tensor import Tensor
from ..results import ConciseVerdict, Result, Subgroup
from ..spelling.exact_entries import nested_entries, shape_text
from ..spelling.numbers import exact_text, to_fmpq
from .checked_input import describe
from .numerals import bound, interval, vector

Reported = TypeVar("Reported", bound=Result)

YES_OR_NO = {True: "yes", False: "no", None: "undecided"}

ENTROPY = "$H$ is the Shannon entropy in natural logarithms"
_STOPS = {
    "steps": "the step budget is spent; raise --max-steps",
    "seconds": "the time is up; raise --max-seconds",
    "precision": "the working digits are too few; raise --working-digits or leave it out",
    "size": "a proof would be past the checker's size limits",
    "witness": "the search found no witness; another --seed may",
    "interrupted": "interrupted",
}
_DENSE_ENTRIES = 1 << 20
INDICES_SHOWN = 12


class Report(ABC, Generic[Reported]):
    """The methods from `name` to `consequences` give a proof's words, in its markup."""

    author: ClassVar[str]
    """The class in `proofs/` that writes its proof. It is imported only if one is asked for."""
    symbol: ClassVar[str]
    legend: ClassVar[str] = ""
    """What the letters in `symbol` stand for."""
    adjective: ClassVar[str] = "scalable"
    """What an input is, if the verdict is yes."""
    rounded: ClassVar[str] = "the value"

    def __init__(self, result: Reported) -> None:
        self.result, self.root = result, Node(result.certificate)

    def own_json(self) -> Json:
        return {}

    def unchecked_json(self) -> Json:
        """What the command of a search adds, and `verify` leaves out, as no witness proves it."""
        return {}

    def row_json(self) -> Json:
        """What a row of a batch has besides the claim."""
        return {}

    @staticmethod
    def comparable(statements: Json) -> Json:
        """A claim or a row, in a form in which the two agree if they say the same."""
        return statements

    def verdict_lines(self) -> list[str]:
        """The further statements that the checker has proved."""
        return []

    def concise_lines(self) -> list[str]:
        """For an input that is not concise, and so gets a no: the verdict in the concise format."""
        if (concise := getattr(self.result, "concise", None)) is None:
            return []
        cause = "unused indices or directions"
        claim = f"{self.adjective} in the concise format {shape_text(concise.shape)}"
        lines = {
            True: f"it is {claim}: only {cause} make the verdict no",
            False: f"it is not {claim} either",
            None: f"{cause} make the verdict no, and in the concise format it is undecided",
        }
        return [lines[concise.verdict]]

    def witness_lines(self) -> list[str]:
        return []

    def blow_up_lines(self, name: str) -> list[str]:
        if not (blow_up := self.root["witnesses"]["blow_up"].value) or self.result.lower == 0:
            return []
        size, modulus = blow_up["size"], blow_up["modulus"]
        return [f"{name}: {size}×{size} matrices for the variables, modulo {modulus}"]

    def symmetric_symbol(self) -> str:
        return f"symmetric {self.symbol}"

    def describe_input(self, problem: Problem) -> str:
        return describe(problem)

    @property
    def is_symmetric(self) -> bool:
        return bool(self.root["problem"]["parameters"]["symmetric"].value)

    @property
    def is_antisymmetric(self) -> bool:
        return bool(self.root["problem"]["parameters"]["antisymmetric"].value)

    @property
    def tensors(self) -> str:
        """Those that a generic statement is about."""
        return "antisymmetric tensor" if self.is_antisymmetric else "tensor"

    @property
    def as_tuple(self) -> str:
        return " as a tuple" * bool(self.root["problem"]["parameters"]["tuple"].value)

    def polytope_name(self, letter: str = "") -> str:
        """With its action, for a theorem."""
        action = " under one matrix acting on all modes" * self.is_symmetric
        return f"its moment polytope{f' ${letter}$' * bool(letter)}{self.as_tuple}{action}"

    @property
    @abstractmethod
    def letter(self) -> str:
        """What a proof calls the value."""

    @abstractmethod
    def name(self) -> str:
        """The quantity, as the subject of a theorem."""

    def definition(self) -> str:
        """The quantity as an optimum over the moment polytope Δ."""
        raise NotImplementedError

    def theorem(self) -> list[str]:
        result, letter = self.result, self.letter
        if result.exact is not None:
            return [f"Then {self.name()} is ${letter} = {exact_text(result.exact)}$."]
        lower, upper = map(exact_text, (result.lower, result.upper))
        return [f"Then {self.name()} is ${letter} ∈ [{lower}, {upper}]$."]

    def consequences(self) -> list[tuple[str, str]]:
        """Each further sentence of the theorem, and why it follows from the bounds."""
        return []

    def parameter(self, key: str) -> str:
        return vector(self.root["problem"]["parameters"][key].rationals())

    def statement(self, most_digits: int | None = None) -> str:
        """What is proved, in one line."""
        result, parameters = self.result, self.root["problem"]["parameters"]
        name = self.symmetric_symbol() if self.is_symmetric else self.symbol
        if result.exact is None:
            text = f"{name} ∈ {interval(result.lower, result.upper, most_digits)}"
        else:
            text = f"{name} = {exact_text(result.exact)}"
        for key, letter in (("theta", "θ"), ("alpha", "α")):
            if parameters[key]:
                text += f" at {letter} = {self.parameter(key)}"
        return text + ", as a tuple" * bool(parameters["tuple"].value)

    def rounding_lines(self) -> list[str]:
        if not (record := self.root["rounding"]) or self.result.exact is None:
            return []
        rule = "the value is an integer"
        if record["rule"].value == "fraction":
            multiplier, limit = (record[k].rational() for k in ("multiplier", "max_denominator"))
            most = str(limit) if limit < 10**20 else f"a number of {len(str(limit))} digits"
            times = "" if multiplier == 1 else f"{multiplier} × "
            rule = f"{times}{self.rounded} has a denominator of at most {most}"
        lower, upper = record["enclosure"].rationals(2)
        if lower == upper:
            return []
        margin = bound(record["margin"].rational(), up=False, digits=3)
        return [
            f"enclosure: {interval(lower, upper, 40)} before rounding",
            f"rounding: {rule}, and only one such number fits, with a margin of {margin}",
        ]

    def lines(self) -> list[str]:
        """Everything about the result of a search."""
        result, run = self.result, self.result.certificate["run"]
        text = [f"{self.statement()}  (certified)", *caveat_lines(result.caveats)]
        text += [f"where {self.legend}"] * bool(self.legend)
        text += [*self.rounding_lines(), *self.verdict_lines(), *self.witness_lines()]
        if theorem := run.get("theorem"):
            text.append(_theorem_line(theorem, result))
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
            "caveats": list(result.caveats),
        }

    def as_html(self) -> str:
        from html import escape

        details = [
            *caveat_lines(self.result.caveats),
            *self.rounding_lines(),
            *self.verdict_lines(),
        ]
        if self.result.stopped is not None:
            details.append(f"stopped early: {self.result.stopped}")
        items = "".join(f"<li>{escape(line)}</li>" for line in details)
        body = f"<strong>{escape(self.statement())}</strong> (certified)"
        return f'<div style="overflow-wrap: anywhere">{body}{items and f"<ul>{items}</ul>"}</div>'


class SpectraReport(Report[Result]):
    """For a result that has `spectra`."""

    def own_json(self) -> Json:
        spectra, error = self.result.spectra, self.result.spectra_error
        return {
            "spectra": spectra and [[exact_text(x, long=1) for x in row] for row in spectra],
            "spectra_error": None if error is None else exact_text(error),
        }

    def witness_lines(self) -> list[str]:
        if not (spectra := self.result.spectra) or self.result.spectra_error is None:
            return []
        rows = (", ".join(f"{float(x):.6g}" for x in row) for row in spectra)
        is_short = sum(map(len, spectra)) <= 3 * INDICES_SHOWN
        shown = " ".join(f"({row})" for row in rows) if is_short else "in --json"
        error = bound(self.result.spectra_error, up=True, digits=2)
        return [
            f"spectra found: {shown}  (not certified to be near an optimal point)",
            f"the checked witnesses put them, as --json gives them, within {error} of a point of "
            "the polytope",
        ]


def caveat_lines(caveats: tuple[str, ...]) -> list[str]:
    return [f"caveat: {caveat}" for caveat in caveats]


def share_text(indices: tuple[object, ...], count: int, name: str) -> str:
    shown = [*map(str, indices[:INDICES_SHOWN]), *["…"] * (len(indices) > INDICES_SHOWN)]
    return f"{len(indices)} of {count} {name} [{', '.join(shown)}]"


def concise_json(concise: ConciseVerdict | None) -> Json | None:
    return None if concise is None else {"shape": list(concise.shape), "verdict": concise.verdict}


def matrix_json(matrix: Tensor) -> Any:
    """Nested lists, or for a very large matrix its shape and nonzero entries."""
    if matrix.size <= _DENSE_ENTRIES:
        return nested_entries(matrix)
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
    return [
        "destabilising subgroup: the input tends to 0 when each basis vector is scaled by tᵃ and "
        f"t → 0, for the exponents a = {exponents} in the bases that --json gives"
    ]


def _method_line(run: dict[str, Any]) -> str:
    steps = f"{run['steps']} step{'s' * (run['steps'] != 1)}"
    if "engine" not in run:
        return f"method: {run['method']}, {steps}"
    digits = f" at up to {run['digits']} digits" if run["steps"] else ""
    return f"method: {run['method']}, {run['engine']} engine, {steps}{digits}"


def _theorem_line(theorem: dict[str, Any], result: Result) -> str:
    line = "theorem: " + (f"smoothing δ = {theorem['delta']}, " if theorem["delta"] else "")
    line += f"step size η = {theorem['eta']}, {theorem['steps']} step"
    line += "s" * (theorem["steps"] != 1)
    if "digits" in theorem:
        line += f" with {theorem['step_digits']} digits in a step and {theorem['digits']} in g"
    if "objective" not in theorem:
        return f"{line}, not completed"
    line += f", {'least' if 'lower' in theorem else 'last'} objective value {theorem['objective']}"
    if "lower" in theorem and "decision" not in theorem:
        lower, upper = (Node(theorem[end]).rational() for end in ("lower", "upper"))
        meets = lower <= to_fmpq(result.upper) and to_fmpq(result.lower) <= upper
        verdict = "consistent with" if meets else "refuted by"
        ends = f"[{theorem['lower']}, {theorem['upper']}]"
        return f"{line}, which puts the value in {ends} ({verdict} the witnesses)"
    if "decision" not in theorem:
        return line
    agreement = {None: "unconfirmed", theorem["decision"]: "confirmed"}.get(result.exact, "refuted")
    return f"{line}, which rounds to {theorem['decision']} ({agreement} by the witnesses)"
