"""`hmd-exact study`."""

from __future__ import annotations

import argparse
import json
from contextlib import closing
from typing import Any

from ...catalogue import ENTROPY
from ...driver.quantity import SYMMETRIC, TUPLE
from ...quantities import shared_option
from ...search.settings import DEFAULT_EPSILON
from ...studies import convergence_study, precision_study, sizes_study, subject, theta_study
from ...studies.kinds import StudyOptions, study
from ...studies.record import StudyInterrupted
from .. import options, source, status
from ..progress import ProgressDisplay
from ..streams import remark

_ESTIMATES = {name: each.estimate for name, each in subject.QUANTITIES.items() if each.estimate}
_INTEGERS = " and ".join(name for name, estimate in _ESTIMATES.items() if estimate.is_integer)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    kinds = parser.add_subparsers(title="studies", dest="kind", metavar="STUDY", required=True)
    for name, purpose, add_own in (
        ("precision", "how many digits the iteration needs on an input", _add_precision),
        ("sizes", f"how the digits for {_INTEGERS} grow with the matrix size", _add_sizes),
        ("convergence", "how many steps the iteration needs on an input", _add_convergence),
        ("theta", "how F_θ of a 3-tensor depends on its weights θ", _add_theta),
    ):
        kind = kinds.add_parser(
            name, help=purpose, description=f"Study {purpose}.", allow_abbrev=False
        )
        add_own(kind)
        budget = "stop after this long, with what is finished and exit status 3"
        kind.add_argument("--max-seconds", type=float, metavar="S", help=budget)
        workers = "processes to share the runs among (default: one for each core)"
        kind.add_argument("--workers", type=int, metavar="N", help=workers)
        options.add_json(kind)
        options.add_table_files(kind)


def _add_iteration(parser: argparse.ArgumentParser, steps: str) -> None:
    source.add_arguments(parser)
    add = parser.add_argument
    names = f"whose iteration to run: {', '.join(subject.QUANTITIES)} (default: {ENTROPY})"
    others = " and ".join(name for name in subject.QUANTITIES if name not in _ESTIMATES)
    names += f"; {others} are studied as {ENTROPY}, at their own θ"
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
    disguise = "first change to a random integer basis, which keeps the value and hides zeros"
    add("--disguise", action="store_true", help=disguise)
    add("--seed", type=int, metavar="N", help="chooses that basis (default: 0)")


def _add_precision(parser: argparse.ArgumentParser) -> None:
    _add_iteration(
        parser, f"{precision_study.DEFAULT_STEPS}, and for {_INTEGERS} the theorem's count"
    )
    fewest = f"for a full run of {_INTEGERS} a search for the fewest"
    usual = f"{precision_study.DEFAULT_PRECISIONS}, and {fewest}"
    parser.add_argument(
        "--working-digits", metavar="N,N,…", help=f"the digits to try (default: {usual})"
    )
    leaves = "how far outside the moment polytope a run must be to count as leaving it"
    usual = precision_study.DEFAULT_TOLERANCE
    parser.add_argument("--tolerance", metavar="T", help=f"{leaves} (default: {usual})")


def _add_sizes(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--sizes", metavar="N,N,…", help=f"the matrix sizes (default: {sizes_study.DEFAULT_SIZES})")
    add("--seed", type=int, metavar="N", help="chooses the random matrices (default: 0)")
    parser.set_defaults(input=[])


def _add_convergence(parser: argparse.ArgumentParser) -> None:
    _add_iteration(parser, f"the theorem's count, up to {convergence_study.DEFAULT_MOST_STEPS}")


def _add_theta(parser: argparse.ArgumentParser) -> None:
    source.add_arguments(parser)
    for flag, meaning, default in (
        ("--resolution", "each weight is a multiple of 1/N", theta_study.DEFAULT_RESOLUTION),
        ("--digits", "each F_θ has relative width at most 10^-N", theta_study.DEFAULT_DIGITS),
    ):
        parser.add_argument(flag, type=int, metavar="N", help=f"{meaning} (default: {default})")


def run(args: argparse.Namespace) -> int:
    options.check_table_files(args)
    value = None
    if args.kind != "sizes":
        quantity = subject.QUANTITIES[getattr(args, "quantity", None) or ENTROPY]
        source.announce(args, value := source.read_for(quantity, args))
    given: Any = {name: x for name, x in vars(args).items() if name in StudyOptions.__annotations__}
    try:
        with closing(ProgressDisplay()) as display:
            found = study(args.kind, value, **given, progress=display.share, announce=remark)
    except StudyInterrupted as interruption:
        found = interruption.study

    def text() -> str:
        if args.json:
            read = None if value is None else source.summary(value)
            return json.dumps(found.as_json() | {"input": read})
        from ...studies import tables

        return tables.text(found)

    options.deliver({args.csv: found.save_csv, args.plot: found.save_plot}, text)
    return status.after(found.stopped)
