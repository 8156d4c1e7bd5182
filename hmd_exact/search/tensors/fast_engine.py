"""The fast engine: bursts in doubles find the flags, and Newton's method on their face finishes."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import count, islice
from math import log
from statistics import fmean

from ...descent.anchor import Anchor
from ...descent.bursts import bursts, warm_start
from ...descent.dyadic import Dyadic
from ...descent.objectives import Entropy, Norm
from ...symbolic.numbers import log2_floor
from ..witnesses.flags import Flag
from ..witnesses.layout import Layout
from ..witnesses.weights import EntropyWeights, Optimum, norm_weights
from . import theta
from .finish import finish, finish_over_theta, scale_face
from .run import Run

# Flags count as optimal, and worth a finish, when their bound is this close to the iterate's value.
_EXPLAINED = 1e-4


def search(run: Run, method: Callable[[Run, Anchor], None]) -> None:
    block, action = run.reduction.block, run.reduction.action
    run.budget.limit_by_default(_default_steps(run))
    run.try_cheap_exits()
    start = Anchor.at_identity(block, action)
    if run.latest is not None:
        start = Anchor(block, action, [Dyadic(g) for g in run.latest()])
    method(run, warm_start(start, run.budget.tick))


def _default_steps(run: Run) -> int:
    return 2000 + run.gap_bits + 4 * run.reduction.block.bits * max(run.reduction.dims)


def search_faces(run: Run, start: Anchor) -> None:
    """Descend, and scale the face of each set of flags that explains the descent's value."""
    action = run.problem.action
    objective = Norm(action) if run.goal.program == "norm" else Entropy(action, run.theta)
    for effort, (optimum, anchor) in enumerate(_candidates(run, start, objective)):
        finish(run, optimum, anchor, effort)


def try_entropy(run: Run, start: Anchor) -> None:
    """Descend on the uniform entropy until flags explain it, for an eighth of the usual steps."""
    objective = Entropy.uniform(run.reduction.action)
    for _, value in _descend(run, start, objective):
        assert run.best is not None
        flags = EntropyWeights(run.best.layout).solve(objective.theta, 32)
        if value - float(flags.value) < _EXPLAINED or run.budget.steps > _default_steps(run) // 8:
            return


def try_uniform(run: Run, start: Anchor) -> None:
    """Most tensors scale quickly to uniform marginals, which settles a covering value."""
    reduction = run.reduction
    uniform = -fmean(map(log, reduction.dims))
    for anchor, value in islice(_descend(run, start, Entropy.uniform(reduction.action)), 2):
        if value - uniform < _EXPLAINED:
            optimum = norm_weights(Layout(reduction, [Flag.trivial(n) for n in reduction.dims]))
            bits = run.gap_bits + log2_floor(run.ledger.cut_bound * max(reduction.dims))
            scale_face(run, optimum, anchor, run.theta, 2 * max(bits, 8), 0)
            return


def search_over_theta(run: Run, start: Anchor) -> None:
    """Alternate between the best flags for θ and the best θ for the flags."""
    for effort in count():
        candidates = _candidates(run, start, Entropy(run.problem.action, run.theta))
        for _ in range(1 + effort // 2):
            optimum, anchor = next(candidates)
        best = finish_over_theta(run, optimum.layout, anchor, effort // 2)
        run.aim_at(theta.floored(best, effort))


def _descend(run: Run, start: Anchor, objective: Entropy | Norm) -> Iterator[tuple[Anchor, float]]:
    """Iterates at growing intervals with their values, each after its witnesses were offered."""
    first = checkpoint = run.budget.steps
    for burst in bursts(start, objective, run.active, run.budget):
        run.reach(burst.anchor.diagonalised)
        run.note_digits(max(burst.anchor.bits) * 3 // 10)
        if run.budget.steps >= checkpoint:
            checkpoint = run.budget.steps + (run.budget.steps - first) // 8
            run.offer_iterate(burst.anchor.diagonalised())
            yield burst.anchor, burst.value


def _candidates(
    run: Run, start: Anchor, objective: Entropy | Norm
) -> Iterator[tuple[Optimum, Anchor]]:
    """Flags that explain the descent's value. The same ones recur at doubling intervals."""
    tried, retry, first = None, 0, run.budget.steps
    for anchor, value in _descend(run, start, objective):
        best = run.best
        assert best is not None
        if value - float(best.value) < _EXPLAINED and (
            best is not tried or run.budget.steps >= retry
        ):
            yield best, anchor
            tried, retry = best, 2 * run.budget.steps - first
