"""Finding the command to run, and turning its errors into one line and an exit status."""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from ..catalogue import EXAMPLE, PURPOSES
from ..errors import InputError
from ..version import __version__
from . import signals, status, streams

COMMANDS = {
    **PURPOSES,
    "bounds": "the concise format, the capacity bound and each theorem's step count",
    "batch": "many problems at once, on this machine or on a cluster",
    "study": "the digits and the steps that the iteration needs, or F_θ over all weights",
    "reproduce": "check the paper's statements and ours, on fixed instances or on an input",
    "verify": "check that certificates prove their claims",
    "show": "print an input in full, as it was read",
    "convert": "write an input as canonical JSON",
}

_SIGNED = {"-e", "--expression", "--target", "--rows", "--columns"}

_EPILOG = f"""\
example:
  hmd-exact {EXAMPLE} --certificate skew.json
  hmd-exact verify skew.json

exit status: 0 done, 1 certificate refused, 2 bad input, 3 budget spent, 130 interrupted
"""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


def main(arguments: Sequence[str] | None = None) -> int:
    # The search multiplies small matrices, on which BLAS threads only contend.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    streams.prepare()
    arguments = _with_expressions_attached(sys.argv[1:] if arguments is None else arguments)
    try:
        with signals.handled_by(signals.interrupt):
            args = _parsed(arguments)
            outcome: int = args.run(args)
        sys.stdout.flush()
    except InputError as error:
        streams.remark(f"hmd-exact: error: {error}")
        return status.BAD_INPUT
    except KeyboardInterrupt:
        streams.remark("hmd-exact: interrupted")
        return status.INTERRUPTED
    except BrokenPipeError:
        streams.abandon(sys.stdout.fileno())
        return status.BROKEN_PIPE
    except OSError as error:
        streams.remark(f"hmd-exact: error: {error}")
        streams.abandon(sys.stdout.fileno())
        return status.BAD_INPUT
    return outcome


def _parsed(arguments: list[str]) -> argparse.Namespace:
    """argparse takes names and files only in one run, so those after an option are added here."""
    parser = _parser(arguments[0] if arguments else None)
    args, rest = parser.parse_known_args(arguments)
    if rest and ("names" not in args or any(word[:1] == "-" != word for word in rest)):
        command = " ".join(filter(None, [parser.prog, args.command, getattr(args, "kind", None)]))
        raise InputError(f"unrecognized arguments: {' '.join(rest)} (see {command} --help)")
    if rest:
        args.names += rest
    return args


def _with_expressions_attached(arguments: Sequence[str]) -> list[str]:
    """Join some options to their values, since argparse takes -|00>+|11> for another option."""
    joined: list[str] = []
    # For `reproduce`, --rows is a switch, and what follows it is no value.
    signed = _SIGNED - {"--rows"} if "reproduce" in arguments[:1] else _SIGNED
    for argument in arguments:
        if joined and joined[-1] in signed:
            joined[-1] = f"{'--expression' if joined[-1] == '-e' else joined[-1]}={argument}"
        else:
            joined.append(argument)
    return joined


def _parser(wanted: str | None) -> argparse.ArgumentParser:
    """The parser, with the options of the wanted command only, so that nothing else is imported."""
    # Abbreviations are off: a later option could make one that a script relies on ambiguous.
    parser = _Parser(
        prog="hmd-exact",
        description="Tensor parameters with proof.",
        epilog=_EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"hmd-exact {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, purpose in COMMANDS.items():
        description = f"{purpose[0].upper()}{purpose[1:]}."
        command = commands.add_parser(
            name, help=purpose, description=description, allow_abbrev=False
        )
        if name == wanted:
            module = import_module(
                f".commands.{'compute' if name in PURPOSES else name}", __package__
            )
            command.set_defaults(run=module.run, command=name)
            module.add_arguments(command)
    return parser
