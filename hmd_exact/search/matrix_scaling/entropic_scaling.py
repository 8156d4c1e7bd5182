"""The paper's entropic matrix scaling: mirror descent on the entries' roots, by diagonal matrices.

Each step is A ← diag(A·1)^(−1/2)·A·diag(Aᵀ·1)^(−1/2). With weights r and c on rows and columns,
A·1/r and Aᵀ·1/c stand in place of the sums.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from flint import fmpq

from ...budget import Budget, Stopped
from ...descent.arithmetic import Array, Multiprecision
from ...descent.patience import Patience
from .balanced_flow import Balance
from .bipartite import Bipartite, sums
from .block_scaling import optimal_marginals
from .blocks import balls


def entropic_iterates(
    support: Bipartite, weights: Array, arithmetic: Multiprecision
) -> Iterator[tuple[Array, Array]]:
    """The factor and the marginal of each node, from step 0 on and without end.

    Only positive numbers are added, so no digits cancel.
    """
    factors = np.full(support.nodes, arithmetic.context.one, object)
    while True:
        entries = factors[support.rows] * support.numerators * factors[support.heads]
        totals = sum(sums(ends, entries, support.nodes) for ends in (support.rows, support.heads))
        yield factors, totals / entries.sum()
        factors = factors * arithmetic.sqrt(weights / totals)


class PlainEngine:
    """Iterates in mpmath until both marginals are within ε of the optimal ones."""

    def __init__(self, balance: Balance, epsilon: fmpq, budget: Budget, digits: int) -> None:
        self._balance, self._epsilon, self._budget = balance, epsilon, budget
        self._arithmetic = Multiprecision(digits)
        self._factors = np.ones(balance.support.nodes, object)

    def converge(self) -> None:
        balance, context = self._balance, self._arithmetic.context
        masses = (mass.mid().man_exp() for mass in optimal_marginals(balance))
        optimal = np.array([context.mpf((int(m), int(e))) for m, e in masses])
        goal, patience = self._arithmetic.number(self._epsilon * 9 / 10), Patience(51)
        iterates = entropic_iterates(balance.support, balance.weights, self._arithmetic)
        for factors, marginals in iterates:
            self._factors = factors
            error = max(map(np.sum, np.split(abs(marginals - optimal), [balance.support.height])))
            if error <= goal:
                return
            patience.note(error)
            if patience.is_spent and patience.record < 100 * context.eps:
                raise Stopped("precision")
            self._budget.tick()

    def factors(self) -> tuple[Array, Array]:
        """The factors of the rows and of the columns, for the numerators."""
        support = self._balance.support
        x, y = np.split(balls(self._factors), [support.height])
        return x / (x[support.rows] * support.numerators * y[support.cols]).sum(), y
