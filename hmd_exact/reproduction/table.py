"""A reproduction as tables for the terminal."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal

from rich import box
from rich.console import RenderableType
from rich.table import Table
from rich.text import Text

from .outcome import Reproduction
from .verdict import Check

_VERDICTS = {True: ("holds", "green"), False: ("FAILS", "bold red"), None: ("undecided", "yellow")}


def tables(found: Reproduction) -> Iterator[RenderableType]:
    """A table for each statement, then one line for each check, what was skipped, and the total."""
    by_name = _grouped(found.checks, lambda check: check.name)
    for name, checks in by_name.items():
        for statement, rows in _grouped(checks, lambda check: check.statement).items():
            yield Text.assemble((name, "bold"), f": {statement}")
            yield _rows(rows)
            yield ""
    if len(by_name) > 1:
        yield _summary(by_name)
        yield ""
    for omission in found.skipped:
        yield Text(f"skipped: {omission.name} on {omission.instance}: {omission.reason}")
    yield Text(str(found))


def _rows(checks: list[Check]) -> Table:
    table = _table("instance", "at", "observed", "bound", "margin", "verdict")
    for check in checks:
        table.add_row(
            Text(check.instance),
            "" if check.step is None else f"{check.step:g}",
            _number(check.observed, 7),
            f"{check.relation} {_number(check.bound, 7)}",
            _number(check.margin, 2),
            _verdict(check.holds, ", rigorous" if check.rigorous else ", numerical"),
        )
    return table


def _summary(by_name: dict[str, list[Check]]) -> Table:
    table = _table("check", "rows", "rigorous", "comparisons", "verdict")
    for name, checks in by_name.items():
        counts = len(checks), sum(c.rigorous for c in checks), sum(c.comparisons for c in checks)
        table.add_row(name, *map(str, counts), _verdict(Reproduction(tuple(checks), ()).holds))
    return table


def _table(first: str, *others: str) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, padding=(0, 1, 0, 0), pad_edge=False)
    table.add_column(first, overflow="fold")
    for heading in others:
        table.add_column(heading, justify="left" if heading == "verdict" else "right", no_wrap=True)
    return table


def _verdict(holds: bool | None, rigour: str = "") -> Text:
    return Text.assemble(_VERDICTS[holds], "" if holds is None else rigour)


def _number(value: Decimal, digits: int) -> str:
    # A float prints without trailing zeros, but has a limited range.
    return format(float(value) if abs(value.adjusted()) < 300 else value, f".{digits}g")


def _grouped(checks: Iterable[Check], key: Callable[[Check], str]) -> dict[str, list[Check]]:
    groups: dict[str, list[Check]] = {}
    for check in checks:
        groups.setdefault(key(check), []).append(check)
    return groups
