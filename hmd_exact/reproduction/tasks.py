"""The tasks of a reproduction, each one check on one instance, and doing one of them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

from ..errors import InputError
from ..exact.arb_precision import workprec
from ..exact.tensor import Tensor
from ..processes.pool import Tick
from ..spelling.exact_entries import shape_text
from .ball_iteration import ACCURACY
from .instances import (
    KINDS,
    SMALL_DIMENSION,
    SMALL_ENTRIES,
    Instance,
    fixed_instances,
    input_instances,
)
from .outcome import Omission
from .statements import CATALOGUE
from .trial import Trial
from .verdict import Check, Claim, Skipped, judge


@dataclass(frozen=True)
class Task:
    """One check on one instance, whose entries have this many bits."""

    name: str
    label: str
    claims: Callable[[Trial], Iterator[Claim]]
    bits: int = 0


class Agenda:
    """The named checks, or all, on an input or the fixed instances. Its methods are pool jobs."""

    def __init__(
        self, names: tuple[str, ...], tensor: Tensor | None, is_tuple: bool, steps: int
    ) -> None:
        self._given = names, tensor, is_tuple, steps
        self._trial, self._tasks = Trial(steps, named=bool(names)), list[Task]()

    def __reduce__(self) -> Any:
        """FLINT's matrices cannot be pickled, so each worker makes the plan again, and keeps it."""
        return _kept_plan, self._given

    def outline(self, _: Tick) -> tuple[list[tuple[str, str]], list[Omission]]:
        """Each task's name and label, and the checks that do not apply. It reduces the input."""
        names, tensor, is_tuple, _steps = self._given
        instances = fixed_instances() if tensor is None else input_instances(tensor, is_tuple)
        if not names and not instances[0].is_small:
            raise InputError(
                f"the input's concise shape {shape_text(instances[0].block.shape)} is too large "
                f"for all the checks at once (over {SMALL_ENTRIES:,} entries, or {SMALL_DIMENSION} "
                "for a mode): name the ones to run"
            )
        skipped = []
        for name in names or CATALOGUE:
            own = tasks_for(name, instances, with_examples=tensor is None)
            if not own:
                reason = f"it is about {KINDS[CATALOGUE[name].kinds[0]]}"
                if names:
                    raise InputError(f"{name} does not apply to this input: {reason}")
                skipped.append(Omission(name, "input", reason))
            self._tasks += own
        return [(task.name, task.label) for task in self._tasks], skipped

    def run(self, place: int, tell: Tick) -> str | None:
        """Do a task of the outline. `tell` also gets each finished row, and each cost as a line."""
        if not self._tasks:
            self.outline(tell)
        task = self._tasks[place]
        self._trial.tick = partial(tell, 0)
        self._trial.announce = lambda cost: tell(f"{task.name} on {task.label}: {cost}")
        return run_task(task, self._trial, tell)


@lru_cache(1)
def _kept_plan(*given: Any) -> Agenda:
    return Agenda(*given)


def tasks_for(name: str, instances: list[Instance], *, with_examples: bool) -> list[Task]:
    entry = CATALOGUE[name]

    def about(instance: Instance) -> Task:
        def claims(trial: Trial) -> Iterator[Claim]:
            if not instance.is_small:
                shape, entries = shape_text(instance.block.shape), instance.block.size
                trial.afford(f"it works on the large shape {shape}, with {entries:,} entries")
            return entry.claims(trial, instance)

        return Task(name, instance.label, claims, instance.block.bits)

    kinds = () if with_examples and entry.only_examples else entry.kinds
    tasks = [about(instance) for instance in instances if instance.kind in kinds]
    return tasks + ([Task(name, "", entry.examples)] if entry.examples and with_examples else [])


def run_task(task: Task, trial: Trial, keep: Callable[[Check], None]) -> str | None:
    """Hand over each row as it is finished, and say why any others were left out."""
    # The least eigenvalue of a marginal shrinks with the length of the entries.
    with workprec(ACCURACY + 64 + 8 * task.bits):
        try:
            for claim in task.claims(trial):
                keep(judge(task.name, CATALOGUE[task.name].source, task.label, claim))
        except Skipped as reason:
            return str(reason)
    return None
