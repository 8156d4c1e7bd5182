"""The fast engine: bursts in doubles find the flags, and Newton's method on their face finishes."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import count
from math import inf, log
from statistics import fmean

from ...descent.anchor import Anchor
from ...descent.conditioning import conditioned
from ...descent.dyadic import Dyadic
from ...descent.newton.bursts import Burst, bursts
from ...descent.objectives import Entropy, Norm
from ..witnesses.eigenflags import read_pattern, solve_pattern
from ..witnesses.flags import Flag
from ..witnesses.layout import Layout
from ..witnesses.programs import Optimum
from ..witnesses.weights import EntropyWeights, norm_weights
from . import least_theta
from .finish import finish, finish_over_theta
from .run import Run

# Flags explain the iterate's value when their bound is within the first of it. Within the second,
# doubles cannot tell of better ones.
_EXPLAINED, _MET = 1e-4, 1e-11
_STALL_STEPS = 48
_LEAST_EIGENVALUE = 1e-2


def search(run: Run, method: Callable[[Run, Anchor], None]) -> None:
    block, action = run.reduction.block, run.reduction.action
    run.budget.limit_by_default(_default_steps(run))
    run.try_cheap_exits()
    start = Anchor.at_identity(block, action)
    if run.latest is not None:
        start = Anchor(block, action, [Dyadic(g) for g in run.latest()])
    method(run, conditioned(start, _LEAST_EIGENVALUE, run.budget.tick))


def _default_steps(run: Run) -> int:
    return 2000 + run.gap_bits + 4 * run.reduction.block.bits * max(run.reduction.dims)


def search_faces(run: Run, start: Anchor) -> None:
    """Descend, and scale the face of each set of flags that explains the descent's value."""
    action = run.problem.action
    objective = Norm(action) if run.goal.program == "norm" else Entropy(action, run.theta)
    for effort, (optimum, anchor) in enumerate(_candidates(run, start, objective)):
        finish(run, optimum, anchor, effort)


def try_entropy(run: Run, start: Anchor) -> Burst:
    """Descend on the uniform entropy until flags explain it, for an eighth of the usual steps."""
    last = run.budget.steps + _default_steps(run) // 8
    for burst, gap in _descend(run, start, Entropy.uniform(run.reduction.action)):
        if gap < _EXPLAINED or run.budget.steps > last:
            _keep_progress(run, burst, gap)
            break
    return burst


def _keep_progress(run: Run, burst: Burst, gap: float) -> None:
    """A descent may be left here. What its flags do not explain, a capacity cut keeps."""
    if gap >= _EXPLAINED:
        run.offer_capacity(burst.anchor.diagonalised())


def try_entropy_face(run: Run, start: Anchor) -> None:
    """Finish with the entropy's flags. They are often optimal for a covering too, or nearly so."""
    anchor, value = try_entropy(run, start)
    optimum, dims = run.best, run.reduction.dims
    if value + fmean(map(log, dims)) < _EXPLAINED:
        # Uniform marginals settle every covering value, and the descent is already close to them.
        optimum = norm_weights(Layout(run.reduction, [Flag.trivial(dim) for dim in dims]))
    assert optimum is not None
    finish(run, optimum, anchor, 0)


def search_over_theta(run: Run, start: Anchor) -> None:
    """Alternate between the best flags for θ and the best θ for the flags."""
    for effort in count():
        candidates = _candidates(run, start, Entropy(run.problem.action, run.theta))
        for _ in range(1 + effort // 2):
            optimum, anchor = next(candidates)
        best = finish_over_theta(run, optimum.layout, anchor, effort // 2)
        run.aim_at(least_theta.floored(best, effort))


def _descend(run: Run, start: Anchor, objective: Entropy | Norm) -> Iterator[tuple[Burst, float]]:
    """Iterates at growing intervals, each after its witnesses were offered.

    With each comes the gap between its value and the best bound that flags have given.
    """
    first = checkpoint = next_point = run.budget.steps
    tried, retry, bound = None, inf, -inf
    for burst in bursts(start, objective, run.active, run.budget):
        run.reach(burst.anchor.diagonalised)
        run.note_digits(max(burst.anchor.bits) * 3 // 10)
        if run.budget.steps < checkpoint:
            continue
        checkpoint = run.budget.steps + (run.budget.steps - first) // 8
        run.budget.check()
        # A point costs as much as a burst, and the finish or the last harvest will better it.
        if run.budget.steps >= next_point:
            next_point = run.budget.steps + 2 * (run.budget.steps - first)
            run.offer_point(burst.anchor.diagonalised(), is_needed=True)
        run.offer_flags_of(burst.anchor.matrices)
        bound = max(bound, _bound(run, objective))
        pattern = read_pattern(burst.anchor, objective) if burst.value - bound > _MET else None
        if pattern is not None and (pattern != tried or run.budget.steps >= retry):
            if flags := solve_pattern(burst.anchor, pattern, run.lattice, run.budget):
                run.offer_flags(flags)
                bound = max(bound, _bound(run, objective))
            tried, retry = pattern, inf if flags else 2 * run.budget.steps - first
        yield burst, burst.value - bound


def _bound(run: Run, objective: Entropy | Norm) -> float:
    """A lower bound on the objective. A covering's run has weighed its flags for another."""
    assert run.best is not None
    if run.goal.program == "covering" and isinstance(objective, Entropy):
        weights = EntropyWeights(run.weighed or run.best.layout, run.budget.check)
        return float(weights.solve(objective.theta, 48).value)
    return float(run.best.value)


def _candidates(
    run: Run, start: Anchor, objective: Entropy | Norm
) -> Iterator[tuple[Optimum[Layout], Anchor]]:
    """Flags that are worth a finish. The same ones recur at doubling intervals.

    Either they explain the descent's value, or they have lasted as long as it took to find them.
    The finish then refines them, or overtakes a descent that has stalled.
    """
    held, first = run.best, run.budget.steps
    since = retry = first
    for burst, gap in _descend(run, start, objective):
        best, steps = run.best, run.budget.steps
        assert best is not None
        if best is not held:
            held, since, retry = best, steps, steps
        is_stalled = steps - since >= max(_STALL_STEPS, since - first)
        if steps >= retry and (gap < _EXPLAINED or is_stalled):
            _keep_progress(run, burst, gap)
            yield best, burst.anchor
            retry = 2 * run.budget.steps - first
