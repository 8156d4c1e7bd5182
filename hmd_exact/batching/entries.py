"""From one entry of a batch, and the options common to all, to its problems."""

from __future__ import annotations

import json
import os
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..driver.quantity import Quantity
from ..encoding import Json
from ..errors import InputError
from ..exact.expression import ExpressionMatrix
from ..exact.tensor import Tensor, arrangements
from ..formats import inputs, writing
from ..formats.common.assembly import IDENTITY, Input, indexed, is_read_as_tuple
from ..formats.equations import as_equation
from ..formats.load_options import NAMES
from ..formats.prescribed_sums import in_order
from ..spelling.exact_entries import integer_text, scalar_text
from ..spelling.reprs import shown
from ..symbolic.form import Form
from . import grids
from .batch_problem import BatchProblem
from .keywords import QUANTITIES, among, checked, taken_by, without_reading

_NOT_OPTIONS = ("id", "input", "file", "grid")


def problems_of(entry: Any, place: str, common: Json, base: Path) -> Iterator[BatchProblem]:
    """One problem for each point of the entry's grid. A fault becomes a problem that says so.

    `common` has the default quantity and options, and files are found from `base`.
    """
    name = place.replace(" ", "-")
    try:
        if not isinstance(entry, Mapping):
            example = json.dumps({"quantity": next(iter(QUANTITIES)), "input": [[1]]})
            raise InputError(f"a problem is an object such as {example}")
        name = _id(entry) or name
        own = {key: value for key, value in entry.items() if key not in _NOT_OPTIONS}
        points = grids.points(entry.get("grid", {}))
    except InputError as error:
        yield BatchProblem(name, fault=f"{place}: {error}")
        return
    for point in points:
        options, label = own | point, name + grids.label(point)
        quantity = options.pop("quantity", None) or common.get("quantity")
        try:
            if quantity is None:
                raise InputError("no quantity is named, here or by --quantity")
            options = checked(_inherited(quantity, options, common) | options, quantity)
            thetas = _thetas(options)
            problem = _with_source(BatchProblem(label, quantity, options), entry, base)
        except InputError as error:
            known = quantity if quantity in list(QUANTITIES) else None
            yield BatchProblem(label, known, fault=f"{place}: {error}")
        else:
            for theta in thetas:
                options = problem.options | theta
                yield replace(problem, id=label + grids.label(theta), options=options)


def _id(entry: Mapping[str, Any]) -> str | None:
    name = entry.get("id")
    if name is None:
        file = entry.get("file")
        return os.fspath(file) if isinstance(file, str | os.PathLike) else None
    if type(name) not in (str, int) or name == "":
        raise InputError(f"an id is a text or an integer, not {shown(name)}")
    return name if isinstance(name, str) else integer_text(name)


def _inherited(quantity: str, own: Json, common: Json) -> Json:
    """The common options that apply to a problem with these of its own."""
    inherited = taken_by(quantity)
    if "theta" in own or "theta_grid" in own or own.get("symmetric"):
        inherited -= {"theta", "theta_grid"}
    if not QUANTITIES[quantity].takes_scalars:
        inherited -= {"scalars"}
    return among(common, sorted(inherited))


def _thetas(options: Json) -> list[Json]:
    """Take any θ grid out of the options, and return what each of its points adds to them."""
    if "theta_grid" not in options:
        return [{}]
    if "theta" in options:
        raise InputError("give theta or theta_grid, not both")
    return [{"theta": theta} for theta in grids.simplex(options.pop("theta_grid"))]


def _with_source(problem: BatchProblem, entry: Mapping[str, Any], base: Path) -> BatchProblem:
    quantity = QUANTITIES[str(problem.quantity)]
    value, file = entry.get("input"), entry.get("file")
    if (value is None) == (file is None):
        raise InputError('give either "input" or "file"')
    if isinstance(value, os.PathLike):
        file = value
    if file is None:
        return _with_value(problem, value, quantity)
    paths = file if isinstance(file, list | tuple) else [file]
    if not paths or not all(isinstance(path, str | os.PathLike) for path in paths):
        raise InputError('"file" is a path, or a list of paths')
    if quantity.is_equation and len(paths) > 1:
        raise InputError("an identity is one file")
    return replace(problem, input=tuple(base / path for path in paths))


def _with_value(problem: BatchProblem, source: Any, quantity: Quantity[Any]) -> BatchProblem:
    """Texts and plain lists are left for the worker. Other objects are read and written out."""
    options = problem.options
    if not (isinstance(source, str) or quantity.is_equation or options.get("binary_floats")):
        with suppress(TypeError, ValueError, RecursionError):
            source = json.dumps(source)
    if isinstance(source, str):
        return replace(problem, input=source)
    if quantity.is_equation:
        value: Input = as_equation(source, **among(options, NAMES))
    else:
        value = quantity.read(inputs.as_input(source, quantity.load_options(options)))
    is_tuple = isinstance(value, Tensor) and is_read_as_tuple(value, "tuple" in options)
    implied: Json = {"tuple": True} if is_tuple and "tuple" in quantity.keywords else {}
    if isinstance(value, ExpressionMatrix) and value.scalars and quantity.is_equation:
        implied["scalars"] = list(value.scalars)
    if headings := value.origin.headings:
        # The worker gets the matrix without its labels.
        for side, labels in ("rows", headings.rows), ("columns", headings.columns):
            if labels and isinstance(sums := options.get(side), Mapping):
                implied[side] = in_order(side, sums, labels)
    text, notes = _as_text(value), tuple(map(str, value.origin.notes))
    return replace(problem, options=without_reading(options) | implied, input=text, notes=notes)


def _as_text(value: Input) -> str:
    if isinstance(value, ExpressionMatrix) and value.origin.kind == IDENTITY:
        return f"{writing.expression_rows(value)[0][0]} = 0"
    return _polynomial(value) if isinstance(value, Form) else writing.canonical_json(value)


def _polynomial(form: Form) -> str:
    """Its tensor may be too large to list. Zero terms keep the variables that do not occur."""
    degree = len(form.shape)
    terms = [f"0*x{i}^{degree}" for i in range(form.shape[0])]
    for index, entry in indexed(form.packed).items():
        monomial = "*".join(f"x{i}^{power}" for i, power in Counter(index).items())
        terms.append(f"({scalar_text(entry)})*{arrangements(index)}*{monomial}")
    return " + ".join(terms)
