"""`hmd-exact asymptotic-slice-rank`."""

from __future__ import annotations

import argparse

from ..errors import InputError
from ..quantities.asymptotic_slice_rank import asymptotic_slice_rank
from . import options, source
from .answer import answer


def add_arguments(parser: argparse.ArgumentParser) -> None:
    source.add_arguments(parser)

    parser.add_argument("--tuple", action="store_true", help=argparse.SUPPRESS)
    options.add_search(parser)
    options.add_checkpoint(parser)


def run(args: argparse.Namespace) -> int:
    if args.tuple:
        raise InputError("the slice rank is defined for a tensor, not a tuple; leave out --tuple")
    return answer(args, asymptotic_slice_rank, source.read_tensor(args))
