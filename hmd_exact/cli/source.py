"""The input of a command: its arguments, reading it, and saying what was read."""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..driver.quantity import Quantity
from ..errors import InputError
from ..exact.expression import ExpressionMatrix, Number
from ..exact.field import GAUSSIAN
from ..exact.tensor import Tensor
from ..formats import inputs
from ..formats.common.assembly import is_read_as_tuple
from ..formats.load_options import FORMATS, NAMES, validated
from ..spelling.exact_entries import shape_text
from ..spelling.field_names import field_json

_NAMES_SHOWN = 12


def add_arguments(
    parser: argparse.ArgumentParser, *, positional: bool = True, has_scalars: bool = False
) -> None:
    add = parser.add_argument_group("input").add_argument
    files = "a file, or - for standard input; several are stacked along a new first axis"
    if positional:
        add("input", nargs="*", metavar="INPUT", help=files)
    else:
        add("--input", action="append", default=[], metavar="FILE", help=files)
    add("-e", "--expression", metavar="TEXT", help="the input itself, such as '[[x, y], [y, 0]]'")
    formats = f"instead of detecting it: {', '.join(FORMATS)}"
    add("--format", choices=FORMATS, metavar="FORMAT", help=formats)
    for flag, metavar, meaning in (
        ("--shape", "N,N,…", "an ambient space larger than the one used"),
        ("--variables", "X,Y,…", "all the variables in order, or for a polynomial their number"),
        ("--rationalize", "TOLERANCE", "read each decimal as the simplest fraction this close"),
        ("--dims", "N,N,…", "a vector is a state of these subsystems, the first most significant"),
    ):
        add(flag, metavar=metavar, help=meaning)
    for flag, meaning in (
        ("--qubits", "as --dims 2,2,…"),
        ("--density", "with those: a density or Choi matrix, read as a tuple of vectors"),
        ("--binary-floats", "take a stored float exactly, not as its shortest decimal"),
    ):
        add(flag, action="store_true", help=meaning)
    _add_parameters(add, has_scalars=has_scalars)
    add("--tuple-axis", choices=("first", "last"), help="the axis that indexes a tuple")
    base = "the first index in .tns files and sums of basis vectors"
    add("--index-base", type=int, choices=(0, 1), help=base)
    array = "the array to take from a .npz or .mat file; several make a tuple"
    add("--array", metavar="NAME,…", help=array)
    add = parser.add_argument_group("tables").add_argument
    for flag, meaning in (
        ("--labels", "the first row and column are labels, even if they are numbers"),
        ("--totals", "the last row and column are totals: check them, and leave them out"),
        ("--long", "each line has a row label, a column label and a value"),
        ("--mirror", "complete a triangle to a symmetric matrix"),
    ):
        add(flag, action="store_true", help=meaning)
    add("--thousands", metavar="MARK", help="the mark between thousands, such as , or .")


def _add_parameters(add: Callable[..., object], *, has_scalars: bool) -> None:
    """Where scalars are hidden, the library says why it refuses them."""
    meaning = "exact values for parameters, such as 't=2, u=1/3'"
    add("--set", action=_Joined, metavar="NAME=VALUE,…", help=meaning)
    meaning = "these variables commute with everything; 'all' gives the ordinary rank"
    add(
        "--scalars",
        action=_Joined,
        metavar="T,…",
        help=meaning if has_scalars else argparse.SUPPRESS,
    )


class _Joined(argparse.Action):
    """An option that adds to its earlier values."""

    def __call__(self, parser: Any, args: Any, value: Any, flag: str | None = None) -> None:
        setattr(args, self.dest, ", ".join(filter(None, [getattr(args, self.dest), value])))


def add_equation(parser: argparse.ArgumentParser) -> None:
    add, example = parser.add_argument, "such as '(x*y)^-1 = y^-1 * x^-1'"
    others = "or a file, or - for standard input"
    add("input", nargs="*", metavar="'LHS = RHS'", help=f"{example}; {others}")
    add("-e", "--expression", metavar="TEXT", help="the same, even if it starts with -")
    add("--variables", metavar="X,Y,…", help="all the variables, which makes xy a product")
    _add_parameters(add, has_scalars=True)


def is_given(args: argparse.Namespace) -> bool:
    return bool(args.input) or args.expression is not None


def read(
    args: argparse.Namespace, quantity: Quantity[Any] | None = None
) -> Tensor | ExpressionMatrix:
    """The input as it is written, whatever its kind."""
    from ..formats import loading

    if (args.expression is None) == (not args.input):
        raise InputError("give one input: a file, - for standard input, or -e 'expression'")
    given = {name: getattr(args, name) for name in NAMES}
    options = quantity.load_options(given) if quantity else validated(**given)
    if args.expression is not None:
        return loading.read_text(args.expression, options)
    for path in args.input:
        if path[:1] in ("[", "|", "{") and not os.path.exists(path):
            raise InputError(f"there is no file {path[:40]}; give an expression with -e")
    sources = [sys.stdin.buffer if path == "-" else path for path in args.input]
    return loading.read_files(sources, options)


def read_tensor(args: argparse.Namespace, quantity: Quantity[Any] | None = None) -> Tensor:
    tensor = inputs.as_tensor(read(args, quantity))
    if "tuple" in args:
        args.tuple = is_read_as_tuple(tensor, args.tuple)
    return tensor


def read_equation(args: argparse.Namespace) -> ExpressionMatrix:
    from ..formats.equations import as_equation

    if len(args.input) + (args.expression is not None) != 1:
        raise InputError("give one identity, in quotes: 'LHS = RHS'")
    if (given := args.expression) is None:
        (word,) = args.input
        given = sys.stdin.buffer if word == "-" else Path(word) if os.path.exists(word) else word
    return as_equation(given, set=args.set, variables=args.variables, scalars=args.scalars)


def read_for(quantity: Quantity[Any], args: argparse.Namespace) -> Tensor | ExpressionMatrix:
    """The input in the form that this quantity takes."""
    if quantity.is_equation:
        return read_equation(args)
    return quantity.read(
        (read if quantity.problem.is_always_tuple else read_tensor)(args, quantity)
    )


def summary(value: Tensor | ExpressionMatrix) -> dict[str, Any]:
    """What was read, for --json. An expression counts as nonzero unless it is the number 0."""
    if isinstance(value, ExpressionMatrix):
        nonzero = sum(value.nodes[place] != Number(0) for place in value.entries)
    else:
        nonzero = value.count_nonzero()
    return {
        "kind": value.origin.kind,
        "shape": list(value.shape),
        "variables": list(value.origin.variables),
        **({"scalars": list(scalars)} if (scalars := getattr(value, "scalars", ())) else {}),
        "nonzero": nonzero,
        **({} if value.field is GAUSSIAN else {"field": field_json(value.field)}),
        "notes": list(value.origin.notes),
    }


def report(value: Tensor | ExpressionMatrix) -> str:
    """What was read, in one line, which for a small input ends in the object. Then the notes."""
    from ..formats import writing

    facts = summary(value)
    parts = [facts["kind"], f"shape {shape_text(value.shape)}"]
    scalars = dict.fromkeys(facts.get("scalars", ()))
    others = [name for name in facts["variables"] if name not in scalars]
    for kind, names in (("variable", others), ("scalar", list(scalars))):
        if len(names) > _NAMES_SHOWN:
            parts.append(f"{len(names)} {kind}s {' '.join(names[:3])} … {names[-1]}")
        elif names:
            parts.append(f"{kind}{'s' * (len(names) > 1)} {' '.join(names)}")
    parts.append(f"{facts['nonzero']} nonzero {'entry' if facts['nonzero'] == 1 else 'entries'}")
    line = ": ".join(filter(None, ["read", ", ".join(parts), writing.normal_form(value)]))
    return "\n".join([line, *(f"note: {x}" for x in value.origin.notes)])


def announce(args: argparse.Namespace, value: Tensor | ExpressionMatrix) -> None:
    """Say what was read, before the work. With --json the key `input` says it instead."""
    if not args.json:
        # A closed pipe must not cost the files that the command is still to write.
        with suppress(OSError):
            print(report(value), flush=True)
