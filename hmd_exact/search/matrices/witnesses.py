"""The witnesses of a matrix scaling, as the JSON of a certificate."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from math import floor

import numpy as np
from flint import arb

from ...certificate.matrices.scaling import SIDES
from ...descent.arithmetic import Array
from ...exact.tensor import Tensor
from ...symbolic import encoding
from ...symbolic.encoding import Json
from .flows import Balance


def of_support(balance: Balance, shape: tuple[int, ...], used: Sequence[Array]) -> Json:
    """The flow, and a Hall set unless the matrix is exactly scalable."""
    support, flow, (height, width) = balance.support, balance.flow, shape
    # The zero rows and those with more than the uniform load violate Hall's condition the most.
    content = (balance.demand * width <= balance.supply * height)[: support.height]
    hall_set = np.setdiff1d(np.arange(height), used[0][content]).tolist()
    if not hall_set and balance.inside.all():
        flow = balance.positive_flow()
    elif not hall_set:
        hall_set = sorted(used[0][balance.tight_rows()].tolist())
    positions = (used[0][support.rows] * width + used[1][support.cols])[flow > 0]
    sparse = positions.tolist() if len(positions) < height * width else None
    tensor = Tensor(shape, flow[flow > 0].tolist(), positions=sparse)
    return {"flow": encoding.array(tensor), "hall_set": hall_set or None}


def of_scaling(
    matrix: Tensor, factors: tuple[Array, Array], used: Sequence[Array], digits: int
) -> Json:
    """The factors for the matrix as given, from those for its numerators. A zero line gets 1."""
    rows, cols = factors[0] * matrix.denominator, factors[1]
    # Only the products matter, so the two sides are centred on each other.
    centres = [np.mean([_magnitude(x) for x in side]) for side in (rows, cols)]
    shift = arb(10) ** round((centres[1] - centres[0]) / 2)
    sides = zip(SIDES, (rows * shift, cols / shift), used, matrix.shape, strict=True)
    return {name: _decimals(side, places, size, digits) for name, side, places, size in sides}


def _decimals(factors: Iterable[arb], places: Array, size: int, digits: int) -> Json:
    mantissas, exponents = [1] * size, [0] * size
    for place, factor in zip(places.tolist(), factors, strict=True):
        exponents[place] = floor(_magnitude(factor)) - digits + 1
        scaled = factor / arb(10) ** exponents[place] + 0.5
        mantissas[place] = int(scaled.mid().floor().unique_fmpz())
    return {"mantissas": encoding.integers(mantissas), "exponents": exponents}


def _magnitude(factor: arb) -> float:
    """log₁₀ of the factor, less at most 0.31."""
    mantissa, exponent = factor.mid().man_exp()
    return int(mantissa.bit_length() - 1 + exponent) * 0.3010299956639812
