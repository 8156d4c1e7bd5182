"""The options that several commands share."""

from __future__ import annotations

import argparse

from ..search.settings import DEFAULT_DIGITS, DEFAULT_EPSILON, Options


def add_json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--json", action="store_true", help="print one JSON object and nothing else"
    )


def add_tuple(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--tuple", action="store_true", help="the first mode indexes a tuple and is not acted on"
    )


def add_symmetric(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--symmetric", action="store_true", help="one matrix acts on all modes at once"
    )


def add_alpha(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--alpha", metavar="A,A,…", help="the G-stable rank's weight for each mode (default: ones)"
    )


def add_schedule(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--schedule",
        choices=("adaptive", "theorem"),
        default="adaptive",
        help="stop when the witnesses meet (default), or take the theorem's step count",
    )


def add_epsilon(parser: argparse.ArgumentParser, meaning: str) -> None:
    parser.add_argument(
        "--epsilon",
        metavar="E",
        help=f"{meaning} (for a theorem's step count, default: {DEFAULT_EPSILON})",
    )


def add_search(parser: argparse.ArgumentParser, *, descent: bool = True) -> None:
    """Without a `descent`, its options are hidden, and the library says why it refuses them."""
    add_json(parser)
    parser.add_argument("--certificate", metavar="FILE", help="write the certificate to this file")
    add = parser.add_argument_group("search").add_argument
    add(
        "--digits",
        type=int,
        metavar="N",
        help=f"relative width at most 10^-N (default: {DEFAULT_DIGITS})",
    )
    add(
        "--engine",
        choices=("flint", "mpmath"),
        help="the fast engine (default), or the paper's plain iteration"
        if descent
        else argparse.SUPPRESS,
    )
    add(
        "--working-digits",
        type=int,
        metavar="N",
        help="run the mpmath engine at this fixed precision" if descent else argparse.SUPPRESS,
    )
    add("--max-steps", type=int, metavar="N", help="stop after this many steps")
    add("--max-seconds", type=float, metavar="S", help="stop after about this long")
    add("--seed", type=int, metavar="N", help="for any random choices (default: 0)")


def add_checkpoint(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("long descents").add_argument
    add("--checkpoint", metavar="FILE", help="save the descent here every 30 s and when it stops")
    add(
        "--resume",
        nargs="?",
        const=True,
        metavar="FILE",
        help="go on from this checkpoint, by default the one above if it exists",
    )


def search_options(args: argparse.Namespace) -> Options:
    return Options(
        digits=args.digits,
        engine=args.engine,
        working_digits=args.working_digits,
        max_steps=args.max_steps,
        max_seconds=args.max_seconds,
        seed=args.seed,
        checkpoint=getattr(args, "checkpoint", None),
        resume=getattr(args, "resume", None),
    )
