"""`hmd-exact min-norm`."""

from __future__ import annotations

import argparse

from ..quantities.min_norm import min_norm
from . import options, source
from .answer import answer


def add_arguments(parser: argparse.ArgumentParser) -> None:
    source.add_arguments(parser)
    options.add_symmetric(parser)
    options.add_tuple(parser)
    options.add_schedule(parser)
    options.add_epsilon(parser, "the error allowed in ‖p‖²")
    options.add_search(parser)
    options.add_checkpoint(parser)


def run(args: argparse.Namespace) -> int:
    return answer(
        args,
        min_norm,
        source.read_tensor(args),
        symmetric=args.symmetric,
        tuple=args.tuple,
        schedule=args.schedule,
        epsilon=args.epsilon,
    )
