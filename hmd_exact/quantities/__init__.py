"""One module for each quantity: its function, result, search strategy, theorem and report."""

from __future__ import annotations

from typing import Any

from ..catalogue import PURPOSES, module_of
from ..driver.quantity import Option, Quantity
from ..presentation.report import Report
from ..results import Result


def quantity_named(name: str) -> Quantity[Any]:
    return module_of(name).QUANTITY


def all_quantities() -> dict[str, Quantity[Any]]:
    return {name: quantity_named(name) for name in PURPOSES}


def report_of(result: Result) -> Report[Any]:
    return quantity_named(result.quantity).report_on(result)


def shared_option(name: str) -> Option:
    """An option of some quantity's function, for a command that is about several quantities."""
    options = (option for each in all_quantities().values() for option in each.options)
    return next(option for option in options if option.name == name)
