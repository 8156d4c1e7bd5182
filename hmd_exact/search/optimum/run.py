"""A descent in progress: its ledger, and the witnesses read from its iterates."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Any, Protocol, TypeVar

from flint import fmpq

from ...budget import Budget
from ...certificate.cuts import flag_cut
from ...certificate.limits import CertificateError, LimitError
from ...certificate.point_and_cut import PointAndCutProblem
from ...certificate.reduction import Matrices, Reduction
from ...exact.matrix import RingMatrix
from ..settings import Settings
from ..witnesses import capacity_cut, weights
from ..witnesses.flags import Flag, read_flag
from ..witnesses.lattice import Lattice
from ..witnesses.layout import Layout
from ..witnesses.programs import Optimum
from .goal import Goal
from .ledger import Ledger

Element = Sequence[RingMatrix]

# The given basis is tried only while its program of one weight per index stays small.
_GIVEN_BASIS_WEIGHTS = 48
_REPORT_EVERY = {"mpmath": 25, "flint": 250}


class HasElement(Protocol):
    def exact_matrices(self) -> Element: ...


Witnessed = TypeVar("Witnessed", bound=HasElement)


class Finished(Exception):
    """The goal is reached. Raised wherever a witness is offered, to end any search at once."""


class Run:
    """A witness that the checker refuses, as too few working digits can produce, is ignored."""

    def __init__(
        self,
        goal: Goal[PointAndCutProblem],
        reduction: Reduction,
        settings: Settings,
        budget: Budget,
    ) -> None:
        problem = self.problem = goal.problem
        self.goal, self.reduction = goal, reduction
        self.settings, self.budget = settings, budget
        self.ledger = Ledger(problem, reduction, settings, goal.least)
        self.notes: dict[str, Any] = {
            "digits": (settings.working_digits or 0) if settings.engine == "mpmath" else 16
        }
        """What the certificate will say about the run."""
        self.latest: Callable[[], Element] | None = None
        """Gives the newest iterate, from which a stopped search takes its last witnesses."""
        self.latest_step = 0
        self.tell: Callable[[], None] = lambda: None
        self.save_when_due: Callable[[], None] = lambda: None
        self.total: int | None = None
        """The theorem's step count. The search does not finish before it."""
        self.least_objective: fmpq | None = None
        """The least value of φ so far on the finite-precision schedule."""
        self.theta = problem.coefficients
        if self.ledger.chooses_theta:
            self.theta = [fmpq(1, problem.action.count)] * problem.action.count
        self.best: Optimum[Layout] | None = None
        """The best flags at the present θ, with their weights."""
        self.weighed: Layout | None = None
        """The flags last offered."""
        self.lattice = Lattice.of(reduction.stored)

    @property
    def active(self) -> list[bool]:
        return [share > 0 for share in self.theta]

    @property
    def gap_bits(self) -> int:
        return self.goal.gap_bits(self.ledger, self.settings)

    @property
    def noise(self) -> fmpq:
        """A gain in a cut's value must exceed this to count. Only an entropy's is rounded."""
        return fmpq(1, 2) ** (self.gap_bits + 16) * (self.goal.program == "entropy")

    def aim_at(self, theta: list[fmpq]) -> None:
        """Weigh flags for another θ from now on."""
        self.theta, self.weighed = theta, None
        if self.best is not None:
            self.best = self.weigh(self.best.layout, theta)

    def reach(self, iterate: Callable[[], Element]) -> None:
        """Record the iterate at the present step."""
        self.latest, self.latest_step = iterate, max(self.latest_step, self.budget.steps)
        self.save_when_due()

    def counted(self, iterates: Iterable[Witnessed]) -> Iterator[Witnessed]:
        """The same iterates, each recorded, and each step charged to the budget."""
        every = _REPORT_EVERY[self.settings.engine]
        for iterate in iterates:
            self.reach(iterate.exact_matrices)
            yield iterate
            self.budget.tick()
            if self.budget.steps % every == 0 and self.settings.progress is not None:
                self.report()

    def note_digits(self, digits: int) -> None:
        self.notes["digits"] = max(self.notes["digits"], digits)

    def report(self) -> None:
        """Tell the caller how far the search has come, and raise Finished if it is far enough."""
        self.tell()
        if self.total is None and self.goal.is_finished(self.ledger, self.settings):
            raise Finished

    def try_cheap_exits(self) -> None:
        """The input may be balanced already, or its own basis may give the best cut."""
        self.report()
        dims, block = self.reduction.dims, self.reduction.block
        self.offer_flags([Flag.trivial(dim) for dim in dims])
        if sum(dims) <= _GIVEN_BASIS_WEIGHTS and sum(1 for _ in block.support()) < block.size:
            self.offer_flags([Flag.standard(dim) for dim in dims])

    def offer_point(self, matrices: Matrices, *, is_needed: bool = False) -> None:
        """A point that `is_needed` ends the search if it is past the checker's limits."""
        try:
            self.ledger.offer_point(matrices)
        except CertificateError as error:
            if is_needed and isinstance(error, LimitError):
                raise
        self.report()

    def offer_iterate(self, matrices: Element) -> None:
        """Offer g as a point, and then its flags."""
        self.budget.check()
        self.offer_point(matrices, is_needed=True)
        self.offer_flags_of(matrices)

    def offer_all(self, matrices: Element) -> None:
        """Offer g as a point, its flags, and its capacity cut."""
        self.offer_iterate(matrices)
        self.offer_capacity(matrices)

    def offer_flags_of(self, matrices: Element) -> None:
        """Offer the flags that can be read from g."""
        pairs, check = zip(matrices, self.active, strict=True), self.budget.check
        self.offer_flags(
            [read_flag(g, self.lattice, check) if on else Flag.trivial(g.rows) for g, on in pairs]
        )

    def offer_flags(self, flags: list[Flag]) -> None:
        if self.weighed is not None and flags == self.weighed.flags:
            return
        with suppress(CertificateError):
            layout = Layout(self.reduction, flags)
            self.offer_optimum(self.weigh(layout, self.theta))

    def offer_optimum(self, optimum: Optimum[Layout]) -> None:
        """Offer flags that were weighed at the present θ."""
        self.weighed = optimum.layout
        if self.best is None or optimum.value > self.best.value + self.noise:
            self.best = optimum
            with suppress(CertificateError):
                self.offer_weights(optimum, self.theta)

    def offer_weights(self, optimum: Optimum[Layout], theta: list[fmpq]) -> None:
        layout = optimum.layout
        cut = flag_cut(self.reduction, layout.changes, layout.expand(optimum.weights))
        self.ledger.offer_cut(cut, theta)
        self.report()

    def offer_capacity(self, matrices: Element) -> None:
        with suppress(CertificateError):
            if cut := capacity_cut.from_iterate(
                self.goal.program, self.reduction, matrices, self.theta, self.budget.check
            ):
                self.ledger.offer_cut(cut, self.theta)
        self.report()

    def weigh(self, layout: Layout, theta: list[fmpq]) -> Optimum[Layout]:
        """The best weights for some flags. Only an entropy depends on θ."""
        check = self.budget.check
        match self.goal.program:
            case "entropy":
                return weights.EntropyWeights(layout, check).solve(theta, self.gap_bits + 32)
            case "norm":
                return weights.norm_weights(layout, check)
            case "covering":
                return weights.cover_weights(layout, self.problem.coefficients, check)

    def harvest(self) -> None:
        """Offer the last iterate's witnesses, the surest first, for as long as time remains."""
        if self.latest is not None:
            matrices = self.latest()
            self.offer_point(matrices, is_needed=True)
            self.offer_capacity(matrices)
            self.offer_flags_of(matrices)
