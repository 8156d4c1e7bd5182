"""Progress on standard error: a bar on a terminal, and an occasional line elsewhere."""

from __future__ import annotations

import sys
import time
from typing import Any

from ..presentation.numerals import interval
from ..search.settings import Progress
from ..spelling.exact_entries import integer_text
from .streams import remark

_QUIET_SECONDS = 1.0
_SECONDS_BETWEEN_LINES = 10.0


class ProgressDisplay:
    """Shows nothing for a short run, except that a theorem's step count is always announced."""

    def __init__(self) -> None:
        self._due = time.monotonic() + (
            _QUIET_SECONDS if sys.stderr.isatty() else _SECONDS_BETWEEN_LINES
        )
        self._announced = False
        self._bar: Any = None

    def search(self, progress: Progress) -> None:
        if progress.total is not None and not self._announced:
            self._announced = True
            total = integer_text(progress.total)
            remark(f"the theorem's schedule takes {total} step{'s' * (progress.total != 1)}")
        self.enclosure(progress)

    def enclosure(self, progress: Progress) -> None:
        if time.monotonic() >= self._due:
            of_total = "" if progress.total is None else f" of {integer_text(progress.total)}"
            ends = interval(progress.lower, progress.upper, 12)
            self.show(
                progress.steps,
                progress.total,
                f"step {progress.steps}{of_total}, {progress.note or f'bounds so far: {ends}'}",
            )

    def share(self, progress: Progress) -> None:
        """A study's progress: a share of its total, or an enclosure while it is being certified."""
        if progress.total is None:
            self.enclosure(progress)
        elif time.monotonic() >= self._due:
            percent = 100 * progress.steps // max(1, progress.total)
            line = f"done: {progress.steps:,} of {progress.total:,} ({percent}%)"
            self.show(progress.steps, progress.total, line)

    def show(self, done: int, total: int | None, line: str) -> None:
        if time.monotonic() < self._due:
            return
        if not sys.stderr.isatty():
            remark(line)
            self._due = time.monotonic() + _SECONDS_BETWEEN_LINES
            return
        self._bar = self._bar or _started_bar()
        share = {} if total is None else {"total": 1, "completed": done / max(1, total)}
        self._bar.update(self._bar.task_ids[0], description=line, **share)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.stop()


def _started_bar() -> Any:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    columns = BarColumn(20), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    bar = Progress(*columns, console=Console(stderr=True), transient=True)
    bar.add_task("", total=None)
    bar.start()
    return bar
