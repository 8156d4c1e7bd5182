"""`hmd-exact ncrk`."""

from __future__ import annotations

import argparse

from ..quantities.ncrk import METHODS, ncrk
from . import options, source
from .answer import answer


def add_arguments(parser: argparse.ArgumentParser) -> None:
    source.add_arguments(parser)
    parser.add_argument("--tuple", action="store_true", help="always so for ncrk")
    parser.add_argument(
        "--method",
        choices=METHODS,
        default="auto",
        help="auto (default) takes the descent for a small tuple, and else the algebraic method",
    )
    options.add_schedule(parser)
    options.add_search(parser)
    options.add_checkpoint(parser)


def run(args: argparse.Namespace) -> int:
    matrices = source.read_matrix_tuple(args)
    return answer(args, ncrk, matrices, method=args.method, schedule=args.schedule)
