"""The non-commutative rank."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count
from typing import TYPE_CHECKING, Any, Literal, Unpack, cast

from flint import fmpq

from .. import encoding
from ..arguments import choice
from ..budget import Budget
from ..certificate.checker import Verdict, read_problem
from ..certificate.document import Node
from ..certificate.rank.free_rank import ExpressionRank, Ncrk, TupleEvidence
from ..driver.outputs import writes_files
from ..driver.proof_files import require_covered
from ..driver.quantity import SCHEDULE, Keywords, Option, Quantity, Readout
from ..driver.question import ask
from ..driver.solve import by_descent, by_evaluation, solve
from ..encoding import Json
from ..errors import InputError
from ..exact.expression import ExpressionMatrix
from ..exact.tensor import Tensor
from ..exceptional_values import exception_fields
from ..formats.inputs import as_matrix_tuple, modulus_for, reads_input
from ..presentation.rank_report import RankReport, RankResult, is_ordinary, scalars_of, scalars_text
from ..presentation.report import matrix_json, share_text
from ..results import Result, finished
from ..search.optimum.strategy import Stages, Strategy, Theorem
from ..search.settings import Schedule, Settings, descent_option, settle
from ..spelling.exact_entries import nested_entries
from ..symbolic import concise
from ..symbolic.theorems import Expression, Guarantee, rational

if TYPE_CHECKING:
    from ..descent.anchor import Anchor
    from ..descent.objectives import SpectralObjective
    from ..search.optimum.ledger import Ledger
    from ..search.optimum.run import Run
    from ..search.rank.deficiency import Lines

_METHODS = ("auto", "descent", "algebraic")

# Within these sizes the descent answers at once: see benchmarks/algebraic.py.
_SMALL_SIDE, _SMALL_COUNT, _SMALL_BITS, _SMALL_DEGREE = 12, 64, 32, 4
_DESCENT_STEPS = 1000
# A few bytes can state a zero tuple of any width, whose shrunk subspace is the whole space.
_LISTED_COLUMNS = 1 << 16
_ENTRIES_SHOWN, _CHARACTERS_SHOWN = 144, 2000


@dataclass(frozen=True, kw_only=True, repr=False)
class NcrkResult(RankResult):
    """The rows of `shrunk_subspace` span a U with dim U − dim ΣAᵢU ≥ columns − upper.

    It is None with scalars or entries that are not linear, and may be when the rank is full or
    undecided. The properties are computed when first asked for, outside the checker, and are None
    if the matrix may have full rank or is not linear. Rows and columns count from 0.
    """

    shrunk_subspace: Tensor | None = None
    _spare_seconds: float | None = field(default=None, compare=False)

    @property
    def structural_rank(self) -> int | None:
        """The most nonzero entries with no two in a row or column. The rank is at most this."""
        return self._deficiency[0]

    @property
    def dependent_rows(self) -> tuple[int, ...] | None:
        """The rows that are combinations of the others. None if they were not found."""
        return self._deficiency[1]

    @property
    def free_columns(self) -> tuple[int, ...] | None:
        """The places at which a solution u of M·u = 0 can be nonzero. None if not found."""
        return self._deficiency[2]

    @cached_property
    def _deficiency(self) -> tuple[int | None, Lines, Lines]:
        given = (posed := Node(self.certificate)["problem"])["input"]
        if given["nodes"] or self.upper == min(given["shape"].integers()[1:]):
            return None, None, None
        from ..search.rank.deficiency import deficiency

        # The rows and columns of a compacted matrix are not the user's.
        run = self.certificate.get("run")
        is_listed = self.exact is not None and not (isinstance(run, dict) and "compacted" in run)
        problem, budget = cast(Ncrk, read_problem(posed)[0]), Budget(None, self._spare_seconds)
        return deficiency(problem, int(self.lower) if is_listed else None, budget)

    def _summary(self) -> str:
        name = "rank" if is_ordinary(self.certificate) else "ncrk"
        return self._with_scalars(name + super()._summary().removeprefix("ncrk"))


@writes_files
@reads_input
def ncrk(
    matrices: Any,
    *,
    method: Literal["auto", "descent", "algebraic"] = "auto",
    schedule: Schedule = "adaptive",
    modulus: int | None = None,
    **options: Unpack[Keywords],
) -> NcrkResult:
    """The non-commutative rank of a matrix with variables, or of Σ xᵢ·Aᵢ for matrices Aᵢ.

    `method="auto"` takes the descent for a small tuple, which gives a `scaling` too, and the
    algebraic method for any other input or when the descent is slow. With a prime `modulus`, or if
    the input declares GF(p), the rank is that over this field. The variables in `scalars` commute
    with everything, and `scalars="all"` gives the ordinary rank.

    >>> ncrk("[[0, x, y], [-x, 0, z], [-y, -z, 0]]")
    <ncrk = 3, certified>
    >>> ncrk("[[1, x], [y, y*x]]")
    <ncrk = 1, certified>
    >>> [x.value for x in ncrk("[[t*x, 2*x], [y, t*y]]", scalars="t").exceptions]
    ['-sqrt(2)', 'sqrt(2)']
    """
    settings, option = settle(options, schedule), descent_option(options, schedule)
    if choice("method", method, _METHODS) == "algebraic" and option:
        raise InputError(f"{option} needs the descent, so it conflicts with the algebraic method")
    given = as_matrix_tuple(matrices)
    descent = f"{option} needs the descent, which" if option else "the descent"
    require_covered(options.get("proof"), given, modulus := modulus_for(given, modulus))
    if method == "descent" or option:
        if modulus is not None:
            raise InputError(f"{descent} works over ℂ only, and not modulo {modulus}")
        if isinstance(given, ExpressionMatrix):
            takes = "no scalars" if given.scalars else "linear entries only"
            raise InputError(f"{descent} takes {takes}; use the algebraic method")
        result = by_descent(ask(QUANTITY, given), settings)
    elif method == "auto" and modulus is None and isinstance(given, Tensor) and _is_small(given):
        result = _descent_first(given, settings)
    else:
        result = _by_algebra(given, settings, modulus=modulus)
    return cast(NcrkResult, result)


def _by_algebra(
    given: Tensor | ExpressionMatrix,
    settings: Settings,
    budget: Budget | None = None,
    modulus: int | None = None,
) -> Result:
    if isinstance(given, ExpressionMatrix):
        return by_evaluation(ExpressionRank(given, modulus), settings)
    # Imported here, since a small tuple is answered in less time than this import takes.
    from ..search.rank.tuples import TupleSearch

    search = TupleSearch(ask(QUANTITY, given, modulus=modulus), settings, budget)
    return solve(
        search,
        lambda found: replace(cast(NcrkResult, found), _spare_seconds=search.budget.last_left),
    )


def _is_small(tensor: Tensor) -> bool:
    if tensor.shape[0] > _SMALL_COUNT or max(tensor.shape[1:]) > _SMALL_SIDE:
        return False
    return tensor.bits() <= _SMALL_BITS and tensor.field.degree <= _SMALL_DEGREE


def _descent_first(tensor: Tensor, settings: Settings) -> Result:
    """The descent for a while, and then the algebraic route on what is left of the budget."""
    budget = settings.budget()
    steps = _DESCENT_STEPS if settings.max_steps is None else settings.max_steps
    first = by_descent(
        ask(QUANTITY, tensor), replace(settings, max_steps=min(steps, _DESCENT_STEPS))
    )
    budget.steps = first.certificate["run"]["steps"]
    # A capacity cut can prove a tuple deficient without showing a shrunk subspace.
    is_shown = first.exact == min(tensor.shape[1:]) or cast(NcrkResult, first).shrunk_subspace
    is_spent = first.stopped == "seconds" or budget.steps == settings.max_steps
    if is_spent or (first.stopped is None and is_shown):
        return first
    return finished(
        lambda: _by_algebra(tensor, settings, budget), lambda last: _narrower(last, first)
    )


def _narrower(last: Result, first: Result) -> Result:
    if last.upper - last.lower <= first.upper - first.lower:
        return last
    is_done = first.exact is not None and last.stopped != "interrupted"
    return replace(first, stopped=None if is_done else last.stopped)


def _result(verdict: Verdict, root: Node, common: Json) -> NcrkResult:
    problem, evidence, subspace = verdict.problem, verdict.evidence, None
    if isinstance(evidence, TupleEvidence):
        if evidence.zero_block is not None and evidence.zero_block.bound <= verdict.upper:
            subspace = evidence.zero_block.right
    elif isinstance(problem, Ncrk) and (cols := problem.dims[1]) <= _LISTED_COLUMNS:
        subspace = concise.identity(cols)  # The tuple is zero.
    return NcrkResult(**common, **exception_fields(verdict, root), shrunk_subspace=subspace)


class _Theorem(Theorem):
    def objective(self) -> SpectralObjective:
        from ..descent.objectives import SmoothedDistance

        return SmoothedDistance(max(self.dims), self._delta())

    def _delta(self) -> fmpq:
        return fmpq(1, 2 * max(self.dims) ** 2)

    def promise(self, distance: Expression, error: Expression) -> Guarantee:
        from sympy import floor

        steps = floor(8 * max(self.dims) ** 3 * distance, evaluate=False) + 1
        delta = rational(self._delta())
        return Guarantee("ncrk = n − ⌊(n/2)·φ_δ⌋", delta / 2, steps, delta)

    def gap(self) -> fmpq:
        return fmpq(1, max(self.dims))

    def enclosure(self, low: fmpq, high: fmpq) -> tuple[fmpq, fmpq]:
        size = max(self.dims)
        return size - size * high / 2, size - size * low / 2 + size**2 * self._delta()

    def decision(self, objective: fmpq) -> int:
        size = max(self.dims)
        return size - int((size * objective / 2).floor())


class _Strategy(Strategy[Ncrk]):
    """Entropy finds the shrunk subspaces fastest, but its maximiser need not prove the rank."""

    program = "covering"
    theorem = _Theorem
    least = fmpq(1)

    def witnesses(self, ledger: Ledger) -> Json:
        witnesses, cut = ledger.witnesses(), ledger.cut
        if cut.kind == "flag" and (
            sides := concise.zero_block(self.problem, ledger.reduction, cut)
        ):
            left, right = map(encoding.array, sides)
            witnesses["shrunk_subspace"] = {"left": left, "right": right}
        return witnesses

    def is_accurate(self, ledger: Ledger, settings: Settings) -> bool:
        return self.is_exact(ledger)

    def search_fast(self, run: Run, start: Anchor) -> None:
        from ..search.optimum import central_path, fast_engine

        fast_engine.try_entropy(run, start)
        central_path.search(run, start)

    def stages(self, run: Run) -> Stages:
        from ..descent.objectives import Entropy, SmoothedDistance

        # The paper's objective proves the rank, and does so sooner if δ falls to its own in stages.
        size, bits = max(run.reduction.dims), run.reduction.block.bits
        for effort in count():
            yield Entropy.uniform(self.problem.action), (40 + 4 * bits) << effort
            for halvings in range(size.bit_length() + 1):
                yield SmoothedDistance(size, fmpq(1, size << halvings)), (4 * size) << effort


class _Report(RankReport[NcrkResult]):
    symbol = "ncrk"

    @property
    def letter(self) -> str:
        return "r" if is_ordinary(self.result.certificate) else "ncrk"

    def statement(self, most_digits: int | None = None) -> str:
        text = super().statement(most_digits)
        if is_ordinary(self.result.certificate):
            text = text.replace(self.symbol, "rank")
        if modulus := self.root["problem"]["parameters"]["modulus"]:
            text += f" over GF({modulus.integer()})"
        return text + scalars_text(self.result.certificate)

    def own_json(self) -> Json:
        subspace = self.result.shrunk_subspace
        return {"shrunk_subspace": subspace and matrix_json(subspace)} | super().own_json()

    def witness_lines(self) -> list[str]:
        lines = [*self.blow_up_lines("blow-up"), *super().witness_lines(), *self._subspace_lines()]
        return lines + self._deficiency_lines()

    def unchecked_json(self) -> Json:
        keys = "structural_rank", "dependent_rows", "free_columns"
        return {key: getattr(self.result, key) for key in keys}

    def _deficiency_lines(self) -> list[str]:
        result, lines, label = self.result, [], "  (not certified)"
        if (structural := result.structural_rank) is None:
            return []
        if structural > result.upper:
            lines.append(f"structural rank: {structural}, the most that the zeros allow{label}")
        _, rows, cols = self.root["problem"]["input"]["shape"].integers()
        for word, name, found, dim in (
            ("dependent", "rows", result.dependent_rows, rows),
            ("free", "columns", result.free_columns, cols),
        ):
            if found is None:
                lines += [f"{word} {name}: not found"] * bool(result.exact)
            elif len(found) == dim:
                lines.append(f"{word}: all {name}{label}")
            else:
                lines.append(f"{word}: {share_text(found, dim, name)}, counted from 0{label}")
        return lines

    def _subspace_lines(self) -> list[str]:
        if (subspace := self.result.shrunk_subspace) is None:
            return []
        dim, cols = subspace.shape
        image = dim - cols + int(self.result.upper)
        basis = (
            str(nested_entries(subspace)).replace("'", "")
            if subspace.size <= _ENTRIES_SHOWN
            else ""
        )
        shown = (
            f"spanned by {basis}" if 0 < len(basis) <= _CHARACTERS_SHOWN else "see the certificate"
        )
        return [f"shrunk subspace: dimension {dim}, image of dimension at most {image}, {shown}"]

    def name(self) -> str:
        if scalars_of(self.result.certificate):
            return f"its generic {'non-commutative ' * (self.letter == 'ncrk')}rank"
        return "its non-commutative rank"

    def definition(self) -> str:
        return (
            "By [Derksen, Proposition 2.9], in the form for tuples of [DSW, Section 7.5], $ncrk$ "
            "is the maximum on $Δ$ of $minₗ αₗ/max pₗ$, for $α = (1, 1)$."
        )


_METHOD = "auto (default) takes the descent for a small tuple, and else the algebraic method"

QUANTITY = Quantity(
    problem=Ncrk,
    function=ncrk,
    options=(
        Option("tuple", "always so for ncrk", is_keyword=False),
        Option("method", _METHOD, choices=_METHODS),
        Option("modulus", "the rank over the integers modulo this prime", "P"),
        SCHEDULE,
    ),
    report=_Report,
    strategy=_Strategy,
    result=_result,
    read=as_matrix_tuple,
    takes_scalars=True,
    columns={"scalars": 21, "exceptions": 22},
    estimate=Readout(
        "n − (n/2)·φ", lambda phi, n, _: n - n * phi / 2, "the rank", epsilon="1", is_integer=True
    ),
)
