"""`hmd-exact scale-matrix`."""

from __future__ import annotations

import argparse

from ..quantities.scale_matrix import scale_matrix
from . import options, source
from .answer import answer


def add_arguments(parser: argparse.ArgumentParser) -> None:
    source.add_arguments(parser)
    parser.add_argument(
        "--epsilon",
        metavar="E",
        help="the ℓ¹ distance allowed from uniform marginals (default: 10^-digits)",
    )
    parser.add_argument(
        "--output", metavar="FILE", help="write the factors and the verdict as JSON"
    )
    options.add_search(parser)


def run(args: argparse.Namespace) -> int:
    return answer(args, scale_matrix, source.read_tensor(args), epsilon=args.epsilon)
