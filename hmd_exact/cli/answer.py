"""What every searching command does around its one call of the library."""

from __future__ import annotations

import argparse
import json
import signal
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from typing import Any

from ..files import write_atomically
from ..formats.common.tensors import LINEAR_FORMS
from ..presentation import report
from ..presentation.record import as_json
from ..results import Interrupted, Result
from ..symbolic.encoding import dumps
from . import source, status
from .options import search_options
from .outputs import check_destinations, deliver
from .progress import ProgressDisplay


def answer(
    args: argparse.Namespace, function: Callable[..., Result], value: Any, **own: Any
) -> int:
    """Compute `function(value, **own)` with the common options, and print and save the result."""
    output = getattr(args, "output", None)
    resume = getattr(args, "resume", None)
    checkpoint = getattr(args, "checkpoint", None) or (resume if isinstance(resume, str) else None)
    check_destinations(args.input, args.certificate, output, checkpoint)
    if checkpoint is not None:
        # Job schedulers end a run with SIGTERM, which should save it as Ctrl-C does.
        signal.signal(signal.SIGTERM, signal.default_int_handler)
    if own.get("tuple") is False and value.origin.kind in ("tuple", LINEAR_FORMS):
        note = "the first axis, which numbers the tuple, is acted on too; --tuple leaves it alone"
        value = replace(value, origin=replace(value.origin, notes=(*value.origin.notes, note)))
    with closing(ProgressDisplay()) as display:
        options = search_options(args)
        options["progress"] = display.search
        try:
            result = function(value, **own, **options)
        except Interrupted as interruption:
            result = interruption.result
    writers = {
        args.certificate: result.save,
        output: lambda path: write_atomically(path, dumps(as_json(result)) + "\n"),
    }
    deliver(writers, lambda: _text(args, value, result))
    if result.stopped is None:
        return status.DONE
    return status.INTERRUPTED if result.stopped == "interrupted" else status.OUT_OF_BUDGET


def _text(args: argparse.Namespace, value: Any, result: Result) -> str:
    if not args.json:
        return "\n".join([source.report(value), *report.lines(result)])
    about = {"input": source.summary(value), "run": result.certificate["run"]}
    return json.dumps(as_json(result) | {"stopped": result.stopped} | about)
