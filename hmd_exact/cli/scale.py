"""`hmd-exact scale`."""

from __future__ import annotations

import argparse

from ..quantities.scale import scale
from . import options, source
from .answer import answer


def add_arguments(parser: argparse.ArgumentParser) -> None:
    source.add_arguments(parser)
    options.add_epsilon(parser, "the trace distance allowed from uniform, by default 10^-digits")
    parser.add_argument(
        "--output", metavar="FILE", help="write the matrices and the verdict as JSON"
    )
    options.add_tuple(parser)
    options.add_schedule(parser)
    options.add_search(parser)
    options.add_checkpoint(parser)


def run(args: argparse.Namespace) -> int:
    return answer(
        args,
        scale,
        source.read_tensor(args),
        epsilon=args.epsilon,
        tuple=args.tuple,
        schedule=args.schedule,
    )
