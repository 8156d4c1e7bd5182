"""The three convex programs for the weights w of a cut, and what their solutions give.

`weights` solves them exactly for a few groups, and `sparse.optima` from doubles for many.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from flint import arb, fmpq

from ...certificate.balls import below
from ...descent.arithmetic import Array
from ...exact.action import Action
from ...exact.arb_precision import workprec

Item = TypeVar("Item")


class Grouping:
    """Each *group* of a factor's indices shares one weight. The groups are numbered through."""

    def __init__(self, action: Action, groups: list[list[int]]) -> None:
        """`groups` has the group of each index of each factor."""
        self.action, self.groups = action, groups
        counts = sorted(Counter((g, f) for f, row in enumerate(groups) for g in row).items())
        self.sizes, self.factors = [n for _, n in counts], [f for (_, f), _ in counts]

    def expand(self, per_group: Sequence[Item]) -> list[list[Item]]:
        """One item for each index of each factor."""
        return [[per_group[group] for group in groups] for groups in self.groups]

    def total(self, per_group: Sequence[fmpq]) -> fmpq:
        """The sum over all indices."""
        return sum((n * x for n, x in zip(self.sizes, per_group, strict=True)), fmpq(0))


Grouped = TypeVar("Grouped", bound=Grouping)


@dataclass(frozen=True)
class Optimum(Generic[Grouped]):
    """One weight for each group, and the lower bound `value` that they give on the objective.

    If the bases are optimal, the minimiser's eigenvalues are `spectrum`, one for each group.
    """

    layout: Grouped
    weights: list[fmpq]
    value: fmpq
    spectrum: list[fmpq]
    is_covering: bool = False
    multipliers: Array | None = None
    """A distribution on the layout's rows with about these marginals, if the solver gave one."""
    uses_all: bool = False
    """Whether it is known to be positive on the whole support."""

    @property
    def capped(self) -> list[int]:
        """The groups whose eigenvalues may be less."""
        return [group for group, w in enumerate(self.weights) if self.is_covering and not w]

    @property
    def ignored(self) -> list[int]:
        """The factors whose eigenvalues may be anything."""
        return [f for f, row in enumerate(self.layout.expand(self.spectrum)) if not any(row)]

    def entropies(self, bits: int) -> list[fmpq]:
        """That of each factor's spectrum."""
        with workprec(bits):
            terms = [-arb(p) * arb(p).log() if p else arb(0) for p in self.spectrum]
            return [below(sum(row, arb(0)).mid()) for row in self.layout.expand(terms)]


def norm_optimum(layout: Grouped, weights: list[fmpq]) -> Optimum[Grouped]:
    """From the least ‖w‖² subject to w(ω) ≥ 1. The objective is ½‖p‖²."""
    norm = layout.total([w * w for w in weights])
    spectrum = [max(w, fmpq(0)) / norm for w in weights]
    return Optimum(layout, spectrum, 1 / (2 * norm), spectrum)


def cover_prices(alpha: Sequence[fmpq], dims: Sequence[int]) -> list[fmpq]:
    """An α above the trivial bound on the rank never binds, so it may as well be that small."""
    ceiling = 2 * min(a * dim for a, dim in zip(alpha, dims, strict=True))
    return [min(a, ceiling) for a in alpha]


def cover_optimum(layout: Grouped, prices: list[fmpq], weights: list[fmpq]) -> Optimum[Grouped]:
    """From the least Σ α·w subject to w(ω) ≥ 1 and w ≥ 0. The objective is max p/α."""
    total = layout.total([prices[f] * w for f, w in zip(layout.factors, weights, strict=True)])
    return Optimum(layout, weights, 1 / total, [prices[f] / total for f in layout.factors], True)


def entropy_optimum(
    layout: Grouped, theta: Sequence[fmpq], weights: list[fmpq], bits: int
) -> Optimum[Grouped]:
    """From the least Σ θ·Σ exp(mass·w/θ) subject to w(ω) ≥ 0. The objective is −Σ θ·H(p/mass)."""
    masses, factors = layout.action.masses, layout.factors
    with workprec(bits):
        # An eigenvalue can be as small as exp(−1/θ), which would be a fraction of that length.
        terms = [
            arb(max(masses[f] * w / theta[f], fmpq(-bits))).exp() if theta[f] else arb(0)
            for f, w in zip(factors, weights, strict=True)
        ]
        totals = [sum(row, arb(0)) for row in layout.expand(terms)]
        value = -sum((t * z.log() for t, z in zip(theta, totals, strict=True) if t), arb(0))
        spectrum = [
            below((term * masses[f] / totals[f]).mid()) if theta[f] else fmpq(0)
            for f, term in zip(factors, terms, strict=True)
        ]
        return Optimum(layout, weights, below(value.mid()), spectrum)
