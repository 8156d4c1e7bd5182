"""The search on a matrix of rational expressions: evaluate from below, linearise from above."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from ... import encoding
from ...budget import Budget, Stopped
from ...certificate.checker import check
from ...certificate.limits import LimitError
from ...certificate.modular import reduced
from ...certificate.rank import program
from ...certificate.rank.blow_up import BlowUp
from ...certificate.rank.free_rank import ExpressionRank
from ...certificate.rank.linearisation import as_tuple
from ...certificate.rank.program import UndefinedError
from ...encoding import Json
from ...errors import InputError
from ...exact.expression import ExpressionMatrix, Inverse
from ...formats.notation.printer import expression_text
from ..settings import Settings
from .rank_search import RankSearch
from .summands import Summands

# Evaluation is far cheaper than a Wong sequence, so these sizes are tried before any is run.
_SCOUTING_SIZES, _SCOUTING_ROWS = (1, 2, 4, 8), 128
_SHORTAGES = {
    "steps": "the step budget",
    "seconds": "the time allowed",
    "size": "the checker's limits",
}


class ExpressionSearch(RankSearch[ExpressionRank]):
    scouting_sizes: tuple[int, ...] = _SCOUTING_SIZES

    def __init__(
        self, problem: ExpressionRank, settings: Settings, budget: Budget | None = None
    ) -> None:
        matrix, modulus = problem.matrix, problem.modulus
        parameters: Json = {"modulus": encoding.integers([modulus])[0]} if modulus else {}
        if matrix.scalars:
            parameters["scalars"] = list(matrix.scalars)
        super().__init__(encoding.Statement(problem, parameters), settings, budget)
        self.field = None if program.is_rational(matrix) else matrix.field
        self._length = program.length(matrix)
        self.matrix, self._count = matrix, len(program.variables(matrix))
        self._can_linearise = True

    def prepare(self) -> None:
        """Raises InputError unless every inverse is shown to exist: no bound holds before that."""
        self.sampler.degree = max(self.sampler.degree, self.sampler.ample_degree(self._length))
        if program.has_inverses(self.matrix):
            self._enter_domain()

    def close_gap(self) -> None:
        for size in self.scouting_sizes:
            if (
                size * self.sampler.degree * max(self.shape) <= _SCOUTING_ROWS
                and not self.is_finished()
            ):
                with suppress(LimitError):
                    self._step(size)
        for size in self.sampler.sizes(self._length):
            if self.is_finished():
                return
            # A size at which the rank is less than at another is too small for the Wong sequence.
            if self._step(size) == self.lower and not self.is_finished():
                self.shrink(size)

    def _step(self, size: int) -> int | None:
        self.start_rank(len(self.matrix.nodes), size, [self.matrix.shape])
        with suppress(UndefinedError):
            return self._evaluate(size)
        return None

    def draw(self, size: int) -> BlowUp:
        return self.sampler.blow_up(self._count, size)

    def _evaluate(self, size: int) -> int:
        blow_up = self.draw(size)
        bound = program.evaluated_bound(self.matrix, blow_up)
        if bound > self.lower or self.best[1] is None:
            self.best = bound, blow_up
        return bound

    def shrink(self, size: int) -> None:
        """Look for a zero block, from blow-ups of this size."""
        if self.summands is None and self._can_linearise:
            self._can_linearise = False
            with suppress(LimitError):
                linear, modulus = as_tuple(self.problem.family.linear), self.sampler.modulus
                self.summands = Summands(linear if modulus is None else reduced(linear, modulus))
        if self.summands is not None and not self.is_finished():
            everything = range(len(self.summands.settled))
            self.summands.settle(everything, size, self.sampler, self.budget)

    def _enter_domain(self) -> None:
        """Find matrices at which every node is defined. The scouting sizes cost no steps."""
        size, place = 1, None
        while True:
            try:
                self._evaluate(size)
                return
            except UndefinedError as error:
                place = error.place
            except LimitError:
                if place is not None:
                    self._require_nonzero(place)
                raise
            if size < _SCOUTING_SIZES[-1]:
                size *= 2
            else:
                size = max(size + 1, self._require_nonzero(place))

    def _require_nonzero(self, place: int) -> int:
        """Decide whether the node at `place` inverts zero. Returns a size at which it does not."""
        node = self.matrix.nodes[place]
        if not isinstance(node, Inverse):
            return 1  # The prime divided a denominator.
        operand = ExpressionMatrix((1, 1), self.matrix.nodes[:place], (node.operand,))
        scalars = tuple(filter(program.variables(operand).__contains__, self.matrix.scalars))
        operand, quiet = replace(operand, scalars=scalars), replace(self.settings, progress=None)
        search = type(self)(ExpressionRank(operand, self.problem.modulus), quiet, self.budget)
        search.sampler, text = self.sampler, expression_text(self.matrix, node.operand)
        search.prepare()
        try:
            search.run()
        except (Stopped, LimitError) as stop:
            if not search.is_answered():
                shortage = _SHORTAGES[stop.reason if isinstance(stop, Stopped) else "size"]
                raise InputError(
                    f"cannot tell within {shortage} whether {text}, which is inverted, is zero"
                ) from None
        if check(search.certificate()).upper == 0:
            raise InputError(f"{text} is identically zero, so it has no inverse")
        assert search.best[1] is not None
        return search.best[1].size // self.sampler.degree
