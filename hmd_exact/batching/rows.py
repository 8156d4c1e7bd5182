"""The results file: one JSON object for each problem. docs/tasks/batch.md specifies it."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ..encoding import Json
from ..errors import InputError

STATUSES = ("done", "stopped", "timeout", "invalid", "failed")

_FORMAT = {"name": "hmd-exact-results", "version": 1}
_OPENING = json.dumps({"format": _FORMAT}).encode()[:-1]
_OUTCOME = ("status", "lower", "upper", "exact", "parameters", "stopped", "message", "notes")
_RECORD = ("seconds", "certificate", "sha256")


def new_row(name: str, job: Json) -> Json:
    """The row of a job, with null for all that its outcome will say."""
    row = {"format": dict(_FORMAT), "id": name, "quantity": job["quantity"]}
    row |= dict.fromkeys((*_OUTCOME, *_RECORD)) | {"notes": []}
    asked = {"options": job["options"], "time_limit": job["time_limit"]}
    # Equal for equal questions. Results files hold it, so the recipe is part of their format.
    question = json.dumps({key: job[key] for key in job if key != "time_limit"}, sort_keys=True)
    return row | asked | {"fingerprint": hashlib.sha256(question.encode()).hexdigest()}


def failure(error: BaseException) -> Json:
    """The outcome of a job that raised something other than an InputError."""
    return {"status": "failed", "message": f"{type(error).__name__}: {error}"}


def settles(row: Json, time_limit: float) -> bool:
    """Whether there is nothing to gain from running the row's problem again with this limit."""
    if row["status"] == "timeout" or row["stopped"] == "seconds":
        return time_limit <= row["time_limit"]
    return row["status"] != "failed"


def as_lines(rows: Iterable[Json]) -> str:
    return "".join(json.dumps(row) + "\n" for row in rows)


def read_rows(path: Path) -> list[Json]:
    """The rows of a results file, if there is one, without a last row that was cut short."""
    if not path.exists():
        return []
    rows = []
    with path.open("rb") as file:
        for number, line in enumerate(file, start=1):
            try:
                row = json.loads(line)
            except (ValueError, RecursionError):
                start = line.rstrip(b"\0")[: len(_OPENING)]
                if not line.strip() or (not line.endswith(b"\n") and _OPENING.startswith(start)):
                    continue
                row = None
            if fault := _fault(row):
                raise InputError(
                    f"{path}: line {number} {fault}; the file is left alone, so name another folder"
                )
            rows.append(row)
    return rows


def _fault(row: Any) -> str | None:
    format = row.get("format") if isinstance(row, dict) else None
    if not isinstance(format, dict) or format.get("name") != _FORMAT["name"]:
        return "is not a row of results"
    if format.get("version") != _FORMAT["version"]:
        return f"has version {format.get('version')}, which this release does not read"
    is_whole = (
        {*_OUTCOME, *_RECORD, "quantity", "options"} <= row.keys()
        and row["status"] in STATUSES
        and all(isinstance(row.get(key), str) for key in ("id", "fingerprint"))
        and isinstance(row.get("time_limit"), int | float)
    )
    return None if is_whole else "is damaged"
