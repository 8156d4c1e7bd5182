"""`hmd-exact study`."""

from __future__ import annotations

import argparse
import json
from contextlib import closing
from typing import Any

from ..search.settings import DEFAULT_EPSILON
from ..studies import convergence, precision, subject, theta
from ..studies.entry import StudyOptions, study
from . import options, outputs, source, status
from .progress import ProgressDisplay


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
        outputs.add_table_files(kind)


def _add_iteration(parser: argparse.ArgumentParser, steps: str) -> None:
    add = parser.add_argument
    add(
        "--quantity",
        choices=subject.QUANTITIES,
        metavar="NAME",
        help=f"whose iteration to run: {', '.join(subject.QUANTITIES)} "
        f"(default: {subject.DEFAULT_QUANTITY})",
    )
    add("--theta", metavar="T,T,…", help="the quantum functional's θ (default: uniform)")
    options.add_alpha(parser)
    options.add_symmetric(parser)
    options.add_tuple(parser)
    add(
        "--epsilon",
        metavar="E",
        help=f"the error that the theorem is asked for (default: {DEFAULT_EPSILON}, "
        f"and {subject.STABLE_RANK_EPSILON} for stable-rank)",
    )
    add("--steps", type=int, metavar="N", help=f"the length of a run (default: {steps})")


def _add_precision(parser: argparse.ArgumentParser) -> None:
    _add_iteration(parser, f"{precision.DEFAULT_STEPS}, and for ncrk the theorem's count")
    parser.add_argument(
        "--working-digits",
        metavar="N,N,…",
        help=f"the precisions (default: {precision.DEFAULT_PRECISIONS}, and for ncrk a search)",
    )
    parser.add_argument(
        "--tolerance",
        metavar="T",
        help="a run leaves the polytope when it violates the cut by this beyond rounding "
        f"(default: {precision.DEFAULT_TOLERANCE})",
    )


def _add_convergence(parser: argparse.ArgumentParser) -> None:
    _add_iteration(parser, f"the theorem's count, up to {convergence.DEFAULT_MOST_STEPS}")


def _add_theta(parser: argparse.ArgumentParser) -> None:
    for flag, meaning, default in (
        ("--resolution", "each θ is a multiple of 1/N", theta.DEFAULT_RESOLUTION),
        ("--digits", "each F_θ has relative width at most 10^-N", theta.DEFAULT_DIGITS),
    ):
        parser.add_argument(flag, type=int, metavar="N", help=f"{meaning} (default: {default})")


def run(args: argparse.Namespace) -> int:
    outputs.check_table_files(args)
    is_ncrk = getattr(args, "quantity", None) == "ncrk"
    value = source.read_matrix_tuple(args) if is_ncrk else source.read_tensor(args)
    given: Any = {name: x for name, x in vars(args).items() if name in StudyOptions.__annotations__}
    with closing(ProgressDisplay()) as display:
        found = study(args.kind, value, **given, progress=display.enclosure)

    def text() -> str:
        if args.json:
            return json.dumps(found.as_json() | {"input": source.summary(value)})
        from . import study_tables

        return f"{source.report(value)}\n{study_tables.text(found)}"

    outputs.deliver({args.csv: found.save_csv, args.plot: found.save_plot}, text)
    return status.DONE if found.stopped is None else status.OUT_OF_BUDGET
