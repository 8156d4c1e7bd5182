"""One search for a target, and the certificate of what it has found."""

from __future__ import annotations

from flint import fmpq

from ... import encoding
from ...certificate.polytope.inequality import Halfspace
from ...certificate.polytope.target import (
    TargetProblem,
    is_inside,
    least_distance,
    squared_distance,
)
from ...certificate.reduction import Reduction
from ...descent.sweeps import Target
from ...encoding import Json
from ...spelling.numbers import exact_text, log2_floor
from ..conclusion import Conclusion, document, outward
from ..points import sharp_point
from ..settings import Budget, Settings, Stopped
from .scaler import Finding, Scaler, membership_depth

_SHOWN = 10**6
_ROUGH_DEPTH = 24


class TargetSearch:
    def __init__(
        self,
        problem: TargetProblem,
        reduction: Reduction,
        settings: Settings,
        budget: Budget,
        *,
        needs_verdict: bool,
    ) -> None:
        self._problem, self._reduction, self._budget = problem, reduction, budget
        self._scaler = Scaler(reduction, settings.seed, budget)
        rows = zip(problem.target, reduction.dims, problem.action.masses, strict=True)
        # Of the points that are zero beyond the block, this one is nearest to the target.
        target = [
            [q + (mass - sum(row[:n], fmpq(0))) / n for q in row[:n]] for row, n, mass in rows
        ]
        self._fits = least_distance(reduction, problem.target) > 0
        depth = depth_for(reduction, target, settings, needs_verdict=needs_verdict)
        self._finding = Finding(target, depth if self._fits else _ROUGH_DEPTH)

    def run(self) -> None:
        """Raises Stopped if it falls short. A certificate can be made at any moment."""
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
        rows = list(zip(self._problem.target, self._reduction.dims, strict=True))
        factor = max(range(len(rows)), key=lambda f: max(rows[f][0][rows[f][1] :], default=0))
        weights = [[0] * n for _, n in rows]
        self._finding.witness = self._scaler.prover.trivial(Halfspace(weights, 0))
        weights = [[*row, -1] if f == factor else row for f, row in enumerate(weights)]
        self._finding.inequality = Halfspace(weights, 0)

    @property
    def inequality(self) -> Halfspace | None:
        """For the format as given. It may have no witness."""
        found = self._finding.inequality
        return None if found is None else found.within(self._problem.dims)

    def certificate(self, encoded: Json) -> Json:
        problem, reduction, finding = self._problem, self._reduction, self._finding
        matrices = self._scaler.invertible_matrices(finding)
        point, precision = sharp_point(reduction, matrices, 2 * finding.depth + 32)
        lower, upper, error = (
            fmpq(0),
            squared_distance(problem.action, point, problem.target),
            problem.error(point),
        )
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
        return certificate_of(
            encoded, claim_for(lower, upper, error), witnesses, depth, self._budget
        )


def depth_for(
    reduction: Reduction, target: Target, settings: Settings, *, needs_verdict: bool
) -> int:
    """The bits of the marginals' entries that ε needs, and the membership rule."""
    assert settings.epsilon is not None
    accuracy = 3 * max(reduction.dims).bit_length() // 2 + 2 - log2_floor(settings.epsilon)
    return max(accuracy, membership_depth(reduction, target) * needs_verdict, 1)


def claim_for(lower: fmpq, upper: fmpq, error: fmpq) -> Json:
    ends = outward(lower, lower / _SHOWN, up=False), outward(upper, upper / _SHOWN, up=True)
    error = outward(error, error / 1000, up=True)
    return Conclusion(*ends).claim() | {"scalable": is_inside(*ends), "error": exact_text(error)}


def certificate_of(encoded: Json, claim: Json, witnesses: Json, depth: int, budget: Budget) -> Json:
    about = {"engine": "flint", "steps": budget.steps, "digits": max(16, depth * 3 // 10)}
    return document(encoded, claim, witnesses, None, method="scaling", **about)
