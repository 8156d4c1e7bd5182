"""`hmd-exact reproduce`."""

from __future__ import annotations

import argparse
import json
import os
import sys
from contextlib import closing

from ...driver.quantity import TUPLE
from ...exact.tensor import Tensor
from ...reproduction.outcome import Reproduction
from ...reproduction.runner import ReproductionInterrupted, reproduce
from ...reproduction.statements import CATALOGUE
from ...reproduction.trial import DEFAULT_STEPS, ENCLOSED_STEPS
from .. import options, source, status
from ..progress import ProgressDisplay
from ..streams import remark

_PIPED_WIDTH = 140


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("names", nargs="*", metavar="NAME", help=f"only these checks: {', '.join(CATALOGUE)}")
    source.add_arguments(parser)
    options.add(parser, TUPLE)
    length = (
        f"the length of a run (default: {DEFAULT_STEPS}); most checks stop at {ENCLOSED_STEPS:,}, "
        "but not those of finite precision, and the ranks' errors run up to ten times as long"
    )
    add("--steps", type=int, metavar="N", help=length)
    budget = "stop after this long, with the finished rows and exit status 3"
    add("--max-seconds", type=float, metavar="S", help=budget)
    workers = "processes to share the checks among (default: one for each core, for a long run)"
    add("--workers", type=int, metavar="N", help=workers)
    add("--rows", action="store_true", help="print every row, and not only those that do not hold")
    options.add_json(parser)
    options.add_table_files(parser)
    parser.epilog = (
        "Without an input, the checks run on a fixed set of instances. "
        "A costly check is run only if it is named. "
        "Where its shape allows, a tensor is also checked with one matrix on all modes. "
        "Exit status: 1 if a row fails, 3 if one is undecided, none could be run or the run is "
        "unfinished, 130 after Ctrl-C or SIGTERM, and otherwise 0, even if rows are empty."
    )


def run(args: argparse.Namespace) -> int:
    words = [*args.names, *args.input]
    names, args.input = [w for w in words if _is_name(w)], [w for w in words if not _is_name(w)]
    options.check_table_files(args)
    tensor = source.read_tensor(args) if source.is_given(args) else None
    if tensor is not None:
        source.announce(args, tensor)
    try:
        found = _reproduce(names, tensor, args)
    except ReproductionInterrupted as interruption:
        _deliver(interruption.found, tensor, args)
        raise
    _deliver(found, tensor, args)
    return {True: status.DONE, False: status.REFUSED, None: status.OUT_OF_BUDGET}[found.holds]


def _reproduce(names: list[str], tensor: Tensor | None, args: argparse.Namespace) -> Reproduction:
    with closing(ProgressDisplay()) as display:

        def count(done: int, total: int, name: str) -> None:
            display.show(done, total, f"{done} of {total} tasks done, checking {name}")

        return reproduce(
            names,
            input=tensor,
            tuple=args.tuple,
            steps=args.steps,
            max_seconds=args.max_seconds,
            workers=args.workers,
            progress=count,
            announce=remark,
        )


def _deliver(found: Reproduction, tensor: Tensor | None, args: argparse.Namespace) -> None:
    def text() -> str:
        if args.json:
            return json.dumps(found.as_json() | {"input": tensor and source.summary(tensor)})
        from ...reproduction import terminal_tables

        width = None if sys.stdout.isatty() else _PIPED_WIDTH
        return terminal_tables.text(found, all_rows=args.rows, width=width)

    # A run that is interrupted before its first row leaves earlier files as they are.
    is_void = found.stopped == "interrupted" and not found.checks
    options.deliver({} if is_void else {args.csv: found.save_csv, args.plot: found.save_plot}, text)


def _is_name(word: str) -> bool:
    """Whether a word names a check, or is more likely a misspelt name than a missing file."""
    is_path = word == "-" or "." in word or os.sep in word or os.path.exists(word)
    return word in CATALOGUE or not is_path
