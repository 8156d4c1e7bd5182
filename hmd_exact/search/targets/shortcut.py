"""A shortcut for the commonest case: a large tensor that doubles can scale to its target.

It only guesses the matrices and the claim, and leaves all exact work to the checker.
"""

from __future__ import annotations

from flint import fmpq

from ... import encoding
from ...certificate.number_field import rounding_error
from ...certificate.polytope.target import TargetProblem, least_distance
from ...certificate.reduction import drop_zero_slices
from ...encoding import Json
from ...exact.field import GAUSSIAN
from ..optimum import alternating_scaling
from ..settings import Budget, Settings
from .target_search import claim_for, depth_for


def guess(
    problem: TargetProblem, settings: Settings, budget: Budget, *, needs_verdict: bool
) -> tuple[Json, Json, int] | None:
    """A claim and witnesses that the checker will probably accept, and their accuracy in bits."""
    if not all(map(all, problem.target)) or (array := alternating_scaling.doubles(problem)) is None:
        return None
    reduction = drop_zero_slices(problem.tensor, problem.action)
    if reduction.dims != problem.dims:
        return None
    bits = depth_for(reduction, problem.target, settings, needs_verdict=needs_verdict)
    if bits >= alternating_scaling.most_bits(problem):
        return None
    for reached, matrices in alternating_scaling.scalings(
        problem, problem.target, array, bits, budget
    ):
        if reached == bits:
            witnesses: Json = {"point": encoding.matrices(found := matrices())}
            if reduction.field is not GAUSSIAN:
                witnesses["precision"] = (
                    rounding_error(reduction, found).bit_length() + 2 * bits + 32
                )
            upper = fmpq(problem.action.count, 4**bits)
            upper *= upper >= least_distance(reduction, problem.target)
            error = fmpq(1 + int((2 * max(problem.dims)) ** 0.5), 2**bits)
            return claim_for(fmpq(0), upper, error), witnesses, bits
    return None
