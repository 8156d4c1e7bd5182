"""The spectra at which a maximum over the moment polytope was found."""

from __future__ import annotations

from fractions import Fraction

from flint import fmpq

from ..certificate.checker import Verdict
from ..certificate.document import Node
from ..certificate.problem import ArrayProblem
from ..encoding import Json
from ..results import Result
from ..spelling.numbers import places_for, to_fraction, to_fractions

_FEWEST_PLACES = 17


def result_with_spectra(verdict: Verdict, root: Node, common: Json) -> Result:
    """The spectra are the diagonals of the marginals that prove the lower bound, as decimals.

    In the ℓ¹ norm, a spectrum is as close to the diagonal as the matrices are in the trace norm.
    """
    problem, evidence = verdict.problem, verdict.evidence
    assert isinstance(problem, ArrayProblem)
    point, theta = evidence.point, root["problem"]["parameters"]["theta"]
    if point is None:  # The tensor is zero.
        return Result(**common)
    if evidence.distribution and evidence.lowers["distribution"] == evidence.lower:
        point = evidence.distribution.point
    width = verdict.upper - verdict.lower
    unit = 10 ** max(_FEWEST_PLACES, places_for(width) if width else 0)
    spectra, error = [], fmpq(0)
    for marginal, mass, dim in zip(point, problem.action.masses, problem.dims, strict=True):
        rounded = [fmpq((mass * x * unit).round(), unit) for x in marginal.diagonal]
        error = max(error, mass * marginal.distance_above([x / mass for x in rounded]))
        zeros = (Fraction(0),) * (dim - len(rounded))
        spectra.append(to_fractions(sorted(rounded, reverse=True)) + zeros)
    return Result(
        **common,
        theta=to_fractions(theta.rationals()) if theta else None,
        spectra=tuple(spectra),
        spectra_error=to_fraction(fmpq((error * unit).ceil(), unit)),
    )
