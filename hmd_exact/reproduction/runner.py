"""`reproduce`: the checks by name, and running the chosen ones on the chosen instances."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from difflib import get_close_matches
from functools import partial
from typing import Any

from flint import ctx

from ..arguments import whole
from ..errors import InputError
from ..exact.spelling import shape_text
from .ball_iteration import ACCURACY
from .checks import capacity, ranks, rates, smoothness, spectral_point, step_size, symmetry
from .instances import KINDS, Instance, Kind, fixed_instances, input_instances
from .outcome import Omission, Reproduction
from .trial import DEFAULT_STEPS, Trial
from .verdict import Check, Claim, Skipped, judge

_MAX_STEPS = 1000


@dataclass(frozen=True)
class Task:
    """One check on one instance, whose entries have this many bits."""

    name: str
    label: str
    claims: Callable[[Trial], Iterator[Claim]]
    bits: int = 0


def reproduce(
    names: Iterable[str] | str | None = None,
    *,
    input: Any = None,
    tuple: bool = False,
    steps: int | None = None,
    progress: Callable[[int, int, str], None] | None = None,
) -> Reproduction:
    """Check the paper's statements, all or those named, on fixed instances or on `input`.

    A rate is checked at each of `steps` steps. `progress` is called often, with the number of
    tasks done, their total, and the present check's name.

    >>> reproduce("ncrk-distance", input="[[x, y, z], [y, 0, 0], [z, 0, 0]]")
    <1 check: 1 holds (1 rigorously), 0 fail>
    """
    wanted = _validated_names(names)
    trial = Trial(whole("steps", steps, 1, _MAX_STEPS) or DEFAULT_STEPS)
    if input is None and tuple:
        raise InputError("tuple describes an input, and none is given")
    instances = fixed_instances() if input is None else input_instances(input, bool(tuple))
    tasks, skipped = [], []
    for name in wanted or CATALOGUE:
        own = tasks_for(name, instances, with_examples=input is None)
        if not own:
            reason = f"it is about {KINDS[CATALOGUE[name].kinds[0]]}"
            if wanted:
                raise InputError(f"{name} does not apply to this input: {reason}")
            skipped.append(Omission(name, "input", reason))
        tasks += own
    checks: list[Check] = []
    precision = ctx.prec

    def report(done: int, name: str) -> None:
        if progress is not None:
            with ctx.workprec(precision):
                progress(done, len(tasks), name)

    for done, task in enumerate(tasks):
        trial.tick = partial(report, done, task.name)
        trial.tick()
        rows, skip_reason = run_task(task, trial)
        checks += rows
        skipped += [Omission(task.name, task.label, skip_reason)] if skip_reason else []
    report(len(tasks), tasks[-1].name)
    return Reproduction((*checks,), (*skipped,))


def tasks_for(name: str, instances: list[Instance], *, with_examples: bool) -> list[Task]:
    entry = CATALOGUE[name]

    def about(instance: Instance) -> Task:
        def claims(trial: Trial) -> Iterator[Claim]:
            if not instance.is_small:
                raise Skipped(f"its shape {shape_text(instance.block.shape)} is too large")
            return entry.claims(trial, instance)

        return Task(name, instance.label, claims, instance.block.bits)

    tasks = [about(instance) for instance in instances if instance.kind in entry.kinds]
    return tasks + ([Task(name, "", entry.examples)] if entry.examples and with_examples else [])


def run_task(task: Task, trial: Trial) -> tuple[list[Check], str | None]:
    """The task's rows, and why any others were left out."""
    rows: list[Check] = []
    # The least eigenvalue of a marginal shrinks with the length of the entries.
    with ctx.workprec(ACCURACY + 64 + 8 * task.bits):
        try:
            rows.extend(judge(task.name, task.label, claim) for claim in task.claims(trial))
        except Skipped as reason:
            return rows, str(reason)
    return rows, None


def _validated_names(names: Iterable[str] | str | None) -> list[str]:
    listed = [names] if isinstance(names, str) else [] if names is None else names
    if not isinstance(listed, Iterable):
        raise InputError(f"the checks are given by a name or a list of names, not {names!r}")
    listed = list(listed)
    for name in listed:
        if not isinstance(name, str) or name not in CATALOGUE:
            close = get_close_matches(str(name), CATALOGUE, 1)
            hint = f"did you mean {close[0]}?" if close else f"there are {', '.join(CATALOGUE)}"
            raise InputError(f"no check is named {name!r}: {hint}")
    return list(dict.fromkeys(listed))


@dataclass(frozen=True)
class Entry:
    """`claims` is called on each instance of these kinds. `examples` has its own instances."""

    claims: Callable[[Trial, Instance], Iterator[Claim]]
    kinds: tuple[Kind, ...]
    examples: Callable[[Trial], Iterator[Claim]] | None = None


_ACTIONS: tuple[Kind, ...] = ("tensor", "power")

CATALOGUE = {
    "descent-rate": Entry(rates.descent_rate, _ACTIONS),
    "flow-rate": Entry(rates.flow_rate, _ACTIONS),
    "polytope-rate": Entry(rates.polytope_rate, _ACTIONS),
    "norm-rate": Entry(rates.norm_rate, _ACTIONS),
    "entropy-rate": Entry(rates.entropy_rate, ("tensor",)),
    "symmetric-entropy-rate": Entry(rates.symmetric_entropy_rate, ("power",)),
    "stable-rank-rate": Entry(ranks.stable_rank_rate, ("tensor",)),
    "ncrk-rate": Entry(ranks.ncrk_rate, ("pencil",)),
    "ncrk-rounding": Entry(ranks.ncrk_rounding, ("pencil",)),
    "matrix-scaling-rate": Entry(rates.matrix_scaling_rate, ("matrix",)),
    "step-size": Entry(step_size.step_size, (*_ACTIONS, "pencil")),
    "monotonicity": Entry(step_size.monotonicity, (*_ACTIONS, "pencil")),
    "entropy-inequality": Entry(step_size.entropy_inequality, ("tensor", "pencil")),
    "smoothness": Entry(smoothness.smoothness, _ACTIONS),
    "dual-smoothness": Entry(
        smoothness.dual_smoothness, _ACTIONS, smoothness.dual_smoothness_examples
    ),
    "weight-diameter": Entry(
        smoothness.weight_diameter, _ACTIONS, smoothness.weight_diameter_examples
    ),
    "entropy-counterexample": Entry(
        smoothness.entropy_counterexample, ("tensor",), smoothness.smallest_counterexamples
    ),
    "symmetry": Entry(symmetry.symmetry, _ACTIONS),
    "centraliser": Entry(symmetry.centraliser, _ACTIONS),
    "shift-stack": Entry(symmetry.shift_stack_reduction, ("power",)),
    "spectral-point": Entry(spectral_point.spectral_point, ("tensor",)),
    "ncrk-distance": Entry(ranks.ncrk_distance, ("pencil",)),
    "ncrk-stable-rank": Entry(ranks.ncrk_stable_rank, ("pencil",)),
    "capacity-bound": Entry(capacity.capacity_bound, _ACTIONS),
}
