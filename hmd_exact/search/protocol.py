"""What every search offers to the driver, and what it gets in return."""

from __future__ import annotations

import time
from abc import ABC, abstractmethod
from typing import Generic

import flint

from ..budget import Budget
from ..certificate.checker import FORMAT_NAME, version_for
from ..encoding import Json, Posed, Statement
from ..version import __version__
from . import checkpoint
from .settings import Progress, Settings

CHECKPOINT_SECONDS = 30.0


class Search(ABC, Generic[Posed]):
    """The driver calls `guess`, and if that fails `prepare`, `run` and `certificate`.

    A search may be stopped anywhere in `guess` or `run`, by its budget or by Ctrl-C. So it replaces
    each witness in one assignment.
    """

    def __init__(
        self, statement: Statement[Posed], settings: Settings, budget: Budget | None = None
    ) -> None:
        self.statement, self.problem, self.settings = statement, statement.problem, settings
        self.budget = budget or settings.budget()
        self._due = time.monotonic() + CHECKPOINT_SECONDS

    def guess(self) -> Json | None:
        """A certificate that costs little and that the checker will probably accept."""
        return None

    @abstractmethod
    def prepare(self) -> None:
        """Start, or resume from a checkpoint. From here on a certificate can be made at any moment.

        If the budget is then `stopped`, the search is not run.
        """

    @abstractmethod
    def run(self) -> None:
        """Raises Stopped if it falls short."""

    @abstractmethod
    def certificate(self) -> Json:
        """That of the best witnesses so far."""

    @abstractmethod
    def progress(self) -> Progress:
        """How far it has come."""

    def is_answered(self) -> bool:
        """Whether a search that was stopped has what was asked for all the same."""
        return False

    def weaken(self) -> bool:
        """Give up a part of a certificate that is too large to check. Returns whether it could."""
        return False

    def caveats(self) -> tuple[str, ...]:
        """Those of the input that bear on what was found."""
        return self.statement.given.origin.caveats

    def position(self) -> tuple[int, object]:
        """The step and the iterate, as JSON, that a checkpoint holds beside the certificate."""
        return self.budget.steps, None

    def document(self, claim: Json, witnesses: Json, rounding: Json | None, **run: object) -> Json:
        """A certificate with these parts. `run` tells how it was found, and is never trusted."""
        problem = self.statement.encoded()
        versions = {"hmd-exact": __version__, "python-flint": flint.__version__}
        return {
            "format": {"name": FORMAT_NAME, "version": version_for(problem, witnesses)},
            "problem": problem,
            "claim": claim,
            "witnesses": witnesses,
            "rounding": rounding,
            "run": run | {"versions": versions},
        }

    def report(self) -> None:
        if self.settings.progress is not None:
            self.settings.progress(self.progress())

    def saved_certificate(self) -> Json:
        """The certificate, which also goes into the checkpoint if there is one."""
        certificate = self.certificate()
        if (path := self.settings.checkpoint) is not None:
            checkpoint.write(path, self.settings, *self.position(), certificate)
        return certificate

    def save_when_due(self) -> None:
        if self.settings.checkpoint is not None and time.monotonic() >= self._due:
            self.saved_certificate()
            self._due = time.monotonic() + CHECKPOINT_SECONDS
