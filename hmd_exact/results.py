"""What the library returns. Every result is made from a certificate that the checker accepted."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, TypeVar

from .catalogue import PURPOSES, module_of
from .certificate.checker import Verdict
from .certificate.polytope.norm import NormProblem
from .certificate.problem import ArrayProblem
from .encoding import dumps
from .exact.tensor import Tensor
from .files import write_atomically
from .spelling.numbers import exact_text
from .spelling.reprs import fields_shown
from .symbolic import concise
from .symbolic.dependence import is_concise


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    """A certified enclosure lower ≤ value ≤ upper, and the value itself if it is known exactly.

    `quantity` is the command's name, and `certificate` is plain JSON data.
    `stopped` is None if the accuracy asked for was reached. Otherwise it says what ran out:
    "steps", "seconds", "precision" or "size" (the checker's limits). Or it is "witness", if none
    was found, or "interrupted". The enclosure is certified either way.
    `scaling` holds the matrices g of the point witness, if any. They act on the input as given.
    `caveats` names each convention of reading the input on which the answer may depend.

    F_θ has its exact `theta`. It and the G-stable rank have the `spectra` that give the lower
    bound. The checked witnesses put each within `spectra_error`, in the ℓ¹ norm, of that of one
    point of the moment polytope. That they are near an optimal point is not certified.
    """

    quantity: str
    lower: Fraction
    upper: Fraction
    exact: Fraction | None
    certificate: dict[str, Any] = field(hash=False)
    stopped: str | None = None
    scaling: tuple[Tensor, ...] | None = None
    caveats: tuple[str, ...] = field(default=(), compare=False)
    theta: tuple[Fraction, ...] | None = field(default=None, compare=False)
    spectra: tuple[tuple[Fraction, ...], ...] | None = field(default=None, compare=False)
    spectra_error: Fraction | None = field(default=None, compare=False)

    def __float__(self) -> float:
        """The exact value, or the middle of an enclosure that is as narrow as was asked for."""
        if self.exact is not None:
            return float(self.exact)
        # One digit is the least that a search can be asked for.
        if (self.upper - self.lower) * (10**15 if self.stopped else 10) > abs(self.upper):
            raise ValueError(f"{self!r} is too wide for one number: use its lower and upper")
        return float((self.lower + self.upper) / 2)

    def __int__(self) -> int:
        if self.exact is None or self.exact.denominator != 1:
            raise ValueError(f"{self!r} is not proved to be an integer")
        return self.exact.numerator

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the certificate, atomically."""
        write_atomically(path, dumps(self.certificate) + "\n")

    def explain(self, *, latex: bool = False) -> str:
        """The theorem and its proof, as text or for a LaTeX document that loads amsmath."""
        return module_of(self.quantity).QUANTITY.proof(self.certificate).text(latex=latex)

    def _repr_html_(self) -> str:
        return module_of(self.quantity).QUANTITY.report_on(self).as_html()

    def __repr__(self) -> str:
        return f"<{'; caveat: '.join([self._summary(), *self.caveats])}>"

    def _summary(self) -> str:
        if self.exact is not None:
            return f"{self.quantity} = {exact_text(self.exact)}, certified"
        lower, upper = map(exact_text, (self.lower, self.upper))
        return f"{self.quantity} in [{lower}, {upper}], certified"


@dataclass(frozen=True)
class ConciseVerdict:
    """Whether an input is semistable, or scalable, in the smallest shape that holds it."""

    shape: tuple[int, ...]
    verdict: bool | None


def concise_verdict(verdict: Verdict) -> ConciseVerdict | None:
    """None if the input is concise already, or the certificate does not reduce it that far."""
    problem, reduction = verdict.problem, verdict.evidence.reduction
    assert isinstance(problem, NormProblem) and reduction is not None
    if reduction.dims == problem.dims or not is_concise(reduction):
        return None
    found = problem.semistable(verdict.lower, verdict.upper, reduction.dims)
    return ConciseVerdict(tuple(reduction.shape), found)


@dataclass(frozen=True)
class Subgroup:
    """λ(t) = h⁻¹·diag(t^a)·h in each factor. It has determinant 1, and λ(t)·T → 0 as t → 0."""

    bases: tuple[Tensor, ...]
    exponents: tuple[tuple[int, ...], ...]

    __repr__ = fields_shown


def destabilising_subgroup(verdict: Verdict) -> Subgroup | None:
    problem, evidence = verdict.problem, verdict.evidence
    assert isinstance(problem, ArrayProblem)
    assert evidence.reduction is not None and evidence.cut is not None
    found = concise.subgroup(problem, evidence.reduction, evidence.cut)
    return found and Subgroup(tuple(found[0]), tuple(map(tuple, found[1])))


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a search. `result` holds the certified enclosure reached by then."""

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result


Found = TypeVar("Found", bound=Result)


def finished(search: Callable[[], Result], finish: Callable[[Any], Found]) -> Found:
    """`finish` of the search's result. It is applied to that of an interrupted search too."""
    try:
        result = search()
    except Interrupted as interruption:
        raise Interrupted(finish(interruption.result)) from None
    return finish(result)


def __getattr__(name: str) -> Any:
    """Pickles of version 0.1.0 look here for the classes that each quantity's module defines."""
    for module in map(module_of, PURPOSES) if name[0].isupper() else ():
        if isinstance(found := vars(module).get(name), type):
            return found
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
