"""`reproduce`: the checks by name, and running the chosen ones on the chosen instances."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from difflib import get_close_matches
from functools import partial
from typing import Any

from ..arguments import whole
from ..errors import InputError
from ..exact.precision import callers_precision, workprec
from ..exact.spelling import shape_text
from ..symbolic.reprs import shown
from .ball_iteration import ACCURACY
from .catalogue import CATALOGUE
from .instances import (
    KINDS,
    SMALL_DIMENSION,
    SMALL_ENTRIES,
    Instance,
    fixed_instances,
    input_instances,
)
from .outcome import INTERRUPTED, Omission, Reproduction
from .trial import DEFAULT_STEPS, ENCLOSED_STEPS, MAX_STEPS, Trial
from .verdict import Check, Claim, Skipped, judge


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, with the rows that were finished."""

    def __init__(self, found: Reproduction) -> None:
        super().__init__()
        self.found = found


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
    announce: Callable[[str], None] | None = None,
) -> Reproduction:
    """Check the paper's statements, all or those named, on fixed instances or on `input`.

    A rate is checked at each of `steps` steps. `progress` is called often, with the number of
    tasks done, their total, and the present check's name. A costly check is run only if it is
    named, and `announce` is first called with a line that gives its cost.

    >>> reproduce("ncrk-distance", input="[[x, y, z], [y, 0, 0], [z, 0, 0]]")
    <1 check: 1 holds (1 rigorously), 0 fail>
    """
    wanted = _validated_names(names)
    trial = Trial(whole("steps", steps, 1, MAX_STEPS) or DEFAULT_STEPS, named=bool(wanted))
    if input is None and tuple:
        raise InputError("tuple describes an input, and none is given")
    instances = fixed_instances() if input is None else input_instances(input, bool(tuple))
    if not wanted and not instances[0].is_small:
        raise InputError(
            f"the input's concise shape {shape_text(instances[0].block.shape)} is too large for "
            f"all the checks at once (over {SMALL_ENTRIES:,} entries, or {SMALL_DIMENSION} for a "
            "mode): name the ones to run"
        )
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
    precision = callers_precision()

    def call(callback: Callable[..., None] | None, *arguments: object) -> None:
        if callback is not None:
            with workprec(precision):
                callback(*arguments)

    def tell(task: Task, cost: str) -> None:
        call(announce, f"{task.name} on {task.label}: {cost}")

    if trial.steps > ENCLOSED_STEPS:
        call(announce, f"note: most checks end their runs at {ENCLOSED_STEPS:,} steps")
    for done, task in enumerate(tasks):
        trial.tick = partial(call, progress, done, len(tasks), task.name)
        trial.announce = partial(tell, task)
        try:
            trial.tick()
            rows, skip_reason = run_task(task, trial)
        except KeyboardInterrupt:
            skipped += [Omission(left.name, left.label, INTERRUPTED) for left in tasks[done:]]
            raise Interrupted(Reproduction((*checks,), (*skipped,))) from None
        checks += rows
        skipped += [Omission(task.name, task.label, skip_reason)] if skip_reason else []
    call(progress, len(tasks), len(tasks), tasks[-1].name)
    return Reproduction((*checks,), (*skipped,))


def tasks_for(name: str, instances: list[Instance], *, with_examples: bool) -> list[Task]:
    entry = CATALOGUE[name]

    def about(instance: Instance) -> Task:
        def claims(trial: Trial) -> Iterator[Claim]:
            if not instance.is_small:
                shape, entries = shape_text(instance.block.shape), instance.block.size
                trial.afford(f"it works on the large shape {shape}, with {entries:,} entries")
            return entry.claims(trial, instance)

        return Task(name, instance.label, claims, instance.block.bits)

    tasks = [about(instance) for instance in instances if instance.kind in entry.kinds]
    return tasks + ([Task(name, "", entry.examples)] if entry.examples and with_examples else [])


def run_task(task: Task, trial: Trial) -> tuple[list[Check], str | None]:
    """The task's rows, and why any others were left out."""
    rows: list[Check] = []
    row = partial(judge, task.name, CATALOGUE[task.name].source, task.label)
    # The least eigenvalue of a marginal shrinks with the length of the entries.
    with workprec(ACCURACY + 64 + 8 * task.bits):
        try:
            rows.extend(map(row, task.claims(trial)))
        except Skipped as reason:
            return rows, str(reason)
    return rows, None


def _validated_names(names: Iterable[str] | str | None) -> list[str]:
    listed = [names] if isinstance(names, str) else [] if names is None else names
    if not isinstance(listed, Iterable):
        raise InputError(f"the checks are given by a name or a list of names, not {shown(names)}")
    listed = list(listed)
    for name in listed:
        if not isinstance(name, str) or name not in CATALOGUE:
            close = get_close_matches(name, CATALOGUE, 1) if isinstance(name, str) else []
            hint = f"did you mean {close[0]}?" if close else f"there are {', '.join(CATALOGUE)}"
            raise InputError(f"no check is named {shown(name)}: {hint}")
    return list(dict.fromkeys(listed))
