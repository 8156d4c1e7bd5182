"""The weight programs for the few groups of some flags, each as exact quadratic programs."""

from __future__ import annotations

from collections.abc import Sequence

from flint import arb, fmpq, fmpz

from ...budget import Check, unlimited
from ...certificate.balls import below
from ...exact.arb_precision import workprec
from ...spelling.numbers import log2_floor
from .layout import Layout
from .programs import Optimum, cover_optimum, cover_prices, entropy_optimum, norm_optimum
from .quadratic_program import Polyhedron


def norm_weights(layout: Layout, check: Check = unlimited) -> Optimum[Layout]:
    polyhedron = Polyhedron(layout.rows, [1] * len(layout.rows), check)
    weights = polyhedron.nearest([fmpq(0)] * len(layout.sizes), [fmpq(1, n) for n in layout.sizes])
    return norm_optimum(layout, weights)


def cover_weights(layout: Layout, alpha: Sequence[fmpq], check: Check) -> Optimum[Layout]:
    """The nearest feasible point to a centre far enough down the cost vector is the solution."""
    alpha = cover_prices(alpha, layout.reduction.dims)
    count = len(layout.sizes)
    signs = [[int(i == j) for j in range(count)] for i in range(count)]
    polyhedron = Polyhedron(layout.rows + signs, [1] * len(layout.rows) + [0] * count, check)
    costs = [alpha[factor] * n for factor, n in zip(layout.factors, layout.sizes, strict=True)]
    far = fmpz(2) ** (64 + sum(a.height_bits() for a in alpha)) * fmpz(layout.action.order) ** count
    weights = polyhedron.nearest([-far * cost for cost in costs], [fmpq(1)] * count)
    return cover_optimum(layout, alpha, weights)


class EntropyWeights:
    """Newton's method on u = mass·w/θ. A solution is the start of the next one."""

    def __init__(self, layout: Layout, check: Check = unlimited) -> None:
        self.layout = layout
        self._polyhedron = Polyhedron(layout.rows, [0] * len(layout.rows), check)
        self._logs = [fmpq(0)] * len(layout.sizes)
        self._strides = [1] * len(layout.sizes)
        self._rates, self._depth = [fmpq(0)] * len(layout.sizes), 0

    def solve(self, theta: Sequence[fmpq], bits: int) -> Optimum[Layout]:
        """The weights to `bits` bits."""
        layout, masses = self.layout, self.layout.action.masses
        rates = [theta[factor] / masses[factor] for factor in layout.factors]
        guard = 32 - log2_floor(min(rate for rate in rates if rate))
        # The last solution is right to as many bits as its θ shares with this one.
        pairs = zip(rates, self._rates, strict=True)
        shared = (-log2_floor(abs(a - b) / max(a, b)) for a, b in pairs if a != b)
        depth = min([2 * self._depth, *shared])
        for _ in range(200):
            depth = self._step(rates, min(bits, 4 * depth + 32) + guard, guard, -bits - guard)
            if 2 * depth > bits + 8:
                break
        self._rates, self._depth = rates, depth
        weights = [_dyadic(r * u, bits + guard) for r, u in zip(rates, self._logs, strict=True)]
        return entropy_optimum(layout, theta, weights, bits + guard)

    def _step(self, rates: list[fmpq], bits: int, guard: int, floor: int) -> int:
        """One damped Newton step at this precision. Returns the leading zero bits of its length.

        A small θ can make an eigenvalue as small as exp(−1/θ), and Newton's method lowers its
        logarithm by only 1 a step. So one that keeps falling doubles its stride, down to `floor`.
        """
        layout, masses = self.layout, self.layout.action.masses
        centre, mobility = [], []
        with workprec(bits):
            for group, (rate, u) in enumerate(zip(rates, self._logs, strict=True)):
                stride = self._strides[group]
                count = layout.sizes[group] * masses[layout.factors[group]]
                centre.append(_dyadic(rate * (u - stride * (u > floor)), bits))
                mobility.append(below((arb(rate * stride / count) * arb(-u).exp()).mid()))
            weights = self._polyhedron.nearly_nearest(centre, mobility, bits + guard)
            step = [
                w / r - u if r else -u for w, r, u in zip(weights, rates, self._logs, strict=True)
            ]
            pairs = list(zip(step, self._strides, strict=True))
            length = max(max(x, -x / stride) for x, stride in pairs)
            self._strides = [2 * stride if 10 * x < -9 * stride else 1 for x, stride in pairs]
            if length == 0:
                return bits // 2
            # This damping cannot overshoot a sum of exponentials.
            damping = fmpq(1) if length < fmpq(1, 4) else below(arb(length).log1p()) / length
            self._logs = [
                _dyadic(u + damping * x, bits) for u, x in zip(self._logs, step, strict=True)
            ]
        return min(max(0, -log2_floor(length)), bits // 2) * all(stride == 1 for _, stride in pairs)


def _dyadic(value: fmpq, bits: int) -> fmpq:
    unit = fmpz(2) ** bits
    return fmpq((value * unit + fmpq(1, 2)).floor(), unit)
