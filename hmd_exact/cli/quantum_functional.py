"""`hmd-exact quantum-functional`."""

from __future__ import annotations

import argparse

from ..quantities.quantum_functional import quantum_functional
from . import options, source
from .answer import answer


def add_arguments(parser: argparse.ArgumentParser) -> None:
    source.add_arguments(parser)
    parser.add_argument(
        "--theta", metavar="T,T,…", help="a weight for each mode, summing to 1 (default: uniform)"
    )
    options.add_symmetric(parser)
    options.add_tuple(parser)
    options.add_schedule(parser)
    options.add_epsilon(parser, "the error allowed in log F")
    options.add_search(parser)
    options.add_checkpoint(parser)


def run(args: argparse.Namespace) -> int:
    return answer(
        args,
        quantum_functional,
        source.read_tensor(args),
        theta=args.theta,
        symmetric=args.symmetric,
        tuple=args.tuple,
        schedule=args.schedule,
        epsilon=args.epsilon,
    )
