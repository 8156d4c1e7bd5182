"""`hmd-exact identity`."""

from __future__ import annotations

import argparse
import os
import sys
from pathlib import Path

from ..errors import InputError
from ..exact.expression import ExpressionMatrix
from ..formats.inputs import as_identity
from ..quantities.identity import identity
from . import options
from .answer import answer


def add_arguments(parser: argparse.ArgumentParser) -> None:
    example = "such as '(x*y)^-1 = y^-1 * x^-1'; or a file, or - for standard input"
    parser.add_argument("input", nargs="*", metavar="'LHS = RHS'", help=example)
    parser.add_argument(
        "-e", "--expression", metavar="TEXT", help="the same, even if it starts with -"
    )
    options.add_search(parser, descent=False)


def run(args: argparse.Namespace) -> int:
    return answer(args, identity, read_identity(args))


def read_identity(args: argparse.Namespace) -> ExpressionMatrix:
    if len(args.input) + (args.expression is not None) != 1:
        raise InputError("give one identity, in quotes: 'LHS = RHS'")
    if args.expression is not None:
        return as_identity(args.expression)
    (word,) = args.input
    if word == "-":
        return as_identity(sys.stdin.buffer.read().decode("utf-8-sig", "replace"))
    return as_identity(Path(word) if os.path.exists(word) else word)
