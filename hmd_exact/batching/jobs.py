"""From a job to its outcome, by the function of its quantity."""

from __future__ import annotations

import json
import os
import time
from base64 import b64decode
from importlib import import_module
from pathlib import Path

from ..certificate.document import read_bytes
from ..driver.proof_files import write_proof
from ..encoding import Json, dumps
from ..errors import InputError
from ..exact.expression import ExpressionMatrix
from ..exact.tensor import Tensor
from ..formats import loading
from ..formats.equations import as_equation
from ..formats.load_options import NAMES
from ..processes.child import Tick
from ..quantities import report_of
from ..verification import verify
from .keywords import QUANTITIES, among, without_reading
from .rows import failure

# The rest of the time limit is for the last step and the checker.
_SEARCH_SHARE = 0.8


def prepare(job: Json) -> None:
    """Import the job's engine, so that the job is not charged for it."""
    is_descent = QUANTITIES[job["quantity"]].strategy is not None
    engine = "optimum.fast_engine" if is_descent else "scalars.scalar_search"
    import_module(f"..search.{engine}", __package__)


def answer(job: Json, tick: Tick) -> str:
    """The outcome as JSON text, whatever goes wrong. A job with files needs a `scratch` folder."""
    try:
        return json.dumps(solve(job))
    except Exception as error:
        return json.dumps(failure(error))


def solve(job: Json) -> Json:
    """The part of a row that the job decides. `certificate` is the text of the certificate."""
    deadline = time.monotonic() + _SEARCH_SHARE * job["time_limit"]
    options = without_reading(job["options"])
    try:
        if "proof" in options:
            return {"status": "done", "proof": _proof(job)}
        value = _read(job)
        left = max(0.0, deadline - time.monotonic())
        options["max_seconds"] = min(left, options.get("max_seconds", left))
        result = QUANTITIES[job["quantity"]].function(value, **options)
    except InputError as error:
        return {"status": "invalid", "message": str(error)}
    report = report_of(result)
    return (
        result.certificate["claim"]
        | report.row_json()
        | {
            "status": "done" if result.stopped is None else "stopped",
            "stopped": result.stopped,
            "parameters": result.certificate["problem"]["parameters"],
            "notes": [*value.origin.notes, *result.caveats, *report.concise_lines()],
            "certificate": dumps(result.certificate) + "\n",
        }
    )


def _proof(job: Json) -> str:
    """The text of the proof of the job's one file, which is a certificate."""
    result = verify(read_bytes(b64decode(job["files"][0][1])), patient=True)
    path = Path(job["scratch"], f"proof.{job['options']['proof']}")
    write_proof(str(path), result, is_saved=True)
    return path.read_text(encoding="utf-8")


def _read(job: Json) -> Tensor | ExpressionMatrix:
    quantity, options = QUANTITIES[job["quantity"]], among(job["options"], NAMES)
    # The readers go by a file's name as well as its content, so the files are made again here.
    paths = []
    for number, (name, content) in enumerate(job.get("files", ())):
        paths.append(path := Path(job["scratch"], str(number), name))
        path.parent.mkdir()
        path.write_bytes(b64decode(content))
    try:
        if quantity.is_equation:
            return as_equation(paths[0] if paths else job["text"], **options)
        if paths:
            return loading.read_files(paths, quantity.load_options(options))
        return loading.read_text(job["text"], quantity.load_options(options))
    except InputError as error:
        message = str(error)
        for path in paths:
            message = message.replace(f"{path.parent}{os.sep}", "")
        raise InputError(message) from None
