"""The weight programs for a large support: solved in doubles, and refined on the tight rows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from math import lcm

import numpy as np
from flint import arb, fmpq
from scipy import sparse

from ...budget import Budget
from ...descent.arithmetic import Array
from ...descent.dyadic import fixed_point
from ...descent.fixed_point import floats
from ...exact.arb_precision import workprec
from ...spelling.numbers import simplest_between
from ..witnesses.programs import Optimum, cover_optimum, cover_prices, entropy_optimum, norm_optimum
from . import interior_point
from .constraints import SparseLayout
from .interior_point import Constraints, Cost, InteriorPoint
from .tight_rows import Marginals, Refinement, nearest_solution, times

_MOST_REPAIRS = 8
_LOG_CEILING = 256


def constraints(layout: SparseLayout, level: int, bounded: Sequence[int] = ()) -> Constraints:
    """w(ω) ≥ level on the support, and then w ≥ 0 for the `bounded` groups."""
    signs = sparse.eye_array(len(layout.sizes), format="csr")[list(bounded)]
    return Constraints(
        sparse.vstack([layout.matrix, signs], format="csr"),
        np.repeat([float(level), 0.0], [len(layout.counts), len(bounded)]),
        np.concatenate([layout.counts, np.array(layout.sizes)[list(bounded)]]),
    )


def norm_weights(layout: SparseLayout, budget: Budget) -> Optimum[SparseLayout]:
    given, sizes = constraints(layout, 1), np.array(layout.sizes)
    mass = sizes.sum() / layout.action.order**2
    found = interior_point.solve(given, Cost(0.0 * sizes, lambda _: 1.0 * sizes), mass, budget)
    weights = _on_tight_rows(given, found, [fmpq(0)] * len(sizes), sizes, budget)
    return _with_multipliers(norm_optimum(layout, weights), found)


def cover_weights(
    layout: SparseLayout, alpha: Sequence[fmpq], budget: Budget
) -> Optimum[SparseLayout]:
    prices = cover_prices(alpha, layout.support.dims)
    costs = [prices[f] * n for f, n in zip(layout.factors, layout.sizes, strict=True)]
    given = constraints(layout, 1, range(len(costs)))
    found = linear_iterate(given, [cost / min(alpha) for cost in costs], budget)
    return cover_optimum(layout, prices, exact_weights(given, found, budget))


def linear_iterate(given: Constraints, costs: Sequence[fmpq], budget: Budget) -> InteriorPoint:
    marginals = np.array([float(cost) for cost in costs])
    mass = marginals.sum() / given.matrix.sum(axis=1).max()
    return interior_point.solve(given, Cost(marginals, np.zeros_like), mass, budget)


def exact_weights(given: Constraints, found: InteriorPoint, budget: Budget) -> list[fmpq]:
    """Exact weights near those of a linear program, with the same rows tight."""
    # The weights may move this far and leave the other rows loose, so short ones can be chosen.
    least = found.slacks[~found.is_tight].min(initial=1.0)
    room = rational(least / 16 / given.matrix.sum(axis=1).max())
    centre = [simplest_between(w - room, w + room) for w in map(rational, found.weights)]
    return _on_tight_rows(given, found, centre, np.ones(len(centre), int), budget)


def _on_tight_rows(
    given: Constraints, found: InteriorPoint, centre: list[fmpq], sizes: Array, budget: Budget
) -> list[fmpq]:
    """The nearest weights to the centre that keep the tight rows so, or else the doubles."""
    is_tight, levels = found.is_tight, given.levels.astype(int).astype(object)
    for _ in range(_MOST_REPAIRS):
        weights = nearest_solution(given.matrix[is_tight], levels[is_tight], centre, sizes, budget)
        if weights is None:
            break
        numerators, denominator = over_common_denominator(weights)
        if not (is_short := times(given.matrix, numerators) < levels * denominator).any():
            return weights
        is_tight = is_tight | is_short
    return list(map(rational, found.weights))


def over_common_denominator(values: Sequence[fmpq]) -> tuple[Array, int]:
    denominator = lcm(*{int(x.q) for x in values})
    return np.array([int(x.p) * (denominator // int(x.q)) for x in values], object), denominator


def entropy_weights(
    layout: SparseLayout, theta: Sequence[fmpq], bits: int, budget: Budget
) -> Optimum[SparseLayout]:
    masses = layout.action.masses
    active = [group for group, factor in enumerate(layout.factors) if theta[factor] > 0]
    factors = [layout.factors[group] for group in active]
    rates = [theta[factor] / masses[factor] for factor in factors]
    counts = [layout.sizes[group] * masses[layout.factors[group]] for group in active]
    given = constraints(layout, 0)
    given = replace(given, matrix=given.matrix[:, active])
    rate, count = np.array([max(float(x), 1e-100) for x in rates]), np.array(counts, float)
    cost = Cost(0 * count, lambda q: q / rate, lambda q: rate * np.log(q / count))
    mass = np.exp(np.dot([float(x) for x in theta], np.log(layout.support.dims)))
    found = interior_point.solve(given, cost, mass, budget)

    def marginals(weights: Array, bits: int) -> Array:
        with workprec(bits + 32):
            triples = zip(weights, rates, counts, strict=True)
            # A step that overshoots must not ask for a number of astronomic length.
            values = (n * (arb((w, -bits)) / r).min(_LOG_CEILING).exp() for w, r, n in triples)
            return np.array([fixed_point(x, bits) for x in values], object)

    refined = dict(zip(active, _refined(given, found, cost, marginals, bits, budget), strict=True))
    weights = [refined.get(group, fmpq(0)) for group in range(len(layout.sizes))]
    return _with_multipliers(entropy_optimum(layout, theta, weights, bits + 32), found)


def _refined(
    given: Constraints,
    found: InteriorPoint,
    cost: Cost,
    marginals: Marginals,
    bits: int,
    budget: Budget,
) -> list[fmpq]:
    """The weights to so many bits, or as they are in doubles if the tight rows are not found."""
    matrix, is_tight = given.matrix, found.is_tight.copy()
    slopes = cost.slopes(found.multipliers @ matrix)
    # A weight with a tiny eigenvalue falls until a row stops it, whose multiplier is as tiny.
    columns = matrix.T.tocsr()
    for group in np.flatnonzero(is_tight @ matrix == 0):
        rows = columns[[group]].indices
        is_tight[rows[found.slacks[rows].argmin()]] = True
    for _ in range(_MOST_REPAIRS):
        budget.tick()
        start = found.weights, found.multipliers[is_tight]
        refinement = Refinement(matrix[is_tight], 0, marginals, slopes, start, budget)
        if not refinement.reach(bits):
            break
        is_short = floats(times(matrix, refinement.weights), refinement.bits - bits) < -16
        if not (is_short & ~is_tight).any():
            return refinement.approximation(bits)
        is_tight |= is_short
    return list(map(rational, found.weights))


def _with_multipliers(
    optimum: Optimum[SparseLayout], found: InteriorPoint
) -> Optimum[SparseLayout]:
    return replace(optimum, multipliers=found.multipliers, uses_all=found.slacks.max() < 1e-9)


def rational(value: float) -> fmpq:
    return fmpq(*value.as_integer_ratio())
