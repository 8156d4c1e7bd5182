"""A theorem and its proof, put together from the steps that its certificate needs."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from ..certificate.checker import Verdict, check
from ..files import write_atomically
from ..presentation.report import Report
from . import notation
from .author import Author
from .lettering import distinct
from .markup import PROOF, Heading, Item, Verbatim, as_text

_CERTIFICATE = (
    "This is a file of witnesses, which the command hmd-exact verify checks in exact and ball "
    "arithmetic. It has the SHA-256 digest"
)


@dataclass(frozen=True)
class Proof:
    """`file` is the content of the certificate if the proof refers to it, and else None."""

    items: list[Item]
    file: bytes | None

    @classmethod
    def of(cls, verdict: Verdict, report: Report[Any], file: bytes) -> Proof:
        writer: type[Author[Any]] = resolve_name(f"{__package__}.{report.author}")
        author, items = writer(verdict, report.result.certificate, report), []
        if (small := author.small_certificate()) is not None:
            # Every witness that a proof shows has passed the checker, the small ones too.
            (checked := check(small)).field.radicals = verdict.field.radicals
            items = writer(checked, small, report).items()
        if not items or _refers(items):
            items = author.items()
        end = items.index(PROOF)
        items[end:end] = list(notation.conventions(items))
        if refers := _refers(items):
            items += [Heading("The certificate"), _CERTIFICATE, Verbatim(sha256(file).hexdigest())]
        return cls(distinct(items), file if refers else None)

    def text(self, *, latex: bool) -> str:
        if not latex:
            return as_text(self.items)
        from .latex import as_fragment  # It loads the parser library.

        return as_fragment(self.items)


def save(path: str | os.PathLike[str], proofs: Sequence[Proof]) -> None:
    """Write the proofs atomically: as a whole LaTeX document if the name ends in .tex."""
    if Path(path).suffix.lower() == ".tex":
        from .latex import as_document

        text = as_document([proof.items for proof in proofs])
    else:
        text = "\n\n".join(proof.text(latex=False) for proof in proofs)
    write_atomically(path, text + "\n")


def save_certificate_beside(path: str | os.PathLike[str], proof: Proof) -> Path | None:
    """Keep the certificate that a proof refers to, under a name that no other content gets."""
    if proof.file is None:
        return None
    folder = Path(path).parent if Path(os.path.realpath(path)).is_file() else Path()
    target = folder / f"certificate-{sha256(proof.file).hexdigest()[:16]}.json"
    write_atomically(target, proof.file)
    return target


def _refers(items: list[Item]) -> bool:
    return any("certificate" in item for item in items if isinstance(item, str))
