"""`hmd-exact study`."""

from __future__ import annotations

import argparse
import json
from contextlib import closing
from typing import Any

from ...catalogue import ENTROPY
from ...quantities import shared_option
from ...search.settings import DEFAULT_EPSILON
from ...solver.quantity import SYMMETRIC, TUPLE
from ...studies import convergence, precision, subject, theta
from ...studies.kinds import StudyOptions, study
from .. import options, source, status
from ..progress import ProgressDisplay

_ESTIMATES = {name: each.estimate for name, each in subject.QUANTITIES.items() if each.estimate}
_INTEGERS = " and ".join(name for name, estimate in _ESTIMATES.items() if estimate.is_integer)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    kinds = parser.add_subparsers(title="studies", dest="kind", metavar="STUDY", required=True)
    for name, purpose, add_own in (
        ("precision", "the four updates at several working precisions", _add_precision),
        ("convergence", "the certified bounds against the step and the theorem", _add_convergence),
        ("theta", "F_θ of a 3-tensor over the simplex", _add_theta),
    ):
        kind = kinds.add_parser(
            name, help=purpose, description=f"Study {purpose}.", allow_abbrev=False
        )
        source.add_arguments(kind)
        add_own(kind)
        options.add_json(kind)
        options.add_table_files(kind)


def _add_iteration(parser: argparse.ArgumentParser, steps: str) -> None:
    add = parser.add_argument
    names = f"whose iteration to run: {', '.join(subject.QUANTITIES)} (default: {ENTROPY})"
    add("--quantity", choices=subject.QUANTITIES, metavar="NAME", help=names)
    options.add(parser, shared_option("theta"), shared_option("alpha"), SYMMETRIC, TUPLE)
    special = "".join(
        f", and {estimate.epsilon} for {name}"
        for name, estimate in _ESTIMATES.items()
        if estimate.epsilon != DEFAULT_EPSILON and not estimate.is_integer
    )
    error = f"the error that the theorem is asked for (default: {DEFAULT_EPSILON}{special})"
    add("--epsilon", metavar="E", help=error)
    add("--steps", type=int, metavar="N", help=f"the length of a run (default: {steps})")


def _add_precision(parser: argparse.ArgumentParser) -> None:
    _add_iteration(parser, f"{precision.DEFAULT_STEPS}, and for {_INTEGERS} the theorem's count")
    usual = f"{precision.DEFAULT_PRECISIONS}, and for {_INTEGERS} a search"
    parser.add_argument(
        "--working-digits", metavar="N,N,…", help=f"the precisions (default: {usual})"
    )
    leaves = "a run leaves the polytope when it violates the cut by this beyond rounding"
    usual = precision.DEFAULT_TOLERANCE
    parser.add_argument("--tolerance", metavar="T", help=f"{leaves} (default: {usual})")


def _add_convergence(parser: argparse.ArgumentParser) -> None:
    _add_iteration(parser, f"the theorem's count, up to {convergence.DEFAULT_MOST_STEPS}")


def _add_theta(parser: argparse.ArgumentParser) -> None:
    for flag, meaning, default in (
        ("--resolution", "each θ is a multiple of 1/N", theta.DEFAULT_RESOLUTION),
        ("--digits", "each F_θ has relative width at most 10^-N", theta.DEFAULT_DIGITS),
    ):
        parser.add_argument(flag, type=int, metavar="N", help=f"{meaning} (default: {default})")


def run(args: argparse.Namespace) -> int:
    options.check_table_files(args)
    value = source.read_for(subject.QUANTITIES[getattr(args, "quantity", None) or ENTROPY], args)
    source.announce(args, value)
    given: Any = {name: x for name, x in vars(args).items() if name in StudyOptions.__annotations__}
    with closing(ProgressDisplay()) as display:
        found = study(args.kind, value, **given, progress=display.enclosure)

    def text() -> str:
        if args.json:
            return json.dumps(found.as_json() | {"input": source.summary(value)})
        from ...studies import tables

        return tables.text(found)

    options.deliver({args.csv: found.save_csv, args.plot: found.save_plot}, text)
    return status.DONE if found.stopped is None else status.OUT_OF_BUDGET
