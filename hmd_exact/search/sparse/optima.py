"""The best weights for a large support: the programs of `witnesses.weights`, from doubles."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import lcm

import numpy as np
from flint import arb, fmpq
from scipy import sparse

from ...certificate.balls import below
from ...descent.arithmetic import Array
from ...descent.dyadic import fixed_point
from ...descent.fixed_point import floats
from ...exact.arb_precision import workprec
from ...spelling.numbers import simplest_between
from ..settings import Budget
from . import interior_point
from .constraints import WeightProgram
from .interior_point import Constraints, Cost, InteriorPoint
from .tight_rows import Marginals, Refinement, nearest_solution, times

_MOST_REPAIRS = 8
_LOG_CEILING = 256


@dataclass(frozen=True)
class Optimum:
    """One weight for each group, and the lower bound `value` that they give on the objective.

    If the basis is optimal, the minimiser's eigenvalues are `spectrum`. Those of the `capped`
    groups may be less, and those of the `ignored` ones anything. The multipliers of `iterate` are
    a distribution on the rows with about these marginals.
    """

    program: WeightProgram
    weights: list[fmpq]
    value: fmpq
    spectrum: list[fmpq]
    capped: Sequence[int] = ()
    ignored: Sequence[int] = ()
    iterate: InteriorPoint | None = None

    @property
    def uses_all(self) -> bool:
        """Whether that distribution is positive on the whole support."""
        return self.iterate is not None and bool(self.iterate.slacks.max() < 1e-9)


def constraints(program: WeightProgram, level: int, bounded: Sequence[int] = ()) -> Constraints:
    """w(ω) ≥ level on the support, and then w ≥ 0 for the `bounded` groups."""
    signs = sparse.eye_array(len(program.sizes), format="csr")[list(bounded)]
    return Constraints(
        sparse.vstack([program.matrix, signs], format="csr"),
        np.repeat([float(level), 0.0], [len(program.counts), len(bounded)]),
        np.concatenate([program.counts, np.array(program.sizes)[list(bounded)]]),
    )


def norm_optimum(program: WeightProgram, budget: Budget) -> Optimum:
    """Minimise ‖w‖² subject to w(ω) ≥ 1. The objective is ½‖p‖²."""
    given, sizes = constraints(program, 1), np.array(program.sizes)
    mass = sizes.sum() / program.action.order**2
    found = interior_point.solve(given, Cost(0.0 * sizes, lambda _: 1.0 * sizes), mass, budget)
    weights = _on_tight_rows(given, found, [fmpq(0)] * len(sizes), sizes, budget)
    norm = sum((n * w * w for n, w in zip(program.sizes, weights, strict=True)), fmpq(0))
    spectrum = [max(w, fmpq(0)) / norm for w in weights]
    return Optimum(program, spectrum, 1 / (2 * norm), spectrum, iterate=found)


def cover_optimum(program: WeightProgram, alpha: Sequence[fmpq], budget: Budget) -> Optimum:
    """Minimise Σ α·w subject to w(ω) ≥ 1 and w ≥ 0. The objective is max p/α."""
    # An α above the trivial bound on the rank never binds, so it may as well be that small.
    ceiling = 2 * min(a * dim for a, dim in zip(alpha, program.support.dims, strict=True))
    prices = [min(alpha[factor], ceiling) for factor in program.factors]
    costs = [price * n for price, n in zip(prices, program.sizes, strict=True)]
    given = constraints(program, 1, range(len(costs)))
    found = linear_iterate(given, [cost / min(alpha) for cost in costs], budget)
    weights = exact_weights(given, found, budget)
    total = sum((cost * w for cost, w in zip(costs, weights, strict=True)), fmpq(0))
    capped = [group for group, w in enumerate(weights) if w == 0]
    return Optimum(program, weights, 1 / total, [price / total for price in prices], capped)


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
        wanted = list(map(fmpq, levels[is_tight]))
        weights = nearest_solution(given.matrix[is_tight], wanted, centre, sizes, budget)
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


def entropy_optimum(
    program: WeightProgram, theta: Sequence[fmpq], bits: int, budget: Budget
) -> Optimum:
    """Minimise Σ θ·Σ exp(mass·w/θ) subject to w(ω) ≥ 0. The objective is −Σ θ·H(p/mass)."""
    masses = program.action.masses
    active = [group for group, factor in enumerate(program.factors) if theta[factor] > 0]
    factors = [program.factors[group] for group in active]
    rates = [theta[factor] / masses[factor] for factor in factors]
    counts = [program.sizes[group] * masses[program.factors[group]] for group in active]
    given = constraints(program, 0)
    given = replace(given, matrix=given.matrix[:, active])
    rate, count = np.array([max(float(x), 1e-100) for x in rates]), np.array(counts, float)
    cost = Cost(0 * count, lambda q: q / rate, lambda q: rate * np.log(q / count))
    mass = np.exp(np.dot([float(x) for x in theta], np.log(program.support.dims)))
    found = interior_point.solve(given, cost, mass, budget)

    def marginals(weights: Array, bits: int) -> Array:
        with workprec(bits + 32):
            triples = zip(weights, rates, counts, strict=True)
            # A step that overshoots must not ask for a number of astronomic length.
            values = (n * (arb((w, -bits)) / r).min(_LOG_CEILING).exp() for w, r, n in triples)
            return np.array([fixed_point(x, bits) for x in values], object)

    weights = dict(zip(active, _refined(given, found, cost, marginals, bits, budget), strict=True))
    return _entropy_optimum(program, theta, weights, bits, found)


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
        refinement = Refinement(matrix[is_tight], None, marginals, slopes, start, budget)
        if not refinement.reach(bits):
            break
        is_short = floats(times(matrix, refinement.weights), refinement.bits - bits) < -16
        if not (is_short & ~is_tight).any():
            return refinement.approximation(bits)
        is_tight |= is_short
    return list(map(rational, found.weights))


def _entropy_optimum(
    program: WeightProgram,
    theta: Sequence[fmpq],
    weights: dict[int, fmpq],
    bits: int,
    found: InteriorPoint,
) -> Optimum:
    masses, groups = program.action.masses, range(len(program.sizes))
    with workprec(bits + 32):
        terms, totals = [arb(0)] * len(groups), [arb(0)] * len(masses)
        for group, w in weights.items():
            factor = program.factors[group]
            terms[group] = arb(masses[factor] * w / theta[factor]).exp()
            totals[factor] += program.sizes[group] * terms[group]
        value = -sum((t * z.log() for t, z in zip(theta, totals, strict=True) if t), arb(0))
        spectrum = [
            fmpq(fixed_point(masses[f] * term / totals[f], bits + 32), 1 << bits + 32)
            if theta[f]
            else fmpq(0)
            for term, f in zip(terms, program.factors, strict=True)
        ]
        listed = [weights.get(group, fmpq(0)) for group in groups]
        ignored = [group for group in groups if group not in weights]
        return Optimum(program, listed, below(value.mid()), spectrum, (), ignored, found)


def rational(value: float) -> fmpq:
    return fmpq(*value.as_integer_ratio())
