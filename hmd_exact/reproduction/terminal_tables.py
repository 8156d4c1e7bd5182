"""A reproduction as tables for the terminal."""

from __future__ import annotations

import re
from collections.abc import Callable, Container, Iterable, Iterator
from decimal import Decimal

from rich import box
from rich.console import Console, RenderableType
from rich.table import Table
from rich.text import Text

from ..budget import CUT_SHORT
from .outcome import Reproduction, informative_passes
from .statements import CATALOGUE
from .verdict import Check

_VERDICTS = {True: ("holds", "green"), False: ("FAILS", "bold red"), None: ("undecided", "yellow")}
_EMPTY, _UNFINISHED = ("empty", "yellow"), ("unfinished", "yellow")
_ROW_KEY = (
    "A row shows one comparison: a failing one, or else the closest relative to its bound.\n"
    "The margin is the room to spare in that comparison."
)
_SUMMARY_KEY = (
    "The counts are of rows, each one statement on one instance; --rows prints them.\n"
    "A rigorous row is proved despite rounding errors. The others are numerical."
)
_EMPTY_KEY = "Empty rows are not counted as holding: their bounds say no more than the dimensions."
_UNDECIDED_KEY = "In an undecided row the two sides are not known accurately enough to compare."


def text(found: Reproduction, *, all_rows: bool, width: int | None) -> str:
    """Without a `width`, that of the terminal is taken."""
    console = Console(width=width, highlight=False, markup=False, emoji=False)
    with console.capture() as captured:
        for part in _parts(found, all_rows):
            console.print(part)
    return "\n".join(line.rstrip() for line in captured.get().splitlines())


def _parts(found: Reproduction, all_rows: bool) -> Iterator[RenderableType]:
    """The rows that do not hold, or all; a line for each check; the empty and the skipped ones."""
    shown = [check for check in found.checks if all_rows or not check.holds]
    for name, checks in _grouped(shown, lambda check: check.name).items():
        yield Text.assemble((name, "bold"), f": {checks[0].source}")
        for statement, rows in _grouped(checks, lambda check: check.statement).items():
            yield from (statement, _rows(rows), "")
    if shown:
        yield _ROW_KEY
        yield from [_UNDECIDED_KEY] * any(check.holds is None for check in shown)
        yield ""
    cause = CUT_SHORT.get(found.stopped)
    left = dict.fromkeys(x.name for x in found.skipped if x.reason == cause)
    if found.checks:
        yield from (_summary(found.checks, left), "", _SUMMARY_KEY)
    for name in dict.fromkeys(check.name for check in informative_passes(found.checks)):
        if meaning := CATALOGUE[name].meaning:
            yield f"{name} {meaning}"
    if empty := [check for check in found.checks if check.holds and not check.informative]:
        yield _EMPTY_KEY
        yield from _empty_lines(empty)
    for omission in found.skipped:
        if omission.reason != cause:
            yield f"skipped: {omission.name} on {omission.instance}: {omission.reason}"
    if left:
        yield f"{cause}, so these were not run, or not in full: {', '.join(left)}"
    yield str(found)


def _rows(checks: list[Check]) -> Table:
    axis = "" if checks[0].step is None else checks[0]._axis
    table = _table("instance", axis, "observed", "bound", "margin", "verdict")
    for check in checks:
        table.add_row(
            check.instance,
            "" if check.step is None else f"{check.step:g}",
            _number(check.observed, 7),
            f"{check.relation} {_number(check.bound, 7)}",
            _number(check.margin, 3),
            _verdict([check], ", rigorous" if check.rigorous else ", numerical"),
        )
    return table


def _summary(rows: Iterable[Check], unfinished: Container[str]) -> Table:
    table = _table("check", "hold", "rigorous", "empty", "verdict")
    table.columns[0].no_wrap = True
    table.add_column("statement")
    for name, checks in _grouped(rows, lambda check: check.name).items():
        passes = informative_passes(checks)
        empty = sum(check.holds is True for check in checks) - len(passes)
        counts = len(passes), sum(check.rigorous for check in passes), empty
        is_open = name in unfinished and all(check.holds is not False for check in checks)
        verdict = Text.assemble(_UNFINISHED) if is_open else _verdict(checks)
        table.add_row(name, *map(str, counts), verdict, checks[0].source)
    return table


def _empty_lines(empty: list[Check]) -> Iterator[str]:
    """Rows of one check whose notes differ only in numbers share the note with the most steps."""
    groups = _grouped(empty, lambda check: re.sub(r"[\d,]", "", f"{check.name} {check.note}"))
    for checks in groups.values():
        last = max(checks, key=lambda check: check.steps_needed or 0)
        rows = last.instance if len(checks) == 1 else f"{len(checks)} rows"
        yield f"empty: {last.name} on {rows}: {last.note}"


def _table(first: str, *others: str) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, padding=(0, 1, 0, 0), pad_edge=False)
    table.add_column(first, overflow="fold")
    for heading in others:
        table.add_column(heading, justify="left" if heading == "verdict" else "right", no_wrap=True)
    return table


def _verdict(checks: list[Check], rigour: str = "") -> Text:
    holds = Reproduction(tuple(checks), ()).holds
    if holds and not informative_passes(checks):
        return Text.assemble(_EMPTY)
    return Text.assemble(_VERDICTS[holds], "" if holds is None else rigour)


def _number(value: Decimal, digits: int) -> str:
    # A float prints without trailing zeros, but has a limited range.
    return format(float(value) if abs(value.adjusted()) < 300 else value, f".{digits}g")


def _grouped(checks: Iterable[Check], key: Callable[[Check], str]) -> dict[str, list[Check]]:
    groups: dict[str, list[Check]] = {}
    for check in checks:
        groups.setdefault(key(check), []).append(check)
    return groups
