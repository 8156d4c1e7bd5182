"""From a problem to the concise block that a search works on."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from ..budget import Budget, Check, unlimited
from ..certificate.costs import dense_entries
from ..certificate.problem import ArrayProblem
from ..certificate.reduction import Reduction, drop_zero_slices
from ..errors import InputError, within_limits
from ..symbolic.dependence import reducing_matrices

Reducer = Callable[[Reduction, Check], Reduction]

# A block of this length is reduced even with no time left, and may then be answered without a step.
_QUICK_BITS = 1 << 14
_SECONDS_PER_ENTRY = 1.2e-6


def without_zero_slices(problem: ArrayProblem) -> Reduction:
    if problem.tensor.is_zero():
        raise InputError(
            f"the input is zero, which is in the null cone and has an empty moment polytope, "
            f"so {problem.quantity} is undefined"
        )
    with within_limits():
        return drop_zero_slices(problem.tensor, problem.action, packed=problem.packed)


def made_concise(reduction: Reduction, check: Check = unlimited) -> Reduction:
    return reduction.change_basis(reducing_matrices(reduction, check), "reduction")


def reduced_in_time(
    problem: ArrayProblem, budget: Budget, reduce: Reducer = made_concise
) -> Reduction:
    """The concise reduction, or the block as it is if the budget is stopped first."""
    reduction = without_zero_slices(problem)
    is_quick = reduction.stored.size * reduction.bits <= _QUICK_BITS
    with budget.until_stopped():
        return reduce(reduction, unlimited if is_quick else budget.check)
    return reduction


def dense_in_time(
    problem: ArrayProblem, budget: Budget, reduce: Reducer = made_concise
) -> Reduction:
    """As `reduced_in_time`, with every entry formed, if a first step and its check fit in the time.

    Each of those makes a pass for each mode, over entries that grow with each mode.
    """
    reduction = reduced_in_time(problem, budget, reduce)
    reduction.require_room(0)
    entries = dense_entries(reduction.shape, reduction.action, reduction.packed)
    seconds = _SECONDS_PER_ENTRY * entries * (1 if reduction.packed else len(reduction.shape)) ** 2
    if not budget.has_time_for(seconds):
        budget.stop("seconds")
    if budget.stopped:
        return reduction
    budget.keep(seconds / 2)
    return made_dense(reduction)


def concise_reduction(problem: ArrayProblem) -> Reduction:
    with within_limits():
        return made_concise(without_zero_slices(problem))


def made_dense(reduction: Reduction) -> Reduction:
    """For the paper's iteration, which forms every entry."""
    with within_limits():
        return replace(reduction, stored=reduction.block)


def dense_reduction(problem: ArrayProblem) -> Reduction:
    return made_dense(concise_reduction(problem))
