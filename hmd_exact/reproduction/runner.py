"""`reproduce`: the checks by name, and running the chosen ones on the chosen instances."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import nullcontext
from difflib import get_close_matches
from functools import partial
from typing import Any

from ..arguments import MOST_WORKERS, whole
from ..budget import CUT_SHORT, Budget
from ..errors import InputError
from ..exact.arb_precision import callers_precision, workprec
from ..formats.inputs import as_gaussian_tensor
from ..processes.parent import cores
from ..processes.pool import Job, Submit, at_once, in_processes
from ..search.settings import Options, settle
from ..spelling.reprs import shown
from .outcome import Omission, Reproduction
from .statements import CATALOGUE
from .tasks import Agenda
from .trial import DEFAULT_STEPS, ENCLOSED_STEPS, MAX_STEPS
from .verdict import Check

_POLL_SECONDS = 0.1
# A process is worth starting for so many checks × instances × steps.
_WORK_PER_WORKER = 1000
_FIXED_PER_CHECK = 5


class ReproductionInterrupted(KeyboardInterrupt):
    """Ctrl-C, with the rows that were finished."""

    def __init__(self, found: Reproduction) -> None:
        super().__init__()
        self.found = found


def reproduce(
    names: Iterable[str] | str | None = None,
    *,
    input: Any = None,
    tuple: bool = False,
    steps: int | None = None,
    max_seconds: float | None = None,
    workers: int | None = None,
    progress: Callable[[int, int, str], None] | None = None,
    announce: Callable[[str], None] | None = None,
) -> Reproduction:
    """Check the paper's statements and ours, all or those named, on fixed instances or on `input`.

    A rate is checked at each of `steps` steps. After `max_seconds` the finished rows are returned.
    `workers` processes share the tasks: by default one for each core, unless the work is small.
    `progress` is called often, with the number of tasks done, their total, and the present
    check's name. A costly check is run only if it is named, and `announce` is first called with a
    line that gives its cost.

    >>> reproduce("ncrk-distance", input="[[x, y, z], [y, 0, 0], [z, 0, 0]]")
    <1 check: 1 holds (1 rigorously), 0 fail>
    """
    budget = settle(Options(max_seconds=max_seconds)).budget()
    wanted, steps = _validated_names(names), whole("steps", steps, 1, MAX_STEPS) or DEFAULT_STEPS
    work = len(wanted or CATALOGUE) * (_FIXED_PER_CHECK if input is None else 1) * steps
    width = whole("workers", workers, 1, MOST_WORKERS) or min(cores(), work // _WORK_PER_WORKER)
    if input is None and tuple:
        raise InputError("tuple describes an input, and none is given")
    tensor = None if input is None else as_gaussian_tensor(input, "reproduce")
    plan, precision = Agenda((*wanted,), tensor, bool(tuple), steps), callers_precision()

    def call(callback: Callable[..., None] | None, *arguments: object) -> None:
        if callback is not None:
            with workprec(precision):
                callback(*arguments)

    run = _Run(budget, partial(call, progress), partial(call, announce))
    run.tasks = [(name, "" if input is None else "input") for name in wanted or CATALOGUE]
    # Only a child process can be stopped at a deadline whatever it is doing.
    width, is_local = max(width, 1), width <= 1 and max_seconds is None
    with (
        budget.until_stopped(),
        nullcontext(at_once) if is_local else in_processes(width) as submit,
    ):
        run.outline(plan, submit)
        if steps > ENCLOSED_STEPS:
            call(announce, f"note: most checks end their runs at {ENCLOSED_STEPS:,} steps")
        run.finish(plan, submit, width)
    run.stopped = budget.stopped or run.stopped
    if run.stopped == "interrupted":
        raise ReproductionInterrupted(run.found())
    return run.found()


class _Run:
    """The rows so far, by the place of their task. Callbacks are made in the caller's thread.

    `tasks` has names and labels. Until there is an outline, each check counts as one task.
    """

    def __init__(
        self,
        budget: Budget,
        progress: Callable[[int, int, str], None],
        announce: Callable[[str], None],
    ) -> None:
        self._budget, self._progress, self._announce = budget, progress, announce
        self.tasks: list[tuple[str, str]] = []
        self.stopped: str | None = None
        self._inapplicable: list[Omission] = []
        self._rows = defaultdict[int, list[Check]](list)
        self._ended: dict[int, str | None] = {}
        self._costs = deque[str]()

    def outline(self, plan: Agenda, submit: Submit) -> None:
        future = submit(Job(plan.outline, 0), lambda _: None)
        while not wait([future], _POLL_SECONDS).done:
            self._budget.check()
        self.tasks, self._inapplicable = future.result()

    def finish(self, plan: Agenda, submit: Submit, width: int) -> None:
        def hear(place: int, news: object) -> None:
            if isinstance(news, Check):
                self._rows[place].append(news)
                return
            if isinstance(news, str):
                self._costs.append(news)
            if submit is at_once:
                self._report(place)

        later, running = deque(range(len(self.tasks))), dict[Future[str | None], int]()
        while later or running:
            self._report(min(running.values()) if running else later[0])
            self._budget.check()
            while later and len(running) < width:
                place = later.popleft()
                running[submit(Job(partial(plan.run, place), 0), partial(hear, place))] = place
            for future in wait(running, _POLL_SECONDS, FIRST_COMPLETED).done:
                place = running.pop(future)
                try:
                    self._ended[place] = future.result()
                except ChildProcessError as death:
                    self._ended[place], self.stopped = str(death), "worker"
        self._report(len(self.tasks) - 1)

    def _report(self, place: int) -> None:
        while self._costs:
            self._announce(self._costs.popleft())
        self._progress(len(self._ended), len(self.tasks), self.tasks[place][0])

    def found(self) -> Reproduction:
        skipped = [
            Omission(name, label, reason)
            for place, (name, label) in enumerate(self.tasks)
            if (reason := self._ended.get(place, CUT_SHORT.get(self.stopped)))
        ]
        rows = (row for place in sorted(self._rows) for row in self._rows[place])
        return Reproduction((*rows,), (*self._inapplicable, *skipped), self.stopped)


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
