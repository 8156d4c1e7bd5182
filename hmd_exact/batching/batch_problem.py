"""A problem of a batch, and the job that carries it to a worker with no files of its own."""

from __future__ import annotations

from base64 import b64encode
from dataclasses import dataclass, field
from pathlib import Path

from ..certificate.matrix_scaling.sums import SIDES
from ..encoding import Json
from ..errors import InputError
from ..formats.input_limits import check_bytes
from .keywords import DEFAULT_TIME_LIMIT


@dataclass(frozen=True)
class BatchProblem:
    """The input is a text or files. `fault` says why the problem cannot be posed at all.

    `notes` are from reading a Python object, which the worker gets only as text.
    """

    id: str
    quantity: str | None = None
    options: Json = field(default_factory=dict)
    input: str | tuple[Path, ...] = ""
    fault: str | None = None
    notes: tuple[str, ...] = ()

    def job(self) -> Json:
        """All that the answer depends on, as JSON data, and the time limit."""
        options = dict(self.options)
        usual = max(DEFAULT_TIME_LIMIT, 2 * options.get("max_seconds", 0))
        limit = options.pop("time_limit", usual)
        job = {"quantity": self.quantity, "options": options, "time_limit": limit}
        # A fingerprint sorts all keys, but a matrix without labels takes its sums in their order.
        if labels := [list(x) for x in map(options.get, SIDES) if isinstance(x, dict)]:
            job["labels"] = labels
        if self.fault is not None:
            return job | {"fault": self.fault}
        if isinstance(self.input, str):
            return job | {"text": self.input}
        try:
            return job | {"files": [[path.name, _content(path)] for path in self.input]}
        except InputError as error:
            return job | {"fault": str(error)}


def _content(path: Path) -> str:
    try:
        check_bytes(path.stat().st_size)
        if not path.is_file():
            raise InputError("it is not a regular file")
        return b64encode(path.read_bytes()).decode()
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot read {path}: {cause}") from None
