"""A quantity's untrusted record, which drives the command line, batches, studies and reports."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from ..certificate.checker import Verdict, check
from ..certificate.document import Node
from ..certificate.problem import ArrayProblem, Problem
from ..encoding import Json, dumps
from ..exact.expression import ExpressionMatrix
from ..exact.field import GAUSSIAN, NumberField
from ..exact.tensor import Tensor
from ..formats.inputs import as_tensor
from ..formats.load_options import NAMES, InputOptions, LoadOptions, validated
from ..presentation.report import Report
from ..results import Result
from ..search.optimum.strategy import Strategy, Theorem
from ..search.settings import DEFAULT_EPSILON, SCHEDULES, Options
from ..spelling.field_names import generator_text
from ..spelling.numbers import to_fraction
from ..symbolic import concise
from ..symbolic.exports import usable_in_doubles

if TYPE_CHECKING:
    from ..proofs.theorem import Proof

Posed = TypeVar("Posed", bound=Problem, covariant=True)


class Keywords(Options, InputOptions, total=False):
    """The keywords that every quantity takes: those of the search, and those of `load`."""


@dataclass(frozen=True)
class Option:
    """An option of a command. It is a switch unless it has a `metavar` or `choices`.

    The first choice is the default. An option with a `refusal` is hidden, and is an error to give.
    One that `reads_file` may name a file, which no output may replace. One with a `writer` names a
    file to write: given that and the input, it refuses, or returns what writes a result there.
    It may be given more than once.
    One that `replaces_input` is given in place of an input.
    """

    name: str
    help: str = ""
    metavar: str | None = None
    choices: tuple[str, ...] = ()
    is_keyword: bool = True
    refusal: str | None = None
    is_batched: bool = True
    replaces_input: bool = False
    reads_file: bool = False
    writer: Callable[[Any, Any], Callable[[Any], None]] | None = None


TUPLE = Option("tuple", "the first mode indexes a tuple and is not acted on")
SYMMETRIC = Option("symmetric", "one matrix acts on all modes at once")
ANTISYMMETRIC = Option("antisymmetric", "as --symmetric, for the antisymmetric tensor of fermions")
SCHEDULE = Option(
    "schedule",
    "stop when the bounds are close enough (default), take the theorem's step count, or take the "
    "steps and the digits that are proved enough in finite precision",
    choices=SCHEDULES,
)


def epsilon_option(meaning: str) -> Option:
    default = f"for a theorem's step count, default: {DEFAULT_EPSILON}"
    return Option("epsilon", f"{meaning} ({default})", "E")


def with_notation(certificate: Json, given: Tensor | ExpressionMatrix) -> Json:
    """The certificate, with the input's variables and radicals, and what it lost, under `run`."""
    origin, notes = given.origin, dict[str, object]()
    if origin.variables and isinstance(given, Tensor):
        notes["notation"] = {"kind": origin.kind, "variables": list(origin.variables)}
    run = certificate["run"] if isinstance(certificate.get("run"), dict) else {}
    if origin.rescaled and "factor" not in run:
        notes["factor"] = origin.factor
    if origin.compacted:
        notes["compacted"] = True
    if given.field.radicals is not None and "generator" not in run:
        notes["generator"] = generator_text(given.field)
    return certificate | {"run": run | notes} if notes else certificate


def name_field(field: NumberField, certificate: Json) -> None:
    """Show the field's numbers in the radicals that `run` has for γ, if those are indeed γ."""
    run = certificate.get("run")
    if field is not GAUSSIAN and isinstance(run, dict) and isinstance(run.get("generator"), str):
        from ..formats.notation.parameters import radicals_for

        field.radicals = field.radicals or radicals_for(field, run["generator"])


@dataclass(frozen=True)
class Readout:
    """How a study reads a quantity from the objective φ, and in what its theorem states the error.

    `read` takes φ, the largest dimension and an arithmetic. `measure` takes a value and an
    arithmetic, and rises with the value. `epsilon` is the error that a study asks for by default.
    """

    formula: str
    read: Callable[[Any, int, Any], Any]
    measured_in: str
    measure: Callable[[Any, Any], Any] = lambda value, arithmetic: value
    epsilon: str = DEFAULT_EPSILON
    is_integer: bool = False


@dataclass(frozen=True, kw_only=True)
class Quantity(Generic[Posed]):
    problem: type[Posed]
    """The trusted record."""
    function: Callable[..., Result]
    options: tuple[Option, ...]
    report: type[Report[Any]]
    other_report: Callable[[Result], type[Report[Any]] | None] = lambda result: None
    """For a result that has a report of its own."""
    strategy: type[Strategy[Any]] | None
    """How the descent computes it, if it does."""
    result: Callable[[Verdict, Node, Json], Result] = lambda verdict, root, common: Result(**common)
    """Makes the result from the checked certificate and the fields that all results have."""
    read: Callable[[Any], Tensor | ExpressionMatrix] = as_tensor
    check_input: Callable[[Any, bool], object] = lambda tensor, is_tuple: None
    """Refuses an input that reading has changed in a way on which the quantity depends."""
    columns: Mapping[str, int] = field(default_factory=dict)
    """Its keys in a batch's table, with their places. Programs read by place, so none may move."""
    is_equation: bool = False
    """Whether the input is LHS = RHS, which takes no input options."""
    takes_scalars: bool = False
    only_numbers: bool = False
    """Whether it takes no variables, so that the words around a table are labels."""
    has_engines: bool = True
    keeps_checkpoints: bool = False
    """Whether it does without a `strategy`."""
    estimate: Readout | None = None
    entropy_weights: Callable[[Tensor], Any] | None = None
    """In place of an `estimate`: the θ of the entropy that it descends on, or None for uniform."""

    @property
    def keywords(self) -> tuple[str, ...]:
        """The function's own options."""
        return tuple(option.name for option in self.options if option.is_keyword)

    @property
    def batch_keywords(self) -> tuple[str, ...]:
        return tuple(x.name for x in self.options if x.is_keyword and x.is_batched)

    @property
    def theorem(self) -> type[Theorem] | None:
        return self.strategy.theorem if self.strategy else None

    def load_options(self, keywords: Mapping[str, Any]) -> LoadOptions:
        """The input options among these keywords."""
        given = {name: keywords[name] for name in NAMES if name in keywords}
        return replace(validated(**given), only_numbers=self.only_numbers)

    def report_on(self, result: Result) -> Report[Any]:
        return (self.other_report(result) or self.report)(result)

    def result_of(self, verdict: Verdict, certificate: Json) -> Result:
        """Every result is made here, from a verdict of the checker."""
        problem, evidence = verdict.problem, verdict.evidence
        name_field(verdict.field, certificate)
        common: Json = {
            "quantity": problem.quantity,
            "lower": to_fraction(verdict.lower),
            "upper": to_fraction(verdict.upper),
            "exact": None if verdict.exact is None else to_fraction(verdict.exact),
            "certificate": certificate,
        }
        if evidence.reduction is not None and evidence.scaling is not None:
            assert isinstance(problem, ArrayProblem)
            factors = enumerate(zip(evidence.scaling, problem.dims, strict=True))
            common["scaling"] = tuple(
                concise.lifted(evidence.reduction, factor, g, dim) for factor, (g, dim) in factors
            )
        result = self.result(verdict, Node(certificate), common)
        if not result.scaling:
            return result
        assert isinstance(problem, ArrayProblem)
        return replace(result, scaling=usable_in_doubles(result.scaling, problem.action.order))

    def proof(self, certificate: Json, file: bytes | None = None) -> Proof:
        """The written proof of a certificate, which was read from this `file` if one is given."""
        from ..proofs.theorem import Proof

        verdict = check(certificate)
        report = self.report_on(self.result_of(verdict, certificate))
        return Proof.of(verdict, report, file or f"{dumps(certificate)}\n".encode())
