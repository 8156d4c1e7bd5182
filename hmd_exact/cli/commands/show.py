"""`hmd-exact show`: print in full what an input is read as."""

from __future__ import annotations

import argparse
import json
from collections.abc import Iterator

from ...exact.expression import ExpressionMatrix
from ...exact.tensor import Tensor
from ...formats import writing
from ...formats.common.assembly import LINEAR_FORMS, indexed
from ...spelling.exact_entries import nested_entries, scalar_text
from .. import source

_GRID_ENTRIES = 10_000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    source.add_arguments(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(args: argparse.Namespace) -> int:
    value = source.read(args)
    if not args.json:
        print(source.report(value), *_lines(value), sep="\n")
    elif isinstance(value, ExpressionMatrix):
        print(json.dumps(source.summary(value) | {"rows": writing.expression_rows(value)}))
    else:
        print(json.dumps(source.summary(value) | {"entries": writing.entry_list(value)}))
    return 0


def _lines(value: Tensor | ExpressionMatrix) -> Iterator[str]:
    if isinstance(value, ExpressionMatrix):
        yield from _grid(writing.expression_rows(value))
    elif value.origin.kind == LINEAR_FORMS and value.size <= _GRID_ENTRIES * value.shape[0]:
        yield from _grid(writing.linear_rows(value))
    elif len(value.shape) == 2 and value.size <= _GRID_ENTRIES:
        yield from _grid([list(map(str, row)) for row in nested_entries(value)])
    else:
        if value.origin.variables:
            yield "indices: " + ", ".join(
                f"{k} is {x}" for k, x in enumerate(value.origin.variables)
            )
        for index, entry in indexed(value).items():
            yield f"{list(index)} = {scalar_text(entry)}"


def _grid(rows: list[list[str]]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for k, row in enumerate(rows):
        cells = ", ".join(map(str.rjust, row, widths))
        yield f"{' ' if k else '['}[{cells}]{',' if k + 1 < len(rows) else ']'}"
