"""Saving a search and taking it up again.

A checkpoint is a certificate of the enclosure so far, with the latest iterate beside it. It is
trusted no more than any other file: its witnesses are checked, and the iterate is only a start.
"""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from ... import encoding
from ...certificate.checker import Verdict, check, read_problem
from ...certificate.document import Node, read_file
from ...certificate.limits import CertificateError
from ...certificate.problem import Problem
from ...certificate.reduction import Reduction, require_invertible
from ...encoding import Json
from ...errors import InputError
from ...exact.matrix import RingMatrix
from ...exact.sparse import dense
from ...files import write_atomically
from ..settings import Settings
from ..witnesses.capacity_cut import CapacityCut
from .run import Run

FORMAT_NAME = "hmd-exact-checkpoint"
FORMAT_VERSION = 1


def save(path: str | os.PathLike[str], run: Run, certificate: Json) -> None:
    iterate = None if run.latest is None else encoding.matrices(run.latest())
    write(path, run.settings, run.latest_step, iterate, certificate)


def write(
    path: str | os.PathLike[str], settings: Settings, step: int, iterate: object, certificate: Json
) -> None:
    document = {
        "format": {"name": FORMAT_NAME, "version": FORMAT_VERSION},
        "schedule": _schedule(settings),
        "step": step,
        "iterate": iterate,
        "certificate": certificate,
    }
    write_atomically(path, encoding.dumps(document) + "\n")


@dataclass(frozen=True)
class Checkpoint:
    verdict: Verdict
    reduction: Reduction
    witnesses: Node
    step: int
    iterate: list[RingMatrix] | None

    def restore(self, run: Run) -> None:
        """Put a new run on this checkpoint's reduction where the saved one was."""
        evidence, iterate, node = self.verdict.evidence, self.iterate, self.witnesses["cut"]
        assert evidence.scaling is not None and evidence.cut is not None
        chosen = self.witnesses["theta"]
        theta = chosen.rationals(len(run.theta)) if chosen else run.theta
        run.ledger.offer_point(evidence.scaling)
        if evidence.distribution is not None:
            run.ledger.offer_distribution(evidence.distribution)
        if evidence.cut.kind == "flag":
            run.ledger.offer_cut(evidence.cut, theta)
        else:
            exponents = [row.integers() for row in node["exponents"].items()]
            capacity = CapacityCut(evidence.cut, exponents, node["scale"].rational())
            run.ledger.offer_cut(capacity, theta)
        run.budget.skip(self.step)
        if iterate is not None:
            run.reach(lambda: iterate)


@contextmanager
def opened(path: str | os.PathLike[str], problem: Problem) -> Iterator[tuple[Node, Node, int]]:
    """The document, its witnesses and its step. A refusal in reading them is an InputError."""
    try:
        root = Node(read_file(path))
        root["format"]["name"].choice([FORMAT_NAME])
        version, certificate = root["format"]["version"], root["certificate"]
        version.require(
            version.integer(1) == FORMAT_VERSION, "is newer than this hmd-exact can read"
        )
        saved, field = read_problem(certificate["problem"])
        certificate.require(saved == problem, "is about another input, quantity or parameter")
        yield root, certificate["witnesses"].over(field), root["step"].integer(0, 1 << 62)
    except OSError as error:
        raise InputError(f"cannot resume from {path}: {error.strerror}") from None
    except CertificateError as error:
        raise InputError(f"cannot resume from {path}: {error}") from None


def load(path: str | os.PathLike[str], problem: Problem, settings: Settings) -> Checkpoint:
    with opened(path, problem) as (root, witnesses, step):
        return _read(root, witnesses, step, settings)


def _read(root: Node, witnesses: Node, step: int, settings: Settings) -> Checkpoint:
    verdict = check(root["certificate"].value)
    if (reduction := verdict.evidence.reduction) is None:
        root["certificate"].refuse("is not that of a descent")
    # Any iterate is a good start, but a theorem's conclusion needs all of its own steps.
    if settings.schedule == "theorem" and root["schedule"].value != _schedule(settings):
        root["schedule"].refuse("is not this theorem's schedule at this ε")
    iterate = None
    if node := root["iterate"]:
        reduction.require_room(0)
        pairs = zip(node.matrices(reduction.dims), reduction.dims, strict=True)
        iterate = [dense(g) if g else RingMatrix.identity(dim) for g, dim in pairs]
        reduction.require_room(reduction.action.order * max(g.bits() for g in iterate))
        require_invertible(iterate, node.path)
        fits = not reduction.block.matrix.is_real or all(g.is_real for g in iterate)
        node.require(fits, "must be real, as the input is")
    return Checkpoint(verdict, reduction, witnesses, step, iterate)


def _schedule(settings: Settings) -> str:
    return f"theorem at {settings.epsilon}" if settings.schedule == "theorem" else "adaptive"
