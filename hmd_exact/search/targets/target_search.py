"""One search for a target, and the certificate of what it has found."""

from __future__ import annotations

from fractions import Fraction

from flint import fmpq

from ... import encoding
from ...budget import Stopped
from ...certificate.number_field import rounding_error
from ...certificate.polytope.inequality import Halfspace
from ...certificate.polytope.target import (
    TargetProblem,
    is_inside,
    least_distance,
    squared_distance,
)
from ...certificate.reduction import Reduction, drop_zero_slices
from ...descent.sweeps import Target
from ...encoding import Json, Statement
from ...exact.field import GAUSSIAN
from ...spelling.numbers import exact_text, log2_floor
from ..conclusion import Conclusion, outward
from ..optimum import alternating_scaling
from ..points import sharp_point
from ..protocol import Search
from ..reducing import dense_in_time
from ..settings import Progress, Settings
from .scaler import Finding, Scaler, membership_depth

_SHOWN = 10**6
_ROUGH_DEPTH = 24


class TargetSearch(Search[TargetProblem]):
    def __init__(
        self, statement: Statement[TargetProblem], settings: Settings, *, needs_verdict: bool
    ) -> None:
        super().__init__(statement, settings)
        self._needs_verdict = needs_verdict
        self._finding = Finding([], 0)  # A guess finds no inequality.
        self.budget.on_step = self.report

    def guess(self) -> Json | None:
        """The commonest case: a large tensor that doubles can scale to its target."""
        problem = self.problem
        if (
            not all(map(all, problem.target))
            or (array := alternating_scaling.doubles(problem)) is None
        ):
            return None
        reduction = drop_zero_slices(problem.tensor, problem.action)
        if reduction.dims != problem.dims:
            return None
        bits = self._depth(reduction, problem.target)
        if bits >= alternating_scaling.most_bits(problem):
            return None
        scalings = alternating_scaling.scalings(problem, problem.target, array, bits, self.budget)
        if (found := next((x() for reached, x in scalings if reached == bits), None)) is None:
            return None
        witnesses: Json = {"point": encoding.matrices(found)}
        if reduction.field is not GAUSSIAN:
            witnesses["precision"] = rounding_error(reduction, found).bit_length() + 2 * bits + 32
        upper = fmpq(problem.action.count, 4**bits)
        upper *= upper >= least_distance(reduction, problem.target)
        error = fmpq(1 + int((2 * max(problem.dims)) ** 0.5), 2**bits)
        return self._document(fmpq(0), upper, error, witnesses, bits)

    def prepare(self) -> None:
        problem = self.problem
        reduction = self._reduction = dense_in_time(problem, self.budget)
        self._scaler = Scaler(reduction, self.settings.seed, self.budget)
        rows = zip(problem.target, reduction.dims, problem.action.masses, strict=True)
        # Of the points that are zero beyond the block, this one is nearest to the target.
        target = [
            [q + (mass - sum(row[:n], fmpq(0))) / n for q in row[:n]] for row, n, mass in rows
        ]
        self._fits = least_distance(reduction, problem.target) > 0
        depth = self._depth(reduction, target)
        self._finding = Finding(target, depth if self._fits else _ROUGH_DEPTH)

    def _depth(self, reduction: Reduction, target: Target) -> int:
        """The bits of the marginals' entries that ε needs, and the membership rule."""
        assert self.settings.epsilon is not None
        accuracy = 3 * max(reduction.dims).bit_length() // 2 + 2 - log2_floor(self.settings.epsilon)
        return max(accuracy, membership_depth(reduction, target) * self._needs_verdict, 1)

    def progress(self) -> Progress:
        # Until the search ends, all that is certified is the chamber's diameter.
        diameter = Fraction(self.problem.action.diameter_squared)
        return Progress(self.budget.steps, None, Fraction(0), diameter)

    def run(self) -> None:
        finding = self._finding
        if not self._fits:
            self._exclude_by_rank()
            self._scaler.approach(finding)
            return
        self._scaler.decide(finding)
        if not finding.is_reached and finding.witness is None:
            raise Stopped("witness")

    def _exclude_by_rank(self) -> None:
        """The target has more nonzero eigenvalues than some marginal of the input."""
        rows = list(zip(self.problem.target, self._reduction.dims, strict=True))
        factor = max(range(len(rows)), key=lambda f: max(rows[f][0][rows[f][1] :], default=0))
        weights = [[0] * n for _, n in rows]
        self._finding.witness = self._scaler.prover.trivial(Halfspace(weights, 0))
        weights = [[*row, -1] if f == factor else row for f, row in enumerate(weights)]
        self._finding.inequality = Halfspace(weights, 0)

    @property
    def inequality(self) -> Halfspace | None:
        """For the format as given. It may have no witness."""
        found = self._finding.inequality
        return None if found is None else found.within(self.problem.dims)

    def certificate(self) -> Json:
        problem, reduction, finding = self.problem, self._reduction, self._finding
        matrices = self._scaler.invertible_matrices(finding)
        point, precision = sharp_point(reduction, matrices, 2 * finding.depth + 32)
        lower = fmpq(0)
        upper = squared_distance(problem.action, point, problem.target)
        error = problem.error(point)
        witnesses: Json = {
            "reduction": encoding.matrices(reduction.matrices),
            "point": encoding.matrices(matrices),
            **({"precision": precision} if precision else {}),
        }
        if upper < least_distance(reduction, problem.target):
            upper = fmpq(0)
        if finding.witness is not None and (cut := self.inequality) is not None:
            witnesses["cut"] = finding.witness | {
                "weights": list(map(encoding.integers, cut.weights))
            }
            lower = problem.from_inequality(cut)
        depth = 0 if finding.potential is None else finding.potential.depth
        return self._document(lower, upper, error, witnesses, depth)

    def _document(self, lower: fmpq, upper: fmpq, error: fmpq, witnesses: Json, depth: int) -> Json:
        ends = outward(lower, lower / _SHOWN, up=False), outward(upper, upper / _SHOWN, up=True)
        claim = Conclusion(*ends).claim() | {
            "scalable": is_inside(*ends),
            "error": exact_text(outward(error, error / 1000, up=True)),
        }
        about = {"engine": "flint", "steps": self.budget.steps, "digits": max(16, depth * 3 // 10)}
        return self.document(claim, witnesses, None, method="scaling", **about)
