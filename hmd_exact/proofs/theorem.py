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
from .markup import END_OF_PROOF, Heading, Item, Reference, Verbatim, as_text
from .plan import plan_for
from .references import REFERENCES

_CERTIFICATE = (
    "The command hmd-exact verify checks it, in exact and ball arithmetic. It is the file with "
    "this SHA-256:"
)


@dataclass(frozen=True)
class Proof:
    """`file` is the content of the certificate if the proof refers to it, and else None."""

    items: list[Item]
    file: bytes | None

    @classmethod
    def of(cls, verdict: Verdict, report: Report[Any], file: bytes) -> Proof:
        writer: type[Author[Any]] = resolve_name(f"{__package__}.{report.author}")
        author, items = writer(plan_for(verdict, report.result.certificate, report)), []
        if (small := author.small_certificate()) is not None:
            # Every witness that a proof shows has passed the checker, the small ones too.
            (checked := check(small)).field.radicals = verdict.field.radicals
            items = _items(writer(plan_for(checked, small, report)))
        if not items or _cites(items, "certificate"):
            items = _items(author)
        end = items.index(Heading("Proof"))
        items[end:end] = list(notation.conventions(items))
        if refers := _cites(items, "certificate"):
            items += [Heading("The certificate"), _CERTIFICATE, Verbatim(sha256(file).hexdigest())]
        cited = [label for label in REFERENCES if _cites(items, f"[{label}]")]
        items += [Heading("References")] * bool(cited)
        items += [Reference(label, REFERENCES[label]) for label in cited]
        return cls(items, file if refers else None)

    def text(self, *, latex: bool) -> str:
        if not latex:
            return as_text(self.items)
        from .latex import as_latex  # It loads the parser library.

        return as_latex(self.items)


def save(path: str | os.PathLike[str], proofs: Sequence[Proof]) -> None:
    """Write the proofs atomically: as a whole LaTeX document if the name ends in .tex."""
    latex = Path(path).suffix.lower() == ".tex"
    text = "\n\n".join(proof.text(latex=latex) for proof in proofs)
    if latex:
        from .latex import as_document

        text = as_document(text)
    write_atomically(path, text + "\n")


def save_certificate_beside(path: str | os.PathLike[str], proof: Proof) -> Path | None:
    """Keep the certificate that a proof refers to, under a name that no other content gets."""
    if proof.file is None:
        return None
    folder = Path(path).parent if Path(os.path.realpath(path)).is_file() else Path()
    target = folder / f"certificate-{sha256(proof.file).hexdigest()[:16]}.json"
    write_atomically(target, proof.file)
    return target


def _cites(items: list[Item], word: str) -> bool:
    return any(word in item for item in items if isinstance(item, str))


def _items(author: Author[Any]) -> list[Item]:
    is_zero = "zero tensor" in author.plan.verdict.evidence.lowers
    steps = ["The value at zero is $0$ by definition."] if is_zero else author.steps()
    theorem = Heading("Theorem"), *author.setting(), *author.statement()
    return [*theorem, Heading("Proof"), *steps, END_OF_PROOF]
