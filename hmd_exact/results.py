"""What the library returns. Every result is made from a certificate that the checker accepted."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import Any

from .exact.tensor import Tensor
from .files import write_atomically
from .symbolic.encoding import dumps
from .symbolic.numbers import exact_text


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    """A certified enclosure lower ≤ value ≤ upper, and the value itself if it is known exactly.

    `stopped` is None if the accuracy asked for was reached. Otherwise it says what ran out:
    "steps", "seconds", "precision" or "size" (the checker's limits), or is "interrupted". The
    enclosure is certified either way.
    `scaling` holds the matrices g of the point witness, which act on the input as given.
    """

    quantity: str
    lower: Fraction
    upper: Fraction
    exact: Fraction | None
    certificate: dict[str, Any] = field(hash=False)
    stopped: str | None = None
    scaling: tuple[Tensor, ...] | None = None

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the certificate, atomically."""
        write_atomically(path, dumps(self.certificate) + "\n")

    def explain(self, *, latex: bool = False) -> str:
        """The proof written out for a reader, as text or for a LaTeX document with amsmath."""
        from .certificate.verify import check
        from .presentation.explanation import explanation
        from .solver.outcome import result_of

        verdict = check(self.certificate)
        return explanation(verdict, result_of(verdict, self.certificate), latex=latex)

    def _repr_html_(self) -> str:
        from .presentation.notebook import as_html

        return as_html(self)

    def __repr__(self) -> str:
        if self.exact is not None:
            return f"<{self.quantity} = {exact_text(self.exact)}, certified>"
        return (
            f"<{self.quantity} in [{exact_text(self.lower)}, {exact_text(self.upper)}], certified>"
        )


@dataclass(frozen=True, kw_only=True, repr=False)
class NcrkResult(Result):
    """The rows of `shrunk_subspace` span a U with dim U − dim ΣAᵢU ≥ columns − upper.

    It is None when the entries are not linear, and may be when the rank is full or undecided.
    """

    shrunk_subspace: Tensor | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
class IdentityResult(Result):
    """The enclosure is of the rank of LHS − RHS: 0 if the identity `holds`, and 1 if it does not.

    `holds` is None if the search stopped before either was proved.
    """

    holds: bool | None

    def __bool__(self) -> bool:
        raise TypeError("an identity may hold, fail or be undecided: test result.holds")

    def __repr__(self) -> str:
        if self.holds is None:
            return "<identity undecided>"
        return f"<identity {'holds' if self.holds else 'does not hold'}, certified>"


@dataclass(frozen=True)
class Subgroup:
    """λ(t) = h⁻¹·diag(t^a)·h in each factor. It has determinant 1, and λ(t)·T → 0 as t → 0."""

    bases: tuple[Tensor, ...]
    exponents: tuple[tuple[int, ...], ...]


@dataclass(frozen=True, kw_only=True, repr=False)
class MinNormResult(Result):
    """`point` is the minimiser and `semistable` the verdict. Each is None if it is not proved."""

    point: tuple[tuple[Fraction, ...], ...] | None
    semistable: bool | None
    destabilising_subgroup: Subgroup | None


@dataclass(frozen=True, kw_only=True, repr=False)
class SliceRankResult(Result):
    """F_θ is at most `upper` for this `theta`."""

    theta: tuple[Fraction, ...]


@dataclass(frozen=True, kw_only=True, repr=False)
class ScalingResult(Result):
    """The enclosure is of min ‖p − uniform‖², which is zero exactly when the input is `scalable`.

    Under `scaling`, every marginal is within `error` of uniform in the trace norm.
    """

    scalable: bool | None
    error: Fraction
    destabilising_subgroup: Subgroup | None


@dataclass(frozen=True)
class HallSet:
    """Some `rows` of a matrix, and the `columns` in which they have nonzero entries, from 0."""

    rows: tuple[int, ...]
    columns: tuple[int, ...]


@dataclass(frozen=True, kw_only=True, repr=False)
class MatrixScalingResult(Result):
    """The enclosure is of the largest exp((H(p) + H(q))/2) that a scaling's marginals approach.

    `verdict` is "exact", "limit" or "unscalable", or None if undecided. Under the factors, both
    marginals are within `error` of uniform in the ℓ¹ norm.
    """

    scalable: bool | None
    verdict: str | None
    hall_set: HallSet | None
    error: Fraction
    row_factors: tuple[Decimal, ...]
    column_factors: tuple[Decimal, ...]


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a search. `result` holds the certified enclosure reached by then."""

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result
