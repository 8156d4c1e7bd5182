"""The whole search on a matrix with scalars: its generic rank, and then the exceptions."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from ... import encoding
from ...budget import Stopped
from ...certificate.limits import LimitError
from ...certificate.rank import program
from ...certificate.rank.free_rank import ExpressionRank
from ...encoding import Json
from ...symbolic.factor_roots import coefficients_in
from ..protocol import Search
from ..settings import Progress, Settings
from .common_factors import minors_and_factors
from .family_search import FamilySearch, RootSearch


class ScalarSearch(Search[ExpressionRank]):
    def __init__(self, problem: ExpressionRank, settings: Settings) -> None:
        self._generic = generic = FamilySearch(problem, settings, None)
        super().__init__(generic.statement, settings, generic.budget)
        self._seeks_exceptions = program.has_one_parameter(problem.matrix)
        self._found: tuple[list[Json], list[RootSearch]] | None = None
        """The minors, and a search for each factor that they share."""

    def prepare(self) -> None:
        self._generic.prepare()

    def run(self) -> None:
        generic, quiet = self._generic, replace(self.settings, progress=None)
        generic.run()
        if not self._seeks_exceptions:
            return
        self.report()
        minors, factors = minors_and_factors(generic) if generic.lower else ([], [])
        self._found = minors, [RootSearch(factor, generic, quiet) for factor in factors]
        for root in self._found[1]:
            # A root that is too large leaves the others to be decided.
            with suppress(LimitError):
                root.close_gap()
        if not self.is_answered():
            raise Stopped("size")

    def is_answered(self) -> bool:
        if self._found is None:
            return self._generic.is_answered() and not self._seeks_exceptions
        return all(root.is_answered() for root in self._found[1])

    def weaken(self) -> bool:
        if self._found is None:
            return self._generic.weaken()
        if not sum(root.weaken() for root in self._found[1]):
            self._found = None
        return True

    def caveats(self) -> tuple[str, ...]:
        searches = self._generic, *(self._found[1] if self._found else ())
        return max((search.caveats() for search in searches), key=len)

    def progress(self) -> Progress:
        return self._generic.progress()

    def certificate(self) -> Json:
        certificate = self._generic.certificate()
        if self._found is not None:
            (minors, roots), ring = self._found, self.problem.family.ring
            factors = (encoding.array(coefficients_in(root.factor, ring)) for root in roots)
            certificate["claim"]["exceptional_factors"] = [
                {"polynomial": factor, "lower": root.lower, "upper": root.upper}
                for factor, root in zip(factors, roots, strict=True)
            ]
            at_roots = [root.witnesses() or None for root in roots]
            certificate["witnesses"] |= {"minors": minors, "at_roots": at_roots}
        return certificate
