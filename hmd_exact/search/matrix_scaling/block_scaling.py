"""The fast engine: scale the blocks, then push down the entries between them."""

from __future__ import annotations

from graphlib import TopologicalSorter
from math import ceil, log

import numpy as np
from flint import arb, fmpq

from ...budget import Budget
from ...descent.arithmetic import Array
from .balanced_flow import Balance
from .blocks import Blocks, balls


def optimal_marginals(balance: Balance) -> Array:
    """The masses nearest to the weights: ∝ weight/√load for a row, weight·√load for a column."""
    height = balance.support.height
    roots = np.sqrt(balls(balance.demand) / balance.supply)
    masses = np.append(1 / roots[:height], roots[height:]) * balance.weights
    return masses / masses[height:].sum()


class FastEngine:
    """Brings both marginals within ε of the optimal ones, at Arb's present precision."""

    def __init__(self, balance: Balance, epsilon: fmpq, budget: Budget) -> None:
        self._balance, self._epsilon = balance, arb(epsilon)
        masses = optimal_marginals(balance)
        self._unit = max(mass.mid() for mass in masses[: balance.support.height])
        inside = balance.support.restricted(balance.inside)
        self._blocks = Blocks(inside, masses / self._unit, budget)

    def converge(self) -> None:
        self._blocks.converge(self._epsilon / 2 / self._unit)

    def factors(self) -> tuple[Array, Array]:
        """The factors of the rows and of the columns, for the numerators."""
        rows, cols = self._blocks.factors()
        rows = rows * self._unit
        shifts = np.array([arb(10) ** shift for shift in self._shifts(np.append(rows, cols))])
        shifts = shifts[self._balance.blocks]
        return rows * shifts[: len(rows)], cols / shifts[len(rows) :]

    def _shifts(self, factors: Array) -> list[int]:
        """Powers of ten that leave the entries between blocks ε/4 in all.

        A block's rows are multiplied by its power and its columns divided, which keeps the block.
        """
        balance = self._balance
        support, blocks, outside = balance.support, balance.blocks, ~balance.inside
        shifts = [0] * (blocks.max() + 1)
        if not outside.any():
            return shifts
        tails, heads = support.rows[outside], support.heads[outside]
        logs = np.array([float(factor.log()) for factor in factors])
        allowed = float((self._epsilon / (4 * len(tails))).log())
        gaps = (support.logs[outside] + logs[tails] + logs[heads] - allowed) / log(10)
        needs: dict[int, dict[int, int]] = {}
        for tail, head, gap in zip(
            blocks[tails].tolist(), blocks[heads].tolist(), gaps.tolist(), strict=True
        ):
            earlier = needs.setdefault(head, {})
            earlier[tail] = ceil(max(gap, earlier.get(tail, gap)))
        for block in TopologicalSorter(needs).static_order():
            shifts[block] = max([0, *(shifts[k] + gap for k, gap in needs.get(block, {}).items())])
        return shifts
