"""`hmd-exact stable-rank`."""

from __future__ import annotations

import argparse

from ..quantities.stable_rank import stable_rank
from . import options, source
from .answer import answer


def add_arguments(parser: argparse.ArgumentParser) -> None:
    source.add_arguments(parser)
    options.add_alpha(parser)
    options.add_tuple(parser)
    options.add_schedule(parser)
    options.add_epsilon(parser, "the error allowed in 1/rank")
    options.add_search(parser)
    options.add_checkpoint(parser)


def run(args: argparse.Namespace) -> int:
    return answer(
        args,
        stable_rank,
        source.read_tensor(args),
        alpha=args.alpha,
        tuple=args.tuple,
        schedule=args.schedule,
        epsilon=args.epsilon,
    )
